"""Take the starts that break a quality rule out of those at which a piece is sound.

Each criterion is swept along x with two pointers. Defects are taken in as they enter the piece.
While those held break the criterion, the one that leaves first is let go, and that is a *breach*:
a piece is unsound if it ends after the breach's `enter` and starts before its `leave`. The defects
held are thus always within the limit, so even a dense cluster leaves few to compare with.
"""

from typing import NamedTuple

import numpy as np

from cutline.engine.arrays import doubled
from cutline.engine.catalogue import Lists, Shapes
from cutline.engine.circles import BOX_COLUMNS, MOST_BOXES, crowding, squared_gap
from cutline.engine.criteria import (
    BORDER,
    CENTRE,
    CRITERION,
    HIGH,
    INNER_HIGH,
    INNER_LOW,
    INSET,
    LOW,
    PIECE,
    Criteria,
)
from cutline.engine.ranges import NEVER, Reaches
from cutline.jit import inner, kernel
from cutline.model import UNGRADED, Floats, Ints
from cutline.model.stock import GRADE, LENGTH, WIDTH, X, Y


class Breaches(NamedTuple):
    """Criterion c owns the breaches `starts[c]` to `starts[c + 1]`. Both their ends rise."""

    starts: Ints
    enters: Ints
    leaves: Ints


_ENTER, _LEAVE, _ROW, _POINTS = range(4)
"""The columns of a visit: a range of starts for which a defect is in the zone."""

_NOWHERE, _AT_ENDS, _THROUGHOUT = range(3)
"""Where along a piece a defect counts. In the middle of a lane, the border is only at the ends."""


@inner
def _where_it_counts(criteria: Criteria, criterion: int, low: int, high: int) -> int:
    bands = criteria.bands
    zone = criteria.zone[criterion]
    found = _NOWHERE
    for band in range(criteria.band_starts[criterion], criteria.band_starts[criterion + 1]):
        if zone == CENTRE:
            if low < bands[band, INNER_HIGH] and high > bands[band, INNER_LOW]:
                return _THROUGHOUT
        elif low < bands[band, HIGH] and high > bands[band, LOW]:
            if zone != BORDER or low < bands[band, INNER_LOW] or high > bands[band, INNER_HIGH]:
                return _THROUGHOUT
            found = _AT_ENDS
    return found


@inner
def _put(visits: Ints, place: int, enter: int, leave: int, row: int, points: int) -> None:
    visits[place, _ENTER] = enter
    visits[place, _LEAVE] = leave
    visits[place, _ROW] = row
    visits[place, _POINTS] = points


@inner
def _copy(source: Ints, row: int, target: Ints, place: int) -> None:
    for column in range(4):
        target[place, column] = source[row, column]


@inner
def _list_visits(
    criteria: Criteria, criterion: int, defects: Ints, visits: Ints, pending: Ints
) -> int:
    """Fill `visits` in the order of entry, and return their number.

    A defect that passes through the centre visits the border twice. The later visit waits in
    `pending`.
    """
    length = criteria.length[criterion]
    border = criteria.border[criterion]
    count = first_pending = last_pending = 0
    for row in range(len(defects) + 1):
        near = defects[row, X] if row < len(defects) else NEVER
        while first_pending < last_pending and pending[first_pending, _ENTER] <= near:
            _copy(pending, first_pending, visits, count)
            first_pending += 1
            count += 1
        # No class allows an ungraded defect, so no rule has to count it.
        if row == len(defects) or defects[row, GRADE] == UNGRADED:
            continue
        points = criteria.points[criterion, defects[row, GRADE]]
        low = defects[row, Y]
        where = _where_it_counts(criteria, criterion, low, low + defects[row, WIDTH])
        if not points or where == _NOWHERE:
            continue
        leave = near + defects[row, LENGTH]
        if where == _AT_ENDS and defects[row, LENGTH] <= length - 2 * border:
            _put(pending, last_pending, near + length - border, leave, row, points)
            last_pending += 1
            leave -= length - border
        _put(visits, count, near, leave, row, points)
        count += 1
    return count


@inner
def _crowded_until(
    criteria: Criteria,
    criterion: int,
    defects: Ints,
    visit: Ints,
    held: Ints,
    near: Ints,
    boxes: Floats,
) -> int:
    """The latest leave up to which `visit` and those `held` crowd a circle; -NEVER if they do not.

    `near` and `boxes` are room to work in.
    """
    diameter = criteria.diameter[criterion]
    limit = criteria.limit[criterion]
    # A visit that left so long before is too far away, or is not in the piece at the same time.
    lag = criteria.length[criterion] - 1.0 if criteria.zone[criterion] == BORDER else diameter
    rows = near[_ROW]
    points = near[_POINTS]
    leaves = near[_LEAVE]
    order = near[_ENTER]  # a row that is free, since no entry is needed here
    rows[0] = visit[_ROW]
    points[0] = visit[_POINTS]
    leaves[0] = visit[_LEAVE]
    if points[0] > limit:
        return int(leaves[0])
    left = float(defects[rows[0], X])
    bottom = float(defects[rows[0], Y])
    right = left + defects[rows[0], LENGTH]
    top = bottom + defects[rows[0], WIDTH]
    count = 1
    total = points[0]
    fewest = 0
    for index in range(len(held) - 1, -1, -1):
        if held[index, _LEAVE] + lag <= visit[_ENTER]:
            break
        row = held[index, _ROW]
        if squared_gap(defects, row, left, right, bottom, top, criteria.girth) < diameter**2:
            rows[count] = row
            points[count] = held[index, _POINTS]
            leaves[count] = min(held[index, _LEAVE], visit[_LEAVE])
            total += points[count]
            count += 1
            if total > limit and not fewest:
                fewest = count
    if fewest == 2:  # two defects that are nearer than a diameter share a circle
        return int(leaves[1])
    until = -NEVER
    while fewest and count >= fewest and until < leaves[0]:
        own_rows = rows[:count]
        own_points = points[:count]
        enough = crowding(
            defects, own_rows, own_points, limit, diameter / 2, criteria.girth, boxes, order
        )
        if not enough:
            break
        count = enough - 1
        until = leaves[count]
    return until


@kernel
def find_breaches(criteria: Criteria, defects: Ints) -> Breaches:
    """Sweep `defects`, which are sorted by x, once for each criterion."""
    room = 2 * len(defects) + 1
    visits = np.empty((room, 4), np.int64)
    held = np.empty((room, 4), np.int64)
    near = np.empty((4, room), np.int64)
    boxes = np.empty((MOST_BOXES, BOX_COLUMNS))
    enters = np.empty(room, np.int64)
    leaves = np.empty(room, np.int64)
    starts = np.zeros(len(criteria.zone) + 1, np.int64)
    count = 0
    for criterion in range(len(criteria.zone)):
        if count + room > len(enters):
            enters = doubled(enters)
            leaves = doubled(leaves)
        whole_zone = criteria.diameter[criterion] == 0
        first = last = total = 0  # of the visits held, in the order in which they leave
        passed = -NEVER
        for index in range(_list_visits(criteria, criterion, defects, visits, held)):
            visit = visits[index]
            until = passed
            if visit[_LEAVE] <= passed:
                continue
            if not whole_zone:
                others = held[first:last]
                crowded = _crowded_until(criteria, criterion, defects, visit, others, near, boxes)
                until = max(until, crowded)
            place = last
            while place > first and held[place - 1, _LEAVE] > visit[_LEAVE]:
                _copy(held, place - 1, held, place)
                place -= 1
            _copy(visits, index, held, place)
            total += visit[_POINTS]
            last += 1
            while first < last and (
                held[first, _LEAVE] <= until or (whole_zone and total > criteria.limit[criterion])
            ):
                until = max(until, held[first, _LEAVE])
                total -= held[first, _POINTS]
                first += 1
            if until > passed:
                enters[count] = visit[_ENTER]
                leaves[count] = until
                count += 1
                passed = until
        starts[criterion + 1] = count
    return Breaches(starts, enters[:count], leaves[:count])


@kernel
def edges_without(edges: Lists, shapes: Shapes, uses: Ints, breaches: Breaches) -> Lists:
    """`Fits.edges`, less the starts at which a piece breaks a criterion that it `uses`."""
    room = len(edges.items) + 1
    for use in range(len(uses)):
        criterion = uses[use, CRITERION]
        room += 2 * (breaches.starts[criterion + 1] - breaches.starts[criterion])
    starts = np.zeros(len(edges.starts), np.int64)
    items = np.empty(room, np.int64)
    before = np.empty(room, np.int64)
    count = use = 0
    for piece in range(len(shapes.x)):
        for at in range(edges.starts[piece], edges.starts[piece + 1]):
            items[count] = edges.items[at]
            count += 1
        while use < len(uses) and uses[use, PIECE] == piece:
            near = shapes.x[piece] + uses[use, INSET]
            far = shapes.x[piece] + shapes.length[piece] - uses[use, INSET]
            criterion = uses[use, CRITERION]
            breach = breaches.starts[criterion]
            last = breaches.starts[criterion + 1]
            size = count - starts[piece]
            count = starts[piece]
            for at in range(size):
                before[at] = items[count + at]
            for at in range(0, size, 2):
                x = before[at]
                end = before[at + 1] if at + 1 < size else NEVER
                while breach < last and x < end:
                    low = breaches.enters[breach] - far + 1
                    high = breaches.leaves[breach] - near
                    if low >= end:
                        break
                    if low < high:
                        if x < low:
                            items[count] = x
                            items[count + 1] = low
                            count += 2
                        x = max(x, high)
                    if high <= end:
                        breach += 1
                if x < end:
                    items[count] = x
                    items[count + 1] = end
                    count += 1 if end == NEVER else 2
            use += 1
        starts[piece + 1] = count
    return Lists(starts, items[:count])


@kernel
def reaches_without(reaches: Reaches, uses: Ints, breaches: Breaches) -> Reaches:
    """`reaches`, cut short where a piece would grow into a breach of a criterion that it `uses`."""
    room = len(reaches.ends) + 1
    for use in range(len(uses)):
        criterion = uses[use, CRITERION]
        room += breaches.starts[criterion + 1] - breaches.starts[criterion]
    starts = np.zeros(len(reaches.starts), np.int64)
    ends = np.empty(room, np.int64)
    values = np.empty(room, np.int64)
    cursors = np.empty(len(uses), np.int64)
    count = last_use = 0
    for piece in range(len(starts) - 1):
        first_use = last_use
        while last_use < len(uses) and uses[last_use, PIECE] == piece:
            cursors[last_use] = breaches.starts[uses[last_use, CRITERION]]
            last_use += 1
        x = 0
        step = reaches.starts[piece]
        while step < reaches.starts[piece + 1]:
            reach = reaches.values[step]
            end = reaches.ends[step]
            for use in range(first_use, last_use):
                inset = uses[use, INSET]
                last = breaches.starts[uses[use, CRITERION] + 1]
                while cursors[use] < last and breaches.leaves[cursors[use]] - inset <= x:
                    cursors[use] += 1
                if cursors[use] < last:
                    reach = min(reach, breaches.enters[cursors[use]] + inset)
                    end = min(end, breaches.leaves[cursors[use]] - inset)
            if count == starts[piece] or values[count - 1] != reach:
                values[count] = reach
                count += 1
            ends[count - 1] = x = end
            if end == reaches.ends[step]:
                step += 1
        starts[piece + 1] = count
    return Reaches(starts, ends[:count], values[:count])
