"""The part of a run's result that an adapter needs in order to summarise and draw it."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from cutline.files import Grid
from cutline.model import Cut, Problem, Stock


class FinishedRun(Protocol):
    """What `Adapter.summary`, `headline` and `drawing` are given. Lengths are in cells.

    The object itself is always a `Result`, so an adapter that uses more of that class works too.
    """

    @property
    def grid(self) -> Grid:
        """The grid, which converts cells to the job's unit."""

    @property
    def problem(self) -> Problem:
        """The problem, with the targets and values that held at the end."""

    @property
    def stocks(self) -> Sequence[Stock]:
        """The stocks that were cut."""

    @property
    def cuts(self) -> Sequence[Cut]:
        """Every cut with its pieces, in order."""

    @property
    def made(self) -> Mapping[str, int]:
        """The number of sound, wanted pieces, by product name."""

    @property
    def state(self) -> Any:
        """The adapter's own state after the last cut."""

    @property
    def summary(self) -> Mapping[str, Any]:
        """What `summary.json` holds. `Adapter.summary` helps to build it, so cannot read it."""
