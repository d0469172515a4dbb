"""Honour a column that gives the direction of each part's grain."""

import logging
from typing import Any

from cutline.errors import InputError
from cutline.files import words
from cutline.files.extras import ExtraColumns
from cutline.files.rows import Body

log = logging.getLogger(__name__)


def keep_grain(extras: ExtraColumns, body: Body, values: dict[str, list[Any]]) -> None:
    """Stop each part with a grain from turning, and lay its grain along x."""
    turns = values.get("rotate", values.get("may_rotate"))
    swaps = turns is not None and {"length", "width"} <= values.keys()
    swapped = set[int]()
    for place in extras.with_role("grain"):
        cause = "names no direction; write length, width or none"
        if (grains := extras.interpret(body, place, words.grain, cause, turns is None)) is None:
            continue
        texts = {text.casefold() for text in extras.texts(body, place)}
        if {"x", "y"} <= texts:
            raise InputError(f"{extras.where}: in {extras.shown_header(place)}, 'x' or 'y' {cause}")
        for index, grain in enumerate(grains):
            if turns is not None and grain in ("along", "across"):
                turns[index] = False
            if grain == "across" and swaps:
                swapped.add(index)
        if swaps or "across" not in grains:
            extras.mark_honoured(place)
    for index in swapped:
        length = values["length"]
        width = values["width"]
        length[index], width[index] = width[index], length[index]
    if swapped:
        log.warning(
            "%s, row %d: a part whose grain runs along its width lies turned (%d such in all)",
            *(extras.file.path, body.rows[min(swapped)], len(swapped)),
        )
