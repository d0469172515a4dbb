"""Run a suite as a study, and score every run against the bound."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from cutline.benchmark.instances import score_plans
from cutline.benchmark.scoreboard import Row, Scoreboard, notes_on
from cutline.benchmark.suite import Suite
from cutline.errors import InputError, show
from cutline.files import check_folder, csv_text, write_results
from cutline.jobs.direct import name_and_object
from cutline.planners.base import Planner
from cutline.pricing.base import Pricing
from cutline.study.identity import versions
from cutline.study.runner import compare

FILES = ("benchmark.csv", "benchmark.md", "benchmark.tex", "gaps.csv")

_BUILT_IN = {"default": None, "exact": "exact", "greedy": "greedy"}
"""The planners that every method is set beside, each with the job's usual pricing rule."""
_SETTINGS = {"run.deadline": 60, "run.isolate": False}
"""The keys that every run gets. The long deadline keeps a busy machine from changing a cut."""
_COLUMNS = ("job", "seed", "method", "gap", "shortfall", "error")


def benchmark(
    planner: Planner | str | None = None,
    pricing: Pricing | str | None = None,
    *,
    suite: Suite | None = None,
    plans: Path | str | None = None,
    out: Path | str = "out",
    workers: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> Scoreboard:
    """Set a method beside the built-in ones on a suite, and write the tables.

    Args:
        planner: A name or an object. By default each job's usual one.
        pricing: A pricing rule, as a name or an object. By default each job's usual one.
        suite: The jobs to cut. By default they are all of the standard suite.
        plans: A folder with `FAMILY/SEED/cuts.csv` and `pieces.csv`, to score in place of a method.
        out: The folder for the tables. The study behind them goes into `study` there.
        workers: The number of processes. By default there is one per core.
        scheduler: The address of a Dask scheduler, in place of `workers`.
        fresh: True repeats finished runs too.
        progress: A function that is called with the number of runs done and the total.

    Returns:
        The figures.

    Raises:
        InputError: For an unknown method, or a folder that cannot be used.
    """
    suite = suite or Suite()
    out = Path(out)
    check_folder(out, FILES)
    methods: list[dict[str, Any]] = [{"name": n, "planner": p} for n, p in _BUILT_IN.items()]
    rows: list[Row] = []
    notes = []
    if plans is not None:
        if planner is not None or pricing is not None:
            raise InputError("plans are made already, so they take no planner or pricing rule")
        subject = "your plans"
        rows += score_plans(Path(plans), suite, subject)
        notes.append("Your plans were made elsewhere, and may have seen beyond the look-ahead.")
    else:
        subject = _label(planner, pricing)
        if subject not in _BUILT_IN:
            methods.append({"name": subject, "planner": planner, "pricing": pricing})
    study = {
        "title": f"Benchmark {suite}",
        "jobs": [{"name": name, "family": f"{suite.name}/{name}"} for name in suite.families],
        "seeds": suite.seeds,
        "methods": methods,
        "set": _SETTINGS,
    }
    rows += compare(
        study, out / "study", workers=workers, scheduler=scheduler, fresh=fresh, progress=progress
    ).runs
    board = Scoreboard(suite, suite.checksum(), subject, _scored(rows), (*notes, *notes_on(rows)))
    gaps = csv_text(_COLUMNS, ([row[name] for name in _COLUMNS] for row in board.runs))
    contents = board.csv(), board.markdown(), board.latex(), gaps
    write_results(out, _summary(board), dict(zip(FILES, contents, strict=True)))
    return board


def _label(planner: Planner | str | None, pricing: Pricing | str | None) -> str:
    names = name_and_object(planner, Planner)[0], name_and_object(pricing, Pricing)[0]
    label = " + ".join(filter(None, names)) or "default"
    is_built_in = pricing is None and _BUILT_IN.get(label) == planner
    return f"your {label}" if label in _BUILT_IN and not is_built_in else label


def _scored(rows: Sequence[Row]) -> tuple[Row, ...]:
    """Give a failed run the gap of one that cuts nothing, so that failing cannot pay."""
    idle = {(row["job"], row["seed"]): row["idle_gap"] for row in rows if not row["error"]}
    scored = []
    for row in rows:
        if (worst := idle.get((row["job"], row["seed"]))) is None:
            cause = row["error"] or "its adapter gives no bound"
            raise InputError(f"{show(row['job'])} cannot be scored at seed {row['seed']}: {cause}")
        own = {name: row.get(name) for name in _COLUMNS}
        scored.append(own | {"gap": worst} if row["error"] else own)
    return tuple(scored)


def _summary(board: Scoreboard) -> dict[str, Any]:
    return {
        "suite": board.suite.name,
        "families": board.suite.families,
        "seeds": list(board.suite.seeds),
        "checksum": board.checksum,
        "subject": board.subject,
        "gaps": {method: board.gap(method).value for method in board.methods},
        "notes": board.notes,
        "versions": versions(),
    }
