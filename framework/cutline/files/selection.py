"""Leave out rows of a table: those that are disabled, and those that its `only` does not choose."""

import logging
from collections.abc import Iterable

from cutline.errors import InputError, show, suggest
from cutline.files import words
from cutline.files.extras import ExtraColumns
from cutline.files.rows import Body
from cutline.files.workbook import Cell, text_of

log = logging.getLogger(__name__)


def ticked(cells: Iterable[Cell]) -> bool:
    """Whether a column says yes by a tick. A blank in it then means no."""
    filled = {text_of(cell).casefold() for cell in set(cells)} - {""}
    return bool(filled) and filled <= set(words.TICKS)


def select_rows(extras: ExtraColumns, body: Body) -> None:
    """Leave out the rows that are disabled, and those that `only` does not choose."""
    for place in extras.with_role("enabled", "disabled"):
        if (flags := extras.interpret(body, place, words.flag, "is neither yes nor no")) is None:
            continue
        wanted = extras.roles[place] == "enabled"
        blank = False if ticked(body.cells[place]) else wanted
        kept = [(blank if flag is None else flag) == wanted for flag in flags]
        if not all(kept):
            left = extras.shown_header(place), kept.count(False), len(kept)
            log.warning("%s: %s leaves out %d of %d rows", extras.file.path, *left)
        body.keep(kept)
        extras.mark_honoured(place)
    for places, chosen in extras.only:
        _keep_matching(extras, body, places, chosen)


def _keep_matching(extras: ExtraColumns, body: Body, places: list[int], chosen: str) -> None:
    rows = list(zip(*(extras.texts(body, place) for place in places), strict=True))
    name = extras.shown_header(places[0])
    wanted = extras.comparable(chosen)
    if blank := [row for row, texts in zip(body.rows, rows, strict=True) if not any(texts)]:
        raise InputError(
            f"{extras.file.path}, row {blank[0]}: {name} is blank, and `only` needs it"
        )
    matches = {texts: wanted in map(extras.comparable, texts) for texts in dict.fromkeys(rows)}
    if not any(matches.values()):
        hint = suggest(chosen, (text for texts in matches for text in texts))
        none = f"{extras.file.path}: `only` finds no row whose {name} is {show(chosen)}; {hint}"
        if extras.table_of != "defects":
            raise InputError(none)
        log.warning("%s", none)
    if extras.table_of != "defects" and not all(matches.values()):
        others = ", ".join([show(" ".join(t)) for t, kept in matches.items() if not kept][:12])
        log.warning("%s: `only` leaves out the rows of %s", extras.file.path, others)
    body.keep([matches[texts] for texts in rows])
    for place in places:
        extras.unused.pop(place, None)
