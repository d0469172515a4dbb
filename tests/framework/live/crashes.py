"""A line controller that keeps its service's cuts while that is killed again and again."""

import itertools
import random
import shutil
import signal
import time
from pathlib import Path

import cutline
from cutline import live
from tests.framework.live.lines import only, order, talk
from tests.framework.live.upsets import failed, is_about_a_failed_scan, stacker_event

EDITS = (
    {"stackers.count": 3, "stackers.change": 1500},
    {"stackers.count": 4, "scanner.margin": 5, "classes.fine.seed": 2},
    {"run.planner": "exact", "line.look_ahead": 8000},
    {"stackers.count": 2, "line.bridges": [[100, 1100, 2100, 3100], [100, 1600, 3100], [0, 1500]]},
)
"""The jobs that follow each other, as changes to the first."""
SYNC = {"type": "sync"}


def script(job, seed):
    """All of a job's scans, some of which fail, with orders, changes and upsets in between."""
    chance, messages, orders = random.Random(seed), [], []
    for number, message in enumerate(live.simulate(job, step=1300)):
        if message["type"] != "scan" or number <= 10:
            messages.append(message)
            continue
        if chance.random() < 0.03:
            edge = {"x": message["from"], "y": 3200, "grade": "bubble"}
            message["defects"].append(edge)
        messages += failed(message, chance) if chance.random() < 0.03 else [message]
        if chance.random() > 0.4:
            continue
        if chance.random() < 0.15:
            event = stacker_event(chance, 3)
        elif chance.random() < 0.35:
            if len(orders) > chance.randrange(4):
                event = {"type": "product", "name": orders.pop(0), "retire": True}
            else:
                orders.append(f"N{number}")
                size = {
                    "length": chance.randrange(9, 25) * 100,
                    "width": chance.choice([1000, 1500]),
                }
                event = order(orders[-1], **size, target=chance.randrange(2, 9), pack=4)
        else:
            due = 1300 * (number + chance.randrange(40))
            event = chance.choice([
                {"type": "product", "name": "A", "target": chance.randrange(number // 2 + 9)},
                {"type": "product", "name": "A", "due": due, "priority": chance.randrange(2)},
                {"type": "product", "name": "C", "value": chance.randrange(10**6, 5 * 10**6)},
                {"type": "product", "name": "C", "active": chance.random() < 0.7, "pack": 5},
                {"type": "broken", "product": "B"},
                {"type": "cut-now"},
            ])  # fmt: skip
        messages.append({**event, "id": number})
    return messages


def overrides(phase):
    # So long a deadline that no load on the machine can change a cut.
    return {"run.deadline": 600, "scanner.on_fault": "scrap", **EDITS[phase % len(EDITS)]}


def unbroken_run(path, journal, phases, seed):
    """Its cuts, the messages that it accepted, and how many of them each phase ends after."""
    offered, cuts, messages, ends = script(cutline.load_job(path), seed), [], [], []
    for phase in range(phases):
        part = offered[phase * len(offered) // phases : (phase + 1) * len(offered) // phases]
        job = cutline.load_job(path, overrides=overrides(phase))
        replies = talk(job, journal, part, accept_changes=True)
        refused = {
            error["line"] for error in only("error", replies) if not is_about_a_failed_scan(error)
        }
        messages += [each for line, each in enumerate(part, start=1) if line not in refused]
        cuts += only("cut", replies)
        ends.append(len(messages))
    return cuts, messages, ends


class Plant:
    """Kills its line, edits its job, backs its journal up and at times goes back to a backup."""

    def __init__(self, launcher, path, folder, kills, seed):
        self.launcher, self.path, self.kills, self.chance = (
            launcher,
            path,
            kills,
            random.Random(seed),
        )
        self.journal, self.copy = Path(folder) / "killed.db", Path(folder) / "copy.db"
        phases = max(len(EDITS), kills // 25)
        self.unbroken, self.messages, self.ends = unbroken_run(
            path, Path(folder) / "unbroken.db", phases, seed
        )
        self.received, self.resumed_at = [], []
        self.phase = self.stored = self.backups = self.restores = 0
        self.backed_up = None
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
        options += [f"--set={key}={value}" for key, value in overrides(self.phase).items()]
        with self.launcher.start("serve", self.path, *options) as line:
            if life < self.kills and (life < 2 or chance.random() < 0.15):
                time.sleep(chance.uniform(0, 0.12))  # while it opens the journal or accepts a job
            else:
                self.work(line, life)
            line.signal(signal.SIGKILL)
            assert line.wait()[0] == -signal.SIGKILL
            late = only("cut", line.rest())
            self.keep(late[: chance.choice([len(late), len(late) // 2])])  # the others went missing
        if self.backed_up and life % 7 == 6 and life < self.kills:
            self.go_back()

    def work(self, line, life):
        ready, chance = line.read(), self.chance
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
            self.backups += 1
        ending = share >= self.ends[self.phase]
        behind = ready["seq"] < len(self.unbroken) * life // (self.kills + 1) - 10
        while ending or (behind and self.stored <= ready["seq"] + 10):
            if (reply := line.read())["type"] == "synced":
                self.phase += ending
                break
            self.keep([reply])
        time.sleep(chance.uniform(0, 0.06))

    def go_back(self):
        """The cuts since the backup are then decided again, and must come out the same."""
        if self.restores % 2:
            live.restore(self.journal, self.copy)
        else:
            shutil.copyfile(self.copy, self.journal)  # with the dead line's log left beside it
        for replaced in self.journal.parent.glob("*.replaced-*"):
            replaced.unlink()
        (self.phase, self.stored), self.backed_up = self.backed_up, None
        self.restores += 1
