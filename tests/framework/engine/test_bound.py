import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from ortools.linear_solver import pywraplp

from cutline import Configuration, Piece, Problem, Product, Rules, Stock
from cutline.engine import hindsight
from cutline.engine.bound import most_worth
from cutline.engine.catalogue import Catalogue
from tests.support import brute_force, glass_job, is_sound, windows


def bound_of(window):
    return most_worth(window.problem, [Stock("1", window.length, window.defects)], window.worth)


@given(windows(closed=True) | windows(knives=True).map(lambda w: attrs.evolve(w, abuts=False)))
def test_without_targets_it_is_the_optimum(window):
    assert bound_of(window) == brute_force(window)


def relaxation(window):
    """The linear relaxation as a flow along x, which the best multipliers must equal."""
    lp, rules = pywraplp.Solver.CreateSolver("GLOP"), window.problem.rules
    balance = [[] for _ in range(window.length + rules.kerf + 1)]
    made = [[] for _ in window.prices]

    def arc(start, end):
        flow = lp.NumVar(0, 1, "")
        balance[start].append(flow)
        balance[end].append(-flow)
        return flow

    for x in range(window.length):
        for end in range(x + rules.min_cut, window.length + 1):
            arc(x, end)
        for each in window.problem.configurations:
            if x + each.length <= window.length:
                flow = arc(x, x + each.length + rules.kerf)
                for slot in each.slots:
                    takes = {p: lp.NumVar(0, 1, "") for p in slot if is_sound(p, x, window.defects)}
                    lp.Add(lp.Sum(takes.values()) <= flow)
                    for option, take in takes.items():
                        made[option.product].append(take)
    for x, flows in enumerate(balance):
        lp.Add(lp.Sum(flows) <= (x == 0))
    for takes, most in zip(made, window.wanted.tolist(), strict=True):
        lp.Add(lp.Sum(takes) <= min(most, 1000))
    lp.Maximize(lp.Sum(lp.Sum(t) * float(w) for t, w in zip(made, window.worth, strict=True)))
    assert lp.Solve() == lp.OPTIMAL
    return lp.Objective().Value()


@settings(max_examples=40)
@given(windows(closed=True, caps=True, longest=16))
def test_with_targets_it_is_valid_and_as_tight_as_multipliers_allow(window):
    bound = bound_of(window)
    assert bound >= brute_force(window) - 1e-9
    assert bound == pytest.approx(relaxation(window), rel=1e-4, abs=1e-6)


@settings(max_examples=40)
@given(windows(knives=True, caps=True).map(lambda w: attrs.evolve(w, abuts=False)))
def test_targets_never_loosen_it_under_a_limit_on_cuts(window):
    products = [attrs.evolve(each, target=None) for each in window.problem.products]
    free = attrs.evolve(window, problem=attrs.evolve(window.problem, products=products))
    assert brute_force(window) - 1e-9 <= bound_of(window) <= bound_of(free) + 1e-9


def test_a_cap_beyond_the_limit_on_cuts_adds_nothing():
    whole = Configuration("A", 10, [Piece.plain(0, 10, 4)])
    problem = Problem(4, [Product("A", 40, target=5)], Rules(max_cuts=4), [whole])
    assert most_worth(problem, [Stock("1", 100)], np.array([7.0])) == pytest.approx(3 * 7)


def test_chunks_do_not_change_the_answer(monkeypatch):
    job = glass_job(90_000, 1.2)
    catalogue, prices = Catalogue(job.problem.configurations, 3), np.array([14.0, 29.0, 31.0])

    def solve():
        known = hindsight.KnownStock(catalogue, job.problem.rules, job.stocks()[0])
        return known.best_worth(prices), known.best_counts(prices) @ prices

    whole = solve()
    monkeypatch.setattr(hindsight, "_CHUNK", 2500)
    assert solve() == whole == (whole[0], whole[0])


def test_multipliers_from_a_sample_of_the_stocks_give_a_valid_and_close_bound(monkeypatch):
    targets = {"A": 50, "B": 200, "C": 80}
    stocks = [glass_job(9000, seed=seed).stocks()[0] for seed in range(40)]
    problem, worth = glass_job(targets=targets).problem, np.array([14.0, 28.0, 31.5])
    tightest = most_worth(problem, stocks, worth)
    monkeypatch.setattr("cutline.engine.bound._MOST_STOCKS", 20)
    assert tightest * (1 - 1e-5) <= most_worth(problem, stocks, worth) <= tightest * 1.02
