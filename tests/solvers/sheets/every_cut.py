"""The optimum of a tiny job with defects and rules, by trying every whole place for every cut.

It works on real rectangles, from the sheet down to the piece, and follows the manual's words. A
*progress* is the pieces left and the wagons at the docks. Cutting a rectangle leads from one
progress to a set of others.
"""

from functools import cache

from attrs import evolve

from .brute_force import loadings


def sheet_cutter(job):
    """A function that gives the progresses to which one sheet can lead, and where it may end."""
    cuts, orders, kerf = job.cuts, job.orders, int(job.kerf)
    step = -1 if cuts.first == "along" else 1
    sides = (int(job.sheet.length), int(job.sheet.width))[::step]
    trims = [int(trim) for trim in job.trims]
    near, far = trims[:2][::step], trims[2:][::step]
    usable = tuple((near[axis], sides[axis] - far[axis]) for axis in (0, 1))
    least_waste = int(cuts.min_waste)
    least = {1: int(cuts.min_first), 2: int(cuts.min_second)}

    @cache
    def flawed(sheet, box):
        spans = [
            ((d.x, d.x + d.length), (d.y, d.y + d.width))[::step]
            for d in job.defects
            if d.sheet == sheet
        ]
        return any(
            all(
                low < end and start < high for (low, high), (start, end) in zip(d, box, strict=True)
            )
            for d in spans
        )

    def sizes(box):
        return tuple(end - start for start, end in box)

    def may_be_waste(box):
        return not least_waste or min(sizes(box)) >= least_waste

    def is_due(order, left):
        if not job.sequence or order.sequence is None:
            return True
        waiting = [o for o, n in zip(orders, left, strict=True) if n and o.group == order.group]
        return all(o.sequence is None or o.sequence >= order.sequence for o in waiting)

    @cache
    def as_piece(sheet, box, progress):
        left, docks = progress
        after = set()
        for index, order in enumerate(orders):
            size = (order.length, order.width)[::step]
            fits = sizes(box) == size or (order.may_rotate and sizes(box)[::-1] == size)
            if left[index] and fits and is_due(order, left) and not flawed(sheet, box):
                rest = (*left[:index], left[index] - 1, *left[index + 1 :])
                after |= {(rest, state) for state in loadings(job, docks, order.group, rest)}
        return after

    def halves(sheet, box, axis):
        """Both sides of every cut. The kerf may reach over an edge if waste has no least size."""
        start, end = box[axis]
        for at in range(start - kerf + 1, end):
            spans = (start, at), (max(at, start), min(at + kerf, end)), (at + kerf, end)
            one, cut, other = ((s, box[1]) if axis == 0 else (box[0], s) for s in spans)
            crosses = not cuts.through_defects and flawed(sheet, cut)
            if not crosses and (start < at < end - kerf or not least_waste):
                yield one, other

    @cache
    def as_part(sheet, stage, box, progress):
        """What one part of this stage can yield."""
        size = sizes(box)[(stage + 1) % 2]
        if size <= 0:
            return {progress}
        if stage == 1 and cuts.max_first is not None and size > cuts.max_first:
            return set()
        after = {progress} if may_be_waste(box) else set()
        if stage < 3:
            return after | (
                as_row(sheet, stage + 1, box, progress) if size >= least[stage] else set()
            )
        after |= as_piece(sheet, box, progress)
        for one, other in halves(sheet, box, 1) if job.fourth_cut else ():
            first = as_piece(sheet, one, progress)
            after |= first if may_be_waste(other) else set()
            after |= as_piece(sheet, other, progress) if may_be_waste(one) else set()
            for between in first if cuts.pairs else ():
                after |= as_piece(sheet, other, between)
        return after

    @cache
    def as_row(sheet, stage, box, progress):
        """What a rectangle can yield if cuts of this stage part it."""
        after = set(as_part(sheet, stage, box, progress))
        if min(sizes(box)) > 0:
            for one, other in halves(sheet, box, (stage + 1) % 2):
                for between in as_part(sheet, stage, one, progress):
                    after |= as_row(sheet, stage, other, between)
        return after

    def cut(sheet, progress, box=usable):
        return as_row(sheet, 1, box, progress)

    def ends(sheet):
        shorter = [one for one, remnant in halves(sheet, usable, 0) if may_be_waste(remnant)]
        return [(box, box[0][1] / sides[0]) for box in (*shorter, usable)]

    return cut, ends


def nothing_cut(job):
    docks = ((),) * job.wagons.docks if job.wagons else ()
    return tuple(order.quantity for order in job.orders), docks


def least_objective(job, most_sheets=8):
    """The least F on one size of sheet, or None if no plan takes `most_sheets` or fewer."""
    cut, ends = sheet_cutter(job)
    progresses = {nothing_cut(job)}
    for sheet in range(1, most_sheets + 1):
        for box, share in ends(sheet):
            after = set().union(*(cut(sheet, progress, box) for progress in progresses))
            if any(not any(left) for left, _ in after):
                return sheet - 1 + share
        progresses |= after
    return None


def best_outcome(job):
    """The least area left uncut and then the least cost, over every order of the sheets on hand.

    Areas count each piece with its kerf. Every row of the stock needs a quantity.
    """
    cutters = []
    for row, sheet in enumerate(job.stock):
        defects = [evolve(d, of="") for d in job.defects if d.of == (sheet.name or "")]
        for first in ("across", "along") if job.cuts.first == "either" else (job.cuts.first,):
            cuts = evolve(job.cuts, first=first)
            alone = evolve(job, sheet=sheet, other_sheets=(), defects=defects, cuts=cuts)
            cutters.append((row, sheet_cutter(alone)[0]))

    @cache
    def best(progress, taken):
        left = zip(job.orders, progress[0], strict=True)
        area = sum(n * (o.length + job.kerf) * (o.width + job.kerf) for o, n in left)
        outcomes = [(area, 0)]
        for row, cut in cutters if area else ():
            if taken[row] < job.stock[row].quantity:
                more = (*taken[:row], taken[row] + 1, *taken[row + 1 :])
                for after in cut(more[row], progress) | {progress}:
                    area_left, cost = best(after, more)
                    outcomes.append((area_left, cost + job.stock[row].price))
        return min(outcomes)

    return best(nothing_cut(job), (0,) * len(job.stock))


def outcome_of(result):
    """The solver's result, in the terms of `best_outcome`."""
    job = result.job
    areas = {o.name: (o.length + job.kerf) * (o.width + job.kerf) for o in job.orders}
    return sum(areas[name] * count for name, count in result.short.items()), result.stock_cost
