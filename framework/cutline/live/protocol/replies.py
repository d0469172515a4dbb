"""The protocol's outputs, in the job's unit. Keys beyond the contract's appear only where due."""

from collections.abc import Iterator, Mapping
from typing import Any

from cutline.files.grid import plain
from cutline.jobs.job import Job
from cutline.live.journal.records import Entry, Intake
from cutline.model import Cut

Reply = dict[str, Any]


def ready(stock: Intake | None, seq: int) -> Reply:
    reply: Reply = {"type": "ready", "scanned": plain(stock.scanned) if stock else 0, "seq": seq}
    if stock and stock.announced:
        reply["stock"] = stock.name
    return reply


def synced(stock: Intake | None, seq: int, preparing: list[str]) -> Reply:
    return ready(stock, seq) | {"type": "synced", "preparing": preparing}


def error(line: int, message: str) -> Reply:
    return {"type": "error", "line": line, "message": message}


def geometry(job: Job, cut: Cut, names: Mapping[int, str]) -> Reply:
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


def cuts(job: Job, entry: Entry) -> Iterator[Reply]:
    for seq, cut in entry.numbered():
        reply = {"type": "cut", "seq": seq, **geometry(job, cut, entry.names)}
        if entry.announced:
            reply["stock"] = cut.stock
        if entry.decision.fell_back:
            reply["fall_back"] = True
        yield reply
