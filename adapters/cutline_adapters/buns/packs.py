"""The shapes of parts, and every way in which they tile a pack."""

import functools
from typing import NamedTuple

from cutline_adapters.buns.schema import PackSection


class Shape(NamedTuple):
    length: int
    width: int

    @property
    def buns(self) -> int:
        return self.length * self.width

    @property
    def name(self) -> str:
        return f"{self.length}x{self.width}"


class Tile(NamedTuple):
    """Where one part lies in a pack."""

    x: int
    y: int
    length: int
    width: int


class Assembly(NamedTuple):
    """A pack made of several parts, largest first, with one layout that proves they tile it."""

    parts: tuple[Shape, ...]
    layout: tuple[Tile, ...]

    @property
    def name(self) -> str:
        return "+".join(part.name for part in self.parts)


def shape_of(pack: PackSection, length: int, width: int) -> Shape:
    """Return the shape of a rectangle. Where parts may turn, both orientations have one shape."""
    if pack.turn and (length - width) * (pack.length - pack.width or 1) < 0:
        return Shape(width, length)
    return Shape(length, width)


def assemblies(pack: PackSection) -> list[Assembly]:
    """Each set of 2 to `max_parts` parts that tiles the pack, fewest parts first."""
    buns = pack.length * pack.width

    @functools.cache
    def tilings(filled: int, parts: int) -> dict[tuple[Shape, ...], tuple[Tile, ...]]:
        """Return the ways to complete the bit mask `filled` with at most `parts` parts.

        Some part must have its corner at the first gap, so only that corner is tried.
        """
        gap = next((cell for cell in range(buns) if not filled >> cell & 1), None)
        if gap is None:
            return {(): ()}
        found: dict[tuple[Shape, ...], tuple[Tile, ...]] = {}
        x, y = divmod(gap, pack.width)
        for width in range(pack.width - y if parts else 0, 0, -1):
            for length in range(pack.length - x, 0, -1):
                cells = sum(((1 << width) - 1) << gap + i * pack.width for i in range(length))
                if cells & filled:
                    continue
                shape = shape_of(pack, length, width)
                tile = Tile(x, y, length, width)
                for rest, layout in tilings(filled | cells, parts - 1).items():
                    found.setdefault(tuple(sorted((shape, *rest), key=by_size)), (tile, *layout))
        return found

    every = [Assembly(*way) for way in tilings(0, min(buns, pack.max_parts)).items()]
    every.sort(key=lambda each: (len(each.parts), [by_size(part) for part in each.parts]))
    return every[1:]  # the first is the whole pack


def by_size(shape: Shape) -> tuple[int, int]:
    return -shape.buns, -shape.length
