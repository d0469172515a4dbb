"""Why stock went to scrap: the class, rule and grade that each lost lane and scrap cut is due to.

An empty lane is put down to the wanted product that came nearest to being sound there. A scrap cut
is put down to the pieces of the next cut, as they would have lain without it. Where several limits
fail at once, they share the area equally. The verifier's own code judges each piece.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from cutline.checks.quality import DefectIndex, broken_rules, excess_defects, rule_text
from cutline.checks.verify import with_margin
from cutline.model import UNGRADED, Configuration, Cut, Piece, Slot, Stock
from cutline.model.problem import amounts_of
from cutline.runs.result import Result


class Cause(NamedTuple):
    """A rule of a class and a grade that broke it. Without a `grade` it is some other reason."""

    reason: str
    quality: str = ""
    grade: str = ""

    def __str__(self) -> str:
        if not self.grade:
            return self.reason
        return f"{self.grade}, {self.reason}" + (f" ({self.quality})" if self.quality else "")


_UNGRADED = Cause("none allowed in any piece", "", "ungraded")
_LAYOUT = Cause("No lane covers it: edge trim, or room beside the pieces")
_TRIM = Cause("End trim and kerf")
_OFFCUT = Cause("Too short for a wanted piece, at the end of the stock")
_UNSCANNED = Cause("Unscanned")
_BESIDE_UNSCANNED = Cause("Too near an unscanned stretch for a piece")
_UNWANTED = Cause("No product that fits was still wanted")
_PASSED_OVER = Cause("Sound, but left to make way for later pieces, or for want of a stacker")

_Shares = dict[Cause, float]


class Loss(NamedTuple):
    """A rectangle of scrap on a stock, with the product that failed there and why.

    Attributes:
        area: In square cells.
        shares: The part of the area that each cause accounts for.
    """

    x: int
    y: int
    length: int
    width: int
    area: int
    product: int | None
    shares: _Shares


class ScrapCauses:
    """The scrap of a run whose adapter lists its configurations, divided by cause.

    Attributes:
        losses: By the name of a stock, its empty lanes and scrap cuts, in order.
        areas: By cause, in square cells. They add up to the run's scrap.
    """

    def __init__(self, result: Result) -> None:
        self._problem = problem = result.problem
        self._grid = result.job.grid
        self._named: dict[str, list[Configuration]] = defaultdict(list)
        for each in problem.configurations or ():
            self._named[each.name].append(each)
        self._by_length = sorted(problem.configurations or (), key=lambda each: each.length)
        self._longest = max((each.length for each in self._by_length), default=0)
        self._made = Counter[int]()
        self._unscanned = result.unscanned
        by_stock: dict[str, list[Cut]] = defaultdict(list)
        for cut in result.cuts:
            by_stock[cut.stock].append(cut)
        self.losses = {s.name: list(self._losses(s, by_stock[s.name])) for s in result.stocks}
        self.areas: dict[Cause, float] = defaultdict(float)
        rest = sum(c.length * problem.width - _area(c.pieces) for c in result.cuts)
        for loss in itertools.chain(*self.losses.values()):
            rest -= loss.area
            for cause, share in loss.shares.items():
                self.areas[cause] += share * loss.area
        if rest:
            self.areas[_LAYOUT] += rest

    def by_area(self) -> list[tuple[Cause, float]]:
        """Largest first, with what classes cost before the other reasons."""
        return sorted(self.areas.items(), key=lambda entry: (not entry[0].grade, -entry[1]))

    def by_class(self) -> list[tuple[str, float]]:
        """The area that each class ruined, largest first."""
        areas: dict[str, float] = defaultdict(float)
        for cause, area in self.areas.items():
            if cause.quality:
                areas[cause.quality] += area
        return sorted(areas.items(), key=lambda entry: -entry[1])

    def _losses(self, stock: Stock, cuts: Sequence[Cut]) -> Iterator[Loss]:
        """Unscanned stock is judged as an ungraded defect, so it is told apart afterwards."""
        stretches = self._unscanned.get(stock.name, ())
        reach = self._longest + self._problem.margin[0] if stretches else 0
        for loss in self._judged(stock, cuts):
            if not any(low < loss.x + reach and loss.x - reach < high for low, high in stretches):
                yield loss
                continue
            end = loss.x + loss.length
            part = sum(max(0, min(end, high) - max(loss.x, low)) for low, high in stretches)
            part /= loss.length
            shares = {
                _BESIDE_UNSCANNED if cause == _UNGRADED else cause: share * (1 - part)
                for cause, share in loss.shares.items()
            }
            shares[_UNSCANNED] = part
            yield loss._replace(shares={cause: each for cause, each in shares.items() if each})

    def _judged(self, stock: Stock, cuts: Sequence[Cut]) -> Iterator[Loss]:
        defects = DefectIndex(with_margin(self._problem, stock))
        layouts = [self._slots(cut) for cut in cuts]
        coming = [place for place, cut in enumerate(cuts) if cut.configuration is not None][::-1]
        for place, (cut, slots) in enumerate(zip(cuts, layouts, strict=True)):
            if cut.configuration is not None:
                coming.pop()
                self._made.update(amounts_of(self._problem.products, cut.pieces))
                yield from self._empty_lanes(cut, slots, defects)
                continue
            follows_piece = place > 0 and cuts[place - 1].configuration is not None
            if self._is_trim(stock, cut, follows_piece=follows_piece):
                product, shares = None, {_TRIM: 1.0}
            else:
                rivals = _made_slots(cuts[coming[-1]], layouts[coming[-1]]) if coming else []
                product, shares = self._scrap_cut(stock, cut, rivals, defects)
            width = self._problem.width
            yield Loss(cut.x, 0, cut.length, width, cut.length * width, product, shares)

    def _slots(self, cut: Cut) -> list[Slot]:
        """Those of the cut's configuration, grown to its length. None for one that is not known."""
        for each in self._named.get(cut.configuration or "", ()):
            if not each.length <= cut.length <= each.max_length:
                continue
            slots = [slot for slot in each.slots if slot]
            if growth := cut.length - each.length:
                slots = [tuple(attrs.evolve(p, length=p.length + growth) for p in s) for s in slots]
            places = {_place(option) for slot in slots for option in slot}
            same_settings = not cut.settings or cut.settings == each.settings
            if same_settings and all(_place(piece, cut.x) in places for piece in cut.pieces):
                return slots
        return []

    def _is_trim(self, stock: Stock, cut: Cut, *, follows_piece: bool) -> bool:
        rules = self._problem.rules
        if cut.x + cut.length <= rules.trim or cut.x >= stock.length - rules.trim:
            return True
        return follows_piece and cut.length <= rules.kerf

    def _empty_lanes(self, cut: Cut, slots: Sequence[Slot], defects: DefectIndex) -> Iterator[Loss]:
        made = {_place(piece, cut.x) for piece in cut.pieces}
        for slot in slots:
            if made.isdisjoint(map(_place, slot)):
                piece, shares = self._nearest(slot, cut.x, defects)
                area = piece.length * piece.width
                yield Loss(
                    cut.x + piece.x, piece.y, piece.length, piece.width, area, piece.product, shares
                )

    def _scrap_cut(
        self, stock: Stock, cut: Cut, rivals: Sequence[Slot], defects: DefectIndex
    ) -> tuple[int | None, _Shares]:
        """The product that failed at the start of `cut`, and why."""
        if not rivals:
            room = stock.length - self._problem.rules.trim - cut.x
            length, rivals = self._shortest_wanted()
            if length > room:
                return None, {_OFFCUT: 1.0}
        verdicts = [self._nearest(slot, cut.x, defects) for slot in rivals]
        failed = [(piece, shares) for piece, shares in verdicts if next(iter(shares)).grade]
        if not failed:
            return None, {_PASSED_OVER if rivals else _UNWANTED: 1.0}
        return failed[0][0].product, _mean([shares for _, shares in failed])

    def _shortest_wanted(self) -> tuple[int, list[Slot]]:
        """The length and the slots of the shortest configuration that is wanted."""
        if any(map(self._is_wanted, range(len(self._problem.products)))):
            for each in self._by_length:
                if slots := [s for s in each.slots if any(self._is_wanted(p.product) for p in s)]:
                    return each.length, slots
        return 0, []

    def _is_wanted(self, index: int) -> bool:
        product = self._problem.products[index]
        return product.active and (product.target is None or self._made[index] < product.target)

    def _nearest(self, slot: Slot, start: int, defects: DefectIndex) -> tuple[Piece, _Shares]:
        """Of the wanted pieces of `slot`, the one that fails the fewest limits, and those."""
        wanted = [piece for piece in slot if self._is_wanted(piece.product)]
        if not wanted:
            return slot[0], {_UNWANTED: 1.0}
        verdicts = [(piece, self._failures(piece, start + piece.x, defects)) for piece in wanted]
        # Of equals the last, since adapters list the strictest class first.
        piece, failures = min(reversed(verdicts), key=lambda verdict: len(verdict[1]))
        return piece, _mean(failures) if failures else {_PASSED_OVER: 1.0}

    def _failures(self, piece: Piece, x: int, defects: DefectIndex) -> list[_Shares]:
        """For each limit that `piece` fails at `x`, the share of each grade in that."""
        problem, failures = self._problem, list[_Shares]()
        own = problem.products[piece.product].quality or ""
        for zone, grade, allowed in excess_defects(piece, x, defects):
            if grade == UNGRADED:
                return [{_UNGRADED: 1.0}]
            reason = f"at most {allowed} in a piece" if allowed else "none allowed"
            failures.append({Cause(reason, zone.quality or own, problem.grades[grade]): 1.0})
        for rule, blame in broken_rules(problem, piece, x, defects):
            reason, quality = rule_text(rule, self._grid), rule.quality or own
            shares = {problem.grades[grade]: n / blame.total() for grade, n in blame.items()}
            shares = shares or {"any": 1.0}
            failures.append({Cause(reason, quality, name): each for name, each in shares.items()})
        return failures


def _area(pieces: Sequence[Piece]) -> int:
    return sum(piece.length * piece.width for piece in pieces)


def _place(piece: Piece, origin: int = 0) -> tuple[int, ...]:
    return piece.product, piece.x - origin, piece.y, piece.length, piece.width


def _made_slots(cut: Cut, slots: Sequence[Slot]) -> list[Slot]:
    """For each piece of `cut`, the option that it was made from, as a slot of its own."""
    made = {_place(piece, cut.x) for piece in cut.pieces}
    return [own for slot in slots if (own := tuple(p for p in slot if _place(p) in made))]


def _mean(listed: Sequence[_Shares]) -> _Shares:
    mean: _Shares = defaultdict(float)
    for shares in listed:
        for cause, share in shares.items():
            mean[cause] += share / len(listed)
    return dict(mean)
