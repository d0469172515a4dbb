"""The wide families of the benchmark suite, and one more that has no adapter.

job = draw("lumber", seed=7).job(folder, planner="exact")
"""

from pathlib import Path

from attrs import asdict, frozen

import cutline
from cutline.benchmark import Case, Dice
from cutline.plugins import registry

FAMILIES = ("float-glass", "paper", "lumber", "blinds", "buns", "bar")
"""Each is named for its adapter, except `bar`, which has none."""


@frozen
class FileCase(Case):
    """A job of an adapter."""

    def job(self, folder: Path, planner: str | None = None) -> cutline.Job:
        """The job, written into `folder` and loaded. Its targets are only caps."""
        return cutline.load_job(self.write(folder), planner=planner, pricing="value")


@frozen
class PythonCase:
    """A job without an adapter, made from Python objects."""

    traits: tuple[str, ...]
    problem: cutline.Problem
    stocks: tuple[cutline.Stock, ...]

    def job(self, folder: Path, planner: str | None = None) -> cutline.Job:
        """The job. It needs no files, so `folder` stays as it is."""
        return cutline.make_job(self.problem, self.stocks, planner=planner, pricing="value")


def draw(family: str, seed: int) -> FileCase | PythonCase:
    """The job with this seed, of one of `FAMILIES`."""
    if family == "bar":
        return _bar(Dice(f"bar-{seed}"))
    case = registry().find("benchmarks", f"core-1/{family}-wide").draw(seed)
    case.keys.pop("objective", None)  # so that the bound knows what a run made of each target
    return FileCase(**asdict(case, recurse=False))


def _bar(dice: Dice) -> PythonCase:
    """A sawn bar. No adapter that ships with Cutline has both a look-ahead and a kerf."""
    lengths = [length // Dice.CELL for length in dice.lengths(900, 4500)]
    longest = max(lengths)
    total = Dice.PIECES * longest
    values = dice.values(lengths)
    caps = dice.caps([total / length for length in lengths])
    products = []
    configurations = []
    for index, length in enumerate(lengths):
        name = f"P{index + 1}"
        products.append(cutline.Product(name, length, values[index], caps[index]))
        piece = cutline.Piece.plain(index, length, 1)
        configurations.append(cutline.Configuration(name, length, [piece]))
    rules = cutline.Rules(
        look_ahead=dice.look_ahead(longest * Dice.CELL) // Dice.CELL,
        min_cut=dice.randint(1, min(lengths)),
        kerf=dice.randint(1, 10) if dice.has("kerf", 0.7) else 0,
        trim=dice.randint(1, longest) if dice.has("trim", 0.5) else 0,
    )
    flaws = dice.flaws(dice.damage(), total, 1, longest)
    stock = cutline.Stock("1", total, cutline.defect_array(cutline.Defect(*f) for f in flaws))
    problem = cutline.Problem(1, tuple(products), rules, tuple(configurations))
    return PythonCase(tuple(dice.traits), problem, (stock,))
