"""A saw that follows `steps.csv` to the letter. It knows nothing of the solver."""

import csv
from fractions import Fraction


def read(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def rectangle(row):
    return tuple(Fraction(row[name]) for name in ("x", "y", "length", "width"))


def replay(folder, kerf):
    """The sheet and rectangle of each piece, by its number, after all the steps in `folder`."""
    lying = {
        (row["stock"], (0, 0, Fraction(row["length"]), Fraction(row["width"]))): "panel"
        for row in read(folder / "sheets.csv")
    }
    for step in read(folder / "steps.csv"):
        x, y, length, width = panel = rectangle(step)
        assert lying.pop((step["stock"], panel)) == "panel", step
        distance = Fraction(step["distance"])
        beyond = distance + kerf
        if step["direction"] == "across":
            assert beyond > 0 and distance < length, step
            halves = (x, y, distance, width), (x + beyond, y, length - beyond, width)
        else:
            assert beyond > 0 and distance < width, step
            halves = (x, y, length, distance), (x, y + beyond, length, width - beyond)
        for half, name in zip(halves, (step["near"], step["far"]), strict=True):
            assert (min(half[2:]) > 0) == bool(name), step
            if name:
                lying[step["stock"], half] = name
    pieces = {int(name[6:]): place for place, name in lying.items() if name.startswith("piece ")}
    # A sheet that is left whole is a piece, unless its defects spoil it.
    wanted = listed_pieces(folder)
    whole = {place for place, name in lying.items() if name == "panel"}
    pieces |= {number: place for number, place in wanted.items() if place in whole}
    return pieces


def listed_pieces(folder):
    rows = enumerate(read(folder / "pieces.csv"), start=1)
    return {number: (row["stock"], rectangle(row)) for number, row in rows}
