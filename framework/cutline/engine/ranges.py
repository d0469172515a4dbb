"""Pieces of any length: how far each can reach, and the best end for it, in linear time.

A configuration that grows from x to e yields a price per cell of length, which drops each time
that e passes the reach of one of its pieces. So each piece has a *tier*: up to the piece's reach,
the price per cell of all that reaches as far. The recursion gains one term for each tier,

    max over e from x + shortest to min(x + longest, reach(x)) of price(x) (e - x) + V(e + kerf)

and as both limits of e only fall while x falls, a sliding maximum finds it.
"""

from typing import NamedTuple

import numpy as np

from cutline.engine.arrays import by_far_edge, doubled, first_above
from cutline.engine.catalogue import HIGH, LIMITS, LOW, Menu, Shapes, Spans
from cutline.jit import kernel
from cutline.model import Floats, Ints
from cutline.model.stock import GRADE, LENGTH, WIDTH, X, Y

NEVER = 1 << 60
"""The reach of a piece that no defect stops."""


class Reaches(NamedTuple):
    """For each piece that can grow, the farthest sound end as a step function of its start.

    Piece p owns steps `starts[p]` to `starts[p + 1]`, and step i ends before `ends[i]`.
    """

    starts: Ints
    ends: Ints
    values: Ints


class Tiers(NamedTuple):
    """Each tier's reach and price per cell, as step functions of the start like `Reaches`."""

    family: Ints
    shortest: Ints
    longest: Ints
    starts: Ints
    ends: Ints
    reaches: Ints
    prices: Floats
    end: int
    """The end of the stock in sight. No piece ends later, whatever its reach."""
    kerf: int


class Slides(NamedTuple):
    """The monotone queue of each tier's sliding maximum: the ends that may yet be best.

    Each queue is a ring buffer, with the farthest end first.
    """

    ends: Ints
    marks: Ints
    """By tier: the count of ends dropped at the FRONT, that up to the BACK, the NEAREST so far."""
    prices: Floats
    """The price at which each tier's ends were compared."""


FRONT, BACK, NEAREST = range(3)
"""The columns of `Slides.marks`."""


@kernel
def reach_at(reaches: Reaches, piece: int, x: int) -> int:
    """The reach of `piece` if it starts at x, or 0 if it cannot grow."""
    first = reaches.starts[piece]
    last = reaches.starts[piece + 1]
    return int(reaches.values[first_above(reaches.ends, first, last, x)]) if last > first else 0


@kernel
def _tally(shapes: Shapes, room: Ints, piece: int, defects: Ints, row: int, change: int) -> bool:
    """Change the room of each zone that the defect touches. True if none is then overfull."""
    zones = shapes.zones
    low = defects[row, Y]
    grade = LIMITS + defects[row, GRADE]
    sound = True
    for zone in range(shapes.zone_starts[piece], shapes.zone_starts[piece + 1]):
        if low < zones[zone, HIGH] and low + defects[row, WIDTH] > zones[zone, LOW]:
            room[zone, grade] += change
            sound &= room[zone, grade] >= 0
    return sound


@kernel
def sound_reaches(shapes: Shapes, spans: Spans, defects: Ints) -> Reaches:
    """Find the reach of each piece from every start, with two pointers.

    The piece takes in defects until one is too many. It tries again as each defect falls behind its
    start.
    """
    order = by_far_edge(defects)
    room = shapes.zones.copy()
    total = len(defects)
    starts = np.zeros(len(shapes.x) + 1, np.int64)
    ends = np.empty(total + 2, np.int64)
    values = np.empty(total + 2, np.int64)
    passed = np.full(total, -1)
    count = 0
    for piece in range(len(shapes.x)):
        ahead = 0
        for turn in range(total + 1 if spans.grows[piece] else 0):
            while ahead < total:
                if passed[ahead] != piece and not _tally(shapes, room, piece, defects, ahead, -1):
                    _tally(shapes, room, piece, defects, ahead, 1)
                    break
                ahead += 1
            reach = defects[ahead, X] if ahead < total else NEVER
            end = NEVER
            if turn < total:
                row = order[turn]
                end = defects[row, X] + defects[row, LENGTH]
                passed[row] = piece
                if row < ahead:
                    _tally(shapes, room, piece, defects, row, 1)
            if count == len(ends):
                ends = doubled(ends)
                values = doubled(values)
            if count == starts[piece] or (values[count - 1] != reach and ends[count - 1] < end):
                values[count] = reach
                count += 1
            ends[count - 1] = end
        starts[piece + 1] = count
    return Reaches(starts, ends[:count], values[:count])


@kernel
def _price_per_cell(
    menu: Menu, spans: Spans, span: int, prices: Floats, reach: Ints, least: int
) -> float:
    """The price of the span's best configuration, from pieces with a reach of `least` or more."""
    slot_starts, slot_pieces = menu.slot_pieces
    layout_starts, layout_slots = menu.configuration_slots
    member_starts, members = spans.configurations
    best = 0.0
    for index in range(member_starts[span], member_starts[span + 1]):
        worth = 0.0
        for at in range(layout_starts[members[index]], layout_starts[members[index] + 1]):
            slot = layout_slots[at]
            price = 0.0
            for option in range(slot_starts[slot], slot_starts[slot + 1]):
                if reach[slot_pieces[option]] >= least:
                    price = max(price, prices[menu.product[slot_pieces[option]]])
            worth += price
        best = max(best, worth)
    return best


@kernel
def price_tiers(
    menu: Menu, spans: Spans, reaches: Reaches, prices: Floats, end: int, kerf: int
) -> Tiers:
    """The tiers at `prices`. One that another beats in reach and price gets no price."""
    piece_starts, pieces = spans.pieces
    steps = np.zeros(len(spans.family), np.int64)
    room = 0
    for span in range(len(steps)):
        for tier in range(piece_starts[span], piece_starts[span + 1]):
            steps[span] += reaches.starts[pieces[tier] + 1] - reaches.starts[pieces[tier]]
        room += steps[span] * (piece_starts[span + 1] - piece_starts[span])
    tiers = Tiers(
        np.empty(len(pieces), np.int64),
        np.empty(len(pieces), np.int64),
        np.empty(len(pieces), np.int64),
        np.zeros(len(pieces) + 1, np.int64),
        np.empty(room, np.int64),
        np.empty(room, np.int64),
        np.empty(room),
        end,
        kerf,
    )
    reach = np.zeros(len(menu.product), np.int64)
    cursor = np.empty(len(menu.product), np.int64)
    count = 0
    for span in range(len(steps)):
        own = pieces[piece_starts[span] : piece_starts[span + 1]]
        for place in range(len(own)):
            tier = piece_starts[span] + place
            piece = own[place]
            x = 0
            tiers.family[tier] = spans.family[span]
            tiers.longest[tier] = spans.longest[span]
            tiers.shortest[tier] = menu.family_length[spans.family[span]]
            for other in own:
                cursor[other] = reaches.starts[other]
            while x < end and prices[menu.product[piece]] > 0:
                turn = NEVER
                first = True
                for other in own:
                    cursor[other] += reaches.ends[cursor[other]] <= x
                    reach[other] = reaches.values[cursor[other]]
                    turn = min(turn, reaches.ends[cursor[other]])
                for other in own[:place]:
                    first &= reach[other] != reach[piece] or prices[menu.product[other]] <= 0
                price = 0.0
                if first and reach[piece] >= min(end, x + tiers.shortest[tier]):
                    price = _price_per_cell(menu, spans, span, prices, reach, reach[piece])
                    if price <= _price_per_cell(menu, spans, span, prices, reach, reach[piece] + 1):
                        price = 0.0
                tiers.ends[count] = turn
                tiers.reaches[count] = reach[piece]
                tiers.prices[count] = price
                count += 1
                x = turn
            tiers.starts[tier + 1] = count
    return tiers


@kernel
def new_slides(tiers: Tiers) -> Slides:
    size = 2
    for tier in range(len(tiers.family)):
        while size < min(tiers.longest[tier] - tiers.shortest[tier], tiers.end) + 3:
            size *= 2
    count = len(tiers.family)
    return Slides(
        np.empty((count, size), np.int64), np.zeros((count, 3), np.int64), np.zeros(count)
    )


@kernel
def place_grown(
    tiers: Tiers, slides: Slides, origin: int, low: int, high: int, after: Floats, best: Floats
) -> None:
    """best(x) = max(best(x), each tier's term) for x in [low, high). Call it with falling x."""
    mask = slides.ends.shape[1] - 1
    kerf = tiers.kerf
    for tier in range(len(tiers.family)):
        shortest = tiers.shortest[tier]
        longest = tiers.longest[tier]
        ring = slides.ends[tier]
        front = slides.marks[tier, FRONT]
        back = slides.marks[tier, BACK]
        nearest = slides.marks[tier, NEAREST]
        first = tiers.starts[tier]
        top = min(high, tiers.end - origin - shortest + 1)
        step = first_above(tiers.ends, first, tiers.starts[tier + 1], origin + top - 1)
        while top > low and first <= step < tiers.starts[tier + 1]:
            bottom = max(low, tiers.ends[step - 1] - origin) if step > first else low
            price = tiers.prices[step]
            reach = min(tiers.reaches[step], tiers.end) - origin
            if price > 0 and price != slides.prices[tier]:
                front = back
                nearest = NEVER
                slides.prices[tier] = price
            for x in range(min(top - 1, reach - shortest) if price > 0 else -1, bottom - 1, -1):
                farthest = min(x + longest, reach)
                while front < back and ring[front & mask] > farthest:
                    front += 1
                for end in range(min(nearest - 1, farthest), x + shortest - 1, -1):
                    while front < back:
                        other = ring[(back - 1) & mask]
                        if price * (other - end) + after[other + kerf] > after[end + kerf]:
                            break
                        back -= 1
                    ring[back & mask] = end
                    back += 1
                nearest = x + shortest
                end = ring[front & mask]
                best[x] = max(best[x], price * (end - x) + after[end + kerf])
            top = bottom
            step -= 1
        slides.marks[tier, FRONT] = front
        slides.marks[tier, BACK] = back
        slides.marks[tier, NEAREST] = nearest


@kernel
def best_grown(
    tiers: Tiers, origin: int, x: int, value: Floats, slack: float
) -> tuple[float, int, int]:
    """The best tier's worth at x, its family and its length. Of equals, the longest."""
    best = -np.inf
    family = -1
    length = 0
    for tier in range(len(tiers.family)):
        step = first_above(tiers.ends, tiers.starts[tier], tiers.starts[tier + 1], origin + x)
        if step < tiers.starts[tier + 1] and tiers.prices[step] > 0:
            room = min(tiers.reaches[step], tiers.end) - origin - x
            for own in range(min(room, tiers.longest[tier]), tiers.shortest[tier] - 1, -1):
                worth = tiers.prices[step] * own + value[x + own + tiers.kerf]
                if worth > (best - slack if own > length else best + slack):
                    best = worth
                    family = tiers.family[tier]
                    length = own
    return best, family, length
