"""The default method: improve a pattern and tighten its bound, by turns, until they meet."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutline.stopping import MEMORY_LIMIT, Budget

from . import search
from .lines import Lines, measure_lines, normal_points, plate_bound
from .problem import Pattern, Placement, Problem, Rectangle
from .search import EXACT, STEPS, TOP
from .subplates import assess, halves, sound_part, unpack
from .table import BYTES_PER_CELL, Table, coarse_table, exact_table, lay_out

_QUICK_CELLS = 250_000  # a table this small is built whatever the clock says
_COARSE_POINTS = 500
_COARSE_STEPS = 1_000_000
_STEPS_PER_CALL = 200_000
_FIRST_ROUND = 20_000
_DEEPEST_HEURISTIC = 4
_PROOF_STAGES = 3
_FIRST_STATES = 1 << 12


class _Part(NamedTuple):
    rectangle: Rectangle
    key: int
    """0 if the part needs no search."""
    bound: int


class _Search:
    """One plate's memo, and the ways of running the kernel on it."""

    def __init__(self, problem: Problem, table: Table, lines: Lines, budget: Budget) -> None:
        self.problem = problem
        self.table = table
        self.lines = lines
        self.budget = budget
        positions = 2 * (max(problem.length, problem.width) + len(problem.defects))
        self.work = search.Work(
            memo=np.zeros(_FIRST_STATES, search.STATE),
            frames=np.zeros(64, search.FRAME),
            cuts=np.empty((4 * positions, 5), np.int64),
            counters=np.zeros(3, np.int64),
            positions=np.empty(positions, np.int64),
            own_defects=np.empty_like(problem.defects),
            part_defects=np.empty_like(problem.defects),
        )
        self.root = self._part((0, 0, problem.length, problem.width))
        self.rival = 0
        """The value of a pattern found elsewhere. The proof need not look below it."""
        self._depths: dict[int, int] = {}
        if self.root.key:
            # However tight the limits, there must be a pattern to return.
            self._run(self.root, 0, 0, math.inf, forced=True)

    def _part(self, rectangle: Rectangle) -> _Part:
        defects = self.problem.defects
        inside = self.work.part_defects
        key, bound = assess(self.table, self.lines, defects, len(defects), rectangle, inside)
        if key:
            return _Part(unpack(key), key, bound)
        return _Part(sound_part(self.lines, defects, rectangle, inside), 0, bound)

    def _state(self, part: _Part) -> np.void:
        state: np.void = self.work.memo[search.find(self.work.memo, part.key)]
        return state

    def _range(self, part: _Part) -> tuple[int, int]:
        if not part.key:
            return part.bound, part.bound
        state = self._state(part)
        return (int(state["lower"]), int(state["upper"])) if state["key"] else (0, part.bound)

    def _children(self, part: _Part) -> list[_Part]:
        if not part.key or not self._range(part)[0]:
            return []
        at, axis = divmod(int(self._state(part)["cut"]), 2)
        return [self._part(half) for half in halves(part.rectangle, axis, at)]

    def _tree(self) -> Iterator[_Part]:
        """Walk the best pattern, parents first. A part may be improved while it is yielded."""
        pending = [self.root]
        while pending:
            part = pending.pop()
            yield part
            pending += self._children(part)

    def _make_room(self, forced: bool) -> bool:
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
            # The old memo lives until the new one is filled, so take the last step from far below.
            fits = free // search.STATE.itemsize
            size = 3 * len(work.memo) if forced or fits > 9 * len(work.memo) else fits
            if size <= len(work.memo):
                return False
            memo = np.zeros(min(size, 2**31 - 1), search.STATE)
            search.rehash(work.memo, memo)
            work = work._replace(memo=memo)
        self.work = work
        return True

    def _run(self, part: _Part, need: int, depth: int, steps: float, forced: bool = False) -> bool:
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
                search.push(self.work, part.key, part.bound, need, depth)
                started = True
            before = int(counters[STEPS])
            until = math.ceil(min(end, before + _STEPS_PER_CALL))
            search.resume(self.table, self.lines, self.problem.defects, self.work, until)
            self.budget.steps += int(counters[STEPS]) - before
        return True

    def _climb(self, steps: int) -> None:
        """Search each part of the best pattern a little deeper, sharing `steps` by size."""
        total = sum(part.bound for part in self._tree() if part.key)
        visited = []
        for part in self._tree():
            if not part.key:
                continue
            visited.append(part)
            end = self.budget.steps + steps * part.bound / total
            while (known := self._range(part))[0] < known[1]:
                depth = self._depths.get(part.key, 0) + 1
                level = depth if depth <= _DEEPEST_HEURISTIC else EXACT
                if not self._run(part, known[0], level, end - self.budget.steps):
                    break
                self._depths[part.key] = depth
        for part in reversed(visited):
            if children := self._children(part):
                self._state(part)["lower"] = sum(self._range(child)[0] for child in children)

    def _prove(self, steps: int) -> None:
        """Lower the bound in stages, so that a search that is cut short still leaves a good one."""
        end = self.budget.steps + steps
        while not self.solved():
            lower, upper = self._range(self.root)
            lower = max(lower, self.rival)
            need = max(lower, upper - 1 - (self.root.bound - lower) // _PROOF_STAGES)
            if not self._run(self.root, need, EXACT, end - self.budget.steps):
                return

    def solved(self) -> bool:
        lower, upper = self._range(self.root)
        return max(lower, self.rival) >= upper

    def improve(self, limit: float = math.inf) -> None:
        """Work in rounds of doubling length, for about `limit` steps."""
        climbing = proving = _FIRST_ROUND
        while not self.solved() and self.work.counters[STEPS] < limit and not self.budget.spent():
            before = self._range(self.root)[0]
            self._climb(climbing)
            # Climbing gets a shrinking share of the work once it stops paying.
            climbing += climbing if self._range(self.root)[0] > before else climbing // 2
            self._prove(proving)
            proving *= 2

    def pattern(self) -> Pattern:
        placements: list[Placement] = []
        for part in self._tree():
            if not part.key and part.bound:
                placements += lay_out(self.problem, self.table, part.rectangle)
        return Pattern(placements, self._range(self.root)[1])


def solve_exactly(problem: Problem, budget: Budget) -> Pattern:
    """Find the best pattern and prove it, or stop at a limit with a valid bound."""
    lines = measure_lines(problem)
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
        rough = _Search(problem, coarse_table(problem, xs, ys, _COARSE_POINTS), lines, budget)
        rough.improve(max(_COARSE_STEPS, cells // 2) if fits else math.inf)
        patterns.append(rough.pattern().placements)
        del rough
        if not fits:
            budget.stop(MEMORY_LIMIT)
        elif problem.value(patterns[0]) < bound:
            table = exact_table(problem, xs, ys, budget)
    if table is not None:
        full = _Search(problem, table, lines, budget)
        full.rival = max(map(problem.value, patterns), default=0)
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
