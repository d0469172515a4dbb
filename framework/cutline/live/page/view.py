"""The data that the operator's page fetches from `/state` and draws."""

import time
from collections.abc import Mapping
from typing import Any

from cutline.live.monitoring.status import Status
from cutline.live.page.order_rows import OrderRow
from cutline.live.protocol import replies
from cutline.live.revisions import dues
from cutline.model import Cut
from cutline.model.stock import far_edges
from cutline.report.page import colour

_PRODUCTS_SHOWN = 500
_DEFECTS_SHOWN = 3_000
_WINDOWS_SHOWN = 3
_QUEUE_SHOWN = 8
_RETIRED_COLOUR = "#dfe6ec"


def page_state(status: Status) -> dict[str, Any]:
    """Return all that the page shows, with lengths in the job's unit."""
    job = status.job
    size = status.job.grid.length
    look_ahead = status.job.problem.rules.look_ahead
    start = status.x - _WINDOWS_SHOWN * look_ahead if look_ahead else 0
    cuts = [(seq, cut, record) for record in status.recent for seq, cut in record.numbered()]
    recent_scrap, recent_length = status.recent_scrap()
    names = {index: product.name for index, product in enumerate(status.products)}
    colours = dict(zip(names.values(), map(colour, status.tally.colours), strict=True))

    def drawn(cut: Cut, names: Mapping[int, str]) -> dict[str, Any]:
        shown = replies.geometry(job, cut, names)
        for piece in shown["pieces"]:
            piece["colour"] = colours.get(piece["product"], _RETIRED_COLOUR)
        return shown

    name = status.stock.name if status.stock else None
    faults = [
        e.decision.fault or "the planner fell back" for e in status.recent if e.decision.fell_back
    ]
    defects = status.defects[far_edges(status.defects) > start][:_DEFECTS_SHOWN]
    return status.health() | {
        "stock": name,
        "x": size(status.x),
        "length": status.stock and status.stock.blank.length and float(status.stock.blank.length),
        "used": size(status.used),
        "position": status.position,
        "pieces": status.tally.pieces,
        "scrap": status.scrap_share,
        "recent_scrap": recent_scrap,
        "recent_length": size(recent_length),
        "look_ahead": look_ahead and size(look_ahead),
        "preparing": status.preparing,
        "time": f"{dues.now():%H:%M}" if job.settings.speed else None,
        "warnings": status.warnings,
        **_racks(status, colours),
        "decisions": status.decisions,
        "fall_backs": status.tally.fall_backs,
        "fault": faults[-1] if faults else None,
        "refusals": status.refusals,
        "refusal": status.refusal
        and status.refusal[1] | {"age": round(time.monotonic() - status.refusal[0], 1)},
        "cuts": [
            {"seq": seq, "fall_back": record.decision.fell_back, **drawn(cut, record.names)}
            for seq, cut, record in cuts
            if cut.stock == name and cut.x + cut.length > start
        ],
        "planned": [drawn(cut, names) for cut in status.planned],
        "defects": [[*map(size, defect[:4]), defect[4]] for defect in defects.tolist()],
        "unscanned": [[size(near), size(far)] for near, far in status.unscanned if far > start],
        "products": _product_rows(status),
        "more_products": max(0, len(status.products) - _PRODUCTS_SHOWN),
    }


def _racks(status: Status, colours: Mapping[str, str]) -> dict[str, Any]:
    (racks, queue) = status.stackers
    places = {p.name: i for i, p in enumerate(status.products)}
    rows = [
        {"name": name, "colour": colours[name], "count": count}
        | {"size": _rack_size(status, places[name], count)}
        if name
        else {"name": None}
        for name, count in racks
    ]
    waiting = [name for name in queue if name in status.forecasts]
    return {
        "stackers": rows,
        "stackers_out": status.stackers_out,
        "queue": waiting[:_QUEUE_SHOWN],
        "waiting": len(waiting),
    }


def _rack_size(status: Status, index: int, count: int) -> int | None:
    """The pieces that a rack with `count` on it will hold in the end, if that is known."""
    product = status.products[index]
    if product.target is None or product.any_length:
        return product.pack
    last = count + max(0, product.target - status.unbroken[index])
    return min(last, product.pack or last)


def _product_rows(status: Status) -> list[dict[str, Any]]:
    clock = status.clock
    alerted = {alert.product for alert in status.alerts if alert.kind == "order-late"}
    rows = [
        OrderRow(
            product=product,
            colour=colour(status.tally.colours[index]),
            unbroken=status.unbroken[index],
            before=status.origin.made.get(product.name, 0),
            broken=status.tally.broken[index],
            forecast=status.forecasts.get(product.name),
            alerted=product.name in alerted,
            clock=clock,
        )
        for index, product in enumerate(status.products)
    ]
    return [row.facts() for row in sorted(rows, key=OrderRow.urgency)[:_PRODUCTS_SHOWN]]
