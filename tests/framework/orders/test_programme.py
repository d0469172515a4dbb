"""The columns and the linear programme, against models that share no code with them."""

import functools
import itertools
import math

import attrs
import numpy as np
import pytest
from ortools.linear_solver import pywraplp

import cutline
from cutline.engine.catalogue import Catalogue
from cutline.engine.hindsight import KnownStock
from cutline.orders.demand import Demand
from cutline.orders.programme import Programme
from cutline.orders.sample import Sample
from cutline.orders.scenarios import Scenario, scenarios_for
from cutline.orders.settings import OrderSettings
from cutline.orders.stages import by_due_points
from cutline.orders.yields import SampledYields
from tests.framework.bills.bill_cases import problem_of, stocks_of
from tests.support import glass_data, glass_job


@attrs.frozen
class Watching(cutline.Pricing):
    scenes: list = attrs.field(factory=list)

    def quote(self, scene, memory):
        self.scenes.append(scene)
        return cutline.Quote(scene.worth)


def scenes_of(job):
    watching = Watching()
    cutline.run(attrs.evolve(job, pricing=watching))
    return watching.scenes


@pytest.mark.parametrize("seed", range(3))
def test_the_coarse_grid_comes_within_two_hundredths_of_the_optimum(seed):
    job = glass_job(300_000, seed=seed)
    problem, [stock] = job.problem, job.stocks()
    catalogue = Catalogue(problem.configurations, len(problem.grades))
    prices = np.random.default_rng(seed).uniform(0.8, 1.2, 3)
    areas = [product.area for product in problem.products]
    best = KnownStock(catalogue, problem.rules, stock).best_worth(prices * areas)
    whole = np.array([stock.length])
    sample = Sample(stock.defects, whole, whole, stock.length)
    [shares] = SampledYields(problem, catalogue, sample, coarse=True).overall(prices[np.newaxis])
    assert shares @ prices * stock.length * problem.width == pytest.approx(best, rel=0.02)


def fewest_boards(parts, board):
    """The linear programme of Gilmore and Gomory, with every pattern listed."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    counts = itertools.product(*(range(board // length + 1) for length, _ in parts))
    patterns = [each for each in counts if np.dot(each, [length for length, _ in parts]) <= board]
    uses = [solver.NumVar(0, math.inf, "") for _ in patterns]
    for index, (_, quantity) in enumerate(parts):
        solver.Add(sum(p[index] * use for p, use in zip(patterns, uses, strict=True)) >= quantity)
    solver.Minimize(sum(uses))
    assert solver.Solve() == solver.OPTIMAL
    return solver.Objective().Value()


@pytest.mark.parametrize("seed", range(10))
def test_on_flawless_boards_column_generation_reaches_the_programme_over_all_patterns(seed):
    random = np.random.default_rng(seed)
    parts = [(int(random.integers(15, 60)), int(random.integers(10, 30))) for _ in range(4)]
    job = cutline.make_job(problem_of(parts), stocks_of([100] * 130), pricing="value")
    scene = scenes_of(job)[0]
    demand = Demand.of(scene, shortage_cost=100)
    yields = SampledYields(scene.problem, scene.catalogue, Sample.of(scene, 2), coarse=False)
    stages = by_due_points(attrs.evolve(demand, deadlines=np.full(4, np.inf)), np.ones(4))
    programme = Programme(stages, demand, yields, idle_worth=1.0)
    programme.assume(Scenario(1.0, np.ones(4), 0.0))
    programme.generate(np.array([0]), np.ones((1, 4)))
    solution = programme.solve()
    while programme.generate(np.array([0]), solution.prices, solution.prices):
        solution = programme.solve()
    assert solution.lengths.sum() == pytest.approx(fewest_boards(parts, 100), rel=1e-4)


def test_uneven_stock_makes_the_bad_future_worse():
    def bad_factor(patterns):
        data = glass_data(500_000, targets={"A": 2000, "B": 900})
        data["generate"]["patterns"] = patterns
        scene = scenes_of(cutline.load_job(data, planner="exact"))[200]
        demand = Demand.of(scene, 20)
        yields = SampledYields(scene.problem, scene.catalogue, Sample.of(scene, 24), coarse=True)
        futures = scenarios_for(demand, yields, OrderSettings(), stackers=False)
        assert sum(each.probability for each in futures) == pytest.approx(1)
        return futures.bad.factors[1] / futures.expected.factors[1]

    assert 1 < bad_factor([]) < bad_factor(["clusters", "drift"])


def test_a_sample_survives_being_saved():
    scene = scenes_of(glass_job(60_000, planner="exact"))[-1]
    sample = Sample.of(scene, 12)
    again = Sample.restore(sample.save())
    assert len(sample.defects) > 100
    assert (again.defects == sample.defects).all()
    assert again.save() == sample.save()


@pytest.mark.parametrize(
    "setting", [{"effort": 0}, {"caution": -1}, {"least_yield": 2}, {"reserves": 1}]
)
@pytest.mark.parametrize("rule", ["shadow", "bill"])
def test_a_bad_setting_is_refused_by_name(rule, setting):
    data = glass_data(targets={"A": 5}) | {"pricing": {rule: setting}}
    with pytest.raises(cutline.InputError, match=next(iter(setting))):
        cutline.load_job(data, pricing=rule)


def most_with_knives(widths, worths, flaws, length, knives):
    """By brute force: each piece takes one knife, and each run of pieces one more."""

    @functools.cache
    def best(x, left, abuts):
        if x >= length:
            return 0.0
        cost = 1 if abuts else 2
        placed = [
            worth + best(x + width, left - cost, True)
            for width, worth in zip(widths, worths, strict=True)
            if left >= cost and x + width <= length and not any(x <= f < x + width for f in flaws)
        ]
        return max([best(x + 1, left, False), *placed])

    return best(0, knives, False)


@pytest.mark.parametrize("seed", range(12))
def test_a_sampled_roll_yields_the_optimum_for_its_knives(seed):
    random = np.random.default_rng(seed)
    widths = random.integers(4, 30, 4).tolist()
    knives = int(random.integers(2, 8))
    flaws = [sorted(random.integers(100, size=3).tolist()) for _ in range(3)]
    problem = problem_of([(width, 500) for width in widths], max_cuts=knives)
    catalogue = Catalogue(problem.configurations, len(problem.grades))
    # As in every sample of whole stocks, a defect across the width divides the rolls.
    strip = [101 * roll + x for roll, own in enumerate(flaws) for x in (*own, 100)]
    defects = cutline.defect_array([cutline.Defect(x, 0) for x in strip])
    sample = Sample(defects, 101 * np.arange(1, 4), np.full(3, 100), 300)
    prices = random.uniform(0.7, 1.3, 4)
    [shares] = SampledYields(problem, catalogue, sample, coarse=False).by_block(prices[np.newaxis])
    best = [most_with_knives(widths, prices * widths, own, 100, knives) for own in flaws]
    assert 100 * shares @ prices == pytest.approx(best)
