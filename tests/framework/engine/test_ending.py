"""The rate at which the end rule credits unseen stock."""

from types import SimpleNamespace

import attrs
import numpy as np
import pytest
from hypothesis import given

import cutline
from cutline import Configuration, Fits, Piece, Problem, Product, Rules, Stock
from cutline.engine.legality import plan_fault
from cutline.planners import Exact, Sampled
from cutline.plugins import registry
from tests.support import brute_force, piece, plan_worth, window, windows

FULL = Configuration("Full", 54, [Piece.plain(0, 54, 4)])
HALF = Configuration("Half", 27, [Piece.plain(1, 27, 4)])
PRODUCTS = [Product("Full", 54 * 4, value=100), Product("Half", 27 * 4, value=26)]
RULES = Rules(look_ahead=160, min_cut=10)


def after_a_bad_head(head, length, planner):
    """Past the head the stock is flawless."""
    problem = Problem(4, PRODUCTS, RULES, [FULL, HALF])
    stocks = [Stock("1", length, [(0, 0, head, 4, -1)])]
    settings = cutline.Settings(deadline=60)
    return cutline.run(cutline.make_job(problem, stocks, planner=planner, settings=settings))


@pytest.mark.parametrize("planner", ["exact", "sampled", "cbf", "mip"])
@pytest.mark.parametrize("head", [60, 1200])
def test_a_bad_head_does_not_leave_the_line_on_a_cheap_product(head, planner):
    result = after_a_bad_head(head, head + 12 * 54, planner)
    assert result.made == {"Full": 12, "Half": 0}


class Searching(cutline.SearchingAdapter, cutline.PlainAdapter):
    """The same two products, offered anywhere behind the last defect in sight."""

    schema = cutline.PlainJob

    def problem(self):
        return Problem(4, PRODUCTS, RULES, None)

    def score(self, scene, prices):
        clean = int(max((x + length for x, _, length, *_ in scene.defects), default=0))
        starts = {each.slots[0][0]: [(clean, scene.length)] for each in (FULL, HALF)}
        return Fits.from_starts([FULL, HALF], starts)

    def verify(self, stocks, cuts, summary):
        head = stocks[0].defects[0, 2]
        return ["a piece lies on the head" for cut in cuts if cut.pieces and cut.x < head]


@pytest.fixture
def searching_job():
    hook = cutline.hookimpl(lambda: {"searching": Searching})
    registry().register(SimpleNamespace(cutline_adapters=hook), "searching")
    keys = {"format": 2, "adapter": "searching", "stock": {"width": 4, "length": 1}}
    yield cutline.load_job(keys, overrides={"run.deadline": 60})
    registry().unregister("searching")


@pytest.mark.parametrize("head", [60, 1200])
def test_nor_does_it_with_a_searching_adapter(head, searching_job):
    result = cutline.run(searching_job, [Stock("1", head + 12 * 54, [(0, 0, head, 4, -1)])])
    assert result.made == {"Full": 12, "Half": 0}


def settled(seen, pace):
    """`seen` with its rate left to the end rule."""
    return attrs.evolve(seen, rate=None, pace=np.array(pace, dtype=float))


def test_the_rate_rises_to_what_the_window_yields():
    clean = window([FULL, HALF], 160, prices=[100, 26], closed=False)
    assert settled(clean, [0, 1 / 100]).rate == pytest.approx(100 / 54, rel=1e-5)


def test_a_ruined_window_keeps_the_recent_rate():
    ruined = window([FULL, HALF], 160, [(0, 0, 160, 4)], prices=[100, 26], closed=False)
    assert settled(ruined, [0, 1 / 100]).rate == pytest.approx(0.26)


def test_the_rate_rises_for_a_searching_adapter_too():
    listed = window([FULL, HALF], 160, prices=[100, 26], closed=False)
    starts = {each.slots[0][0]: [(0, 160)] for each in (FULL, HALF)}
    searched = attrs.evolve(
        settled(listed, [0, 0]),
        problem=attrs.evolve(listed.problem, configurations=None),
        fits=Fits.from_starts([FULL, HALF], starts),
    )
    assert searched.counts(Exact().plan(searched).steps).tolist() == [2, 0]


def test_a_product_that_the_window_uses_up_does_not_raise_the_rate():
    clean = window([FULL, HALF], 160, prices=[26_000, 26], wanted=[1, None], closed=False)
    assert settled(clean, [0, 0]).rate == pytest.approx(26 / 27, rel=1e-5)


def test_the_recent_yield_of_a_product_that_runs_out_does_not_count():
    clean = window([FULL, HALF], 160, prices=[26_000, 26], wanted=[1, None], closed=False)
    assert settled(clean, [1 / 54, 0]).rate == pytest.approx(26 / 27, rel=1e-5)


def test_the_rate_follows_a_price_that_has_just_risen_a_thousandfold():
    clean = window([FULL, HALF], 160, prices=[100, 26_000], closed=False)
    assert settled(clean, [1 / 54, 0]).rate == pytest.approx(26_000 / 27, rel=1e-5)


@pytest.mark.parametrize("planner", [Exact(), Sampled()])
def test_the_last_piece_of_a_dear_order_is_not_put_off(planner):
    clean = window([FULL, HALF], 160, prices=[26_000, 26], wanted=[1, None], closed=False)
    assert planner.plan(settled(clean, [0, 0])).steps[0].length == FULL.length


def test_the_last_piece_of_an_order_is_cut_though_the_line_made_pairs():
    pair = Configuration("pair", 10, [piece(0, 10, y, 2) for y in (0, 2)])
    seen = settled(window([pair], 10, wanted=[1], closed=False), [2 / 10])
    assert seen.counts(Exact().plan(seen).steps).tolist() == [1]


@given(windows(caps=True, closed=False))
def test_exact_is_optimal_at_the_rate_that_the_rule_finds(seen):
    seen = settled(seen, [0] * len(seen.prices))
    plan = Exact().plan(seen)
    assert plan_fault(seen, plan) is None
    assert plan_worth(seen, plan) == pytest.approx(brute_force(seen))
