"""Recheck trays and packs bun by bun, with no code from the search or the packing bench."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cutline import Cut, Piece, Stock
from cutline.errors import show
from cutline_adapters.buns.schema import BunJob


def faults(
    job: BunJob,
    names: Sequence[str],
    stocks: Sequence[Stock],
    cuts: Sequence[Cut],
    summary: Mapping[str, Any],
) -> list[str]:
    """Return every fault in the cuts, and in the summary's account of the buns.

    `names` holds the name of each product.
    """
    pieces: dict[str, list[Piece]] = defaultdict(list)
    for cut in cuts:
        pieces[cut.stock] += cut.pieces
    found = []
    good = 0
    for cut in cuts:
        if not _separable([((p.x, p.x + p.length), (p.y, p.y + p.width)) for p in cut.pieces]):
            found.append(
                f"tray {show(cut.stock)}: guillotine cuts cannot part the strip at {cut.x}"
            )
    for stock in stocks:
        bad = {bun for row in stock.defects.tolist() for bun in _buns(*row[:4])}
        good += len(_buns(0, 0, stock.length, job.trays.width) - bad)
        own = _tray_faults(job, names, bad, pieces[stock.name])
        found += (f"tray {show(stock.name)}: {fault}" for fault in own)
    parts = {s.name: Counter(names[piece.product] for piece in pieces[s.name]) for s in stocks}
    try:
        found += _layout_faults(job, summary["assemblies"])
        found += _account_faults(job, parts, good, summary)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        found.append(f"the summary's account of the packs is incomplete or malformed: {error}")
    return found


def _buns(x: int, y: int, length: int, width: int) -> set[tuple[int, int]]:
    return set(itertools.product(range(x, x + length), range(y, y + width)))


def _size(job: BunJob, *sides: int | str) -> tuple[int, ...]:
    """A rectangle's sides, in an order that ignores a turn where the job allows one."""
    return tuple(sorted(map(int, sides)) if job.pack.turn else map(int, sides))


def _area(name: str) -> int:
    return math.prod(map(int, name.split("x")))


def _tray_faults(
    job: BunJob, names: Sequence[str], bad: set[tuple[int, int]], pieces: Sequence[Piece]
) -> Iterator[str]:
    for piece in pieces:
        name = names[piece.product]
        where = f"the {name} at {piece.x}, {piece.y}"
        if _size(job, piece.length, piece.width) != _size(job, *name.split("x")):
            yield f"{where} measures {piece.length} x {piece.width}"
        elif bad & _buns(piece.x, piece.y, piece.length, piece.width):
            yield f"{where} holds a bad bun"


def _separable(boxes: Sequence[tuple[tuple[int, int], ...]]) -> bool:
    """Whether guillotine cuts can part all the boxes.

    Any cut that crosses no box will do, since what it leaves is no harder than the whole.
    """
    if len(boxes) < 2:
        return True
    for axis in (0, 1):
        for line in sorted({box[axis][1] for box in boxes}):
            near = [box for box in boxes if box[axis][1] <= line]
            far = [box for box in boxes if box[axis][0] >= line]
            if near and far and len(near) + len(far) == len(boxes):
                return _separable(near) and _separable(far)
    return False


def _layout_faults(job: BunJob, assemblies: Mapping[str, Any]) -> Iterator[str]:
    pack = _buns(0, 0, job.pack.length, job.pack.width)
    for name, assembly in assemblies.items():
        layout = assembly["layout"]
        parts = name.split("+")
        shapes = Counter(_size(job, *part.split("x")) for part in parts)
        if (
            shapes != Counter(_size(job, *tile[2:]) for tile in layout)
            or sum(map(_area, parts)) != len(pack)
            or {bun for tile in layout for bun in _buns(*tile)} != pack
        ):
            yield f"the parts of {show(name)} do not tile a pack as its layout says"
        if len(parts) > job.pack.max_parts:
            yield f"{show(name)} has more than {job.pack.max_parts} parts"


def _account_faults(
    job: BunJob, cut: Mapping[str, Counter[str]], good: int, summary: Mapping[str, Any]
) -> Iterator[str]:
    """Replay the packing tray by tray, then compare every total."""
    whole = f"{job.pack.length}x{job.pack.width}"
    costs = job.costs
    held = Counter[str]()
    assembled = Counter[str]()
    packing = dict(summary["packing"])
    for tray, parts in cut.items():
        held.update({name: count for name, count in parts.items() if name != whole})
        done = packing.pop(tray, {"packs": {}, "discarded": {}})
        assembled.update(done["packs"])
        for name, count in (*done["packs"].items(), *done["discarded"].items()):
            for part in name.split("+"):
                held[part] -= count
                if held[part] < 0 or type(count) is not int or count < 0:
                    yield f"tray {show(tray)}: {show(name)} takes parts that are not there"
                    return
        if held.total() > job.inventory.capacity:
            yield f"tray {show(tray)}: {held.total()} parts wait, more than the inventory holds"
            return
    yield from (f"the summary packs parts of an unknown tray {show(tray)}" for tray in packing)

    whole_packs = sum(parts[whole] for parts in cut.values())
    packs = whole_packs + assembled.total()
    used = [part for name in assembled.elements() for part in name.split("+")]
    waiting = [_area(name) for name in held.elements()]
    waste = good - packs * _area(whole) - sum(waiting)
    extra = len(used) - assembled.total() + len(waiting) - sum(waiting) / _area(whole)
    singles = used.count("1x1")
    cost = costs.waste * waste + costs.extra_part * extra + costs.single * (singles + held["1x1"])
    stated = {**summary, "assemblies": {n: a["packs"] for n, a in summary["assemblies"].items()}}
    for key, total in {
        "good_buns": good,
        "packs": packs,
        "whole_packs": whole_packs,
        "parts_per_pack": (whole_packs + len(used)) / packs if packs else None,
        "single_buns": singles,
        "waste_buns": waste,
        "inventory": dict(+held),
        "assemblies": dict(assembled),
        "cost": float(cost),
    }.items():
        close = isinstance(total, float) and math.isclose(stated[key], total, abs_tol=1e-5)
        if not close and stated[key] != total:
            yield f"the summary gives {key} as {show(stated[key])}, the packs as {show(total)}"
    if summary["cost_bound"] > cost + 1e-5 + 1e-9 * cost:
        yield f"the cost of {cost:g} is below the summary's cost_bound of {summary['cost_bound']}"
