"""What becomes of the columns of a table that nothing reads: a refusal, a warning or a notice."""

import contextlib
import json
import logging
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from cutline.errors import InputError, show
from cutline.files import notes, words
from cutline.files.columns import Column, TableFile
from cutline.files.extras import ExtraColumns
from cutline.files.rows import Body
from cutline.files.workbook import NO_VALUE, Cell, text_of

_VALUES_SHOWN = 3
"""The most values of an unknown column that its error message lists."""

log = logging.getLogger(__name__)


def passes_over(
    extras: ExtraColumns,
    column: Column,
    cells: list[Cell],
    parser: Callable[[], Callable[[Cell], Any]],
) -> bool:
    """Whether to skip an `added` column, because its cells hold something else than we read.

    For example, an older table may have dates under `due`. A warning says that it is skipped.
    """
    filled = [cell for cell in dict.fromkeys(cells) if cell != ""]
    undated = [cell for cell in filled if not words.is_date(text_of(cell))]
    for cell in undated:
        with contextlib.suppress(ValueError):
            parser()(cell)
            return False
    dated = len(undated) < len(filled)
    if not filled or not (dated or (extras.job_format == 1 and column.kind != "flag")):
        return False
    what = "dates" if dated else f"such values as {show(text_of(filled[0]))}"
    name = extras.shown_header(extras.header.places[column.name])
    log.warning("%s: column %s is not used, as it holds %s", extras.file.path, name, what)
    extras.passed_over.append(name)
    return True


def check_unread(extras: ExtraColumns, body: Body, offline: bool) -> None:
    """Name the columns that are left, or refuse those that could change the answer.

    Format 2 refuses those that look like a quantity or a restriction. Format 3 also refuses
    any of a list whose meaning is not known.
    """
    doubtful = [place for place in extras.roles if _matters(extras, body, place)]
    if extras.is_list:
        _check_list(extras, body, doubtful, offline)
    for place in doubtful:
        header = extras.unused.pop(place)
        doubt = (
            f"{extras.where}: column {show(header)} looks like a quantity or a restriction, and "
            "is not honoured. Map it with the table's `columns`, choose rows with `only`, or "
            f"if it does not matter write {settings_line(extras.file, ignore=[header])}"
        )
        if extras.job_format > 1:
            raise InputError(doubt)
        log.warning("%s", doubt)
    if unused := ", ".join(map(show, extras.unused.values())):
        log.warning("%s: columns not used: %s", extras.file.path, unused)


def _check_list(extras: ExtraColumns, body: Body, doubtful: list[int], offline: bool) -> None:
    """Check the unused columns of parts or stock, and add a notice of those that may stay.

    From format 3 on, columns of notes are also taken out of `doubtful`.
    """
    headers = extras.header.cells
    counted = extras.quantity_column is None or extras.quantity_column in extras.header.places
    cells = {place: [*map(text_of, body.cells[place])] for place in extras.unused}
    left = {place: texts for place, texts in cells.items() if any(texts)}
    for place in (
        left if extras.job_format > 1 and extras.table_of == "parts" and not counted else ()
    ):
        certain = extras.job_format > 2 or offline or notes.is_ordered(headers[place])
        if certain and notes.is_weight(headers[place]):
            raise _weight_error(extras.where, extras.file, headers[place])
    _check_strays(extras, body, counted)
    if extras.job_format > 2:
        left = {
            place: texts
            for place, texts in left.items()
            if not notes.holds_notes(headers[place], texts, counted)
            or (place in doubtful and extras.roles[place] != "rule")
        }
        doubtful[:] = [place for place in doubtful if place in left]
        if unknown := {
            headers[place]: texts
            for place, texts in left.items()
            if place in doubtful or not _holds_one_value(texts)
        }:
            lacking = None if counted else extras.quantity_column
            raise _unknown_error(extras.where, extras.file, unknown, lacking)
    if names := [*(show(headers[place]) for place in left), *extras.passed_over]:
        columns = "the columns {} are" if names[1:] else "the column {} is"
        extras.notices.append(f"{columns.format(', '.join(names))} not read")


def _check_strays(extras: ExtraColumns, body: Body, counted: bool) -> None:
    """Report cells under no header. Refuse them if they look like a column without a header."""
    width = max(place + 1 for place, cell in enumerate(extras.header.cells) if cell)
    strays = []
    for place, cells in body.strays.items():
        texts = [text_of(cell) for _, cell in cells]
        beside_rows = len({row for row, _ in cells}.intersection(body.rows))
        is_column = beside_rows > max(1, len(body.rows) / 2)
        if is_column and place == 0 and notes.holds_notes("", texts, counted):
            continue
        if is_column and (extras.job_format > 2 or place >= width):
            raise InputError(
                f"{extras.file.path}, row {cells[0][0]}: {show(texts[0])} stands under no "
                "header, like a cell in most other rows; give the column a header"
            )
        strays += [(row, text) for (row, _), text in zip(cells, texts, strict=True)]
    if strays:
        row, text = min(strays)
        more = f" ({len(strays):,} such cells in all)" * (len(strays) > 1)
        notice = f"{show(text)} in row {row} stands under no header, and is not read{more}"
        log.warning("%s: %s", extras.file.path, notice)
        extras.notices.append(notice)


def _matters(extras: ExtraColumns, body: Body, place: int) -> bool:
    """Whether a column that has a role, and is not honoured, could change the plan."""
    role = extras.roles[place]
    texts = {text_of(cell) for cell in body.cells[place]} - {""}
    if place not in extras.unused or all(map(words.is_date, texts)):
        return False
    if role == "status":
        return any(words.fold(text) in words.STOPPED for text in texts)
    return role not in ("kind", "size", *words.OF_MATERIAL) or extras.varies(body, place)


def quoted(text: str) -> str:
    """Return `text` as a TOML string."""
    return json.dumps(text[:200], ensure_ascii=False)


def settings_line(file: TableFile, **changes: Mapping[str, str] | Sequence[str]) -> str:
    """Return the table's entry in the job with `changes` added, ready to paste."""
    entries = [f"path = {quoted(file.written or file.path.name)}"]
    for name in ("encoding", "separator", "decimal", "sheet"):
        if (value := getattr(file, name)) is not None:
            entries.append(f"{name} = {quoted(value)}")
    for name in ("columns", "only"):
        if pairs := {**getattr(file, name), **dict(changes.get(name, {}))}:  # type: ignore[arg-type]
            keys = (key if name == "columns" else quoted(key) for key in pairs)
            listed = (
                f"{key} = {quoted(value)}" for key, value in zip(keys, pairs.values(), strict=True)
            )
            entries.append(f"{name} = {{ {', '.join(listed)} }}")
    if ignored := [*file.ignore, *changes.get("ignore", ())]:
        entries.append(f"ignore = [{', '.join(map(quoted, ignored))}]")
    return f"{{ {', '.join(entries)} }}"


def _holds_one_value(texts: Sequence[str]) -> bool:
    """Whether all cells are alike. A blank beside a value tells rows apart too."""
    return len({text.casefold() for text in texts}) < 2 and NO_VALUE not in texts


def _weight_error(where: str, file: TableFile, header: str) -> InputError:
    """The refusal of a table whose only amounts are weights."""
    return InputError(
        f"{where}: column {show(header)} holds weights, and no column a quantity. Orders by weight "
        "are not supported: give each a number of pieces. If the weights are only notes, write "
        + settings_line(file, ignore=[header])
    )


def _unknown_error(
    where: str, file: TableFile, unknown: Mapping[str, Sequence[str]], quantity: str | None
) -> InputError:
    """The refusal of the columns `unknown`, which are given with their cells.

    `quantity` is the name of the column of quantities, if the table lacks it.
    """
    several = len(unknown) > 1
    lines = [
        f"{where}: the meaning of {f'{len(unknown)} columns' if several else 'a column'} is not "
        f"known, and a plan without {'them' if several else 'it'} could be wrong:"
    ]
    for header, texts in unknown.items():
        values = [text for text in dict.fromkeys(texts) if text]
        more = ", ..." * (len(values) > _VALUES_SHOWN)
        lines.append(f"  {show(header)} holds {', '.join(map(show, values[:_VALUES_SHOWN]))}{more}")
    counts = [h for h, texts in unknown.items() if all(t.isdecimal() for t in filter(None, texts))]
    if quantity and counts:
        name = quantity
        header = max(counts, key=notes.is_ordered)
    else:
        name = "material"
        header = next(iter(unknown))
    lines += [
        f"If {show(header)} is the {name}, give the table as",
        f"  {settings_line(file, columns={name: header})}",
        f"If {'none of them changes' if several else 'it does not change'} the plan, give it as",
        f"  {settings_line(file, ignore=list(unknown))}",
    ]
    return InputError("\n".join(lines))
