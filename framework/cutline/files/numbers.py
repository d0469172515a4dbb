"""Read numbers as people and spreadsheets write them, exactly and without guessing."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

from cutline.errors import show
from cutline.files.grid import Number, conversion, unit_symbol

MAX_NUMBER = 10**15
"""A number that is larger than this is refused."""
_MAX_CHARACTERS = 60
"""A cell that is longer than this is not read as a number."""

_GROUPED = r"(?:[1-9]\d{0,2}(?:%s\d{3})+|[1-9]\d?(?:%s\d\d)+%s\d{3}|\d*)"
_STYLES = {
    mark: re.compile(
        rf"([+-]?)({_GROUPED % ((f'[{other} ]',) * 3)})(?:[{mark}](\d*))?(?:[eE]([+-]?\d{{1,3}}))?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_FRACTION = re.compile(r"(?:(\d+)[ -]+)?(\d+) ?/ ?(\d+)", re.ASCII)
_WITH_UNIT = re.compile(r"(.*[\d.,]) ?([^\d\s.,]+\.?)")
_FEET_AND_INCHES = re.compile(
    r"""(\d+) ?(?:['\u2019\u2032]|ft\.?|feet|foot)[ -]*"""
    r"""(\d[\d .,/\u2044-]*?) ?(?:"|\u201d|in\.?|inch|inches)""",
    re.IGNORECASE,
)
_CURRENCY = r"(?P<sign>[A-Z]{0,2}[$£¥\u20a0-\u20bf])"
_SIGN_FIRST = re.compile(rf"{_CURRENCY}\s*(?P<amount>.+)")
_SIGN_LAST = re.compile(rf"(?P<amount>.*\d)\s*{_CURRENCY}")
_INCH_MARK = re.compile("\u2033|['\u2019\u2032]{2}")
_VULGAR = re.compile("([\u00bc-\u00be\u2150-\u215e])")
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u2044": "/", "'": " ", "\u2019": " ", "\u2032": " "},
)


def _plain(text: str) -> str:
    """Return `text` with ordinary spaces, digits and inch marks, and without a leading `~`."""
    text = unicodedata.normalize("NFKC", _VULGAR.sub(r" \1", _INCH_MARK.sub('"', text)))
    return " ".join(text.lstrip("~\u2248 ").split())


def _tidy(text: str) -> tuple[str, str | None]:
    """Split a cell into its digits and its unit, if it names one."""
    text = _plain(text)
    # An apostrophe groups thousands only between digits; after them it means feet.
    feet = text.endswith(("'", "\u2019", "\u2032"))
    text = " ".join(text.translate(_LOOKALIKES).split())
    if feet:
        return text, "ft"
    match = _WITH_UNIT.fullmatch(text)
    return (match[1], match[2]) if match and unit_symbol(match[2]) else (text, None)


def split_currency(text: str) -> tuple[str, str | None]:
    """Split a cell such as `$45.50` or `45,50 €` into its amount and its sign, if it has one."""
    if match := _SIGN_FIRST.fullmatch(text) or _SIGN_LAST.fullmatch(text):
        return match["amount"], match["sign"]
    return text, None


def _read(digits: str, mark: str) -> Fraction | None:
    match = _STYLES[mark].fullmatch(digits)
    if not match or not (match[2] or match[3]):
        return None
    sign, whole, part, exponent = match.groups(default="")
    mantissa = int(sign + re.sub(r"\D", "", whole) + part)
    return mantissa * Fraction(10) ** (int(exponent or 0) - len(part))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark shown by the first cell that can be read in one style only."""
    for cell in cells:
        if ("," in cell or "." in cell) and len(cell) <= _MAX_CHARACTERS:
            both = _FEET_AND_INCHES.fullmatch(_plain(cell))
            digits = both[2] if both else _tidy(cell)[0]
            marks = [mark for mark in _STYLES if _read(digits, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def parse_number(text: str, mark: str | None, unit: str | None = None) -> Number:
    """Read `text` with decimal `mark` (None if unknown). A length is returned in its `unit`."""
    if len(text) < 16 and text.isascii() and text.isdigit():
        return int(text)
    if len(text) > _MAX_CHARACTERS:
        raise ValueError(f"{show(text)} is too long for a number")
    if unit and (both := _FEET_AND_INCHES.fullmatch(_plain(text))):
        inches = parse_number(both[2], mark, "in")
        if inches >= 12:
            raise ValueError(f"{show(text)} has 12 inches or more beside its feet")
        return within_limit((12 * int(both[1]) + inches) * conversion("in", unit), text)
    digits, named = _tidy(text)
    if named and unit is None:
        raise ValueError(f"{show(text)} has a unit, but a plain number is expected")
    if re.search("['\u2019\u2032]", text) and "/" in digits:
        raise ValueError(f"{show(text)} is not clear; write feet and inches as in 2' 6 1/2\"")
    if fraction := _FRACTION.fullmatch(digits):
        if unit_symbol(named or unit or "") != "in" or int(fraction[3]) == 0:
            raise ValueError(f"{show(text)} is not a number; fractions are read only as inches")
        number = int(fraction[1] or 0) + Fraction(int(fraction[2]), int(fraction[3]))
    else:
        number = _decimal(text, digits, mark)
    if named and unit:
        number *= conversion(named, unit)
    return within_limit(number, text)


def _decimal(text: str, digits: str, mark: str | None) -> Fraction:
    readings = {style: _read(digits, style) for style in _STYLES}
    found = {n for style, n in readings.items() if n is not None and mark in (style, None)}
    if len(found) == 1:
        return found.pop()
    if found:
        low, high = sorted(found)
        raise ValueError(
            f"{show(text)} could mean {float(low):g} or {float(high):g}, and nothing in the file "
            'settles it; give the table\'s decimal mark, as in { path = "...", decimal = "," }'
        )
    if any(number is not None for number in readings.values()):
        raise ValueError(
            f"{show(text)} does not fit the table's decimal mark {show(mark)}; "
            "use one style throughout, or set the table's `decimal`"
        )
    raise ValueError(f"{show(text)} is not a number")


def within_limit(number: Number, written: object) -> Number:
    """Return `number`, as an int if it is whole. Refuse one above `MAX_NUMBER`."""
    if not -MAX_NUMBER <= number <= MAX_NUMBER:
        raise ValueError(f"{show(written)} is too large; the limit is {MAX_NUMBER:.0e}")
    return number.numerator if number.denominator == 1 else number
