"""Ask the rules that an adapter gives in code, and put their answers in the terms of breaches."""

import operator
from collections.abc import Sequence

import numpy as np

from cutline.engine.catalogue import flatten
from cutline.engine.quality import Breaches
from cutline.engine.ranges import NEVER
from cutline.errors import InputError, show
from cutline.model import Ints, Piece
from cutline.model.quality import CustomRule

_FOREVER = 2 * NEVER
"""The end of a range that has none, wherever the piece lies in its configuration."""


class CustomRuleError(InputError):
    """A rule in code raised an error, or gave something other than ranges of whole numbers."""


def unsound_ranges(rule: CustomRule, piece: Piece, defects: Ints) -> list[tuple[int, int]]:
    """What `rule` says of `piece`, as rising ranges that do not touch."""
    shown = defects.view()
    shown.flags.writeable = False
    try:
        given = sorted(
            (max(operator.index(low), -NEVER), min(operator.index(high), _FOREVER))
            for low, high in rule.unsound_starts(piece, shown)
        )
    except Exception as error:
        raise CustomRuleError(
            f"`unsound_starts` of the rule {show(rule.name)} must give pairs of whole numbers, "
            f"but failed with {type(error).__name__}: {error}"
        ) from error
    ranges: list[tuple[int, int]] = []
    for low, high in given:
        if ranges and low <= ranges[-1][1]:
            ranges[-1] = ranges[-1][0], max(high, ranges[-1][1])
        elif low < high:
            ranges.append((low, high))
    return ranges


def custom_breaches(
    custom: Sequence[tuple[CustomRule, int]], pieces: Sequence[Piece], defects: Ints, *, ask: bool
) -> tuple[Ints, Breaches]:
    """The uses and breaches of the rules in code. Without `ask`, no start is sound."""
    enters = []
    leaves = []
    for rule, index in custom:
        piece = pieces[index]
        ranges = unsound_ranges(rule, piece, defects) if ask else [(0, _FOREVER)]
        enters.append([low + piece.length - 1 for low, _ in ranges])
        leaves.append([high for _, high in ranges])
    uses = np.array([(index, number, 0) for number, (_, index) in enumerate(custom)], np.int64)
    return uses, Breaches(*flatten(enters), flatten(leaves).items)
