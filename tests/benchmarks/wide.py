"""Wide, seeded families of synthetic jobs, one family for each adapter.

The seed draws the products, the machine and the defects, so that no method can be fitted to a
family. Values need not follow areas. A look-ahead holds one to ten of the longest pieces. Stock may
be clean, or have points, long defects, a bad head or a bad tail. Some jobs have caps, a kerf, a
trim, or a product of any length, as far as their adapter knows these.

    job = draw("lumber", seed=7).job(folder, planner="exact")
"""

import csv
import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from attrs import frozen

import cutline

Keys = dict[str, Any]

_DAMAGE = ("clean", "points", "points", "long defects", "bad head", "bad tail")
_CELL = 10
"""Every drawn length is a multiple of this many millimetres."""
_PIECES = 100
"""Continuous stock is as long as this many of the job's longest pieces."""
_DEFECTS = "defects.csv"


class Flaw(NamedTuple):
    x: int
    y: int
    length: int
    width: int


@frozen
class FileCase:
    """A job of an adapter, as the keys of a job file and the rows of its defect table.

    Attributes:
        traits: What sets this job apart, in a few words each.
        keys: Those of the job file.
        columns: The header of the defect table.
        defects: Its rows.
    """

    traits: tuple[str, ...]
    keys: Keys
    columns: tuple[str, ...]
    defects: Sequence[Sequence[object]]

    def write(self, folder: Path) -> Path:
        """Write the job into `folder`, and return the path of its job file."""
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / _DEFECTS).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([self.columns, *self.defects])
        lines = [f"# A synthetic job: {', '.join(self.traits)}.", "format = 2"]
        lines += (f"{key} = {_toml(value)}" for key, value in self.keys.items())
        path = folder / "job.toml"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    def job(self, folder: Path, planner: str | None = None) -> cutline.Job:
        """The job, written into `folder` and loaded. Its targets are only caps."""
        return cutline.load_job(self.write(folder), planner=planner, pricing="value")


@frozen
class PythonCase:
    """A job without an adapter, made from Python objects."""

    traits: tuple[str, ...]
    problem: cutline.Problem
    stocks: tuple[cutline.Stock, ...]

    def job(self, folder: Path, planner: str | None = None) -> cutline.Job:
        """The job. It needs no files, so `folder` stays as it is."""
        return cutline.make_job(self.problem, self.stocks, planner=planner, pricing="value")


Case = FileCase | PythonCase


def draw(family: str, seed: int) -> Case:
    """The job with this seed, of one of `FAMILIES`."""
    return FAMILIES[family](_Dice(f"{family}-{seed}"))


class _Dice(Random):
    """Random numbers, and the draws that families share. Each draw notes its trait."""

    def __init__(self, seed: str) -> None:
        super().__init__(seed)
        self.traits: list[str] = []

    def has(self, trait: str, chance: float) -> bool:
        if found := self.random() < chance:
            self.traits.append(trait)
        return found

    def one_of(self, traits: Sequence[str]) -> str:
        self.traits.append(self.choice(traits))
        return self.traits[-1]

    def size(self, least: float, most: float) -> int:
        return _CELL * max(1, round(self.uniform(least, most) / _CELL))

    def lengths(self, least: int, most: int) -> list[int]:
        """Of two to six products. Many are multiples of one length, which makes plans tie."""
        base = self.size(least, most / 3)
        return [
            base * self.randint(1, 3) if self.random() < 0.5 else self.size(least, most)
            for _ in range(self.randint(2, 6))
        ]

    def values(self, areas: Sequence[int]) -> list[float]:
        kind = self.one_of(("values by area", "values unlike areas", "values far apart"))
        spread = {"values by area": 1, "values unlike areas": 3, "values far apart": 1000}[kind]
        return [round(100 * area / max(areas) * spread ** self.random(), 3) for area in areas]

    def caps(self, most: Sequence[float]) -> list[int | None]:
        """`most` is how many pieces of each product the stock could hold. One has no cap."""
        if not self.has("caps", 0.25):
            return [None] * len(most)
        caps: list[int | None] = [max(1, round(each * self.uniform(0, 0.3))) for each in most]
        caps[self.randrange(len(caps))] = None
        return caps

    def look_ahead(self, longest: int) -> int:
        pieces = 10 ** self.random()
        self.traits.append(f"look-ahead of {pieces:.1f} pieces")
        return _CELL * round(pieces * longest / _CELL)

    def flaws(self, damage: str, length: int, width: int, piece: int) -> list[Flaw]:
        """Those of one stock, whose longest product is `piece` long."""
        if damage == "clean":
            return []
        if damage == "points":
            count = round(length / piece * self.uniform(0.1, 1.5))
            return [Flaw(self.randrange(length), self.randrange(width), 1, 1) for _ in range(count)]
        if damage == "long defects":
            flaws = []
            for _ in range(self.randint(1, 6)):
                along = self.size(0, length / 15)
                across = self.choice([width, self.randint(1, width)])
                x = self.randint(0, length - along)
                flaws.append(Flaw(x, self.randint(0, width - across), along, across))
            return flaws
        along = self.size(0, length / 4)
        return [Flaw(0 if damage == "bad head" else length - along, 0, along, width)]

    def flaws_by_stock(
        self, lengths: Sequence[int], width: int, piece: int
    ) -> list[tuple[int, ...]]:
        """Rows of a stock's number and a flaw."""
        damage = self.one_of(_DAMAGE)
        return [
            (number, *flaw)
            for number, length in enumerate(lengths, start=1)
            for flaw in self.flaws(damage, length, width, piece)
        ]

    def maybe_any_length(self, products: Sequence[Keys], cap_key: str) -> None:
        """Perhaps let the first of `products` have any length in a range."""
        if self.has("a range of lengths", 0.25):
            product = products[0]
            length = product.pop("length")
            product["min_length"] = self.size(0.6 * length, 0.9 * length)
            product["max_length"] = length
            product["value_per_length"] = product.pop("value") / length
            if cap := product.pop(cap_key):
                product["target_length"] = cap * length


def _float_glass(dice: _Dice) -> Case:
    width = 3000
    lengths = dice.lengths(900, 4500)
    widths = [width // dice.choice([1, 1, 2, 3]) for _ in lengths]
    areas = [along * across for along, across in zip(lengths, widths, strict=True)]
    total = _PIECES * max(lengths)
    values = dice.values(areas)
    caps = dice.caps([total * width / area for area in areas])
    products = [
        {"name": f"P{i + 1}", "length": lengths[i], "width": widths[i]}
        | {"value": values[i], "target": caps[i]}
        for i in range(len(lengths))
    ]
    dice.maybe_any_length(products, "target")
    keys = {
        "adapter": "float-glass",
        "resolution": _CELL,
        "products": products,
        "stock": {"width": width, "length": total, "defects": _DEFECTS},
        "line": {
            "look_ahead": dice.look_ahead(max(lengths)),
            "min_cut": dice.size(100, 500),
            "bridges": [[0, 1500, 3000], [0, 1000, 2000, 3000]],
        },
    }
    flaws = dice.flaws(dice.one_of(_DAMAGE), total, width, max(lengths))
    return FileCase(tuple(dice.traits), keys, Flaw._fields, flaws)


def _paper(dice: _Dice) -> Case:
    """x runs across the roll, so a reel's width is its length along x."""
    rolls = 20
    wound = 100_000
    widths = dice.lengths(400, 2100)
    across = dice.size(2 * max(widths), 8000)
    values = dice.values(widths)
    caps = dice.caps([rolls * across / width for width in widths])
    keys = {
        "adapter": "paper",
        "resolution": _CELL,
        "orders": [
            {"name": f"P{i + 1}", "width": widths[i], "value": values[i], "quantity": caps[i]}
            for i in range(len(widths))
        ],
        "rolls": {"width": across, "length": wound, "count": rolls, "defects": _DEFECTS},
        "slitter": {
            "edge_trim": dice.size(10, 80) if dice.has("trim", 0.5) else 0,
            "knives": dice.randint(3, 8) if dice.has("few knives", 0.4) else None,
        },
    }
    flaws = dice.flaws_by_stock([across] * rolls, wound, max(widths))
    return FileCase(tuple(dice.traits), keys, ("stock", *Flaw._fields), flaws)


def _lumber(dice: _Dice) -> Case:
    side = 80
    lengths = dice.lengths(300, 2100)
    boards = [dice.size(2400, 6000) for _ in range(25)]
    values = dice.values(lengths)
    caps = dice.caps([sum(boards) / length for length in lengths])
    parts = [
        {"name": f"P{i + 1}", "length": lengths[i], "value": values[i], "quantity": caps[i]}
        for i in range(len(lengths))
    ]
    dice.maybe_any_length(parts, "quantity")
    keys = {
        "adapter": "lumber",
        "resolution": _CELL,
        "defect_types": ["knot"],
        "cutting_bill": parts,
        "timber": {
            "width": side,
            "thickness": side,
            "boards": [{"name": str(n), "length": each} for n, each in enumerate(boards, start=1)],
            "defects": _DEFECTS,
        },
        "saw": {
            "kerf": _CELL if dice.has("kerf", 0.6) else 0,
            "end_trim": dice.size(10, 60) if dice.has("trim", 0.5) else 0,
        },
    }
    flaws = [(*row, "top", "knot") for row in dice.flaws_by_stock(boards, side, max(lengths))]
    return FileCase(tuple(dice.traits), keys, ("stock", *Flaw._fields, "face", "type"), flaws)


def _blinds(dice: _Dice) -> Case:
    """The rolls hold from half of the orders to all of them with fabric to spare."""
    width = 3000
    sizes = [(dice.size(800, 3000), dice.size(400, 2400)) for _ in range(dice.randint(3, 20))]
    quantities = [dice.randint(1, 60 // len(sizes)) for _ in sizes]
    areas = [drop * across for drop, across in sizes]
    values = dice.values(areas)
    longest = max(drop for drop, _ in sizes)
    needed = sum(area * count for area, count in zip(areas, quantities, strict=True)) / width
    plenty = dice.one_of(("short of fabric", "fabric to spare")) == "fabric to spare"
    total = needed * (2.5 if plenty else dice.uniform(0.5, 1))
    count = dice.randint(1, 2)
    rolls = [max(2 * longest, _CELL * round(total / count / _CELL))] * count
    keys = {
        "adapter": "blinds",
        "resolution": _CELL,
        "orders": [
            {"name": f"P{i + 1}", "drop": drop, "width": across}
            | {"quantity": quantities[i], "value": values[i]}
            for i, (drop, across) in enumerate(sizes)
        ],
        "rolls": [{"name": str(n), "length": each} for n, each in enumerate(rolls, start=1)],
        "fabric": {
            "width": width,
            "selvedge": dice.size(10, 50) if dice.has("trim", 0.5) else 0,
            "flaws": _DEFECTS,
        },
        "cutter": {"look_ahead": dice.look_ahead(longest)},
    }
    flaws = dice.flaws_by_stock(rolls, width, longest)
    return FileCase(tuple(dice.traits), keys, ("stock", *Flaw._fields), flaws)


def _buns(dice: _Dice) -> Case:
    trays = 30
    length = dice.randint(5, 9)
    width = dice.randint(4, 6)
    pack = dice.choice([(2, 2), (3, 2), (4, 2)])
    damage = dice.one_of(("clean", "points", "points", "a bad row", "bad head", "bad tail"))
    chance = dice.uniform(0.02, 0.2)
    row = dice.randrange(width)

    def is_bad(tray: int, y: int) -> bool:
        if damage == "a bad row":
            return y == row
        if damage == "bad head":
            return tray <= trays // 5 and dice.random() < 0.6
        if damage == "bad tail":
            return tray > trays - trays // 5 and dice.random() < 0.6
        return damage == "points" and dice.random() < chance

    keys = {
        "adapter": "buns",
        "unit": "bun",
        "trays": {"count": trays, "length": length, "width": width, "bad_buns": _DEFECTS},
        "pack": {"length": pack[0], "width": pack[1], "max_parts": dice.randint(1, 4)},
        "inventory": {"capacity": dice.randint(0, 16)},
        "costs": {"extra_part": round(dice.random(), 2), "single": round(dice.random(), 2)},
    }
    bad = [
        (tray, x, y)
        for tray in range(1, trays + 1)
        for x in range(length)
        for y in range(width)
        if is_bad(tray, y)
    ]
    return FileCase(tuple(dice.traits), keys, ("stock", "x", "y"), bad)


def _bar(dice: _Dice) -> Case:
    """A sawn bar. No adapter that ships with Cutline has both a look-ahead and a kerf."""
    lengths = [length // _CELL for length in dice.lengths(900, 4500)]
    longest = max(lengths)
    total = _PIECES * longest
    values = dice.values(lengths)
    caps = dice.caps([total / length for length in lengths])
    products = []
    configurations = []
    for index, length in enumerate(lengths):
        name = f"P{index + 1}"
        products.append(cutline.Product(name, length, values[index], caps[index]))
        piece = cutline.Piece.plain(index, length, 1)
        configurations.append(cutline.Configuration(name, length, [piece]))
    rules = cutline.Rules(
        look_ahead=dice.look_ahead(longest * _CELL) // _CELL,
        min_cut=dice.randint(1, min(lengths)),
        kerf=dice.randint(1, 10) if dice.has("kerf", 0.7) else 0,
        trim=dice.randint(1, longest) if dice.has("trim", 0.5) else 0,
    )
    flaws = dice.flaws(dice.one_of(_DAMAGE), total, 1, longest)
    stock = cutline.Stock("1", total, cutline.defect_array(cutline.Defect(*f) for f in flaws))
    problem = cutline.Problem(1, tuple(products), rules, tuple(configurations))
    return PythonCase(tuple(dice.traits), problem, (stock,))


FAMILIES: Mapping[str, Callable[[_Dice], Case]] = {
    "float-glass": _float_glass,
    "paper": _paper,
    "lumber": _lumber,
    "blinds": _blinds,
    "buns": _buns,
    "bar": _bar,
}
"""Each is named for its adapter, except `bar`, which has none."""


def _toml(value: object) -> str:
    """`value` on one line. A key that holds None is left out."""
    if isinstance(value, dict):
        pairs = (f"{key} = {_toml(each)}" for key, each in value.items() if each is not None)
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value)
