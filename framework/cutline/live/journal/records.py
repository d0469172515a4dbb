"""The stocks, decisions and totals that the journal's rows hold, and their form as JSON."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, Self

import attrs
from attrs import define, frozen

from cutline.files import Grid
from cutline.files.grid import Number
from cutline.industry.adapter import Blank
from cutline.live.journal.store import Journal
from cutline.loop.carry import reordered
from cutline.loop.decision import Decision
from cutline.model import Cut, Piece, Problem
from cutline.model.problem import machine_settings


@frozen
class StockProgress:
    """How far one stock has been scanned. Lengths are exact, and in the job's unit."""

    number: int
    blank: Blank
    announced: bool
    """Whether a `stock` message opened it. Later messages about it must then give its name."""
    scanned: Number = 0
    closed: bool = False
    start: Number = 0
    """The position on this stock at which the journal began."""

    @property
    def name(self) -> str:
        return str(self.blank.name)

    def cells(self, grid: Grid) -> int | None:
        """Return the length in cells with which the stock was opened, or None if it was unknown."""
        return None if self.blank.length is None else grid.down(self.blank.length)

    def save(self) -> dict[str, Any]:
        length = self.blank.length
        return {
            "number": self.number,
            "name": self.name,
            "length": None if length is None else str(length),
            "width": str(self.blank.width),
            "announced": self.announced,
            "scanned": str(self.scanned),
            "closed": self.closed,
            "start": str(self.start),
        }

    @classmethod
    def restore(cls, saved: Mapping[str, Any]) -> Self:
        length = None if saved["length"] is None else Fraction(saved["length"])
        blank = Blank(saved["name"], length, Fraction(saved["width"]))
        scanned = Fraction(saved["scanned"])
        start = Fraction(saved.get("start", 0))
        return cls(saved["number"], blank, saved["announced"], scanned, saved["closed"], start)


@frozen
class DecisionRecord:
    """A decision as the journal stores it, with the seq of its first cut."""

    first_seq: int
    decision: Decision
    announced: bool
    """Whether a `stock` message opened its stock. Its cuts are then sent with the stock's name."""
    names: Mapping[int, str]
    """The names of its pieces' products, by the index that each had at the time."""

    @classmethod
    def of(cls, first_seq: int, decision: Decision, announced: bool, problem: Problem) -> Self:
        cut = {int(piece.product) for cut in decision.cuts for piece in cut.pieces}
        return cls(first_seq, decision, announced, {i: problem.products[i].name for i in cut})

    def numbered(self) -> Iterator[tuple[int, Cut]]:
        """Yield each cut after its seq."""
        return enumerate(self.decision.cuts, start=self.first_seq)

    def save(self) -> dict[str, Any]:
        decision = self.decision
        return {
            "seq": self.first_seq,
            "stock": decision.cuts[0].stock,
            "announced": self.announced,
            "cuts": [
                [cut.x, cut.length, cut.configuration, [_placed(piece) for piece in cut.pieces]]
                for cut in decision.cuts
            ],
            "settings": [cut.settings and dict(cut.settings) for cut in decision.cuts],
            "ms": decision.milliseconds and round(decision.milliseconds, 4),
            "status": decision.status,
            "time_limited": bool(decision.time_limited),
            "readings": dict(decision.readings),
            "fault": decision.fault,
            "pricing_method": decision.pricing_method,
            "names": self.names,
        }

    @classmethod
    def restore(cls, saved: Mapping[str, Any], first_names: Mapping[int, str]) -> Self:
        """Rebuild a record.

        Format 1 stored no names, so those of the journal's first job are used.
        """
        names = {int(index): name for index, name in saved.get("names", {}).items()}
        settings = saved.get("settings") or [None] * len(saved["cuts"])
        cuts = tuple(
            Cut(
                saved["stock"],
                x,
                length,
                name,
                tuple(map(_piece, pieces)),
                own and machine_settings(own),
            )
            for (x, length, name, pieces), own in zip(saved["cuts"], settings, strict=True)
        )
        how = (saved[key] for key in ("ms", "status", "time_limited", "readings", "fault"))
        decision = attrs.evolve(Decision(cuts, *how), pricing_method=saved.get("pricing_method"))
        return cls(saved["seq"], decision, saved["announced"], names or first_names)


def _placed(piece: Piece) -> list[int]:
    numbers = piece.product, piece.x, piece.y, piece.length, piece.width, piece.stacker
    return [int(number) for number in numbers if number is not None]


def _piece(saved: list[int]) -> Piece:
    product, x, y, length, width, *stacker = saved
    return Piece(product, x, y, length, width, (), *stacker)


@define
class Tally:
    """Totals over the life of the journal, beyond those that the line keeps.

    Attributes:
        broken: How much was reported broken, for each product on the line.
        seq: The seq of the last cut.
        fall_backs: The number of decisions that fell back.
        pieces: The number of pieces cut, including those of retired products.
        sound: The area of those pieces, in square cells.
        colours: For each product on the line, the number of its colour on the page. It keeps that
            number when other products come and go.
        unscanned: The length cut that the scanner did not see, in cells.
    """

    broken: list[int]
    seq: int
    fall_backs: int
    pieces: int
    sound: int
    colours: list[int]
    unscanned: int = 0

    @classmethod
    def restore(cls, saved: Mapping[str, Any], unbroken: list[int], problem: Problem) -> Self:
        """Rebuild the totals. Format 1 stored only the first three, so the others are derived."""
        made = [good + lost for good, lost in zip(unbroken, saved["broken"], strict=True)]
        sound = sum(p.area * count for p, count in zip(problem.products, made, strict=True))
        derived = {"pieces": sum(made), "sound": sound, "colours": list(range(len(made)))}
        return cls(**{"seq": 0, "fall_backs": 0, **derived, **saved})

    def count(self, decision: Decision) -> None:
        pieces = [piece for cut in decision.cuts for piece in cut.pieces]
        self.seq += len(decision.cuts)
        self.fall_backs += decision.fell_back
        self.pieces += len(pieces)
        self.sound += int(sum(piece.length * piece.width for piece in pieces))

    def reordered(self, sources: Sequence[int | None]) -> Self:
        """Return the totals for a new list of products. `sources` has the former index of each."""
        taken = {self.colours[source] for source in sources if source is not None}
        free = (number for number in itertools.count() if number not in taken)
        colours = [next(free) if source is None else self.colours[source] for source in sources]
        broken = reordered(self.broken, [0] * len(sources), sources)
        return attrs.evolve(self, broken=broken, colours=colours)


def checked_snapshot(journal: Journal) -> Any:
    """Return the saved state of the line, after checking that it includes the last decision."""
    snapshot = journal.state("line")
    if snapshot is None or snapshot["tally"]["seq"] != journal.last_seq():
        raise journal.corrupt("its saved state does not match its cuts")
    return snapshot
