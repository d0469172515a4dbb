"""The random draws from which an industry builds a wide family of synthetic jobs.

The seed draws the products, the machine and the defects, so that no method can be fitted to a
family. Values need not follow areas. A look-ahead holds one to ten of the longest pieces. Stock may
be clean, or have points, long defects, a bad head or a bad tail. Some jobs have caps, a kerf, a
trim, or a product of any length, as far as their adapter knows these.
"""

from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple

_DAMAGE = ("clean", "points", "points", "long defects", "bad head", "bad tail")
"""The kinds of damage to draw from. Points are listed twice, to make them twice as likely."""


class Flaw(NamedTuple):
    """A row of a defect table."""

    x: int
    y: int
    length: int
    width: int


class Dice(Random):
    """Random numbers, and the draws that families share. Lengths are in millimetres.

    Args:
        seed: Any text.

    Attributes:
        traits: What the draws so far have made special about the job, in a few words each.
    """

    CELL = 10
    """Every drawn length is a multiple of this."""
    PIECES = 100
    """Continuous stock is as long as this many of the job's longest pieces."""

    def __init__(self, seed: str) -> None:
        super().__init__(seed)
        self.traits: list[str] = []

    def has(self, trait: str, chance: float) -> bool:
        """Draw whether the job has `trait`, and record it if so."""
        if found := self.random() < chance:
            self.traits.append(trait)
        return found

    def one_of(self, traits: Sequence[str]) -> str:
        """Draw one of `traits`, and record it."""
        self.traits.append(self.choice(traits))
        return self.traits[-1]

    def size(self, least: float, most: float) -> int:
        """Draw a length between `least` and `most`, rounded to a multiple of `CELL`."""
        return self.CELL * max(1, round(self.uniform(least, most) / self.CELL))

    def lengths(self, least: int, most: int) -> list[int]:
        """Draw the lengths of two to six products. Many are multiples of one, so that plans tie."""
        base = self.size(least, most / 3)
        return [
            base * self.randint(1, 3) if self.random() < 0.5 else self.size(least, most)
            for _ in range(self.randint(2, 6))
        ]

    def values(self, areas: Sequence[int]) -> list[float]:
        """Draw the values of products of these areas."""
        kind = self.one_of(("values by area", "values unlike areas", "values far apart"))
        spread = {"values by area": 1, "values unlike areas": 3, "values far apart": 1000}[kind]
        return [round(100 * area / max(areas) * spread ** self.random(), 3) for area in areas]

    def caps(self, most: Sequence[float]) -> list[int | None]:
        """Perhaps draw a cap for each product but one. The stock could hold `most` of each."""
        if not self.has("caps", 0.25):
            return [None] * len(most)
        caps: list[int | None] = [max(1, round(each * self.uniform(0, 0.3))) for each in most]
        caps[self.randrange(len(caps))] = None
        return caps

    def look_ahead(self, longest: int) -> int:
        """Draw a look-ahead of one to ten pieces of the length `longest`."""
        pieces = 10 ** self.random()
        self.traits.append(f"look-ahead of {pieces:.1f} pieces")
        return self.CELL * round(pieces * longest / self.CELL)

    def damage(self) -> str:
        """Draw the kind of defects that the job's stock has, for `flaws`."""
        return self.one_of(_DAMAGE)

    def flaws(self, damage: str, length: int, width: int, piece: int) -> list[Flaw]:
        """Draw the defects of one stock. The job's longest product is `piece` long."""
        if damage == "clean":
            return []
        if damage == "points":
            count = round(length / piece * self.uniform(0.1, 1.5))
            return [Flaw(self.randrange(length), self.randrange(width), 1, 1) for _ in range(count)]
        if damage == "long defects":
            flaws = []
            for _ in range(self.randint(1, 6)):
                along = self.size(0, length / 15)
                across = self.choice([width, self.randint(1, width)])
                x = self.randint(0, length - along)
                flaws.append(Flaw(x, self.randint(0, width - across), along, across))
            return flaws
        along = self.size(0, length / 4)
        return [Flaw(0 if damage == "bad head" else length - along, 0, along, width)]

    def flaws_by_stock(
        self, lengths: Sequence[int], width: int, piece: int
    ) -> list[tuple[int, ...]]:
        """Draw the defects of several stocks, as rows that start with the stock's number."""
        damage = self.damage()
        return [
            (number, *flaw)
            for number, length in enumerate(lengths, start=1)
            for flaw in self.flaws(damage, length, width, piece)
        ]

    def maybe_any_length(self, products: Sequence[dict[str, Any]], cap_key: str) -> None:
        """Perhaps let the first of `products` have any length in a range."""
        if self.has("a range of lengths", 0.25):
            product = products[0]
            length = product.pop("length")
            product["min_length"] = self.size(0.6 * length, 0.9 * length)
            product["max_length"] = length
            product["value_per_length"] = product.pop("value") / length
            if cap := product.pop(cap_key):
                product["target_length"] = cap * length
