"""A line controller that keeps its service's cuts while that is killed again and again."""

import itertools
import random
import shutil
import signal
import time
from collections import Counter
from pathlib import Path

import cutline
from cutline import live
from cutline.live.journal.store import Journal
from tests.framework.live.lines import only, order, talk
from tests.framework.live.upsets import (
    failed,
    is_about_a_failed_scan,
    stacker_event,
    stopped_clock,
    time_ahead,
)

EDITS = (
    {"stackers.count": 3, "stackers.change": 1500},
    {"stackers.count": 4, "scanner.margin": 5, "classes.fine.seed": 2},
    {"run.planner": "exact", "line.look_ahead": 8000},
    {"stackers.count": 2, "line.bridges": [[100, 1100, 2100, 3100], [100, 1600, 3100], [0, 1500]]},
)
"""The jobs that follow each other, as changes to the first."""
SYNC = {"type": "sync"}
STOP_THE_CLOCK = "from tests.framework.live.upsets import stopped_clock; stopped_clock().start()"
STEP = 1300
"""The length of a scan."""


def script(job, seed):
    """All of a job's scans, some of which fail, with orders, changes and upsets in between."""
    chance, messages, orders = random.Random(seed), [], []
    for number, message in enumerate(live.simulate(job, step=STEP)):
        if message["type"] != "scan" or number <= 10:
            messages.append(message)
            continue
        if chance.random() < 0.03:
            edge = {"x": message["from"], "y": 3200, "grade": "bubble"}
            message["defects"].append(edge)
        messages += failed(message, chance) if chance.random() < 0.04 else [message]
        if chance.random() > 0.4:
            continue
        if chance.random() < 0.2:
            event = stacker_event(chance, 3)
        elif chance.random() > 0.3:
            event = change(chance, number, chance.choice(["A", *orders]))
        elif len(orders) > chance.randrange(4):
            event = {"type": "product", "name": orders.pop(0), "retire": True}
        else:
            orders.append(f"N{number}")
            event = new_order(chance, orders[-1])
        messages.append({**event, "id": number})
    return messages


def due_from_here(chance):
    return chance.choice([{"due_in": STEP * chance.randint(3, 40)}, {"due": time_ahead(chance, 9)}])


def new_order(chance, name):
    size = {"length": chance.randrange(9, 25) * 100, "width": chance.choice([1000, 1500])}
    due = chance.choice([{}, due_from_here(chance)])
    return order(name, **size, target=chance.randrange(2, 9), pack=4, **due)


def change(chance, scans, name):
    """A message that adds and retires nothing, sent after so many `scans`. `name` is an order's."""
    due = STEP * (scans + chance.randrange(40))
    return chance.choice([
        {"type": "product", "name": name, "more": chance.randint(1, 6)},
        {"type": "product", "name": name, "more": chance.randint(1, 6), **due_from_here(chance)},
        {"type": "product", "name": name, **due_from_here(chance)},
        {"type": "product", "name": "A", "target": chance.randrange(scans // 2 + 9)},
        {"type": "product", "name": "A", "due": due, "priority": chance.randrange(2)},
        {"type": "product", "name": "C", "value": chance.randrange(10**6, 5 * 10**6)},
        {"type": "product", "name": "C", "active": chance.random() < 0.7, "pack": 5},
        {"type": "broken", "product": "B"},
        {"type": "cut-now"},
    ])  # fmt: skip


def kinds_of(message):
    """The kinds of event that a message is counted as."""
    if message["type"] == "product":
        keys = {"width": "products added", "retire": "retired", "more": "more", "due_in": "due_in"}
        timed = isinstance(message.get("due"), str)
        return [kind for key, kind in keys.items() if key in message] + ["times"] * timed
    if message["type"] == "stacker":
        by_state = {False: "stackers out", True: "stackers back", None: "racks closed"}
        return [by_state[message.get("active")]]
    return [message["type"]]


def starts_a_day(phase):
    return phase % 3 == 2


def overrides(phase):
    # So long a deadline that no load on the machine can change a cut.
    always = {"run.deadline": 600, "run.speed": "6 m", "scanner.on_fault": "scrap"}
    day = sum(map(starts_a_day, range(phase + 1)))
    table = {"products.A.target": 12 + day, "products.A.due": "06:10"}
    return always | table | EDITS[phase % len(EDITS)]


def unbroken_run(path, journal, phases, seed):
    """Its cuts, the messages that it accepted, and how many of them each phase ends after."""
    offered, cuts, messages, ends = script(cutline.load_job(path), seed), [], [], []
    for phase in range(phases):
        part = offered[phase * len(offered) // phases : (phase + 1) * len(offered) // phases]
        job = cutline.load_job(path, overrides=overrides(phase))
        with stopped_clock():
            replies = talk(job, journal, part, accept_changes=True, new_orders=starts_a_day(phase))
        refused = {
            error["line"] for error in only("error", replies) if not is_about_a_failed_scan(error)
        }
        messages += [each for line, each in enumerate(part, start=1) if line not in refused]
        cuts += only("cut", replies)
        ends.append(len(messages))
    return cuts, messages, ends


def records(journal):
    """What a journal holds beside its cuts: what each message did, and the unscanned stretches."""
    with Journal(journal) as store:
        return [each | {"time": None} for each in store.product_inputs()], store.unscanned(1)


class Plant:
    """Kills its line, edits its job, backs its journal up and at times goes back to a backup.

    Attributes:
        received: The cuts that the controller has acted on.
        unbroken: Those of the same messages and edits without a kill.
        events: How often each kind of thing happened.
    """

    def __init__(self, launcher, path, folder, kills, seed):
        self.launcher = launcher
        self.path = path
        self.kills = kills
        self.chance = random.Random(seed)
        self.journal = Path(folder) / "killed.db"
        self.unbroken_journal = Path(folder) / "unbroken.db"
        self.copy = Path(folder) / "copy.db"
        phases = max(len(EDITS), kills // 16)
        self.unbroken, self.messages, self.ends = unbroken_run(
            path, self.unbroken_journal, phases, seed
        )
        self.events = Counter(kind for each in self.messages for kind in kinds_of(each))
        self.events["edits"] = phases - 1
        self.events["new orders"] = sum(map(starts_a_day, range(phases)))
        self.events["unscanned stretches"] = len(records(self.unbroken_journal)[1])
        self.received, self.resumed_at = [], []
        self.phase = self.stored = 0
        self.backed_up = None
        self.start_seconds = 0.1
        """What the last start took. Waits are drawn from it, so that they suit any machine."""
        for life in range(kills):
            self.live(life)
        while self.phase < phases:
            self.live(kills)

    def keep(self, replies):
        for cut in itertools.filterfalse(is_about_a_failed_scan, replies):
            assert cut["type"] == "cut", cut
            if cut["seq"] <= len(self.received):
                assert cut == self.received[cut["seq"] - 1], "one seq stands for two cuts"
            else:
                assert cut["seq"] == len(self.received) + 1
                self.received.append(cut)
            self.stored = max(self.stored, cut["seq"])

    def live(self, life):
        chance, after = self.chance, max(0, self.stored - self.chance.choice([0, 0, 5]))
        options = ["--journal", self.journal, "--resend-after", after, "--accept-changes"]
        options += ["--new-orders"] * starts_a_day(self.phase)
        options += [f"--set={key}={value}" for key, value in overrides(self.phase).items()]
        with self.launcher.start("serve", self.path, *options, prelude=STOP_THE_CLOCK) as line:
            if life < self.kills and (life < 2 or chance.random() < 0.15):
                # While it opens the journal or accepts a job.
                time.sleep(chance.uniform(0, self.start_seconds))
                moment = "kills while starting"
            else:
                moment = "kills while idle" if self.work(line, life) else "kills while cutting"
            line.signal(signal.SIGKILL)
            assert line.wait()[0] == -signal.SIGKILL
            rest = line.rest()
            self.events["kills while idle" if only("synced", rest) else moment] += life < self.kills
            late = only("cut", rest)
            self.keep(late[: chance.choice([len(late), len(late) // 2])])  # the others went missing
        if self.backed_up and life % 7 == 6 and life < self.kills:
            self.go_back()

    def work(self, line, life):
        """Feed the line and wait a while. Returns whether it is known to have finished."""
        started = time.monotonic()
        ready, chance = line.read(), self.chance
        self.start_seconds = time.monotonic() - started
        assert ready["seq"] >= self.stored
        self.resumed_at.append(ready["seq"])
        # From the last scan held or, now and then, from well before it.
        held = [at for at, each in enumerate(self.messages) if each.get("to") == ready["scanned"]]
        start = max(0, sum(held) - chance.choice([0, 0, 30]))
        # Enough to keep it busy, while every later life is left its share.
        share = (life + 1) * len(self.messages) // (self.kills + 1)
        line.feed([*self.messages[start : min(share, self.ends[self.phase])], SYNC])
        if life % 7 >= 3 and not self.backed_up:
            self.backed_up = self.phase, live.backup(self.journal, self.copy)
            self.events["backups"] += 1
        ending = share >= self.ends[self.phase]
        behind = ready["seq"] < len(self.unbroken) * life // (self.kills + 1) - 10
        while ending or (behind and self.stored <= ready["seq"] + 5):
            if (reply := line.read())["type"] == "synced":
                self.phase += ending
                return True
            self.keep([reply])
        time.sleep(chance.uniform(0, self.start_seconds / 2))
        return False

    def go_back(self):
        """The cuts since the backup are then decided again, and must come out the same."""
        if self.events["restores"] % 2:
            live.restore(self.journal, self.copy)
        else:
            shutil.copyfile(self.copy, self.journal)  # with the dead line's log left beside it
        for replaced in self.journal.parent.glob("*.replaced-*"):
            replaced.unlink()
        (self.phase, self.stored), self.backed_up = self.backed_up, None
        self.events["restores"] += 1
