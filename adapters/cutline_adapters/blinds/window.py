"""Beam search for paths of shelves through one window.

A *path* is a sequence of shelves from the window's start. The shelves of the best few paths are the
configurations that the planner may choose from.
"""

from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cutline import Configuration, Fits, Floats, Ints, Piece, Scene
from cutline_adapters.blinds.candidates import Candidates
from cutline_adapters.blinds.shelves import Shelf, ShelfSearch

_BEAM = 4
"""The beam width: the number of paths that are kept after each of the first shelves."""
_BRANCHES = 6
"""The number of shelves that are tried as the next of each path."""
_OFFERED = 4
"""The number of finished paths whose shelves are offered to the planner."""
_USUAL_BEAMS = (_BEAM,) * 4 + (1,) * 36
"""The beam width after each shelf. From the fifth shelf on, the search is greedy."""
_SINGLES = 50
"""The most blinds that the fall-back is offered."""
_CLOSING_BLINDS = 10
"""With this many blinds left or fewer, paths are followed past the window to the last blind."""
_CLOSING_BEAMS = (10,) * _CLOSING_BLINDS
"""The beam width after each shelf of that closing search."""


class _Path(NamedTuple):
    """Shelves one after another, from the window's start."""

    shelves: tuple[Shelf, ...]
    end: int
    worth: float
    left: Ints


def score_window(
    scene: Scene, candidates: Candidates, prices: Floats, rate: float, selvedge: int
) -> Fits:
    """Find the shelves to offer the planner. `rate` is the worth of one cell of roll."""
    x, y, length, width, _ = scene.defects.T
    flaws = np.column_stack((x, x + length, y - selvedge, y + width - selvedge))
    longest = int(candidates.length[-1])
    # To a planner all plans that cut every order are alike, so it gets only the shortest.
    if shelves := _closing_shelves(scene, candidates, prices, rate, flaws):
        return Fits.from_plan(_placed(scene, shelves, selvedge), longest=longest)
    # A plan may stop where the longest open order no longer fits in sight.
    stop = scene.length if scene.closed else max(1, scene.length - longest + 1)
    search = ShelfSearch(candidates, prices, rate, flaws, scene.length)
    paths = _beam_search(search, scene.wanted, stop, scene.closed, _USUAL_BEAMS)[:_OFFERED]
    if not paths[0].left[candidates.order].any():
        return Fits.from_plan(_placed(scene, paths[0].shelves, selvedge), longest=longest)
    placed = _placed(scene, [*dict.fromkeys(s for path in paths for s in path.shelves)], selvedge)
    best = placed[: len(paths[0].shelves)]
    offered = dict.fromkeys(shelf for _, shelf in placed)
    blinds = {blind for shelf in offered for (blind,) in shelf.slots}
    starts = {blind: _clean_starts(scene, blind) for blind in blinds}
    # The longest blind is the hardest to place, so where a shelf begins with it, it may go alone.
    if (
        leader := Piece(int(candidates.order[-1]), 0, selvedge, longest, int(candidates.width[-1]))
    ) in starts:
        offered[_configuration(scene, longest, [leader])] = None
    return Fits.from_starts(offered, starts, rate, longest=longest, proposal=best)


def single_blinds(scene: Scene, candidates: Candidates, selvedge: int) -> Fits:
    """Offer each of the longest open orders alone in a shelf, without a search."""
    sizes = zip(
        candidates.order.tolist(),
        candidates.length.tolist(),
        candidates.width.tolist(),
        strict=True,
    )
    blinds = [Piece(order, 0, selvedge, *size) for order, *size in dict.fromkeys(sizes)][-_SINGLES:]
    shelves = [_configuration(scene, blind.length, [blind]) for blind in blinds]
    return Fits.from_starts(shelves, {blind: _clean_starts(scene, blind) for blind in blinds})


def _placed(
    scene: Scene, shelves: Sequence[Shelf], selvedge: int
) -> list[tuple[int, Configuration]]:
    def configuration(shelf: Shelf) -> Configuration:
        blinds = [attrs.evolve(blind, y=blind.y + selvedge) for blind in shelf.blinds]
        return _configuration(scene, shelf.length, blinds)

    return [(shelf.x, configuration(shelf)) for shelf in shelves]


def _closing_shelves(
    scene: Scene, candidates: Candidates, prices: Floats, rate: float, flaws: Ints
) -> list[Shelf]:
    """Return the visible shelves of the shortest path that cuts the last few blinds.

    The list is empty if many blinds are left, or if this roll has no such path. Lagrangian costs
    say little once a blind has few partners to choose from, so the search runs to the end instead.
    The fabric out of sight is taken to be clean.
    """
    blinds = int(scene.wanted[np.unique(candidates.order)].sum())
    if blinds > _CLOSING_BLINDS:
        return []
    enough = blinds * int(candidates.length[-1])
    length = scene.length + (enough if scene.beyond is None else min(enough, scene.beyond))
    search = ShelfSearch(candidates, prices, rate, flaws, length)
    paths = _beam_search(search, scene.wanted, length, True, _CLOSING_BEAMS)
    shelves = next((path.shelves for path in paths if not path.left[candidates.order].any()), ())
    return [shelf for shelf in shelves if shelf.x + shelf.length <= scene.length]


def _beam_search(
    search: ShelfSearch, wanted: Ints, stop: int, closed: bool, beams: Sequence[int]
) -> list[_Path]:
    """Extend paths shelf by shelf, up to `stop` or until nothing fits. Return them best first."""
    candidates = search.candidates
    beam = [_Path((), 0, 0.0, wanted)]
    finished = []

    def gain(path: _Path) -> float:
        return path.worth - search.rate * path.end

    def outcome(path: _Path) -> float:
        """Return the gain, less the fabric that is lost up to `stop` if orders are still open."""
        lost = max(0, stop - path.end) if path.left[candidates.order].any() else 0
        return gain(path) - search.rate * lost

    for kept in beams:
        longer: dict[tuple[int, bytes], _Path] = {}
        for path in beam:
            lengths = candidates.length[path.left[candidates.order] > 0]
            useless_end = int(lengths[0]) if closed and len(lengths) else 0
            if not (shelves := search.best(path.end, path.left, _BRANCHES, useless_end)):
                finished.append(path)
            for shelf in shelves:
                worth = path.worth
                left = path.left.copy()
                for blind in shelf.blinds:
                    worth += search.prices[blind.product]
                    left[blind.product] -= 1
                after = _Path((*path.shelves, shelf), shelf.x + shelf.length, worth, left)
                if after.end + max(1, useless_end) > stop or not left[candidates.order].any():
                    finished.append(after)
                else:
                    longer.setdefault((after.end, left.tobytes()), after)
        beam = sorted(longer.values(), key=gain, reverse=True)[:kept]
    return sorted((*finished, *beam), key=outcome, reverse=True)


def _configuration(scene: Scene, length: int, blinds: Sequence[Piece]) -> Configuration:
    name = " + ".join(scene.problem.products[blind.product].name for blind in blinds)
    return Configuration(name, length, tuple((blind,) for blind in blinds))


def _clean_starts(scene: Scene, blind: Piece) -> list[tuple[int, int]]:
    """The starts of its shelf at which a blind, in its place there, holds no flaw."""
    ranges = []
    start = 0
    for x, y, length, width, _ in scene.defects.tolist():
        if y < blind.y + blind.width and blind.y < y + width:
            ranges.append((start, x - blind.x - blind.length + 1))
            start = max(start, x + length - blind.x)
    return [*ranges, (start, scene.length - blind.x - blind.length + 1)]
