"""The keys of a product of any length, and the configurations that grow from its shortest piece."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import attrs
from attrs import field, frozen

from cutline.errors import show
from cutline.files import Grid, Record, key, non_negative, positive
from cutline.industry.terms import Terms
from cutline.model import Configuration, Piece, Problem, Product, Rules

_ANY_LENGTH = {"any_length": True}
"""The metadata that marks a field as the framework's, and not one that a subclass redefined."""
_KEYS = ("min_length", "max_length", "value_per_length", "target_length")


@frozen(kw_only=True)
class Lengths(Terms):
    """The keys that let a product with a `length` have any length in a range instead.

    An adapter needs no code for them: it sees `min_length` as the product's `length`, and the
    framework lets the configurations of that length grow.

    Attributes:
        min_length: The length of the shortest piece.
        max_length: The length of the longest piece. The look-ahead and the longest cut limit it
            too.
        value_per_length: The value of one unit of length. By default a piece is worth its area.
        target_length: The total length that is wanted.
    """

    min_length: Fraction | None = field(
        default=None,
        validator=positive,
        metadata=_ANY_LENGTH | key(rounds="up", added=True) | {"stands_for": "length"},
    )
    max_length: Fraction | None = field(
        default=None, validator=positive, metadata=_ANY_LENGTH | key(rounds="down", added=True)
    )
    value_per_length: float | None = field(
        default=None, validator=non_negative, metadata=_ANY_LENGTH | key(added=True)
    )
    target_length: Fraction | None = field(
        default=None, validator=non_negative, metadata=_ANY_LENGTH | key(rounds="never", added=True)
    )

    def of_any_length(self, product: Product, grid: Grid, rules: Rules) -> Product:
        """Turn `product` into one that is counted by length.

        Only an adapter that builds the growing configurations itself needs to call this.

        Args:
            product: The product that was made from this entry, with the area of its shortest piece.
            grid: The job's grid.
            rules: The machine's rules, which may limit the longest piece.

        Returns:
            The new product, or `product` itself if the entry has none of these keys.

        Raises:
            InputError: If the keys contradict each other, or no piece could meet the target.
        """
        fields = attrs.fields_dict(type(self))
        given = [name for name in _KEYS if getattr(self, name) is not None]
        # A key that a subclass defines anew is left to it.
        if not any(fields[name].metadata.get("any_length") for name in given):
            return product
        if fault := self._fault(product, grid):
            raise self.error(f"{show(product.name)} {fault}")
        shortest = grid.up(self.min_length or 0)
        longest = grid.down(self.max_length or 0)
        longest = min(longest, rules.look_ahead or longest, rules.max_cut or longest)
        per_length = self.value_per_length
        target = self.target_length
        return attrs.evolve(
            product,
            area=product.area // shortest,
            value=None if per_length is None else per_length * float(grid.resolution),
            target=None if target is None else grid.up(target),
            min_length=shortest,
            max_length=max(shortest, longest),
        )

    def _fault(self, product: Product, grid: Grid) -> str | None:
        """Say what is wrong with the keys, as the rest of a sentence. None means nothing."""
        low = self.min_length
        high = self.max_length
        length = getattr(self, "length", None)
        if length is None:
            return "has no `length` in this industry, so it cannot have a range of them"
        if low is None or high is None:
            return "needs both min_length and max_length, in place of length, to have any length"
        if length != low:
            return "has a length and a range of lengths; give only one of the two"
        if grid.down(high) < grid.up(low):
            cause = "is below its min_length" if high < low else "leaves no length on the grid"
            return f"has a max_length that {cause}"
        if product.value is not None:
            return "has any length, so give value_per_length in place of a value per piece"
        if product.target is not None:
            return "has any length, so give target_length in place of a number of pieces"
        if self.target_length and grid.up(self.target_length) < grid.up(low):
            return "has a target_length below its min_length; check its unit"
        return None


def with_any_lengths(problem: Problem, spec: object, grid: Grid) -> Problem:
    """Let the products with a range of lengths grow, where the adapter has not done so itself."""
    entries = {getattr(entry, "name", None): entry for entry in entries_in(spec)}
    grown: dict[int, Product] = {}
    for index, product in enumerate(problem.products):
        if product.name not in entries or product.any_length:
            continue
        if (own := entries[product.name].of_any_length(product, grid, problem.rules)).any_length:
            grown[index] = own
    if not grown:
        return problem
    if problem.searched:
        name = grown[min(grown)].name
        raise entries[name].error(
            f"{show(name)} has a range of lengths, which a searching adapter cannot cut; "
            "give it one `length` in place of min_length and max_length"
        )
    configurations = [
        new for old in problem.configurations or () for new in _growing_configurations(old, grown)
    ]
    pieces = (piece for each in configurations for slot in each.slots for piece in slot)
    if stuck := grown.keys() - {p.product for p in pieces if p.max_length == _longest(p, grown)}:
        name = grown[min(stuck)].name
        raise entries[name].error(
            f"{show(name)} cannot have any length in this industry: no listed configuration is as "
            "long as its piece"
        )
    products = [grown.get(index, product) for index, product in enumerate(problem.products)]
    return attrs.evolve(problem, products=tuple(products), configurations=configurations)


def _longest(piece: Piece, grown: Mapping[int, Product]) -> int | None:
    return grown[piece.product].max_length if piece.product in grown else None


def entries_in(value: Any) -> Iterator[Lengths]:
    """Yield the entries of products, wherever they stand among a job's keys."""
    if isinstance(value, Lengths):
        yield value
    elif isinstance(value, tuple | list):
        for item in value:
            yield from entries_in(item)
    elif attrs.has(type(value)) and not isinstance(value, Record | Problem):
        yield from entries_in([getattr(value, each.name) for each in attrs.fields(type(value))])


def _growing_configurations(
    old: Configuration, grown: Mapping[int, Product]
) -> Iterator[Configuration]:
    """Yield the configurations that replace `old`.

    There is one for each maximum length among its pieces, with the pieces that can grow that far.
    If some piece cannot grow, the configuration also stays at its fixed length.
    """

    def longest_length(piece: Piece) -> int:
        """Return the length to which `piece` can grow here, or 0 if it cannot grow."""
        fills_cut = (
            piece.product in grown and piece.length == old.length == grown[piece.product].min_length
        )
        return (_longest(piece, grown) or 0) if fills_cut else 0

    def up_to(length: int) -> Configuration:
        slots = (
            tuple(
                attrs.evolve(p, max_length=length or p.length) if p.product in grown else p
                for p in slot
                if longest_length(p) >= length
            )
            for slot in old.slots
        )
        return attrs.evolve(old, slots=tuple(filter(None, slots)))

    for length in sorted({longest_length(piece) for slot in old.slots for piece in slot}):
        yield up_to(length)
