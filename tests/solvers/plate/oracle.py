"""Try every integer cut of every sub-rectangle, in real geometry and with no shortcut."""

import functools
from fractions import Fraction

from hypothesis import strategies as st

from cutline_solvers.plate import Defect, Plate, Product, Trim


def optimum(plate):
    kerf = int(plate.kerf)
    defects = [tuple(map(int, (d.x, d.y, d.x + d.length, d.y + d.width))) for d in plate.defects]
    worth = {}
    for p in plate.products:
        value = p.length * p.width if p.value is None else Fraction(str(p.value))
        turns = plate.rotate if p.rotate is None else p.rotate
        for size in [(p.length, p.width), (p.width, p.length)][: 1 + turns]:
            worth[size] = max(worth.get(size, 0), int(value * 100))

    @functools.cache
    def best(x0, y0, x1, y1):
        if x1 <= x0 or y1 <= y0:
            return 0
        sound = not any(x0 < c and a < x1 and y0 < d and b < y1 for a, b, c, d in defects)
        found = worth.get((x1 - x0, y1 - y0), 0) if sound else 0
        for x in range(x0 - kerf + 1, x1):
            found = max(found, best(x0, y0, x, y1) + best(x + kerf, y0, x1, y1))
        for y in range(y0 - kerf + 1, y1):
            found = max(found, best(x0, y0, x1, y) + best(x0, y + kerf, x1, y1))
        return found

    trim = plate.trim
    usable = trim.left, trim.bottom, plate.length - trim.right, plate.width - trim.top
    return Fraction(best(*map(int, usable)), 100)


@st.composite
def plates(draw, kerfs=(0, 1, 2), most_defects=4):
    length, width = draw(st.integers(6, 13)), draw(st.integers(5, 10))
    values = st.none() | st.integers(0, 2000).map(lambda cents: cents / 100)
    turns = st.sampled_from([None, None, True, False])
    products = [
        Product(str(n), draw(st.integers(2, 7)), draw(st.integers(1, 6)), draw(values), draw(turns))
        for n in range(draw(st.integers(1, 4)))
    ]
    size = st.integers(1, 3)
    defect = st.builds(Defect, st.integers(0, length - 1), st.integers(0, width - 1), size, size)
    count = draw(st.sampled_from(range(most_defects, -1, -1)))
    defects = [draw(defect) for _ in range(count)]
    trim = Trim(*(draw(st.sampled_from([0, 0, 0, 1])) for _ in range(4)))
    kerf = draw(st.sampled_from(kerfs))
    return Plate(length, width, products, defects, kerf, trim, draw(st.booleans()))
