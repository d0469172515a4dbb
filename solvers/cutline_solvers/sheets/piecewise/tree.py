"""Turn a path of nodes into pieces, and into the parts that the cuts make."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from ..encoding.problem import Problem, load_wagons
from ..plan import Direction, Part, Piece, Plan, UsedSheet
from .chains import Chains
from .lines import Boxes, Rules, waste_cut
from .nodes import NONE, SHEET, STACK, STRIPE, Records


class _Span(NamedTuple):
    """A part by where it starts and ends within its parent, with the parts it is cut into."""

    start: int
    end: int
    inner: tuple["_Span", ...] = ()
    kind: Literal["panel", "piece", "waste", "remnant"] = "panel"


def cut_tree(problem: Problem, chains: Chains, path: Records) -> Plan:
    """The plan that `path` stands for, with its sheets, pieces and parts in production order."""
    nodes = path[1:].copy()
    # From here on `opens` is what the node itself opened, and the ends are final.
    nodes["opens"] = path["opens"][:-1]
    for opens, name in ((STACK, "stack"), (STRIPE, "stripe")):
        follows = np.flatnonzero(nodes["opens"] == opens)
        nodes[f"{name}_end"][follows - 1] = nodes[f"{name}_before"][follows]

    grid = problem.job.grid
    sheets: list[UsedSheet] = []
    parts: list[Part] = []
    taken: Counter[int] = Counter()
    for on_sheet in _split(nodes, SHEET):
        index = int(on_sheet[0]["frame"])
        frame = problem.frames[index]
        rules = chains.rules._replace(length=frame.length, width=frame.width)
        # Sheets that were passed over for their defects come first, and are all waste.
        for number in range(len(sheets), int(on_sheet[0]["sheet"]) + 1):
            whole = _Span(0, frame.width, kind="waste")
            if number == on_sheet[0]["sheet"]:
                boxes = chains.boxes_on(index, taken[frame.row])
                stripes = _stripes(chains, rules, boxes, on_sheet, number == nodes[-1]["sheet"])
                whole = _Span(0, frame.width, tuple(stripes))
            taken[frame.row] += 1
            first: Direction = "along" if frame.turned else "across"
            copy = frame.already_used + taken[frame.row]
            sheets.append(UsedSheet(number + 1, frame.row, copy, first, problem.material))
            for stage, box, span in _walk(whole, 0, (0, frame.length)):
                if min(box[2:]) > frame.kerf:
                    x, y, length, width = map(grid.length, frame.cells(*box))
                    parts.append(Part(number + 1, stage, x, y, length, width, span.kind))

    moves = nodes[["lower", "upper", "choice"]].tolist()
    cut = [(shape, choice) for *shapes, choice in moves for shape in shapes if shape != NONE]
    orders = [chains.orders[chains.shapes["piece"][shape]] for shape, _ in cut]
    loads = load_wagons(problem, orders, [choice for _, choice in cut])
    places = [part for part in parts if part.kind == "piece"]
    pieces = [
        Piece(at.sheet, at.x, at.y, at.length, at.width, order.name, order.group, *load)
        for at, order, load in zip(places, orders, loads, strict=True)
    ]
    return Plan(tuple(sheets), tuple(pieces), tuple(parts))


def _split(nodes: Records, opens: int) -> list[Records]:
    return np.split(nodes, np.flatnonzero(nodes["opens"] >= opens)[1:])


def _walk(
    span: _Span, stage: int, across: tuple[int, int]
) -> Iterator[tuple[int, tuple[int, int, int, int], _Span]]:
    """A span and all within it, depth first, each with its stage and its rectangle."""
    along = span.start, span.end
    (left, right), (bottom, top) = (along, across) if stage % 2 else (across, along)
    yield stage, (left, bottom, right - left, top - bottom), span
    for inner in span.inner:
        yield from _walk(inner, stage + 1, along)


def _with_waste(spans: list[_Span], start: int, end: int) -> tuple[_Span, ...]:
    """`spans`, and waste wherever they leave a gap from `start` to `end`."""
    filled = []
    for span in (*spans, _Span(end, end)):
        if span.start > start:
            filled.append(_Span(start, span.start, kind="waste"))
        filled.append(span)
        start = span.end
    return tuple(filled[:-1])


def _stripes(
    chains: Chains, rules: Rules, boxes: Boxes, sheet: Records, last: bool
) -> Iterator[_Span]:
    stripes = []
    for stripe in _split(sheet, STRIPE):
        left = int(stripe[0]["stripe_start"])
        right = int(stripe[-1]["stripe_end"])
        stacks = [_stack(chains, stack, left, right) for stack in _split(stripe, STACK)]
        stripes.append(_Span(left, right, _with_waste(stacks, 0, rules.width)))
    if last and right < rules.length:
        stripes.append(_Span(right, rules.length, kind="remnant"))
    for span in _with_waste(stripes, 0, rules.length):
        while span.kind == "waste" and span.end - span.start > rules.max_first:
            cut = waste_cut(span.start, span.end, boxes, rules)
            yield span._replace(end=cut)
            span = span._replace(start=cut)
        yield span


def _stack(chains: Chains, stack: Records, left: int, right: int) -> _Span:
    bottom = int(stack[0]["stack_start"])
    top = int(stack[-1]["stack_end"])
    columns = []
    for end, lower, upper, lifted in stack[["x", "lower", "upper", "lifted"]].tolist():
        length, width = chains.shapes[["length", "width"]][lower].tolist()
        y = top - width if lifted else bottom
        pieces = [_Span(y, y + width, kind="piece")]
        if upper != NONE:
            pieces.append(_Span(y + width, top, kind="piece"))
        if width == top - bottom:
            columns.append(_Span(end - length, end, kind="piece"))
        else:
            columns.append(_Span(end - length, end, _with_waste(pieces, bottom, top)))
    return _Span(bottom, top, _with_waste(columns, left, right))
