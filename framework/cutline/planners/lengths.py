"""Pieces of any length for the branch and bound, which knows only fixed lengths.

`Listing` replaces each range by a list of lengths. `pinned` then holds the scarce pieces of the
best plan in place, so that the recursion can grow the others around them.
"""

import itertools
from collections.abc import Iterable, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from cutline.engine.catalogue import Catalogue, flatten
from cutline.engine.plan import Step
from cutline.engine.ranges import NEVER, Reaches
from cutline.engine.scoring import EMPTY, Fits, edges_of
from cutline.engine.window import Window
from cutline.model import Configuration, Piece

_ALL_LENGTHS = 240
"""Every length is listed if that adds no more configurations than this."""
_SPREAD = 4
"""Otherwise, about this many lengths of each range are added to those that the window suggests."""


class Listing:
    """A window whose configurations cannot grow, but come in a list of lengths.

    Args:
        window: A window with configurations that can grow.
        hints: Steps whose lengths are worth listing.
        scarce: By product, whether it may run out.

    Attributes:
        window: The new window. It has the old configurations first, under their old numbers.
        complete: Whether its best plan is sure to be the best of the old window too.
    """

    def __init__(self, window: Window, hints: Iterable[Step], scarce: NDArray[np.bool_]) -> None:
        self._old = window
        fits = window.fits
        catalogue = fits.catalogue
        menu = fits.catalogue.menu
        shortest = menu.configuration_length.tolist()
        longest = np.minimum(menu.configuration_longest, window.length).tolist()
        ranges = [range(low + 1, high + 1) for low, high in zip(shortest, longest, strict=True)]
        listed = sum(map(len, ranges)) <= _ALL_LENGTHS
        targets = [
            i for i in np.flatnonzero(scarce).tolist() if window.problem.products[i].any_length
        ]
        self.complete = listed and not targets
        suggested = {step.length for step in hints if window.growth(step)}
        suggested |= _closing_lengths(window, targets)
        self._origins = [(index, 0) for index in range(len(ranges))]
        for index, own in enumerate(ranges):
            spread = own[:: -1 if listed else -(len(own) // _SPREAD + 1)]
            lengths = {*spread, *(length for length in suggested if length in own)}
            self._origins += [(index, n - shortest[index]) for n in sorted(lengths, reverse=True)]
        grown = [_fixed(catalogue.configurations[i], growth) for i, growth in self._origins]
        new = Catalogue(grown, len(window.problem.grades))
        edges: list[list[int]] = [[] for _ in new.pieces]
        for (index, growth), slots in zip(self._origins, new.options, strict=True):
            olds = itertools.chain(*catalogue.options[index])
            for old, piece in zip(olds, itertools.chain(*slots), strict=True):
                if not edges[piece] and window.allows(menu.product[old], menu.amount[old] + growth):
                    edges[piece] = _sound_edges(fits, old, growth)
        self.window = attrs.evolve(
            window, fits=Fits(new, flatten(edges), longest=catalogue.longest)
        )

    def unlisted(self, steps: Iterable[Step]) -> list[Step]:
        """`steps` of the new window, as steps of the old."""
        old = self._old.fits.catalogue.options
        new = self.window.fits.catalogue.options

        def back(step: Step, listed: int) -> Step:
            index = self._origins[listed][0]
            pieces = (
                EMPTY if piece == EMPTY else olds[news.index(piece)]
                for piece, olds, news in zip(step.pieces, old[index], new[listed], strict=True)
            )
            return Step(step.x, step.length, index, tuple(pieces))

        return [s if s.configuration is None else back(s, s.configuration) for s in steps]


def _closing_lengths(window: Window, products: Iterable[int]) -> set[int]:
    """Lengths that meet a target in a few pieces, or leave a rest that one more piece meets."""
    lengths: set[int] = set()
    for index in products:
        product = window.problem.products[index]
        left = int(window.wanted[index])
        shortest = product.min_length or 1
        longest = product.max_length or 1
        for count in range(1, 4):
            lengths |= {left // count, -(-left // count), (left - shortest) // count}
            lengths |= {left - count * shortest, left - count * longest}
            lengths.add(count * shortest + left % shortest)
    return lengths


def _fixed(configuration: Configuration, growth: int) -> Configuration:
    def fixed(piece: Piece) -> Piece:
        length = piece.length + growth
        return attrs.evolve(piece, length=length, max_length=length) if piece.max_length else piece

    if configuration.max_length == configuration.length:
        return configuration
    slots = tuple(tuple(map(fixed, slot)) for slot in configuration.slots)
    return attrs.evolve(configuration, length=configuration.length + growth, slots=slots)


def _sound_edges(fits: Fits, piece: int, growth: int) -> list[int]:
    """The entry of `Fits.edges` that `piece` would have if it were longer by `growth`."""
    if fits.reaches is None or not growth:
        return list(fits.edges.items[slice(*fits.edges.starts[piece : piece + 2])].tolist())
    own = slice(*fits.reaches.starts[piece : piece + 2])
    length = fits.catalogue.pieces[piece].length
    ends = fits.reaches.ends[own]
    lasts = np.minimum(ends, fits.reaches.values[own] - length - growth + 1)
    return edges_of(list(zip([0, *ends[:-1].tolist()], lasts.tolist(), strict=True)))


def pinned(window: Window, steps: Sequence[Step], scarce: NDArray[np.bool_]) -> Window:
    """`window` with the pieces of `scarce` products sound only where `steps` have them."""
    fits = window.fits
    assert fits.reaches is not None
    held: dict[int, list[Step]] = {
        int(p): [] for p in np.flatnonzero(scarce[fits.catalogue.menu.product])
    }
    for step in steps:
        for piece in held.keys() & step.pieces:
            held[piece].append(step)
    edges = []
    ends = []
    values = []
    for piece in range(len(fits.catalogue.pieces)):
        own = slice(*fits.reaches.starts[piece : piece + 2])
        ends.append(fits.reaches.ends[own].tolist())
        values.append(fits.reaches.values[own].tolist())
        if piece not in held:
            edges.append(_sound_edges(fits, piece, 0))
            continue
        edges.append(edges_of([(step.x, step.x + 1) for step in held[piece]]))
        if ends[-1]:
            # Before each place it reaches only up to that place's start, which leaves it no room.
            ends[-1] = [*(x for step in held[piece] for x in (step.x, step.x + 1)), NEVER]
            values[-1] = [*(x for step in held[piece] for x in (0, step.x + step.length)), 0]
    reaches = Reaches(*flatten(ends), flatten(values).items)
    return attrs.evolve(window, fits=attrs.evolve(fits, edges=flatten(edges), reaches=reaches))
