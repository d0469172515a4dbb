"""This industry's synthetic jobs in the suite `core-1`. A change to them needs a new suite."""

from cutline.benchmark import Case, Dice, JobFamily


def plain(seed: int) -> Case:
    """40 trays for packs of six, with the least cost as the aim. Buns have no orders."""
    keys = {
        "adapter": "buns",
        "unit": "bun",
        "trays": {"count": 40, "length": 9, "width": 6},
        "pack": {"length": 3, "width": 2, "max_parts": 4},
        "inventory": {"capacity": 12},
        "costs": {"waste": 1.0, "extra_part": 0.5, "single": 0.25},
        "generate": {"density": 1.5},
    }
    return Case((), keys)


def wide(seed: int) -> Case:
    """A bakery whose trays, packs, costs and bad buns are all drawn."""
    dice = Dice(f"buns-{seed}")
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
        "trays": {"count": trays, "length": length, "width": width, "bad_buns": Case.DEFECTS},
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
    return Case(tuple(dice.traits), keys, ("stock", "x", "y"), bad)


FAMILIES = {
    "core-1/buns": JobFamily(plain, environment="Buns-v0"),
    "core-1/buns-wide": JobFamily(wide),
}
