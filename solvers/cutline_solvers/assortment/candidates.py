"""The large sizes that a search considers, and what they yield.

A size is *tight* if no smaller size yields as many pieces of every small size. Any other size can
shrink to a tight one and yield no less, so the least material needs only the tight sizes. The least
loss may need others too, because a roomier sheet has a smaller critical area.
"""

from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from cutline.errors import show

from .dominance import undominated
from .job import MAX_SIDE, Job, SizeRange
from .patterns import Integers, Patterns, best_patterns

MAX_CANDIDATES = 40_000
"""A search considers at most this many large sizes."""
MAX_PRODUCTIONS = 3_000_000
"""The number of large sizes times the number of small sizes may be at most this."""

_SPACING = 0.005
"""Without a step, neighbouring sides differ by at most this share."""

Coverage = Literal["listed", "all", "spaced", "tight"]


class Candidates(NamedTuple):
    """These are the sizes of one job, as rows of length and width in grid cells."""

    small: Integers
    large: Integers
    patterns: Patterns
    tight: Integers
    """These are the rows of `large` that are tight."""
    coverage: Coverage

    @property
    def areas(self) -> Integers:
        return self.large[:, 0] * self.large[:, 1]


def generate_candidates(job: Job) -> Candidates:
    """List the job's large sizes, and lay each small size on each of them."""
    job.check_cells()
    small = _small_sizes(job)
    coverage = _coverage(job)
    if job.large_range is None:
        _check_count(job, len(job.large), "list fewer")
        large = _listed_sizes(job)
    else:
        large = _range_sizes(job, job.large_range, small, coverage)
    patterns = best_patterns(large, small, job.rotate)
    for size, yields in zip(job.small, patterns.pieces.T, strict=True):
        if not yields.any():
            length, width = (job.grid.up(side) for side in (size.length, size.width))
            raise size.error(
                f"{show(size.name)} fits no large size; it needs one of at least "
                f"{job.grid.length(length)} x {job.grid.text(width)}"
            )
    tight = undominated(np.column_stack([large.prod(axis=1), -patterns.pieces]).astype(float))
    if coverage == "tight":
        large = large[tight]
        patterns = best_patterns(large, small, job.rotate)
        tight = np.arange(len(large))
    return Candidates(small, large, patterns, tight, coverage)


def smallest_cover(candidates: Candidates, rotate: bool) -> list[int]:
    """Find the fewest tight sizes among which every small size fits one.

    The choice is greedy, and exact. The widest piece left needs a sheet at least as wide. Such a
    sheet is wide enough for all the other pieces, so the longest of those sheets is never a worse
    pick.
    """
    small = candidates.small
    large = candidates.large[candidates.tight]
    if rotate:
        small = np.sort(small)
        large = np.sort(large)
    cover = []
    while len(small):
        wide_enough = np.flatnonzero(large[:, 1] >= small[:, 1].max())
        pick = wide_enough[large[wide_enough, 0].argmax()]
        cover.append(int(candidates.tight[pick]))
        small = small[(small > large[pick]).any(axis=1)]
    return cover


def _coverage(job: Job) -> Coverage:
    """Decide which large sizes the search considers, and so which its proof covers."""
    if job.candidates == "tight":
        return "tight"
    if job.large_range is None:
        return "listed"
    if job.candidates == "all":
        return "all"
    if job.split or job.method == "bilevel":
        return "tight"
    return "spaced" if job.large_range.step is None else "all"


def _cells(job: Job, cells: int, where: str) -> int:
    if cells < 1:
        raise job.error(f"{where}: a side is below one grid cell; use a finer `resolution`")
    return cells


def _small_sizes(job: Job) -> Integers:
    sides = [
        [_cells(job, job.grid.up(side), show(size.name)) for side in (size.length, size.width)]
        for size in job.small
    ]
    return np.array(sides, np.int64)


def _listed_sizes(job: Job) -> Integers:
    sides = [
        [_cells(job, job.grid.down(side), f"large[{row}]") for side in (size.length, size.width)]
        for row, size in enumerate(job.large, start=1)
    ]
    return np.array(sides, np.int64)


def _range_sizes(job: Job, sizes: SizeRange, small: Integers, coverage: Coverage) -> Integers:
    step = (sizes.step or job.resolution) / job.resolution
    if step.denominator != 1:
        raise job.error("large_range.step must be a multiple of `resolution`")
    lengths, widths = (
        _sides(
            job, ends, min(int(step), MAX_SIDE), small if job.rotate else small[:, axis], coverage
        )
        for axis, ends in enumerate((sizes.length, sizes.width))
    )
    _check_count(job, len(lengths) * len(widths), "set a larger `large_range.step`")
    return np.column_stack([np.repeat(lengths, len(widths)), np.tile(widths, len(lengths))])


def _sides(
    job: Job, ends: tuple[Fraction, Fraction], step: int, pieces: Integers, coverage: Coverage
) -> Integers:
    """List the sheet sides to try in one direction, given the sides of the pieces along it."""
    most = _cells(job, job.grid.down(ends[1]), "large_range")
    least = min(job.grid.up(ends[0]), most)
    allowed = np.arange(least, most + 1, step)
    if coverage == "all":
        return allowed
    # Any other side can shrink to one that just holds a row of pieces, and yield no less.
    just_holds = np.zeros(most + 1, np.bool_)
    for piece in np.unique(pieces):
        just_holds[piece::piece] = True
    picks = np.searchsorted(allowed, np.flatnonzero(just_holds))
    wanted = np.zeros(len(allowed), np.bool_)
    wanted[0] = wanted[picks[picks < len(allowed)]] = True
    if coverage == "spaced" and np.count_nonzero(wanted) <= MAX_CANDIDATES:
        # A roomier sheet has a smaller critical area, so the stretches between matter too.
        wanted[-1] = True
        last = 0
        for following in np.flatnonzero(wanted).tolist():
            while (last := last + max(1, int(allowed[last] * _SPACING / step))) < following:
                wanted[last] = True
            last = following
    return allowed[wanted]


def _check_count(job: Job, count: int, advice: str) -> None:
    if count > (limit := min(MAX_CANDIDATES, MAX_PRODUCTIONS // len(job.small))):
        raise job.error(
            f"{count:,} candidate large sizes exceed the limit of {limit:,} for "
            f"{len(job.small)} small sizes; {advice}"
        )
