"""The scene: the state of the line at one decision, as pricing rules and adapters see it."""

import time
from typing import Any, NamedTuple

import attrs
import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

from cutline.engine.catalogue import Catalogue
from cutline.model import Floats, Ints, Problem, Stock


class Orders(NamedTuple):
    """The order book, by product. Lengths are in cells from the window's start."""

    left: Ints
    """What is still to be made, whether or not it has a stacker."""
    firm: NDArray[np.bool_]
    """Whether its target comes before the objective, and is not only a cap."""
    deadlines: Floats
    """The length in which to meet it: to its due point, a horizon or the stock's end.

    It is infinite if there is none of these.
    """
    dues: Floats
    """Its due point, which may be past. Infinite without one."""


def _targets_as_caps(scene: "Scene") -> Orders:
    """The order book of a scene in which targets only limit, and nothing is due."""
    none = np.zeros(len(scene.wanted), dtype=bool)
    never = np.full(len(scene.wanted), np.inf)
    return Orders(scene.wanted, none, never, never)


@frozen(eq=False, kw_only=True)
class Scene:
    """The state of things at one decision. Arrays by product follow `problem.products`.

    Attributes:
        problem: The problem, with the products' current targets and values.
        catalogue: The problem's configurations, or None from a `SearchingAdapter`.
        x: Where the window starts on its stock.
        length: The length of the window.
        defects: The defects in the window, clipped, with x counted from its start.
        beyond: Usable stock past the window: 0 where it ends here, None where that is unknown.
        supply: Stock from x on, later stocks included. None where that is unknown.
        used: Stock cut so far, earlier stocks included.
        made: Pieces cut so far.
        wanted: Pieces that may still be made: 0 if inactive or without a stacker, huge without a
            target or pack.
        worth: What a piece adds to the job's objective, before any pricing rule.
        pace: Pieces made per cell of length, lately.
        history: Recent stock, oldest first. The last entry ends where the window ends.
        decision: The number of decisions before this one.
        seed: The seed of the run.
        cuts_left: The cuts that this stock still allows. None without a limit.
        abuts: A configuration ends at the window's start, so one cut serves both.
        state: Whatever the adapter keeps from one decision to the next.
        due: The same as `decide_by`, which is the clearer name. It is no order's due point.
        number: The number of this stock in the run, counted from 1.
        coming: The announced lengths of the stocks after it. None where they are unknown.
        orders: Which targets come first, and by when: arrays `left`, `firm`, `deadlines`, `dues`.
        racks: For each stacker in service, the product on its rack or None, and the pieces that it
            has room for. It is empty without stackers.
        revision: It rises whenever the order book changes other than by a cut.
    """

    problem: Problem
    catalogue: Catalogue | None
    x: int
    length: int
    defects: Ints
    beyond: int | None
    supply: int | None
    used: int
    made: Ints
    wanted: Ints
    worth: Floats
    pace: Floats
    history: tuple[Stock, ...]
    decision: int = 0
    seed: int = 0
    cuts_left: int | None = None
    abuts: bool = False
    state: Any = None
    due: float = float("inf")
    number: int = 1
    coming: Ints | None = None
    orders: Orders = field(default=attrs.Factory(_targets_as_caps, takes_self=True))
    racks: tuple[tuple[int | None, int], ...] = ()
    revision: int = 0

    @property
    def closed(self) -> bool:
        """Whether the stock ends with the window."""
        return self.beyond == 0

    @property
    def decide_by(self) -> float:
        """The time at which the decision is abandoned, on the clock of `time.monotonic`."""
        return self.due

    def random(self, stream: int = 0) -> np.random.Generator:
        """Random numbers that depend only on the seed, the decision and `stream`."""
        return np.random.default_rng((self.seed, self.decision, stream))

    def time_left(self) -> float:
        """Seconds until the decision is abandoned."""
        return self.decide_by - time.monotonic()
