"""Check a layout against every rule, in the user's own lengths and with no code of the search."""

from collections.abc import Iterator, Sequence
from itertools import islice

from cutline.errors import show
from cutline.files import plain

from .model import Number, Plate
from .sawing import Cut, Piece

_Area = tuple[tuple[Number, Number], tuple[Number, Number]]
"""An area is a range of x and a range of y."""
_MOST_FAULTS = 20
"""Each of the three checks reports at most this many faults."""


def verify(plate: Plate, pieces: Sequence[Piece], cuts: Sequence[Cut] | None = None) -> list[str]:
    """List the first faults of a layout; a valid one has none.

    Checks sizes, rotation, bounds and trim, defects, overlap, kerf and that the layout is
    guillotine. Given `cuts`, it also replays them and checks that they free every piece.

    Args:
        plate: The plate, with its products and defects.
        pieces: The layout to check.
        cuts: The cuts that make the layout, in saw order.

    Returns:
        A sentence for each fault.
    """
    faults = list(islice(_piece_faults(plate, pieces), _MOST_FAULTS))
    faults += islice(_layout_faults(plate, pieces), _MOST_FAULTS)
    if cuts is not None:
        faults += islice(_saw_faults(plate, pieces, cuts), _MOST_FAULTS)
    return faults


def _as_int_if_whole(number: Number) -> Number:
    """Give a whole number as an `int`, which compares many times faster than a `Fraction`."""
    return number.numerator if number.denominator == 1 else number


def _area(thing: Piece | Cut) -> _Area:
    return (thing.x, thing.x + thing.length), (thing.y, thing.y + thing.width)


def _where(area: _Area) -> str:
    return f"x = {plain(area[0][0])}, y = {plain(area[1][0])}"


def _within(a: _Area, b: _Area, gap: Number) -> bool:
    """Say whether two areas are less than `gap` apart along both axes."""
    return all(a[k][0] < b[k][1] + gap and b[k][0] < a[k][1] + gap for k in (0, 1))


def _piece_faults(plate: Plate, pieces: Sequence[Piece]) -> Iterator[str]:
    """Check each piece's product, rotation and size, and that it lies inside the trim."""
    products = {p.name: p for p in plate.products}
    cell = plate.grid.resolution
    trim = plate.trim
    for name, rotated, *size in sorted({(p.product, p.rotated, p.length, p.width) for p in pieces}):
        if (product := products.get(name)) is None:
            yield f"there is no product {show(name)}"
            continue
        if rotated and not plate.may_rotate(product):
            yield f"{show(name)} may not be rotated"
        wanted = (product.width, product.length) if rotated else (product.length, product.width)
        if not all(0 <= cut - asked < cell for cut, asked in zip(size, wanted, strict=True)):
            yield f"a piece of {show(name)} has the wrong size, {plain(size[0])} x {plain(size[1])}"
    left = _as_int_if_whole(trim.left)
    bottom = _as_int_if_whole(trim.bottom)
    right = _as_int_if_whole(plate.length - trim.right)
    top = _as_int_if_whole(plate.width - trim.top)
    for p in pieces:
        if p.x < left or p.y < bottom or p.x + p.length > right or p.y + p.width > top:
            yield f"the piece at {_where(_area(p))} reaches off the plate or into its trim"


def _defect_areas(plate: Plate) -> Iterator[_Area]:
    cell = plate.grid.resolution

    def span(start: Number, size: Number) -> tuple[Number, Number]:
        start = start if size else start // cell * cell
        return _as_int_if_whole(start), _as_int_if_whole(start + (size or cell))

    return ((span(d.x, d.length), span(d.y, d.width)) for d in plate.defects)


def _separate(areas: list[_Area], axis: int, kerf: Number) -> list[list[_Area]]:
    """Divide `areas` into groups wherever a cut fits between them along `axis`."""
    ordered = sorted(areas, key=lambda area: area[axis])
    groups = [[ordered[0]]]
    group_end = ordered[0][axis][1]
    for area in ordered[1:]:
        if area[axis][0] - group_end >= kerf:
            groups.append([])
        groups[-1].append(area)
        group_end = max(group_end, area[axis][1])
    return groups


def _layout_faults(plate: Plate, pieces: Sequence[Piece]) -> Iterator[str]:
    """Take the layout apart. Any cut that fits may be made, as it spoils no later one."""
    kerf = _as_int_if_whole(plate.kerf)
    pending = [([_area(piece) for piece in pieces], list(_defect_areas(plate)))] if pieces else []
    while pending:
        areas, defects = pending.pop()
        for axis in (0, 1) if len(areas) > 1 else ():
            if len(groups := _separate(areas, axis, kerf)) > 1:
                for group in groups:
                    low = group[0][axis][0]
                    high = max(area[axis][1] for area in group)
                    near = [d for d in defects if d[axis][0] < high and low < d[axis][1]]
                    pending.append((group, near))
                break
        else:
            if len(areas) > 1:
                yield _why_inseparable(areas, kerf)
            for area in areas:
                for defect in defects:
                    if _within(area, defect, 0):
                        yield f"the piece at {_where(area)} covers the defect at {_where(defect)}"


def _why_inseparable(areas: list[_Area], kerf: Number) -> str:
    """Say why no guillotine cut passes between these pieces."""
    areas = sorted(areas)
    for gap, fault in ((0, "overlap"), (kerf, "are less than a kerf apart")):
        for number, a in enumerate(areas):
            for b in islice(areas, number + 1, None):
                if b[0][0] >= a[0][1] + gap:
                    break
                if _within(a, b, gap):
                    return f"the pieces at {_where(a)} and {_where(b)} {fault}"
    return f"no guillotine cut separates the {len(areas)} pieces from {_where(areas[0])} on"


def _saw_faults(plate: Plate, pieces: Sequence[Piece], cuts: Sequence[Cut]) -> Iterator[str]:
    """Replay the cuts, and check that they free every piece."""
    cell = plate.grid.resolution
    kerf = _as_int_if_whole(-(-plate.kerf // cell) * cell)
    panels: set[_Area] = {((0, plate.length // cell * cell), (0, plate.width // cell * cell))}
    for number, cut in enumerate(cuts, 1):
        xs, ys = panel = _area(cut)
        if panel not in panels:
            yield f"cut {number} is made in a panel that earlier cuts have not left"
            return
        panels.remove(panel)
        low, high = xs if cut.axis == "x" else ys
        if not low - kerf < cut.position < high:
            yield f"cut {number} misses its panel"
        for part in ((low, cut.position), (cut.position + kerf, high)):
            if part[0] < part[1]:
                panels.add((part, ys) if cut.axis == "x" else (xs, part))
    for piece in pieces:
        if _area(piece) not in panels:
            yield f"the cuts do not free the piece at {_where(_area(piece))}"
