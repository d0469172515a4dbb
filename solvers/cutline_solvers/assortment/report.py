"""A result for people: the tables, the page, and a few lines for the terminal."""

from typing import NamedTuple

from attrs import asdict

from cutline.files import conversion, csv_text, unit_symbol
from cutline.report import figure, figure_svg, render_page

from .result import FILES, Result


class _Scale(NamedTuple):
    """A scale turns a figure into the unit in which people would quote it."""

    factor: float
    unit: str

    def __call__(self, amount: float) -> str:
        scaled = amount * self.factor
        number = f"{scaled:,.0f}" if scaled >= 1000 else f"{scaled:.4g}"
        return f"{number} {self.unit}".strip()


def _scales(result: Result, squared: str) -> tuple[_Scale, _Scale]:
    """Give the scale for areas and the scale for losses."""
    unit = shown = result.job.unit
    if symbol := unit_symbol(unit):
        shown = "ft" if symbol in ("in", "ft", "yd") else "m"
    area = _Scale(float(conversion(unit, shown)) ** 2, shown + squared)
    return area, area if result.job.small[0].value is None else _Scale(1.0, "")


def report_text(result: Result) -> str:
    """Give the lines for the terminal: the plan, and the loss at each budget."""
    area, loss = _scales(result, "^2")
    plan = result.plan
    unit = result.job.unit
    lines = [
        f"Worst-case loss {loss(plan.loss)} to {result.defects:,} defects, "
        f"with {area(plan.material)} of material."
    ]
    for (length, width), sheets in plan.sizes.items():
        products = ", ".join(
            cutting.product
            for cutting in plan.cuttings
            if (cutting.sheet_length, cutting.sheet_width) == (length, width)
        )
        lines.append(f"Stock {sheets:,} of {length} x {width} {unit} for {products}.")
    lines.append(f"  {'extra':>7} {'material':>16} {'loss':>14} {'avoided':>8}  proof")
    for point in result.curve:
        proof = "optimal" if point.proven_optimal else f"gap {point.gap:.2%}"
        lines.append(
            f"{'>' if point is plan else ' '} {point.extra_material:7.1%} "
            f"{area(point.material):>16} {loss(point.loss):>14} "
            f"{result.reduction(point):8.1%}  {proof}"
        )
    lines.append(f"Bounds and proofs cover {result.proof_covers}.")
    lines[1:1] = result.job.notices
    return "\n".join([*lines, *_warnings(result), str(result.job.rounding)]).rstrip()


def report_files(result: Result) -> dict[str, str]:
    """Give the content of each file of the result folder, but for `summary.json`."""
    summary = result.summary()
    tables = (
        summary["sizes"],
        [asdict(cutting) for cutting in result.plan.cuttings],
        summary["curve"],
        [
            {"extra_material": plan.extra_material, **asdict(cutting)}
            for plan in result.curve
            for cutting in plan.cuttings
        ],
    )
    texts = [csv_text([*rows[0]], ([*row.values()] for row in rows)) for rows in tables]
    return dict(zip(FILES, [*texts, _page(result)], strict=True))


def _page(result: Result) -> str:
    area, loss = _scales(result, "²")
    return render_page(
        "cutline_solvers.assortment",
        "assortment.html",
        result=result,
        area=area,
        loss=loss,
        plot=_plot(result, loss) if len(result.curve) > 1 else None,
        warnings=_warnings(result),
        order={size.name: index for index, size in enumerate(result.job.small)},
        demands={size.name: size.demand for size in result.job.small},
        longest=max(each.sheet_length for plan in result.curve for each in plan.cuttings),
    )


def _warnings(result: Result) -> list[str]:
    sheets = sum(result.plan.sizes.values())
    notes = {
        "The time limit was hit, so another run may give another plan.": result.time_limit_hit,
        "The search was interrupted, so a longer one may do better.": result.interrupted,
        "The least material is the best found, not proven.": not result.least_material_proven,
        f"There are {result.defects:,} defects for {sheets:,} sheets. The model allows one a "
        "sheet, so it understates the loss.": result.defects > sheets,
    }
    return [note for note, applies in notes.items() if applies]


def _plot(result: Result, loss: _Scale) -> str:
    extras = [100 * plan.extra_material for plan in result.curve]
    with figure(6.0, 3.0) as drawn:
        axes = drawn.subplots()
        losses = [plan.loss * loss.factor for plan in result.curve]
        axes.plot(extras, losses, "o-", color="#1f63a8", label="best plan")
        if not all(plan.proven_optimal for plan in result.curve):
            bounds = [plan.loss_bound * loss.factor for plan in result.curve]
            axes.plot(extras, bounds, "--", color="#5b6876", label="lower bound")
        chosen = 100 * result.plan.extra_material, result.plan.loss * loss.factor
        axes.plot(*chosen, "o", markersize=13, mfc="none", color="#b3261e", label="this plan")
        axes.set_xlabel("extra material allowed (%)")
        axes.set_ylabel(f"worst-case loss ({loss.unit or 'value'})")
        axes.set_ylim(0, 1.1 * max(losses) or 1)
        axes.legend(frameon=False, loc="lower left")
        return figure_svg(drawn)
