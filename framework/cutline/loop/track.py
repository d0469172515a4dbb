"""One stock on its way through the line: how far it is scanned and cut, and its recent defects."""

from typing import Any, Self

import attrs
import numpy as np
from attrs import define, field

from cutline.engine.margin import grown
from cutline.engine.scoring import section
from cutline.loop.unscanned import Stretch, as_defects, closed_up, merged, total, within
from cutline.model import Ints, Problem, Stock, defect_array
from cutline.model.stock import LENGTH, X, far_edges


@define(on_setattr=attrs.setters.NO_OP)
class Track:
    name: str
    length: int | None
    cuts_left: int | None
    x: int = 0
    """Cut up to here."""
    scanned: int = 0
    abuts: bool = False
    reach: int = 1
    """No defect held is longer."""
    defects: Ints = field(factory=defect_array)
    """As they were reported, without the margin."""
    made_to: int = 0
    """Where the last cut with a piece ends."""
    start: int = 0
    """Nothing is known of the stock before this."""
    unscanned: list[Stretch] = field(factory=list, converter=merged)
    """The recent stretches that the scanner did not see."""
    cut_short: bool = False
    """It is continuous stock that has ended where no end was announced, as a broken ribbon does."""

    @property
    def finished(self) -> bool:
        return self.length is not None and self.x >= self.length

    def scan(self, to: int, defects: Ints, kept: int) -> None:
        """Add `defects`, and forget those that end more than `kept` before the next cut."""
        held = self.defects[far_edges(self.defects) > self.x - kept]
        self.defects = np.concatenate((held, defects))
        self.defects = self.defects[np.argsort(self.defects[:, X], kind="stable")]
        self.reach = int(self.defects[:, LENGTH].max(initial=1))
        self.unscanned = [each for each in self.unscanned if each[1] > self.x - kept]
        self.scanned = max(self.scanned, to if self.length is None else min(to, self.length))

    def section(self, problem: Problem, start: int, end: int) -> Ints:
        """The defects in [start, end), with the problem's margin, and x counted from `start`.

        Unscanned stock is among them.
        """
        found = _section(problem, self.defects, start, end, self.reach)
        if not self.unscanned:
            return found
        along = problem.margin[0]
        if not (unseen := within(self.unscanned, start - along, end + along)):
            return found
        bands = _section(problem, as_defects(unseen, problem.width), start, end, total(unseen))
        return defect_array(np.concatenate((found, bands)))

    def recent(self, problem: Problem, end: int, kept: int, padding: int) -> Stock:
        """The last `kept` cells before `end`, followed by `padding` cells without defects.

        Unscanned stock behind the next cut is left out. Ahead of it, it is as in the window.
        """
        start = max(self.start, end - kept)
        if not self.unscanned:
            return Stock(self.name, end - start + padding, self.section(problem, start, end))
        passed = [(a - start, b - start) for a, b in within(self.unscanned, start, self.x)]
        ahead = attrs.evolve(self, unscanned=within(self.unscanned, self.x, self.scanned + 1))
        defects = closed_up(ahead.section(problem, start, end), passed)
        return Stock(self.name, end - start - total(passed) + padding, defects)

    def save(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False) | {"defects": self.defects.tolist()}

    @classmethod
    def restore(cls, saved: dict[str, Any]) -> Self:
        return attrs.evolve(cls(**saved), defects=defect_array(saved["defects"]))


def _section(problem: Problem, defects: Ints, start: int, end: int, reach: int) -> Ints:
    if not any(problem.margin):
        return section(defects, start, end, reach)
    along = problem.margin[0]
    near = grown(problem, section(defects, start - along, end + along, reach))
    return section(near, along, along + end - start, reach + 2 * along)
