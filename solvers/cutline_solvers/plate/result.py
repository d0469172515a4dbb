"""A solved plate, and the ways to read, export and write it."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import asdict, field, frozen

from cutline.files import plain, write_results
from cutline_solvers.seam import presenter

from .model import Number, Plate
from .sawing import Cut, Piece
from .settings import Settings

if TYPE_CHECKING:
    import networkx as nx

FILES = ("pieces.csv", "cut_list.csv", "graph.json", "report.html")
_GRAPH_FORMAT = 1


@frozen
class Result:
    """A result is a verified pattern. Its numbers are exact, and in the plate's unit.

    Attributes:
        plate: The plate that was solved.
        settings: The method and its limits.
        pieces: The pieces that are cut, strip by strip.
        cuts: The cuts, in saw order.
        value: The total value of the pieces.
        value_bound: An upper bound on the value of any pattern.
        proven_optimal: Whether no pattern on the grid is worth more.
        stopped_by: `time_limit`, `memory_limit`, `step_limit` or `interrupt`, if one came before a
            proof.
        scrap_bound: A lower bound on the scrap of any pattern. It is tight only if the products'
            values are in proportion to their areas.
        defect_area: The area that defects cover.
        steps: The work of the search, as `step_limit` counts it.
        seconds: The time that it took.
    """

    plate: Plate = field(repr=False)
    settings: Settings
    pieces: tuple[Piece, ...] = field(repr=False)
    cuts: tuple[Cut, ...] = field(repr=False)
    value: Number
    value_bound: Number
    proven_optimal: bool
    stopped_by: str | None
    scrap_bound: Number
    defect_area: Number
    steps: int
    seconds: float = field(eq=False)

    @property
    def size(self) -> tuple[Number, Number]:
        """The plate's length and width, rounded down to the grid."""
        grid = self.plate.grid
        length = grid.down(self.plate.length)
        width = grid.down(self.plate.width)
        return length * grid.resolution, width * grid.resolution

    @property
    def scrap_area(self) -> Number:
        """All that is not a piece, defects, kerf and trim included."""
        length, width = self.size
        return length * width - sum(piece.length * piece.width for piece in self.pieces)

    @property
    def waste_percent(self) -> float:
        """The share of the defect-free area that is not a piece, which is the paper's measure."""
        length, width = self.size
        sound = length * width - self.defect_area
        return float(100 * Fraction(self.scrap_area - self.defect_area, sound)) if sound else 0.0

    @property
    def gap_percent(self) -> float:
        """The most by which the pattern may fall short, as a share of the bound."""
        return (
            float(100 - 100 * Fraction(self.value, self.value_bound)) if self.value_bound else 0.0
        )

    @property
    def made(self) -> dict[str, int]:
        """The number of pieces of every product."""
        counts = Counter(piece.product for piece in self.pieces)
        return {product.name: counts[product.name] for product in self.plate.products}

    def verdict(self) -> str:
        """Say in one sentence how good the pattern is."""
        grid = f"on a grid of {self.plate.rounding.cell}"
        if self.proven_optimal:
            return f"Proven optimal {grid}."
        cause = f"stopped at the {self.stopped_by}" if self.stopped_by else "heuristic method"
        return (
            f"Not proven optimal ({cause.replace('_', ' ')}): no pattern {grid} is worth more than "
            f"{plain(self.value_bound):,}, a gap of {self.gap_percent:.3g}%."
        )

    def summary(self) -> dict[str, Any]:
        """Give the content of `summary.json`."""
        plate = self.plate
        settings = self.settings
        return {
            "value": plain(self.value),
            "value_bound": plain(self.value_bound),
            "proven_optimal": self.proven_optimal,
            "gap_percent": self.gap_percent,
            "stopped_by": self.stopped_by,
            "scrap_area": plain(self.scrap_area),
            "scrap_bound": plain(self.scrap_bound),
            "waste_percent": self.waste_percent,
            "made": self.made,
            "cuts": len(self.cuts),
            "stages": max((cut.stage for cut in self.cuts), default=0),
            "steps": self.steps,
            "seconds": round(self.seconds, 4),
            "unit": plate.grid.unit,
            "settings": {
                "method": "paper" if settings.method else "exact",
                **(asdict(settings.method) if settings.method else {}),
                "time_limit": settings.time_limit,
                "memory_limit": settings.memory_limit,
                "step_limit": settings.steps,
                "resolution": plain(plate.grid.resolution),
                "kerf": plate.grid.length(plate.grid.up(plate.kerf)),
                "trim": {side: plain(size) for side, size in asdict(plate.trim).items()},
                "rotate": plate.rotate,
            },
            "rounded": list(plate.rounding.changes),
        }

    def graph(self) -> nx.DiGraph[int]:
        """Give the pattern as a complete path of the AND/OR graph, rooted at node 0.

        An OR node (`kind` is `panel`, `piece` or `waste`) is a rectangle. A panel leads to the AND
        node (`kind` is `cut`) chosen for it, and that to the rectangles which the cut leaves.
        """
        import networkx as nx

        graph: nx.DiGraph[int] = nx.DiGraph(format=_GRAPH_FORMAT, unit=self.plate.grid.unit)
        kerf = self.plate.grid.up(self.plate.kerf) * self.plate.grid.resolution
        nodes: dict[tuple[Number, ...], int] = {}

        def add(*rectangle: Number) -> int:
            node = nodes[rectangle] = len(graph)
            place = dict(zip(("x", "y", "length", "width"), map(plain, rectangle), strict=True))
            graph.add_node(node, type="OR", kind="waste", **place)
            return node

        add(0, 0, *self.size)
        for order, (stage, axis, at, x, y, length, width) in enumerate(self.cuts, 1):
            panel = nodes[x, y, length, width]
            cut = len(graph)
            graph.nodes[panel]["kind"] = "panel"
            graph.add_node(
                cut, type="AND", kind="cut", order=order, stage=stage, axis=axis, position=plain(at)
            )
            graph.add_edge(panel, cut)
            low, high = (x, x + length) if axis == "x" else (y, y + width)
            for start, size in ((low, at - low), (at + kerf, high - at - kerf)):
                if size > 0:
                    part = (start, y, size, width) if axis == "x" else (x, start, length, size)
                    graph.add_edge(cut, add(*part))
        for piece in self.pieces:
            node = graph.nodes[nodes[piece.x, piece.y, piece.length, piece.width]]
            node.update(kind="piece", product=piece.product, rotated=piece.rotated)
        return graph

    def write(self, folder: Path | str) -> Path:
        """Write the summary, pieces, cut list, graph and report, whole or not at all."""
        return write_results(folder, self.summary(), presenter(__name__).report_files(self))

    def __str__(self) -> str:
        return presenter(__name__).report_text(self)
