"""Mixes, which are supplies that cut one small size from several large sizes.

They are the sets P of the paper's model (2)-(5). Each set of up to p large sizes meets a demand in
the one way that needs the least material, which is the covering knapsack (1).
"""

import itertools
import math

import numpy as np

from cutline.jit import kernel

from .job import Job
from .patterns import Integers, Reals
from .productions import Production, Supply

MAX_KNAPSACKS = 500_000
"""A job may need at most this many knapsacks: one for each small size and set of large sizes."""
MAX_KNAPSACK_CELLS = 10**9
"""The tables of all those knapsacks may have at most this many cells."""
MAX_MIXES = 5_000
"""At most this many mixes may go into the integer program."""

_ADVICE = "list fewer sizes under `large`, lower `max_sizes`, or set `split = false`"


def mixed_supplies(job: Job, pieces: Integers, areas: Integers) -> list[Supply]:
    """List the supply of least material for each small size and each set of up to p large sizes.

    A set is left out if that supply does not use all of it, because a subset gives the same supply.
    The losses are left at zero; see `with_losses`.
    """
    _check_tractable(job, pieces)
    supplies: list[Supply] = []
    for small, size in enumerate(job.small):
        yields = np.ascontiguousarray(pieces[:, small])
        fitting = np.flatnonzero(yields).tolist()
        for count in range(1, min(job.max_sizes, len(fitting)) + 1):
            sets = np.array(list(itertools.combinations(fitting, count)), np.int64)
            sheets = _knapsacks(sets, yields, areas, size.demand)
            whole = sheets.all(axis=1)
            supplies += [
                tuple(
                    Production(small, large, used, used * int(areas[large]), 0.0)
                    for large, used in zip(*mix, strict=True)
                )
                for mix in zip(sets[whole].tolist(), sheets[whole].tolist(), strict=True)
            ]
            if len(supplies) > MAX_MIXES:
                raise job.error(f"split: there are over {MAX_MIXES:,} useful mixes; {_ADVICE}")
    return supplies


def with_losses(supply: Supply, loss: Reals) -> Supply:
    """Give `supply` with its losses filled in from `loss[large, small]`."""
    return tuple(each._replace(loss=float(loss[each.large, each.small])) for each in supply)


def _check_tractable(job: Job, pieces: Integers) -> None:
    """Raise `InputError` if the knapsacks would take too long or too much memory."""
    knapsacks = cells = 0
    for size, yields in zip(job.small, pieces.T, strict=True):
        fitting = int(np.count_nonzero(yields))
        most = int(yields.max())
        sets = sum(
            math.comb(fitting, count + 1) for count in range(min(job.max_sizes, fitting, 20))
        )
        knapsacks += sets
        # The floor on `sets` caps the memory of a single long knapsack too.
        cells += max(sets, 100) * min(size.demand, most * (most + 1))
    if knapsacks > MAX_KNAPSACKS or cells > MAX_KNAPSACK_CELLS:
        raise job.error(
            f"split: {len(pieces):,} large sizes need {knapsacks:.3g} knapsacks of {cells:.3g} "
            f"cells in all, and the limits are {MAX_KNAPSACKS:,} and {MAX_KNAPSACK_CELLS:.0e}; "
            + _ADVICE
        )


@kernel
def _knapsacks(sets: Integers, yields: Integers, areas: Integers, demand: int) -> Integers:
    """For each set of large sizes, find the sheets of each that meet `demand` with the least area.

        cost[d] = min over j of areas[j] + cost[max(0, d - yields[j])]

    Let the size with the least area per piece yield n pieces. Some optimum has fewer than n sheets
    of other sizes, since any n of them include a group that this size can replace. So this size
    supplies the bulk of the demand, and the recursion is needed only for a short remainder.
    """
    sheets = np.zeros(sets.shape, np.int64)
    for row in range(len(sets)):
        sizes = sets[row]
        most_efficient = 0
        most = 0
        for k in range(len(sizes)):
            most = max(most, yields[sizes[k]])
            best = sizes[most_efficient]
            if areas[sizes[k]] / yields[sizes[k]] < areas[best] / yields[best]:
                most_efficient = k
        bulk = yields[sizes[most_efficient]]
        sheets[row, most_efficient] = max(0, demand // bulk - most)
        rest = demand - sheets[row, most_efficient] * bulk
        cost = np.zeros(rest + 1, np.int64)
        last = np.zeros(rest + 1, np.int64)
        for wanted in range(1, rest + 1):
            for k in range(len(sizes)):
                total = areas[sizes[k]] + cost[max(0, wanted - yields[sizes[k]])]
                if k == 0 or total < cost[wanted]:
                    cost[wanted] = total
                    last[wanted] = k
        while rest > 0:
            sheets[row, last[rest]] += 1
            rest -= yields[sizes[last[rest]]]
    return sheets
