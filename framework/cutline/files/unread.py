"""What becomes of the columns of a list that nothing reads: a refusal or a notice."""

import json
from collections.abc import Mapping, Sequence

from cutline.errors import InputError, show
from cutline.files import notes
from cutline.files.columns import TableFile
from cutline.files.workbook import NO_VALUE

_VALUES_SHOWN = 3


def quoted(text: str) -> str:
    """As a TOML string."""
    return json.dumps(text[:200], ensure_ascii=False)


def settings_line(file: TableFile, **changes: Mapping[str, str] | Sequence[str]) -> str:
    """The table's entry in the job with `changes` added to its settings, ready to paste."""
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


def holds_one_value(texts: Sequence[str]) -> bool:
    """Whether all cells are alike. A blank beside a value tells rows apart too."""
    return len({text.casefold() for text in texts}) < 2 and NO_VALUE not in texts


def weight_error(where: str, file: TableFile, header: str) -> InputError:
    """The refusal of a table whose only amounts are weights."""
    return InputError(
        f"{where}: column {show(header)} holds weights, and no column a quantity. Orders by weight "
        "are not supported: give each a number of pieces. If the weights are only notes, write "
        + settings_line(file, ignore=[header])
    )


def unknown_error(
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
