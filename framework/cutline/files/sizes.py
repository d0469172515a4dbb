"""The sizes in a job: the grid on which all are exact, and what another grid does to them."""

import bisect
import contextlib
import logging
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeVar

import attrs

from cutline.errors import InputError, TooFineError, show
from cutline.files.grid import Grid, Number, plain
from cutline.model.schema import key_of

T = TypeVar("T")
Direction = Literal["up", "down", "never"] | None

_BY_TABLE: dict[object, Direction] = {"parts": "up", "stocks": "down", "defects": "never"}
"""The direction in which the sizes in each kind of table are rounded."""
_BY_WORD: dict[str, Direction] = {"kerf": "up", "trim": "up", "look_ahead": "never"}
"""The direction for a field with this word in its name. It overrides `_BY_TABLE`."""
_MOST_SAID = 10
"""The most rounded sizes that a warning lists."""
_MOST_LISTED = 2_000
"""The most rounded sizes that a result records."""
_FINEST = 10**6
"""The most cells into which one unit is divided."""

log = logging.getLogger(__name__)


class Size(NamedTuple):
    """A length that is put on the grid.

    Attributes:
        what: Its name for the user, such as `saw.kerf` or `length of 'Rail'`.
        length: The length in the job's unit.
        rounds: The direction of rounding, `up` or `down`. It is None where that is not known.
    """

    what: str
    length: Number
    rounds: Direction = None


def sizes_of(spec: object) -> list[Size]:
    """List each `Fraction` in an attrs object or a mapping, unless it is `key(rounds="never")`.

    Args:
        spec: A job's keys, or a part of them.

    Returns:
        Each size with the key that holds it.
    """
    return list(_sizes(spec, "", "", None))


def _sizes(value: Any, path: str, owner: str, rounds: Direction) -> Iterator[Size]:
    if rounds == "never" or isinstance(value, Grid):
        return
    if isinstance(value, Fraction):
        yield Size(f"{path}{owner}".lstrip("."), value, rounds)
    elif isinstance(value, tuple | list):
        for number, item in enumerate(value, start=1):
            yield from _sizes(item, f"{path}[{number}]", owner, rounds)
    elif isinstance(value, Mapping):
        for name, item in value.items():
            yield from _sizes(item, f"{path}.{name}", owner, rounds)
    elif attrs.has(type(value)):
        rounds = _BY_TABLE.get(getattr(value, "table_of", None), rounds)
        if isinstance(name := getattr(value, "name", None), str):
            path = ""
            owner = f" of {show(name)}"
        for field in attrs.fields(type(value)) if rounds != "never" else ():
            if not isinstance(item := getattr(value, field.name), str | int | float | None):
                usual = next((way for word, way in _BY_WORD.items() if word in field.name), rounds)
                own = field.metadata.get("rounds") or usual
                yield from _sizes(item, f"{path}.{key_of(field)}", owner, own)


def on_exact_grid(unit: str, sizes: Iterable[Size], build: Callable[[Grid], T]) -> T:
    """Build something on the coarsest whole fraction of `unit` that makes every size exact.

    Args:
        unit: The unit of the sizes.
        sizes: The sizes, as `sizes_of` gives them.
        build: Takes a grid, and raises `TooFineError` if it passes a limit. The finest grid that
            fits is then taken, among the round ones and those that keep some sizes exact.

    Returns:
        What `build` returns.

    Raises:
        InputError: Whatever `build` raises where no grid of one unit or less will do.
    """
    exact = math.lcm(*{size.length.denominator for size in sizes})

    def attempt(cells: int) -> T:
        return build(Grid(unit, Fraction(1, cells)))

    def fault(cells: int) -> InputError | None:
        try:
            with quietly():
                attempt(cells)
        except InputError as error:
            return error
        return None

    if exact <= _FINEST:
        with contextlib.suppress(TooFineError):
            return attempt(exact)
    choices = _coarser(exact)
    fitting = bisect.bisect(choices, False, key=lambda n: isinstance(fault(n), TooFineError))
    # A grid may fit the limits and still fail, as when it misses a wheel.
    cells = next((n for n in reversed(choices[:fitting]) if not fault(n)), 1)
    built = attempt(cells)
    log.warning(
        "The grid on which every size is exact passes a limit, so the finest that fits is used: "
        "%s %s. A coarser `resolution` plans faster",
        _written(Fraction(1, cells)),
        unit,
    )
    return built


def _coarser(exact: int) -> list[int]:
    """Return the candidate numbers of cells per unit below `exact`, in rising order."""
    usual = {2**twos * 5**fives for twos in range(20) for fives in range(9)}
    shared = {exact // math.gcd(exact, n) for n in usual}
    return sorted(n for n in usual | shared if n < min(exact, _FINEST))


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Suppress warnings, as for a trial on a grid that may not be taken."""
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(before)


def _written(length: Number) -> str:
    """Write a length as a decimal if that is finite, and else as a fraction."""
    return str(length if 10**15 % length.denominator else plain(length))


@attrs.frozen
class Rounding:
    """What a grid does to the sizes that are not exact on it. It is false if there are none.

    Attributes:
        cell: The grid in words, such as `0.125 in`.
        changes: A line for each size, such as `saw.kerf: 0.125 to 1 in`, up to 2,000 of them.
        count: The number of sizes that are rounded.
    """

    cell: str
    changes: tuple[str, ...]
    count: int

    @classmethod
    def of(cls, sizes: Iterable[Size], grid: Grid) -> "Rounding":
        """Find what `grid` does to `sizes`.

        The machine's sizes are listed before those of tables.
        """
        rounded = [size for size in sizes if size.length % grid.resolution]
        rounded.sort(key=lambda size: " of " in size.what)
        changes = []
        for what, length, rounds in rounded[:_MOST_LISTED]:
            ways = {"down": grid.down(length), "up": grid.up(length)}
            cells = (n for way, n in ways.items() if rounds in (way, None))
            ends = (f"{grid.length(n):.15g}" for n in cells)
            changes.append(f"{what}: {float(length):.15g} to {' or '.join(ends)} {grid.unit}")
        return cls(f"{_written(grid.resolution)} {grid.unit}", tuple(changes), len(rounded))

    def __bool__(self) -> bool:
        return self.count > 0

    @property
    def heading(self) -> str:
        """What the rounding means, in two sentences."""
        sizes = "1 size is" if self.count == 1 else f"{self.count:,} sizes are"
        return (
            f"{sizes} rounded to the grid of {self.cell}, which `resolution` sets. "
            "The plan, its bounds and its proofs hold for that grid only"
        )

    def __str__(self) -> str:
        more = [f"and {self.count - _MOST_SAID:,} more"] * (self.count > _MOST_SAID)
        return "\n  ".join([f"{self.heading}:", *self.changes[:_MOST_SAID], *more]) if self else ""
