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
    """The line's record of one stock. Positions are in cells from the start of the stock."""

    name: str
    length: int | None
    cuts_left: int | None
    """The cuts that the stock may still take, or None if there is no limit."""
    x: int = 0
    """The position up to which the stock is cut."""
    scanned: int = 0
    abuts: bool = False
    """Whether the last cut was a configuration, so that the next one can share a cut with it."""
    longest_defect: int = 1
    """The length of the longest of `defects`, which limits how far back a search must look."""
    defects: Ints = field(factory=defect_array)
    """The recent defects as they were reported, without the margin."""
    made_to: int = 0
    """Where the last cut with a piece ends."""
    start: int = 0
    """Nothing is known of the stock before this."""
    unscanned: list[Stretch] = field(factory=list, converter=merged)
    """The recent stretches that the scanner did not see."""
    cut_short: bool = False
    """Whether continuous stock has ended where no end was announced, as a broken ribbon does."""

    @property
    def finished(self) -> bool:
        return self.length is not None and self.x >= self.length

    def scan(self, to: int, defects: Ints, kept: int) -> None:
        """Add `defects`, and forget those that end more than `kept` before the next cut."""
        held = self.defects[far_edges(self.defects) > self.x - kept]
        self.defects = np.concatenate((held, defects))
        self.defects = self.defects[np.argsort(self.defects[:, X], kind="stable")]
        self.longest_defect = int(self.defects[:, LENGTH].max(initial=1))
        self.unscanned = [each for each in self.unscanned if each[1] > self.x - kept]
        self.scanned = max(self.scanned, to if self.length is None else min(to, self.length))

    def section(self, problem: Problem, start: int, end: int) -> Ints:
        """Return the defects in [start, end), grown by the margin, with x counted from `start`.

        Each unscanned stretch is included as a defect.
        """
        found = _section(problem, self.defects, start, end, self.longest_defect)
        if not self.unscanned:
            return found
        along = problem.margin[0]
        if not (unseen := within(self.unscanned, start - along, end + along)):
            return found
        bands = _section(problem, as_defects(unseen, problem.width), start, end, total(unseen))
        return defect_array(np.concatenate((found, bands)))

    def recent(self, problem: Problem, end: int, kept: int, padding: int) -> Stock:
        """Return the last `kept` cells before `end`, followed by `padding` flawless cells.

        This is the stock's history. Unscanned stock that is already cut is left out. Unscanned
        stock that is still ahead stays in as a defect, as it does in the window.
        """
        start = max(self.start, end - kept)
        if not self.unscanned:
            return Stock(self.name, end - start + padding, self.section(problem, start, end))
        passed = [(a - start, b - start) for a, b in within(self.unscanned, start, self.x)]
        ahead = attrs.evolve(self, unscanned=within(self.unscanned, self.x, self.scanned + 1))
        defects = closed_up(ahead.section(problem, start, end), passed)
        return Stock(self.name, end - start - total(passed) + padding, defects)

    def save(self) -> dict[str, Any]:
        saved = attrs.asdict(self, recurse=False) | {"defects": self.defects.tolist()}
        saved["reach"] = saved.pop("longest_defect")  # its key in journals
        return saved

    @classmethod
    def restore(cls, saved: dict[str, Any]) -> Self:
        fields: dict[str, Any] = saved | {"defects": defect_array(saved["defects"])}
        fields["longest_defect"] = fields.pop("reach")
        return cls(**fields)


def _section(problem: Problem, defects: Ints, start: int, end: int, longest_defect: int) -> Ints:
    if not any(problem.margin):
        return section(defects, start, end, longest_defect)
    along = problem.margin[0]
    near = grown(problem, section(defects, start - along, end + along, longest_defect))
    return section(near, along, along + end - start, longest_defect + 2 * along)
