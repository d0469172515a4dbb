"""One window's configurations: the shelves of the most promising ways through it."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cutline import Configuration, Fits, Floats, Ints, Piece, Scene
from cutline_adapters.blinds.book import Book
from cutline_adapters.blinds.shelves import Shelf, ShelfSearch

_BEAM, _BRANCHES, _OFFERED = 4, 6, 4
"""Ways kept at each depth, shelves tried after each, and whole ways offered to the planner."""
_USUAL_BEAMS = (_BEAM,) * 4 + (1,) * 36
"""The ways kept after each shelf."""
_SINGLES = 50
_CLOSING_BLINDS = 10
"""From this many open blinds down, ways are followed past the window to the last order."""
_CLOSING_BEAMS = (10,) * _CLOSING_BLINDS


class _Way(NamedTuple):
    """Shelves one after another, from the window's start."""

    shelves: tuple[Shelf, ...]
    end: int
    worth: float
    left: Ints


def score_window(scene: Scene, book: Book, prices: Floats, rate: float, selvedge: int) -> Fits:
    """Shelves of `book` for the planner. `rate` is the worth of a cell of roll."""
    x, y, length, width, _ = scene.defects.T
    flaws = np.column_stack((x, x + length, y - selvedge, y + width - selvedge))
    longest = int(book.length[-1])
    # To a planner all plans that cut every order are alike, so it gets only the shortest.
    if shelves := _closing_shelves(scene, book, prices, rate, flaws):
        return Fits.from_plan(_placed(scene, shelves, selvedge), longest=longest)
    # A plan may stop where the longest open order no longer fits in sight.
    stop = scene.length if scene.closed else max(1, scene.length - longest + 1)
    search = ShelfSearch(book, prices, rate, flaws, scene.length)
    ways = _best_ways(search, scene.wanted, stop, scene.closed, _USUAL_BEAMS)[:_OFFERED]
    if not ways[0].left[book.order].any():
        return Fits.from_plan(_placed(scene, ways[0].shelves, selvedge), longest=longest)
    placed = _placed(scene, [*dict.fromkeys(s for way in ways for s in way.shelves)], selvedge)
    best = placed[: len(ways[0].shelves)]
    offered = dict.fromkeys(shelf for _, shelf in placed)
    blinds = {blind for shelf in offered for (blind,) in shelf.slots}
    starts = {blind: _clean_starts(scene, blind) for blind in blinds}
    # The longest blind is the hardest to place, so where a shelf begins with it, it may go alone.
    if (leader := Piece(int(book.order[-1]), 0, selvedge, longest, int(book.width[-1]))) in starts:
        offered[_configuration(scene, longest, [leader])] = None
    return Fits.from_starts(offered, starts, rate, longest=longest, proposal=best)


def single_blinds(scene: Scene, book: Book, selvedge: int) -> Fits:
    """Without a search: each of the longest open orders alone in a shelf."""
    sizes = zip(book.order.tolist(), book.length.tolist(), book.width.tolist(), strict=True)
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
    scene: Scene, book: Book, prices: Floats, rate: float, flaws: Ints
) -> list[Shelf]:
    """The visible part of the shortest way to cut the last few orders, if this roll has one.

    Their costs say little once there are few partners to choose from. The fabric out of sight is
    taken to be clean.
    """
    blinds = int(scene.wanted[np.unique(book.order)].sum())
    if blinds > _CLOSING_BLINDS:
        return []
    enough = blinds * int(book.length[-1])
    length = scene.length + (enough if scene.beyond is None else min(enough, scene.beyond))
    search = ShelfSearch(book, prices, rate, flaws, length)
    ways = _best_ways(search, scene.wanted, length, True, _CLOSING_BEAMS)
    shelves = next((way.shelves for way in ways if not way.left[book.order].any()), ())
    return [shelf for shelf in shelves if shelf.x + shelf.length <= scene.length]


def _best_ways(
    search: ShelfSearch, wanted: Ints, stop: int, closed: bool, beams: Sequence[int]
) -> list[_Way]:
    """Beam search, shelf by shelf, until a way reaches `stop` or nothing more fits. Best first."""
    book, beam, finished = search.book, [_Way((), 0, 0.0, wanted)], []

    def merit(way: _Way) -> float:
        return way.worth - search.rate * way.end

    def outcome(way: _Way) -> float:
        """A way that leaves orders open loses the fabric from its end to `stop`."""
        lost = max(0, stop - way.end) if way.left[book.order].any() else 0
        return merit(way) - search.rate * lost

    for kept in beams:
        longer: dict[tuple[int, bytes], _Way] = {}
        for way in beam:
            lengths = book.length[way.left[book.order] > 0]
            useless_end = int(lengths[0]) if closed and len(lengths) else 0
            if not (shelves := search.best(way.end, way.left, _BRANCHES, useless_end)):
                finished.append(way)
            for shelf in shelves:
                worth = way.worth
                left = way.left.copy()
                for blind in shelf.blinds:
                    worth += search.prices[blind.product]
                    left[blind.product] -= 1
                after = _Way((*way.shelves, shelf), shelf.x + shelf.length, worth, left)
                if after.end + max(1, useless_end) > stop or not left[book.order].any():
                    finished.append(after)
                else:
                    longer.setdefault((after.end, left.tobytes()), after)
        beam = sorted(longer.values(), key=merit, reverse=True)[:kept]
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
