"""Read a user's file and decode it, whatever saved it."""

import codecs
import logging
import re
import string
import unicodedata
from pathlib import Path

from cutline.errors import InputError, show

MAX_BYTES = 64_000_000
"""A table file that is larger than this is refused."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257")
_OTHER_PAGES = ("cp1251", "cp1253", "cp932", "gbk", "cp949", "cp950")
_WESTERN = ("äöüßé", "àâçèéêëîïôùûüÿ", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé")
_ALPHABETS = (
    ("cp1252", _WESTERN),  # German, French, Spanish, Portuguese, Italian, Nordic
    ("cp1250", ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž")),  # Polish, Czech with Slovak
    ("cp1254", ("âçğ\u0131İîöşûü",)),  # Turkish
    ("cp1252", ("".join(_WESTERN),)),
)
_WORD = re.compile(rb"[a-zA-Z]*[\x80-\xff][a-zA-Z\x80-\xff]*")
_SIGNS = re.compile(
    rb"[\x80\x84\x85\x91-\x97\xa0\xab\xb0\xbb\xd7]|(?<=m)[\xb2\xb3](?![a-z])|[\x8c\x9c](?=[ui])"
)
"""Bytes that say nothing of the language: punctuation, the powers of units, the French ligature."""
_TURKISH = "çğ\u0131öşüÇĞİÖŞÜ".encode("cp1254")

log = logging.getLogger(__name__)


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    """The content of `path`, which must hold something and at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = "it is a folder" if path.is_dir() else getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read: {cause}") from None
    if len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 10**6} MB; split the file")
    if not data.strip():
        raise InputError(f"{path}: the file is empty")
    return data


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Decode by byte-order mark, else as told, else as UTF-8, else as a Windows code page."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    encoding = encoding or _detect(data, path)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{path}: unknown encoding {show(encoding)}; try 'cp1252'") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{path}, row {line}: not valid {encoding}; save the file as UTF-8 or set `encoding`"
        ) from None
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path}: not a text file; save it as UTF-8 text")
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def normal(text: str) -> str:
    """Give names that look alike one spelling, with composed accents and ordinary spaces."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def _detect(data: bytes, path: Path) -> str:
    head = data[:200]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        letters = [c for c in data[:100_000].decode("utf-8", "replace") if not c.isascii()]
        if letters.count("\ufffd") < len(letters) / 3:
            return "utf-8"  # with a few stray bytes, which decoding will point at
        page = _code_page(data, path)
        sample = next(line for line in data.splitlines() if not line.isascii())
        log.warning(
            "%s is not UTF-8 and was read as %s. If %s looks wrong, set the table's `encoding`.",
            path,
            page,
            show(sample.decode(page, "replace")),
        )
        return page
    return "utf-8"


def _latin_page(sample: bytes) -> str | None:
    """The page in which each word is spelt in the alphabet of one language, if there is one."""
    words = [word for word in _WORD.findall(_SIGNS.sub(b" ", sample)) if len(word) > 1]
    mixed = sum(bool(re.search(rb"[a-zA-Z]", word)) for word in words)
    # Words in other scripts hold no ASCII letters. Nor do a few Polish and Turkish ones, but
    # their bytes are no letters in Russian or Greek, or spell nothing there.
    foreign = all(min(w) >= 0xC0 and w.strip(_TURKISH) for w in words if min(w) > 127)
    if not words or (2 * mixed < len(words) and foreign):
        return None
    for page, alphabets in _ALPHABETS:
        known = [{*each, *each.upper(), *string.ascii_letters} for each in alphabets]
        spelt = (set(word.decode(page, "replace")) for word in set(words))
        if all(any(letters <= alphabet for alphabet in known) for letters in spelt):
            return page
    return None


def _code_page(data: bytes, path: Path) -> str:
    import charset_normalizer

    # Rows of digits would drown the few letters that tell code pages apart.
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])
    if page := _latin_page(sample):
        return page
    # A Latin script has four accented letters in a row only among many plain ones.
    letters = b"".join(_WORD.findall(sample))
    plain = sum(byte < 128 for byte in letters) > 0.6 * len(letters)
    latin = _LATIN_PAGES if plain or not re.search(rb"[\x80-\xff]{4}", sample) else ()
    candidates = [*latin, *_OTHER_PAGES]
    matches = charset_normalizer.from_bytes(sample, cp_isolation=candidates, threshold=1.0)
    best = matches.best()
    if best is None:
        raise InputError(f"{path}: unknown text encoding; save it as UTF-8 or set `encoding`")
    # A few letters fit many pages about equally, and then the commonest is the best bet.
    close = [match for match in matches if match.chaos <= best.chaos + 0.1]
    pages = {page for match in close for page in match.could_be_from_charset}
    return next((page for page in candidates if page in pages), best.encoding)
