"""Small seeded problems with quality rules, and a brute force that judges one start at a time."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

import cutline
from cutline import UNLIMITED, Configuration, Defect, Piece, Problem, Product, QualityRule, Zone

WIDTH = 12
GRADES = ("seed", "bubble", "stone")
KINDS = ("most", "area", "points", "centre", "border", "share", "within", "apart")
LATTICE = 8
"""The brute force tries so many centres of circles to a cell, along each axis."""


class NoneAtTheEnds(cutline.CustomRule):
    """No bubble within two cells of either end."""

    name = "clean ends"

    def unsound_starts(self, piece, defects):
        for x, y, length, width, grade in defects.tolist():
            if grade == 1 and y < piece.y + piece.width and piece.y < y + width:
                yield x - 1, x + length
                yield x - piece.length + 1, x + length - piece.length + 2

    def allows(self, piece, defects):
        own = (d for d in defects if d.y < piece.y + piece.width and piece.y < d.y + d.width)
        return all(2 <= d.x <= piece.length - 2 - d.length for d in own if d.grade == 1)


def drawn_rule(dice, kinds):
    keys = {"grades": dice.choice([None, None, GRADES[:1], GRADES[:2]])}
    if set(kinds) != {"apart"}:
        keys["most"] = dice.randint(0, 3)
    if "area" in kinds:
        keys["most_per_m2"] = dice.choice([1.5, 2, 3.7])
    if "points" in kinds:
        keys |= {"points": {"seed": dice.choice([0.5, 2, 3])}, "most": dice.randint(2, 5)}
    if "within" in kinds:
        keys["within"] = dice.choice([2, 3, 5, 5.5, 8])
        keys["most"] = dice.randint(1, 4)
    if "apart" in kinds:
        keys["apart"] = dice.choice([1, 2, 2.5, 5])
    if zones := [kind for kind in kinds if kind in ("centre", "border")]:
        keys |= {"zone": zones[0], "border": dice.choice([1, 1.5, 2, 3])}
    if "share" in kinds:
        keys |= {"zone": dice.choice(["centre", "border"]), "border": dice.choice(["10%", "25%"])}
    return QualityRule(dice.choice(["fine", "fine", None]), **keys)


def drawn_problem(dice, rules, *, any_length=False, faces=False):
    """Three products in two lanes. A cell is 0.1 m."""
    products, configurations = [], []
    for index, (quality, width) in enumerate([("fine", 12), ("fine", 6), ("plain", 6)]):
        length, offset = dice.randint(7, 13), 0 if any_length else dice.randint(0, 2)
        limits = (UNLIMITED, UNLIMITED, dice.choice([0, 1, UNLIMITED]))
        longest = length + 9 if any_length else None
        slots = [
            Piece(index, offset, y, length, width, (Zone(y, width, limits),), max_length=longest)
            for y in range(0, WIDTH, width)
        ]
        lengths = {"min_length": length, "max_length": longest} if any_length else {}
        area = width if any_length else length * width
        products.append(Product(f"P{index}", area, quality=quality, **lengths))
        configurations.append(Configuration(f"C{index}", length + offset, slots))
    return Problem(
        WIDTH,
        products,
        cutline.Rules(min_cut=dice.randint(1, 3)),
        configurations,
        GRADES,
        seams=(4, 9) if faces else (),
        margin=dice.choice([(0, 0), (0, 0), (1, 0), (1, 1)]),
        quality_rules=rules,
    )


def drawn_stock(dice, length=50):
    defects = []
    for _ in range(dice.randint(3, 22)):
        x, y = dice.randrange(length), dice.randrange(WIDTH)
        along, across = dice.choice([1, 1, 1, 1, 2, 5, 16]), dice.choice([1, 1, 1, 3])
        grade = dice.choices([0, 1, 2, -1], [10, 6, 2, 0.3])[0]
        defects.append(Defect(x, y, min(along, length - x), min(across, WIDTH - y), grade))
    return cutline.Stock("1", length, defects)


def job_of(problem, stock, **keys):
    return cutline.make_job(problem, [stock], unit="dm", **keys)


def cells_of(problem, defect):
    """Every cell that a defect may cover, wherever within the margin it really lies."""
    x, y, length, width, _ = defect
    along, across = problem.margin
    edges = (0, *problem.seams, problem.width)
    low = max(y - across, *(edge for edge in edges if edge <= y))
    high = min(y + width + across, *(edge for edge in edges if edge >= y + width))
    return set(itertools.product(range(x - along, x + length + along), range(low, high)))


def zone_cells(problem, rule, piece, x):
    def halves(start, size):
        """The cells of a side that overlap its middle, and those that overlap its two ends."""
        text = rule.border if isinstance(rule.border, str) else None
        border = Fraction(text[:-1]) * size / 100 if text else Fraction(rule.border or 0)
        middle = {c for c in range(size) if max(c, border) < min(c + 1, size - border)}
        ends = {c for c in range(size) if c < border or c + 1 > size - border}
        return {start + c for c in middle}, {start + c for c in ends}

    seams = [seam for seam in problem.seams if piece.y < seam < piece.y + piece.width]
    (middle_x, ends_x), found = halves(x, piece.length), set()
    for low, high in itertools.pairwise([piece.y, *seams, piece.y + piece.width]):
        middle_y, ends_y = halves(low, high - low)
        for a, b in itertools.product(range(x, x + piece.length), range(low, high)):
            zones = {
                "centre": a in middle_x and b in middle_y,
                "border": a in ends_x or b in ends_y,
            }
            if zones.get(rule.zone, True):
                found.add((a, b))
    return found


def verdicts(problem, piece, x, stock):
    """Whether `piece` may be sound at `x`: both answers, if a circle is too close to call."""
    defects = [(row[4], cells_of(problem, row)) for row in stock.defects.tolist()]
    whole = zone_cells(problem, QualityRule(), piece, x)
    defects = [(grade, cells) for grade, cells in defects if cells & whole]
    grades = [grade for grade, _ in defects]
    if -1 in grades or any(grades.count(g) > n for g, n in enumerate(piece.zones[0].limits)):
        return {False}
    found = {True}
    for rule in problem.quality_rules:
        if rule.quality not in (None, problem.products[piece.product].quality):
            continue
        if isinstance(rule, NoneAtTheEnds):
            ends = {x, x + 1, x + piece.length - 2, x + piece.length - 1}
            own = {not any(a in ends for grade, cells in defects if grade == 1 for a, _ in cells)}
        else:
            zone = zone_cells(problem, rule, piece, x)
            counted = [(GRADES[grade], cells) for grade, cells in defects if cells & zone]
            counted = [each for each in counted if each[0] in (rule.grades or GRADES)]
            own = rule_verdicts(problem, rule, piece, x, counted)
        found = {one and other for one in found for other in own}
    return found


def rule_verdicts(problem, rule, piece, x, counted):
    turns = (-WIDTH, 0, WIDTH) if problem.seams else (0,)
    for (_, one), (_, other) in itertools.combinations(counted if rule.apart else (), 2):
        for (a, b), (c, d), turn in itertools.product(one, other, turns):
            if max(0, abs(a - c) - 1) ** 2 + max(0, abs(b - d + turn) - 1) ** 2 < rule.apart**2:
                return {False}
    if rule.most is None:
        return {True}
    area = Fraction(piece.length * piece.width, 100)
    limit = math.floor(rule.most + Fraction(str(rule.most_per_m2 or 0)) * area)
    points = [rule.points.get(grade, 1) for grade, _ in counted]
    if rule.within is None or sum(points) <= limit:
        return {sum(points) <= limit}
    xs = np.arange(x * LATTICE, (x + piece.length) * LATTICE + 1)[:, np.newaxis] / LATTICE
    ys = np.arange(WIDTH * LATTICE + 1) / LATTICE
    distances = []
    for _, cells in counted:
        (left, low), (right, high) = min(cells), max(cells)
        along = np.maximum(left - xs, xs - right - 1).clip(0)
        across = np.min(
            [np.maximum(low - ys - t, ys + t - high - 1).clip(0) for t in turns], axis=0
        )
        distances.append(np.hypot(along, across))
    radii = rule.within / 2, rule.within / 2 + 0.71 / LATTICE
    return {bool(np.tensordot(points, np.array(distances) < r, 1).max() <= limit) for r in radii}


def with_drawn_rules(data, seed):
    """The keys of a job, in half of the cases with a class `ruled` and up to three rules for it."""
    dice = random.Random(f"quality {seed}")
    if data["adapter"] == "blinds" or dice.random() < 0.5:
        return data
    if data["adapter"] == "lumber":
        table, size, per_m2 = "cutting_bill", 300, 5
        ruled = {"allow": data["defect_types"]}
    else:
        data = {"grades": ["spot", "hole"]} | data
        is_paper = data["adapter"] == "paper"
        table, size, per_m2 = ("orders", 100_000, 0.002) if is_paper else ("products", 1000, 0.6)
        ruled = dict.fromkeys(data["grades"], "any")
    # The first three can also apply to a product of any length.
    choices = [
        {"apart": size // 2},
        {"most": 2, "within": size},
        {"most": 1, "zone": "centre", "border": 10},
        {"most_per_m2": per_m2},
        {"most": 0, "zone": "border", "border": "10%"},
    ]
    points = {data.get("grades", ["knot"])[0]: 1.5}
    rules = dice.sample(choices, dice.randint(1, 3))
    takes_any_length = all(rule in choices[:3] for rule in rules)
    products = [
        each | {"class": "ruled"}
        if index == 0 or (dice.random() < 0.6 and (takes_any_length or "max_length" not in each))
        else each
        for index, each in enumerate(data[table])
    ]
    if dice.random() < 0.4:
        rules.append({"most": 3, "points": points})
    return data | {
        table: products,
        "classes": data.get("classes", {}) | {"ruled": ruled},
        "quality": [rule | {"class": "ruled"} for rule in rules],
    }
