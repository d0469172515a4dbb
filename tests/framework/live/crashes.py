"""A line controller that keeps its service's cuts while that is killed again and again."""

import random
import signal
import time
from pathlib import Path

import cutline
from cutline import live
from tests.framework.live.lines import only, talk


def script(job, seed):
    """All of a job's scans, with changes, breakage and demands for a cut in between."""
    chance, messages = random.Random(seed), []
    for number, message in enumerate(live.simulate(job, step=1300)):
        messages.append(message)
        events = [
            {"type": "product", "name": "A", "target": chance.randrange(number // 2 + 9)},
            {"type": "product", "name": "C", "value": chance.randrange(10**6, 5 * 10**6)},
            {"type": "product", "name": "C", "active": chance.random() < 0.7},
            {"type": "broken", "product": "B"},
            {"type": "cut-now"},
        ]
        if message["type"] == "scan" and number > 20 and chance.random() < 0.25:
            messages.append({**chance.choice(events), "id": number})
    return messages


def _resumed(messages, scanned, chance):
    """Where to take up the script: at the last scan held or, now and then, well before it."""
    held = [index for index, each in enumerate(messages) if each.get("to") == scanned]
    return max(0, sum(held) - chance.choice([0, 0, 30]))


def survive(launcher, path, folder, kills, seed):
    """The cuts received over `kills` deaths, those of an unbroken run, and the seq of each life."""
    job, journal, chance = cutline.load_job(path), Path(folder) / "killed.db", random.Random(seed)
    messages, received, resumed_at = script(job, seed), [], []
    unbroken = talk(job, Path(folder) / "unbroken.db", messages)
    assert not only("error", unbroken)

    def keep(replies):
        for cut in replies:
            assert cut["type"] == "cut"
            if cut["seq"] <= len(received):
                assert cut == received[cut["seq"] - 1], "one seq stands for two cuts"
            else:
                assert cut["seq"] == len(received) + 1
                received.append(cut)

    for life in range(kills + 1):
        after = max(0, len(received) - chance.choice([0, 0, 5]))
        with launcher.start("serve", path, "--journal", journal, "--resend-after", after) as line:
            if life < kills and (life < 2 or chance.random() < 0.15):
                time.sleep(chance.uniform(0, 0.08))  # while it creates or opens the journal
            else:
                ready = line.read()
                assert ready["seq"] >= len(received)
                resumed_at.append(ready["seq"])
                start = _resumed(messages, ready["scanned"], chance)
                if life == kills:
                    line.feed(messages[start:], close=True)
                    keep(line.rest())
                    assert line.wait()[0] == 0
                    break
                # Enough to keep it busy, while every later life is left its share.
                line.feed(messages[start : (life + 1) * len(messages) // (kills + 1)])
                if ready["seq"] < len(unbroken) * life // (kills + 1) - 10:
                    while len(received) <= ready["seq"]:
                        keep([line.read()])
                time.sleep(chance.uniform(0, 0.06))
            line.signal(signal.SIGKILL)
            assert line.wait()[0] == -signal.SIGKILL
            late = only("cut", line.rest())
            keep(late[: chance.choice([len(late), len(late) // 2])])  # the others went missing
    return received, only("cut", unbroken), resumed_at
