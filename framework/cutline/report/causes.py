"""Why stock went to scrap: the class, rule and grade behind each empty lane and scrap cut.

An empty lane is blamed on the wanted product that came nearest to being sound there. A scrap cut is
blamed on the pieces of the next cut, as they would have lain without it. Where several limits fail
at once, they share the area equally. The verifier's own code judges each piece.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import attrs

from cutline.checks.quality import DefectIndex, broken_rules, excess_defects, rule_text
from cutline.checks.verify import with_margin
from cutline.model import UNGRADED, Configuration, Cut, Piece, Problem, Stock
from cutline.model.stock import X, far_edges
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
_Options = Sequence[Piece]
"""The pieces that one slot could yield."""


class _Layout(NamedTuple):
    """The slots of a cut: those that yield a piece, with only that option, and the others."""

    filled: list[_Options]
    empty: list[_Options]


class Loss(NamedTuple):
    """A rectangle of scrap on a stock, with the product that failed there and why.

    Attributes:
        shares: The part of the area that each cause accounts for.
    """

    x: int
    y: int
    length: int
    width: int
    product: str | None
    shares: _Shares


class ScrapCauses:
    """The scrap of a run whose adapter lists its configurations, divided by cause.

    Attributes:
        losses: By the name of a stock, its empty lanes and scrap cuts, in order.
        areas: By cause, in square cells. They add up to the run's scrap.
    """

    def __init__(self, result: Result, problems: Sequence[Problem]) -> None:
        stocks = {stock.name: stock for stock in result.stocks}
        self.losses: dict[str, list[Loss]] = {name: [] for name in stocks}
        made = Counter[str]()
        for _, period in itertools.groupby(zip(problems, result.cuts, strict=True), _identity):
            own_problems, cuts = zip(*period, strict=True)
            finder = _LossFinder(result, own_problems[0], made)
            for name, own in itertools.groupby(cuts, lambda cut: cut.stock):
                self.losses[name] += finder.losses(stocks[name], list(own))
        self.areas: dict[Cause, float] = defaultdict(float)
        rest = sum(cut.length * result.problem.width - _area(cut.pieces) for cut in result.cuts)
        for loss in itertools.chain(*self.losses.values()):
            rest -= loss.length * loss.width
            for cause, share in loss.shares.items():
                self.areas[cause] += share * loss.length * loss.width
        if rest:
            self.areas[_LAYOUT] += rest

    @classmethod
    def of(cls, result: Result) -> Self | None:
        """Return the causes, or None for a searching adapter, whose lanes only it knows."""
        problems = result.problems_by_cut()
        return None if any(each.searched for each in problems) else cls(result, problems)

    def by_area(self) -> list[tuple[Cause, float]]:
        """Return the causes by falling area, with those due to defects before the others."""
        return sorted(self.areas.items(), key=lambda entry: (not entry[0].grade, -entry[1]))

    def by_class(self) -> list[tuple[str, float]]:
        """The area that each class ruined, largest first."""
        areas: dict[str, float] = defaultdict(float)
        for cause, area in self.areas.items():
            if cause.quality:
                areas[cause.quality] += area
        return sorted(areas.items(), key=lambda entry: -entry[1])


class _LossFinder:
    """Finds the losses among the cuts of `result` that were made under `problem`.

    It keeps `made` up to date: by name, the amount of each product so far.
    """

    def __init__(self, result: Result, problem: Problem, made: Counter[str]) -> None:
        self._result = result
        self._problem = problem
        self._made = made
        self._targets = {product.name: product.target for product in result.problem.products}
        self._by_length = sorted(problem.configurations or (), key=lambda each: each.length)
        self._influence = problem.margin[0] + max(
            (c.max_length for c in self._by_length), default=0
        )
        """The greatest distance at which a defect can affect a cut."""
        self._named: dict[str, list[Configuration]] = defaultdict(list)
        for each in self._by_length:
            self._named[each.name].append(each)

    def losses(self, stock: Stock, cuts: Sequence[Cut]) -> Iterator[Loss]:
        """Yield the losses among `cuts`.

        Unscanned stock is judged as an ungraded defect, so its share is set apart afterwards.
        """
        stretches = self._result.unscanned.get(stock.name, ())
        influence = self._influence
        for loss in self._judged(stock, cuts):
            if not any(
                low < loss.x + influence and loss.x - influence < high for low, high in stretches
            ):
                yield loss
                continue
            end = loss.x + loss.length
            inside = sum(max(0, min(end, high) - max(loss.x, low)) for low, high in stretches)
            part = inside / loss.length
            shares = {
                _BESIDE_UNSCANNED if cause == _UNGRADED else cause: share * (1 - part)
                for cause, share in loss.shares.items()
            }
            shares[_UNSCANNED] = part
            yield loss._replace(shares={cause: each for cause, each in shares.items() if each})

    def _judged(self, stock: Stock, cuts: Sequence[Cut]) -> Iterator[Loss]:
        defects = DefectIndex(with_margin(self._problem, self._near(stock, cuts)))
        layouts = [self._layout(cut) for cut in cuts]
        coming = [place for place, cut in enumerate(cuts) if cut.configuration is not None][::-1]
        for place, cut in enumerate(cuts):
            if cut.configuration is not None:
                coming.pop()
                for piece in cut.pieces:
                    product = self._result.problem.products[piece.product]
                    self._made[product.name] += product.amount(piece.length)
                for slot in layouts[place].empty:
                    piece, shares = self._nearest(slot, cut.x, defects)
                    name = self._problem.products[piece.product].name
                    yield Loss(cut.x + piece.x, piece.y, piece.length, piece.width, name, shares)
                continue
            follows_piece = place > 0 and cuts[place - 1].configuration is not None
            if self._is_trim(stock, cut, follows_piece=follows_piece):
                yield Loss(cut.x, 0, cut.length, self._problem.width, None, {_TRIM: 1.0})
            else:
                next_slots = layouts[coming[-1]].filled if coming else []
                verdict = self._scrap_cut(stock, cut, next_slots, defects)
                yield Loss(cut.x, 0, cut.length, self._problem.width, *verdict)

    def _near(self, stock: Stock, cuts: Sequence[Cut]) -> Stock:
        """`stock` without the defects that lie too far from `cuts` to bear on them."""
        influence = self._influence
        is_near = far_edges(stock.defects) > cuts[0].x - influence
        is_near &= stock.defects[:, X] < cuts[-1].x + cuts[-1].length + influence
        return Stock(stock.name, stock.length, stock.defects[is_near])

    def _layout(self, cut: Cut) -> _Layout:
        made = {_place(self._result.problem, piece, cut.x) for piece in cut.pieces}
        for each in self._named.get(cut.configuration or "", ()):
            growth = cut.length - each.length
            layout = _Layout([], [])
            if growth and not each.length < cut.length <= each.max_length:
                continue
            if cut.settings and dict(cut.settings) != dict(each.settings):
                continue
            for slot in filter(None, each.slots):
                grown = [attrs.evolve(p, length=p.length + growth) if growth else p for p in slot]
                if chosen := [piece for piece in grown if _place(self._problem, piece) in made]:
                    layout.filled.append(chosen)
                else:
                    layout.empty.append(grown)
            if len(layout.filled) >= len(made):
                return layout
        return _Layout([], [])

    def _is_trim(self, stock: Stock, cut: Cut, *, follows_piece: bool) -> bool:
        rules = self._problem.rules
        if cut.x + cut.length <= rules.trim or cut.x >= stock.length - rules.trim:
            return True
        return follows_piece and cut.length <= rules.kerf

    def _scrap_cut(
        self, stock: Stock, cut: Cut, next_slots: Sequence[_Options], defects: DefectIndex
    ) -> tuple[str | None, _Shares]:
        """Return the product that failed at the start of `cut`, and why.

        `next_slots` are the filled slots of the next cut that yields pieces.
        """
        if not next_slots:
            length, next_slots = self._shortest_wanted()
            if cut.x + length > stock.length - self._problem.rules.trim:
                return None, {_OFFCUT: 1.0}
        verdicts = [self._nearest(slot, cut.x, defects) for slot in next_slots]
        failed = [(piece, shares) for piece, shares in verdicts if next(iter(shares)).grade]
        if not failed:
            return None, {_PASSED_OVER if next_slots else _UNWANTED: 1.0}
        products = dict.fromkeys(self._problem.products[piece.product].name for piece, _ in failed)
        return " and ".join(products), _mean([shares for _, shares in failed])

    def _shortest_wanted(self) -> tuple[int, list[_Options]]:
        """The length and the slots of the shortest configuration that is wanted."""
        if any(map(self._is_wanted, range(len(self._problem.products)))):
            for each in self._by_length:
                slots = (s for s in each.slots if any(self._is_wanted(p.product) for p in s))
                if wanted := list[_Options](slots):
                    return each.length, wanted
        return 0, []

    def _is_wanted(self, index: int) -> bool:
        product = self._problem.products[index]
        target = self._targets[product.name]
        return product.active and (target is None or self._made[product.name] < target)

    def _nearest(self, slot: _Options, start: int, defects: DefectIndex) -> tuple[Piece, _Shares]:
        """Return the wanted piece of `slot` that fails the fewest limits, and the causes."""
        wanted = [piece for piece in slot if self._is_wanted(piece.product)]
        if not wanted:
            return slot[0], {_UNWANTED: 1.0}
        verdicts = [(piece, self._failures(piece, start + piece.x, defects)) for piece in wanted]
        # Of equals the last, since adapters list the strictest class first.
        piece, failures = min(reversed(verdicts), key=lambda verdict: len(verdict[1]))
        return piece, _mean(failures) if failures else {_PASSED_OVER: 1.0}

    def _failures(self, piece: Piece, x: int, defects: DefectIndex) -> list[_Shares]:
        """For each limit that `piece` fails at `x`, the share of each grade in that."""
        problem = self._problem
        failures = list[_Shares]()
        own = problem.products[piece.product].quality or ""
        for zone, grade, allowed in excess_defects(piece, x, defects):
            if grade == UNGRADED:
                return [{_UNGRADED: 1.0}]
            reason = f"at most {allowed} in a piece" if allowed else "none allowed"
            failures.append({Cause(reason, zone.quality or own, problem.grades[grade]): 1.0})
        for rule, blame in broken_rules(problem, piece, x, defects):
            reason = rule_text(rule, self._result.job.grid)
            quality = rule.quality or own
            shares = {problem.grades[grade]: n / blame.total() for grade, n in blame.items()}
            shares = shares or {"any": 1.0}
            failures.append({Cause(reason, quality, name): each for name, each in shares.items()})
        return failures


def _identity(entry: tuple[Problem, Cut]) -> int:
    return id(entry[0])


def _area(pieces: Sequence[Piece]) -> int:
    return sum(piece.length * piece.width for piece in pieces)


def _place(problem: Problem, piece: Piece, origin: int = 0) -> tuple[object, ...]:
    """Identify a piece by its place and its product's name. A live line's indices may change."""
    name = problem.products[piece.product].name
    return name, piece.x - origin, piece.y, piece.length, piece.width


def _mean(listed: Sequence[_Shares]) -> _Shares:
    mean: _Shares = defaultdict(float)
    for shares in listed:
        for cause, share in shares.items():
            mean[cause] += share / len(listed)
    return dict(mean)
