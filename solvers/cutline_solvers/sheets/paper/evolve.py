"""The steady-state evolutionary algorithms EAet, EAe and EAebb.

They are from section 6 of Puchinger, Raidl and Koller (2004).
"""

import heapq
from typing import NamedTuple

import numpy as np

from cutline.errors import InputError
from cutline.jit import kernel
from cutline.stopping import Budget

from ..encoding.docks import Ints, State, copy_state
from ..encoding.first_fit import Genes, drop_placed, element_genes, first_fit_stripe, type_genes
from ..encoding.layout import OPENS, SHAPE, SHEET, Found, Instance, empty_layout, replay
from ..settings import MUTATIONS, Evolution
from .branch import Tree, branch, make_tree, pattern_waste
from .operators import (
    block_exchange,
    grouping_mutation,
    order_crossover,
    random_below,
    reciprocal_exchange,
    seed_thread,
)

_SUBPROBLEMS = 2000
"""Branching inside the decoder runs for many stripes a second, so it stops at this many."""
_MEAN_MUTATIONS = 2.0
"""A child gets a number of mutations that has a Poisson distribution with this mean."""
MAX_GENES = 40_000_000
"""All chromosomes together may have this many genes."""
MAX_POPULATION = 100_000
"""The population may have this many chromosomes."""


class _Breeding(NamedTuple):
    grouped: bool
    mutations: Ints
    write_back: float
    branching: float


@kernel
def decode(
    instance: Instance,
    genes: Genes,
    start: State,
    order: Ints,
    branching: float,
    tree: Tree,
    layout: Ints,
) -> int:
    """Write the layout that `order` stands for, and return the length that it uses.

    With probability `branching`, branch and bound looks for a better stripe than first fit's,
    from the same first shape.
    """
    state = start.copy()
    left = genes.pieces.copy()
    live = order.copy()
    size = len(live)
    written = 0
    room = 0
    sheets = 0
    while written < len(layout):
        rows = layout[written:]
        branches = np.random.random() < branching
        state_before, left_before = (state.copy(), left.copy()) if branches else (state, left)
        count, length = first_fit_stripe(
            instance, genes, live[:size], left, state, room, True, rows
        )
        opens = rows[0, OPENS]
        if opens == SHEET:
            sheets = sheets + 1
            room = instance.sheet_length
        if branches:
            better = rows.copy()
            waste = pattern_waste(instance, rows[:count], length)
            found, along = branch(
                instance, state_before, room, False, rows[0, SHAPE], waste, tree, better
            )
            if found:
                count = found
                length = along
                left = left_before
                for row in range(count):
                    rows[row, SHAPE] = better[row, SHAPE]
                    rows[row, OPENS] = better[row, OPENS]
                    for gene in live[:size]:
                        if genes.shape[gene] == rows[row, SHAPE] and left[genes.counter[gene]]:
                            left[genes.counter[gene]] -= 1
                            break
                rows[0, OPENS] = opens
                copy_state(state_before, state)
                replay(instance, rows[:count], state)
        written = written + count
        room = room - length
        size = drop_placed(live, size, genes.counter, left)
    return sheets * instance.sheet_length - room


@kernel
def write_back(genes: Genes, layout: Ints, order: Ints) -> None:
    """Put element genes into the order of `layout`. Their unused twins follow, as they stood."""
    before = order.copy()
    left = genes.pieces.copy()
    used = np.zeros(len(order), np.int64)
    next_gene = np.zeros(len(order), np.int64)
    for gene in range(len(order) - 1, -1, -1):
        next_gene[genes.shape[gene]] = gene
    for row in range(len(layout)):
        gene = next_gene[layout[row, SHAPE]]
        while not left[genes.counter[gene]]:
            gene += 1
        order[row] = gene
        next_gene[layout[row, SHAPE]] = gene
        used[gene] = 1
        left[genes.counter[gene]] = 0
    at = len(layout)
    for gene in before:
        if not used[gene]:
            order[at] = gene
            at += 1


@kernel
def _tournament(used_lengths: Ints) -> int:
    one = random_below(len(used_lengths))
    other = random_below(len(used_lengths))
    return one if used_lengths[one] <= used_lengths[other] else other


@kernel
def _breed(orders: Ints, used_lengths: Ints, shape: Ints, breeding: _Breeding, child: Ints) -> None:
    first = orders[_tournament(used_lengths)]
    second = orders[_tournament(used_lengths)]
    order_crossover(first, second, shape, breeding.grouped, child)
    for _ in range(np.random.poisson(_MEAN_MUTATIONS) if len(breeding.mutations) else 0):
        mutation = breeding.mutations[random_below(len(breeding.mutations))]
        if mutation == 0:
            reciprocal_exchange(child)
        elif mutation == 1:
            block_exchange(child)
        else:
            grouping_mutation(child, shape)


def evolve(
    instance: Instance, start: State, budget: Budget, seed: int, settings: Evolution, by_type: bool
) -> Found:
    """Evolve orders of element types (`by_type`) or of single elements.

    A run ends after `patience` children without a better plan. While a time limit leaves time,
    another run starts from a new population.
    """
    genes = type_genes(instance, start) if by_type else element_genes(instance, start)
    if settings.population > (most := min(MAX_GENES // len(genes.shape), MAX_POPULATION)):
        raise InputError(
            f"evolution.population is {settings.population:,} and the limit for this job is "
            f"{most:,}; lower it"
        )
    breeding = _Breeding(
        settings.crossover == "gox",
        np.array([MUTATIONS.index(name) for name in settings.mutations or ()], np.int64),
        settings.write_back or 0.0,
        settings.branching or 0.0,
    )
    random = np.random.default_rng(seed)
    seed_thread(int(random.integers(2**32)))
    tree = make_tree(_SUBPROBLEMS)
    layout = empty_layout(instance, start)
    orders = np.empty((settings.population, len(genes.shape)), np.int64)
    used_lengths = np.empty(settings.population, np.int64)
    best = layout
    best_length = -1

    def evaluate(order: Ints) -> int:
        nonlocal best, best_length
        used_length = decode(instance, genes, start, order, breeding.branching, tree, layout)
        if best_length < 0 or used_length < best_length:
            best = layout.copy()
            best_length = used_length
        if random.random() < breeding.write_back:
            write_back(genes, layout, order)
        return used_length

    while True:
        for member in range(settings.population):
            orders[member] = random.permutation(len(genes.shape))
            used_lengths[member] = evaluate(orders[member])
            if budget.spent():
                return Found(best)
        members = {hash(order.tobytes()) for order in orders}
        worst_first = sorted(
            (-used_length, member) for member, used_length in enumerate(used_lengths.tolist())
        )
        child = orders[0].copy()
        run_best = int(used_lengths.min())
        since_improved = 0
        while since_improved < settings.patience:
            if budget.spent():
                return Found(best)
            budget.share_done = since_improved / settings.patience
            _breed(orders, used_lengths, genes.shape, breeding, child)
            used_length = evaluate(child)
            since_improved = 0 if used_length < run_best else since_improved + 1
            run_best = min(run_best, used_length)
            if (key := hash(child.tobytes())) not in members:
                worst = worst_first[0][1]
                heapq.heapreplace(worst_first, (-used_length, worst))
                members.discard(hash(orders[worst].tobytes()))
                members.add(key)
                orders[worst] = child
                used_lengths[worst] = used_length
        if budget.time_limit is None:
            return Found(best)
