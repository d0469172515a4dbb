"""Base classes for a plain industry, which has one stock, graded defects and quality classes."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

import numpy as np
from attrs import field, frozen

from cutline.errors import InputError, show, suggest
from cutline.files import Column, TableFile, key, non_negative, not_empty, positive
from cutline.industry.adapter import Adapter, Blank, Row
from cutline.industry.lengths import Lengths
from cutline.industry.synthetic import Recipe
from cutline.model import UNGRADED, Product
from cutline.model.quality import Count

_USUAL_MIX = (55, 33, 6, 4, 2)
"""The default shares of synthetic grades, in the job's order. Further grades get the last."""
_MAX_GRADES = 100
"""A job with more grades than this is refused."""


@frozen
class StockSection:
    """A job's `[stock]`."""

    width: Fraction = field(validator=positive)
    length: Fraction | None = field(default=None, validator=positive)
    defects: TableFile | None = None


@frozen(kw_only=True)
class ProductEntry(Lengths):
    """The keys that every product has. Subclass it to add the sizes of your trade.

    Attributes:
        name: The product's name, which is unique within a job.
        quality: The name of its quality class. In a job file this is the key `class`.
        value: The value of one piece. By default a piece is worth its area.
        target: The number of pieces that are wanted.
    """

    name: str = field(validator=not_empty, metadata=key(unique=True))
    quality: str | None = field(default=None, metadata=key("class"))
    value: float | None = field(default=None, validator=non_negative)
    target: int | None = field(default=None, validator=non_negative)

    def product(self, area: int) -> Product:
        """Return this entry as a `Product` whose pieces cover `area` square cells."""
        return self.on_terms(
            Product(self.name, area, self.value, self.target, quality=self.quality)
        )


@frozen(kw_only=True)
class PlainJob:
    """The keys that `PlainAdapter` reads. Subclass it to add your products and machine.

    Attributes:
        stock: The size of the stock, and its table of defects.
        grades: The names of the grades of defects.
        size_bands: The largest defect size of each grade.
        classes: For each class, the most defects of each grade in one piece. A job file's
            `"any"` is read as `UNLIMITED`.
    """

    stock: StockSection = field(metadata=key(rounds="down"))
    grades: tuple[str, ...] = ()
    size_bands: dict[str, Fraction] = field(
        factory=dict, validator=positive, metadata=key(rounds="never")
    )
    classes: dict[str, dict[str, Count]] = field(factory=dict, validator=non_negative)

    def __attrs_post_init__(self) -> None:
        if len(self.grades) > _MAX_GRADES:
            raise InputError(f"grades: more than the limit of {_MAX_GRADES}; merge some")
        folded = [grade.casefold() for grade in self.grades]
        for grade in self.grades:
            if folded.count(grade.casefold()) > 1:
                raise InputError(f"grades: {show(grade)} is listed twice")
        if len(set(self.size_bands.values())) < len(self.size_bands):
            raise InputError("size_bands: two grades have the same largest size")
        sections = {f"classes.{name}": list(limits) for name, limits in self.classes.items()}
        for where, grades in {"size_bands": list(self.size_bands), **sections}.items():
            for grade in grades:
                if grade not in self.grades:
                    hint = suggest(grade, self.grades)
                    raise InputError(f"{where}: {show(grade)} is not among the grades; {hint}")


Spec = TypeVar("Spec", bound=PlainJob)


class PlainAdapter(Adapter[Spec]):
    """An adapter that reads stock, defects, grades and classes from a `PlainJob`.

    A subclass only has to set `schema` and define `problem`.
    """

    def limits(self, entry: ProductEntry) -> tuple[int, ...]:
        """Return the most defects of each grade that a product may hold, for a `Zone`.

        A product without a class may hold no defect.
        """
        if entry.quality is None:
            return ()
        classes = self.spec.classes
        alike = [name for name in classes if name.casefold() == entry.quality.casefold()]
        name = alike[0] if len(alike) == 1 else entry.quality
        if name not in classes:
            raise entry.error(
                f"product {show(entry.name)} has the unknown class {show(entry.quality)}; "
                + suggest(entry.quality, classes)
            )
        return tuple(classes[name].get(grade, 0) for grade in self.spec.grades)

    def blanks(self) -> Sequence[Blank]:
        return [Blank(None, self.spec.stock.length, self.spec.stock.width)]

    def defect_file(self) -> TableFile | None:
        return self.spec.stock.defects

    def defect_columns(self) -> Sequence[Column]:
        return (*super().defect_columns(), Column("grade"), Column("size", "length"))

    @cached_property
    def _grades(self) -> dict[str, int]:
        return {grade.casefold(): index for index, grade in enumerate(self.spec.grades)}

    @cached_property
    def _bands(self) -> list[tuple[Fraction, int]]:
        bands = self.spec.size_bands
        return sorted((largest, self.spec.grades.index(grade)) for grade, largest in bands.items())

    def grade(self, row: Row) -> int:
        """Return the grade that the row names or, failing that, the one of its size band."""
        name = row.get("grade")
        size = row.get("size")
        if size is not None and size < 0:
            raise ValueError(f"size must be 0 or more, not {float(size):g}")
        if name is not None:
            if (grade := self._grades.get(name.casefold())) is None:
                raise ValueError(f"unknown grade {show(name)}; {suggest(name, self.spec.grades)}")
            return grade
        if size is not None and self.spec.grades and not self._bands:
            raise ValueError("the defect has a size but no grade; add `size_bands` to the job")
        if size is None:
            size = max(row.get("length") or 0, row.get("width") or 0) or math.inf
        return next((grade for largest, grade in self._bands if size <= largest), UNGRADED)

    def generate(self, recipe: Recipe, blank: Blank, random: np.random.Generator) -> list[Row]:
        rows = super().generate(recipe, blank, random)
        names = self.spec.grades
        if not names and not recipe.mix:
            return rows
        usual = [*_USUAL_MIX, *[_USUAL_MIX[-1]] * len(names)][: len(names)]
        grades = recipe.grades(random, len(rows), names, usual)
        return [{**row, "grade": grade} for row, grade in zip(rows, grades, strict=True)]
