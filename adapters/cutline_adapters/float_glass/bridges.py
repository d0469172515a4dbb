"""The configurations that y-bridges can score: one bridge each, with any of its wheels down."""

import itertools
from collections.abc import Iterator, Sequence

from attrs import evolve, frozen

from cutline import Configuration, InputError, Piece
from cutline.files import Grid

_MAX_CONFIGURATIONS = 20_000
"""The most configurations that are listed before the job is refused."""
_MAX_SLOT_ENTRIES = 300_000
"""The most ways to fill a lane, and sets of lanes, that are looked at before it is refused."""

Lane = tuple[int, int]
"""The positions of two wheels that are down, with all between them lifted."""


@frozen
class OrientedProduct:
    """A product as it lies on the ribbon."""

    product: int
    name: str
    length: int
    width: int
    limits: tuple[int, ...]
    longest: int | None = None
    """The longest piece of a product of any length. `length` is then the shortest."""

    def piece(self, y: int) -> Piece:
        return Piece.plain(
            self.product, self.length, self.width, y=y, limits=self.limits, max_length=self.longest
        )


def configurations(
    bridges: Sequence[Sequence[int]],
    sizes: Sequence[OrientedProduct],
    min_cut: int,
    trim: bool,
    grid: Grid,
) -> tuple[Configuration, ...]:
    """List a configuration for each cut length and each maximal set of lanes of one bridge.

    A set is maximal if no further lane fits beside it. Smaller sets are left out: the maximal set
    yields at least as much, since any of its lanes may go to waste.
    """
    # Of equally dear products a lane becomes the first, so the strictest class must lead.
    sizes = sorted(sizes, key=lambda size: (sum(size.limits), size.limits[::-1], size.name))
    found: dict[tuple[int, int, tuple[Lane, ...]], Configuration] = {}
    entries = 0
    cuts = _cuts(sizes, min_cut, trim)
    for (length, longest, fitting), (bridge, wheels) in itertools.product(
        cuts, enumerate(bridges, 1)
    ):
        lanes = _lanes(wheels, fitting, trim)
        slots = {}
        labels = {}
        for lane, held in lanes.items():
            # An oversize piece may be kept at either side of its lane.
            sides = ((size, y) for size in held for y in (lane[0], lane[1] - size.width))
            slots[lane] = tuple(dict.fromkeys(size.piece(y) for size, y in sides))
            labels[lane] = _label(held)
            entries += len(slots[lane])
            _check_size(len(found), entries)
        # A set made only of shorter, trimmed products belongs to a shorter length, and one made
        # only of products of any length to a cut that can grow.
        own = [
            s for s in fitting if max(s.length, min_cut) == length and (longest or not s.longest)
        ]
        needed = {lane for lane, held in lanes.items() if any(size in own for size in held)}
        for chosen in _full_sets(sorted(lanes), wheels[0]):
            entries += 1
            _check_size(len(found), entries)
            if needed.intersection(chosen):
                name = " ".join(labels[lane] for lane in chosen)
                down = tuple(map(grid.length, sorted({wheel for lane in chosen for wheel in lane})))
                settings = {"bridge": bridge, "wheels": down}
                configuration = Configuration(name, length, [slots[c] for c in chosen], settings)
                found.setdefault((length, longest, chosen), configuration)
    # Of equally dear configurations the first is cut. Fewer lanes mean fewer y-cuts, and they save
    # the narrow products, which fit almost anywhere, for the spots where nothing else does.
    return tuple(sorted(found.values(), key=lambda each: len(each.slots)))


def _cuts(
    sizes: Sequence[OrientedProduct], min_cut: int, trim: bool
) -> Iterator[tuple[int, int, list[OrientedProduct]]]:
    """Yield each cut length, how far it may grow (0 if fixed), and the products that fit it."""

    def held_to(size: OrientedProduct, length: int, longest: int) -> OrientedProduct:
        return evolve(size, length=length, longest=longest) if size.longest else size

    for length in sorted({max(size.length, min_cut) for size in sizes if not size.longest}):
        fitting = []
        for size in sizes:
            own = min(length, size.longest or size.length)
            if size.length <= length and (trim or max(own, min_cut) == length):
                fitting.append(held_to(size, own, own))
        yield length, 0, fitting
    # Between two ends of ranges, the same products fit at every length.
    ranged = [size for size in sizes if size.longest]
    ends = sorted({end for size in ranged for end in (size.length, (size.longest or 0) + 1)})
    for low, after in itertools.pairwise(ends):
        inside = (size for size in ranged if size.length <= low <= (size.longest or 0))
        yield max(low, min_cut), after - 1, [held_to(size, low, after - 1) for size in inside]


def _check_size(count: int, entries: int) -> None:
    if count > _MAX_CONFIGURATIONS or entries > _MAX_SLOT_ENTRIES:
        raise InputError(
            f"the bridges and products give more than the limit of {_MAX_CONFIGURATIONS:,} "
            f"configurations or {_MAX_SLOT_ENTRIES:,} ways to fill a lane; use fewer wheels or "
            "products, or turn off `rotate` or `trim_off_line`"
        )


def _lanes(
    wheels: Sequence[int], sizes: Sequence[OrientedProduct], trim: bool
) -> dict[Lane, list[OrientedProduct]]:
    """The lanes of one bridge that hold something, with the sizes that each holds."""
    lanes = {}
    for left, right in itertools.combinations(range(len(wheels)), 2):
        span = wheels[right] - wheels[left]
        # With trimming, a lane counts only if some size fails to fit it with one wheel moved in.
        inner = min(wheels[right - 1] - wheels[left], wheels[right] - wheels[left + 1])
        held = [s for s in sizes if s.width == span or (trim and s.width < span)]
        if any(size.width > inner for size in held):
            lanes[wheels[left], wheels[right]] = held
    return lanes


def _full_sets(lanes: Sequence[Lane], y: int) -> Iterator[tuple[Lane, ...]]:
    """The sets of lanes from y on that neither overlap nor leave room for another."""
    ahead = [lane for lane in lanes if lane[0] >= y]
    if not ahead:
        yield ()
        return
    first_end = min(end for _, end in ahead)
    for lane in ahead:
        if lane[0] < first_end:
            for rest in _full_sets(ahead, lane[1]):
                yield lane, *rest


def _label(held: Sequence[OrientedProduct]) -> str:
    """The products that a lane may become, largest first."""
    names = list(dict.fromkeys(s.name for s in sorted(held, key=lambda s: -s.length * s.width)))
    return "/".join(names if len(names) <= 4 else [*names[:3], "..."])
