"""This industry's synthetic jobs in the suite `core-1`. A change to them needs a new suite."""

from cutline.benchmark import Case, Dice, Flaw, JobFamily

_BLINDS = (
    # Width, drop, quantity, and the priority that makes it an order.
    (600, 1200, 8, 0),
    (780, 1500, 8, 0),
    (950, 1350, 8, 0),
    (1100, 1700, 6, 0),
    (1240, 1400, 6, 0),
    (1420, 2200, 4, 1),
    (1700, 1600, 3, 1),
    (2100, 2300, 2, 1),
)


def _workshop(*, orders: bool) -> Case:
    keys = {
        "adapter": "blinds",
        "resolution": 10,
        "objective": {"targets": "caps"},
        "rolls": [{"name": "R1", "length": 24_000}],
        "fabric": {"width": 3000, "selvedge": 20},
        "cutter": {"look_ahead": 7000},
        "orders": [
            {"name": f"{width}x{drop}", "width": width, "drop": drop, "quantity": quantity}
            | {"priority": priority if orders else None}
            for width, drop, quantity, priority in _BLINDS
        ],
        "generate": {"density": 0.15},
    }
    return Case((), keys)


def plain(seed: int) -> Case:
    """One roll for more blinds than it can hold, with the least scrap as the aim."""
    return _workshop(orders=False)


def with_orders(seed: int) -> Case:
    """The same roll, from which the three largest sizes must be made."""
    return _workshop(orders=True)


def wide(seed: int) -> Case:
    """The rolls hold from half of the orders to all of them with fabric to spare."""
    dice = Dice(f"blinds-{seed}")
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
    rolls = [max(2 * longest, Dice.CELL * round(total / count / Dice.CELL))] * count
    keys = {
        "adapter": "blinds",
        "resolution": Dice.CELL,
        "objective": {"targets": "caps"},
        "orders": [
            {"name": f"P{i + 1}", "drop": drop, "width": across}
            | {"quantity": quantities[i], "value": values[i]}
            for i, (drop, across) in enumerate(sizes)
        ],
        "rolls": [{"name": str(n), "length": each} for n, each in enumerate(rolls, start=1)],
        "fabric": {
            "width": width,
            "selvedge": dice.size(10, 50) if dice.has("trim", 0.5) else 0,
            "flaws": Case.DEFECTS,
        },
        "cutter": {"look_ahead": dice.look_ahead(longest)},
    }
    flaws = dice.flaws_by_stock(rolls, width, longest)
    return Case(tuple(dice.traits), keys, ("stock", *Flaw._fields), flaws)


FAMILIES = {
    "core-1/blinds": JobFamily(plain, environment="Blinds-v0"),
    "core-1/blinds-orders": JobFamily(with_orders, environment="BlindsOrders-v0"),
    "core-1/blinds-wide": JobFamily(wide),
}
