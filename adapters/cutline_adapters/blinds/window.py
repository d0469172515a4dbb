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
_WIDE_DEPTH, _DEEPEST = 4, 40
"""Past the first of these depths only the best way goes on, and past the second none."""


class _Way(NamedTuple):
    """Shelves one after another, from the window's start."""

    shelves: tuple[Shelf, ...]
    end: int
    worth: float
    left: Ints


def score_window(scene: Scene, book: Book, prices: Floats, rate: float, selvedge: int) -> Fits:
    """Shelves of `book` for the planner. `rate` is the worth of a cell of roll."""
    x, y, length, width = scene.defects[:, :4].T
    flaws = np.column_stack((x, x + length, y - selvedge, y + width - selvedge))
    longest = int(book.length[-1])
    # A plan may stop where the longest open order no longer fits in sight.
    stop = scene.length if scene.closed else max(1, scene.length - longest + 1)
    ways = _best_ways(scene, book, prices, rate, flaws, stop)
    best = ways[0]
    if best.end > stop:
        # However poor the best way is, passing over the fabric must not look better.
        rate = min(rate, 0.99 * best.worth / (best.end - stop))
    # To a planner all plans that cut every order are alike, so it gets only the shortest.
    last = not best.left[book.order].any()
    starts: dict[Piece, list[tuple[int, int]]] = {}
    configurations = {}
    for way in ways[: 1 if last else _OFFERED]:
        for shelf in way.shelves:
            blinds = [attrs.evolve(blind, y=blind.y + selvedge) for blind in shelf.blinds]
            configurations[_configuration(scene, shelf.length, blinds)] = None
            for blind in blinds:
                own = [(shelf.x, shelf.x + 1)] if last else _clean_starts(scene, blind)
                starts.setdefault(blind, []).extend(own)
    # Planners read from the longest configuration where they must stop and look again.
    marker = Piece(int(book.order[-1]), 0, selvedge, longest, int(book.width[-1]))
    configurations[_configuration(scene, longest, [marker])] = None
    return Fits.from_starts(configurations, starts, rate=rate)


def _best_ways(
    scene: Scene, book: Book, prices: Floats, rate: float, flaws: Ints, stop: int
) -> list[_Way]:
    """Beam search, shelf by shelf, until a way reaches `stop` or nothing more fits. Best first."""
    search = ShelfSearch(book, prices, rate, flaws, scene.length)
    beam, finished = [_Way((), 0, 0.0, scene.wanted)], []

    def merit(way: _Way) -> float:
        return way.worth - rate * way.end

    def outcome(way: _Way) -> float:
        """A way that leaves orders open loses the fabric from its end to `stop`."""
        return merit(way) - rate * max(0, stop - way.end) * way.left[book.order].any()

    for depth in range(_DEEPEST):
        longer: dict[tuple[int, bytes], _Way] = {}
        for way in beam:
            lengths = book.length[way.left[book.order] > 0]
            useless_end = int(lengths[0]) if scene.closed and len(lengths) else 0
            shelves = search.best(way.end, way.left, _BRANCHES, useless_end) if len(lengths) else []
            if not shelves:
                finished.append(way)
            for shelf in shelves:
                orders, left = [blind.product for blind in shelf.blinds], way.left.copy()
                np.subtract.at(left, orders, 1)
                worth = way.worth + float(prices[orders].sum())
                after = _Way((*way.shelves, shelf), shelf.x + shelf.length, worth, left)
                if after.end >= stop or after.end + useless_end > scene.length:
                    finished.append(after)
                else:
                    longer.setdefault((after.end, left.tobytes()), after)
        beam = sorted(longer.values(), key=merit, reverse=True)
        beam = beam[: _BEAM if depth < _WIDE_DEPTH else 1]
        if not beam:
            break
    return sorted((*finished, *beam), key=outcome, reverse=True)


def _configuration(scene: Scene, length: int, blinds: Sequence[Piece]) -> Configuration:
    name = " + ".join(scene.problem.products[blind.product].name for blind in blinds)
    return Configuration(name, length, tuple((blind,) for blind in blinds))


def _clean_starts(scene: Scene, blind: Piece) -> list[tuple[int, int]]:
    """The starts of its shelf at which a blind, in its place there, holds no flaw."""
    ranges, start = [], 0
    for x, y, length, width, _ in scene.defects.tolist():
        if y < blind.y + blind.width and blind.y < y + width:
            ranges.append((start, x - blind.x - blind.length + 1))
            start = max(start, x + length - blind.x)
    return [*ranges, (start, scene.length - blind.x - blind.length + 1)]
