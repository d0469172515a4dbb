"""The lumber adapter. x runs along a board, and y around it: top, right, bottom, left."""

import itertools
import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from cutline import (
    Adapter,
    Blank,
    Configuration,
    Defect,
    FinishedRun,
    InputError,
    Piece,
    Problem,
    Product,
    Recipe,
    Row,
    Rules,
    Zone,
)
from cutline.errors import show, suggest
from cutline.files import Column, TableFile
from cutline_adapters.lumber import synthetic
from cutline_adapters.lumber.drawing import draw_boards
from cutline_adapters.lumber.grading import Grading
from cutline_adapters.lumber.schema import FACES, MAX_BOARDS, LumberJob, Part

_MAX_PARTS = 1_000
"""The most parts in a cutting bill."""
_FACE_NAMES: dict[str, Sequence[int]] = {
    **{name: [face] for face, word in enumerate(FACES) for name in (word, str(face + 1))},
    "all": range(4),
}

log = logging.getLogger(__name__)


class Lumber(Adapter[LumberJob]):
    """Boards of varying length, crosscut to a cutting bill with a class for each face."""

    schema = LumberJob
    stock_word = "board"
    scales_widths = True

    @cached_property
    def _grading(self) -> Grading:
        return Grading(self.spec.defect_types, self.spec.classes)

    @cached_property
    def grade_groups(self) -> Mapping[str, Sequence[str]]:  # type: ignore[override]
        """A quality rule may name a type of defect, which stands for all its size bands."""
        bands = list(zip(self._grading.names, self._grading.bands, strict=True))
        return {
            name: [grade for grade, (kind, _) in bands if kind == number]
            for number, name in enumerate(self.spec.defect_types)
        }

    @cached_property
    def _faces(self) -> tuple[Fraction, ...]:
        return self.spec.timber.faces

    @cached_property
    def _edges(self) -> list[int]:
        """The y of each face's first cell, and of the end of the last."""
        cells = (max(1, self.grid.down(width)) for width in self._faces)
        return [0, *itertools.accumulate(cells)]

    @cached_property
    def _square(self) -> bool:
        """Whether a part may be turned by a quarter, on every board."""
        return set(self.spec.timber.widths) == {self.spec.timber.thickness}

    def problem(self) -> Problem:
        spec = self.spec
        grid = self.grid
        girth = self._edges[-1]
        if len(spec.cutting_bill) > _MAX_PARTS:
            raise InputError(f"cutting_bill: more than the limit of {_MAX_PARTS:,} parts; split it")
        if len(spec.timber.boards) > MAX_BOARDS:
            raise InputError(f"timber.boards: more than the limit of {MAX_BOARDS:,}; split the job")
        rules = Rules(kerf=grid.up(spec.saw.kerf), trim=grid.up(spec.saw.end_trim), halts=True)
        self._check_lengths(rules.trim)
        return Problem(
            width=girth,
            products=tuple(
                part.on_terms(
                    Product(part.name, grid.up(part.length) * girth, part.value, part.quantity)
                )
                for part in spec.cutting_bill
            ),
            rules=rules,
            configurations=tuple(
                configuration
                for index, part in enumerate(spec.cutting_bill)
                for configuration in self._orientations(index, part)
            ),
            grades=self._grading.names,
            seams=tuple(self._edges[1:-1]),
        )

    def _check_lengths(self, trim: int) -> None:
        """Warn of parts that are too long for every board, and refuse the job if all are.

        One such part is no error, since the same bill may serve later batches of longer boards.
        """
        grid = self.grid
        bill = self.spec.cutting_bill
        boards = self.spec.timber.boards
        lengths = [board.length for board in boards if board.quantity] or [boards[0].length]
        usable = max(0, grid.down(max(lengths)) - 2 * trim)
        too_long = [part for part in bill if grid.up(part.length) > usable]
        if too_long:
            cause = f"longer than the longest board after end trim, {grid.text(usable)}"
            if len(too_long) == len(bill):
                raise InputError(f"cutting_bill: every part is {cause}")
            log.warning("%s cannot be made: %s", show([part.name for part in too_long]), cause)

    def _orientations(self, index: int, part: Part) -> Iterator[Configuration]:
        """Yield a configuration for each turn of the part that gives the faces other classes."""
        limits = [self._limits(part, name) for name in part.classes]
        length = self.grid.up(part.length)
        seen = set()
        for flipped in (False, True)[: 1 + part.end_for_end]:
            for turns in range(0, 4, 1 if self._square else 2):
                # The part's top lies on the board's face `turns`. End for end, the part's faces
                # go around the board the other way.
                shown = ((turns - face if flipped else face - turns) % 4 for face in range(4))
                zones = tuple(
                    Zone(low, high - low, limits[own], part.classes[own])
                    for own, (low, high) in zip(shown, itertools.pairwise(self._edges), strict=True)
                )
                if zones not in seen:
                    seen.add(zones)
                    how = [f"turned {90 * turns}"] * (turns > 0) + ["end for end"] * flipped
                    name = f"{part.name} ({', '.join(how)})" if how else part.name
                    piece = Piece(index, 0, 0, length, self._edges[-1], zones)
                    yield Configuration(name, length, ((piece,),))

    def _limits(self, part: Part, quality: str | None) -> tuple[int, ...]:
        known = self._grading.limits
        if quality is None:
            return (0,) * len(self._grading.bands)
        if quality not in known:
            raise part.error(
                f"part {show(part.name)} has the unknown class {show(quality)}; "
                + suggest(quality, known)
            )
        return known[quality]

    def blanks(self) -> Sequence[Blank]:
        timber = self.spec.timber
        return [
            Blank(
                board.name, board.length, 2 * (width + timber.thickness), board.quantity, board.cost
            )
            for board, width in zip(timber.boards, timber.widths, strict=True)
        ]

    def defect_file(self) -> TableFile | None:
        return self.spec.timber.defects

    def defect_columns(self) -> Sequence[Column]:
        return (
            Column("stock", synonyms=("board",)),
            Column("face", synonyms=("side",)),
            Column("x", "length", required=True, synonyms=("start", "from")),
            Column("length", "length", synonyms=("extent",)),
            Column("y", "length"),
            Column("width", "length"),
            Column("type", synonyms=("defect type", "defect", "kind", "grade")),
            Column("size", "length"),
        )

    def defects(self, row: Row, blank: Blank) -> Iterable[Defect]:
        x, length = self.span(row, "x", "length", blank.length)
        grade = self._grading.grade(row.get("type"), row.get("size"))
        found = []
        widths = self.spec.timber.faces_of(blank)
        for face, (near, extent) in self._across(row, blank).items():
            # A board of its own width is mapped onto the usual section, face by face.
            scale = self._faces[face] / widths[face]
            first, cells = self.grid.span(near * scale, extent and extent * scale)
            # Rounding outward must not carry a defect over to the next face.
            low = self._edges[face]
            high = self._edges[face + 1]
            y = min(low + first, high - 1)
            found.append(Defect(x, y, length, min(cells, high - y), grade))
        return found

    def _across(self, row: Row, blank: Blank) -> dict[int, tuple[Fraction, Fraction | None]]:
        """For each face that a defect touches, where it starts there and its extent."""
        name = row.get("face")
        y = row.get("y")
        extent = row.get("width")
        widths = self.spec.timber.faces_of(blank)
        if name is None:
            if y is None:
                raise ValueError("the defect has no `face`; give one, or `all`")
            self.span(row, "y", "width", blank.width)
            starts = [sum(widths[:face]) for face in range(4)]
            return {
                face: (Fraction(max(0, y - low)), extent and extent - max(0, low - y))
                for face, (low, width) in enumerate(zip(starts, widths, strict=True))
                if y < low + width and (low <= y or low < y + (extent or 0))
            }
        if (faces := _FACE_NAMES.get(name.casefold())) is None:
            raise ValueError(f"unknown face {show(name)}; {suggest(name, _FACE_NAMES)}")
        if extent is not None and extent < 0:
            raise ValueError(f"width must be 0 or more, not {float(extent):g}")
        if y is None or len(faces) > 1:
            return {face: (Fraction(), widths[face]) for face in faces}
        if not 0 <= y <= widths[faces[0]]:
            raise ValueError(
                f"y = {float(y):g} is off the {FACES[faces[0]]} face, which is "
                f"{float(widths[faces[0]]):g} {self.grid.unit} wide; beside a `face`, y counts "
                "from that face's edge"
            )
        return {faces[0]: (y, extent)}

    def generate(self, recipe: Recipe, blank: Blank, random: np.random.Generator) -> list[Row]:
        return synthetic.defects(self.spec, self.grid, recipe, blank, random)

    @classmethod
    def starter(cls, amount: float | None, random: np.random.Generator) -> Mapping[str, str]:
        return synthetic.starter(amount, random)

    def summary(self, result: FinishedRun) -> Mapping[str, Any]:
        used = {cut.stock for cut in result.cuts if cut.pieces}
        length = sum(stock.length for stock in result.stocks if stock.name in used)
        parts = sum(piece.length for cut in result.cuts for piece in cut.pieces)
        return {"boards_cut": len(used), "yield": parts / length if length else 0.0}

    def stock_sizes(self, blank: Blank | None, length: Fraction) -> Mapping[str, Fraction]:
        timber = self.spec.timber
        if not self._has_own_widths:
            return {"length": length}
        return {"length": length, "width": (timber.faces_of(blank) if blank else self._faces)[0]}

    @cached_property
    def _has_own_widths(self) -> bool:
        return any(board.width for board in self.spec.timber.boards)

    def drawing(self, result: FinishedRun) -> str:
        kinds = [kind for kind, _ in self._grading.bands]
        return draw_boards(result, self._edges, self.spec.defect_types, kinds)
