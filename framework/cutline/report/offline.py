"""An offline plan in sentences, and its page where the stock was chosen from a store."""

import itertools
from collections import Counter
from typing import NamedTuple

from cutline.files import plain
from cutline.jobs.lots import blanks_of, costs_of
from cutline.model import Cut
from cutline.report import words
from cutline.report.measures import counted, plural
from cutline.report.page import render_page
from cutline.runs.materials import stock_materials
from cutline.runs.offline import OfflineResult

_PATTERNS_SHOWN = 300
"""The most patterns that are drawn."""
_NAMES_SHOWN = 1000
"""The most names in one list of stocks."""
_DEFECTS_SHOWN = 100
"""The most defects that are drawn on one stock."""
_LENGTH = 1000
"""The length of the longest stock, in pixels."""


class _Fetched(NamedTuple):
    """Stocks of one length, cost and material, counted by the row of the job that has them."""

    rows: Counter[str]
    length: int
    cost: float
    material: str


def _rows(result: OfflineResult) -> dict[str, str]:
    """Map each stock's name to that of its blank. A stock with defects keeps its own name."""
    pairs = zip(result.stocks, blanks_of(result.job.adapter, result.stocks), strict=True)
    return {
        s.name: row.name if row and row.name and not len(s.defects) else s.name for s, row in pairs
    }


def _fetched(result: OfflineResult, rows: dict[str, str]) -> list[_Fetched]:
    lots: dict[tuple[int, float, str], Counter[str]] = {}
    materials = stock_materials(result.job, result.cuts)
    for stock, cost in zip(result.stocks, costs_of(result.job.adapter, result.stocks), strict=True):
        key = stock.length, cost, materials.get(stock.name, "")
        lots.setdefault(key, Counter())[rows[stock.name]] += 1
    places = {material.name: place for place, material in enumerate(result.job.materials)}
    fetched = [_Fetched(names, *key) for key, names in lots.items()]
    return sorted(fetched, key=lambda lot: (places.get(lot.material, 0), -lot.length, -lot.cost))


def _names(rows: Counter[str]) -> str:
    ordered = sorted(rows.items(), key=lambda row: (len(row[0]), row[0]))  # roll 9 before roll 10
    names = [f"{count:,} of {name}" if count > 1 else name for name, count in ordered]
    return words.listed(names, _NAMES_SHOWN)


def _pieces(result: OfflineResult, cuts: tuple[Cut, ...]) -> str:
    counts = Counter(piece.product for cut in cuts for piece in cut.pieces)
    return ", ".join(f"{n} \u00d7 {result.problem.products[p].name}" for p, n in counts.items())


def headline(result: OfflineResult) -> str:
    if not result.chosen:
        return f"{words.headline(result)}{' Proven optimal.' * result.verdict.proven}"
    summary = result.summary
    word = result.job.adapter.stock_word
    job = result.job
    if not result.stocks:
        return f"No {word} is to be cut."
    cost = summary["stock_cost"]
    bound = summary["stock_cost_bound"]
    plan = f"{counted(len(result.stocks), word)} at a cost of {words.money(cost)}"
    if result.verdict.proven:
        grid = f" on the grid of {job.grid.text(1)}" if job.rounding else ""
        plan += f", proven optimal{grid}."
    else:
        same = " that is no further short" * bool(summary["unmet"])
        plan += f"; no plan{same} costs less than {words.money(bound)}."
    return f"{plan} Scrap {summary['scrap_area'] / summary['stock_area']:.1%}."


def shortages(result: OfflineResult) -> list[str]:
    """What is short, from the highest priority down, and whether the stock is to blame."""
    unmet = result.unmet
    verdict = result.verdict
    lines = []
    short = [p for p in result.problem.products if p.name in unmet and p.active]
    ranked = len({p.priority for p in result.problem.products if p.target is not None}) > 1
    for priority in sorted({product.priority for product in short}, reverse=True):
        own = words.listed(
            f"{p.name} by {unmet[p.name]:,}" for p in short if p.priority == priority
        )
        lines.append(f"Short {f'at priority {priority}' if ranked else 'of target'}: {own}.")
    if short:
        stocks = plural(result.job.adapter.stock_word)
        cannot = f"The {stocks} on hand cannot fill the bill"
        cause = cannot if verdict.lacking else "No plan was found that fills the bill"
        better = "no plan is less short" if verdict.least_short else "a longer search may do better"
        lines.append(f"{cause}; {better}.")
    return lines


def stop_note(result: OfflineResult) -> str | None:
    if not result.verdict.stopped_by:
        return None
    how = "was interrupted" if result.summary["interrupted"] else "reached its time limit"
    return f"The search {how}. This is its best plan up to then."


def text(result: OfflineResult) -> str:
    lines = [result.headline(), *result.job.notices]
    word = result.job.adapter.stock_word
    pieces = counted(sum(result.made.values()), "piece")
    if result.chosen and result.stocks:
        settings = result.summary.get("knife_settings")
        knives = f", with {counted(settings, 'knife setting')}" if settings else ""
        lines.append(f"{pieces} in {counted(len(result.patterns), 'pattern')}{knives}.")
        lots = _fetched(result, _rows(result))
        for material, own in itertools.groupby(lots, key=lambda lot: lot.material):
            sizes = (
                f"{counted(lot.rows.total(), word)} of {result.job.grid.text(lot.length)}"
                for lot in own
            )
            lines.append(f"Fetch {words.listed(sizes)}{f' for {material}' * bool(material)}.")
    elif not result.chosen:
        lines.append(f"{pieces}, planned offline.")
    if shortest := result.job.settings.min_offcut:
        offcuts = counted(result.offcuts.total(), "offcut")
        lines.append(f"{offcuts} of {plain(shortest)} {result.job.grid.unit} or more to keep.")
    lines += shortages(result) if result.chosen else words.order_troubles(result)
    return "\n".join(filter(None, [*lines, stop_note(result)]))


def store_page(result: OfflineResult) -> str:
    """The stock to fetch, each pattern once with its count, and the bill."""
    rows = _rows(result)
    materials = stock_materials(result.job, result.cuts)
    patterns = [
        (
            max(stocks, key=lambda s: len(s.defects)),
            len(stocks),
            cuts,
            _names(Counter(rows[s.name] for s in stocks)),
            _pieces(result, cuts),
            materials.get(stocks[0].name, ""),
        )
        for stocks, cuts in result.patterns[:_PATTERNS_SHOWN]
    ]
    return render_page(
        "cutline.report",
        "store.html",
        result=result,
        summary=result.summary,
        grid=result.job.grid,
        word=result.job.adapter.stock_word,
        counted=counted,
        money=words.money,
        fetched=[(lot, _names(lot.rows)) for lot in _fetched(result, rows)],
        patterns=patterns,
        along=_LENGTH / max([1, *(stock.length for stock in result.stocks)]),
        defects_shown=_DEFECTS_SHOWN,
        warnings=[*filter(None, [" ".join(shortages(result)), stop_note(result)])],
    )
