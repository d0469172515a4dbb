"""A job's stocks with their defects, from a table or from its generator."""

import functools
import itertools
import logging
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from cutline.errors import InputError, show, suggest
from cutline.files import Table, TableFile, read_table
from cutline.files.rows import MAX_ROWS
from cutline.industry.adapter import Adapter, Blank, Row
from cutline.industry.synthetic import Recipe
from cutline.jobs import limits
from cutline.model import Defect, Ints, Stock, defect_array
from cutline.model.stock import far_edges

log = logging.getLogger(__name__)


def copy_name(blank: Blank, number: int) -> str | None:
    """Return the name of one copy of a blank with a quantity. Copies are numbered from 1."""
    return blank.name if blank.quantity == 1 or not blank.name else f"{blank.name}#{number}"


def singly(blanks: Sequence[Blank]) -> list[Blank]:
    """Expand the blanks that have a quantity, so that there is one blank for each stock."""
    if all(blank.quantity == 1 for blank in blanks):
        return list(blanks)
    limits.check_stock_count(sum(blank.quantity for blank in blanks))
    return [
        Blank(copy_name(blank, number), blank.length, blank.width, cost=blank.cost)
        for blank in blanks
        for number in range(1, blank.quantity + 1)
    ]


def _mentioned(blanks: Sequence[Blank], names: Iterable[str | None]) -> list[Blank]:
    """Expand each blank with a quantity only into the copies in `names`, and two others."""
    numbers: dict[str, set[int]] = defaultdict(set)
    for row, _, number in (spelling(name).rpartition("#") for name in names if name):
        if number.isdecimal() and len(number) < 20:
            numbers[row].add(int(number))
    kept = []
    for blank in blanks:
        if blank.quantity < 2 or not blank.name:
            kept.append(blank)
            continue
        own = numbers[blank.name.casefold()]
        others = itertools.islice(itertools.filterfalse(own.__contains__, itertools.count(1)), 2)
        chosen = (number for number in sorted({*own, *others}) if 0 < number <= blank.quantity)
        kept += (attrs.evolve(blank, name=copy_name(blank, n), quantity=1) for n in chosen)
    return kept


def named(blanks: Sequence[Blank]) -> list[Blank]:
    """Return one blank for each stock. A stock without a name is named by its number."""
    numbered = enumerate(singly(blanks), start=1)
    return [b if b.name else attrs.evolve(b, name=str(number)) for number, b in numbered]


def read_defects(adapter: Adapter[Any], file: TableFile, job_format: int) -> Table:
    columns = adapter.defect_columns()
    unit = adapter.grid.unit
    return read_table(file, columns, unit, table_of="defects", job_format=job_format)


def read_stocks(
    adapter: Adapter[Any],
    file: TableFile,
    job_format: int = 1,
    among: Collection[str] | None = None,
) -> list[Stock]:
    """Read the stocks from a defect table. `Job.stocks` explains `among`."""
    table = read_defects(adapter, file, job_format)
    first: dict[tuple[Any, ...], int] = {}
    rows = enumerate(zip(*table.columns.values(), strict=True))
    if repeats := [index for index, row in rows if first.setdefault(row, index) != index]:
        log.warning(
            "%s repeats an earlier row (%d such in all); each counts as a defect of its own",
            table.origin(repeats[0]),
            len(repeats),
        )
    return _assemble(adapter, table, set(table.columns.get("stock", ())), table.error, among)


def generate_rows(
    adapter: Adapter[Any],
    recipe: Recipe,
    seed: int,
    draw: Callable[[Blank, np.random.Generator], Iterable[Row]] | None = None,
) -> list[Row]:
    """Synthetic defects for all of a job's stocks, as the rows of a defect table.

    `draw` gives those of one stock, in place of the adapter's generator.
    """
    draw = draw or functools.partial(adapter.generate, recipe)
    blanks = named(adapter.blanks())
    rows = list[Row]()
    for number, blank in enumerate(blanks):
        if blank.length is None:
            raise InputError(f"a synthetic {adapter.stock_word} needs a length")
        random = np.random.default_rng((seed if recipe.seed is None else recipe.seed, number))
        name = {"stock": blank.name} if len(blanks) > 1 else {}
        rows += ({**name, **row} for row in draw(blank, random))
        if len(rows) > MAX_ROWS:
            raise InputError(f"more than the limit of {MAX_ROWS:,} defects; lower the density")
    return rows


def stocks_from_rows(
    adapter: Adapter[Any], rows: Sequence[Row], among: Collection[str] | None = None
) -> list[Stock]:
    return _assemble(
        adapter,
        rows,
        {row.get("stock") for row in rows},
        lambda index, cause: InputError(f"synthetic defect {index + 1}: {cause}"),
        among,
    )


def on_grid(defects: Iterable[Defect], length: int | None, width: int) -> Ints:
    """Return the defects as an array, clipped to a stock of `length` by `width` cells."""
    far = limits.STOCK_CELLS if length is None else length
    return defect_array(
        defect
        if defect.x + defect.length <= far and defect.y + defect.width <= width
        else defect._replace(
            length=min(defect.length, far - defect.x), width=min(defect.width, width - defect.y)
        )
        for defect in defects
        if defect.x < far and defect.y < width
    )


def spelling(name: str) -> str:
    """Return the form in which names of stocks are compared.

    `r1` equals `R1`. `1.0` equals `1`, because some tools write whole numbers as floats.
    """
    return name.casefold().removesuffix(".0")


def _natural(name: str) -> list[tuple[int, str]]:
    """Return a sort key that puts `roll 9` before `roll 10`."""
    return [(len(part) * part.isdigit(), part) for part in re.split(r"(\d+)", name)]


def _assemble(
    adapter: Adapter[Any],
    rows: Iterable[Row],
    names: set[str | None],
    error: Callable[[int, str], InputError],
    among: Collection[str] | None,
) -> list[Stock]:
    """Build the stocks, and put each row's defects on the stock that it names.

    `names` are the stock names in the rows, and `error` makes the error for a row's index.
    """
    blanks = adapter.blanks()
    word = adapter.stock_word
    grid = adapter.grid
    blanks = singly(blanks if among is None else _mentioned(blanks, {*names, *among}))
    given = sorted((name for name in names if name is not None), key=_natural)
    if len(blanks) == 1 and blanks[0].name is None and given:
        firsts = set({spelling(name): name for name in reversed(given)}.values())
        blanks = [attrs.evolve(blanks[0], name=name) for name in given if name in firsts]
    found = {blank.name: (blank, list[Defect]()) for blank in named(blanks)}
    alike = {spelling(str(name)): name for name in found}
    only = next(iter(found)) if len(found) == 1 else None
    for index, row in enumerate(rows):
        name = row.get("stock") or only
        if name is None:
            raise error(index, f"no {word} is named, and the job has {len(found)}")
        name = name if name in found else alike.get(spelling(name)) or name
        if name not in found and (first := alike.get(spelling(f"{name}#1"))):
            raise error(index, f"there are several of {word} {show(name)}; name one, as {first!r}")
        if name not in found:
            raise error(index, f"unknown {word} {show(name)}; {suggest(name, map(str, found))}")
        blank, defects = found[name]
        try:
            defects += adapter.defects(row, blank)
        except ValueError as cause:
            raise error(index, str(cause)) from None
        if defects and defects[-1].x >= limits.STOCK_CELLS:
            raise error(index, f"the defect lies past the limit of {limits.STOCK_CELLS:,} cells")
    stocks = []
    for blank, defects in found.values():
        length = None if blank.length is None else grid.down(blank.length)
        array = on_grid(defects, length, limits.STOCK_CELLS)
        if length is None:
            # Past the last defect nothing shows that the stock was scanned.
            length = int((far_edges(array)).max(initial=0))
        stocks.append(Stock(str(blank.name), length, array))
    return stocks
