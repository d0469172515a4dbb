"""A quick part of the benchmark of wide families."""

import pytest

from tests.benchmarks.bench_wide import BEHIND, shares
from tests.benchmarks.wide import FAMILIES, draw

LEAST = {
    "float-glass": 0.97,
    "paper": 0.97,
    "lumber": 0.97,
    "blinds": 0.75,
    "buns": 0.97,
    "bar": 0.97,
}
"""The share of the bound that a job must reach. The bound for blinds takes no account of flaws."""


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("family", FAMILIES)
def test_the_planners_come_near_the_bound_and_keep_up_with_greedy(family, seed, tmp_path):
    found = shares(draw(family, seed), tmp_path)
    for planner in ("default", "exact"):
        assert max(LEAST[family], found["greedy"] - BEHIND) <= found[planner] <= 1 + 1e-9


@pytest.mark.parametrize("family", FAMILIES)
def test_the_seed_alone_settles_a_job(family):
    assert draw(family, 1).traits == draw(family, 1).traits
    assert len({draw(family, seed).traits for seed in range(10)}) > 1
