"""`genetic`: the genetic algorithm of the thesis, section 4.2.2.

A chromosome is a sequence of moves, long enough for any window. Its valid length is the number
of them that fit, and crossover and mutation act only within that.

Fitness is the value of the products less the scrap. The thesis runs for 3 s, and gives no rates and
no way to pick parents. We count generations so that runs repeat, and pick parents by tournaments of
two.
"""

import time
from typing import NamedTuple

import attrs
import numpy as np
from attrs import field, frozen

from cutline.engine.arrays import ORIGIN
from cutline.engine.plan import Plan
from cutline.engine.window import Window
from cutline.errors import InputError
from cutline.jit import kernel
from cutline.model import Floats, Ints, Problem
from cutline.model.schema import non_negative, positive
from cutline.planners.base import Planner, only_fixed_lengths
from cutline.planners.clock import stop_time
from cutline.planners.sequences import (
    CBF,
    IMPATIENCE,
    NOWHERE,
    Course,
    Walk,
    advance,
    value_less_scrap,
)

_LARGEST_POPULATION = 10_000
"""The largest population that is accepted."""
_GENES_BETWEEN_CHECKS = 50_000
"""The clock is read after about this many genes."""
_MOST_GENES = 2_000_000
"""The limit on the genes of a whole population, which bounds its memory."""
CONTESTANTS = 0
"""Among the random numbers for a pair of children, the first of two for each parent."""
CROSSES = 4
"""The number that decides whether the parents are crossed."""
POINT = 5
"""The number that decides where they are crossed."""
MUTATES = 6
"""The first of two numbers that decide whether each child mutates."""
SPOT = 8
"""The first of two numbers that decide which gene mutates."""
NEW_GENE = 10
"""The first of two numbers that decide what that gene becomes."""
DRAWS = 12
"""The count of random numbers for a pair of children."""


class Population(NamedTuple):
    """The chromosomes, one to a row, with the valid length and the fitness of each."""

    genes: Ints
    valid: Ints
    fitness: Floats


class _FitnessTerms(NamedTuple):
    """What decides a chromosome's fitness, besides the course."""

    knives: int
    wanted: Ints
    cell_cost: float


class Rates(NamedTuple):
    elites: int
    crossover: float
    mutation: float


@frozen
class Genetic(Planner):
    """A genetic algorithm over sequences of configurations and cuts behind a fault (4.2.2).

    Attributes:
        population: The number of chromosomes.
        elites: The fittest, which pass to the next generation unchanged.
        generations: The number of generations in each decision.
        time_limit: The most seconds for a decision. The search also stops in time for the deadline.
        crossover: The chance that two parents are crossed, not copied.
        mutation: The chance that one of a child's valid genes is drawn anew.
        cbf_share: The chance that a gene, when drawn, is a cut behind a fault.
        scrap_weight: The cost of scrap, as a share of the price of the same area of the dearest
            product.
    """

    population: int = field(default=20, validator=positive)
    elites: int = field(default=2, validator=non_negative)
    generations: int = field(default=500, validator=positive)
    time_limit: float | None = field(default=None, validator=positive)
    crossover: float = 0.9
    mutation: float = 0.8
    cbf_share: float = 0.25
    scrap_weight: float = field(default=1.0, validator=non_negative)

    def __attrs_post_init__(self) -> None:
        if not self.elites < self.population <= _LARGEST_POPULATION:
            raise InputError(
                f"population must be above the {self.elites} elites and at most "
                f"{_LARGEST_POPULATION:,}, not {self.population}"
            )
        for name in ("crossover", "mutation", "cbf_share"):
            if not 0 <= (chance := getattr(self, name)) <= 1:
                raise InputError(f"{name} must be from 0 to 1, not {chance}")

    def refusal(self, problem: Problem) -> str | None:
        return only_fixed_lengths(problem)

    def plan(self, window: Window) -> Plan:
        stop_at = stop_time(window, self.time_limit)
        random = window.random()
        prices, cell_cost = value_less_scrap(window, self.scrap_weight)
        walk = Walk(window, prices)
        course = walk.course
        terms = _FitnessTerms(walk.knives, window.wanted, cell_cost)
        rates = Rates(self.elites, float(self.crossover), float(self.mutation))

        needed = _most_moves(course)
        size = min(needed, _MOST_GENES // self.population)
        genes = self._genes(course, random.random((self.population, size)))
        population = Population(genes, np.zeros(len(genes), np.int64), np.zeros(len(genes)))
        _evaluate(course, terms, population, 0)
        pairs = (self.population - self.elites + 1) // 2
        batch = max(1, _GENES_BETWEEN_CHECKS // genes.size)
        left = self.generations
        while left and time.monotonic() < stop_at:
            draws = random.random((min(batch, left), pairs, DRAWS))
            mutants = self._genes(course, draws[..., NEW_GENE:])
            _evolve(course, terms, rates, population, draws, mutants)
            left -= len(draws)

        fittest = int(population.fitness.argmax())
        walk.take(genes[fittest, : population.valid[fittest]].tolist())
        if not walk.steps:
            walk.take([CBF])
        # Where the chromosome ran out before the stock, the rest is for the next decision.
        ran_out = size < needed and len(walk.steps) == size
        return Plan(walk.steps if ran_out else walk.finished(), time_limited=left > 0)

    def warm_up(self, window: Window) -> None:
        attrs.evolve(self, population=2, elites=0, generations=1, time_limit=1e9).plan(window)

    def _genes(self, course: Course, draws: Floats) -> Ints:
        """A move for each uniform random number."""
        count = len(course.lengths)
        scaled = (draws - self.cbf_share) * (count / (1 - self.cbf_share or 1))
        return np.clip(np.floor(scaled), CBF, count - 1).astype(np.int64)


def _most_moves(course: Course) -> int:
    behind_faults = min(len(course.faults), course.length // course.min_cut) + 1
    return behind_faults + course.length // int(course.lengths.min(initial=course.length))


@kernel
def _evaluate(course: Course, terms: _FitnessTerms, population: Population, first: int) -> None:
    """Work out the valid length and the fitness of the rows from `first` on."""
    genes, valid, fitness = population
    left = terms.wanted.copy()
    pieces = np.empty(course.most_slots, np.int64)
    for row in range(first, len(genes)):
        for product in range(len(left)):
            left[product] = terms.wanted[product]
        x = ORIGIN
        knives = terms.knives
        worth = 0.0
        count = 0
        while count < genes.shape[1]:
            end, knives, gain, _ = advance(course, genes[row, count], x, knives, left, pieces)
            if end == NOWHERE:
                break
            worth += gain * (1 - IMPATIENCE * x / course.length)
            x = end
            count += 1
        used = course.length if course.closed else min(x, course.length)
        valid[row] = count
        fitness[row] = worth - terms.cell_cost * used if count else -np.inf


@kernel
def _evolve(
    course: Course,
    terms: _FitnessTerms,
    rates: Rates,
    population: Population,
    draws: Floats,
    mutants: Ints,
) -> None:
    """One generation for each block of `draws`, in place."""
    for generation in range(len(draws)):
        breed(rates, population, draws[generation], mutants[generation])
        _evaluate(course, terms, population, rates.elites)


@kernel
def breed(rates: Rates, population: Population, draws: Floats, mutants: Ints) -> None:
    """Keep the elites, and replace the others by children of tournament winners.

    Parents i and j cross after gene R, 1 <= R <= min(valid_i, valid_j). The gene that mutates is
    among those that are valid in the parent that gave the child its head.
    """
    genes, valid, fitness = population
    old_genes = genes.copy()
    old_valid = valid.copy()
    old_fitness = fitness.copy()
    count, size = genes.shape
    waiting = fitness.copy()
    for row in range(rates.elites):
        elite = 0
        for other in range(count):
            if waiting[other] > waiting[elite]:
                elite = other
        valid[row] = old_valid[elite]
        fitness[row] = old_fitness[elite]
        waiting[elite] = -np.inf
        for gene in range(size):
            genes[row, gene] = old_genes[elite, gene]
    for row in range(rates.elites, count):
        pair, twin = divmod(row - rates.elites, 2)
        head = _parent(old_fitness, draws[pair], twin)
        tail = _parent(old_fitness, draws[pair], 1 - twin)
        point = size
        if draws[pair, CROSSES] < rates.crossover:
            point = 1 + int(draws[pair, POINT] * min(old_valid[head], old_valid[tail]))
        for gene in range(size):
            genes[row, gene] = old_genes[head if gene < point else tail, gene]
        if draws[pair, MUTATES + twin] < rates.mutation:
            genes[row, int(draws[pair, SPOT + twin] * old_valid[head])] = mutants[pair, twin]


@kernel
def _parent(fitness: Floats, draws: Floats, which: int) -> int:
    """The fitter of the two rows that a pair's `draws` pick for its first or second parent."""
    first = draws[CONTESTANTS + 2 * which]
    second = draws[CONTESTANTS + 2 * which + 1]
    one = int(first * len(fitness))
    other = int(second * len(fitness))
    return one if fitness[one] >= fitness[other] else other
