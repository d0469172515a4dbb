"""Builds the replies of the protocol, with lengths in the job's unit.

An optional key, such as `stock` or `fall_back`, is sent only where it applies.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from cutline.files.grid import plain
from cutline.jobs.job import Job
from cutline.live.journal.records import DecisionRecord, StockProgress
from cutline.model import Cut

Reply = dict[str, Any]


def ready(stock: StockProgress | None, seq: int) -> Reply:
    reply: Reply = {"type": "ready", "scanned": plain(stock.scanned) if stock else 0, "seq": seq}
    if stock and stock.announced:
        reply["stock"] = stock.name
    return reply


def synced(stock: StockProgress | None, seq: int, preparing: list[str]) -> Reply:
    return ready(stock, seq) | {"type": "synced", "preparing": preparing}


def error(line: int, message: str) -> Reply:
    return {"type": "error", "line": line, "message": message}


def geometry(job: Job, cut: Cut, names: Mapping[int, str]) -> Reply:
    """Describe a cut: its place, its configuration, its pieces and any machine settings."""
    size = job.grid.length
    pieces = [
        {
            "x": size(piece.x),
            "y": size(piece.y),
            "length": size(piece.length),
            "width": size(piece.width),
            "product": names[piece.product],
            **({} if piece.stacker is None else {"stacker": piece.stacker}),
        }
        for piece in cut.pieces
    ]
    place = {"x": size(cut.x), "length": size(cut.length)}
    return {
        **place,
        "configuration": cut.configuration,
        "pieces": pieces,
        **dict(cut.settings or ()),
    }


def cuts(job: Job, record: DecisionRecord) -> Iterator[Reply]:
    for seq, cut in record.numbered():
        reply = {"type": "cut", "seq": seq, **geometry(job, cut, record.names)}
        if record.announced:
            reply["stock"] = cut.stock
        if record.decision.fell_back:
            reply["fall_back"] = True
        yield reply
