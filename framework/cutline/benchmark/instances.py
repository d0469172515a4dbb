"""A suite as plain tables for another program, and the score of the plans that it makes of them."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from cutline.benchmark.suite import Instance, Suite
from cutline.errors import InputError
from cutline.files import csv_text
from cutline.jobs.job import Job
from cutline.jobs.starter import write_new
from cutline.loop.decision import Decision
from cutline.model import UNGRADED, UNLIMITED
from cutline.runs.merit import gaps, linear_objective, shortfall
from cutline.runs.recheck import read_cuts
from cutline.runs.result import Result
from cutline.runs.tables import setting_names


def write_instances(folder: Path | str, suite: Suite | None = None) -> Path:
    """Write each job of a suite into `FAMILY/SEED/`, as tables in its unit and as a job file.

    Args:
        folder: The folder. It is made if need be, and gets all of the files or none.
        suite: The suite to write. By default it is all of the standard one.

    Returns:
        The folder.

    Raises:
        InputError: If a file exists with other content.
    """
    files: dict[Path, str] = {}
    for instance in (suite or Suite()).instances():
        place = _place(Path(folder), instance)
        files |= {place / "job" / name: text for name, text in instance.case.files().items()}
        files |= {place / name: text for name, text in _tables(instance.load()).items()}
    write_new(files)
    return Path(folder)


def score_plans(folder: Path, suite: Suite, method: str) -> list[dict[str, Any]]:
    """A row for each job, like those of a study. The jobs come from the suite, not the folder."""
    instances = list(suite.instances())
    if not any((_place(folder, instance) / "cuts.csv").exists() for instance in instances):
        raise InputError(f"{folder}: no plans; expected {_place(folder, instances[0])}/cuts.csv")
    rows = []
    for instance in instances:
        row: dict[str, Any] = {"job": instance.family, "seed": instance.seed, "method": method}
        try:
            result = _read_plan(instance.load(), _place(folder, instance))
        except InputError as error:
            rows.append(row | {"error": str(error)})
        else:
            rows.append(row | {"error": None, "shortfall": shortfall(result)} | gaps(result))
    return rows


def _place(folder: Path, instance: Instance) -> Path:
    return folder / instance.family / str(instance.seed)


def _read_plan(job: Job, folder: Path) -> Result:
    faults: list[str] = []
    cuts = read_cuts(job, folder, setting_names(job.problem.configurations or ()), faults)
    result = Result(job, tuple(job.stocks()), (Decision(tuple(cuts)),), job.problem)
    try:
        faults = faults or result.verify()
    except (LookupError, ValueError, ArithmeticError) as error:
        # An adapter's accounts may rely on pieces that its machine could have cut.
        faults = [f"the adapter cannot account for these pieces ({error})"]
    if faults:
        raise InputError(f"{folder}: {faults[0]}")
    return result


def _tables(job: Job) -> dict[str, str]:
    problem = job.problem
    length = job.grid.length
    rules = problem.rules
    stocks = job.stocks()
    facts = {
        "unit": job.grid.unit,
        "resolution": length(1),
        "width": length(problem.width),
        "look_ahead": rules.look_ahead and length(rules.look_ahead),
        "min_cut": length(rules.min_cut),
        "max_cut": rules.max_cut and length(rules.max_cut),
        "kerf": length(rules.kerf),
        "trim": length(rules.trim),
        "max_cuts": rules.max_cuts,
        "margin_x": length(problem.margin[0]),
        "margin_y": length(problem.margin[1]),
    }
    defects = (
        (stock.name, *map(length, box), None if grade == UNGRADED else problem.grades[grade])
        for stock in stocks
        for *box, grade in stock.defects.tolist()
    )
    tables = {
        "rules.csv": csv_text(("rule", "value"), facts.items()),
        "stocks.csv": csv_text(("stock", "length"), ((s.name, length(s.length)) for s in stocks)),
        "defects.csv": csv_text(("stock", "x", "y", "length", "width", "grade"), defects),
        "products.csv": csv_text(
            ("product", "worth", "charge", "target", "min_length", "max_length"), _products(job)
        ),
    }
    if not problem.searched:
        header = ["configuration", "configuration_length", "slot", "option", "product"]
        header += ["x", "y", "length", "width", "zone_y", "zone_width"]
        header += (f"most {grade}" for grade in problem.grades)
        tables["configurations.csv"] = csv_text(header, _zones(job))
    return tables


def _products(job: Job) -> Iterator[Sequence[object]]:
    """Yield the rows of `products.csv`. For any length, worth and charge are per unit length."""
    objective = linear_objective(job)
    length = job.grid.length
    for product, worth, charge in zip(
        job.problem.products, objective.worth, objective.charge, strict=True
    ):
        per = job.stated(product, 1)
        target = None if product.target is None else job.stated(product, product.target)
        limits = (each and length(each) for each in (product.min_length, product.max_length))
        yield product.name, float(worth / per), float(charge / per), target, *limits


def _zones(job: Job) -> Iterator[Sequence[object]]:
    """A row for each zone of each piece that a slot of a configuration may yield."""
    problem = job.problem
    length = job.grid.length
    for configuration in problem.configurations or ():
        for slot, options in enumerate(configuration.slots, start=1):
            for option, piece in enumerate(options, start=1):
                where = configuration.name, length(configuration.length), slot, option
                box = [length(each) for each in (piece.x, piece.y, piece.length, piece.width)]
                for zone in piece.zones:
                    limits = [*zone.limits, *[0] * (len(problem.grades) - len(zone.limits))]
                    most = ("any" if limit >= UNLIMITED else limit for limit in limits)
                    name = problem.products[piece.product].name
                    yield *where, name, *box, length(zone.y), length(zone.width), *most
