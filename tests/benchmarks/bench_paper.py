"""The paper adapter beside first fit, and its time per roll. The defects are synthetic.

python -m tests.benchmarks.bench_paper [--seeds 5]
"""

import argparse
from collections import Counter
from pathlib import Path
from statistics import mean

import attrs
import numpy as np

import cutline

EXAMPLES = Path(__file__).parents[2] / "examples"


@attrs.frozen
class FirstFit(cutline.Planner):
    """From one edge on, the largest wanted piece that is sound here; else skip to where one is."""

    def plan(self, window):
        steps, x = [], 0
        while options := self.options(window, x, steps):
            step = min(options, key=lambda option: (option.x, -option.length))
            steps.append(step)
            x = window.end(steps)
        return cutline.Plan(window.with_scrap(steps, window.length))

    def options(self, window, x, steps):
        """Each configuration that is still wanted, at its first sound start from x on."""
        catalogue, (bounds, edges) = window.fits.catalogue, window.fits.edges
        left, options = window.wanted - window.counts(steps), []
        for index, ((piece,),) in enumerate(catalogue.options):
            length = catalogue.configurations[index].length
            turns = edges[bounds[piece] : bounds[piece + 1]].tolist()
            start = x if window.fits.sound(piece, x) else next((t for t in turns if t > x), None)
            if start is None or start + length > window.length:
                continue
            step = cutline.Step(start, length, index, (piece,))
            knives = window.cuts(window.with_scrap([*steps, step], window.length))
            allowed = window.cuts_left is None or knives <= window.cuts_left
            if allowed and left[catalogue.pieces[piece].product]:
                options.append(step)
        return options


def load(source, seed, method, changes):
    """A job with fresh synthetic defects, cut by first fit or by `exact` with a pricing rule."""
    overrides = {"generate.seed": seed, "run.deadline": 60} | changes
    if method == "first fit":
        job = cutline.load_job(source, pricing="value", overrides=overrides)
        return attrs.evolve(job, planner=FirstFit())
    return cutline.load_job(source, planner="exact", pricing=method, overrides=overrides)


def timing(results):
    decisions = [d for result in results for d in result.decisions if d.milliseconds is not None]
    assert not any(decision.fault for decision in decisions)
    median, p99 = np.percentile([decision.milliseconds for decision in decisions], [50, 99])
    unproven = Counter(decision.status for decision in decisions)["node-budget"]
    return f"{median:7.2f} ms, p99 {p99:7.2f} ms, node budget out in {unproven} of {len(decisions)}"


def free_slitting(seeds):
    for title, changes in {
        "45 rolls, fewer than the orders need": {"rolls.count": 45},
        "45 rolls with 4 defects each": {"rolls.count": 45, "generate.density": 4},
        "90 rolls, more than the orders need": {"rolls.count": 90},
    }.items():
        print(title)
        for method in ("first fit", "value", "bill"):
            jobs = (load(EXAMPLES / "paper/job.toml", seed, method, changes) for seed in seeds)
            results = [cutline.run(job) for job in jobs]
            totals = [result.job.adapter.summary(result) for result in results]
            rolls = mean(each["rolls_slit"] for each in totals)
            loss = mean(each["trim_loss"] / each["rolls_slit"] for each in totals) / 6400
            print(f"  {method:10} trim loss {loss:6.2%}, {rolls:4.1f} rolls, {timing(results)}")
        if changes["rolls.count"] == 45:  # a roll that is not needed would count as lost
            least = mean(r.summary["scrap_bound"] / r.summary["stock_area"] for r in results)
            print(f"  {'bound':10} trim loss {least:6.2%}")


def small_orders(seeds):
    """The hard case for the search: every quantity binds on every roll."""
    print("5 rolls, 20 widths of which 1 to 3 reels are wanted")
    for narrowest, knives in ((300, 10), (150, 20)):
        results = []
        for seed in seeds:
            random = np.random.default_rng(seed)
            widths = random.choice(np.arange(narrowest, 6 * narrowest, 5), 20, replace=False)
            orders = [
                {"name": width, "width": width, "quantity": int(random.integers(1, 4))}
                for width in widths.tolist()
            ]
            changes = {"orders": orders, "rolls.count": 5, "slitter.knives": knives}
            results.append(cutline.run(load(EXAMPLES / "paper/job.toml", seed, "bill", changes)))
        print(f"  from {narrowest} mm, {knives} knives: {timing(results)}")


def lost_as_given(job):
    """The width that the rolls lose when the knives never move."""
    spec, lost = job.adapter.spec, 0
    widths = {order.name: order.width for order in spec.orders}
    for roll in job.stocks():
        x = spec.slitter.edge_trim
        for width in (widths[name] for name in spec.pattern.reels):
            lost += width * any(
                d < x + width and x < d + n for d, _, n, *_ in roll.defects.tolist()
            )
            x += width
    return int(lost)


def given_pattern(seeds):
    source = EXAMPLES / "paper/given-pattern.toml"
    results = [cutline.run(load(source, seed, "value", {})) for seed in seeds]
    print("A given pattern of 8 reels, width lost per roll")
    print(f"  as given   {mean(lost_as_given(result.job) for result in results) / 60:6.0f} mm")
    lost = mean(result.job.adapter.summary(result)["lost_width"] for result in results) / 60
    print(f"  best order {lost:6.0f} mm, {timing(results)}")
    orders = [{"name": str(width), "width": width} for width in range(184, 451, 14)]
    changes = {"orders": orders, "pattern.reels": [o["name"] for o in orders], "slitter.knives": 21}
    print(f"  20 different widths: {timing([cutline.run(load(source, 0, 'value', changes))])}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--seeds", type=int, default=5)
    chosen = range(parser.parse_args().seeds)
    free_slitting(chosen)
    small_orders(chosen)
    given_pattern(chosen)
