"""Targets first, priorities, due points and the forecast."""

import functools
import itertools
import logging
from pathlib import Path

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cutline
from cutline import Configuration, Defect, InputError, Line, Piece, Problem, Product, Rules, Stock
from tests.support import glass_data

EXAMPLES = Path(__file__).parents[3] / "examples"
PATIENT = {"run.deadline": 60}


def day(length=200_000, **terms):
    """Orders for A and B beside a filler that fits almost anywhere. `terms` go to the products."""
    data = glass_data(length, 0.6) | {"format": 2, "run": {"planner": "exact", "deadline": 60}}
    data["classes"]["any"] = {"seed": 9, "bubble": 9, "stone": 1}
    data["products"][2] = {"name": "Filler", "length": 2100, "width": 3000, "class": "any"}
    for product, target in zip(data["products"], (90, 25, None), strict=True):
        product |= ({"target": target} if target else {}) | terms.get(product["name"], {})
    return data


def run(data, **options):
    return cutline.run(cutline.load_job(data, **options))


def ends(result, product):
    return [p.x + p.length for cut in result.cuts for p in cut.pieces if p.product == product]


def test_orders_are_met_and_the_filler_runs_all_along():
    result = run(day())
    assert (result.unmet, result.summary["missed"]) == ({}, [])
    assert result.summary["filled_at"] == max(ends(result, 0) + ends(result, 1))
    assert {x // 40_000 for x in ends(result, 2)} >= set(range(5))
    # With every target met, the scrap differs by whole sheets of the filler.
    sheet = 2100 * 3000
    assert result.scrap_bound <= result.scrap_area <= result.scrap_bound + 3 * sheet


def test_totals_keep_the_users_prices():
    result = run(day(A={"value": 0}, B={"value": 1}, Filler={"value": 500}))
    assert result.unmet == {}
    assert result.value == 25 + 500 * result.made["Filler"] <= result.value_bound
    assert result.headline().startswith("Value ")


def test_caps_let_the_filler_crowd_orders_out_and_say_so(caplog):
    with caplog.at_level(logging.WARNING):
        result = run(day() | {"format": 1})
    assert result.unmet
    assert 'objective.targets = "first"' in caplog.text
    assert (result.summary["unmet_bound"], result.summary["missed"]) == (0, list(result.unmet))
    assert "This run missed" in str(result)


@pytest.mark.parametrize("first", ["A", "B"])
def test_the_lowest_priority_goes_short(first):
    terms = {"A": {"target": 230}, "B": {"target": 105}}
    terms[first]["priority"] = 1
    result = run(day(**terms))
    [(name, short)] = result.unmet.items()
    assert name != first
    assert 0 < result.summary["unmet_bound"] <= short
    assert result.summary["missed"] == []
    assert "could not meet" in str(result)


@pytest.mark.parametrize("version", [1, 2])
def test_an_order_is_complete_by_its_due_point(version):
    result = run(day(B={"due": "80 m"}) | {"format": version})
    assert len(ends(result, 1)) == 25
    assert 40_000 < max(ends(result, 1)) <= 80_000
    assert result.summary["late"] == {}


def test_a_due_point_that_the_stock_cannot_meet_is_not_our_miss():
    result = run(day(B={"due": 20_000}))
    assert result.summary["late"] == {"B": 25 - sum(x <= 20_000 for x in ends(result, 1))}
    assert 0 < result.summary["late_bound"] <= result.summary["late"]["B"]
    assert (result.unmet, result.summary["missed"]) == ({}, [])


@pytest.mark.parametrize(("horizon", "aim"), [(None, 3 * 196 / 3.2), ("120 m", 120)])
@pytest.mark.parametrize("version", [1, 2])
def test_on_stock_of_unknown_length_orders_are_paced_to_the_horizon(horizon, aim, version):
    data = day() | {"format": version}
    stocks = cutline.load_job(data).stocks()
    del data["stock"]["length"], data["generate"]
    data["run"] |= {"horizon": horizon} if horizon else {}
    result = cutline.run(cutline.load_job(data), stocks)
    assert 0.7 * aim < result.summary["filled_at"] / 1000 <= aim
    assert min(ends(result, 2)) < 20_000


def test_a_paused_product_is_not_made():
    result = run(day(60_000, A={"active": False}, B={"target": 5}))
    assert (result.made["A"], result.made["B"], result.summary["missed"]) == (0, 5, [])


@pytest.mark.parametrize("pricing", ["value", "balance", "adaptive"])
def test_a_baseline_refuses_what_it_cannot_honour(pricing):
    with pytest.raises(InputError, match="cannot honour `due` or `priority`"):
        cutline.load_job(day(B={"due": 50_000}), pricing=pricing)


def test_the_forecast_tells_an_order_at_risk_and_survives_a_restart():
    job = cutline.load_job(day(A={"target": 40, "priority": 1}, B={"target": 60, "due": 70_000}))
    [stock] = job.stocks()
    with Line(job) as line, Line(job) as restarted:
        line.open("1", stock.length)
        line.scan(stock.length, stock.defects)
        cuts = [cut for _ in range(30) for cut in line.decide().cuts]
        restarted.restore(line.save())
        safe, risky = line.forecast()
        assert restarted.forecast() == [safe, risky]
        cuts += [cut for decision in line.decisions() for cut in decision.cuts]
        assert line.forecast() == []
    assert (safe.name, safe.at_risk, safe.due) == ("A", False, 200_000)
    assert (risky.name, risky.at_risk, risky.due) == ("B", True, 70_000)
    complete = max(p.x + p.length for cut in cuts for p in cut.pieces if p.product == 1)
    assert risky.complete_at == pytest.approx(complete, rel=0.3)


def test_blinds_honour_priorities_and_due_points():
    orders = [
        {"name": f"O{n}", "width": 900 + 7 * n, "drop": 1500, "quantity": 4} for n in range(9)
    ]
    orders[0] |= {"priority": 1}
    orders[1] |= {"due": 6000}
    data = {"format": 2, "adapter": "blinds", "fabric": {"width": 2000}, "orders": orders}
    result = run(data | {"rolls": [{"name": "R", "length": 9000}], "run": {"deadline": 60}})
    assert (result.made["O0"], result.made["O1"], result.summary["late"]) == (4, 4, {})


def boards(count, parts, **keys):
    timber = {
        "width": 50,
        "thickness": 50,
        "boards": [{"name": "B", "length": 2400, "quantity": count}],
    }
    data = {"format": 2, "adapter": "lumber", "timber": timber, "cutting_bill": parts}
    return data | {"run": {"deadline": 60, **keys}}


def test_a_due_point_counts_boards():
    parts = [
        {"name": "Rail", "length": 1300, "quantity": 3, "due": 4},
        {"name": "F", "length": 1200},
    ]
    result = run(boards(12, parts, pricing="shadow"))
    assert result.summary["filled_at"] <= 4
    assert (result.unmet, result.summary["late"]) == ({}, {})
    with pytest.raises(InputError, match="due counts stocks"):
        cutline.load_job(boards(12, [parts[0] | {"due": 2.5}]))


def test_uncut_stock_is_no_scrap_and_an_extra_board_shows():
    parts = [
        {"name": "L", "length": 1220, "quantity": 4},
        {"name": "S", "length": 770, "quantity": 3},
    ]
    result = run(boards(10, parts, pricing="value"))
    board = result.stock_area / 10
    assert (result.summary["used_area"], result.summary["used_bound"]) == (5 * board, 4 * board)
    assert result.headline() == (
        "Scrap 40.1% of the 5 boards used; with every board known in advance, "
        "these pieces need at least 4 boards."
    )


@st.composite
def tiny(draw):
    """One short stock, with three orders of differing priority and a filler."""
    lengths = draw(st.lists(st.integers(2, 6), min_size=4, max_size=4))
    targets = [*draw(st.lists(st.integers(1, 3), min_size=3, max_size=3)), None]
    values = draw(st.lists(st.integers(1, 30), min_size=4, max_size=4))
    products = [
        Product(f"P{n}", length, value, target, priority=priority)
        for n, (length, value, target, priority) in enumerate(
            zip(lengths, values, targets, [*draw(st.permutations([-1, 0, 5])), 0], strict=True)
        )
    ]
    patterns = [Configuration(f"C{n}", s, [Piece.plain(n, s, 1)]) for n, s in enumerate(lengths)]
    length = draw(st.integers(8, 40))
    defects = [Defect(x, 0) for x in draw(st.sets(st.integers(0, length - 1), max_size=4))]
    return Problem(1, products, Rules(), patterns), Stock("1", length, defects)


def all_outcomes(problem, stock):
    flaws = set(stock.defects[:, 0].tolist())

    @functools.cache
    def after(x):
        found = set(after(x + 1)) if x < stock.length else {(0, 0, 0, 0)}
        for n, product in enumerate(problem.products):
            if x + product.area <= stock.length and not flaws & {*range(x, x + product.area)}:
                more = ((*c[:n], c[n] + 1, *c[n + 1 :]) for c in after(x + product.area))
                found |= {counts for counts in more if counts[n] <= (product.target or 99)}
        return found

    return after(0)


@settings(max_examples=40)
@given(tiny())
def test_tiny_cases_equal_brute_force(case):
    problem, stock = case
    products, outcomes = problem.products, all_outcomes(problem, stock)
    ranked = sorted(range(3), key=lambda n: -products[n].priority)
    best = max(outcomes, key=lambda counts: [*(counts[n] for n in ranked), counts[3]])
    result = cutline.solve(problem, [stock], settings=cutline.Settings(deadline=60))
    assert tuple(result.made.values()) == best
    wanted = sum(product.target or 0 for product in products)
    assert result.summary["unmet_bound"] == wanted - max(sum(counts[:3]) for counts in outcomes)
    assert result.summary["missed"] == []
    if not result.unmet:
        assert result.value_bound == pytest.approx(result.value)
        assert result.scrap_bound == result.scrap_area


@settings(max_examples=25)
@given(tiny(), st.integers(1, 3))
def test_no_plan_cuts_the_pieces_from_less_than_the_bound(case, parts):
    problem, stock = case
    orders = [attrs.evolve(product, target=parts, priority=0) for product in problem.products]
    problem = attrs.evolve(problem, products=orders, rules=Rules(look_ahead=7))
    flaws = set(stock.defects[:, 0].tolist())

    def end(sequence):
        x = 0
        for length in sequence:
            x = next(s for s in itertools.count(x) if not flaws & {*range(s, s + length)}) + length
        return x

    summary = cutline.solve(problem, [attrs.evolve(stock, length=140)]).summary
    lengths = [product.area for product in orders]
    if parts == 1:
        assert summary["used_bound"] <= min(map(end, itertools.permutations(lengths)))
    assert parts * sum(lengths) <= summary["used_bound"] + 1
    assert summary["used_bound"] <= summary["used_area"] == summary["filled_at"]


def test_the_demo_meets_every_target_beside_a_filler():
    result = cutline.run(cutline.load_job(EXAMPLES / "float-glass/job.toml", overrides=PATIENT))
    assert (result.unmet, result.summary["late"]) == ({}, {})
    assert any(result.made[p.name] for p in result.problem.products if p.target is None)


def test_under_caps_a_negative_priority_goes_short_first():
    data = day(30_000, A={"priority": -1, "value": 900}, B={"value": 1, "target": 10})
    data["products"][2]["value"] = 1
    assert list(run(data | {"format": 1}).unmet) == ["A"]


def test_an_impossible_order_excuses_no_other():
    data = day(20_000, A={"target": 10**6}, B={"target": 3})
    data["products"][2]["value"] = 10**9
    summary = run(data | {"format": 1}).summary
    assert (list(summary["unmet"]), summary["missed"]) == (["A", "B"], ["B"])


def test_a_paused_order_is_named_as_such():
    text = str(run(day(20_000, A={"active": False}, B={"target": 2})))
    assert "A (paused) by 90" in text
    assert "Every other target was met" in text


@pytest.mark.parametrize(
    ("job", "keys", "message"),
    [
        (day(), {"run.horizon": 9000, "run.pricing": "value"}, "cannot keep run.horizon"),
        (EXAMPLES / "lumber/job.toml", {"run.horizon": 2.5}, "counts stocks"),
    ],
)
def test_a_horizon_is_refused_where_a_due_point_would_be(job, keys, message):
    with pytest.raises(InputError, match=message):
        cutline.load_job(job, overrides=keys)


def test_terms_without_a_target_are_pointed_out(caplog):
    cutline.load_job(day(Filler={"priority": 2}))
    assert "'Filler' has no target" in caplog.text


@pytest.mark.parametrize(
    ("terms", "fault"),
    [
        ({"active": False}, "'B' is paused"),
        ({"due": 1000}, "gives late as {}"),
        ({"target": 3}, "gives unmet as {}"),
    ],
)
def test_the_verifier_holds_results_to_the_orders(terms, fault, tmp_path):
    orders = {"A": {"target": 2}, "B": {"target": 2}}
    result = run(day(20_000, **orders))
    assert cutline.verify_folder(result.job, result.write(tmp_path)) == []
    orders["B"] |= terms
    assert fault in cutline.verify_folder(cutline.load_job(day(20_000, **orders)), tmp_path)[0]
