"""Recheck a plan against its job with plain code that shares nothing with scoring or planners."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

import attrs

from cutline.checks.quality import DefectIndex, broken_rules, excess_defects, rule_text
from cutline.checks.racks import RackReplay
from cutline.errors import show
from cutline.model import Configuration, Cut, Defect, Piece, Problem, Slot, Stock
from cutline.model.problem import MachineSettings, amounts_of

if TYPE_CHECKING:
    from cutline.files import Grid


class TradeRules(Protocol):
    """What the verifier needs of an adapter. It imports none, since adapters use the search."""

    @property
    def grid(self) -> Grid: ...

    @property
    def stock_word(self) -> str: ...

    def verify(
        self, stocks: Sequence[Stock], cuts: Sequence[Cut], summary: Mapping[str, Any]
    ) -> Iterable[str]: ...


def plan_faults(
    adapter: TradeRules,
    problem: Problem,
    stocks: Sequence[Stock],
    cuts: Sequence[Cut],
    summary: Mapping[str, Any],
) -> list[str]:
    """Every rule that `cuts` break, and every total of `summary` that they do not bear out."""
    grid = adapter.grid
    faults = []
    by_stock: dict[str, list[Cut]] = defaultdict(list)
    for cut in cuts:
        by_stock[cut.stock].append(cut)
    by_name: dict[str, list[Configuration]] = defaultdict(list)
    for configuration in problem.configurations or ():
        by_name[configuration.name.strip()].append(configuration)
    stocks = [with_margin(problem, stock) for stock in stocks]
    for stock in stocks:
        own = by_stock.pop(stock.name, [])
        defects = DefectIndex(stock)
        found = list(_sequence_faults(problem, grid, stock, own))
        for cut in own:
            found += ((cut.x, fault) for fault in _geometry_faults(problem, cut))
            if not problem.searched and cut.configuration is not None:
                named = by_name.get(cut.configuration.strip(), [])
                if fault := _configuration_fault(problem, grid, cut, named, defects):
                    found.append((cut.x, fault))
            elif problem.quality_rules:
                for piece in cut.pieces:
                    if cause := _unsoundness(problem, grid, piece, piece.x, defects):
                        name = show(problem.products[piece.product].name)
                        found.append((cut.x, f"a piece of {name} {cause}"))
        where = f"{adapter.stock_word} {show(stock.name)}"
        faults += [f"{where} at {grid.text(x)}: {fault}" for x, fault in found]
    faults += [f"the job has no {adapter.stock_word} {show(name)}" for name in by_stock]
    if problem.stackers is not None:
        replay = RackReplay(problem.stackers)
        made = Counter[int]()
        for cut in cuts:
            where = f"{adapter.stock_word} {show(cut.stock)} at {grid.text(cut.x)}"
            faults += [f"{where}: {fault}" for fault in replay.faults(cut, problem.products, made)]
            made.update(amounts_of(problem.products, cut.pieces))
    faults += _total_faults(problem, grid, stocks, cuts, summary)
    return faults + list(adapter.verify(stocks, cuts, summary))


def with_margin(problem: Problem, stock: Stock) -> Stock:
    """`stock` with each defect grown to cover wherever it may really lie."""
    along, across = problem.margin
    defects = []
    if not along and not across:
        return stock
    for x, y, length, width, grade in stock.defects.tolist():
        near = max(0, x - along)
        far = min(stock.length, x + length + along)
        low = max(edge for edge in (0, y - across, *problem.seams) if edge <= y)
        high = min(edge for edge in (y + width + across, *problem.seams) if edge >= y + width)
        high = min(high, max(problem.width, y + width))
        defects.append(Defect(near, low, max(1, far - near), high - low, grade))
    return Stock(stock.name, stock.length, defects)


def flush_pieces(problem: Problem, stocks: Sequence[Stock], cuts: Sequence[Cut]) -> int:
    """How many pieces would fail their class if the defects beside them were one cell off.

    Where the adapter's own search knows the classes, each piece that a defect touches counts.
    """
    shaken = attrs.evolve(problem, margin=(1, 1))
    indexes = {s.name: (DefectIndex(s), DefectIndex(with_margin(shaken, s))) for s in stocks}
    options: dict[tuple[Any, ...], set[Piece]] = defaultdict(set)
    for each in problem.configurations or ():
        for p in itertools.chain(*each.slots):
            options[each.name.strip(), p.product, p.y].add(p)

    def fails(cut: Cut, piece: Piece) -> bool:
        before, after = indexes[cut.stock]
        place = (piece.x, piece.y, piece.length, piece.width)
        held = len(after.inside(*place))
        # Under a quality rule, the defects that it holds already may come too near each other.
        if held == len(before.inside(*place)) and not (held and problem.quality_rules):
            return False
        own = options[str(cut.configuration).strip(), piece.product, piece.y]
        grown = (attrs.evolve(option, length=piece.length) for option in own)
        return not any(_sound(problem, option, piece.x, after) for option in grown)

    return sum(fails(cut, piece) for cut in cuts for piece in cut.pieces)


def setting_text(setting: object) -> str:
    """A machine setting as a result table holds it."""
    return " ".join(map(str, setting)) if isinstance(setting, tuple | list) else str(setting)


def _texts(settings: MachineSettings) -> dict[str, str]:
    return {name: text for name, each in settings if (text := setting_text(each).strip())}


def _sequence_faults(
    problem: Problem, grid: Grid, stock: Stock, cuts: Sequence[Cut]
) -> Iterator[tuple[int, str]]:
    """Check the tiling, trim, kerf, lengths and number of one stock's cuts. Yields x and fault."""
    rules = problem.rules
    x = 0
    knives = 0
    usable_end = stock.length - rules.trim
    last_end = None
    for cut in cuts:
        if cut.x != x or cut.length < 1:
            yield cut.x, f"the cuts do not tile the stock; one should start at {grid.text(x)}"
        x = cut.x + cut.length
        if rules.max_cut is not None and cut.length > rules.max_cut:
            yield cut.x, f"a cut is longer than {grid.text(rules.max_cut)}"
        gap = None if last_end is None else cut.x - last_end
        if cut.configuration is None:
            is_kerf = gap == 0 and cut.length == rules.kerf
            is_trim = cut.x == 0 and cut.length == rules.trim
            if cut.length < rules.min_cut and not (is_kerf or is_trim or x >= usable_end):
                yield cut.x, f"a scrap cut is shorter than {grid.text(rules.min_cut)}"
            continue
        if cut.x < rules.trim or x > usable_end:
            yield cut.x, "a configuration reaches into the trim or past the end"
        if gap is not None and gap < rules.kerf:
            yield cut.x, "there is no room for the kerf before this configuration"
        knives += 1 if gap == rules.kerf else 2
        last_end = x
    if x != stock.length:
        yield x, f"the cuts end here, but the stock at {grid.text(stock.length)}"
    if rules.max_cuts is not None and knives > rules.max_cuts:
        yield 0, f"the plan takes {knives} cuts, and {rules.max_cuts} are allowed"


def _geometry_faults(problem: Problem, cut: Cut) -> Iterator[str]:
    """Check that the pieces of `cut` have the right size, lie within it and do not overlap."""
    if cut.configuration is None and cut.pieces:
        yield "a piece lies in a scrap cut"
    for piece in cut.pieces:
        product = problem.products[piece.product]
        name = show(product.name)
        along = cut.x <= piece.x < piece.x + piece.length <= cut.x + cut.length
        if not (along and 0 <= piece.y < piece.y + piece.width <= problem.width):
            yield f"a piece of {name} reaches out of its cut"
        in_range = (product.min_length or 1) <= piece.length <= (product.max_length or piece.length)
        if not in_range or piece.length * piece.width != product.area * product.amount(
            piece.length
        ):
            yield f"a piece of {name} has the wrong size"
    for one, other in itertools.combinations(cut.pieces, 2):
        along = one.x < other.x + other.length and other.x < one.x + one.length
        if along and one.y < other.y + other.width and other.y < one.y + one.width:
            yield "two pieces overlap"


def _configuration_fault(
    problem: Problem, grid: Grid, cut: Cut, named: Sequence[Configuration], defects: DefectIndex
) -> str | None:
    """Why none of the configurations `named` accounts for `cut`, or None if one does.

    Several configurations may share a name.
    """
    fault = f"the job has no configuration {show(cut.configuration)} of this length"
    for configuration in named:
        if (growth := cut.length - configuration.length) and not (
            0 < growth <= configuration.max_length - configuration.length
        ):
            continue
        if cut.settings is not None and _texts(cut.settings) != _texts(configuration.settings):
            unset = f"no configuration {show(cut.configuration)} has {show(_texts(cut.settings))}"
            fault = unset if fault.startswith("the job has no") else fault
            continue
        hosts = []
        for piece in cut.pieces:
            name = show(problem.products[piece.product].name)
            shaped = [_same_shape(slot, piece, cut.x, growth) for slot in configuration.slots]
            sound = [any(_sound(problem, p, piece.x, defects) for p in own) for own in shaped]
            if not any(sound):
                options = itertools.chain(*shaped)
                causes = (_unsoundness(problem, grid, p, piece.x, defects) for p in options)
                fault = f"a piece of {name} {next(causes, 'matches no slot')}"
                break
            hosts.append([slot for slot, fits in enumerate(sound) if fits])
        else:
            if any(len(set(slots)) == len(slots) for slots in itertools.product(*hosts)):
                return None
            fault = "two pieces come from one slot"
    return fault


def _same_shape(slot: Slot, piece: Piece, start: int, growth: int) -> list[Piece]:
    """The alternatives of `slot` that have the product, place and size of `piece`."""
    if growth:
        slot = tuple(attrs.evolve(p, length=p.length + growth) for p in slot)
    shape = piece.product, piece.x - start, piece.y, piece.length, piece.width
    return [p for p in slot if (p.product, p.x, p.y, p.length, p.width) == shape]


def _sound(problem: Problem, option: Piece, x: int, defects: DefectIndex) -> bool:
    if any(excess_defects(option, x, defects)):
        return False
    return not any(broken_rules(problem, option, x, defects))


def _unsoundness(
    problem: Problem, grid: Grid, option: Piece, x: int, defects: DefectIndex
) -> str | None:
    """Why `option` is not sound at `x`, as the end of a sentence. None if it is sound."""
    if any(excess_defects(option, x, defects)):
        return "holds more defects than its class allows"
    for broken in broken_rules(problem, option, x, defects):
        return f"breaks the quality rule {show(rule_text(broken.rule, grid))}"
    return None


def _total_faults(
    problem: Problem,
    grid: Grid,
    stocks: Sequence[Stock],
    cuts: Sequence[Cut],
    summary: Mapping[str, Any],
) -> Iterator[str]:
    """Check the targets, and the summary's totals and bounds, against the pieces."""
    pieces = [piece for cut in cuts for piece in cut.pieces]
    counts = Counter(piece.product for piece in pieces)
    made = {}
    value = 0.0
    amounts = amounts_of(problem.products, pieces)
    lengths = {}
    for index, product in enumerate(problem.products):
        made[product.name] = counts[index]
        count = amounts[index]
        if product.any_length:
            lengths[product.name] = grid.length(count)
        value += count * (grid.area(product.area) if product.value is None else product.value)
        if product.target is not None and count > product.target:
            much, most = map(grid.text if product.any_length else str, (count, product.target))
            yield f"{much} of {show(product.name)} are made, above its target of {most}"
    stock = problem.width * sum(stock.length for stock in stocks)
    scrap = grid.area(stock - sum(piece.length * piece.width for piece in pieces))
    if summary.get("made") != made:
        yield f"the summary gives made as {show(summary.get('made'))}, the pieces as {show(made)}"
    if (stated := summary.get("made_length", {})) != lengths:
        yield f"the summary gives made_length as {show(stated)}, the pieces as {show(lengths)}"
    for name, total in (("stock_area", grid.area(stock)), ("scrap_area", scrap), ("value", value)):
        stated = summary.get(name)
        if not isinstance(stated, int | float) or not math.isclose(stated, total, rel_tol=1e-12):
            yield f"the summary gives {name} as {show(stated)}, but the plan comes to {total}"
    scrap_bound = summary.get("scrap_bound")
    value_bound = summary.get("value_bound")
    if isinstance(scrap_bound, int | float) and scrap_bound > scrap * (1 + 1e-12):
        yield f"the plan's scrap of {scrap} is below the summary's scrap_bound of {scrap_bound}"
    if isinstance(value_bound, int | float) and value_bound < value * (1 - 1e-11):
        yield f"the plan's value of {value} is above the summary's value_bound of {value_bound}"
