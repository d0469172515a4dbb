"""The order planner on boards and rolls."""

import json

import attrs
import numpy as np
import pytest

import cutline
from cutline import Defect, Line, Objective, Settings, Stackers, Stock
from tests.framework.bills.bill_cases import (
    cheapest_ways,
    fewest_in_order,
    last_used,
    problem_of,
    shortage,
    small_bill,
    stocks_of,
    tiny_case,
)

PATIENT = Settings(deadline=600)
TEXTBOOK = {1380: 22, 1520: 25, 1560: 12, 1710: 14, 1820: 18, 1880: 18, 1930: 20}
TEXTBOOK |= {2000: 10, 2050: 12, 2100: 14, 2140: 16, 2150: 18, 2200: 20}


def solve(problem, stocks, **options):
    result = cutline.solve(problem, stocks, settings=PATIENT, **options)
    assert not any(decision.fell_back for decision in result.decisions)
    return result


def flawed_stocks(count, seed=0, length=600, most=3):
    random = np.random.default_rng(seed)
    flaws = [random.integers(0, length, random.integers(most + 1)).tolist() for _ in range(count)]
    return stocks_of([length] * count, flaws)


@pytest.mark.parametrize("job_format", [1, 2])
@pytest.mark.parametrize(("scale", "spare"), [(1, 0), (1, 2), (10, 20)])
def test_the_carpenters_bill_takes_one_board_for_each_long_part(job_format, scale, spare):
    bill = [("P1", 1220, 4 * scale), ("P2", 770, 3 * scale)]
    boards = [{"name": "B", "length": 2400, "quantity": 4 * scale + spare}]
    job = {
        "format": job_format,
        "adapter": "lumber",
        "cutting_bill": [dict(zip(("name", "length", "quantity"), p, strict=True)) for p in bill],
        "timber": {"width": 50, "thickness": 50, "boards": boards},
        "saw": {"kerf": 3},
        "run": {"deadline": 600},
    }
    summary = cutline.run(cutline.load_job(job)).summary
    assert (summary["pricing"], summary["unmet"], summary["boards_cut"]) == ("bill", {}, 4 * scale)


def test_the_textbook_mill_takes_73_rolls():
    result = solve(problem_of(TEXTBOOK.items()), stocks_of([5600] * 83))
    assert (last_used(result), sum(result.made.values())) == (73, sum(TEXTBOOK.values()))


@pytest.mark.parametrize("seed", range(25))
def test_small_bills_reach_the_optimum_over_all_patterns(seed):
    problem, stocks = small_bill(seed)
    result = solve(problem, stocks)
    assert list(result.made.values()) == [product.target for product in problem.products]
    assert last_used(result) == fewest_in_order(problem, stocks)


@pytest.mark.parametrize("seed", range(30))
def test_the_lowest_priority_goes_short_and_the_rest_ends_soonest(seed):
    problem, stocks, _ = tiny_case(seed, flawed=False)
    result = solve(problem, stocks)

    def least(count):
        ways = cheapest_ways(problem, stocks[:count], [0] * count)
        return min(shortage(problem, made) for made in ways)

    assert shortage(problem, result.made.values()) == least(len(stocks))
    assert not last_used(result) or least(last_used(result) - 1) > least(len(stocks))


def test_a_due_point_is_kept_though_it_costs_a_stock():
    parts = [(60, 4), (40, 4)]
    assert last_used(solve(problem_of(parts), stocks_of([100] * 8))) == 4
    result = solve(problem_of([parts[0], (40, 4, {"due": 2})]), stocks_of([100] * 8))
    assert (result.summary["late"], result.unmet, last_used(result)) == ({}, {}, 6)


@pytest.mark.parametrize(("targets", "made"), [("first", [4, 22]), ("caps", [0, 40])])
def test_a_better_paid_filler_takes_only_what_an_order_that_comes_first_leaves(targets, made):
    problem = problem_of([(45, 4, {"value": 1}), (10, None, {"value": 1})])
    result = solve(problem, stocks_of([100] * 4), objective=Objective(targets=targets))
    assert list(result.made.values()) == made


@pytest.mark.parametrize("seed", range(3))
def test_among_defects_orders_are_met_on_time_beside_a_filler(seed):
    parts = [(330, 14, {"value": 1}), (150, 20, {"value": 1, "due": 15}), (40, None, {"value": 1})]
    result = solve(problem_of(parts), flawed_stocks(40, seed))
    assert (result.unmet, result.summary["late"]) == ({}, {})
    assert result.made["P2"] > 250


def test_among_defects_the_higher_priority_gets_the_scarce_stock():
    parts = [(310, 12, {"priority": 1, "value": 1}), (300, 60, {"value": 9})]
    assert list(solve(problem_of(parts), flawed_stocks(30)).unmet) == ["P1"]


def test_a_part_that_no_stock_can_hold_does_not_disturb_the_others():
    parts, stocks = [(330, 8), (150, 20), (90, 25)], flawed_stocks(40)
    alone, beside = (solve(problem_of(own), stocks) for own in (parts, [*parts, (700, 5)]))
    assert beside.unmet == {"P3": 5}
    assert last_used(beside) == last_used(alone)


@pytest.mark.parametrize("most", [0, 3])
@pytest.mark.parametrize("seen", [1, 5, 11])
def test_the_defects_of_stocks_that_have_not_arrived_stay_unseen(seen, most):
    problem, stocks = problem_of([(330, 8), (150, 20), (90, 25)]), flawed_stocks(20, most=most)
    ruined = [Stock(s.name, s.length, [Defect(x, 0) for x in (200, 400)]) for s in stocks[seen:]]
    one, other = (solve(problem, each).decisions for each in (stocks, stocks[:seen] + ruined))
    assert [d.cuts for d in one[:seen]] == [d.cuts for d in other[:seen]]
    assert [d.cuts for d in one] != [d.cuts for d in other]


@pytest.mark.parametrize("flawed", [[], [4], range(20)])
def test_a_line_restored_after_every_stock_cuts_as_a_run_does(flawed):
    problem = problem_of([(330, 8, {"due": 12}), (150, 20), (90, 25)])
    stocks = stocks_of([600] * 20, [[37 * n % 600] * (n in flawed) for n in range(20)])
    job, saved, cuts = cutline.make_job(problem, stocks, settings=PATIENT), None, []
    for stock in stocks:
        with Line(job) as line:
            if saved:
                line.restore(json.loads(saved))
            line.open(stock.name, stock.length)
            line.scan(stock.length, stock.defects)
            cuts += (cut for decision in line.decisions() for cut in decision.cuts)
            saved = json.dumps(line.save(), allow_nan=False)
    assert tuple(cuts) == cutline.run(job).cuts


def test_a_changed_target_is_planned_for_at_once():
    problem, stocks = problem_of([(1220, 4), (770, 3)], kerf=3), stocks_of([2400] * 6)
    with Line(cutline.make_job(problem, stocks, settings=PATIENT)) as line:
        for number, stock in enumerate(stocks):
            line.open(stock.name, stock.length)
            line.scan(stock.length, stock.defects)
            list(line.decisions())
            assert not any(order.at_risk for order in line.forecast())
            if number == 0:
                line.change(0, attrs.evolve(problem.products[0], target=6))
                line.change(1, attrs.evolve(problem.products[1], target=6))
        assert line.made.tolist() == [6, 6]


def test_it_is_the_default_name_on_boards_and_serves_stackers_too():
    problem, stocks = problem_of([(60, 4)]), stocks_of([100])

    def default(problem, **options):
        return cutline.make_job(problem, stocks, **options).settings.pricing

    stacked = attrs.evolve(problem, stackers=Stackers(1))
    assert default(problem) == "bill"
    assert default(problem, planner="greedy") == default(stacked) == "shadow"
    assert default(problem_of([(60, 4)], look_ahead=80)) == "shadow"
    assert default(problem_of([(60, None)])) == "value"
    assert default(stacked, pricing="bill") == "bill"


def test_mere_caps_beside_a_filler_stay_caps(tmp_path):
    path = cutline.write_starter(tmp_path / "mill", "lumber", cutline.Recipe(seed=2))
    keys = {"objective.targets": "caps", "run.deadline": 60}
    bill, value = (
        cutline.run(cutline.load_job(path, pricing=name, overrides=keys)).value
        for name in ("bill", "value")
    )
    assert bill >= value
