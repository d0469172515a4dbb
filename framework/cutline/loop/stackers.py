"""The one place where the loop tells a line with stackers from a line without.

`orders.stackers.Stacking` runs real stackers. A line without any gets `NoStackers`, a null object
with the same methods, so the rest of the loop calls them without asking.
"""

from collections.abc import Sequence

from cutline.engine.plan import Step
from cutline.engine.scene import Scene
from cutline.engine.window import Window
from cutline.errors import InputError, show
from cutline.model import Cut, Ints, Problem, Product
from cutline.orders.stackers import Rack, Stacking


class NoStackers:
    """Lets every product be cut at any time. `Stacking` explains each method."""

    racks: Sequence[Rack] = ()

    def refresh(self, problem: Problem) -> None:
        pass

    def save(self) -> None:
        return None

    def restore(self, saved: object, used: int) -> None:
        pass

    def waiting(self) -> list[str]:
        return []

    def blockers(self, made: Ints) -> list[Product]:
        return []

    def pause(self, used: int) -> int:
        return 0

    def arrange(self, scene: Scene, queue: Sequence[int] | None = None) -> Scene:
        return scene

    def until_a_rack_is_full(self, window: Window, steps: Sequence[Step]) -> int:
        return len(steps)

    def stack(self, cut: Cut) -> Cut:
        return cut

    def clear(self, made: Ints, used: int) -> None:
        pass


LineStackers = Stacking | NoStackers


def stackers_of(problem: Problem) -> LineStackers:
    """The empty stackers with which a line of `problem` begins."""
    return Stacking(problem) if problem.stackers else NoStackers()


def all_out_of_service(stackers: LineStackers) -> bool:
    """Whether the line has stackers and none of them works, so that no piece can be cut."""
    return isinstance(stackers, Stacking) and not stackers.in_service


def having_number(stackers: LineStackers, number: int) -> Stacking:
    """Return `stackers` if one of them has this number, counted from 1; else raise `InputError`."""
    if isinstance(stackers, NoStackers):
        raise InputError("this job has no `[stackers]`")
    count = len(stackers.racks)
    if number not in range(1, count + 1):
        raise InputError(f"there is no stacker {show(number)}; they run from 1 to {count}")
    return stackers
