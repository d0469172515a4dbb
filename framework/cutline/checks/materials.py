"""Recheck that each stock is cut for one material, and for one that it serves."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from cutline.errors import show
from cutline.model import Cut


def material_faults(
    cuts: Sequence[Cut], materials: Sequence[str], served: Mapping[str, Collection[str]], word: str
) -> Iterator[str]:
    """Report each stock that is cut into several materials, or into one that it is not.

    `materials` gives each product's material, and `served` those of each stock by its name.
    """
    found: dict[str, set[str]] = defaultdict(set)
    for cut in cuts:
        found[cut.stock].update(materials[piece.product] for piece in cut.pieces)
    for stock, names in found.items():
        if len(names) > 1:
            yield f"{word} {show(stock)} is cut into several materials, {show(sorted(names))}"
        for name in sorted(names.difference(served.get(stock, names))):
            yield f"{word} {show(stock)} is cut into {show(name)}, but is of another material"
