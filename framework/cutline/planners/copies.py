"""The preprocessing of the thesis's MIP (4.4.2): copies of configurations, each of fixed value.

The thesis's step 3 divides every range that contains another. We divide it only where the inner
copy could be cut first.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutline.engine.window import Window
from cutline.model import Floats

Slots = tuple[tuple[int, ...], ...]
"""For each slot, the sound pieces that a best plan might use, the highest price first."""


class Copy(NamedTuple):
    """A configuration that yields the same pieces at any start from `first` to `last`."""

    first: int
    last: int
    stride: int
    """Its length and the kerf."""
    configuration: int
    slots: Slots


def ordered_copies(window: Window, prices: Floats, rationed: NDArray[np.bool_]) -> Iterator[Copy]:
    """The ordered set I0, by first start: no copy can be cut before one that precedes it.

    Each copy can be used once, and together they allow every placement that yields something.
    `rationed` marks the products of which one more piece may be worth less than its price.
    """
    product = window.fits.catalogue.menu.product
    count = len(window.fits.catalogue.configurations)
    stretches = [_stretches(window, index, prices, rationed) for index in range(count)]
    waiting: list[tuple[int, float, int, Copy]] = []

    def queue(copy: Copy | None) -> None:
        # Of copies that start together the richest goes first, so a limit keeps the best.
        if copy is not None:
            value = sum(prices[product[slot[0]]] for slot in copy.slots if slot)
            heapq.heappush(waiting, (copy.first, -value / copy.stride, copy.configuration, copy))

    for own in stretches:
        queue(next(own, None))
    while waiting:
        copy = heapq.heappop(waiting)[-1]
        # Step 2: a range in which the configuration would fit twice is divided.
        last = min(copy.last, copy.first + copy.stride - 1)
        # Step 3: so is one in which a later copy could come first, which 4.8 would forbid.
        last = min([last, *(later.first + later.stride - 1 for *_, later in waiting)])
        yield copy._replace(last=last)
        rest = copy._replace(first=last + 1)
        queue(rest if last < copy.last else next(stretches[copy.configuration], None))


def _stretches(
    window: Window, index: int, prices: Floats, rationed: NDArray[np.bool_]
) -> Iterator[Copy]:
    """Step 1: the ranges between leap points, where what a configuration yields changes."""
    fits = window.fits
    catalogue = window.fits.catalogue
    length = catalogue.configurations[index].length
    product = catalogue.menu.product
    options = [
        sorted((p for p in slot if prices[product[p]] > 0), key=lambda p: -prices[product[p]])
        for slot in catalogue.options[index]
    ]

    def choices(slot: list[int], x: int) -> tuple[int, ...]:
        """One sound piece per product, down to the first product that is not rationed."""
        found: dict[int, int] = {}
        for piece in slot:
            if fits.sound(piece, x):
                found.setdefault(product[piece], piece)
                if not rationed[product[piece]]:
                    break
        return tuple(found.values())

    end = window.length - length + 1
    (starts, edges) = fits.edges
    leaps = {x for slot in options for p in slot for x in edges[starts[p] : starts[p + 1]].tolist()}
    first = 0
    held = Slots()
    for x in (*sorted(x for x in leaps if x < end), end):
        slots = tuple(choices(slot, x) for slot in options) if x < end else ()
        if slots != held:
            if any(held):
                yield Copy(first, x - 1, length + window.problem.rules.kerf, index, held)
            first = x
            held = slots
