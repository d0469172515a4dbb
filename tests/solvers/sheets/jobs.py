"""Synthetic jobs for tests and benchmarks."""

import random

from cutline_solvers.sheets import Cuts, Defect, Job, Order, Sheet, Wagons
from cutline_solvers.sheets.reading.rules import with_rules


def tiny_job(seed, pieces=6):
    """Small enough for brute force, and often with wagons that cost glass."""
    draw = random.Random(seed)
    orders, docks = [], draw.choice([1, 1, 2])
    while left := pieces - sum(order.quantity for order in orders):
        group = str(len(orders) % (docks + 1))
        # One group's small pieces would like to fill the gaps beside another's large ones.
        size = (draw.randint(6, 8), draw.randint(4, 6))
        if group != "0":
            size = draw.randint(2, 5), draw.randint(2, 6)
        quantity = min(draw.randint(1, 3 if docks == 1 else 2), left)
        orders.append(Order(str(len(orders)), *size, quantity, group, draw.random() < 0.4))
    least = draw.randint(2, 3)
    wagons = Wagons(least, least + draw.randint(0, 2), docks)
    return Job(
        Sheet(draw.randint(10, 13), draw.randint(8, 10), 1),
        orders,
        wagons if draw.random() < 0.7 else None,
        kerf=draw.choice([0, 0, 1]),
        trim=draw.choice([0, 0, 1]),
        fourth_cut=draw.random() < 0.3,
    )


def tiny_flawed_job(seed, pieces=4):
    """Small enough to try every cut. It has defects and a sequence, and other rules by chance."""
    draw = random.Random(seed)
    length, width = draw.randint(11, 14), draw.randint(9, 11)
    orders = [
        Order(str(n), draw.randint(3, 7), draw.randint(3, 6), 1, str(n % 2), draw.random() < 0.6, n)
        for n in range(pieces)
    ]
    defects = [
        Defect(sheet, draw.randrange(length), draw.randrange(width), *draw.choices([1, 2], k=2))
        for sheet in (1, 1, 2)
    ]
    fourth_cut, strict = draw.random() < 0.5, draw.random() < 0.6
    distances = (
        draw.choice([0, 4]),
        draw.choice([None, 9]),
        draw.choice([0, 3]),
        draw.choice([0, 2]),
    )
    cuts = Cuts(
        draw.choice(["across", "across", "along"]),
        *(distances if strict else ()),
        through_defects=not strict or draw.random() < 0.3,
        pairs=fourth_cut and draw.random() < 0.6,
    )
    return Job(
        Sheet(length, width, 1),
        orders,
        Wagons(2, 3, 1) if draw.random() < 0.3 else None,
        kerf=draw.choice([0, 0, 1]),
        fourth_cut=fourth_cut,
        defects=defects,
        sequence=True,
        cuts=cuts,
        trim_left=draw.choice([0, 0, 1]),
        trim_top=draw.choice([0, 0, 1]),
    )


def glass_job(pieces, copies, groups, seed=0):
    """Window panes on jumbo sheets, `copies` of each size."""
    draw = random.Random(seed)
    orders = [
        Order(str(n), draw.randint(350, 2000), draw.randint(300, 1300), copies, str(n % groups))
        for n in range(pieces // copies)
    ]
    return Job(Sheet(6000, 3210, 4), orders, Wagons(40, 120))


def challenge_job(pieces, seed=0):
    """Panes in six stacks, on sheets with three specks each, under the ROADEF 2018 rules."""
    draw = random.Random(seed)
    orders = [
        Order(str(n), draw.randint(350, 2000), draw.randint(300, 1300), 1, str(n % 6), sequence=n)
        for n in range(pieces)
    ]
    defects = [
        Defect(sheet, draw.randrange(5990), draw.randrange(3200), *draw.choices([1, 2, 3], k=2))
        for sheet in range(1, pieces // 10 + 2)
        for _ in range(3)
    ]
    return with_rules(Job(Sheet(6000, 3210), orders, defects=defects), "roadef2018")


def tiny_stock_job(seed, pieces=4):
    """Small enough to try every cut. It has two or three sizes of sheet, which may run out."""
    draw = random.Random(seed)
    priced = draw.random() < 0.7
    stock = []
    for name, least in zip("ABC", (7, 5, 4)[: draw.randint(2, 3)], strict=False):
        length, width = draw.randint(least, least + 3), draw.randint(least, least + 1)
        cost = round(length * width * draw.choice([0, 0.5, 1, 1, 1.5])) if priced else None
        stock.append(Sheet(length, width, 1, draw.randint(1, 2), cost=cost, name=name))
    orders = []
    while left := pieces - sum(order.quantity for order in orders):
        size = draw.randint(2, 6), draw.randint(2, 5)
        quantity = min(draw.randint(1, 2), left)
        number = len(orders)
        turns = draw.random() < 0.5
        orders.append(Order(str(number), *size, quantity, str(number % 2), turns, number))
    defects = [
        Defect(1, draw.randrange(4), draw.randrange(4), 1, 1, of=sheet.name)
        for sheet in stock
        if draw.random() < 0.3
    ]
    return Job(
        stock[0],
        orders,
        Wagons(2, 3, 1) if draw.random() < 0.3 else None,
        kerf=draw.choice([0, 0, 1]),
        defects=defects,
        sequence=draw.random() < 0.2,
        cuts=Cuts(draw.choice(["across", "along", "either", "either"])),
        trim_left=draw.choice([0, 0, 1]),
        trim_top=draw.choice([0, 0, 1]),
        other_sheets=stock[1:],
    )


def workshop_job(seed, pieces=40):
    """Cabinet parts, half of them with a grain, on three sizes of board and a few offcuts."""
    draw = random.Random(seed)
    orders = []
    while left := pieces - sum(order.quantity for order in orders):
        size = draw.randint(300, 1900), draw.randint(100, 700)
        quantity = min(draw.choice([1, 2, 2, 4, 6]), left)
        orders.append(Order(str(len(orders)), *size, quantity, may_rotate=draw.random() < 0.5))
    stock = [
        Sheet(length, width, cost=round(length * width * draw.uniform(0.9, 1.1) / 1e5, 2))
        for length, width in ((2800, 2070), (2440, 1220), (3050, 1525))
    ]
    for _ in range(draw.randint(0, 4)):
        length, width = draw.randint(600, 2000), draw.randint(400, 1000)
        stock.append(Sheet(length, width, quantity=1, cost=round(length * width * 0.3 / 1e5, 2)))
    return Job(stock[0], orders, kerf=4, trim=10, other_sheets=stock[1:])
