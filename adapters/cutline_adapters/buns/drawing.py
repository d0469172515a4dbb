"""The report's view of a run: trays from above, and the packs assembled from their parts."""

from collections import defaultdict
from typing import NamedTuple

from cutline import FinishedRun, Piece, Stock
from cutline.report import render_page
from cutline_adapters.buns.schema import BunJob

_MOST_BUNS = 3_300
"""Trays are drawn four abreast, up to this many buns in all: 60 of the usual size."""


class _Tray(NamedTuple):
    stock: Stock
    pieces: list[Piece]
    bad: set[tuple[int, int]]


def drawing(job: BunJob, result: FinishedRun) -> str:
    pieces: dict[str, list[Piece]] = defaultdict(list)
    for cut in result.cuts:
        pieces[cut.stock] += cut.pieces
    shown = result.stocks[: _MOST_BUNS // (job.trays.length * job.trays.width) // 4 * 4]
    trays = [_Tray(stock, pieces[stock.name], _bad(stock)) for stock in shown]
    names = [product.name for product in result.problem.products]
    return render_page(
        __package__,
        "trays.html",
        job=job,
        summary=result.summary,
        trays=trays,
        count=len(result.stocks),
        names=names,
    )


def _bad(stock: Stock) -> set[tuple[int, int]]:
    return {
        (x + along, y + across)
        for x, y, length, width, _ in stock.defects.tolist()
        for along in range(length)
        for across in range(width)
    }
