"""Classes that limit defects by type and size, as the framework's grades and limits.

Each type is split into size bands at the sizes that the classes name. A band is one grade, which
a class allows without limit or not at all.
"""

import bisect
import itertools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from cutline import UNGRADED, UNLIMITED, InputError
from cutline.errors import show, suggest
from cutline_adapters.lumber.schema import QualityClass

_MAX_TYPES = 100
"""The most types of defect in a job."""
_MAX_CLASSES = 100
"""The most classes in a job."""
_MAX_GRADES = 300
"""The most size bands, over all types."""


def fold(name: str) -> str:
    """Return the form in which types are compared: `Black knot` equals `black_knot`."""
    return " ".join(name.casefold().replace("_", " ").replace("-", " ").split())


class Grading:
    """A job's grades, and the limits that each class sets on them."""

    def __init__(self, types: Sequence[str], classes: Mapping[str, QualityClass]) -> None:
        if len(types) > _MAX_TYPES or len(classes) > _MAX_CLASSES:
            raise InputError(
                f"more than the limit of {_MAX_TYPES} defect types or {_MAX_CLASSES} classes; "
                "merge some"
            )
        self._types = tuple(types)
        self._numbers: dict[str, int] = {}
        for number, name in enumerate(types):
            if self._numbers.setdefault(fold(name), number) != number:
                raise InputError(f"defect_types: {show(name)} is listed twice")
        ceilings = {name: self._ceilings(name, each) for name, each in classes.items()}
        self._tops = [
            sorted({math.inf, *(own[kind] for own in ceilings.values() if kind in own)})
            for kind in range(len(types))
        ]
        """For each type, the size below which each of its bands ends."""
        self._first = [0, *itertools.accumulate(map(len, self._tops))]
        self.bands = [(kind, top) for kind, tops in enumerate(self._tops) for top in tops]
        """By grade: the number of its type, and the size below which it ends."""
        if len(self.bands) > _MAX_GRADES:
            raise InputError(
                f"classes: the types and sizes make more than the limit of {_MAX_GRADES} size "
                "bands; let the classes share their sizes"
            )
        self.limits = {
            name: tuple(UNLIMITED * (top <= own.get(kind, 0)) for kind, top in self.bands)
            for name, own in ceilings.items()
        }
        """For each class, its limit on each grade, as a `Zone` takes them."""

    def _ceilings(self, name: str, quality: QualityClass) -> dict[int, Fraction | float]:
        """The size below which a class allows each type that it names."""
        ceilings: dict[int, Fraction | float] = {}
        for given in (*quality.allow, *quality.below):
            try:
                kind = self._number(given)
            except ValueError as cause:
                raise InputError(f"classes.{name}: {cause}") from None
            if kind in ceilings:
                raise InputError(f"classes.{name}: {show(given)} is named twice; keep one")
            ceilings[kind] = quality.below.get(given, math.inf)
        return ceilings

    def _number(self, name: str) -> int:
        if (number := self._numbers.get(fold(name))) is None:
            hint = suggest(name, self._types) if self._types else "list it in `defect_types`"
            raise ValueError(f"unknown defect type {show(name)}; {hint}")
        return number

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the grades, such as `black_knot 10 to 20`."""
        names = []
        for name, tops in zip(self._types, self._tops, strict=True):
            sizes = [f"{float(top):g}" for top in tops[:-1]]
            if not sizes:
                names.append(name)
                continue
            between = (f"{low} to {high}" for low, high in itertools.pairwise(sizes))
            names += (f"{name} {s}" for s in (f"below {sizes[0]}", *between, f"from {sizes[-1]}"))
        return tuple(names)

    def grade(self, name: str | None, size: Fraction | None) -> int:
        """Return a defect's grade. One without a size counts as the largest of its type."""
        if size is not None and size < 0:
            raise ValueError(f"size must be 0 or more, not {float(size):g}")
        if name is None:
            return UNGRADED
        kind = self._number(name)
        tops = self._tops[kind]
        return self._first[kind] + (len(tops) - 1 if size is None else bisect.bisect(tops, size))
