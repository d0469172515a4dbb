"""How often `high-scrap` is false on steady stock, and how soon it tells of a real upset.

python -m tests.benchmarks.bench_scrap_alert [--km 1.5] [--seeds 1]

All stock is synthetic. Each line is cut once, and its decisions are then replayed through the
gauge: with its own constants, and with each of them changed.
"""

import argparse
import itertools
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

import cutline
from cutline.live.service import scrap
from tests.support import glass_data

VARIANTS = {
    "as it is": {},
    "recent: 2 windows": {"RECENT_WINDOWS": 2},
    "recent: 12 windows": {"RECENT_WINDOWS": 12},
    "low: 0.85": {"_LOW": 0.85, "_RECOVERED": 0.92},
    "low: 0.5": {"_LOW": 0.5},
    "no hysteresis": {"_RECOVERED": scrap._LOW},
    "learns during an upset": {"_ADAPTING_WINDOWS": 50},
}
UPSET_WINDOWS = 60
UPSET_FACTORS = (0.5, 0.68)
"""What an upset leaves of the yield. The second is near the threshold, where alerts can flap."""


def yields(job):
    """Each decision's length in windows, and its yield."""
    result, found = cutline.run(job), []
    for decision in result.decisions:
        length = sum(cut.length for cut in decision.cuts)
        sound = sum(piece.length * piece.width for cut in decision.cuts for piece in cut.pieces)
        window = job.problem.rules.look_ahead or scrap.STOCKS_PER_WINDOW * length
        found.append((length / window, sound / (length * job.problem.width)))
    return found


def ribbon(km, density, seed, patterns=()):
    data = glass_data(int(km * 10**6), density)
    data["generate"] |= {"patterns": list(patterns), "seed": seed}
    return yields(cutline.load_job(data, planner="exact"))


def starter(adapter, amount, seed):
    with tempfile.TemporaryDirectory() as folder:
        path = cutline.write_starter(
            Path(folder) / "job", adapter, cutline.Recipe(seed=seed), amount
        )
        decisions = yields(cutline.load_job(path))
    return decisions[: len(decisions) // 2]  # later, the orders run out


def states(decisions):
    gauge = scrap.ScrapGauge()
    for length, share in decisions:
        gauge.add(length, share)
        yield gauge.high


def begun(highs):
    return sum(now and not before for before, now in itertools.pairwise([False, *highs]))


def upset(decisions, factor):
    """The alerts that begin in an upset halfway along, and the windows in which none stands."""
    ends = np.cumsum([length for length, _ in decisions])
    first, last = np.searchsorted(ends, [ends[-1] / 2, ends[-1] / 2 + UPSET_WINDOWS])
    during = [(length, share * factor) for length, share in decisions[first:last]]
    highs = list(states(decisions[:first] + during))[first:]
    silent = sum(length for (length, _), high in zip(during, highs, strict=True) if not high)
    return begun(highs), silent


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--km", type=float, default=1.5)
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    seeds, densities = range(options.seeds), (0.3, 0.8, 1.3)
    even = [ribbon(options.km, density, seed) for density in densities for seed in seeds]
    steady = {
        "even": even,
        "clustered": [ribbon(options.km, d, s, ["clusters"]) for d in densities for s in seeds],
        "boards": [starter("lumber", 200, seed) for seed in seeds],
    }
    windows = {name: sum(n for each in own for n, _ in each) for name, own in steady.items()}
    print("false alerts in", ", ".join(f"{n:,.0f} windows {name}" for name, n in windows.items()))
    for name, constants in VARIANTS.items():
        with mock.patch.dict(vars(scrap), constants):
            false = [sum(begun(list(states(each))) for each in own) for own in steady.values()]
            print(f"{name:24} false alerts {false}")
            for factor in UPSET_FACTORS:
                alerts, silent = zip(*(upset(each, factor) for each in even), strict=True)
                print(
                    f"    yield times {factor}: {sum(alerts)} alerts for {len(even)} upsets; none "
                    f"stood for {np.mean(silent):.1f} of their {UPSET_WINDOWS} windows"
                )


if __name__ == "__main__":
    main()
