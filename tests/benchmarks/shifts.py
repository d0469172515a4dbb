"""Seeded, synthetic shifts with stackers, rush orders and breakage, on glass and on lumber.

A plain dispatcher works through each shift first. Its completions, with some slack, become the due
points, so the orders are demanding but can be met.
"""

import math
import random
import time
from typing import NamedTuple

import attrs
import numpy as np

import cutline
from tests.benchmarks.bench_orders import line
from tests.benchmarks.bench_plant import BRIDGES

RUSH = 9
"""The priority of a rush order."""
BREAKAGE = 0.01
"""The chance that a piece of an order breaks."""
_CALM = 10
"""An order that is at risk again within so many decisions counts as one warning."""


class Shift(NamedTuple):
    """`arrivals` gives the position at which each rush order becomes active."""

    keys: dict
    table: str
    stocks: list
    arrivals: dict
    breakage: float = BREAKAGE


class Played(NamedTuple):
    """How a shift went. Positions are measured like due points.

    Attributes:
        scrap: As a share of the stock.
        completed: By order, where its target was first met. Infinite if it never was.
        late: The orders that missed their due point, or were never completed.
        warnings: An order's name for each time that it came to be at risk.
        ranges: For each forecast, whether the completion lay in its range, and the width of that
            range as a share of the way to the expected completion.
        seconds: Of processor time.
    """

    scrap: float
    completed: dict
    late: set
    warnings: list
    ranges: list
    seconds: float


@attrs.frozen
class Dispatcher(cutline.Pricing):
    """Opens orders by priority, and hurries a rush order and the rack that will make way for it."""

    def quote(self, scene, memory):
        products = scene.problem.products
        wanted = np.flatnonzero(scene.orders.left).tolist()
        queue = sorted(wanted, key=lambda i: (products[i].target is None, -products[i].priority))
        prices = np.array([p.area * (0.1 if p.target is None else 1.0) for p in products])
        rush = [index for index in queue if products[index].priority == RUSH]
        if any(not scene.wanted[index] for index in rush):
            held = [rack for rack in scene.racks if rack[0] is not None]
            nearest = sorted(held, key=lambda rack: rack[1] * products[rack[0]].area)
            rush += [product for product, _ in nearest[:1]]
        prices[rush] *= 1000
        return cutline.Quote(prices, queue=tuple(queue), urgent=tuple(rush))


def glass(seed, bad_length=60_000):
    """1,000 m with four stackers, nine orders, two rush orders, and one very bad stretch."""
    dice = random.Random(f"glass-{seed}")
    length = 1_000_000

    def order(name, area, **terms):
        along = dice.choice([1200, 1500, 1800, 2250])
        across = dice.choice([800, 1070, 1200, 1605, 2000, 2140])
        sizes = {"length": along, "width": across, "target": round(area * 1e6 / along / across)}
        quality = dice.choice(["mirror", "glazing", "glazing"])
        return {"name": name, "class": quality, "pack": dice.choice([20, 30])} | sizes | terms

    keys = line(seed, {"Filler": {"pack": 20}})
    keys["products"] = [
        *(order(f"O{n}", dice.uniform(70, 200), priority=n % 3 // 2) for n in range(9)),
        *(order(f"Rush{n}", dice.uniform(15, 45), priority=RUSH, active=False) for n in range(2)),
        keys["products"][-1],
    ]
    keys["stock"]["length"] = length
    keys["line"]["bridges"] = BRIDGES
    keys["stackers"] = {"count": 4, "change": 3000}
    keys["generate"] = {"density": 0.6, "patterns": ["drift"], "seed": seed}
    [stock] = cutline.load_job(keys).stocks()
    start = dice.randrange(length // 10, length * 9 // 10 - bad_length)
    more = [
        cutline.Defect(start + dice.randrange(bad_length), dice.randrange(3210), 1, 1, number % 2)
        for number in range(bad_length // 120)
    ]
    defects = cutline.defect_array(np.concatenate((stock.defects, cutline.defect_array(more))))
    del keys["stock"]["length"], keys["generate"]
    arrivals = {f"Rush{n}": dice.randrange(length // 10, length * 8 // 10) for n in range(2)}
    return Shift(keys, "products", [attrs.evolve(stock, defects=defects)], arrivals)


def lumber(seed):
    """200 boards with four stackers, eight orders and two rush orders."""
    dice = random.Random(f"lumber-{seed}")
    count = 200

    def order(name, length, **terms):
        along = 10 * dice.randint(40, 120)
        sizes = {"length": along, "quantity": max(2, round(length / along))}
        return {"name": name, "pack": dice.choice([10, 20])} | sizes | terms

    bill = [order(f"O{n}", dice.uniform(12_000, 36_000), priority=n % 3 // 2) for n in range(8)]
    bill += [order(f"Rush{n}", 6000, priority=RUSH, active=False) for n in range(2)]
    boards = [{"name": str(n), "length": 300 * dice.randint(10, 16)} for n in range(count)]
    keys = {
        "format": 2,
        "adapter": "lumber",
        "resolution": 5,
        "defect_types": ["knot"],
        "cutting_bill": [*bill, {"name": "Filler", "length": 350, "pack": 40}],
        "timber": {"width": 75, "thickness": 75, "boards": boards},
        "saw": {"kerf": 5, "end_trim": 20},
        "stackers": {"count": 4},
        "generate": {"seed": seed},
    }
    arrivals = {f"Rush{n}": dice.randrange(count // 10, count * 8 // 10) for n in range(2)}
    return Shift(keys, "cutting_bill", list(cutline.load_job(keys).stocks()), arrivals)


def with_due_points(shift, seed):
    """The shift with due points that the dispatcher keeps, and the dispatcher's scrap."""
    dice = random.Random(seed)
    plain = play(shift, pricing=Dispatcher())
    by_stocks = len(shift.stocks) > 1
    end = len(shift.stocks) if by_stocks else shift.stocks[0].length
    rows = []
    for row in shift.keys[shift.table]:
        done = plain.completed.get(row["name"], math.inf)
        start = shift.arrivals.get(row["name"], 0)
        due = start + (done - start) * dice.uniform(1.1, 1.5) + end / 50
        rows.append(row | ({"due": int(min(due, end))} if done < end else {}))
    return shift._replace(keys=shift.keys | {shift.table: rows}), plain.scrap


def play(shift, pricing=None, **settings):
    """Cut the shift with `exact`, and with the order planner at `settings` or with `pricing`."""
    keys = {f"pricing.shadow.{name}": value for name, value in settings.items()}
    keys["run.deadline"] = 60
    job = cutline.load_job(shift.keys, planner="exact", pricing="shadow", overrides=keys)
    job = attrs.evolve(job, pricing=pricing or job.pricing)
    by_stocks = job.problem.rules.look_ahead is None
    names = [product.name for product in job.problem.products]
    waiting = dict(shift.arrivals)
    dice = random.Random(0)
    completed, warnings, last_at_risk, forecasts = {}, [], {}, []
    net = 0
    with cutline.Line(job) as line:
        started = time.process_time()
        for decision in _decisions(line, shift.stocks):
            assert not decision.fell_back
            now = line.opened if by_stocks else line.used
            pieces = [piece for cut in decision.cuts for piece in cut.pieces]
            net += sum(piece.length * piece.width for piece in pieces)
            for piece in pieces:
                target = line.problem.products[piece.product].target
                if target and dice.random() < shift.breakage:
                    line.unmake(piece.product)
            for product, made in zip(line.problem.products, line.made, strict=True):
                if made == product.target:
                    completed.setdefault(product.name, now)
            for forecast in line.forecast():
                if forecast.name in waiting:
                    continue
                if forecast.at_risk:
                    if line.decided - last_at_risk.get(forecast.name, -math.inf) > _CALM:
                        warnings.append(forecast.name)
                    last_at_risk[forecast.name] = line.decided
                if forecast.earliest is not None:
                    forecasts.append((now, forecast))
            for name in [name for name, arrival in waiting.items() if arrival <= now]:
                del waiting[name]
                index = names.index(name)
                line.change(index, attrs.evolve(line.problem.products[index], active=True))
        seconds = time.process_time() - started
        scrap = 1 - net / (line.used * job.problem.width)
    orders = [product for product in job.problem.products if product.target]
    completed = {order.name: completed.get(order.name, math.inf) for order in orders}
    late = {order.name for order in orders if completed[order.name] > (order.due or 1e18)}
    ranges = [
        (
            f.earliest <= completed[f.name] <= f.latest,
            (f.latest - f.earliest) / (f.complete_at - at),
        )
        for at, f in forecasts
        if completed[f.name] < math.inf and f.complete_at > at
    ]
    return Played(scrap, completed, late, warnings, ranges, seconds)


def _decisions(line, stocks):
    """A ribbon is opened without its length, as a plant would not know it."""
    for stock in stocks:
        known = line.problem.rules.look_ahead is None or line.job.lengths() == [stock.length]
        line.open(stock.name, stock.length if known else None)
        line.scan(stock.length, stock.defects)
        yield from line.decisions()
        line.close()
        yield from line.decisions()
