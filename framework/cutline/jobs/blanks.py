"""Checks on the blanks that an adapter announces."""

import logging
import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

from cutline.checks.structure import StructureError, is_whole
from cutline.errors import InputError, show
from cutline.files.grid import plain
from cutline.industry.adapter import Adapter, Blank, declared

log = logging.getLogger(__name__)


def check_blanks(path: Path, adapter: Adapter[Any], blanks: Sequence[Blank], width: int) -> None:
    """Refuse `blanks` that are impossible, or that a problem of `width` cells does not fit."""
    word = adapter.stock_word
    for blank in blanks:
        _check_numbers(blank, word)
    _check_quantities(blanks, word)
    if not declared(adapter, "scales_widths"):
        _check_widths(path, adapter, blanks, width)


def _called(blank: Blank, word: str) -> str:
    return f"the {word}" if blank.name is None else f"{word} {show(blank.name)}"


def _check_numbers(blank: Blank, word: str) -> None:
    if not isinstance(blank, Blank):
        raise StructureError(f"`blanks` must give a `Blank` for each {word}, not {show(blank)}")
    for name in ("length", "width", "cost"):
        number = getattr(blank, name)
        if number is None and name != "width":
            continue
        if not (isinstance(number, Real | Decimal) and 0 <= float(number) < math.inf):
            raise StructureError(
                f"{_called(blank, word)}: its {name} must be 0 or more, not {show(number)}"
            )
    if not is_whole(blank.quantity, 0):
        raise StructureError(
            f"{_called(blank, word)}: its quantity must be a whole number from 0 up, "
            f"not {show(blank.quantity)}"
        )


def _check_widths(path: Path, adapter: Adapter[Any], blanks: Sequence[Blank], width: int) -> None:
    grid = adapter.grid
    by_width = {blank.width: blank for blank in reversed(blanks) if blank.quantity}
    if not by_width:
        return

    def described(blank: Blank) -> str:
        return (
            f"{_called(blank, adapter.stock_word)} is {plain(blank.width)} {grid.unit} wide, "
            f"but `Problem.width` is {grid.text(width)}"
        )

    if grid.down(narrowest := min(by_width)) < width:
        raise StructureError(
            f"{described(by_width[narrowest])}, so pieces would reach off it; cut each width in a "
            "job of its own, or set `scales_widths` if the adapter maps it onto that width"
        )
    if grid.down(widest := max(by_width)) > width:
        log.warning(
            "%s: %s; the rest is neither cut nor counted as scrap",
            path,
            described(by_width[widest]),
        )


def _check_quantities(blanks: Sequence[Blank], word: str) -> None:
    """Refuse quantities that leave no stock, or whose stocks take the name of another."""
    if blanks and not any(blank.quantity for blank in blanks):
        raise InputError(f"nothing to cut: every {word} has a quantity of 0")
    several = {blank.name: blank.quantity for blank in blanks if blank.quantity > 1}
    for blank in blanks if several else ():
        name, _, number = (blank.name or "").rpartition("#")
        if number.isdecimal() and int(number) <= several.get(name, -1):
            raise InputError(
                f"{word} {show(blank.name)} has the name of one of the {several[name]} "
                f"called {show(name)}; rename it"
            )
