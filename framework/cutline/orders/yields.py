"""What a sample yields at given prices: the columns of the linear programme.

The recursion cuts the sample with hindsight and without limits on quantities. Continuous stock is
cut on a coarse grid, which is much quicker and misses only the tightest fits.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cutline.engine.arrays import ORIGIN
from cutline.engine.catalogue import Catalogue, Lists, Menu, Spans
from cutline.engine.filling import fill
from cutline.engine.ranges import Reaches, Tiers, price_tiers
from cutline.engine.recursion import CUT, FAMILY, START, solve, trace
from cutline.engine.scene import Scene
from cutline.engine.scoring import EMPTY, Gains, family_gains, score
from cutline.jit import inner, kernel
from cutline.model import Floats, Ints, Problem
from cutline.orders.knives import within_cuts
from cutline.orders.sample import Sample

_STEPS_PER_PIECE = 40
"""The coarse grid has at least this many steps along the shortest configuration."""


class Yields(ABC):
    """The share of a stock's area that becomes each product, in the best plan at some prices.

    Attributes:
        weights: The share of the sample that each of its blocks is.
        block_length: The mean length of a block, in cells.
        seen: The length of real stock that the sample rests on, in cells.
    """

    weights: Floats
    block_length: float
    seen: int

    def __init__(self, products: int) -> None:
        self._products = products
        self._alone: dict[int, Floats] = {}

    @abstractmethod
    def by_block(self, prices: Floats) -> Floats:
        """For each row of `prices` and each block, the share that becomes each product."""

    def flawless(self) -> "Yields":
        """The yields of such stock without its defects, as far as they can be known."""
        return self

    def overall(self, prices: Floats) -> Floats:
        """For each row of `prices`, the share of the whole sample that becomes each product."""
        return np.asarray(self.weights @ self.by_block(prices))

    def alone_by_block(self, products: Ints) -> Floats:
        """For each of `products` and each block, its share if the line made nothing else."""
        if new := [product for product in products.tolist() if product not in self._alone]:
            prices = np.zeros((len(new), self._products))
            prices[np.arange(len(new)), new] = 1.0
            self._alone.update(zip(new, self.by_block(prices).sum(axis=2), strict=True))
        rows = [self._alone[product] for product in products.tolist()]
        return np.reshape(rows, (len(products), len(self.weights)))

    def alone(self, products: Ints) -> Floats:
        """By product, its share of the whole sample if it ran alone; 0 outside `products`."""
        shares = np.zeros(self._products)
        shares[products] = self.alone_by_block(products) @ self.weights
        return shares


class SampledYields(Yields):
    """The yields of a sample, for an adapter that lists its configurations.

    Args:
        problem: The job's problem.
        catalogue: Its configurations.
        sample: The stock to cut.
        coarse: Whether to cut on the coarse grid.
    """

    def __init__(
        self, problem: Problem, catalogue: Catalogue, sample: Sample, *, coarse: bool
    ) -> None:
        super().__init__(len(problem.products))
        self.weights = sample.lengths / sample.lengths.sum()
        self.block_length = float(sample.lengths.mean())
        self.seen = sample.seen
        self._fits = score(catalogue, sample.defects)
        self._areas = np.array([product.area for product in problem.products], dtype=float)
        self._block_areas = sample.lengths[:, np.newaxis] * float(problem.width)
        self._problem = problem
        self._sample = sample
        self._grid = _grid(problem, catalogue, sample.ends, coarse)

    def by_block(self, prices: Floats) -> Floats:
        fits = self._fits
        catalogue = self._fits.catalogue
        counts = _best_counts(
            catalogue.menu,
            fits.edges,
            catalogue.spans,
            fits.reaches,
            self._grid,
            prices * self._areas,
        )
        shares: Floats = counts * self._areas / self._block_areas
        return shares

    def flawless(self) -> Yields:
        sample = self._sample.flawless()
        return SampledYields(self._problem, self._fits.catalogue, sample, coarse=True)


class EstimatedYields(Yields):
    """A stand-in for an adapter that searches each window, and so cannot cut a sample.

    It assumes that the share of scrap stays as it lately was, and that the product with the highest
    price gets all the rest.
    """

    def __init__(self, scene: Scene, window: int) -> None:
        super().__init__(len(scene.problem.products))
        self._scene = scene
        self.weights = np.ones(1)
        self.block_length = window
        self.seen = sum(stock.length for stock in scene.history)

    @cached_property
    def _share(self) -> float:
        problem = self._scene.problem
        return float(self._scene.pace @ [each.area for each in problem.products]) / problem.width

    def by_block(self, prices: Floats) -> Floats:
        shares = np.zeros((len(prices), 1, self._products))
        shares[np.arange(len(prices)), 0, prices.argmax(axis=1)] = self._share * prices.any(axis=1)
        return shares


class _Grid(NamedTuple):
    """The grid on which a sample is cut. `step`, `kerf` and the arrays by block are in cells."""

    step: int
    kerf: int
    block_ends: Ints
    longest: Ints
    """By family, in cells: the length to which one of its configurations can grow."""
    strides: Ints
    """By family, in steps."""
    min_cut: int
    """In steps."""
    max_cuts: int
    """For each block, or 0 if there is no limit."""


def _grid(problem: Problem, catalogue: Catalogue, block_ends: Ints, coarse: bool) -> _Grid:
    menu = catalogue.menu
    rules = problem.rules
    strides = menu.family_length + rules.kerf
    widest = max(1, int(strides.min()) // _STEPS_PER_PIECE) if coarse else 1
    # Of the steps near the widest, take the one that the strides are nearest to multiples of.
    steps = np.arange(widest, max(widest // 2, widest - 1_000), -1)[:, np.newaxis]
    errors = np.abs(strides - np.round(strides / steps) * steps).sum(axis=1)
    step = int(steps[errors.argmin(), 0])
    members = menu.family_configurations
    longest = np.maximum.reduceat(menu.configuration_longest[members.items], members.starts[:-1])
    in_steps = (strides + step // 2) // step
    min_cut = -(-rules.min_cut // step)
    max_cuts = 0 if rules.continuous else rules.max_cuts or 0
    return _Grid(step, rules.kerf, block_ends, longest, in_steps, min_cut, max_cuts)


@kernel
def _best_counts(
    menu: Menu,
    edges: Lists,
    spans: Spans | None,
    reaches: Reaches | None,
    grid: _Grid,
    prices: Floats,
) -> Floats:
    """For each row of `prices` and each block, the amount of each product in the best plan."""
    step = grid.step
    strides = grid.strides
    length = grid.block_ends[-1]
    kerf = grid.kerf // step
    size = length // step + 1
    counts = np.zeros((len(prices), len(grid.block_ends), prices.shape[1]))
    stop = np.zeros(size + strides[-1] + 2 * grid.min_cut + 2)
    for row in range(len(prices)):
        gains = family_gains(menu, edges, prices[row], length)
        value = np.zeros(len(stop))
        _coarsen_gains(gains, menu.family_length, grid)
        if spans is None or reaches is None:
            solve(gains, None, strides, grid.min_cut, ORIGIN, size, value)
            placed = trace(
                gains, None, strides, kerf, grid.min_cut, ORIGIN, ORIGIN, size, value, stop
            )[0]
            if grid.max_cuts:
                ends = -(-grid.block_ends // step)
                placed = within_cuts(gains, strides, ends, grid.max_cuts, placed)
        else:
            fine = price_tiers(menu, spans, reaches, prices[row], length, grid.kerf)
            tiers = _coarse_tiers(fine, step)
            solve(gains, tiers, strides, grid.min_cut, ORIGIN, size, value)
            placed = trace(
                gains, tiers, strides, kerf, grid.min_cut, ORIGIN, ORIGIN, size, value, stop
            )[0]
        for index in range(len(placed)):
            family = placed[index, FAMILY]
            grown = placed[index, CUT] > strides[family] - kerf
            cut = min(placed[index, CUT] * step * grown, grid.longest[family])
            placed[index, START] *= step
            placed[index, CUT] = max(cut, menu.family_length[family])
        _count(menu, placed, fill(menu, edges, reaches, prices[row], placed)[1], grid, counts[row])
    return counts


@inner
def _coarsen_gains(gains: Gains, lengths: Ints, grid: _Grid) -> None:
    """Move `gains` to the coarse grid, in place.

    Each gain is scaled with its rounded stride, so that the worth per length stays the same.
    """
    for family in range(len(lengths)):
        scale = grid.strides[family] * grid.step / (lengths[family] + grid.kerf)
        for index in range(gains.starts[family], gains.starts[family + 1]):
            gains.ends[index] = -(-gains.ends[index] // grid.step)
            gains.values[index] *= scale


@inner
def _coarse_tiers(tiers: Tiers, step: int) -> Tiers:
    shortest = -(-tiers.shortest // step)
    return Tiers(
        tiers.family,
        shortest,
        np.maximum(shortest, tiers.longest // step),
        tiers.starts,
        -(-tiers.ends // step),
        tiers.reaches // step,
        tiers.prices * step,
        tiers.end // step,
        tiers.kerf // step,
    )


@inner
def _count(menu: Menu, placed: Ints, slots: Lists, grid: _Grid, counts: Floats) -> None:
    """Add each piece to the block in which its cut starts."""
    block = 0
    for index in range(len(placed)):
        while block < len(counts) - 1 and placed[index, START] >= grid.block_ends[block]:
            block += 1
        growth = placed[index, CUT] - menu.family_length[placed[index, FAMILY]]
        for slot in range(slots.starts[index], slots.starts[index + 1]):
            piece = slots.items[slot]
            if piece != EMPTY:
                counts[block, menu.product[piece]] += menu.amount[piece] + growth
