"""Buns beside one fixed cutting scheme, on synthetic trays.

python -m tests.benchmarks.bench_buns [--trays 1000] [--size 9 6]
"""

import argparse
import functools
import itertools
import resource

import cutline
from cutline_adapters.buns.packs import shape_of

DENSITIES = (0.5, 1.5, 4.0, 8.0)
KEYS = ("parts_per_pack", "single_buns", "waste_buns", "cost")


def shift_job(trays, density, seed=0, size=(9, 6)):
    return cutline.load_job(
        {
            "adapter": "buns",
            "unit": "bun",
            "trays": {"count": trays, "length": size[0], "width": size[1]},
            "generate": {"density": density, "patterns": ["clusters"], "seed": seed},
        }
    )


def fixed_scheme(job, stocks):
    """Cut every tray into the same grid of packs, then each damaged pack into its best parts.

    The parts go through the same packing bench and inventory as ours, and the same verifier.
    """
    adapter, pack = job.adapter, job.adapter.spec.pack
    shapes, worth = adapter.inventory.shapes, adapter.inventory.worth

    @functools.cache
    def sub_cut(x, y, length, width, bad):
        if not any(x <= bx < x + length and y <= by < y + width for bx, by in bad):
            return ((shapes.index(shape_of(pack, length, width)), x, y, length, width),)
        halves = [((x, y, c, width), (x + c, y, length - c, width)) for c in range(1, length)]
        halves += [((x, y, length, c), (x, y + c, length, width - c)) for c in range(1, width)]
        ways = (sub_cut(*near, bad) + sub_cut(*far, bad) for near, far in halves)
        return max(ways, key=lambda parts: sum(worth[part[0]] for part in parts), default=())

    cuts = []
    for stock in stocks:
        bad, pieces = tuple(map(tuple, stock.defects[:, :2].tolist())), []
        columns, rows = range(0, stock.length, pack.length), range(0, job.problem.width, pack.width)
        for x, y in itertools.product(columns, rows):
            pieces += (cutline.Piece(*part) for part in sub_cut(x, y, pack.length, pack.width, bad))
        cuts.append(cutline.Cut(stock.name, 0, stock.length, "grid", tuple(pieces)))
    result = cutline.Result(job, tuple(stocks), (cutline.Decision(tuple(cuts)),), job.problem)
    assert not result.verify()
    return result


def main(options):
    print(
        "bad/tray  method   parts/pack  singles  waste  waiting     cost    bound  median  p99 ms"
    )
    for density in DENSITIES:
        job = shift_job(options.trays, density, size=options.size)
        ours = cutline.run(job)
        assert ours.summary["decisions"] == options.trays  # a decision is a tray
        for name, result in (("fixed", fixed_scheme(job, ours.stocks)), ("Cutline", ours)):
            summary, times = result.summary, result.summary["decision_ms"]
            parts, singles, waste, cost = (summary[key] for key in KEYS)
            timing = f"{times['median']:10.2f} {times['p99']:7.2f}" if result is ours else ""
            print(
                f"{density:8.1f}  {name:8} {parts:10.3f} {singles:8} {waste:6}"
                f" {sum(summary['inventory'].values()):8} {cost:8.1f}"
                f" {summary['cost_bound']:8.1f} {timing}"
            )
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trays", type=int, default=1000)
    parser.add_argument("--size", type=int, nargs=2, default=(9, 6), help="a whole number of packs")
    main(parser.parse_args())
