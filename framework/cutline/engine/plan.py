"""The plan that a planner returns: a sequence of placements and scrap cuts."""

from attrs import field, frozen


@frozen
class Step:
    """A placement or, without a configuration, a scrap cut. x counts from the window's start.

    The next step starts where this one ends, or after a placement one kerf further on.

    Attributes:
        x: Where it starts, counted from the window's start.
        length: Its size along x. Pieces of any length grow to this with their configuration.
        configuration: An index into `window.fits.catalogue.configurations`.
        pieces: For each slot, an index into `window.fits.catalogue.pieces`, or -1 for none.
    """

    x: int
    length: int
    configuration: int | None = None
    pieces: tuple[int, ...] = ()


@frozen
class Plan:
    """A sequence of steps from the window's start. It may stop before the window's end.

    Attributes:
        steps: The steps in order. Each starts where the one before it ends.
        status: What the summary counts it as: `optimal`, `feasible`, `node-budget` or `fall-back`.
        time_limited: The clock stopped the search, so another run may plan differently.
        commit: How many steps to commit, for a method that has its own rule.
    """

    steps: tuple[Step, ...] = field(converter=tuple[Step, ...])
    status: str = "feasible"
    time_limited: bool = False
    commit: int | None = None
