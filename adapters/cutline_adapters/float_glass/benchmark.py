"""This industry's synthetic jobs in the suite `core-1`. A change to them needs a new suite."""

from cutline.benchmark import Case, Dice, Flaw, JobFamily

_PRODUCTS = (
    # Name, length, width, class, and the pieces ordered.
    ("Door", 2100, 800, "glazing", None),
    ("Patio", 2100, 1600, "glazing", 20),
    ("Window", 1400, 1000, "glazing", None),
    ("Mirror", 1400, 1200, "mirror", 25),
    ("Shopfront", 2600, 3200, "glazing", 4),
)


def _line(*, orders: bool) -> Case:
    keys = {
        "adapter": "float-glass",
        "resolution": 10,
        "grades": ["seed", "bubble", "tin", "stone", "crack"],
        "classes": {"mirror": {"seed": 1}, "glazing": {"seed": 2, "bubble": 1}},
        "stock": {"width": 3200, "length": 150_000},
        "line": {
            "look_ahead": 9000,
            "min_cut": 500,
            "bridges": [[0, 800, 1600, 2400, 3200], [0, 1000, 2200, 3200]],
        },
        "products": [
            {"name": name, "length": length, "width": width, "class": quality}
            | {"target": ordered if orders else None}
            for name, length, width, quality, ordered in _PRODUCTS
        ],
        "generate": {"density": 0.8},
    }
    return Case((), keys)


def plain(seed: int) -> Case:
    """150 m of ribbon for five products, with the least scrap as the aim."""
    return _line(orders=False)


def with_orders(seed: int) -> Case:
    """The same line, with three orders beside two fillers."""
    return _line(orders=True)


def wide(seed: int) -> Case:
    """A line whose products, look-ahead and defects are all drawn."""
    dice = Dice(f"float-glass-{seed}")
    width = 3000
    lengths = dice.lengths(900, 4500)
    widths = [width // dice.choice([1, 1, 2, 3]) for _ in lengths]
    areas = [along * across for along, across in zip(lengths, widths, strict=True)]
    total = Dice.PIECES * max(lengths)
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
        "resolution": Dice.CELL,
        "objective": {"targets": "caps"},
        "products": products,
        "stock": {"width": width, "length": total, "defects": Case.DEFECTS},
        "line": {
            "look_ahead": dice.look_ahead(max(lengths)),
            "min_cut": dice.size(100, 500),
            "bridges": [[0, 1500, 3000], [0, 1000, 2000, 3000]],
        },
    }
    flaws = dice.flaws(dice.damage(), total, width, max(lengths))
    return Case(tuple(dice.traits), keys, Flaw._fields, flaws)


FAMILIES = {
    "core-1/float-glass": JobFamily(plain, environment="FloatGlass-v0"),
    "core-1/float-glass-orders": JobFamily(with_orders, environment="FloatGlassOrders-v0"),
    "core-1/float-glass-wide": JobFamily(wide),
}
