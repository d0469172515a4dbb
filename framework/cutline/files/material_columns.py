"""Read each row's material from the columns that describe it, such as species and thickness."""

from cutline.errors import InputError, show
from cutline.files import words
from cutline.files.columns import label
from cutline.files.extras import ExtraColumns
from cutline.files.grid import Number, conversion, unit_symbol
from cutline.files.materials import SEPARATOR
from cutline.files.rows import Body
from cutline.files.unread import settings_line
from cutline.files.workbook import text_of


def row_materials(extras: ExtraColumns, body: Body) -> list[str]:
    """Return each row's material, put together from all the columns that tell materials apart."""
    places = [
        *extras.with_role("material"),
        *extras.with_role("profile"),
        *_thickness_columns(extras),
    ]
    columns = {
        place: _terms(extras, body, place) for place in places + extras.with_role("diameter")
    }
    plain = all(len(set(terms) - {""}) < 2 for terms in columns.values())
    for place, terms in columns.items():
        # A list of one material may name it only once. A blank coating is no coating.
        if plain and extras.table_of == "parts" and extras.roles[place] != "profile":
            terms[:] = [max(terms, default="")] * len(terms)
    for place in extras.with_role(*words.OF_MATERIAL):
        extras.mark_honoured(place)
    rows = zip(*columns.values(), strict=True) if columns else [()] * len(body.rows)
    return [SEPARATOR.join(dict.fromkeys(filter(None, terms))) for terms in rows]


def _terms(extras: ExtraColumns, body: Body, place: int) -> list[str]:
    """Return a column's cells, each in the first spelling of its value. A size gets its unit."""
    is_size = (
        extras.roles[place] in ("thickness", "diameter") and extras.folded_header(place) != "gauge"
    )
    written = unit_symbol(label(extras.header.cells[place])[1] or "") or extras.unit
    spellings: dict[str | Number, str] = {}
    terms = {}
    for text in dict.fromkeys(texts := extras.texts(body, place)):
        value = extras.comparable(text, written)
        if is_size and not isinstance(value, str):
            terms[text] = f"{float(value * conversion(written, extras.unit)):g} {extras.unit}"
        else:
            terms[text] = spellings.setdefault(value, " ".join(text.split()))
    return [terms[text] for text in texts]


def _thickness_columns(extras: ExtraColumns) -> list[int]:
    """Return the places of the raw thickness or, if there is none, of any thickness."""
    raw = [
        at
        for at in extras.with_role("thickness")
        if extras.folded_header(at) in words.RAW_THICKNESS
    ]
    return raw or extras.with_role("thickness")


def named_materials(extras: ExtraColumns, body: Body) -> frozenset[str]:
    """Return the materials that the rows name. Refuse parts of mixed material or thickness."""
    places = extras.with_role("material") + _thickness_columns(extras)
    named = (text for place in extras.with_role("material") for text in extras.texts(body, place))
    found = frozenset(text.casefold() for text in named if text)
    mixed = [place for place in places if extras.varies(body, place)]
    if mixed and extras.table_of == "parts":
        raise _mixture_error(extras, body, mixed)
    for place in extras.with_role("material", "thickness"):
        if place not in mixed:
            extras.mark_honoured(place)
    return found


def _mixture_error(extras: ExtraColumns, body: Body, places: list[int]) -> InputError:
    """Return the refusal of mixed parts, which names the first two rows that differ."""
    texts = extras.texts(body, places[0])
    firsts = {extras.comparable(text): at for at, text in reversed([*enumerate(texts)]) if text}
    names = body.cells.get(extras.header.places.get("name", -1), [""] * len(texts))
    one, other, *_ = sorted(firsts.values())
    told = [
        f"{show(texts[index])} in row {body.rows[index]}"
        + (f" ({show(text_of(names[index]))})" if names[index] != "" else "")
        for index in (one, other)
    ]
    pairs = ((extras.header.cells[at], text_of(body.cells[at][one])) for at in places)
    only = {name: text for name, text in pairs if text}
    return InputError(
        f"{extras.file.path}: {extras.shown_header(places[0])} is {told[0]} but {told[1]}, "
        "and parts of different material or thickness cannot share stock; plan each apart, as in "
        + settings_line(extras.file, only=only)
    )
