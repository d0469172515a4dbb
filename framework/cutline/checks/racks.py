"""Replay the stackers from the pieces alone."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence

from cutline.errors import show
from cutline.model import Cut, Product, Stackers
from cutline.model.problem import amounts_of


class RackReplay:
    """A replay of the racks on the stackers. Give `faults` each cut in turn, over all stocks."""

    def __init__(self, stackers: Stackers) -> None:
        self.stackers = stackers
        self._held: dict[int, tuple[str, int]] = {}
        self._ready: dict[int, int] = {}
        self._out: set[int] = set()
        self._used = 0

    def close(self, number: int) -> None:
        """Take away the rack of this stacker, if it holds anything."""
        if self._held.pop(number, None):
            self._ready[number] = self._used + self.stackers.change

    def set_active(self, number: int, active: bool) -> None:
        """Put the stacker back into service, or take it out together with its rack."""
        if active:
            self._out.discard(number)
        else:
            self.close(number)
            self._out.add(number)

    def refit(self, stackers: Stackers, names: Container[str]) -> None:
        """Change to these stackers and products, and take away the racks of any others."""
        self.stackers = stackers
        for number, (name, _) in list(self._held.items()):
            if name not in names or number > stackers.count:
                self.close(number)
        self._out = {number for number in self._out if number <= stackers.count}
        self._ready = {number: x for number, x in self._ready.items() if number <= stackers.count}

    def faults(
        self, cut: Cut, products: Sequence[Product], made: Mapping[int, int]
    ) -> Iterator[str]:
        """Stack the pieces of `cut`, and report each that could not go where the cut says.

        `products` are as they stood for this cut, and `made` counts toward their targets.
        """
        start = self._used
        self._used += cut.length
        self._clear(products, made, start)
        for piece in cut.pieces:
            product = products[piece.product]
            number = piece.stacker
            name = show(product.name)
            if number is None or not 1 <= number <= self.stackers.count:
                yield f"a piece of {name} is on none of the {self.stackers.count} stackers"
                continue
            if number in self._out:
                yield f"a piece of {name} goes to stacker {number}, which is out of service"
                continue
            holder, count = self._held.setdefault(number, (product.name, 0))
            if holder != product.name:
                yield f"a piece of {name} goes to stacker {number}, which holds {show(holder)}"
                continue
            if start < self._ready.get(number, 0):
                yield f"a piece of {name} goes to stacker {number} while its rack is exchanged"
            if [held for held, _ in self._held.values()].count(holder) > 1:
                yield f"{name} is on two stackers at once"
            if product.pack is not None and count + 1 > product.pack:
                yield f"a rack of {name} gets more than its pack of {product.pack}"
            self._held[number] = holder, count + 1
        after = amounts_of(products, cut.pieces)
        self._clear(products, Counter(made) + after, self._used)

    def _clear(self, products: Sequence[Product], made: Mapping[int, int], x: int) -> None:
        """Take away, at position `x`, each rack that is full or whose order is complete."""
        names = {name for name, _ in self._held.values()}
        known = {p.name: (p, made.get(i, 0)) for i, p in enumerate(products) if p.name in names}
        for number, (name, count) in list(self._held.items()):
            product, total = known.get(name, (None, 0))
            full = product is None or (product.pack is not None and count >= product.pack)
            if product and product.target is not None:
                full |= total + (product.min_length or 1) > product.target
            if full:
                del self._held[number]
                self._ready[number] = x + self.stackers.change
