"""The words by which people head their columns and fill their cells."""

import difflib
import re
import unicodedata
from typing import Literal

from cutline.model.schema import TableOf

Role = Literal[
    "enabled",
    "disabled",
    "grain",
    "material",
    "thickness",
    "profile",
    "diameter",
    "kind",
    "size",
    "status",
    "rule",
]
"""What a column that no field takes seems to hold. A `kind` or `size` matters where it varies, a
`status` where it stops a row, and a `rule` always. A `profile` or `diameter` is part of the
material where several can be planned, and otherwise matters where it varies."""


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(","))


def fold(text: str) -> str:
    """Return `text` without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def _folded(text: str) -> frozenset[str]:
    return frozenset(map(fold, _words(text)))


COUNTS = _words("quantity, qty, count, copies, pcs, pieces")
"""The headers for the quantity in a table of stock."""
AMOUNTS = _words("quantity, target, demand, qty, count, copies, pcs, pieces, amount")
"""The headers for the quantity in any other table."""
_ROTATE = _words("rotate, may rotate, can rotate, rotatable, allow rotation, rotation allowed")
SYNONYMS = {
    "name": _words(
        "product, item, order, product name, id, item id, order id, label, designation, "
        "part name, part, description"
    ),
    "x": _words("x pos, pos x, x position, position x, x coordinate"),
    "y": _words("y pos, pos y, y position, position y, y coordinate"),
    "length": _words("len, l, length item"),
    "width": _words("w, width item"),
    "value": _words("price, profit"),
    "grade": _words("defect grade, type, defect type, severity"),
    "class": _words("quality, quality class"),
    "size": _words("diameter, defect size"),
    "quantity": AMOUNTS,
    "target": AMOUNTS,
    "demand": AMOUNTS,
    "rotate": _ROTATE,
    "may_rotate": _ROTATE,
}
"""Other headers for each column, in every industry."""
PLATE_IDS = _words("plate id, plate, bin, bin id, sheet id, sheet")
RAW = _words("raw, cut, cutting, rough, saw, blank")
"""The words that mark a size as the one to cut."""
FINISHED = _words("finished, finish, final, net")
"""The words that mark a size as the one after machining."""


def qualified(sides: tuple[str, ...], qualifiers: tuple[str, ...]) -> list[str]:
    """Return each side with each qualifier, in both orders: `cut length` and `length cut`."""
    pairs = [(word, side) for word in qualifiers for side in sides]
    return [" ".join(order) for pair in pairs for order in (pair, pair[::-1])]


_YES = "true, yes, y, 1, x, ja, wahr, oui, vrai, si, sí, tak, evet, on, enabled, allowed"
_NO = "false, no, n, 0, nein, falsch, non, faux, nie, hayır, off, disabled, not allowed"  # noqa: RUF001
_FLAGS = dict.fromkeys(_folded(f"{_YES}, allow rotation, can rotate"), True)
_FLAGS |= dict.fromkeys(_folded(f"{_NO}, no rotation"), False)
TICKS = ("x", "\u2713", "\u2714")
"""The marks for yes. Where a column holds nothing else, a blank means no."""

Grain = Literal["along", "across", "none"]
_GRAINS: dict[str, Grain] = {}
_GRAINS |= dict.fromkeys(_folded(f"{_YES}, h, horizontal, l, length, lengthwise, long"), "along")
_GRAINS |= dict.fromkeys(_folded("along, along length, with, längs, fixed, locked"), "along")
_GRAINS |= dict.fromkeys(_folded("v, vertical, w, width, widthwise, crosswise, cross"), "across")
_GRAINS |= dict.fromkeys(_folded("across, along width, quer"), "across")
_GRAINS |= dict.fromkeys(_folded(f"{_NO}, none, no grain, any, free, n/a, -"), "none")


def flag(text: str) -> bool | None:
    """Read `text` as yes or no. Return None if it is neither."""
    text = re.sub(r"^([01])[.,]0+$", r"\1", text)
    return True if text in TICKS else _FLAGS.get(re.sub(r"[\s_]", "", text.casefold()))


def grain(text: str) -> Grain | None:
    """How the grain runs to a part's length, or None if `text` does not say."""
    if (yes := flag(text)) is not None:
        return "along" if yes else "none"
    return _GRAINS.get(fold(text)) if fold(text) or text in ("", "-") else None


STOPPED = _folded(
    "cancelled, canceled, done, complete, completed, cut, hold, on hold, paused, blocked, "
    "reserved, inactive, disabled, void, rejected"
)
"""The values of a status column that could mean that a row is not to be cut."""
_DATE = re.compile(
    r"\d{1,4}([-./])\d{1,2}\1\d{1,4}|^\d\d?/\d\d?$|\d:\d\d|^20\d\d[01]\d[0-3]\d$|^\d\d?\.\d\d?\.$"
    r"|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b.*\d|\d[ .-]*[a-z]{3,}[ .-]+\d"
    r"|\d[ .-]+(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)|^(?:[ck]?w|wk|week) ?\d",
    re.IGNORECASE,
)


def is_date(text: str) -> bool:
    return len(text) < 60 and bool(_DATE.search(text))


_THICKNESS = _words("thickness, thick, thk, gauge, dicke, stärke, épaisseur, grubość")
RAW_THICKNESS = frozenset(map(fold, qualified(_THICKNESS, RAW)))
_ROLES: dict[Role, frozenset[str]] = {
    "enabled": _folded("enabled, enable, is enabled, active, is active, include, included, use"),
    "disabled": _folded("disabled, disable, inactive, exclude, excluded, skip, on hold"),
    "grain": _folded(
        "grain, grain direction, grain dir, grained, has grain, oriented, orientation, texture, "
        "wood grain, follow grain, keep grain, respect grain, grain orientation, "
        "no rotation, no rotate, lock rotation, rotation locked, fixed orientation, maserung"
    ),
    "material": _folded(
        "material, materials, material name, material type, material code, material id, "
        "sheet material, stock material, species, wood, wood species, fabric, fabric code, "
        "fabric name, glass, glass type, paper type, decor, werkstoff, matériau, materiał, malzeme"
    ),
    "thickness": RAW_THICKNESS
    | frozenset(map(fold, [*_THICKNESS, *qualified(_THICKNESS, (*FINISHED, "material"))])),
    "profile": _folded(
        "profile, profile name, profile type, profile code, profile size, profil, profilo, perfil, "
        "section, section size, section type, section name, cross section, querschnitt, "
        "steel grade, alloy, paper grade, board type, sheet type, panel type, "
        "glass code, glass make-up, glass composition, coating, tint, gsm, grammage, basis weight"
    ),
    "diameter": _folded("diameter, dia, diam, bar diameter, bar dia, ø, durchmesser, diamètre"),
    "kind": _folded("colour, color, finish, core"),
    "size": _folded("length, width, height, depth, t"),
    "status": _folded("status, state, order status"),
    "rule": _folded("number, num, cut, selected, units, sets, available, in stock, on hand"),
}
_NOTES = _folded("note, notes, comment, comments, remark, remarks, description, date, time, by, on")
_NOT_OF_STOCK = _NOTES - {"description"} | _folded(
    "edge, edges, edging, band, banding, cost, price, area, weight, total, tolerance, supplier"
)
"""Beside these words, a material or a thickness is not that of the stock."""
_RULES = _folded(
    "quantity, quantities, qty, qte, qté, copies, pcs, pieces, demand, target, multiplier, "
    "multiple, repeat, repeats, ordered, required, needed, remaining, spare, spares, anzahl, "
    "menge, stück, stk, quantité, cantidad, quantità, aantal, ilość, szt, adet, "
    "enabled, disabled, include, exclude, skip, hold, cancelled, canceled, reserved, blocked"
)
_PART_RULES = _RULES | _folded(
    "count, amount, min, minimum, max, maximum, limit, must, only, allow, allowed, forbidden, "
    "lock, locked, fixed, rotate, rotation, rotatable, turn, flip, grain, orientation, kerf, "
    "trim, margin, allowance, oversize, class, grade, quality, priority, pack, sequence"
)
_DEFECT_ROLES: dict[Role, frozenset[str]] = {
    "enabled": _folded("enabled"),
    "rule": _folded("quantity, qty, copies"),
}
_FAR_EDGES = {
    side: frozenset(map(fold, [*qualified((axis,), _words("end, max, to, size")), f"{axis}2"]))
    | {f"d{axis}", *more}
    for side, axis, more in (("length", "x", ("end", "to", "radius")), ("width", "y", ()))
}
_STOCK_IDS = frozenset(
    fold(f"{word} {suffix}")
    for word in ("plate", "sheet", "board", "roll", "stock", "panel")
    for suffix in ("id", "no", "number")
)


def is_note(header: str) -> bool:
    return fold(header) in _NOTES - {"by", "on"}


OF_MATERIAL = ("material", "profile", "thickness", "diameter")
"""The roles of the columns that make up the name of a material, in that order."""


def role_of(name: str, header: str, table_of: TableOf | None, absent: set[str]) -> Role | None:
    """Return what a column seems to hold, or None if its header says nothing that matters.

    Args:
        name: Its header, folded and without a unit.
        header: The header as it is written.
        table_of: What the rows are.
        absent: The columns that were looked for and not found.
    """
    if table_of == "defects":
        # A scanner measures much that does not matter, but a lost extent shrinks the defect.
        if any(name in edges for side, edges in _FAR_EDGES.items() if side in absent):
            return "rule"
        if "stock" in absent and name in _STOCK_IDS:
            return "kind"
        return next((role for role, names in _DEFECT_ROLES.items() if name in names), None)
    if role := next((role for role, names in _ROLES.items() if name in names), None):
        return None if role == "grain" and table_of == "stocks" else role
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200]).casefold()
    words = set(re.findall(r"[^\W\d_]+", spaced))
    for kind in ("material", "thickness"):
        if kind in words and table_of == "parts" and not words & _NOT_OF_STOCK:
            return kind
    slip = difflib.get_close_matches(name, ("enabled", "material", "thickness"), cutoff=0.85)
    if slip and len(words) == 1:
        return "rule"
    rules = _PART_RULES if table_of == "parts" else _RULES
    counted = name in ("count", "amount") or re.match(r"(?:number|no|nr|#)\W+of\b", spaced)
    # `Ordered by` and `Required on` are notes, but `Qty on order` is none.
    is_remark = words & _NOTES - {"by", "on"} or re.search(r"(?:^|[\W_])(?:by|on)\W*$", spaced)
    return "rule" if (words & rules or counted) and not is_remark else None
