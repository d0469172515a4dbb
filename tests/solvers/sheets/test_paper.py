"""The paper's methods against cases worked out from its text."""

import attrs
import numpy as np
import pytest

from cutline_solvers.sheets import Evolution, Job, Order, Sheet, Wagons, solve
from cutline_solvers.sheets.encoding.first_fit import element_genes
from cutline_solvers.sheets.encoding.layout import SHAPE, empty_layout, measure_length
from cutline_solvers.sheets.encoding.problem import on_one_size, prepare
from cutline_solvers.sheets.paper import operators
from cutline_solvers.sheets.paper.branch import make_tree
from cutline_solvers.sheets.paper.evolve import decode, write_back
from tests.solvers.sheets.brute_force import least_objective
from tests.solvers.sheets.jobs import glass_job, tiny_job


def fixed(name, length, width, quantity=1, group=""):
    return Order(name, length, width, quantity, group, may_rotate=False)


def places(result):
    return [(piece.order, piece.sheet, piece.x, piece.y) for piece in result.pieces]


def test_first_fit_takes_the_longest_piece_and_stacks_the_rest():
    job = Job(Sheet(10, 10), [fixed("c", 3, 4, 3), fixed("a", 7, 6), fixed("b", 5, 5)])
    result = solve(job, "FFFWS")
    assert places(result) == [
        ("a", 1, 0, 0),
        ("c", 1, 0, 6),
        ("c", 1, 3, 6),
        ("c", 1, 7, 0),
        ("b", 2, 0, 0),
    ]
    assert (result.objective, result.remnant) == (1.5, (5, 10))
    assert result.continuous_lower_bound == pytest.approx(1.03)


def test_first_fit_passes_over_a_piece_with_no_dock():
    orders = [fixed("a", 6, 5, 1, "A"), fixed("b", 5, 5, 1, "B"), fixed("c", 4, 5, 1, "A")]
    job = Job(Sheet(20, 10, 1), orders, Wagons(2, 5, docks=1))
    assert [piece.order for piece in solve(job, "fffws").pieces] == ["a", "c", "b"]
    free = attrs.evolve(job, wagons=None)
    assert [piece.order for piece in solve(free, "fffws").pieces] == ["a", "b", "c"]


@pytest.mark.parametrize("method", ["bb-1", "bb-2"])
def test_branching_finds_the_full_stripe_that_first_fit_misses(method):
    job = Job(Sheet(10, 10), [fixed("a", 10, 4, 2), fixed("b", 10, 3, 4)])
    assert solve(job, "fffws").objective == 3
    assert solve(job, method).objective == 2


def test_bb1_puts_its_stripes_on_sheets_longest_first():
    job = Job(Sheet(10, 10), [fixed("a", 4, 10, 1), fixed("b", 3, 10, 1), fixed("c", 6, 9, 2)])
    assert [(p.order, p.sheet) for p in solve(job, "bb-1").pieces] == [
        ("c", 1),
        ("a", 1),
        ("c", 2),
        ("b", 2),
    ]


@pytest.mark.parametrize("method", ["eaet", "eae", "eaebb"])
def test_evolution_beats_its_random_start_and_repeats_itself(method):
    def run(patience):
        evolution = Evolution(population=30, patience=patience)
        return solve(attrs.evolve(glass_job(40, 2, 5), evolution=evolution), method)

    result = run(600)
    assert result.objective < run(1).objective
    assert result.pieces == run(600).pieces


def test_evolution_comes_close_to_brute_force():
    ratios = []
    for seed in range(15):
        job = attrs.evolve(tiny_job(seed, 5), evolution=Evolution(population=20, patience=100))
        ratios.append(solve(job, "eae").objective / least_objective(job))
    assert min(ratios) == pytest.approx(1)
    assert np.mean(ratios) < 1.08


def test_write_back_puts_the_genes_into_production_order():
    problem = prepare(glass_job(30, 3, 4), "", fill_to_top=True)
    _, instance, start, _ = on_one_size(problem, problem.frames[0])
    genes, layout = element_genes(instance, start), empty_layout(instance, start)
    order = np.random.default_rng(0).permutation(60)
    assert decode(instance, genes, start, order, 0.0, make_tree(1), layout) == measure_length(
        instance, layout
    )
    write_back(genes, layout, order)
    assert sorted(order) == list(range(60))
    assert genes.shape[order[:30]].tolist() == layout[:, SHAPE].tolist()
    assert sorted(genes.counter[order[:30]]) == list(range(30))


def crossovers(first, second, points):
    """Every child that order crossover can have with these crossover points."""
    for begin in points:
        for end in (point for point in points if point >= begin):
            rest = [gene for gene in second if gene not in first[begin:end]]
            yield (*rest[:begin], *first[begin:end], *rest[begin:])


@pytest.mark.parametrize(("grouped", "points"), [(False, range(7)), (True, [0, 3, 4, 6])])
def test_crossover_has_exactly_the_children_of_its_definition(grouped, points):
    first, second = [0, 1, 2, 3, 4, 5], [5, 2, 4, 1, 3, 0]
    shape, child, children = np.array([0, 0, 0, 1, 2, 2]), np.zeros(6, np.int64), set()
    operators.seed_thread(0)
    for _ in range(1000):
        operators.order_crossover(np.array(first), np.array(second), shape, grouped, child)
        children.add(tuple(child))
    assert children == set(crossovers(first, second, points))


def mutants(mutate, *arguments):
    operators.seed_thread(0)
    for _ in range(300):
        order = np.arange(16)
        mutate(order, *arguments)
        assert sorted(order) == list(range(16))
        yield order


def test_exchanges_move_two_genes_or_two_blocks():
    def moved(mutate):
        return {int((order != np.arange(16)).sum()) for order in mutants(mutate)}

    assert moved(operators.reciprocal_exchange) == {0, 2}
    assert moved(operators.block_exchange) == set(range(4, 17, 2))


def test_grouping_mutation_can_gather_a_whole_shape():
    shape = np.arange(16) % 4
    assert any(
        np.ptp(np.flatnonzero(shape[order] == 0)) == 3
        for order in mutants(operators.grouping_mutation, shape)
    )
