"""Fabric cut into rolls and graded by penalty points: an adapter for Cutline."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from attrs import field, frozen

import cutline
from cutline import Configuration, Defect, Ints, Piece, Problem, Rules
from cutline.files import not_empty, positive


@frozen(kw_only=True)
class Roll(cutline.ProductEntry):
    length: Fraction = field(validator=positive)


@frozen(kw_only=True)
class FabricJob(cutline.PlainJob):
    clean_ends: Fraction = field(validator=positive)
    rolls: tuple[Roll, ...] = field(validator=not_empty)


class CleanEnds(cutline.CustomRule):
    name = "no defect near an end"

    def __init__(self, end: int) -> None:
        self.end = end

    def unsound_starts(self, piece: Piece, defects: Ints) -> Iterator[tuple[int, int]]:
        end = min(self.end, piece.length)
        for x, _, length, _, _ in defects.tolist():
            for offset in (0, piece.length - end):  # where each end begins
                yield x - offset - end + 1, x + length - offset

    def allows(self, piece: Piece, defects: Sequence[Defect]) -> bool:
        return all(self.end <= d.x <= piece.length - self.end - d.length for d in defects)


class Fabric(cutline.PlainAdapter[FabricJob]):
    """A batch of fabric that is inspected whole, and then cut into rolls."""

    schema = FabricJob

    def problem(self) -> Problem:
        width, products, cuts = self.grid.down(self.spec.stock.width), [], []
        for index, roll in enumerate(self.spec.rolls):
            length = self.grid.up(roll.length)
            piece = Piece.plain(index, length, width, limits=self.limits(roll))
            products.append(roll.product(area=length * width))
            cuts.append(Configuration(roll.name, length, [piece]))
        ends = CleanEnds(self.grid.up(self.spec.clean_ends))
        return Problem(width, products, Rules(), cuts, self.spec.grades, quality_rules=[ends])


@cutline.hookimpl
def cutline_adapters() -> dict[str, type]:
    return {"fabric": Fabric}
