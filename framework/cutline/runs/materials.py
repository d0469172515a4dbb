"""What a plan takes of each material, and whether it keeps them apart."""

from collections import Counter
from collections.abc import Sequence

from cutline.checks.materials import material_faults
from cutline.jobs.job import Job
from cutline.jobs.lots import blanks_of, costs_of
from cutline.model import Cut, Stock


def stock_materials(job: Job, cuts: Sequence[Cut]) -> dict[str, str]:
    """Map the name of each stock that gives a piece to the material that it is cut into."""
    return {cut.stock: job.product_materials[cut.pieces[0].product] for cut in cuts if cut.pieces}


def material_totals(
    job: Job, stocks: Sequence[Stock], cuts: Sequence[Cut]
) -> dict[str, dict[str, float]]:
    """Return for each material the number of stocks, their cost and the number of pieces."""
    pieces = Counter(job.product_materials[p.product] for cut in cuts for p in cut.pieces)
    totals: dict[str, dict[str, float]] = {
        each.name: {"stocks": 0, "stock_cost": 0.0, "pieces": pieces[each.name]}
        for each in job.materials
    }
    cut_into = stock_materials(job, cuts)
    for stock, cost in zip(stocks, costs_of(job.adapter, stocks), strict=True):
        if stock.name in cut_into:
            totals[cut_into[stock.name]]["stocks"] += 1
            totals[cut_into[stock.name]]["stock_cost"] += cost
    return totals


def mixing_faults(job: Job, stocks: Sequence[Stock], cuts: Sequence[Cut]) -> list[str]:
    """A sentence for each stock that is cut into several materials, or into a wrong one."""
    served = {
        stock.name: [each.name for each in job.materials if row.name not in each.barred]
        for stock, row in zip(stocks, blanks_of(job.adapter, stocks), strict=True)
        if row
    }
    return list(material_faults(cuts, job.product_materials, served, job.adapter.stock_word))
