"""Tell a column of notes from one whose meaning is unknown.

No list of words can name every column that would change a plan. So these lists name the harmless
ones instead, and a word that they lack costs the user only a line in the job.
"""

import itertools
import re
from collections.abc import Sequence

from cutline.files.words import is_date


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_REMARKS = word_set(
    "note notes comment comments remark remarks memo info bemerkung bemerkungen anmerkung notiz "
    "kommentar hinweis remarque remarques commentaire nota notas observaciones opmerking uwagi "
    "date dates datum fecha"
)
"""A header with one of these words is a note, whatever its other words."""

_SUBJECTS = word_set(
    "mark marks label labels tag name description desc designation title ref reference id "
    "position pos row line barcode drawing dwg revision rev "
    "customer customers client buyer contact phone email address city site destination "
    "project job order po invoice quote contract commission salesperson author user "
    "room rooms floor level building house apartment location place "
    "cabinet assembly subassembly furniture module "
    "delivery deadline week created updated modified entered received time timestamp "
    "supplier vendor manufacturer batch lot shelf rack bin warehouse origin source "
    "edgeband edgebanding banding edging "
    "kunde auftrag projekt kommission raum zimmer bezeichnung beschreibung lieferant termin "
    "liefertermin lagerort cliente projet proyecto repère klant klient"
)
"""The things that notes are about. A header of only these and neutral words is a note."""

_NEUTRAL = word_set(
    "no nr num number code part item piece product element member bar panel instance unit "
    "of by on at to for the work sales purchase due ship shipping storage full short"
)
"""The words that may stand beside a subject, as `no` does in `Order no`."""

_IDENTIFIERS = re.compile(r"(?:part|item|piece|product|element|member)(?: (?:no|nr|number))?")
_EDGE_BANDS = re.compile(r"\bedge ?band|\bbanding\b|\bedging\b|\bedge (?:material|tape)\b")
_SERIALS = word_set("no nr n num number index idx unnamed sl sr s lfd lp")
_WEIGHTS = word_set(
    "weight weights wt mass kg kgs kilos lb lbs ton tons tonne tonnes tonnage gewicht poids peso"
)
_DERIVED = _WEIGHTS | word_set("area volume perimeter price cost m sqm sqft")
"""In a table with quantities, these figures follow from the sizes and add nothing."""
_OF_DERIVED = word_set(
    "total unit each per piece net gross final finished line in mm cm ft eur usd"
)
_ORDERED = word_set("need needed order ordered demand required qty quantity target menge")


def words_of(header: str) -> list[str]:
    """The words of a header in small letters, also where they are run together as in `OrderNo`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200]).casefold()
    return re.findall(r"[^\W\d_]+", spaced)


def is_weight(header: str) -> bool:
    """Whether a column seems to hold a weight, such as `Tonnes` or `Demand (t)`."""
    words = set(words_of(header))
    if words & (_REMARKS | {"basis", "per"}):
        return False
    return bool(words & _WEIGHTS or ("t" in words and words & _ORDERED))


def is_ordered(header: str) -> bool:
    """Whether a header speaks of what is ordered."""
    return not _ORDERED.isdisjoint(words_of(header))


def holds_notes(header: str, texts: Sequence[str], counted: bool) -> bool:
    """Whether a column is a known kind of note.

    Args:
        header: The column's header, as it is written.
        texts: Its cells, row by row.
        counted: The table's quantities are read from another column.
    """
    listed = words_of(header)
    words = set(listed)
    filled = [text for text in texts if text]
    spaced = " ".join(listed)
    if words & _REMARKS or _IDENTIFIERS.fullmatch(spaced) or _EDGE_BANDS.search(spaced):
        return True
    if words <= _SERIALS:
        return _are_row_numbers(filled, counted)
    if words & _SUBJECTS and words <= _SUBJECTS | _NEUTRAL:
        # `On order`, `To order` and `No. of rooms` count something.
        counts = all(text.isdigit() for text in filled)
        return not (counts and (listed[0] in ("on", "to") or "of" in words))
    totals = words & _DERIVED or "total" in words
    if counted and totals and words <= _DERIVED | _OF_DERIVED | {"length"}:
        return words != {"total"} and bool(words & _DERIVED or "length" in words)
    return all(map(_is_plainly_a_date, filled))


def _are_row_numbers(texts: Sequence[str], counted: bool) -> bool:
    """Whether a column such as `No.` numbers the rows. It could also count their pieces."""
    if not any(text.isdecimal() for text in texts):
        return counted and len(set(texts)) == len(texts)
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 20]
    if counted:
        return len(set(numbers)) == len(numbers)
    return len(numbers) > 2 and all(b == a + 1 for a, b in itertools.pairwise(numbers))


def _is_plainly_a_date(text: str) -> bool:
    """Whether `text` is surely a date. `3/4`, `4-16-4` and `W8` could be sizes or profiles."""
    return is_date(text) and bool(
        re.search(r"(?<!\d)20\d\d(?!\d)|^\d\d?([./])\d\d?\1[23]\d$", text)
    )
