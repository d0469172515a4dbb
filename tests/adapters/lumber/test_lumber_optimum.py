"""Each board's plan against brute force, worked out from the job's keys and defect rows."""

import functools
import tempfile
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

import cutline

FACES = ["top", "right", "bottom", "left"]
CLASSES = {
    "A": {},
    "B": {"below": {"knot": 2}},
    "C": {"below": {"knot": 3}, "allow": ["check"]},
    "D": {"allow": ["knot", "check"]},
}


def orientations(part, square):
    """Every way to lie, by turning and flipping a real block until nothing new comes up."""
    found, fresh = set(), {tuple(part[face] for face in FACES)}
    while fresh:
        found |= fresh
        moved = set()
        for top, right, bottom, left in fresh:
            moved.add((left, top, right, bottom) if square else (bottom, left, top, right))
            if part["end_for_end"]:
                moved.add((top, left, bottom, right))
        fresh = moved - found
    return found


def tolerates(name, kind, size):
    quality = CLASSES[name]
    return kind in quality.get("allow", ()) or size < quality.get("below", {}).get(kind, 0)


def brute_force(bill, square, defects, start, end, kerf):
    def sound(part, x):
        inside = [d for d in defects if d[1] < x + part["length"] and x < d[1] + d[2]]
        return any(
            all(tolerates(classes[FACES.index(face)], *what) for face, _, _, *what in inside)
            for classes in orientations(part, square)
        )

    @functools.cache
    def best(x, made):
        worths = [best(x + 1, made) if x < end else 0]
        for index, part in enumerate(bill):
            wanted = made.count(index) < part.get("quantity", 99)
            if wanted and x + part["length"] <= end and sound(part, x):
                after = tuple(sorted((*made, index)))
                worths.append(part["value"] + best(x + part["length"] + kerf, after))
        return max(worths)

    return best(start, ())


parts = st.fixed_dictionaries(
    {
        "length": st.integers(3, 8),
        "value": st.integers(1, 20),
        "end_for_end": st.booleans(),
        **dict.fromkeys(FACES, st.sampled_from("ABCD")),
    },
    optional={"quantity": st.integers(0, 2)},
)
rows = st.tuples(
    st.sampled_from(FACES),
    st.integers(0, 11),
    st.integers(1, 8),
    st.sampled_from(["knot", "check"]),
    st.integers(1, 3),
)


@settings(max_examples=150)
@given(
    st.lists(parts, min_size=1, max_size=3),
    st.lists(rows, min_size=2, max_size=7, unique=True),
    st.booleans(),
    st.integers(12, 20),
    st.integers(0, 2),
    st.integers(0, 2),
)
def test_a_board_equals_brute_force(bill, defects, square, length, kerf, trim):
    boards = [{"name": "1", "length": length}]
    data = {
        "adapter": "lumber",
        "defect_types": ["knot", "check"],
        "classes": CLASSES,
        "timber": {"width": 3, "thickness": 3 if square else 2, "boards": boards},
        "saw": {"kerf": kerf, "end_trim": trim},
        "cutting_bill": [part | {"name": f"P{index}"} for index, part in enumerate(bill)],
    }
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "defects.csv")
        lines = (",".join(map(str, row)) for row in defects)
        table.write_text("\n".join(["face,x,length,type,size", *lines]))
        result = cutline.run(cutline.load_job(data, defects=table, pricing="value"))
    value = sum(part["value"] * result.made[f"P{index}"] for index, part in enumerate(bill))
    assert value == brute_force(bill, square, defects, trim, length - trim, kerf)
