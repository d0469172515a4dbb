"""A result as tables and as a page: a drawing of the plate, its yield and how to saw it."""

import json
from collections.abc import Iterator
from typing import Any

from cutline.files import csv_text, plain
from cutline.report import render_page

from .model import Number
from .result import FILES, Result
from .sawing import Cut

_PAGE_LENGTH = 1100
"""The drawing takes at most this many pixels from left to right."""
_PAGE_WIDTH = 680
"""The drawing takes at most this many pixels from top to bottom."""
_MOST_DETAILED = 2_000
"""More pieces than this are drawn without labels or cuts."""
_MOST_LISTED = 500
"""The page lists at most this many cuts."""
_MOST_NUMBERED = 60
"""More cuts than this are drawn without their numbers."""
_LETTER = 7.5
"""A letter of a label is about this many pixels wide."""


class _Drawing:
    """A drawing maps the plate to pixels, with y upwards."""

    def __init__(self, result: Result) -> None:
        self._result = result
        length, width = map(float, result.size)
        self._scale = min(_PAGE_LENGTH / length, _PAGE_WIDTH / width)
        self.length = round(length * self._scale, 2)
        self.width = round(width * self._scale, 2)
        self.detailed = len(result.pieces) <= _MOST_DETAILED
        self.numbered = len(result.cuts) <= _MOST_NUMBERED

    def box(self, x: Number, y: Number, length: Number, width: Number) -> dict[str, float]:
        left = float(x) * self._scale
        top = self.width - float(y + width) * self._scale
        box = {
            "x": left,
            "y": top,
            "w": float(length) * self._scale,
            "h": float(width) * self._scale,
        }
        return {name: round(pixels, 2) for name, pixels in box.items()}

    def pieces(self) -> Iterator[dict[str, Any]]:
        colours = {product.name: n for n, product in enumerate(self._result.plate.products)}
        for piece in self._result.pieces:
            box = self.box(*piece[:4])
            size = f"{plain(piece.length)} \N{MULTIPLICATION SIGN} {plain(piece.width)}"
            upright = box["h"] > box["w"] and box["w"] < _LETTER * len(piece.product) + 6
            along, across = (box["h"], box["w"]) if upright else (box["w"], box["h"])
            lines: list[str] = []
            for text in (piece.product, size):
                if along < _LETTER * len(text) + 6 or across < 15 * (len(lines) + 1):
                    break
                lines.append(text)
            yield box | {
                "colour": colours[piece.product],
                "lines": lines,
                "upright": upright,
                "title": f"{piece.product}, {size} at {plain(piece.x)}, {plain(piece.y)}",
            }

    def outlines(self) -> list[str]:
        """Give one SVG path per product, which a browser draws far faster than single pieces."""
        paths: dict[str, list[str]] = {product.name: [] for product in self._result.plate.products}
        for piece in self._result.pieces:
            paths[piece.product].append("M{x} {y}h{w}v{h}h-{w}z".format(**self.box(*piece[:4])))
        return ["".join(path) for path in paths.values()]

    def defects(self) -> Iterator[dict[str, Any]]:
        length, width = self._result.size
        for d in self._result.plate.defects:
            box = self.box(d.x, d.y, min(d.length, length - d.x), min(d.width, width - d.y))
            yield box | {"title": f"Defect at {plain(d.x)}, {plain(d.y)}"}

    def cuts(self) -> Iterator[dict[str, Any]]:
        for cut in self._result.cuts:
            middle = cut.position + self._result.plate.kerf / 2
            if cut.axis == "x":
                box = self.box(middle, cut.y, 0, cut.width)
            else:
                box = self.box(cut.x, middle, cut.length, 0)
            yield box | {"stage": cut.stage}


def report_text(result: Result) -> str:
    """Give the lines for the terminal."""
    headline = (
        f"Value {plain(result.value):,}, pieces {len(result.pieces):,}, cuts {len(result.cuts):,}, "
        f"waste {result.waste_percent:.2f}%. {result.verdict()}"
    )
    return "\n".join([headline, *result.plate.notices, str(result.plate.rounding)]).rstrip()


def report_files(result: Result) -> dict[str, str]:
    """Give the content of each file of the result folder, but for `summary.json`."""
    import networkx as nx

    pieces = csv_text(
        ("stock", "x", "y", "length", "width", "product"),
        ((1, *map(plain, piece[:4]), piece.product) for piece in result.pieces),
    )
    cuts = csv_text(
        ("order", *Cut._fields),
        ((n, c.stage, c.axis, *map(plain, c[2:])) for n, c in enumerate(result.cuts, 1)),
    )
    graph = json.dumps(nx.node_link_data(result.graph(), edges="edges"), ensure_ascii=False)
    contents = (pieces, cuts, f"{graph}\n", _page(result))
    return dict(zip(FILES, contents, strict=True))


def _page(result: Result) -> str:
    return render_page(
        "cutline_solvers.plate",
        "report.html",
        result=result,
        plate=result.plate,
        summary=result.summary(),
        drawing=_Drawing(result),
        listed=result.cuts[:_MOST_LISTED],
        plain=plain,
    )
