"""The plan that a planner returns: a sequence of placements and scrap cuts."""

from attrs import field, frozen


@frozen
class Step:
    """A placement or, without a configuration, a scrap cut. x counts from the window's start.

    The next step starts where this one ends, or after a placement one kerf further on.

    Attributes:
        x: Where it starts, counted from the window's start.
        length: Along x. A configuration of pieces of any length grows to it, and they with it.
        configuration: An index into `window.fits.catalogue.configurations`.
        pieces: For each slot, an index into `window.fits.catalogue.pieces`, or -1 for none.
    """

    x: int
    length: int
    configuration: int | None = None
    pieces: tuple[int, ...] = ()


@frozen
class Plan:
    """Steps from the window's start on. They need not reach its end.

    Attributes:
        steps: In order, each starting where the last ends.
        status: Counted in the summary: `optimal`, `feasible`, `node-budget` or `fall-back`.
        time_limited: The clock stopped the search, so another run may plan differently.
        commit: How many steps to commit, for a method that has its own rule.
    """

    steps: tuple[Step, ...] = field(converter=tuple[Step, ...])
    status: str = "feasible"
    time_limited: bool = False
    commit: int | None = None
