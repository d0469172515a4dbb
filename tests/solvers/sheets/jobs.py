"""Synthetic jobs for tests and benchmarks."""

import random

from cutline_solvers.sheets import Job, Order, Sheet, Wagons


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


def glass_job(pieces, copies, groups, seed=0):
    """Window panes on jumbo sheets, `copies` of each size."""
    draw = random.Random(seed)
    orders = [
        Order(str(n), draw.randint(350, 2000), draw.randint(300, 1300), copies, str(n % groups))
        for n in range(pieces // copies)
    ]
    return Job(Sheet(6000, 3210, 4), orders, Wagons(40, 120))
