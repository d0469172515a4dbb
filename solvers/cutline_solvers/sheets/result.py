"""A verified plan, its figures and its files."""

import math
from collections import Counter
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs
from attrs import field, frozen

from cutline.files import plain, write_results
from cutline.lazy import import_upward
from cutline_solvers.seam import presenter

from .model import Job
from .plan import Part, Piece, UsedSheet, Wagon
from .settings import EVOLUTIONARY
from .verifier.stock import assumed_sheets


@frozen(kw_only=True)
class Result:
    """What `solve` returns. Lengths are in the job's unit. Printing it gives a summary.

    Attributes:
        job: The job that was solved.
        pieces: The pieces that are cut, in production order.
        method: The name of the method.
        seed: The seed of every random choice.
        time_limit: The limit in seconds, if one was given.
        seconds: The time of the search.
        proven_optimal: Whether no plan on the grid, with the job's stages and direction of the
            first cut, is better.
        time_limit_hit: Whether the clock ended the search.
        interrupted: Whether Ctrl-C ended the search.
        parts: Every rectangle that the cuts make, waste included.
        used_sheets: The sheets that it takes from the stock, in production order.
    """

    job: Job = field(repr=False)
    pieces: tuple[Piece, ...] = field(repr=False)
    method: str
    seed: int
    time_limit: float | None
    seconds: float
    proven_optimal: bool
    time_limit_hit: bool
    interrupted: bool
    parts: tuple[Part, ...] = field(default=(), repr=False)
    used_sheets: tuple[UsedSheet, ...] = field(repr=False)

    @used_sheets.default
    def _first_row_in_order(self) -> tuple[UsedSheet, ...]:
        return assumed_sheets(self.job, self.pieces, self.parts)

    @property
    def sheets(self) -> int:
        """The number of sheets used."""
        return len(self.used_sheets)

    @property
    def stock_cost(self) -> float:
        """The cost of the sheets used. A sheet without a `cost` counts as its area."""
        return plain(sum(Fraction(str(self.job.stock[s.row].price)) for s in self.used_sheets))

    @cached_property
    def short(self) -> dict[str, int]:
        """The number of pieces that are not cut, for each order that the sheets do not last for."""
        missing = {order.name: order.quantity - self._made[order.name] for order in self.job.orders}
        return {name: count for name, count in missing.items() if count > 0}

    @property
    def yield_share(self) -> float:
        """The area of the pieces, as a share of the area of all sheets used."""
        return self._pieces_area / self._stock_area

    @property
    def objective(self) -> float:
        """F, the number of sheets used. Each material's last counts up to its last first cut."""
        shares = [
            self._last_cuts[sheet.number] / self._cells(sheet)[sheet.first == "along"]
            for sheet in self._last_sheets
        ]
        return self.sheets - len(shares) + sum(shares)

    @property
    def waste(self) -> float:
        """The area of the sheets used, less the pieces and the remnants."""
        remnants = sum(math.prod(self._remnant_cells(sheet)) for sheet in self._last_sheets)
        return self.job.grid.area(self._stock_area - self._pieces_area - remnants)

    @property
    def continuous_lower_bound(self) -> float:
        """The area of the pieces, in sheets of the largest size. No plan has a lower F."""
        return self._pieces_area / self._largest_area

    @property
    def remnants(self) -> dict[int, tuple[float, float]]:
        """The length and width of each material's remnant, by the number of its sheet."""
        length_of = self.job.grid.length
        sides = {sheet.number: self._remnant_cells(sheet) for sheet in self._last_sheets}
        return {n: (length_of(x), length_of(y)) for n, (x, y) in sides.items() if x and y}

    @property
    def remnant(self) -> tuple[float, float]:
        """The length and width of the last sheet beyond its last cut."""
        length, width = map(self.job.grid.length, self._remnant_cells(self.used_sheets[-1]))
        return length, width

    def size_of(self, sheet: UsedSheet) -> tuple[float, float]:
        """The length and width of one of `used_sheets`, on the grid."""
        length, width = map(self.job.grid.length, self._cells(sheet))
        return length, width

    @cached_property
    def wagons(self) -> tuple[Wagon, ...]:
        """The loading list, in order of arrival. Empty for a job without wagons."""
        loads: dict[tuple[int, int, str], list[int]] = {}
        for number, piece in enumerate(self.pieces, start=1):
            if piece.wagon is not None and piece.dock is not None:
                loads.setdefault((piece.wagon, piece.dock, piece.group), []).append(number)
        wagons = []
        for wagon, numbers in loads.items():
            sheet = self.used_sheets[self.pieces[numbers[0] - 1].sheet - 1]
            fill = len(numbers) * (self.job.stock[sheet.row].thickness or 0)
            wagons.append(Wagon(*wagon, float(fill), tuple(numbers)))
        return tuple(wagons)

    def _stock_summary(self) -> list[dict[str, Any]]:
        """What the plan takes of each row of the stock, for each material."""
        by_row: dict[tuple[str, int], list[UsedSheet]] = {}
        for sheet in self.used_sheets:
            by_row.setdefault((sheet.material, sheet.row), []).append(sheet)
        return [
            {
                "material": material,
                "name": self.job.stock[row].name,
                "length": self.size_of(sheets[0])[0],
                "width": self.size_of(sheets[0])[1],
                "sheets": len(sheets),
                "cost": plain(len(sheets) * Fraction(str(self.job.stock[row].price))),
            }
            for (material, row), sheets in by_row.items()
        ]

    def _settings(self) -> dict[str, Any]:
        job = self.job
        grid = job.grid
        length = grid.down(job.sheet.length)
        width = grid.down(job.sheet.width)
        settings: dict[str, Any] = {
            "method": self.method,
            "time_limit": self.time_limit,
            "resolution": grid.length(1),
            "sheet": {"length": grid.length(length), "width": grid.length(width)},
            "kerf": grid.length(grid.up(job.kerf)),
            "trim": grid.length(grid.up(job.trim)),
            "fourth_cut": job.fourth_cut,
            "wagons": job.wagons
            and {
                "docks": job.wagons.docks,
                "thickness": float(job.sheet.thickness or 0),
                "min_fill": float(job.wagons.min_fill),
                "max_fill": float(job.wagons.max_fill),
            },
        }
        if len(set(job.trims)) > 1 or job.trims[0] != job.trim:
            edges = zip(("left", "bottom", "right", "top"), job.trims, strict=True)
            settings |= {f"trim_{edge}": grid.length(grid.up(trim)) for edge, trim in edges}
        if job.needs_parts or job.cuts.first != "across":
            cuts = attrs.asdict(job.cuts).items()
            settings["cuts"] = {key: plain(v) if isinstance(v, Fraction) else v for key, v in cuts}
            settings |= {"sequence": job.sequence, "defects": len(job.defects)}
        if self.method in EVOLUTIONARY:
            settings["evolution"] = attrs.asdict(job.evolution)
        return settings

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        job = self.job
        grid = job.grid
        # Whatever sheets a plan takes, their area is a multiple of this.
        step = math.gcd(*self._row_areas)
        return {
            "objective": self.objective,
            "continuous_lower_bound": self.continuous_lower_bound,
            "proven_optimal": self.proven_optimal,
            "sheets": self.sheets,
            "stock_cost": self.stock_cost,
            "stock_used": self._stock_summary(),
            "yield": self.yield_share,
            "remnant": dict(zip(("length", "width"), self.remnant, strict=True)),
            "pieces": len(self.pieces),
            "wagons": len(self.wagons),
            "unit": job.unit,
            "rounded": list(job.rounding.changes),
            "value": grid.area(self._pieces_area),
            "scrap_area": grid.area(self._stock_area - self._pieces_area),
            "scrap_bound": grid.area(-self._pieces_area % step),
            "made": {order.name: self._made[order.name] for order in job.orders},
            "short": self.short,
            "seconds": round(self.seconds, 3),
            "time_limit_hit": self.time_limit_hit,
            "interrupted": self.interrupted,
            "seed": self.seed,
            "settings": self._settings(),
            "waste": self.waste,
        }

    def write(self, folder: Path | str, *, dxf: bool = False) -> Path:
        """Write the tables, the summary and the report, all or none.

        Args:
            folder: It is made if need be.
            dxf: Whether to add a DXF drawing of each sheet, which needs `cutline[dxf]`.

        Returns:
            The folder.
        """
        files = presenter(__name__).report_files(self)
        if dxf:
            files |= import_upward(f"{__package__}.report.dxf:dxf_files")(self)
        return write_results(folder, self.summary(), files)

    def __str__(self) -> str:
        return presenter(__name__).report_text(self)

    def _cells(self, sheet: UsedSheet) -> tuple[int, int]:
        stock = self.job.stock[sheet.row]
        return self.job.grid.down(stock.length), self.job.grid.down(stock.width)

    @cached_property
    def _row_areas(self) -> list[int]:
        down = self.job.grid.down
        return [down(sheet.length) * down(sheet.width) for sheet in self.job.stock]

    @property
    def _largest_area(self) -> int:
        return max(self._row_areas)

    @property
    def _stock_area(self) -> int:
        return sum(self._row_areas[sheet.row] for sheet in self.used_sheets)

    @cached_property
    def _made(self) -> Counter[str]:
        return Counter(piece.order for piece in self.pieces)

    @cached_property
    def _pieces_area(self) -> int:
        up = self.job.grid.up
        return sum(up(o.length) * up(o.width) * self._made[o.name] for o in self.job.orders)

    @cached_property
    def _last_sheets(self) -> list[UsedSheet]:
        """The last sheet of each material."""
        return list({sheet.material: sheet for sheet in self.used_sheets}.values())

    @cached_property
    def _last_cuts(self) -> dict[int, int]:
        """Where the last stripe of each sheet ends, in grid cells."""
        stripes = [part for part in self.parts if part.stage == 1 and part.kind != "remnant"]
        placed: list[Part | Piece] = [*stripes, *self.pieces]
        step = float(self.job.resolution)
        ends: dict[int, int] = {}
        for each in placed:
            along = self.used_sheets[each.sheet - 1].first == "along"
            end = each.y + each.width if along else each.x + each.length
            ends[each.sheet] = max(ends.get(each.sheet, 0), round(end / step))
        return ends

    def _remnant_cells(self, sheet: UsedSheet) -> list[int]:
        sides = list(self._cells(sheet))
        axis = int(sheet.first == "along")
        cut = self._last_cuts[sheet.number] + self.job.grid.up(self.job.kerf)
        sides[axis] = max(sides[axis] - cut, 0)
        return sides
