"""The methods against brute force and against each other."""

import random

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

from cutline_solvers.assortment import (
    Job,
    LargeSize,
    SizeRange,
    SmallSize,
    generate,
    solve,
    threshold,
)
from cutline_solvers.assortment.dual_model import solve_dual_model
from cutline_solvers.assortment.paper_models import solve_adversary
from cutline_solvers.assortment.productions import Production, worst_defects
from tests.solvers.assortment.oracle import brute_force, random_job, supplies


def assert_optimal(job):
    result = solve(job)
    least, losses = brute_force(job, [plan.budget for plan in result.curve])
    assert result.least_material == least
    assert [plan.loss for plan in result.curve] == pytest.approx(losses, rel=1e-7, abs=0)
    assert result.least_material_proven
    assert all(plan.proven_optimal for plan in result.curve)
    return result


@settings(max_examples=30)
@given(
    seed=st.integers(0, 10**6),
    max_sizes=st.integers(1, 4),
    defects=st.sampled_from([0, 1, 3, 8, 20, 1000]),
    loss_model=st.sampled_from(["kappa", "phi_kappa"]),
    rotate=st.booleans(),
    small_model=st.sampled_from([0, 120]),
)
def test_default_matches_brute_force(seed, small_model, **fields):
    # With no model counted as small, the bounds and the branching do all the work.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(threshold, "_SMALL_MODEL", small_model)
        assert_optimal(random_job(seed, 4, 7, curve=[0.05, 0.3], **fields))


@pytest.mark.parametrize(("seed", "defects"), [(1, 2), (2, 9), (3, 17), (4, 500)])
def test_bilevel_model_matches_brute_force_and_the_default(seed, defects):
    job = random_job(seed, 3, 5, max_sizes=2, defects=defects, curve=[0.25])
    default, bilevel = assert_optimal(job), assert_optimal(evolve(job, method="bilevel"))
    assert bilevel.curve[-1].loss == pytest.approx(default.curve[-1].loss)
    assert (defects > sum(bilevel.curve[-1].sizes.values())) == (defects > 10)


@pytest.mark.parametrize("method", ["threshold", "bilevel"])
@pytest.mark.parametrize("defects", [4, 300])
def test_split_models_match_brute_force(method, defects):
    job = random_job(5, 3, 4, max_sizes=2, defects=defects, curve=[0.15], split=True)
    assert not any(supplies(job, size)[1] for size in job.small)
    result = assert_optimal(evolve(job, method=method))
    assert len(result.plan.cuttings) > len(job.small)
    assert result.least_material < solve(evolve(job, split=False)).least_material


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("seed", [242, 386])
def test_losses_many_orders_of_magnitude_apart(seed, split):
    # With far more defects than sheets, phi falls steeply with the area of a sheet.
    fields = {"max_sizes": 2, "defects": 1000, "loss_model": "phi_kappa", "curve": [0.5]}
    assert_optimal(random_job(seed, 2, 4, demand=30, split=split, **fields))


@pytest.mark.parametrize("seed", range(4))
def test_split_finds_the_least_material_for_long_runs(seed):
    job = random_job(seed, 2, 4, demand=700, max_sizes=2, defects=0, curve=[], split=True)
    assert_optimal(job)


@pytest.mark.parametrize("seed", range(4))
def test_a_range_loses_nothing_to_dominance(seed):
    ranges = SizeRange((14, 22), (12, 16), step=1 + seed % 2)
    job = random_job(seed, 2, 1, max_sizes=1 + seed // 2, defects=5, curve=[0.1, 0.4])
    job = evolve(job, large=[], large_range=ranges)
    result = assert_optimal(job)
    assert solve(evolve(job, candidates="tight")).least_material == result.least_material


def test_a_roomier_sheet_with_the_same_yield_is_kept():
    job = Job(
        small=[SmallSize("pane", 10, 10, 40)],
        large=[LargeSize(20, 20), LargeSize(22, 20), LargeSize(29, 19)],
        max_sizes=1,
        defects=5,
        extra_material=0.1,
        curve=[],
    )
    result = solve(job)
    assert result.plan.sizes == {(22, 20): 10}
    assert result.plan.loss == pytest.approx(5 * 100 * (4 * 8 * 10) / (22 * 20))
    assert solve(evolve(job, candidates="tight")).plan.sizes == {(20, 20): 10}


def test_a_sheet_worse_in_area_yield_and_kappa_is_cleared():
    sheets = [LargeSize(29, 29), LargeSize(90, 10)]
    job = Job(small=[SmallSize("a", 10, 10, 9)], large=sheets, max_sizes=1, defects=1)
    assert solve(job).undominated == 2
    worse = evolve(job, large=[LargeSize(29, 29), LargeSize(19, 45)])
    assert (solve(worse).candidates, solve(worse).undominated) == (2, 1)


def test_material_that_buys_nothing_is_given_back():
    # The one defect goes to the dear product, so the cheap one gains nothing from more room.
    job = Job(
        small=[SmallSize("dear", 10, 10, 40, 1000), SmallSize("cheap", 7, 7, 40, 1)],
        large_range=SizeRange((20, 26), (20, 26)),
        max_sizes=2,
        defects=1,
        extra_material=1.0,
    )
    dear, cheap = solve(job).plan.cuttings
    assert (dear.sheet_length, dear.sheet_width) == (26, 26)
    assert (cheap.sheet_length, cheap.sheet_width) == (21, 21)


@pytest.mark.parametrize("defects", [0, 13, 999])
def test_the_adversary_in_pulp_agrees_with_the_ranking(defects):
    draw = random.Random(defects)
    choice = tuple(Production(i, i, draw.randint(1, 9), 0, draw.random()) for i in range(6))
    assert solve_adversary(choice, defects, "cbc") == worst_defects(choice, defects)


def test_division_agrees_with_one_integer_program_at_full_scale(monkeypatch):
    job = evolve(generate(6, 4, seed=1), candidates="tight", curve=[0.05])
    divided = solve(job)
    monkeypatch.setattr(threshold, "_SMALL_MODEL", 10**6)
    whole = solve(job)
    assert all(plan.proven_optimal for plan in (*divided.curve, *whole.curve))
    assert [plan.loss for plan in divided.curve] == pytest.approx([p.loss for p in whole.curve])


@pytest.mark.parametrize("stop", [{"effort": 0.0005}, {"gap": 0.05}, {"time_limit": 1e-6}])
def test_a_search_cut_short_states_a_valid_gap(stop):
    job = evolve(generate(8, 6), candidates="tight", extra_material=0.05, curve=[])
    early = solve(evolve(job, **stop))
    budget = {"extra_material": None, "material_budget": early.plan.budget}
    best = solve(evolve(job, defect_rate=None, defects=early.defects, **budget)).plan.loss
    assert early.plan.loss_bound <= best <= early.plan.loss * (1 + 1e-9)
    assert not early.proven_optimal
    assert early.plan.gap <= stop.get("gap", 1) + 1e-9
    assert early.time_limit_hit == ("time_limit" in stop)


def test_a_bound_cut_short_never_hands_a_huge_model_to_the_integer_solver(monkeypatch):
    def guarded(supplies, *arguments):
        assert len(supplies) < 1000
        return solve_dual_model(supplies, *arguments)

    monkeypatch.setattr(threshold, "solve_dual_model", guarded)
    fields = {"defect_rate": None, "defects": 90_000, "effort": 0.002, "extra_material": 0.03}
    result = solve(evolve(generate(14, 5), **fields))
    assert 0 < result.plan.gap <= 1
    assert "allows one a sheet" in str(result)


def test_the_same_job_gives_the_same_plan():
    job = evolve(generate(5, 3), extra_material=0.05, curve=[])
    assert solve(job).plan.cuttings == solve(job).plan.cuttings
