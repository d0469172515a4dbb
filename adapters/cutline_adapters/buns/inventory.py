"""The packing bench: which packs to assemble, which parts to keep, and what that is worth.

A *bench* is the number of parts at hand of each shape. Choosing its packs is a small
multidimensional knapsack problem, which is solved by depth-first enumeration. Worth is counted in
the job's costs, as what is saved compared with throwing the buns away.
"""

from typing import NamedTuple

import numpy as np

from cutline import Floats, Ints
from cutline.jit import kernel
from cutline_adapters.buns.packs import Shape, assemblies, by_size
from cutline_adapters.buns.schema import BunJob

_FIRST_WAITING = 0.99
"""The first waiting part of a shape counts for this share of its worth in a pack."""
_EACH_FURTHER = 0.98
"""Each further waiting part of that shape counts for this share of the one before."""
_LEAST_WORTH = 1e-3
"""The least worth of a waiting part, as a share of the cost of one wasted bun."""
_STEPS = 2_000
"""The most sets of packs that are tried for one bench. A 3 x 2 pack needs a few dozen."""


class Packing(NamedTuple):
    """For each bench that was tried, the best that can be done with it."""

    worth: Floats
    packs: Ints
    """The number of packs of each assembly."""
    kept: Ints
    """The number of parts kept of each shape. Parts neither packed nor kept are thrown away."""


class Inventory:
    """A job's shapes and assemblies. Shape 0 is the whole pack, which never waits."""

    def __init__(self, job: BunJob) -> None:
        costs = job.costs
        whole = Shape(job.pack.length, job.pack.width)
        self.assemblies = assemblies(job.pack)
        parts = {part for assembly in self.assemblies for part in assembly.parts}
        self.shapes = [whole, *sorted(parts, key=by_size)]
        self.capacity = job.inventory.capacity
        buns = np.array([shape.buns for shape in self.shapes])
        self.charges: Floats = costs.extra_part * (1 - buns / whole.buns)
        """Each part's share of its pack's cost. They add up alike for every assembly."""
        self.charges[1:] += costs.single * (buns[1:] == 1)
        self.worth: Floats = costs.waste * buns - self.charges
        """The worth of a part of each shape, if it ends in a pack."""
        needs = [[each.parts.count(shape) for shape in self.shapes] for each in self.assemblies]
        self.needs: Ints = np.array(needs, dtype=np.int64).reshape(-1, len(self.shapes))
        shares = _FIRST_WAITING * _EACH_FURTHER ** np.arange(self.capacity + 1)
        self._waiting = np.outer(np.maximum(self.worth, _LEAST_WORTH * costs.waste), shares)
        self._waiting[0] = self.worth[0]
        self._pack_worth = self.needs @ self.worth

    def next_worth(self, held: Ints) -> Floats:
        """The worth of one more piece of each shape, with `held` waiting."""
        return self._waiting[np.arange(len(held)), np.minimum(held, self.capacity)]

    def pack(self, benches: Ints) -> Packing:
        """Pack each row of part counts, for the most worth in packs and in parts that wait."""
        benches = benches.copy()
        whole = benches[:, 0] * self.worth[0]
        benches[:, 0] = 0
        packs = np.zeros((len(benches), len(self.needs)), np.int64)
        packing = Packing(whole, packs, np.zeros_like(benches))
        stack = np.zeros(int(benches.sum(axis=1).max()) + 1, np.int64)
        _pack(benches, self.needs, self._pack_worth, self._waiting, stack, benches[0] * 0, *packing)
        return packing


@kernel
def _pack(
    benches: Ints,
    needs: Ints,
    pack_worth: Floats,
    waiting: Floats,
    stack: Ints,
    keep: Ints,
    worth: Floats,
    packs: Ints,
    kept: Ints,
) -> None:
    """P(parts) = max(the worth of keeping them, max over a of pack_worth_a + P(parts - needs_a)).

    Depth first, taking assemblies in rising order so that each set of packs is met once.
    """
    for row in range(len(benches)):
        left = benches[row]
        best = -1.0
        packed = 0.0
        depth = 0
        assembly = 0
        for _ in range(_STEPS):
            total = packed + _keep(left, waiting, keep)
            if total > best + 1e-9:
                best = total
                for shape in range(len(left)):
                    kept[row, shape] = keep[shape]
                for other in range(len(needs)):
                    packs[row, other] = 0
                for level in range(depth):
                    packs[row, stack[level]] += 1
            while assembly < len(needs) or depth:
                if assembly == len(needs):
                    depth -= 1
                    assembly = stack[depth]
                    packed -= pack_worth[assembly]
                    for shape in range(len(left)):
                        left[shape] += needs[assembly, shape]
                else:
                    possible = pack_worth[assembly] > 0
                    for shape in range(len(left)):
                        possible &= left[shape] >= needs[assembly, shape]
                    if possible:
                        break
                assembly += 1
            if assembly == len(needs):
                break
            stack[depth] = assembly
            depth = depth + 1
            packed = packed + pack_worth[assembly]
            for shape in range(len(left)):
                left[shape] -= needs[assembly, shape]
        worth[row] += best


@kernel
def _keep(parts: Ints, waiting: Floats, keep: Ints) -> float:
    """Fill the inventory from `parts`, dearest first: write what it keeps, and return its worth."""
    total = 0.0
    for shape in range(len(keep)):
        keep[shape] = 0
    for _ in range(waiting.shape[1] - 1):
        best = 0.0
        chosen = -1
        for shape in range(len(keep)):
            if keep[shape] < parts[shape] and waiting[shape, keep[shape]] > best:
                best = waiting[shape, keep[shape]]
                chosen = shape
        if chosen < 0:
            break
        keep[chosen] += 1
        total += best
    return total
