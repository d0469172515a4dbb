"""What must hold of any problem and stock. These checks are cheap, so every job gets them."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral, Real

import numpy as np

from cutline.errors import InputError, show
from cutline.model import UNGRADED, Configuration, Defect, Ints, Piece, Problem, Slot, Stock
from cutline.model.stock import GRADE, LENGTH, WIDTH, X, Y

_KEYS_OF_A_CUT = ("type", "seq", "stock", "x", "length", "configuration", "pieces", "fall_back")
"""A cut's message and table row use these names, so no machine setting may have them."""
_FARTHEST = 2**60
"""The largest position that is accepted, so that sums of positions stay within 64 bits."""


class StructureError(InputError):
    """A problem or stock that no job file could cause: the Python that made it is at fault."""


def is_whole(number: object, least: float) -> bool:
    """Whether `number` is an integer of at least `least`."""
    return (type(number) is int or isinstance(number, Integral)) and int(number) >= least


def check_cells(where: str, least: int, **sizes: object) -> None:
    """Check that each of `sizes` is a whole number of cells, from `least` up."""
    for name, size in sizes.items():
        if not is_whole(size, least):
            raise StructureError(
                f"{where}: {name} must be a whole number of cells from {least} up, not "
                f"{show(size)}; convert lengths with `self.grid.up` or `self.grid.down`"
            )


def check_names(names: Iterable[object], what: str) -> None:
    """Check that the names are unique, and would be read back from a table unchanged."""
    for name, count in Counter(names).items():
        if count > 1:
            raise StructureError(f"the {what} name {show(name)} is used twice; make each unique")
        if not isinstance(name, str) or not name or name != name.strip():
            raise StructureError(
                f"the {what} name {show(name)} would not be read back from a table; "
                "it must be text, not empty, and neither start nor end with a space"
            )


def check_outline(problem: Problem) -> None:
    """Check the sizes from which the limits on a job's size are worked out."""
    rules = problem.rules
    check_cells("the problem", 0, width=problem.width)
    check_cells("the rules", 1, min_cut=rules.min_cut)
    check_cells("the rules", 0, kerf=rules.kerf, trim=rules.trim)
    check_cells("the rules", 0, look_ahead=rules.look_ahead or 0, max_cuts=rules.max_cuts or 0)
    check_cells("the rules", 0, max_cut=rules.max_cut or 0)
    check_cells("the margin", 0, x=problem.margin[0], y=problem.margin[1])
    _check_seams(problem)
    if (stackers := problem.stackers) is not None:
        if not is_whole(stackers.count, 1) or stackers.opening not in ("planned", "listed"):
            raise StructureError("stackers need a count from 1 up, and `planned` or `listed`")
        check_cells("the stackers", 0, change=stackers.change)
    seen: set[int] = set()
    for each in problem.configurations or ():
        check_cells(where := f"configuration {show(each.name)}", 1, length=each.length)
        for piece in _new_pieces(each, seen):
            _check_is_piece(where, piece)


def _check_seams(problem: Problem) -> None:
    edges = (0, *problem.seams, problem.width)
    if not all(is_whole(edge, 0) for edge in edges) or list(edges) != sorted(edges):
        raise StructureError(
            f"the problem: its seams must be whole cells that rise from 0 to its width of "
            f"{problem.width}, not {show(problem.seams)}"
        )


def check_problem(problem: Problem) -> None:
    """Check the problem's products and configurations."""
    check_names((product.name for product in problem.products), "product")
    for index in range(len(problem.products)):
        check_product(problem, index)
    check_configurations(problem, problem.configurations or ())
    _check_layouts(problem, problem.configurations or ())


def check_product(problem: Problem, index: int) -> None:
    """Check the size, value, quantities and due point of the product at `index`."""
    product = problem.products[index]
    where = f"product {show(product.name)}"
    value = product.value
    check_cells(where, 1, area=product.area)
    if value is not None and not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise StructureError(f"{where}: value must be a number from 0 up, not {show(value)}")
    for name, least in (("target", 0), ("pack", 1)):
        if (count := getattr(product, name)) is not None and not is_whole(count, least):
            raise StructureError(
                f"{where}: {name} must be a whole number from {least} up, not {show(count)}"
            )
    if product.min_length is not None or product.max_length is not None:
        check_cells(where, 1, min_length=product.min_length)
        check_cells(where, product.min_length or 1, max_length=product.max_length)
        if problem.searched:
            raise InputError(
                f"{where}: a searching adapter cannot cut a range of lengths; "
                "any length needs an adapter that lists its configurations"
            )
        if product.pack is not None:
            raise InputError(f"{where}: a product of any length cannot have a pack")
    if not is_whole(product.priority, -math.inf):
        raise StructureError(f"{where}: priority must be whole, not {show(product.priority)}")
    if (due := product.due) is not None:
        if not (isinstance(due, Real) and 0 < float(due) < math.inf):
            raise StructureError(f"{where}: due must be a number above 0, not {show(due)}")
        if not problem.rules.continuous and due % 1:
            raise InputError(f"{where}: due counts stocks here, so it cannot be {due:g}")


def check_configurations(problem: Problem, configurations: Iterable[Configuration]) -> None:
    """Check each configuration and its pieces, but not where the pieces lie.

    This also suits those found for one window, whose pieces the adapter's `place` may yet move.
    """
    seen: set[int] = set()
    for each in configurations:
        check_header(problem, each)
        where = f"configuration {show(each.name)}"
        for piece in _new_pieces(each, seen):
            _check_piece(problem, where, piece)


def check_header(problem: Problem, configuration: Configuration) -> None:
    """Check a configuration's name, length and settings."""
    name = configuration.name
    length = configuration.length
    if not isinstance(name, str) or not name.strip():
        raise StructureError("a configuration has no name, and would be read back as scrap")
    if not is_whole(length, 1):
        check_cells(f"configuration {show(name)}", 1, length=length)
    if length > (problem.rules.max_cut or length):
        raise StructureError(f"configuration {show(name)}: it is longer than `Rules.max_cut`")
    for key, setting in configuration.settings:
        _check_setting(f"configuration {show(name)}", key, setting)


def _new_pieces(configuration: Configuration, seen: set[int]) -> Iterator[Piece]:
    """The pieces of the slots that are not yet in `seen`. Configurations often share slots."""
    for slot in configuration.slots:
        if id(slot) not in seen:
            seen.add(id(slot))
            yield from slot


def _check_setting(where: str, name: object, setting: object) -> None:
    if not isinstance(name, str) or not name.isidentifier() or name in _KEYS_OF_A_CUT:
        raise StructureError(f"{where}: a setting cannot be called {show(name)}; rename it")
    parts = setting if isinstance(setting, tuple) else (setting,)
    numbers = all(type(part) in (int, float) and math.isfinite(part) for part in parts)
    if not numbers and not isinstance(setting, str):
        raise StructureError(
            f"{where}: the setting {show(name)} must be text, a Python number or several numbers"
        )


def _check_is_piece(where: str, piece: object) -> None:
    if not isinstance(piece, Piece):
        raise StructureError(
            f"{where}: each slot must be a tuple of alternative pieces, as in `((piece,),)`"
        )


def _check_piece(problem: Problem, where: str, piece: Piece) -> None:
    _check_is_piece(where, piece)
    if not is_whole(piece.product, 0) or piece.product >= len(problem.products):
        raise StructureError(
            f"{where}: a piece's product must be an index into `Problem.products`, "
            f"not {show(piece.product)}"
        )
    product = problem.products[piece.product]
    where = f"{where}, piece of {show(product.name)}"
    check_cells(where, 0, x=piece.x, y=piece.y)
    check_cells(where, 1, length=piece.length, width=piece.width)
    if product.any_length or piece.max_length is not None:
        lengths = product.min_length, piece.length, piece.max_length, product.max_length
        if not all(is_whole(each, 1) for each in lengths) or list(lengths) != sorted(
            filter(None, lengths)
        ):
            raise StructureError(
                f"{where}: its `length` and `max_length` must lie between the `min_length` and "
                "`max_length` of its product"
            )
    if piece.length * piece.width != product.area * product.amount(piece.length):
        whose = "one cell of its length" if product.any_length else "its rounded piece"
        raise StructureError(
            f"{where}: it covers {piece.length * piece.width} square cells, but its product's area "
            f"is {product.area}; give the product the area of {whose}"
        )
    for zone in piece.zones:
        check_cells(f"{where}, zone", 0, y=zone.y)
        check_cells(f"{where}, zone", 1, width=zone.width)
        if len(zone.limits) > len(problem.grades):
            raise StructureError(
                f"{where}: a zone has {len(zone.limits)} limits for {len(problem.grades)} grades; "
                "name every grade in `Problem.grades`"
            )
        if not all(is_whole(limit, 0) for limit in zone.limits):
            raise StructureError(f"{where}: a zone's limits must be whole numbers from 0 up")
        if zone.y >= problem.width:
            raise StructureError(f"{where}: a zone lies off the stock; count its y from the edge")


def _check_zones(where: str, piece: Piece) -> None:
    """Check that each zone overlaps the piece, and that together they cover it."""
    high = piece.y + piece.width
    advice = f"the piece spans y = {piece.y} to {high}, and `Zone.y` counts from the stock's edge"
    covered = piece.y
    for zone in sorted(piece.zones, key=lambda zone: zone.y):
        if zone.y >= high or zone.y + zone.width <= piece.y:
            raise StructureError(
                f"{where}: the zone from y = {zone.y} to {zone.y + zone.width} lies off its piece; "
                + advice
            )
        if zone.y <= covered:
            covered = max(covered, zone.y + zone.width)
    if covered < high:
        raise StructureError(
            f"{where}: no defect at y = {covered} would count against it, so its zones must cover "
            f"it; {advice}"
        )


def _check_layouts(problem: Problem, configurations: Iterable[Configuration]) -> None:
    """Check that the slots lie within their configuration and do not overlap."""
    boxes: dict[int, Piece] = {}
    for each in configurations:
        where = f"configuration {show(each.name)}"
        slots = [slot for slot in each.slots if slot]
        for slot in slots:
            if id(slot) not in boxes:
                boxes[id(slot)] = _box(problem, where, slot)
            box = boxes[id(slot)]
            if box.x + box.length > each.length or box.y + box.width > problem.width:
                name = show(problem.products[box.product].name)
                raise StructureError(
                    f"{where}: a piece in the slot of {name} reaches out of the configuration or "
                    "off the stock; count its x from the configuration's start, and its y from "
                    "the stock's edge"
                )
        if problem.any_lengths:
            _check_growth(where, each)
        for first, second in itertools.combinations(slots, 2):
            near = overlap(boxes[id(first)], boxes[id(second)])
            if near and any(overlap(one, other) for one in first for other in second):
                raise StructureError(
                    f"{where}: the pieces of two slots overlap; alternatives belong in one slot"
                )


def _check_growth(where: str, configuration: Configuration) -> None:
    span = configuration.length, configuration.max_length
    for piece in itertools.chain(*configuration.slots):
        if (piece.max_length or 0) > piece.length and (piece.length, piece.max_length) != span:
            raise StructureError(
                f"{where}: a piece can grow only if all pieces of its configuration have that "
                "length and one `max_length`; beside others, give it `max_length=length`"
            )


def _box(problem: Problem, where: str, slot: Slot) -> Piece:
    """The rectangle around a slot's pieces, whose zones are checked on the way."""
    for piece in slot:
        name = show(problem.products[piece.product].name)
        if not piece.zones:
            raise StructureError(
                f"{where}: a piece of {name} has no zone, so no defect could count against it; "
                "give it `zones=(Zone(y, width, limits),)`"
            )
        _check_zones(f"{where}, piece of {name}", piece)
    x = min(piece.x for piece in slot)
    y = min(piece.y for piece in slot)
    length = max(p.x + p.length for p in slot) - x
    width = max(p.y + p.width for p in slot) - y
    return Piece(slot[0].product, x, y, length, width)


def overlap(one: Piece, other: Piece) -> bool:
    """Whether two pieces share any cell."""
    along = one.x < other.x + other.length and other.x < one.x + one.length
    return along and one.y < other.y + other.width and other.y < one.y + one.width


def check_stocks(problem: Problem, stocks: Sequence[Stock], word: str) -> None:
    """Check that stocks have unique names, and that their defects lie on them."""
    for stock in stocks:
        if not isinstance(stock, Stock):
            raise StructureError(f"each {word} must be a `Stock`, not {show(stock)}")
        where = f"{word} {show(stock.name)}"
        check_cells(where, 0, length=stock.length)
        check_defects(problem, stock.defects, where, stock.length)
        if stock.cost is not None and not (isinstance(stock.cost, Real) and 0 <= stock.cost < 1e18):
            raise StructureError(f"{where}: its cost must be 0 or more, not {show(stock.cost)}")
        if (np.diff(stock.defects[:, X]) < 0).any():
            raise StructureError(f"{where}: its defects were changed in place; make a new `Stock`")
    check_names((stock.name for stock in stocks), word)


def check_defects(problem: Problem, defects: Ints, where: str, length: int | None) -> None:
    """Check the place, size and grade of each defect. `length` is the stock's, if known."""
    x = defects[:, X]
    grades = len(problem.grades)
    sizes = defects[:, [LENGTH, WIDTH]]
    off = (
        (x < 0) | (defects[:, Y] < 0) | (sizes < 1).any(axis=1) | (defects > _FARTHEST).any(axis=1)
    )
    causes = {
        "`defects` must give at least one cell, on the stock; an adapter uses `self.span`": off,
        f"it starts past the end at {length}": x >= (_FARTHEST if length is None else length),
        f"the grade must be UNGRADED or an index into `Problem.grades`, which has {grades}": (
            defects[:, GRADE] < UNGRADED
        )
        | (defects[:, GRADE] >= grades),
    }
    for cause, bad in causes.items():
        if bad.any():
            raise StructureError(f"{where}, {Defect(*defects[bad.argmax()].tolist())}: {cause}")
