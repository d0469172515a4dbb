"""The one call that solves a plate."""

import logging
import time
from fractions import Fraction

from cutline.errors import show
from cutline.stopping import Budget

from . import exact, paper
from .checks import verify
from .encoding import Encoding, defective_cells
from .lines import plate_bound, solve_line_knapsacks
from .model import Plate
from .problem import Pattern, Problem
from .result import Result
from .sawing import cut_list
from .settings import DEFAULT_MEGABYTES, PaperMethod, Settings
from .tidy import close_gaps

_log = logging.getLogger(__name__)
_MOST_NAMED = 5
"""A warning names at most this many products."""


def solve(
    plate: Plate,
    method: PaperMethod | None = None,
    *,
    time_limit: float | None = None,
    memory_limit: float = DEFAULT_MEGABYTES,
    step_limit: int | None = None,
) -> Result:
    """Find the most valuable guillotine pattern, verify it, and say whether it is proven best.

    Args:
        plate: The plate, with its products and defects.
        method: The paper's heuristic, or None for the exact search.
        time_limit: The most seconds to search.
        memory_limit: The most megabytes for the search's tables.
        step_limit: The most steps to search. With neither this nor a time limit, the search
            does about a minute's work.

    Returns:
        The pattern. At any limit, and on Ctrl-C, it is the best so far, with a valid bound.

    Raises:
        InputError: For a bad limit.
    """
    settings = Settings(method, time_limit, memory_limit, step_limit)
    _warn_of_likely_mistakes(plate)
    (paper if method else exact).compile_kernels()

    started = time.perf_counter()
    budget = Budget(time_limit, settings.steps, int(memory_limit * 2**20))
    encoding = Encoding(plate)
    with budget.interruptible():
        pattern = _search(encoding.problem, method, budget)
    proven = encoding.problem.value(pattern.placements) >= pattern.bound
    value = encoding.value(pattern.placements)
    bound = value if proven else pattern.bound * encoding.quantum

    grid = plate.grid
    units = encoding.in_units
    length = units(grid.down(plate.length))
    width = units(grid.down(plate.width))
    x0, y0, x1, y1 = map(units, plate.usable())
    kerf = units(grid.up(plate.kerf))
    placements = close_gaps(encoding.problem, pattern.placements)
    pieces = [encoding.piece(placement) for placement in placements]
    cuts, pieces = cut_list((0, 0, length, width), (x0, y0, x1, y1), pieces, kerf)
    if faults := verify(plate, pieces, cuts):
        raise RuntimeError(f"the search returned an invalid pattern: {'; '.join(faults)}")
    return Result(
        plate=plate,
        settings=settings,
        pieces=tuple(pieces),
        cuts=tuple(cuts),
        value=value,
        value_bound=bound,
        proven_optimal=proven,
        stopped_by=None if proven else budget.stopped_by,
        scrap_bound=length * width - _most_area(plate, encoding.problem, pattern),
        defect_area=defective_cells(plate) * grid.resolution**2,
        steps=int(budget.steps),
        seconds=time.perf_counter() - started,
    )


def _warn_of_likely_mistakes(plate: Plate) -> None:
    def warn(cause: str, names: list[str]) -> None:
        if names:
            more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
            _log.warning("%s: %s%s", cause, ", ".join(map(show, names[:_MOST_NAMED])), more)

    warn("too large for the plate", [p.name for p in plate.products if not plate.shapes(p)])
    unpriced = [p.name for p in plate.products if p.value is None]
    if len(unpriced) < len(plate.products):
        warn("other products have a value, but these have none and count as their area", unpriced)


def _search(problem: Problem, method: PaperMethod | None, budget: Budget) -> Pattern:
    if not len(problem.values):
        return Pattern([], 0)
    if method:
        return paper.solve_as_paper(problem, method, budget)
    return exact.solve_exactly(problem, budget)


def _most_area(plate: Plate, solved: Problem, pattern: Pattern) -> Fraction:
    """Bound the area of the pieces. The search's own bound serves if values follow areas."""
    by_area = Encoding(plate, by_area=True)
    problem = by_area.problem
    if not len(problem.values):
        return Fraction(0)
    if problem.values.tolist() == solved.values.tolist() and (problem.sizes == solved.sizes).all():
        return pattern.bound * by_area.quantum
    return plate_bound(problem, solve_line_knapsacks(problem)) * by_area.quantum
