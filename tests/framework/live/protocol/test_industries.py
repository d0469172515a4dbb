"""Rolls, boards and trays, which arrive by the `stock` message."""

import pytest

import cutline
from cutline import live
from tests.framework.live.lines import cuts_of_run, only, scan, talk


def starter(folder, adapter, amount):
    recipe = cutline.Recipe(seed=3)
    return cutline.load_job(cutline.write_starter(folder / adapter, adapter, recipe, amount))


@pytest.fixture(scope="module")
def lumber(tmp_path_factory):
    return starter(tmp_path_factory.mktemp("live"), "lumber", 4)


def unnamed(cuts):
    return [{key: value for key, value in cut.items() if key != "stock"} for cut in cuts]


@pytest.mark.parametrize(
    ("adapter", "amount"), [("paper", 4), ("lumber", 8), ("blinds", 20_000), ("buns", 12)]
)
def test_each_industry_gives_the_cuts_of_run_across_a_restart(tmp_path, journal, adapter, amount):
    job = starter(tmp_path, adapter, amount)
    messages = list(live.simulate(job))
    first = talk(job, journal, messages[: len(messages) // 2])
    second = talk(job, journal, messages)
    assert first[1:] and second[1:]
    assert unnamed(first[1:] + second[1:]) == cuts_of_run(job)
    exported, ran = live.export(job, journal), cutline.run(job)
    assert exported.cuts == ran.cuts
    assert exported.summary["scrap_bound"] == ran.summary["scrap_bound"]


def test_a_board_may_come_whole_or_in_scans(lumber, tmp_path):
    board = {"type": "stock", "name": "B-17"}
    knots = [{"x": x, "length": 30, "face": "top", "type": "black_knot"} for x in (700, 2900)]
    named = {"stock": "B-17"}
    scans = [scan(0, 2000, knots[0], **named), scan(2000, 4200, knots[1], **named)]
    ways = [
        [board | {"length": 4200, "defects": knots}],
        [board | {"length": 4200}, *scans],
        [board, *scans, {"type": "end", **named}],
    ]
    whole, *others = (talk(lumber, tmp_path / f"{n}.db", way)[1:] for n, way in enumerate(ways))
    assert others == [whole, whole]
    assert {cut["stock"] for cut in whole} == {"B-17"}
    assert sum(cut["length"] for cut in whole) == 4200
    ready = {"type": "ready", "scanned": 4200, "seq": len(whole), "stock": "B-17"}
    assert talk(lumber, tmp_path / "2.db", ways[2]) == [ready]


def test_a_board_whose_last_scan_is_lost_does_not_hold_up_the_next(lumber, journal):
    job = cutline.load_job(lumber.file.path, overrides={"scanner.on_fault": "scrap"})
    first = [{"type": "stock", "name": "a", "length": 4000}, scan(0, 2500, stock="a")]
    second = {"type": "stock", "name": "b", "length": 3000, "defects": [], "id": 7}
    replies = talk(job, journal, [*first, second])
    (error,) = only("error", replies)
    assert error["message"].endswith("2500 to 4000 counts as unscanned, and goes to scrap")
    ends = {"a": [], "b": []}
    for cut in only("cut", replies):
        ends[cut["stock"]] += [piece["x"] + piece["length"] for piece in cut["pieces"]]
    assert max(ends["a"]) <= 2500 < max(ends["b"])
    assert talk(job, journal, [*first, second])[1:] == []


def test_a_refused_board_goes_to_scrap_also_after_one_whose_last_scan_is_lost(lumber, journal):
    job = cutline.load_job(lumber.file.path, overrides={"scanner.on_fault": "scrap"})
    first = [{"type": "stock", "name": "a", "length": 4000}, scan(0, 2500, stock="a")]
    talk(job, journal, [*first, {"type": "stock", "name": "b", "length": 3000, "defects": [7]}])
    assert live.export(job, journal).summary["live"]["unscanned"] == [
        {"stock": "a", "from": 2500, "to": 4000},
        {"stock": "b", "from": 0, "to": 3000},
    ]


def test_one_boards_scan_is_never_taken_for_anothers(lumber, journal):
    first = {"type": "stock", "name": "a", "length": 3000, "defects": []}
    knot = {"x": 9, "face": "top", "type": "wane"}
    refused = {
        "name the board": scan(0, 3000),
        "ended at 3000": scan(3000, 3500, stock="a"),
        "a name of its own": first | {"length": 3100},
        "already cut": first | {"defects": [knot]},
        "'b' is not cut to its end": first | {"name": "c"},
        "cut as a whole": {"type": "cut-now", "stock": "b"},
        "cells per window": first | {"name": "c", "length": 10**9},
    }
    opening = [first, {"type": "stock", "name": "b", "length": 3000}]
    ignored = [first, scan(0, 3000, stock="a"), {"type": "end", "stock": "a"}]
    replies = talk(lumber, journal, [*opening, *ignored, *refused.values()])
    for cause, error in zip(refused, only("error", replies), strict=True):
        assert cause in error["message"]
    assert {cut["stock"] for cut in only("cut", replies)} == {"a"}
    ready = talk(lumber, journal)[0]
    assert (ready["stock"], ready["scanned"]) == ("b", 0)


def test_a_broken_blind_is_cut_again(tmp_path, journal):
    job = starter(tmp_path, "blinds", 60_000)
    messages = list(live.simulate(job))
    cuts = talk(job, journal, messages[: len(messages) // 2])[1:]
    name = next(piece["product"] for cut in cuts for piece in cut["pieces"])
    before = live.export(job, journal).summary
    talk(job, journal, [{"type": "broken", "product": name}])
    after = live.export(job, journal).summary
    for key in ("unmet", "orders_left"):
        assert after[key][name] == before[key].get(name, 0) + 1
    talk(job, journal, messages)
    assert live.export(job, journal).summary["live"]["broken"] == {name: 1}
