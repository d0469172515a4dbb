"""Check a result against its job, in exact arithmetic and with none of the search's code."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from .job import Job, SmallSize
from .result import Cutting, Plan, Result


def verify(result: Result) -> list[str]:
    """Check a result with code apart from the search.

    Args:
        result: The result, with all its plans and figures.

    Returns:
        Every rule that a plan breaks and every figure that it misstates; none if it is sound.
    """
    faults = [
        f"with {plan.extra_material:.2%} extra: {fault}"
        for plan in dict.fromkeys((result.plan, *result.curve))
        for fault in _plan_faults(result, plan)
    ]
    budget = result.job.material_budget
    if budget is not None and result.plan.material > budget * (1 + 1e-15):
        faults.append("the plan exceeds material_budget")
    return faults


def _plan_faults(result: Result, plan: Plan) -> Iterator[str]:
    job = result.job
    wanted = {size.name: size for size in job.small}
    made: Counter[str] = Counter()
    sheet_losses = []
    material = Fraction(0)
    for cutting in plan.cuttings:
        if cutting.product not in wanted or cutting.sheets < 1:
            yield f"{cutting.product} is not wanted, or is cut from no sheets"
            continue
        size = wanted[cutting.product]
        sheet = _on_grid(job, cutting.sheet_length), _on_grid(job, cutting.sheet_width)
        piece = _on_grid(job, cutting.length), _on_grid(job, cutting.width)
        area = sheet[0] * sheet[1]
        kappa = _kappa(sheet, piece)
        chance = float(kappa)
        if job.loss_model == "phi_kappa" and result.defects:
            share = min(float(area) / result.least_material, 1.0)
            chance *= result.defects * share * (1 - share) ** (result.defects - 1)
        loss = chance * (float(piece[0] * piece[1]) if size.value is None else size.value)
        checks = {
            "its sheet is not allowed": _allowed(job, sheet),
            "its kappa is wrong": _close(cutting.kappa, kappa),
            "its material is wrong": _close(cutting.material, area * cutting.sheets),
            "it has more defects than sheets": 0 <= cutting.defects <= cutting.sheets,
            "its loss is wrong": _close(cutting.loss, loss * cutting.defects),
            **_pattern_checks(job, size, cutting, sheet, piece),
        }
        yield from (f"{size.name}: {fault}" for fault, holds in checks.items() if not holds)
        made[size.name] += cutting.sheets * cutting.along * cutting.across
        material += area * cutting.sheets
        sheet_losses.append((cutting.sheets, loss))

    # The search finds the worst case by ranking the sheets. This check uses the dual instead.
    worst = min(
        result.defects * t + sum(sheets * max(0.0, loss - t) for sheets, loss in sheet_losses)
        for t in (0.0, *(loss for _, loss in sheet_losses))
    )
    products = [cutting.product for cutting in plan.cuttings]
    stocked = {(cutting.sheet_length, cutting.sheet_width) for cutting in plan.cuttings}
    most_material = result.least_material * (1 + plan.extra_material)
    checks = {
        "a demand is not met": all(made[size.name] >= size.demand for size in job.small),
        "too many large sizes": len(stocked) <= job.max_sizes,
        "a small size uses several large ones": job.split or len(set(products)) == len(products),
        "the material is wrong": _close(plan.material, material),
        "the budget is exceeded": float(material) <= plan.budget <= most_material * (1 + 1e-14),
        "too many defects": sum(cutting.defects for cutting in plan.cuttings) <= result.defects,
        "the loss is not the worst case": _close(plan.loss, worst),
        "the bound is above the loss": plan.loss_bound <= plan.loss,
    }
    yield from (fault for fault, holds in checks.items() if not holds)


Sides = tuple[Fraction, Fraction]


def _pattern_checks(
    job: Job, size: SmallSize, cutting: Cutting, sheet: Sides, piece: Sides
) -> dict[str, bool]:
    length, width = (
        math.ceil(side / job.resolution) * job.resolution for side in (size.length, size.width)
    )
    ways = [(length, width), (width, length)] if job.rotate else [(length, width)]
    most = max((sheet[0] // way[0]) * (sheet[1] // way[1]) for way in ways)
    return {
        "its pieces have the wrong size or turn": (
            piece in ways and piece == ((width, length) if cutting.rotated else (length, width))
        ),
        "its pieces do not fit": (
            0 < cutting.along * piece[0] <= sheet[0] and 0 < cutting.across * piece[1] <= sheet[1]
        ),
        "a better pattern exists": cutting.along * cutting.across >= most,
    }


def _allowed(job: Job, sheet: Sides) -> bool:
    """Say whether the job's list or range allows a sheet of this size."""
    cell = job.resolution
    if job.large_range is None:
        return any(
            0 <= size.length - sheet[0] < cell and 0 <= size.width - sheet[1] < cell
            for size in job.large
        )
    for side, (least, most) in zip(
        sheet, (job.large_range.length, job.large_range.width), strict=True
    ):
        first = min(math.ceil(least / cell), most // cell) * cell
        if not first <= side <= most or (side - first) % (job.large_range.step or cell):
            return False
    return True


def _kappa(sheet: Sides, piece: Sides) -> Fraction:
    share = Fraction(1)
    for whole, part in zip(sheet, piece, strict=True):
        share *= whole // part * (part - whole % part) / whole
    return share


def _on_grid(job: Job, length: float) -> Fraction:
    return round(Fraction(length) / job.resolution) * job.resolution


def _close(stated: float, true: float | Fraction) -> bool:
    return math.isclose(stated, true, rel_tol=1e-7)
