"""Upsets on jobs that mix every feature, checked from the protocol's messages alone."""

import itertools
import os
from collections import Counter, defaultdict

import pytest

import cutline
from cutline import live
from tests.framework.live.lines import only, talk
from tests.framework.live.upsets import (
    BAD_DEFECT,
    failed,
    is_about_a_failed_scan,
    stacker_event,
    stopped_clock,
    time_ahead,
)
from tests.test_together import Dice, drawn

SEEDS = range(*map(int, os.environ.get("CUTLINE_SEEDS", "0 14").split()))
SYNC = {"type": "sync"}
SETTINGS = {"scanner.on_fault": "scrap", "run.deadline": 120}


def job_of(seed, folder):
    if seed % 7 == 6:
        path = cutline.write_starter(folder / "buns", "buns", cutline.Recipe(seed=seed), 5)
        return cutline.load_job(path, overrides=SETTINGS | {"run.speed": 1})
    data = drawn(seed - seed // 7, folder)
    speed = "4 m" if data["adapter"] in ("float-glass", "blinds") else 1
    return cutline.load_job(data, overrides=SETTINGS | {"run.speed": speed})


def in_scans(arrival):
    """A stock that came whole, as three scans."""
    name, length = arrival["name"], arrival["length"]
    edges = [0, int(length) // 3, int(length) // 2, length]
    yield {"type": "stock", "name": name, "length": length}
    for start, end in itertools.pairwise(edges):
        defects = [each for each in arrival["defects"] if start <= each["x"] < end]
        yield {"type": "scan", "stock": name, "from": start, "to": end, "defects": defects}


def shows_a_gap(message):
    """Whether the line can tell from it that the scan before it went missing."""
    return message["type"] in ("scan", "stock")


def with_failures(messages, dice):
    """The messages as a failing scanner sends them, and by stock the stretches that it lost."""
    split = []
    for message in messages:
        is_whole = message["type"] == "stock" and "defects" in message
        split += in_scans(message) if is_whole and dice.random() < 0.7 else [message]
    sent, lost = [], defaultdict(list)
    for message, following in zip(split, [*split[1:], SYNC], strict=True):
        instead = [message]
        if message["type"] == "stock" and "defects" in message and dice.random() < 0.3:
            instead = [message | {"defects": [BAD_DEFECT]}]
            lost[message["name"]].append((0, message["length"]))
        elif message["type"] == "scan" and dice.random() < (0.15 if len(split) < 30 else 0.06):
            instead = failed(message, dice)
            while not instead and not shows_a_gap(following):
                instead = failed(message, dice)
            lost[message.get("stock")].append((message["from"], message["to"]))
        sent += instead
    return sent, lost


def new_terms(job, dice):
    """More of an order, or a due point from here, or both."""
    more = {"more": dice.randint(1, 5)}
    due_in = {"due_in": dice.randint(1, 3) * (5000 if job.problem.rules.look_ahead else 1)}
    timed = {"due": time_ahead(dice, 5)}
    return dice.choice([more, due_in, timed, more | due_in, more | timed])


def with_events(messages, job, dice):
    """Each message about a stacker follows a `sync`, which shows the cuts that came before it."""
    products = [product for product in job.problem.products if not product.any_length]
    names = [product.name for product in products]
    orders = [product.name for product in products if product.target is not None]
    for message in messages:
        yield message
        if job.problem.stackers and dice.random() < 6 / len(messages):
            yield from (SYNC, stacker_event(dice, job.problem.stackers.count))
        if dice.random() < 2 / len(messages):
            yield {"type": "broken", "product": dice.choice(names)}
        if orders and dice.random() < 3 / len(messages):
            yield {"type": "product", "name": dice.choice(orders), **new_terms(job, dice)}
    for number in range(job.problem.stackers.count if job.problem.stackers else 0):
        yield from (SYNC, {"type": "stacker", "number": number + 1, "active": True})


def check_stackers(messages, replies):
    events, out = iter(only("stacker", messages)), set()
    for reply in replies:
        if reply["type"] == "synced" and "active" in (event := next(events)):
            (out.discard if event["active"] else out.add)(event["number"])
        assert not any(piece.get("stacker") in out for piece in reply.get("pieces", ()))


def check_cuts(cuts, lost):
    ends = Counter()
    for seq, cut in enumerate(cuts, start=1):
        stock = cut.get("stock")
        assert (cut["seq"], cut["x"]) == (seq, pytest.approx(ends[stock]))
        assert "fall_back" not in cut
        ends[stock] += cut["length"]
        for piece in cut["pieces"]:
            far = piece["x"] + piece["length"]
            assert not any(start < far and piece["x"] < end for start, end in lost[stock])


def check_shifts(job, journal, whole, folder):
    """Two shifts, which change over between two decisions, add up to the whole."""
    before = whole.decisions[: 1 + len(whole.decisions) // 3]
    early = live.export(job, journal, to_seq=sum(len(decision.cuts) for decision in before))
    late = live.export(job, journal, from_seq=len(early.cuts) + 1)
    for key in ("stock_area", "scrap_area", "unscanned_area", "value"):
        assert early.summary[key] + late.summary[key] == pytest.approx(whole.summary[key])
    assert Counter(early.made) + Counter(late.made) == +Counter(whole.made)
    assert live.verify_export(job, late.write(folder / "out"), journal) == []


@pytest.mark.parametrize("seed", SEEDS)
@stopped_clock()
def test_a_line_rides_out_upsets(seed, tmp_path):
    job, dice, journal = job_of(seed, tmp_path), Dice(seed), tmp_path / "line.db"
    scans, lost = with_failures(list(live.simulate(job)), dice)
    messages = list(with_events(scans, job, dice))
    stop = dice.randrange(len(messages))
    replies = talk(job, journal, messages[:stop]) + talk(job, journal, messages[stop:])
    cuts = only("cut", replies)
    assert cuts == only("cut", talk(job, tmp_path / "unbroken.db", messages))
    for error in only("error", replies):
        assert is_about_a_failed_scan(error) or "cannot be broken" in error["message"]
    check_cuts(cuts, lost)
    check_stackers(messages, replies)

    whole = live.export(job, journal)
    assert whole.summary["live"]["finished"]
    assert whole.scrap_bound <= whole.scrap_area
    length = sum(end - start for own in lost.values() for start, end in own)
    width = job.grid.length(job.problem.width)
    assert whole.summary["unscanned_area"] == pytest.approx(length * width, rel=0.01)

    if len(whole.decisions) > 1:
        check_shifts(job, journal, whole, tmp_path)
