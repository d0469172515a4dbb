import json
from pathlib import Path

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cutline
from cutline import Cut, Decision, Defect, InputError, Piece, Stock, defect_array
from cutline.cli import main
from cutline.testing import parametrize_with_checks
from tests.benchmarks.bench_blinds import book_job, plain_length

EXAMPLE = Path(__file__).parents[3] / "examples" / "blinds" / "job.toml"


def order(name, width, drop, **more):
    return {"name": name, "width": width, "drop": drop, **more}


def keys(*orders, length=100, **more):
    rolls = [{"name": "R", "length": length}]
    return {"adapter": "blinds", "orders": orders, "rolls": rolls, "fabric": {"width": 10}, **more}


def cut(job, *flaws):
    job = cutline.load_job(job)
    return cutline.run(job, [Stock("R", job.lengths()[0], defect_array(flaws))])


def boxes(result):
    return [(p.x, p.y, p.length, p.width) for each in result.cuts for p in each.pieces]


@parametrize_with_checks([book_job(10, 0.3, seed=1, rolls=2).file.data])
def test_conformance(job, check):
    check(job)


def test_the_example_runs_and_verifies(tmp_path):
    assert main(["run", str(EXAMPLE), "--out", str(tmp_path)]) == 0
    assert main(["verify", str(EXAMPLE), str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["length_bound"] <= summary["length_used"] < 1.06 * summary["length_bound"]
    assert "B1001" in (tmp_path / "report.html").read_text()


def test_less_fabric_than_shelves_without_sliding():
    job = book_job(25, 0.1, seed=3)
    result = cutline.run(job)
    assert not result.summary["orders_left"]
    assert result.summary["length_used"] < plain_length(job, result.stocks)


@pytest.mark.parametrize("dear", [0, 1])
def test_dear_blinds_go_first_where_the_roll_is_too_short_for_all(dear):
    """The last half of the roll is ruined, but that is out of sight at first."""
    orders = [
        order(f"B{index}", 10, drop, quantity=count, value=drop * (5 if index == dear else 1))
        for index, (drop, count) in enumerate([(10, 6), (12, 5)])
    ]
    filler = order("cheap", 10, 11, quantity=10, value=1)
    job = keys(*orders, filler, length=140, cutter={"look_ahead": 24})
    result = cut(job, Defect(70, 0, 70, 10))
    assert result.made[f"B{dear}"] == orders[dear]["quantity"]


@settings(max_examples=30)
@given(
    st.lists(
        st.tuples(st.integers(1, 12), st.integers(1, 9), st.integers(0, 3), st.booleans()),
        max_size=5,
    ),
    st.lists(st.tuples(st.integers(0, 40), st.integers(0, 9), st.integers(1, 4))),
    st.integers(12, 40),
    st.sampled_from(["exact", "greedy"]),
)
def test_every_order_that_fits_is_cut_once(rows, flaws, look_ahead, planner):
    rows = [(3, 3, 1, False), *rows]
    orders = [order(str(n), w, d, quantity=q, rotate=r) for n, (w, d, q, r) in enumerate(rows)]
    job = keys(*orders, length=300, cutter={"look_ahead": look_ahead}, run={"planner": planner})
    summary = cut(job, *(Defect(*flaw) for flaw in flaws)).summary
    wide = [o["name"] for o in orders if o["width"] > 10 and not o["rotate"]]
    assert summary["too_wide"] == wide
    assert summary["made"] == {o["name"]: o["quantity"] * (o["name"] not in wide) for o in orders}
    assert set(summary["orders_left"]) <= set(wide)
    assert not summary["fall_backs"]


def test_orders_left_at_the_end_of_the_roll_are_listed():
    result = cut(keys(order("cheap", 10, 6, value=1), order("dear", 10, 6, value=9), length=10))
    assert result.summary["orders_left"] == {"cheap": 1}
    assert "the fabric ran out" in result.job.adapter.drawing(result)


@pytest.mark.parametrize(("rotate", "used"), [(False, 9), (True, 4)])
def test_rotation_only_where_the_order_allows_it(rotate, used):
    assert cut(keys(order("A", 4, 9, rotate=rotate))).summary["length_used"] == used


def test_a_shelf_is_lengthened_to_stagger_two_blinds():
    result = cut(keys(order("A", 5, 6, quantity=2)), Defect(0, 2), Defect(6, 7))
    assert boxes(result) == [(1, 0, 6, 5), (0, 5, 6, 5)]
    assert result.summary["shelves"] == 1


def test_a_clean_stretch_that_straddles_two_windows_is_not_passed_over():
    bars = [Defect(x, 0, 1, 10) for x in range(60) if x % 4 == 0 and x != 16]
    assert boxes(cut(keys(order("A", 10, 7), length=60, cutter={"look_ahead": 16}), *bars)) == [
        (13, 0, 7, 10)
    ]


def test_allowance_selvedge_and_rounding():
    job = keys(
        order("A", "23 5/8", 40),
        unit="in",
        resolution=0.25,
        fabric={"width": 30, "selvedge": 0.6},
        allowance={"width": -1, "drop": 10.1},
    )
    assert boxes(cut(job)) == [(0, 3, 201, 91)]


def test_targets_change_mid_run_and_the_state_survives_json():
    job = cutline.load_job(keys(order("A", 10, 5), order("B", 5, 4, quantity=0)))
    with cutline.Line(job) as line, cutline.Line(job) as resumed:
        line.open("R", 100)
        line.scan(60, defect_array())
        before = list(line.decisions())
        assert (line.made.tolist(), line.track.x) == ([1, 0], 5)  # the roll waits for orders
        resumed.restore(json.loads(json.dumps(line.save())))
        resumed.change(1, attrs.evolve(job.problem.products[1], target=4))
        resumed.scan(100, defect_array())
        decisions = (*before, *resumed.decisions())
    assert resumed.made.tolist() == [1, 4]
    assert resumed.state == {"shelves": 3, "used": 13, "passed": 87}
    assert not cutline.Result(job, (Stock("R", 100),), decisions, resumed.problem).verify()


def test_an_order_without_a_target_fills_the_roll():
    job = cutline.load_job(keys(order("A", 5, 5)))
    with cutline.Line(job) as line:
        line.change(0, attrs.evolve(job.problem.products[0], target=None))
        line.open("R", 100)
        line.scan(100, defect_array())
        list(line.decisions())
    assert line.made.tolist() == [40]


@pytest.mark.parametrize(
    ("pieces", "fault"),
    [
        ([(0, 1, 4, 2)], None),
        ([(0, 1, 2, 4)], "is rotated"),
        ([(0, 1, 8, 1)], "wrong size"),
        ([(0, 0, 4, 2)], "selvedge"),
        ([(0, 8, 4, 2)], "selvedge"),
        ([(4, 6, 4, 2)], "holds a flaw"),
        ([(0, 1, 4, 2), (4, 2, 4, 2)], "more than two stages"),
        ([(0, 1, 4, 2), (0, 3, 4, 2), (0, 5, 4, 2)], "more than 2 blinds"),
    ],
)
def test_the_verifier_names_each_fault(pieces, fault):
    fabric, cutter = {"width": 10, "selvedge": 1}, {"max_blinds": 2}
    job = cutline.load_job(keys(order("A", 2, 4, quantity=3), fabric=fabric, cutter=cutter))
    shelf = Cut("R", 0, 8, "A", tuple(Piece(0, *piece) for piece in pieces))
    stock = Stock("R", 8, defect_array([Defect(7, 7)]))
    faults = cutline.Result(job, (stock,), (Decision((shelf,)),), job.problem).verify()
    assert any(fault in each for each in faults) if fault else not faults


@pytest.mark.parametrize(
    "change",
    [
        {"orders_left": {}},
        {"length_used": 5},
        {"length_bound": 7},
        {"waste_area": 1},
        {"shelves": 2},
    ],
)
def test_the_verifier_checks_the_summary(change):
    result = cut(keys(order("A", 10, 6, quantity=2), length=10))
    (fault,) = result.job.adapter.verify(result.stocks, result.cuts, result.summary | change)
    assert next(iter(change)) in fault


def test_names_stay_text_in_the_drawing():
    result = cut(keys(order("<script>", 5, 5), order("<b>wide", 50, 5)))
    drawing = result.job.adapter.drawing(result)
    assert "&lt;script&gt;" in drawing and "<script>" not in drawing and "<b>wide" not in drawing


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (keys(order("A", 11, 5)), "every order is wider than the 10 mm"),
        (keys(order("A", 5, 5), order("A", 4, 4)), "already used"),
        (keys(order("A", 5, 0)), "drop must be above 0"),
        (keys(order("A", 5, 10**7)), "limit of 500,000 cells"),
        (keys(order("A", 5, 5, quantity=10**5)), "limit of 10,000 blinds"),
        (keys(order("A", 5, 5, value=1), order("B", 5, 5)), "'B' has no value"),
        (keys(order("A", 5, 9), cutter={"look_ahead": 8}), "look-ahead of 8 mm cannot cover"),
        (keys(order("A", 5, 5), cutter={"max_blinds": 13}), "limit of 12"),
        (keys(order("A", 5, 5), allowance={"width": -5}), "nothing is left of order 'A'"),
        (keys(order("A", 5, 5), fabric={"width": 10, "selvedge": 5}), "no fabric between"),
        (keys(*(order(str(n), 5, 5) for n in range(2001))), "limit of 2,000"),
    ],
)
def test_bad_jobs_are_refused(job, message):
    with pytest.raises(InputError, match=message):
        cutline.load_job(job)
