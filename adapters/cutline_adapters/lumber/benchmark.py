"""This industry's synthetic jobs in the suite `core-1`. A change to them needs a new suite."""

from cutline.benchmark import Case, Dice, Flaw, JobFamily

_PARTS = (
    # Name, length, value, the class of the top, that of the other faces, and the pieces ordered.
    ("Rail", 1950, 9.0, "select", "standard", 4),
    ("Apron", 1320, 7.0, "clear", "standard", 6),
    ("Leg", 740, 3.6, "clear", "select", 12),
    ("Slat", 890, 2.1, "standard", "standard", 24),
    ("Stretcher", 560, 1.9, "select", "standard", None),
    ("Block", 250, 0.2, "standard", "standard", None),
)


def _saw(*, orders: bool) -> Case:
    boards = [{"name": str(n + 1), "length": 3000 + 300 * (5 * n % 9)} for n in range(25)]
    keys = {
        "adapter": "lumber",
        "resolution": 5,
        "defect_types": ["sound_knot", "black_knot", "check", "pith", "pitch_pocket", "wane"],
        "timber": {"width": 95, "thickness": 45, "boards": boards},
        "saw": {"kerf": 5, "end_trim": 15},
        "classes": {
            "clear": {},
            "select": {"below": {"sound_knot": 25, "black_knot": 8}},
            "standard": {"allow": ["sound_knot", "pitch_pocket"], "below": {"black_knot": 25}},
        },
        "cutting_bill": [
            {"name": name, "length": length, "value": value, "top": top, "class": others}
            | {"quantity": ordered if orders else None}
            for name, length, value, top, others, ordered in _PARTS
        ],
        "generate": {"density": 8},
    }
    return Case((), keys)


def plain(seed: int) -> Case:
    """25 boards for six parts, with the most value as the aim."""
    return _saw(orders=False)


def with_orders(seed: int) -> Case:
    """The same saw, with four orders beside two fillers."""
    return _saw(orders=True)


def wide(seed: int) -> Case:
    """A saw whose parts, boards and defects are all drawn."""
    dice = Dice(f"lumber-{seed}")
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
        "resolution": Dice.CELL,
        "objective": {"targets": "caps"},
        "defect_types": ["knot"],
        "cutting_bill": parts,
        "timber": {
            "width": side,
            "thickness": side,
            "boards": [{"name": str(n), "length": each} for n, each in enumerate(boards, start=1)],
            "defects": Case.DEFECTS,
        },
        "saw": {
            "kerf": Dice.CELL if dice.has("kerf", 0.6) else 0,
            "end_trim": dice.size(10, 60) if dice.has("trim", 0.5) else 0,
        },
    }
    flaws = [(*row, "top", "knot") for row in dice.flaws_by_stock(boards, side, max(lengths))]
    return Case(tuple(dice.traits), keys, ("stock", *Flaw._fields, "face", "type"), flaws)


FAMILIES = {
    "core-1/lumber": JobFamily(plain, environment="Lumber-v0"),
    "core-1/lumber-orders": JobFamily(with_orders, environment="LumberOrders-v0"),
    "core-1/lumber-wide": JobFamily(wide),
}
