"""Roller blinds beside shelves without sliding, on synthetic orders and flaws.

python -m tests.benchmarks.bench_blinds [fabric] [--seeds 5]
python -m tests.benchmarks.bench_blinds time [--orders 200]
"""

import argparse
import itertools
import resource
from statistics import mean, median

import numpy as np

import cutline
from cutline_adapters.blinds import generator

WIDTH, SELVEDGE, ALLOWANCE, ROLL = 3000, 20, 250, 30_000
DENSITIES = (0.0, 0.05, 0.1, 0.3)
SPARE_ORDERS = 30
REMEDIES = ("recut", "swap", "advance")


def book_job(orders, density, seed, rolls=None):
    """A book of `orders`, with more than enough rolls for it."""
    return cutline.load_job(
        {
            "adapter": "blinds",
            "orders": generator.orders(orders, np.random.default_rng(seed)),
            "rolls": [{"name": f"R{n}", "length": ROLL} for n in range(rolls or 2 + orders // 8)],
            "fabric": {"width": WIDTH, "selvedge": SELVEDGE},
            "allowance": {"drop": ALLOWANCE},
            "cutter": {"look_ahead": 8000},
            "generate": {"density": density, "seed": seed},
        }
    )


def plain_length(job, stocks):
    """The least that any form of the plain rule uses. It may know which form suits the rolls."""
    forms = itertools.product(REMEDIES, (False, True))
    return min(plain_shelves(job, stocks, remedy, rotate) for remedy, rotate in forms)


def plain_shelves(job, stocks, remedy, rotate):
    """The length used by first fit, longest first, with blinds edge to edge at a shelf's start.

    A blind over a flaw is cut again later (`recut`) or gives its place to the next that is clean
    there (`swap`), or else the whole shelf moves on past the flaw (`advance`).
    """
    orders = job.adapter.spec.orders
    left, ways = [order.quantity for order in orders], []
    for index, order in enumerate(orders):
        size = int(order.drop) + ALLOWANCE, int(order.width)
        ways += [(*way, index) for way in (size, size[::-1])[: 1 + (rotate and order.rotate)]]
    ways.sort(reverse=True)
    for number, stock in enumerate(stocks):
        x, flaws = 0, stock.defects.tolist()
        while shelf := _first_fit(ways, left, stock.length - x, lambda *_: False):

            def hits(y, length, width, x=x, flaws=flaws):
                return [
                    fx + along
                    for fx, fy, along, across, _ in flaws
                    if fx < x + length and x < fx + along and fy < y + width and y < fy + across
                ]

            ends = [end for y, length, width, _ in shelf for end in hits(y, length, width)]
            if remedy == "swap":
                shelf = _first_fit(ways, left, stock.length - x, hits)
            sound = [blind for blind in shelf if not hits(*blind[:3])]
            if not sound or (ends and remedy == "advance"):
                x = min(ends)
                continue
            for *_, index in sound:
                left[index] -= 1
            x += max(blind[1] for blind in sound)
            if not any(left):
                return number * ROLL + x
    return float("inf")


def _first_fit(ways, left, room, refused):
    shelf, y, left = [], SELVEDGE, list(left)
    for length, width, index in ways:
        while left[index] and length <= room and y + width <= WIDTH - SELVEDGE:
            if refused(y, length, width):
                break
            shelf.append((y, length, width, index))
            y, left[index] = y + width, left[index] - 1
    return shelf


def fabric(options):
    print("flaws/m2  plain m  Cutline m  bound m  saved  waste: plain  Cutline  wins")
    for density in DENSITIES:
        rows = []
        for seed in range(options.seeds):
            job = book_job(options.orders, density, seed)
            result = cutline.run(job)
            own = job.adapter.summary(result)
            assert not own["orders_left"]
            net = own["length_used"] - own["waste_area"] / WIDTH
            plain = plain_length(job, result.stocks)
            rows.append((plain, own["length_used"], own["length_bound"], net))
        plain, ours, bound, net = (mean(column) / 1000 for column in zip(*rows, strict=True))
        wins = sum(row[1] < row[0] for row in rows)
        print(
            f"{density:8.2f} {plain:8.1f} {ours:10.1f} {bound:8.1f} {1 - ours / plain:6.1%}"
            f" {1 - net / plain:13.1%} {1 - net / ours:8.1%}  {wins}/{len(rows)}"
        )


def time(options):
    """Decisions are timed while at least `--orders` are open."""
    print("flaws/m2  decisions  median ms  p99 ms  max ms")
    for density in (0.1, 0.3):
        times = []
        for seed in range(options.seeds):
            job = book_job(options.orders + SPARE_ORDERS, density, seed)
            with cutline.Line(job) as line:
                times += _times(line, job.stocks()[0], options.orders)
        p99 = np.percentile(times, 99)
        print(f"{density:8.2f} {len(times):10} {median(times):10.1f} {p99:7.1f} {max(times):7.1f}")
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def _times(line, stock, fewest):
    line.open(stock.name, stock.length)
    line.scan(stock.length, stock.defects)
    targets = np.array([product.target for product in line.problem.products])
    while (line.made < targets).sum() >= fewest and (decision := line.decide()):
        yield decision.milliseconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", nargs="?", choices=("fabric", "time"), default="fabric")
    parser.add_argument("--orders", type=int, default=200)
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    {"fabric": fabric, "time": time}[arguments.measure](arguments)
