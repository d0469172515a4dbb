import json
from collections import Counter
from pathlib import Path

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cutline
from cutline import Cut, Decision, Defect, InputError, Piece, Stock, defect_array
from cutline.cli import main
from cutline.testing import parametrize_with_checks
from tests.benchmarks.bench_buns import fixed_scheme, shift_job

EXAMPLE = Path(__file__).parents[3] / "examples" / "buns" / "job.toml"


def keys(count=1, length=9, width=6, **more):
    trays = {"count": count, "length": length, "width": width}
    return {"adapter": "buns", "unit": "bun", "trays": trays, **more}


def bad_buns(places):
    return defect_array(Defect(*place) for place in places)


def cut(job, *trays):
    job = cutline.load_job(job)
    length = job.adapter.spec.trays.length
    return cutline.run(job, [Stock(str(n), length, bad_buns(b)) for n, b in enumerate(trays, 1)])


def cut_tray(line, places=()):
    length = line.job.adapter.spec.trays.length
    line.open(str(line.opened + 1), length)
    line.scan(length, bad_buns(places))
    pieces = [piece for d in line.decisions() for each in d.cuts for piece in each.pieces]
    return Counter(line.problem.products[piece.product].name for piece in pieces)


@parametrize_with_checks([shift_job(12, 3).file.data])
def test_conformance(job, check):
    check(job)


def test_the_example_runs_and_verifies(tmp_path):
    assert main(["run", str(EXAMPLE), "--out", str(tmp_path)]) == 0
    assert main(["verify", str(EXAMPLE), str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["cost_bound"] <= summary["cost"] < 1.1 * summary["cost_bound"]
    assert "Assemble 2x2+2x1" in (tmp_path / "report.html").read_text()


def test_fewer_parts_and_singles_than_the_fixed_scheme():
    job = shift_job(60, 3)
    ours = cutline.run(job)
    fixed = fixed_scheme(job, ours.stocks).summary
    assert all(ours.summary[key] < fixed[key] for key in ("parts_per_pack", "single_buns", "cost"))
    assert ours.summary["waste_buns"] <= fixed["waste_buns"]


@settings(max_examples=50)
@given(
    st.lists(st.sets(st.tuples(st.integers(0, 6), st.integers(0, 4))), min_size=1, max_size=5),
    st.fixed_dictionaries(
        {
            "length": st.integers(1, 4),
            "width": st.integers(1, 3),
            "max_parts": st.integers(1, 6),
            "turn": st.booleans(),
        }
    ),
    st.integers(0, 6),
    st.sampled_from([0, 0.5, 3]),
    st.sampled_from(["exact", "greedy"]),
)
def test_every_good_bun_is_packed_waiting_or_wasted(trays, pack, capacity, extra, planner):
    more = {"inventory": {"capacity": capacity}, "costs": {"extra_part": extra}}
    result = cut(keys(len(trays), 7, 5, pack=pack, run={"planner": planner}, **more), *trays)
    summary, buns = result.summary, {p.name: p.area for p in result.problem.products}
    waiting = sum(buns[name] * count for name, count in summary["inventory"].items())
    packed = summary["packs"] * pack["length"] * pack["width"]
    assert packed + waiting + summary["waste_buns"] == sum(35 - len(bad) for bad in trays)
    assert result.state["inventory"] == summary["inventory"] and not result.state["bench"]
    assert sum(summary["inventory"].values()) <= capacity
    assert not summary["fall_backs"]


def test_a_clean_tray_is_nine_packs_and_a_ruined_one_none():
    ruined = [(x, y) for x in range(9) for y in range(6)]
    summary = cut(keys(2), [], ruined).summary
    assert [summary[key] for key in ("packs", "whole_packs", "waste_buns", "cost")] == [9, 9, 0, 0]


@pytest.mark.parametrize(
    ("waiting", "parts"), [("3x1", {"3x1": 1, "2x1": 1}), ("2x1", {"2x2": 1, "1x1": 1})]
)
def test_the_same_tray_is_cut_to_suit_the_inventory(waiting, parts):
    with cutline.Line(cutline.load_job(keys(1, 3, 2, inventory={"capacity": 1}))) as line:
        line.state = line.state | {"inventory": {waiting: 1}}
        assert cut_tray(line, [(0, 0)]) == parts
        assert sum(line.state["last"]["packs"].values()) == 1


def test_targets_change_mid_run_and_the_state_survives_json():
    job = cutline.load_job(keys(4))
    whole, *_, single = job.problem.products
    with cutline.Line(job) as line, cutline.Line(job) as resumed:
        assert cut_tray(line, [(0, 0)])["3x2"] == 8
        resumed.restore(json.loads(json.dumps(line.save())))
        assert resumed.state == line.state and line.state["inventory"]
        resumed.change(4, attrs.evolve(single, active=False))
        assert "1x1" not in cut_tray(resumed, [(0, 1), (1, 0)])
        resumed.change(0, attrs.evolve(whole, target=int(resumed.made[0]) + 2))
        assert cut_tray(resumed) == {"3x2": 2}
        assert not cut_tray(resumed, [(0, 0)])


def test_a_tray_far_longer_than_the_job_says_is_cut_in_sections():
    summary = cutline.run(cutline.load_job(keys()), [Stock("1", 130, bad_buns([(50, 0)]))]).summary
    assert (summary["good_buns"], summary["packs"], summary["waste_buns"]) == (779, 129, 0)


PINWHEEL = [(3, 0, 0, 2, 1), (3, 2, 0, 1, 2), (3, 1, 2, 2, 1), (3, 0, 1, 1, 2)]


@pytest.mark.parametrize(
    ("pieces", "fault"),
    [
        (PINWHEEL[:3], None),
        (PINWHEEL, "guillotine cuts cannot"),
        ([(1, 0, 0, 2, 2)], "holds a bad bun"),
        ([(1, 0, 0, 4, 1)], "measures 4 x 1"),
    ],
)
def test_the_verifier_names_each_fault(pieces, fault):
    job, stock = cutline.load_job(keys(1, 4, 3)), Stock("1", 4, bad_buns([(1, 1)]))
    strip = Cut("1", 0, 4, "strip", tuple(Piece(*piece) for piece in pieces))
    faults = cutline.Result(job, (stock,), (Decision((strip,)),), job.problem).verify()
    assert any(fault in each for each in faults) if fault else not faults


def packing(packs):
    return {"packing": {"2": {"packs": packs, "discarded": {}}}}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"waste_buns": 1}, "waste_buns"),
        ({"packs": 2}, "gives packs"),
        ({"cost": 0}, "gives cost"),
        ({"cost_bound": 9}, "below the summary's cost_bound"),
        ({"inventory": {"3x1": 1}}, "gives inventory"),
        (packing({"3x1+3x1": 2}), "parts that are not there"),
        (packing({}), "more than the inventory holds"),
        ({"assemblies": {"3x1+3x1": {"packs": 1, "layout": [[0, 0, 3, 1]] * 2}}}, "do not tile"),
        ({"assemblies": {}}, "gives assemblies"),
        ({"packing": 3}, "malformed"),
    ],
)
def test_the_verifier_checks_the_account(change, fault):
    row = [(x, 0) for x in range(3)]
    result = cut(keys(2, 3, 2, inventory={"capacity": 1}), row, row)
    assert result.summary["packing"] == packing({"3x1+3x1": 1})["packing"]
    (found,) = result.job.adapter.verify(result.stocks, result.cuts, result.summary | change)
    assert fault in found


def test_a_bad_bun_between_two_places_is_refused(tmp_path):
    (tmp_path / "bad.csv").write_text("Tray,x,y\n1,2.5,0\n")
    with pytest.raises(InputError, match=r"row 2: x must be a whole number of buns, not 2\.5"):
        cutline.load_job(keys(), defects=tmp_path / "bad.csv").stocks()


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (keys(unit="mm"), 'set `unit = "bun"`'),
        (keys(length=2, width=2), "does not fit a tray"),
        (keys(length=2, width=3, pack={"turn": False}), "does not fit a tray"),
        (keys(length=90), "limit of 400"),
        (keys(length=41), "limit of 40;"),
        (keys(count=10**6), "limit of 100,000"),
        (keys(pack={"length": 9}), "limit of 16"),
        (keys(inventory={"capacity": 10**9}), "limit of 1,000"),
        (keys(costs={"waste": 0}), "waste must be above 0"),
        (keys(generate={"density": 55}), "a tray holds 54"),
    ],
)
def test_bad_jobs_are_refused(job, message):
    with pytest.raises(InputError, match=message):
        cutline.load_job(job).stocks()
