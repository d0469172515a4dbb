"""Presents part of a live run as a run of its own, so that the usual verifier and bound apply."""

import bisect
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs
import numpy as np
from attrs import frozen

from cutline.errors import show
from cutline.jobs import limits
from cutline.jobs.job import Job
from cutline.jobs.stocks import on_grid
from cutline.live.exporting.history import Period
from cutline.live.journal.records import StockProgress
from cutline.live.journal.store import Journal
from cutline.loop.decision import Decision
from cutline.loop.unscanned import Stretch, as_defects, merged, within
from cutline.model import UNLIMITED, Cut, Defect, Ints, Stock, defect_array
from cutline.model.stock import LENGTH, X, far_edges
from cutline.runs.result import Result


@frozen(eq=False)
class StoredStock:
    """A stock as the journal holds it.

    Attributes:
        defects: Its defects in order of x. Each unscanned stretch is among them, as the line saw
            it.
        farthest_edges: For each defect, the greatest x at which it or an earlier one ends.
        length: Its length, or None while that is unknown.
        unscanned: Its unscanned stretches in order of x.
    """

    defects: Ints
    farthest_edges: Ints
    length: int | None
    unscanned: list[Stretch]

    def near(self, start: int, end: int) -> Ints:
        """The defects that touch [start, end)."""
        first = bisect.bisect(self.farthest_edges, start)
        last = bisect.bisect_left(self.defects[:, X], end)
        defects = self.defects[first:last]
        return defects[far_edges(defects) > start]


def scanned_stocks(journal: Journal, names: Iterable[str], job: Job) -> dict[str, StoredStock]:
    found = {}
    grid = job.grid
    for name in names:
        progress = StockProgress.restore(journal.stock(name))
        rows = (Defect(*defect) for defect in journal.defects(progress.number))
        length = grid.down(progress.scanned) if progress.closed else progress.cells(grid)
        defects = on_grid(rows, length, limits.STOCK_CELLS)
        unscanned = within(merged(journal.unscanned(progress.number)), 0, length or UNLIMITED)
        defects = defect_array(np.concatenate((defects, as_defects(unscanned, job.problem.width))))
        found[name] = StoredStock(
            defects, np.maximum.accumulate(far_edges(defects)), length, unscanned
        )
    return found


def spans(cuts: Iterable[Cut]) -> dict[str, tuple[int, int]]:
    """Return, by stock, the x at which its first cut starts and its last cut ends."""
    found: dict[str, tuple[int, int]] = {}
    for cut in cuts:
        found[cut.stock] = found.get(cut.stock, (cut.x,))[0], cut.x + cut.length
    return found


def from_zero(
    decisions: Sequence[Decision], scanned: Mapping[str, StoredStock]
) -> tuple[tuple[Stock, ...], tuple[Decision, ...]]:
    """The stock that `decisions` cut and those decisions, with x counted from their first cut."""
    covered = spans(cut for each in decisions for cut in each.cuts)
    stocks = []
    for name, (start, end) in covered.items():
        defects = scanned[name].near(start, end)
        near = defects[:, X].clip(start)
        far = far_edges(defects).clip(max=end)
        defects[:, X] = near - start
        defects[:, LENGTH] = far - near
        stocks.append(Stock(name, end - start, defects))
    moved = (shifted(each, -covered[each.cuts[0].stock][0]) for each in decisions)
    return tuple(stocks), tuple(moved)


def shifted(decision: Decision, by: int) -> Decision:
    def move(cut: Cut) -> Cut:
        pieces = tuple(attrs.evolve(piece, x=piece.x + by) for piece in cut.pieces)
        return attrs.evolve(cut, x=cut.x + by, pieces=pieces)

    return attrs.evolve(decision, cuts=tuple(map(move, decision.cuts))) if by else decision


def is_whole(period: Period, scanned: Mapping[str, StoredStock]) -> bool:
    """Whether the period cuts each of its stocks from end to end."""
    return all(span == (0, scanned[name].length) for name, span in spans(period.cuts).items())


def without_horizon(job: Job) -> Job:
    """Drop `run.horizon`.

    A result would count it from its own start, which is wrong for a stretch.
    """
    return attrs.evolve(job, settings=attrs.evolve(job.settings, horizon=None))


def relaxed_run(period: Period, scanned: Mapping[str, StoredStock]) -> Result:
    """Return the period as a run of one relaxed job that allows all of its cuts.

    The bounds of that job are valid for the period.
    """
    problem = period.job.problem
    products = (period.widest[index] for index in range(len(problem.products)))
    problem = attrs.evolve(problem, products=tuple(attrs.evolve(p, due=None) for p in products))
    if problem.rules.trim and not is_whole(period, scanned):
        # Its first or last cut is not at the stock's end, so no trim is due there.
        problem = attrs.evolve(problem, rules=attrs.evolve(problem.rules, trim=0, min_cut=1))
    return Result(without_horizon(period.job), *from_zero(period.decisions, scanned), problem)


def period_faults(period: Period, scanned: Mapping[str, StoredStock]) -> list[str]:
    """List the rules of its job that the period's cuts break, apart from targets and stackers.

    The stock before and after the cuts is treated as scrap, so that each cut keeps its place.
    """
    problem = period.job.problem
    stocks = []
    cuts = list[Cut]()
    rules = problem.rules
    margin = problem.margin[0]
    for name, own in itertools.groupby(period.cuts, lambda cut: cut.stock):
        inner = list(own)
        start = inner[0].x
        end = inner[-1].x + inner[-1].length
        length = max(end, scanned[name].length or end + rules.trim + rules.min_cut)
        stocks.append(Stock(name, length, scanned[name].near(start - margin, end + margin)))
        around = Cut(name, 0, start), *inner, Cut(name, end, length - end)
        cuts += (cut for cut in around if cut.length > 0)
        if 0 < start < rules.min_cut:
            rules = attrs.evolve(rules, min_cut=start)
    most = rules.max_cut or UNLIMITED
    grid = period.job.grid
    long = (cut.x for cut in period.cuts if cut.length > most)
    faults = [f"the cut at {grid.text(x)} is longer than {grid.text(most)}" for x in long]
    faults += _pieces_on_unscanned(period, scanned)
    rules = attrs.evolve(rules, max_cut=None)
    products = tuple(attrs.evolve(p, target=None, active=True) for p in problem.products)
    problem = attrs.evolve(problem, products=products, rules=rules, stackers=None)
    return faults + Result(period.job, tuple(stocks), (Decision(tuple(cuts)),), problem).verify()


def _pieces_on_unscanned(period: Period, scanned: Mapping[str, StoredStock]) -> Iterator[str]:
    """Yield a fault for each piece of unscanned stock.

    The usual verifier could miss one, because a searching adapter judges defects itself.
    """
    for cut in period.cuts:
        stretches = scanned[cut.stock].unscanned
        for piece in cut.pieces:
            place = bisect.bisect(stretches, piece.x, key=lambda stretch: stretch[1])
            if place < len(stretches) and stretches[place][0] < piece.x + piece.length:
                name = show(period.job.problem.products[piece.product].name)
                yield f"a piece of {name} at {period.job.grid.text(piece.x)} is of unscanned stock"


def gaps(periods: Sequence[Period]) -> list[str]:
    """A sentence for each period that does not start where the last one ends."""
    faults = []
    for before, after in itertools.pairwise(periods):
        last = before.decisions[-1].cuts[-1]
        first = after.decisions[0].cuts[0]
        if first.x != (x := last.x + last.length if last.stock == first.stock else 0):
            faults.append(f"the cuts do not tile; one should start at {after.job.grid.text(x)}")
    return faults
