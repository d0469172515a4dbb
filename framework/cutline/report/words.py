"""A run in sentences, for the terminal and the top of the report."""

from collections.abc import Iterable, Mapping

from cutline.errors import show
from cutline.jobs.job import with_due
from cutline.model import Product
from cutline.report.measures import Measures, counted, plural, rounded
from cutline.runs.result import Result

_NAMES_SHOWN = 8
"""The most names in one sentence."""


def headline(result: Result) -> str:
    """The job's own measure beside its hindsight bound."""
    if own := result.job.adapter.headline(result):
        return own
    summary = result.summary
    word = result.job.adapter.stock_word
    whole = f"the whole {word}" if len(result.stocks) == 1 else f"every {word}"
    knowing = f"with {whole} known in advance"
    scrap = _scrap_of_all(result, knowing) if uses_all(result) else _scrap_of_part(result, knowing)
    if not leads_with_value(result):
        return scrap
    net = "net_value" in summary and uses_all(result)
    name = "Value less scrap cost" if net else "Value"
    key = "net_value" if net else "value"
    value = f"{name} {money(summary[key])}"
    most = summary[f"{key}_bound"]
    if most is None or (not uses_all(result) and most == summary[key]):
        return f"{value}. {scrap}"
    if uses_all(result):  # the bound on scrap belongs to another objective
        scrap = f"Scrap {summary['scrap_area'] / (summary['stock_area'] or 1):.1%}."
    return f"{value}; {knowing}, at most {money(most)}. {scrap}"


def leads_with_value(result: Result) -> bool:
    return result.job.objective.order == "value" and "value_bound" in result.summary


def uses_all(result: Result) -> bool:
    """Whether the run is judged by its scrap. If not, it is judged by the stock that it used."""
    return not result.delivery.only_orders


def _spare(result: Result) -> float:
    return float(result.summary["stock_area"] - result.summary["used_area"])


def money(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")


def _scrap_of_all(result: Result, knowing: str) -> str:
    summary = result.summary
    area = summary["stock_area"] or 1
    scrap = f"Scrap {summary['scrap_area'] / area:.1%}"
    if summary["scrap_bound"] is None:
        return f"{scrap}."
    exact = not (targets(result) or result.problem.searched or result.problem.stackers)
    return f"{scrap}; {knowing}, {'' if exact else 'at least '}{summary['scrap_bound'] / area:.1%}."


def _scrap_of_part(result: Result, knowing: str) -> str:
    summary = result.summary
    word = result.job.adapter.stock_word
    if not summary["used_area"]:
        waits = result.problem.rules.halts
        return f"No {word} was cut into." if waits else "Nothing was wanted, so all went to scrap."
    share = (summary["scrap_area"] - _spare(result)) / summary["used_area"]
    sentence = f"Scrap {share:.1%} of the {stock_used(result)} used"
    if summary["used_bound"] is not None:
        sentence += f"; {knowing}, these pieces need at least {stock_needed(result)}"
    if result.problem.rules.halts or not _spare(result):
        return f"{sentence}."
    rest = Measures.of(result.job.grid).length(_cells(result, _spare(result)))
    return f"{sentence}. The last {rest} went to scrap, as nothing more was wanted."


def _cells(result: Result, area: float) -> int:
    """The length of stock that has this area."""
    return round(area / result.job.grid.area(result.problem.width))


def stock_used(result: Result) -> str:
    """Write the stock that was used, such as `5 boards` or `1,815 m`."""
    length = _cells(result, result.summary["used_area"])
    if result.problem.rules.continuous:
        return Measures.of(result.job.grid).length(length)
    count = len({cut.stock for cut in result.cuts if cut.pieces})
    if not result.problem.rules.halts:
        count = int(result.delivery.measure(length))
    return f"{counted(count, result.job.adapter.stock_word)}{_in_all(result, length)}"


def stock_needed(result: Result) -> str:
    length = _cells(result, result.summary["used_bound"])
    if result.problem.rules.continuous or _in_all(result, length):
        return Measures.of(result.job.grid).length(length)
    return counted(-(-length // result.stocks[0].length), result.job.adapter.stock_word)


def _in_all(result: Result, length: int) -> str:
    """Write a length in brackets, if the stocks differ in length so that a count is not enough."""
    alike = len({stock.length for stock in result.stocks}) == 1
    return "" if alike else f" ({Measures.of(result.job.grid).length(length)})"


def position(result: Result, measure: float) -> str:
    """A due point, or a position that is measured like one."""
    if not result.problem.rules.continuous:
        return f"{result.job.adapter.stock_word} {rounded(measure)}"
    return Measures.of(result.job.grid).length(measure / float(result.job.grid.resolution))


def listed(entries: Iterable[str], shown: int = _NAMES_SHOWN) -> str:
    entries = list(entries)
    more = f", and {len(entries) - shown} more" if len(entries) > shown else ""
    return ", ".join(entries[:shown]) + more


def targets(result: Result) -> int:
    """How many products have a target."""
    return sum(product.target is not None for product in result.problem.products)


def amount(result: Result, product: Product, much: int) -> str:
    """Write an amount, such as `1,200` pieces or, for a product of any length, `35.2 m`."""
    return Measures.of(result.job.grid).length(much) if product.any_length else f"{much:,}"


def made(result: Result, index: int) -> str:
    product = result.problem.products[index]
    much = amount(result, product, result.amounts[index])
    return (
        f"{much} in {counted(result.made[product.name], 'piece')}" if product.any_length else much
    )


def share_made(result: Result, product: Product) -> float:
    """The share of its target that is made and still whole."""
    target = result.job.stated(product, product.target or 1)
    return max(0.0, 1 - float(result.summary["unmet"].get(product.name, 0)) / target)


def missing(result: Result, name: str, stated: float) -> str:
    """Write an entry of the summary's `unmet` or `late`, in pieces or as a length."""
    grid = result.job.grid
    if name in result.summary.get("made_length", ()):
        return Measures.of(grid).length(stated / float(grid.resolution))
    return f"{stated:,}"


def shortage(result: Result) -> str:
    """All that is short, such as `3 pieces and 2.5 m`."""
    unmet = result.summary["unmet"]
    by_length = result.summary.get("made_length", {})
    pieces = sum(much for name, much in unmet.items() if name not in by_length)
    lengths = {name: much for name, much in unmet.items() if name in by_length}
    parts = [counted(pieces, "piece")] if pieces else []
    parts += [missing(result, min(lengths), sum(lengths.values()))] if lengths else []
    return " and ".join(parts)


def order_troubles(result: Result) -> list[str]:
    """What was short or late, and whether the stock or the run is to blame."""
    summary = result.summary
    stocks = result.job.adapter.stock_word
    stocks = stocks if len(result.stocks) == 1 else plural(stocks)
    lines = []
    paused = {product.name for product in result.problem.products if not product.active}

    def trouble(title: str, lacks: Mapping[str, float], least: int | None, what: str) -> None:
        if lacks:
            each = (
                f"{name}{' (paused)' * (name in paused)} by {missing(result, name, much)}"
                for name, much in lacks.items()
            )
            line = f"{title}: {listed(each)}."
            blame = f" The {stocks} could not meet {what}: any plan lacks at least "
            lines.append(line + (f"{blame}{counted(least, 'piece')}." if least else ""))

    trouble("Short of target", summary["unmet"], summary["unmet_bound"], "all targets")
    trouble("Short at the due point", summary["late"], summary["late_bound"], "all due points")
    if summary["missed"]:
        lines.append(
            f"This run missed {listed(summary['missed'])}: "
            f"the bound shows no lack of {result.job.adapter.stock_word} for that."
        )
    if blame := _rule_to_blame(result, paused):
        lines.append(blame)
    return lines


def _rule_to_blame(result: Result, paused: set[str]) -> str | None:
    """A sentence that names a pricing rule which does not try to meet targets, if that cost any."""
    job = result.job
    summary = result.summary
    lacking = sum(much for name, much in summary["unmet"].items() if name not in paused)
    if job.settings.mode == "offline" or lacking <= (summary["unmet_bound"] or 0):
        return None
    # A rule that knows only caps is one that would refuse a due point.
    if not job.pricing.refusal(with_due(result.problem, 1)):
        return None
    verdict = "The cause is" if summary["missed"] else "One cause may be"
    return (
        f"{verdict} the pricing rule {show(job.settings.pricing)}, which takes a target only as a "
        "cap; use 'shadow' to meet targets."
    )


def run_text(result: Result) -> str:
    summary = result.summary
    times = result.summary["decision_ms"]
    lines = [
        result.headline(),
        *result.job.notices,
        f"{counted(len(result.tables.pieces['x']), 'piece')} in "
        f"{counted(summary['decisions'], 'decision')} by "
        f"{summary['planner']} with {summary['pricing']} pricing: "
        f"median {times['median']:.2f} ms, longest {times['max']:.2f} ms.",
        *order_troubles(result),
    ]
    if summary["filled_at"]:
        every = "Every other" if summary["unmet"] else "Every"
        lines.append(f"{every} target was met by {position(result, summary['filled_at'])}.")
    if summary["fall_backs"]:
        lines.append(f"{counted(summary['fall_backs'], 'decision')} needed the fall-back.")
    if budget := summary["statuses"].get("node-budget"):
        lines.append(f"In {budget:,} windows the node budget ran out before a proof.")
    if summary["time_limit_hit"]:
        lines.append("A time limit was hit, so another run may cut differently.")
    return "\n".join(lines)
