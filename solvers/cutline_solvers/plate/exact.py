"""The default method: anytime branch and bound, which keeps a pattern and an upper bound.

It searches the AND/OR graph of Neidlein, Vianna, Arenales and Wäscher (2008) with the recursion in
`search`. Two kinds of search take turns until the pattern's value meets the bound. Depth-limited
searches improve the pattern, and complete searches lower the bound. A run that is stopped therefore
has both.

The values of sound sub-plates come from a `ValueTable`. If that table is large, a search on a
coarse table runs first. Its pattern is the answer if the full table does not fit in time or memory.
"""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutline.stopping import MEMORY_LIMIT, Budget

from . import search
from .lines import LineKnapsacks, normal_points, plate_bound, solve_line_knapsacks
from .problem import Pattern, Placement, Problem, Rectangle
from .search import EXACT, STEPS, TOP
from .subplates import halves, key_and_bound, sound_part, unpack
from .table import BYTES_PER_CELL, ValueTable, coarse_table, exact_table, lay_out

_QUICK_CELLS = 250_000
"""A value table of up to this many cells is built at once, without a look at the limits."""
_COARSE_POINTS = 500
"""The coarse table has about this many sizes along each axis."""
_COARSE_STEPS = 1_000_000
"""The search on the coarse table may take at least this many steps."""
_STEPS_PER_CALL = 200_000
"""The kernel returns after this many steps, so that the clock and Ctrl-C are noticed."""
_FIRST_ROUND = 20_000
"""Each kind of search gets this many steps in the first round. Later rounds get more."""
_DEEPEST_HEURISTIC = 4
"""A sub-plate that has been searched to this depth gets a complete search next."""
_PROOF_STAGES = 3
"""The upper bound is lowered to the pattern's value in about this many stages."""
_FIRST_STATES = 1 << 12
"""The memo starts with this many slots."""
_FIRST_FRAMES = 64
"""The stack of the search starts with room for this many sub-plates."""
_MEMO_GROWTH = 3
"""A full memo grows by this factor, if there is memory for it."""


class _SubPlate(NamedTuple):
    """A sub-plate has its place, its key in the memo and an upper bound on its value."""

    rectangle: Rectangle
    key: int
    """The key is 0 if the sub-plate needs no search. Its bound is then its value."""
    bound: int


class _Search:
    """A search holds the memo of one plate, and runs the kernel on it."""

    def __init__(
        self, problem: Problem, table: ValueTable, lines: LineKnapsacks, budget: Budget
    ) -> None:
        self.problem = problem
        self.table = table
        self.lines = lines
        self.budget = budget
        positions = 2 * (max(problem.length, problem.width) + len(problem.defects))
        self.work = search.Workspace(
            memo=np.zeros(_FIRST_STATES, search.STATE),
            frames=np.zeros(_FIRST_FRAMES, search.FRAME),
            cuts=np.empty((4 * positions, 5), np.int64),
            counters=np.zeros(3, np.int64),
            positions=np.empty(positions, np.int64),
            own_defects=np.empty_like(problem.defects),
            part_defects=np.empty_like(problem.defects),
        )
        self.root = self._sub_plate((0, 0, problem.length, problem.width))
        self.incumbent = 0
        """The value of a pattern found elsewhere. The proof need not look below it."""
        self._depths: dict[int, int] = {}
        if self.root.key:
            # However tight the limits, there must be a pattern to return.
            self._run(self.root, 0, 0, math.inf, forced=True)

    def _sub_plate(self, rectangle: Rectangle) -> _SubPlate:
        defects = self.problem.defects
        inside = self.work.part_defects
        key, bound = key_and_bound(self.table, self.lines, defects, len(defects), rectangle, inside)
        if key:
            return _SubPlate(unpack(key), key, bound)
        return _SubPlate(sound_part(self.lines, defects, rectangle, inside), 0, bound)

    def _state(self, part: _SubPlate) -> np.void:
        state: np.void = self.work.memo[search.find(self.work.memo, part.key)]
        return state

    def _bounds(self, part: _SubPlate) -> tuple[int, int]:
        """Give the best value found for `part`, and its proven upper bound."""
        if not part.key:
            return part.bound, part.bound
        state = self._state(part)
        return (int(state["lower"]), int(state["upper"])) if state["key"] else (0, part.bound)

    def _children(self, part: _SubPlate) -> list[_SubPlate]:
        """Give the two sub-plates that the best known cut of `part` makes, if it has a cut."""
        if not part.key or not self._bounds(part)[0]:
            return []
        at, axis = divmod(int(self._state(part)["cut"]), 2)
        return [self._sub_plate(half) for half in halves(part.rectangle, axis, at)]

    def _tree(self) -> Iterator[_SubPlate]:
        """Walk the best pattern, parents first. A part may be improved while it is yielded."""
        pending = [self.root]
        while pending:
            part = pending.pop()
            yield part
            pending += self._children(part)

    def _make_room(self, forced: bool) -> bool:
        """Enlarge whichever array of the kernel is full. Return False if memory forbids it."""
        work = self.work
        in_memo, in_frames, in_cuts = search.has_room(work)
        free = self.budget.bytes - self.table.value.size * BYTES_PER_CELL
        free -= work.memo.nbytes + work.cuts.nbytes
        if not in_frames:
            work = work._replace(frames=np.concatenate([work.frames, work.frames]))
        if not in_cuts:
            if free < 2 * work.cuts.nbytes and not forced:
                return False
            work = work._replace(cuts=np.concatenate([work.cuts, work.cuts]))
        if not in_memo:
            # The old memo lives until the new one is filled, so both must fit.
            # When memory will not last for two more growths, take all of it now.
            fits = free // search.STATE.itemsize
            can_grow_twice = fits > _MEMO_GROWTH**2 * len(work.memo)
            size = _MEMO_GROWTH * len(work.memo) if forced or can_grow_twice else fits
            if size <= len(work.memo):
                return False
            memo = np.zeros(min(size, 2**31 - 1), search.STATE)
            search.rehash(work.memo, memo)
            work = work._replace(memo=memo)
        self.work = work
        return True

    def _run(
        self, part: _SubPlate, cutoff: int, depth: int, steps: float, forced: bool = False
    ) -> bool:
        """Search `part` for at most `steps`, and say whether that search came to its end."""
        counters = self.work.counters
        end = counters[STEPS] + steps
        counters[TOP] = -1
        started = False
        while counters[TOP] >= 0 or not started:
            if counters[STEPS] >= end or (not forced and self.budget.spent()):
                return False
            if not self._make_room(forced):
                self.budget.stop(MEMORY_LIMIT)
                return False
            if not started:
                search.push(self.work, part.key, part.bound, cutoff, depth)
                started = True
            before = int(counters[STEPS])
            until = math.ceil(min(end, before + _STEPS_PER_CALL))
            search.resume(self.table, self.lines, self.problem.defects, self.work, until)
            self.budget.steps += int(counters[STEPS]) - before
        return True

    def _improve_pattern(self, steps: int) -> None:
        """Search each part of the best pattern a little deeper, sharing `steps` by size."""
        total = sum(part.bound for part in self._tree() if part.key)
        visited = []
        for part in self._tree():
            if not part.key:
                continue
            visited.append(part)
            end = self.budget.steps + steps * part.bound / total
            while (known := self._bounds(part))[0] < known[1]:
                depth = self._depths.get(part.key, 0) + 1
                level = depth if depth <= _DEEPEST_HEURISTIC else EXACT
                if not self._run(part, known[0], level, end - self.budget.steps):
                    break
                self._depths[part.key] = depth
        for part in reversed(visited):
            if children := self._children(part):
                self._state(part)["lower"] = sum(self._bounds(child)[0] for child in children)

    def _tighten_bound(self, steps: int) -> None:
        """Lower the bound in stages, so that a search that is cut short still leaves a good one."""
        end = self.budget.steps + steps
        while not self.solved():
            lower, upper = self._bounds(self.root)
            lower = max(lower, self.incumbent)
            cutoff = max(lower, upper - 1 - (self.root.bound - lower) // _PROOF_STAGES)
            if not self._run(self.root, cutoff, EXACT, end - self.budget.steps):
                return

    def solved(self) -> bool:
        """Say whether the best known pattern is proven optimal."""
        lower, upper = self._bounds(self.root)
        return max(lower, self.incumbent) >= upper

    def improve(self, limit: float = math.inf) -> None:
        """Work in rounds of doubling length, for about `limit` steps."""
        improving_steps = proving_steps = _FIRST_ROUND
        while not self.solved() and self.work.counters[STEPS] < limit and not self.budget.spent():
            before = self._bounds(self.root)[0]
            self._improve_pattern(improving_steps)
            # The pattern gets a shrinking share of the work once it stops improving.
            improving_steps += (
                improving_steps if self._bounds(self.root)[0] > before else improving_steps // 2
            )
            self._tighten_bound(proving_steps)
            proving_steps *= 2

    def pattern(self) -> Pattern:
        """Give the best pattern of this search, with the upper bound."""
        placements: list[Placement] = []
        for part in self._tree():
            if not part.key and part.bound:
                placements += lay_out(self.problem, self.table, part.rectangle)
        return Pattern(placements, self._bounds(self.root)[1])


def solve_exactly(problem: Problem, budget: Budget) -> Pattern:
    """Find the best pattern and prove it, or stop at a limit with a valid bound."""
    lines = solve_line_knapsacks(problem)
    xs, ys = normal_points(problem, lines)
    cells = len(xs) * len(ys)
    bound = plate_bound(problem, lines)
    patterns = []
    table = None
    if cells <= _QUICK_CELLS:
        table = exact_table(problem, xs, ys, None)
    else:
        # The full table may prove too slow or too large, so first get a pattern without it.
        fits = cells * BYTES_PER_CELL < budget.bytes
        coarse = _Search(problem, coarse_table(problem, xs, ys, _COARSE_POINTS), lines, budget)
        coarse.improve(max(_COARSE_STEPS, cells // 2) if fits else math.inf)
        patterns.append(coarse.pattern().placements)
        del coarse
        if not fits:
            budget.stop(MEMORY_LIMIT)
        elif problem.value(patterns[0]) < bound:
            table = exact_table(problem, xs, ys, budget)
    if table is not None:
        full = _Search(problem, table, lines, budget)
        full.incumbent = max(map(problem.value, patterns), default=0)
        full.improve()
        pattern = full.pattern()
        patterns.append(pattern.placements)
        bound = min(bound, pattern.bound)
    return Pattern(max(patterns, key=problem.value), bound)


@functools.cache
def compile_kernels() -> None:
    """Run every kernel once, so that compiling them is not charged to a time limit."""
    problem = Problem(9, 9, np.array([[2, 3], [3, 2]]), np.array([6, 6]), np.array([[4, 4, 5, 5]]))
    solve_exactly(problem, Budget(bytes=64 * 2**20))
    search.rehash(np.zeros(1, search.STATE), np.zeros(1, search.STATE))
