"""The float glass adapter."""

from collections.abc import Iterable, Mapping, Sequence
from importlib import resources
from typing import Any

import numpy as np
from attrs import evolve

from cutline import Cut, InputError, PlainAdapter, Problem, Product, Rules, Stock
from cutline.errors import show
from cutline_adapters.float_glass.bridges import OrientedProduct, configurations
from cutline_adapters.float_glass.schema import GlassJob, GlassProduct
from cutline_adapters.float_glass.verification import wheel_faults

_MAX_WHEELS = 40
"""The most wheels on one bridge."""
_MAX_BRIDGES = 20
"""The most bridges on a line."""
_MAX_PRODUCTS = 500
"""The most products in a job."""
_STARTER_LENGTH = 300_000
"""The default length of a starter job's ribbon, in millimetres."""


class FloatGlass(PlainAdapter[GlassJob]):
    """A float glass ribbon, scored across by y-bridges with liftable wheels."""

    schema = GlassJob
    stock_word = "ribbon"

    def problem(self) -> Problem:
        spec = self.spec
        grid = self.grid
        if len(spec.products) > _MAX_PRODUCTS:
            raise InputError(f"products: more than the limit of {_MAX_PRODUCTS}; split the job")
        line = spec.line
        max_cut = None if line.max_cut is None else grid.down(line.max_cut)
        rules = Rules(grid.down(line.look_ahead), max(1, grid.up(line.min_cut)), max_cut=max_cut)
        products = [self._product(entry, rules) for entry in spec.products]
        bridges = self._bridges()
        spans = sorted({b - a for wheels in bridges for a in wheels for b in wheels if b > a})
        sizes = [
            size
            for index, entry in enumerate(spec.products)
            for size in self._sizes(index, entry, products[index], rules, spans)
        ]
        return Problem(
            width=grid.down(spec.stock.width),
            products=tuple(products),
            rules=rules,
            configurations=configurations(
                bridges, sizes, rules.min_cut, spec.line.trim_off_line, grid
            ),
            grades=spec.grades,
        )

    def _product(self, entry: GlassProduct, rules: Rules) -> Product:
        grid = self.grid
        product = entry.product(grid.up(entry.length) * grid.up(entry.width))
        product = entry.of_any_length(product, grid, rules)
        if (product.min_length or 0) < rules.min_cut <= (product.max_length or 0):
            return evolve(product, min_length=rules.min_cut)
        return product

    def _bridges(self) -> list[list[int]]:
        """Check the bridges, and return the sorted positions of each one's wheels, in cells."""
        grid = self.grid
        bridges = self.spec.line.bridges
        if len(bridges) > _MAX_BRIDGES:
            raise InputError(f"line.bridges: more than the limit of {_MAX_BRIDGES} bridges")
        for number, wheels in enumerate(bridges, start=1):
            where = f"line.bridges[{number}]"
            if not 2 <= len(set(wheels)) == len(wheels) <= _MAX_WHEELS:
                raise InputError(f"{where}: give 2 to {_MAX_WHEELS} wheels, each at its own place")
            for wheel in wheels:
                place = f"{where}: the wheel at {float(wheel):g} {grid.unit}"
                if wheel > self.spec.stock.width:
                    raise InputError(f"{place} is off the ribbon")
                if grid.up(wheel) != grid.down(wheel):
                    raise InputError(
                        f"{place} is off the grid of {grid.text(1)}, and a wheel cannot be moved "
                        "by rounding; set a `resolution` that divides every wheel's position"
                    )
        return [sorted(grid.down(wheel) for wheel in wheels) for wheels in bridges]

    def _sizes(
        self, index: int, entry: GlassProduct, product: Product, rules: Rules, spans: Sequence[int]
    ) -> list[OrientedProduct]:
        """Return the orientations in which the line can cut a product. Raise if there is none."""
        length = self.grid.up(entry.length)
        width = self.grid.up(entry.width)
        rotate = self.spec.line.rotate if entry.rotate is None else entry.rotate
        if product.min_length is not None:
            if entry.rotate:
                raise entry.error(f"product {show(entry.name)} has any length, so it cannot rotate")
            length = product.min_length
            rotate = False
        turns = dict.fromkeys([(length, width), (width, length)][: 1 + rotate])
        obstacles = {turn: self._obstacle(*turn, rules, spans) for turn in turns}
        if all(obstacles.values()):
            causes = "; rotated, ".join(map(str, obstacles.values()))
            raise entry.error(f"product {show(entry.name)} cannot be cut: {causes}")
        limits = self.limits(entry)
        return [
            OrientedProduct(index, entry.name, *turn, limits, product.max_length)
            for turn in turns
            if not obstacles[turn]
        ]

    def _obstacle(self, length: int, width: int, rules: Rules, spans: Sequence[int]) -> str | None:
        """Say why the line cannot cut this size, or return None. `spans` are the lanes' widths."""
        text = self.grid.text
        trim = self.spec.line.trim_off_line
        if length < rules.min_cut and not trim:
            return f"its length of {text(length)} is shorter than min_cut, {text(rules.min_cut)}"
        if rules.look_ahead is not None and length > rules.look_ahead:
            ahead = text(rules.look_ahead)
            return f"its length of {text(length)} is longer than the look-ahead, {ahead}"
        if rules.max_cut is not None and length > rules.max_cut:
            return f"its length of {text(length)} is longer than max_cut, {text(rules.max_cut)}"
        if width in spans or (trim and width < spans[-1]):
            return None
        nearest = min(spans, key=lambda span: abs(span - width))
        return (
            f"no bridge has two wheels {text(width)} apart to score its width "
            f"(the nearest lane is {text(nearest)})"
        )

    def verify(
        self, stocks: Sequence[Stock], cuts: Sequence[Cut], summary: Mapping[str, Any]
    ) -> Iterable[str]:
        return wheel_faults(self.spec.line, self.grid, cuts)

    @classmethod
    def starter(cls, amount: float | None, random: np.random.Generator) -> Mapping[str, str]:
        template = resources.files(__package__).joinpath("starter.toml").read_text("utf-8")
        length = f"length = {amount or _STARTER_LENGTH:.15g}"
        return {"job.toml": template.replace(f"length = {_STARTER_LENGTH}", length)}
