"""This industry's synthetic jobs in the suite `core-1`. A change to them needs a new suite."""

from cutline.benchmark import Case, Dice, Flaw, JobFamily

_REELS = {1450: 10, 1260: 12, 1020: 14, 880: None, 700: 12, 630: None}
"""The reels ordered, by width."""


def _winder(*, orders: bool) -> Case:
    keys = {
        "adapter": "paper",
        "resolution": 5,
        "rolls": {"width": 5200, "length": 100_000, "count": 20},
        "slitter": {"edge_trim": 25, "knives": 9},
        "orders": [
            {"name": f"W{width}", "width": width, "quantity": ordered if orders else None}
            for width, ordered in _REELS.items()
        ],
        "generate": {"density": 1.5},
    }
    return Case((), keys)


def plain(seed: int) -> Case:
    """20 rolls for reels of six widths, with the least scrap as the aim."""
    return _winder(orders=False)


def with_orders(seed: int) -> Case:
    """The same winder, with four orders beside two fillers."""
    return _winder(orders=True)


def wide(seed: int) -> Case:
    """A winder whose reels, rolls and defects are all drawn. x runs across the roll."""
    dice = Dice(f"paper-{seed}")
    rolls = 20
    wound = 100_000
    widths = dice.lengths(400, 2100)
    across = dice.size(2 * max(widths), 8000)
    values = dice.values(widths)
    caps = dice.caps([rolls * across / width for width in widths])
    keys = {
        "adapter": "paper",
        "resolution": Dice.CELL,
        "objective": {"targets": "caps"},
        "orders": [
            {"name": f"P{i + 1}", "width": widths[i], "value": values[i], "quantity": caps[i]}
            for i in range(len(widths))
        ],
        "rolls": {"width": across, "length": wound, "count": rolls, "defects": Case.DEFECTS},
        "slitter": {
            "edge_trim": dice.size(10, 80) if dice.has("trim", 0.5) else 0,
            "knives": dice.randint(3, 8) if dice.has("few knives", 0.4) else None,
        },
    }
    flaws = dice.flaws_by_stock([across] * rolls, wound, max(widths))
    return Case(tuple(dice.traits), keys, ("stock", *Flaw._fields), flaws)


FAMILIES = {
    "core-1/paper": JobFamily(plain, environment="Paper-v0"),
    "core-1/paper-orders": JobFamily(with_orders, environment="PaperOrders-v0"),
    "core-1/paper-wide": JobFamily(wide),
}
