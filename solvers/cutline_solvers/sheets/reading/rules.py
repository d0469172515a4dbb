"""Rules that come whole: a named set, or a `parameters.csv`."""

import logging
import re
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs

from cutline.errors import InputError, show, suggest
from cutline.files import Column, conversion, plain, read_table

from ..model import Cuts, Job, Sheet

log = logging.getLogger(__name__)

RULES = ("roadef2018",)
ROADEF_SHEET = Sheet(6000, 3210)
_ROADEF_SHEETS = 100
"""The challenge has this many sheets on hand for each instance."""
_ROADEF_DISTANCES = {"min_first": 100, "max_first": 3500, "min_second": 100, "min_waste": 20}

# Names and words are compared in lower case, without hyphens and underscores.
_NUMBERS = {
    "min_first": ("min1cut", "minimum_distance_1_cuts"),
    "max_first": ("max1cut", "maximum_distance_1_cuts"),
    "min_second": ("min2cut", "minimum_distance_2_cuts"),
    "min_waste": ("min_waste", "minimum_waste_length"),
    "kerf": ("cut_thickness",),
    "stages": ("number_of_stages",),
    "length": ("widthPlates",),
    "width": ("heightPlates",),
    "quantity": ("nPlates",),
    "no limit": ("max2cut", "maximum_distance_2_cuts", *(f"maximum_number_{n}_cuts" for n in "12")),
}
_WORDS: dict[str, dict[str, dict[str, Any]]] = {
    "objective": {
        name: {}
        for name in (
            "bin-packing",
            "BPP",
            "bin-packing-with-leftovers",
            "BPPL",
            "variable-sized-bin-packing",
            "VBPP",
        )
    },
    "cut_type": {
        "exact": {"fourth_cut": False, "pairs": False},
        "non-exact": {"fourth_cut": True, "pairs": False},
        "roadef2018": {"fourth_cut": True, "pairs": True},
    },
    "first_stage_orientation": {
        "vertical": {"first": "across"},
        "horizontal": {"first": "along"},
        "any": {"first": "either"},
    },
    "cut_through_defects": {"0": {"through_defects": False}, "1": {"through_defects": True}},
}


def with_rules(job: Job, name: str) -> Job:
    """`job` under the named rules. Its own sheet and its own distances stand."""
    if name.casefold() not in RULES:
        raise InputError(f"unknown rules {show(name)}; {suggest(name, RULES)}")
    try:
        scale = conversion("mm", job.unit)
    except ValueError as error:
        raise job.error(f"the rules {name} are in mm, but {error}") from None
    sheet = job.sheet
    if job.other_sheets:
        log.warning("the sheets stay as they are; the challenge has only 6000 x 3210 mm")
    elif (sheet.length, sheet.width) != (ROADEF_SHEET.length * scale, ROADEF_SHEET.width * scale):
        log.warning(
            "the sheet stays %s x %s %s; the challenge's is 6000 x 3210 mm",
            *(plain(sheet.length), plain(sheet.width), job.unit),
        )
    elif sheet.quantity is None:
        sheet = attrs.evolve(sheet, quantity=_ROADEF_SHEETS)
    distances: dict[str, Any] = {
        key: getattr(job.cuts, key) or length * scale for key, length in _ROADEF_DISTANCES.items()
    }
    return attrs.evolve(
        job,
        sheet=sheet,
        fourth_cut=True,
        sequence=any(order.sequence is not None for order in job.orders),
        cuts=attrs.evolve(job.cuts, through_defects=False, pairs=True, **distances),
    )


def with_parameters(job: Job, path: Path | str, own_sheet: bool) -> Job:
    """`job` under PackingSolver's parameters, or the challenge's `global_param.csv`.

    With `own_sheet` the job's sheet was read from a file, and the parameters may not change it.
    """
    table = read_table(path, [Column(n, required=True) for n in ("NAME", "VALUE")])
    given: dict[str, Any] = {}
    for index, row in enumerate(table):
        try:
            setting = _setting(row["NAME"], row["VALUE"])
        except ValueError as error:
            raise table.error(index, str(error)) from None
        for key, value in setting.items():
            if given.setdefault(key, value) != value:
                raise table.error(index, f"{show(row['NAME'])} contradicts an earlier row")
            of_sheet = key in ("length", "width", "quantity")
            differs = key != "quantity" and of_sheet and value != getattr(job.sheet, key)
            if own_sheet and (differs or (of_sheet and job.other_sheets)):
                raise table.error(index, f"{show(row['NAME'])} contradicts the bins")

    given.setdefault("fourth_cut", True)  # PackingSolver's default is non-exact

    def of(schema: type) -> dict[str, Any]:
        return {key: value for key, value in given.items() if key in attrs.fields_dict(schema)}

    try:
        return attrs.evolve(
            job,
            sheet=attrs.evolve(job.sheet, **of(Sheet)),
            cuts=attrs.evolve(job.cuts, **of(Cuts)),
            **of(Job),
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _fold(text: str) -> str:
    return re.sub("[-_]", "", text.casefold())


def _setting(name: str, text: str) -> dict[str, Any]:
    """The keys of the job, its sheet and its cuts that one row sets."""
    for known, words in _WORDS.items():
        if _fold(name) == _fold(known):
            for word, setting in words.items():
                if _fold(text) == _fold(word):
                    return setting
            raise ValueError(f"{name} {show(text)} cannot be honoured, only {', '.join(words)}")
    if re.fullmatch(r"cuts(fixed|variable)cost\d+|wastecost", _fold(name)):
        if not re.fullmatch(r"0+(\.0*)?", text):
            raise ValueError(f"{name} {show(text)} cannot be honoured, only 0: only sheets cost")
        return {}
    keys = {_fold(spelling): key for key, names in _NUMBERS.items() for spelling in names}
    if (key := keys.get(_fold(name))) is None:
        names = [*_WORDS, *(spelling for names in _NUMBERS.values() for spelling in names)]
        raise ValueError(f"the parameter {show(name)} is not supported; {suggest(name, names)}")
    if key == "stages" and _fold(text) in ("u", "unlimited"):
        return {}
    if not re.fullmatch(r"-1(\.0*)?|\d{1,15}(\.0*)?", text):
        raise ValueError(f"{name} must be a whole number, not {show(text)}")
    number = int(Fraction(text))
    if key == "no limit" and number != -1:
        raise ValueError(f"{name} {number} cannot be honoured, only -1 for no limit")
    if key == "stages" and 0 <= number < 3:
        raise ValueError(f"{name} {number} cannot be honoured, as plans have three stages")
    if key == "max_first" and number == -1:
        return {key: None}
    if key.startswith("min_") and number == -1:
        return {key: 0}
    return {} if key in ("no limit", "stages") else {key: number}
