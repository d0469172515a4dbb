"""Check the wheels of each cut against the line, sharing no code with `bridges`."""

import itertools
from collections.abc import Iterator, Sequence

from cutline import Cut
from cutline.files import Grid
from cutline_adapters.float_glass.schema import LineSection


def wheel_faults(line: LineSection, grid: Grid, cuts: Sequence[Cut]) -> Iterator[str]:
    bridges = {
        str(number): {str(grid.length(grid.down(wheel))): grid.down(wheel) for wheel in wheels}
        for number, wheels in enumerate(line.bridges, start=1)
    }
    for cut in cuts:
        if cut.configuration is None or cut.settings is None:
            continue
        settings = dict(cut.settings)
        where = f"at {grid.text(cut.x)}"
        fitted = bridges.get(str(settings.get("bridge")), {})
        given = settings.get("wheels", ())
        down = [str(each) for each in (given if isinstance(given, tuple) else str(given).split())]
        if not down or not fitted.keys() >= set(down):
            yield f"{where}: bridge {settings.get('bridge')} has no wheels at {' '.join(down)}"
            continue
        lanes = list(itertools.pairwise(sorted(fitted[wheel] for wheel in down)))
        for piece in cut.pieces:
            low = piece.y
            high = piece.y + piece.width
            inside = line.trim_off_line and any(a <= low and high <= b for a, b in lanes)
            if (low, high) not in lanes and not inside:
                yield f"{where}: the wheels that are down do not free the piece at {grid.text(low)}"
