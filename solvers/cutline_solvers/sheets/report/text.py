"""A result in a few lines, for the terminal and for the top of the report."""

from cutline.errors import show
from cutline.files import notices_of

from ..model import Job
from ..result import Result

_MOST_NAMED = 10
"""The terminal names at most this many orders that are not complete."""


def counted(number: int, noun: str) -> str:
    """A number and its noun, such as `1 sheet` or `1,200 pieces`."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def stages_in_words(job: Job) -> str:
    """The cuts among which the search chooses, and for which a proof holds."""
    first = {
        "across": "across the sheet",
        "along": "along the sheet",
        "either": "in either direction",
    }
    trimming = " and a trimming cut" * job.fourth_cut
    return f"three stages{trimming}, with first cuts {first[job.cuts.first]}"


def verdict(result: Result) -> str:
    """Whether the plan is proven optimal, and among which plans."""
    job = result.job
    if not result.proven_optimal:
        if result.interrupted:
            return "Not proven optimal (interrupted)."
        return f"Not proven optimal{' (stopped by the time limit)' * result.time_limit_hit}."
    text = f"Proven optimal on a grid of {job.rounding.cell} for {stages_in_words(job)}."
    # With one sheet of the only size for each material, another direction cannot save a sheet.
    in_use = {sheet.material for sheet in result.used_sheets}
    ran_out = any(order.name in result.short for m in in_use for order in job.materials[m].orders)
    could_gain = ran_out or job.other_sheets or result.sheets > len(in_use)
    if could_gain and job.cuts.first != "either":
        text += ' With cuts.first = "either" there may be a better plan.'
    return text


def why_short(job: Job) -> str:
    """Why some pieces are not cut."""
    missing = [name for name, material in job.materials.items() if not material.rows]
    if missing:
        return f"The stock has no sheet of {', '.join(map(show, missing))}."
    return "The sheets run out."


def report_text(result: Result) -> str:
    """The headline, what is not cut, the stock to fetch, and the remnants."""
    job = result.job
    headline = f"{counted(result.sheets, 'sheet')} for {counted(len(result.pieces), 'piece')}"
    if result.wagons:
        headline += f" on {counted(len(result.wagons), 'wagon')}"
    headline += f", yield {result.yield_share:.1%}"
    if job.sheet.cost is not None:
        headline += f", cost {result.stock_cost:,}"
    lines = [f"{headline}. {verdict(result)}", *notices_of(job)]
    if result.short:
        names = [f"{count:,} of {show(name)}" for name, count in result.short.items()]
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED:] = ["and more, which the report lists"]
        missing = counted(sum(result.short.values()), "piece")
        lines.append(f"{why_short(job)} Not cut: {missing} ({', '.join(names)}).")
    if job.sheet.cost is None and any(len(each.rows) > 1 for each in job.materials.values()):
        lines.append("The sheets have no `cost`, so each counts as its area.")
    if job.other_sheets or len(job.materials) > 1:
        for used in result.summary()["stock_used"]:
            names = [show(used[key]) for key in ("material", "name") if used[key]]
            size = f"{used['length']} x {used['width']} {job.unit}"
            lines.append(", ".join([f"  {counted(used['sheets'], 'sheet')} of {size}", *names]))
    remnants = [f"{length} x {width} {job.unit}" for length, width in result.remnants.values()]
    waste = f"; other waste {result.waste:,} {job.unit}^2" * job.needs_parts
    lines.append(f"Remnant{'s' * (len(remnants) > 1)}: {', '.join(remnants) or 'none'}{waste}.")
    lines.append(f"Planned by {result.method} in {result.seconds:.1f} s.")
    return "\n".join([*lines, str(job.rounding)]).rstrip()
