"""The check on an adapter's own rules of quality."""

import itertools
from collections.abc import Iterator

import attrs
import numpy as np

from cutline.checks.quality import own_stretch
from cutline.engine.catalogue import Catalogue
from cutline.engine.custom import CustomRuleError, unsound_ranges
from cutline.engine.margin import grown
from cutline.errors import show
from cutline.model import CustomRule, Defect, Ints, Piece, Problem, defect_array
from cutline.testing.trial import Trial, require

_PIECES = 6
"""The most pieces on which each rule is tried."""
_STRETCH = 6
"""The length of a trial stock, in pieces."""
_DEFECTS_IN_A_PIECE = (0, 0.5, 1, 2, 5, 15)
"""There is one trial stock for each of these means, so that most rules both pass and fail."""
_STARTS = 25
"""The number of random starts on each stock. As many more lie where the verdict changes."""


def check_custom_rules(trial: Trial) -> None:
    """A rule in code depends only on a piece's own stretch, and its two methods agree."""
    problem = trial.job.problem
    random = np.random.default_rng(0)
    catalogue = Catalogue.of(problem)
    uses = catalogue.rules.custom if catalogue.rules else []
    for rule in problem.quality_rules:
        if not isinstance(rule, CustomRule):
            continue
        pieces = [catalogue.pieces[index] for own, index in uses if own is rule]
        for piece in pieces[:: len(pieces) // _PIECES + 1]:
            for defects in _trial_defects(problem, piece, random):
                try:
                    _check_rule(problem, rule, piece, defects, random)
                except CustomRuleError as error:
                    raise AssertionError(str(error)) from error


def comparable(problem: Problem) -> tuple[Problem, list[object]]:
    """`problem` with each rule in code reduced to what names it, since it need not define `==`."""
    rules: list[object] = [
        (type(rule), rule.name, rule.quality) if isinstance(rule, CustomRule) else rule
        for rule in problem.quality_rules
    ]
    return attrs.evolve(problem, quality_rules=()), rules


def _trial_defects(problem: Problem, piece: Piece, random: np.random.Generator) -> Iterator[Ints]:
    """Defects of every grade, most of them small and in the piece's lane."""
    length = _STRETCH * piece.length
    for mean in _DEFECTS_IN_A_PIECE:
        count = round(mean * _STRETCH)
        x = random.integers(0, length, count)
        in_lane = random.integers(piece.y, piece.y + piece.width, count)
        y = np.where(random.random(count) < 0.8, in_lane, random.integers(0, problem.width, count))
        along = np.ceil(piece.length * random.random(count) ** 8).clip(1, length - x)
        across = np.ceil(piece.width * random.random(count) ** 8).clip(1, problem.width - y)
        grades = random.integers(0, len(problem.grades), count) if problem.grades else x * 0 - 1
        yield defect_array(np.column_stack((x, y, along, across, grades)))


def _check_rule(
    problem: Problem, rule: CustomRule, piece: Piece, defects: Ints, random: np.random.Generator
) -> None:
    ranges = unsound_ranges(rule, piece, defects)
    with_margin = unsound_ranges(rule, piece, grown(problem, defects))
    last = (_STRETCH - 1) * piece.length
    turns = [x for edge in itertools.chain(*ranges) for x in (edge - 1, edge) if 0 <= x <= last]
    starts = [*random.permutation(turns)[:_STARTS], *random.integers(0, last + 1, _STARTS)]
    listed = [Defect(*row) for row in defects.tolist()]
    for x in map(int, starts):
        own = own_stretch(listed, x, piece.length)
        is_unsound = _holds(ranges, x)
        case = (
            f"the rule {show(rule.name)}, for a piece of "
            f"{show(problem.products[piece.product].name)} whose stretch holds {own}"
        )
        require(
            is_unsound == _holds(unsound_ranges(rule, piece, defect_array(own)), 0),
            f"{case}: `unsound_starts` gives another verdict when it sees only that stretch, from "
            "x = 0; a rule must not depend on the position, nor on what lies beyond the piece",
        )
        require(
            is_unsound != bool(rule.allows(attrs.evolve(piece, x=0), tuple(own))),
            f"{case}: `unsound_starts` calls it {'unsound' if is_unsound else 'sound'}, and "
            "`allows` does not; make the two agree",
        )
        require(
            _holds(with_margin, x) or not is_unsound,
            f"{case}: it turns sound when the defects grow by the margin; "
            "a larger defect must never be better than a smaller one",
        )


def _holds(ranges: list[tuple[int, int]], x: int) -> bool:
    return any(low <= x < high for low, high in ranges)
