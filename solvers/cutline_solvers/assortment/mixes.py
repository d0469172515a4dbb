"""Supplies that draw on several large sizes: the sets P of model (2)-(5), costed by (1)."""

import itertools
import math

import numpy as np

from cutline.jit import kernel

from .job import Job
from .patterns import Integers, Reals
from .productions import Production, Supply

MAX_KNAPSACKS = 500_000
MAX_KNAPSACK_CELLS = 10**9
MAX_MIXES = 5_000

_ADVICE = "list fewer sizes under `large`, lower `max_sizes`, or set `split = false`"


def mixed_supplies(job: Job, pieces: Integers, areas: Integers) -> list[Supply]:
    """For each small size and each set of up to p large sizes, its least-material supply.

    A set is left out when that supply does not use all of it, as a subset then stands for it.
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
    """`loss` has a row for each large size and a column for each small one."""
    return tuple(each._replace(loss=float(loss[each.large, each.small])) for each in supply)


def _check_tractable(job: Job, pieces: Integers) -> None:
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
    """For each set of large sizes, the sheets of each that meet `demand` with the least area.

    cost[d] = min over j of areas[j] + cost[max(0, d - yields[j])]

    If the thriftiest size yields n, some optimum has fewer than n other sheets, since any n
    of them include a group that it can replace. So it alone supplies all but a short remainder.
    """
    sheets = np.zeros(sets.shape, np.int64)
    for row in range(len(sets)):
        sizes = sets[row]
        thriftiest = 0
        most = 0
        for k in range(len(sizes)):
            most = max(most, yields[sizes[k]])
            best = sizes[thriftiest]
            if areas[sizes[k]] / yields[sizes[k]] < areas[best] / yields[best]:
                thriftiest = k
        bulk = yields[sizes[thriftiest]]
        sheets[row, thriftiest] = max(0, demand // bulk - most)
        rest = demand - sheets[row, thriftiest] * bulk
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
