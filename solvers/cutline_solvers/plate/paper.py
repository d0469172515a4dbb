"""The heuristic branch and bound of Neidlein, Vianna, Arenales and Wäscher (2008).

Cuts lie in the paper's discretisation sets. A sub-plate's upper bound comes from its area. Its
lower bound comes from homogeneous patterns, which are grids of one item, on the best of 14
partitions around the defect. Every cut is valued by the lower bounds of its two parts, and is
searched further only if it is promising by `alpha` and `beta`. Hill climbing keeps the best `depth`
cuts, and starts again from the sub-plates that they make.

The paper treats one defect. Where a sub-plate holds several, the lower bound keeps clear of the box
around them all, and the upper bound takes off the largest.
"""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from cutline.jit import kernel
from cutline.stopping import MEMORY_LIMIT, Budget

from .problem import Ints, Pattern, Placement, Problem, Rectangle
from .settings import PaperMethod
from .subplates import halves

_BYTES_PER_NODE = 400
"""One entry of the memo is counted as this much against the memory limit."""
_ROUNDING = 1 + 1e-11
"""A bound is multiplied by this before it is rounded down, to cover floating-point error."""
_STEPS_PER_NODE = 100
"""Each node counts as this many steps, besides those for its cuts."""


def _partitions() -> Ints:
    """List the 14 ways to take four sound regions off around a defect (the paper's Figure 7).

    The sides are left, bottom, right and top. A region is shortened at its lower end (1) or its
    upper end (2) if the neighbouring side there came off first.
    """
    found = {
        tuple(
            (turn[1 - side % 2] < turn[side]) + 2 * (turn[3 - side % 2] < turn[side])
            for side in range(4)
        )
        for turn in itertools.permutations(range(4))
    }
    return np.array(sorted(found), np.int64)


PARTITIONS = _partitions()


@kernel
def _defect_box(defects: Ints, r: Rectangle) -> tuple[Rectangle, int]:
    """Give the box around the defects in `r`, and the largest one's area, or -1 for none."""
    x0 = r[2]
    y0 = r[3]
    x1 = r[0]
    y1 = r[1]
    largest = -1
    for d in range(len(defects)):
        left = defects[d, 0]
        bottom = defects[d, 1]
        right = defects[d, 2]
        top = defects[d, 3]
        if r[0] < right and left < r[2] and r[1] < top and bottom < r[3]:
            right = min(right, r[2])
            top = min(top, r[3])
            left = max(min(left, right), r[0])
            bottom = max(min(bottom, top), r[1])
            x0 = min(x0, left)
            y0 = min(y0, bottom)
            x1 = max(x1, right)
            y1 = max(y1, top)
            largest = max(largest, (right - left) * (top - bottom))
    return (x0, y0, x1, y1), largest


@kernel
def _region(r: Rectangle, box: Rectangle, side: int, shortened: int) -> Rectangle:
    """Give one of the 16 sound regions of the paper's Table 2."""
    across = 1 - side % 2
    low = box[across] if shortened & 1 else r[across]
    high = box[across + 2] if shortened & 2 else r[across + 2]
    start, stop = (r[side], box[side]) if side < 2 else (box[side], r[side])
    return (start, low, stop, high) if across else (low, start, high, stop)


@kernel
def _homogeneous(sizes: Ints, values: Ints, r: Rectangle) -> int:
    """Give the value of the best grid of one item in `r` (equation 9).

    max over i of v_i * floor(L / l_i) * floor(W / w_i)
    """
    best = 0
    for i in range(len(values)):
        best = max(
            best, values[i] * ((r[2] - r[0]) // sizes[i, 0]) * ((r[3] - r[1]) // sizes[i, 1])
        )
    return best


@kernel
def _bounds(problem: Problem, r: Rectangle, regions: Ints) -> tuple[int, int, int]:
    """Give the homogeneous bound, the area bound (equation 10) and the best partition, or -1."""
    sizes = problem.sizes
    values = problem.values
    length = r[2] - r[0]
    width = r[3] - r[1]
    box, lost = _defect_box(problem.defects, r)
    density = 0.0
    for i in range(len(values)):
        if sizes[i, 0] <= length and sizes[i, 1] <= width:
            density = max(density, values[i] / (sizes[i, 0] * sizes[i, 1]))
    upper = int((length * width - max(lost, 0)) * density * _ROUNDING)
    if lost < 0:
        return _homogeneous(sizes, values, r), upper, -1
    for side in range(4):
        for shortened in range(4):
            regions[side, shortened] = _homogeneous(sizes, values, _region(r, box, side, shortened))
    lower = 0
    best = 0
    for partition in range(len(PARTITIONS)):
        total = 0
        for side in range(4):
            total += regions[side, PARTITIONS[partition, side]]
        if total > lower:
            lower = total
            best = partition
    return lower, upper, best


@kernel
def _successors(problem: Problem, r: Rectangle, regions: Ints, out: Ints) -> int:
    """Write the cuts of the discretisation sets (equations 5 and 6) to `out`, and count them.

    A row is the axis, the position, and the two parts' summed lower and upper bounds.
    """
    sizes = problem.sizes
    found = 0
    for axis in range(2):
        extent = r[axis + 2] - r[axis]
        across = r[3 - axis] - r[1 - axis]
        is_size_sum = np.zeros(extent + 1, np.bool_)
        is_size_sum[0] = True
        smallest = extent
        for i in range(len(sizes)):
            smallest = min(smallest, sizes[i, axis])
            if sizes[i, 1 - axis] <= across:
                for n in range(sizes[i, axis], extent + 1):
                    is_size_sum[n] |= is_size_sum[n - sizes[i, axis]]
        for n in range(smallest, extent - smallest + 1):
            if is_size_sum[n]:
                a, b = halves(r, axis, r[axis] + n)
                first = _bounds(problem, a, regions)
                second = _bounds(problem, b, regions)
                out[found, 0] = axis
                out[found, 1] = r[axis] + n
                out[found, 2] = first[0] + second[0]
                out[found, 3] = first[1] + second[1]
                found += 1
    return found


class _Search:
    """A search holds the best value and cut of each sub-plate that it has met, by depth."""

    def __init__(self, problem: Problem, method: PaperMethod, budget: Budget) -> None:
        self.problem = problem
        self.method = method
        self.budget = budget
        self._regions = np.empty((4, 4), np.int64)
        self._cuts = np.empty((problem.length + problem.width, 4), np.int64)
        self._memo: dict[tuple[object, ...], tuple[int, tuple[int, int] | None]] = {}

    def bounds(self, r: Rectangle) -> tuple[int, int, int]:
        return _bounds(self.problem, r, self._regions)

    def _key(self, r: Rectangle, depth: int) -> tuple[object, ...]:
        """Give the key in the memo. Sound sub-plates of one size share it, wherever they lie."""
        sound = _defect_box(self.problem.defects, r)[1] < 0
        return (r[2] - r[0], r[3] - r[1], depth) if sound else (*r, depth)

    def _branch(self, r: Rectangle, depth: int) -> int:
        """Find the best complete path from `r` of at most `depth` cuts (section 3.4)."""
        key = self._key(r, depth)
        if key in self._memo:
            return self._memo[key][0]
        lower, upper, _ = self.bounds(r)
        if len(self._memo) * _BYTES_PER_NODE > self.budget.bytes:
            self.budget.stop(MEMORY_LIMIT)
        if lower >= upper or self.budget.spent():
            return lower
        cuts = self._cuts[: _successors(self.problem, r, self._regions, self._cuts)]
        self.budget.steps += _STEPS_PER_NODE + len(cuts) * (1 + len(self.problem.values) // 2)
        cuts = cuts[np.argsort(-cuts[:, 2], kind="stable")]
        best = lower
        choice = None
        for axis, at, lower_sum, upper_sum in cuts[: None if depth > 1 else 1].tolist():
            if lower_sum <= (1 - self.method.beta) * lower and lower_sum <= best:
                break
            value = lower_sum
            if depth > 1 and upper_sum > (1 + self.method.alpha) * max(best, value):
                value = sum(self._branch(part, depth - 1) for part in halves(r, axis, at))
            if value > best:
                best = value
                choice = (axis, at - r[axis])
        self._memo[key] = best, choice
        return best

    def _homogeneous_pattern(self, r: Rectangle) -> Iterator[Placement]:
        partition = self.bounds(r)[2]
        if partition < 0:
            yield from self.problem.block(r)
            return
        box, _ = _defect_box(self.problem.defects, r)
        for side, shortened in enumerate(PARTITIONS[partition].tolist()):
            yield from self.problem.block(_region(r, box, side, shortened))

    def climb(self, plate: Rectangle) -> Iterator[Placement]:
        """Keep the best path within the depth limit, and start again from each of its ends."""
        limit = self.method.depth
        pending = [(plate, limit)]
        while pending:
            r, depth = pending.pop()
            if depth == limit:
                self._branch(r, depth)
            _, choice = self._memo.get(self._key(r, depth), (0, None))
            if choice:
                axis, offset = choice
                pending += [(part, depth - 1) for part in halves(r, axis, r[axis] + offset)]
            elif depth < limit:
                pending.append((r, limit))
            else:
                yield from self._homogeneous_pattern(r)


def solve_as_paper(problem: Problem, method: PaperMethod, budget: Budget) -> Pattern:
    """Run the paper's method. Its only proof is a pattern that meets the area bound."""
    search = _Search(problem, method, budget)
    plate = (0, 0, problem.length, problem.width)
    return Pattern(list(search.climb(plate)), search.bounds(plate)[1])


@functools.cache
def compile_kernels() -> None:
    """Run every kernel once, so that compiling them is not charged to a time limit."""
    problem = Problem(9, 9, np.array([[2, 3]]), np.array([6]), np.array([[4, 4, 5, 5]]))
    solve_as_paper(problem, PaperMethod(), Budget(bytes=64 * 2**20))
