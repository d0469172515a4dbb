"""The materials of a job's products, and the rows of its stock that serve each."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

from cutline.errors import InputError, show
from cutline.files import JobFile, MaterialGroup, Record, by_material
from cutline.files.materials import material_of
from cutline.industry.adapter import Adapter
from cutline.model import Problem
from cutline.model.schema import records_of

log = logging.getLogger(__name__)


class Material(NamedTuple):
    """Products that may share a stock.

    Attributes:
        name: The material as the job first spells it. It is empty for products without one.
        products: The indices of the products.
        barred: The names of the rows of stock that are of another material.
    """

    name: str
    products: tuple[int, ...]
    barred: frozenset[str] = frozenset()


def materials_of(file: JobFile, adapter: Adapter[Any], problem: Problem) -> tuple[Material, ...]:
    """Group the products by material. Products and stock are matched to the job's rows by name."""
    parts = list(records_of(adapter.spec, "parts"))
    stock = list(records_of(adapter.spec, "stocks"))
    everything = tuple(range(len(problem.products)))
    if not parts or not any(map(material_of, (*parts, *stock))):
        return (Material("", everything),)
    groups = _groups(file, parts, stock)
    rows = set(map(_name, stock))
    barred = [frozenset(rows - set(map(_name, group.stock))) for group in groups]
    if any(barred) and not rows <= {blank.name for blank in adapter.blanks()}:
        raise InputError("stock of several materials needs a `Blank` of its name for each row")
    if len(groups) == 1:
        return (Material(groups[0].name, everything, barred[0]),)
    places = {_name(part): place for place, group in enumerate(groups) for part in group.parts}
    products: list[list[int]] = [[] for _ in groups]
    for index, product in enumerate(problem.products):
        if product.name not in places:
            raise InputError(
                f"the material of {show(product.name)} is not known, as no part has that name; "
                "plan each material in a job of its own"
            )
        products[places[product.name]].append(index)
    return tuple(
        Material(group.name, tuple(own), others)
        for group, own, others in zip(groups, products, barred, strict=True)
        if own
    )


def _name(record: Record) -> str:
    return str(getattr(record, "name", ""))


def _groups(
    file: JobFile, parts: Sequence[Record], stock: Sequence[Record]
) -> list[MaterialGroup[Record, Record]]:
    """Group as `by_material` does, with the leniency of older formats for a single material.

    Formats 1 and 2 do not compare the thickness of the stock. Format 1 only warns if the stock
    seems to be of another material.
    """
    no_stock: list[Record] = []
    first, *others = by_material(parts, no_stock)
    if others or file.format > 2:
        return by_material(parts, stock)
    try:
        return by_material(parts, stock, sizes=False)
    except InputError:
        if file.format > 1:
            raise
    log.warning("%s: the material of the stock is not checked against the parts", file.path)
    return [MaterialGroup(first.name, first.parts, tuple(stock))]


def check_materials(materials: Sequence[Material], *, from_store: bool) -> None:
    """Refuse several materials, unless the stock is chosen from a store."""
    if from_store:
        return
    remedy = 'that needs boards, rolls or the like, and run.mode = "offline"'
    if len(materials) > 1:
        names = show([material.name for material in materials])
        raise InputError(f"the products are of several materials, {names}; {remedy}")
    if materials[0].barred:
        raise InputError(
            f"the stock {show(min(materials[0].barred))} is not of {show(materials[0].name)}, "
            f"so it would have to be left; {remedy}"
        )
