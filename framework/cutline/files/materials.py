"""Sort parts by their material, and find the stock that each material may be cut from.

A material is text such as `MDF / 18 mm`. Each term between slashes is a *size* if it is a number
with a unit, and otherwise a *name*. Stock serves a part unless the two contradict each other.
"""

import contextlib
import re
import unicodedata
from collections.abc import Sequence
from typing import Generic, NamedTuple, Self, TypeVar

from attrs import frozen

from cutline.errors import show
from cutline.files.numbers import parse_number
from cutline.model.schema import OfMaterial, Record

SEPARATOR = " / "
"""The text between the terms of a material."""

MEASURED = 1.1
"""Sizes of stock that differ by less than this factor may be measurements of one size."""

_NOMINAL = 1.03
"""Stock has a part's size if it is within this factor. So 3/4 in is 19 mm, and 18 mm is not."""

_SIZE = re.compile(r"\d[\d.,/ ]*(?:[ucd]?m|mm|in|ft|yd|\")")

Part = TypeVar("Part", bound=Record)
Stock = TypeVar("Stock", bound=Record)


@frozen
class MaterialGroup(Generic[Part, Stock]):
    """The parts of one material, and the stock that serves them.

    Attributes:
        name: The material as the first part spells it. It is empty for parts without one.
        parts: The parts, in the order of the job.
        stock: The rows of stock, in the order of the job. A row may be in several groups, and a
            group may have none.
    """

    name: str
    parts: tuple[Part, ...]
    stock: tuple[Stock, ...]


class _Traits(NamedTuple):
    """What a material is compared by: its names, and its sizes in mm from the smallest."""

    names: frozenset[str]
    sizes: tuple[float, ...]

    @classmethod
    def of(cls, material: str) -> Self:
        names = set()
        sizes = []
        for term in filter(None, _folded(material).split(SEPARATOR)):
            if (size := _size(term)) is None:
                names.add(re.sub(r"[\s_]", "", term).replace("\u00d7", "x").removesuffix("."))
            else:
                sizes.append(size)
        return cls(frozenset(names), tuple(sorted(sizes)))

    def agrees_with(self, other: Self, factor: float) -> bool:
        """Whether neither contradicts the other. Sizes within `factor` count as equal."""
        if not (self.names <= other.names or other.names <= self.names):
            return False
        fewer, more = sorted((self.sizes, other.sizes), key=len)
        return all(any(_ratio(size, each) <= factor for each in more) for size in fewer)


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _size(term: str) -> float | None:
    if _SIZE.fullmatch(term):
        with contextlib.suppress(ValueError):
            return round(float(parse_number(term.replace(",", "."), ".", "mm")), 6) or None
    return None


def _ratio(one: float, other: float) -> float:
    return max(one, other) / min(one, other)


def _run_together(material: str) -> str:
    """Return a spelling in which `MDF / 18 mm`, `MDF 18mm` and `mdf 18` are all `mdf18`."""
    text = _folded(material).replace(SEPARATOR, " ")
    return re.sub(r"(?<=\d) ?(?:mm|in)\b|\s", "", text)


def material_of(record: Record) -> str:
    """Return the material of a part or a stock, or an empty text.

    If a subclass redefines `material`, that field is not read.
    """
    return record.material if isinstance(record, OfMaterial) and record.has_material() else ""


def by_material(
    parts: Sequence[Part], stock: Sequence[Stock], *, sizes: bool = True
) -> list[MaterialGroup[Part, Stock]]:
    """Group parts by their material, whatever its case and spacing.

    Args:
        parts: The parts of a job.
        stock: Its rows of stock. A row without a material serves every group.
        sizes: False passes over the parts' thickness or diameter when stock is chosen.

    Returns:
        The groups, in the order of their first parts.

    Raises:
        InputError: If parts do not say which of several materials in stock they are of, or no
            stock serves any of them.
    """
    spellings: dict[object, str] = {}
    grouped: dict[str, list[Part]] = {}
    for part in parts:
        material = material_of(part)
        keys = _Traits.of(material), _run_together(material)
        name = spellings.get(keys[0]) or spellings.get(keys[1]) or material
        spellings |= dict.fromkeys(keys, name)
        grouped.setdefault(name, []).append(part)
    on_hand = dict.fromkeys(map(material_of, stock))
    served = {material: _served(material, list(grouped), sizes) for material in on_hand}
    groups = [
        MaterialGroup(name, tuple(own), tuple(s for s in stock if name in served[material_of(s)]))
        for name, own in grouped.items()
    ]
    for group in groups:
        _check_one_material(group)
    if stock and groups and not any(group.stock for group in groups):
        raise stock[0].error(
            f"the stock is of {show(list(on_hand))}, but the parts are of {show(list(grouped))}; "
            "spell the materials alike, or list the stock's column under the table's `ignore`"
        )
    return groups


def _served(material: str, wanted: Sequence[str], sizes: bool) -> set[str]:
    """Return the `wanted` materials that stock of `material` serves."""
    own = _Traits.of(material)
    traits = {name: _Traits.of(name) for name in wanted}
    if not sizes:
        traits = {name: each._replace(sizes=()) for name, each in traits.items()}
    spelt_alike = {name for name in wanted if _run_together(name) == _run_together(material)}
    exact = spelt_alike | {name for name in wanted if own.agrees_with(traits[name], 1.0)}
    if any(traits[name].sizes for name in exact):
        return exact
    return exact | {name for name in wanted if own.agrees_with(traits[name], _NOMINAL)}


def _check_one_material(group: MaterialGroup[Part, Stock]) -> None:
    """Refuse a group whose stock differs in a trait that its parts do not state."""
    own = _run_together(group.name)
    materials = dict.fromkeys(map(material_of, group.stock))
    traits = {each: _Traits.of(each) for each in materials if _run_together(each) != own}
    # The stock that says most about itself has the most to contradict.
    ordered = sorted(traits, key=lambda each: (len(traits[each].names), traits[each].sizes))
    sized = [each for each in ordered if traits[each].sizes]
    for one in (*ordered[-1:], *sized[:1], *sized[-1:]):
        for other in ordered:
            if not traits[one].agrees_with(traits[other], MEASURED):
                raise group.parts[0].error(
                    f"the part could be cut from stock of {show(other)} or of {show(one)}; give "
                    "the parts their material, choose the stock with its table's `only`, or list "
                    "the column under its `ignore`"
                )
