"""What must hold of any configuration, whether it is fixed or built for one window."""

import itertools
from collections.abc import Iterable
from numbers import Integral

from cutline.errors import show
from cutline.model import Configuration, Piece, Problem
from cutline.testing.trial import require


def require_cells(where: str, least: int, **sizes: object) -> None:
    for name, size in sizes.items():
        require(
            isinstance(size, Integral) and int(size) >= least,
            f"{where}: {name} must be a whole number of cells from {least} up, not {show(size)}; "
            "convert lengths with `self.grid.up` or `self.grid.down`",
        )


def require_configurations(problem: Problem, configurations: Iterable[Configuration]) -> None:
    for each in configurations:
        where = f"configuration {show(each.name)}"
        require(each.name.strip(), "a configuration has no name, and would be read back as scrap")
        require_cells(where, 1, length=each.length)
        for slot in each.slots:
            require(
                isinstance(slot, tuple) and all(isinstance(piece, Piece) for piece in slot),
                f"{where}: each slot must be a tuple of alternative pieces, as in `((piece,),)`",
            )
            for piece in slot:
                _require_piece(problem, where, piece)
        # An adapter that scores windows itself may move its pieces in `place`.
        if problem.configurations is not None:
            _require_layout(problem, where, each)


def _require_piece(problem: Problem, where: str, piece: Piece) -> None:
    require(
        isinstance(piece.product, Integral) and 0 <= piece.product < len(problem.products),
        f"{where}: a piece's product must be an index into `Problem.products`, "
        f"not {show(piece.product)}",
    )
    product = problem.products[piece.product]
    where = f"{where}, piece of {show(product.name)}"
    require_cells(where, 0, x=piece.x, y=piece.y)
    require_cells(where, 1, length=piece.length, width=piece.width)
    require(
        piece.length * piece.width == product.area,
        f"{where}: it covers {piece.length * piece.width} square cells, but its product's area "
        f"is {product.area}; give the product the area of its rounded piece",
    )
    for zone in piece.zones:
        require_cells(f"{where}, zone", 0, y=zone.y)
        require_cells(f"{where}, zone", 1, width=zone.width)
        require(
            len(zone.limits) <= len(problem.grades),
            f"{where}: a zone has {len(zone.limits)} limits for {len(problem.grades)} grades; "
            "name every grade in `Problem.grades`",
        )


def _require_layout(problem: Problem, where: str, configuration: Configuration) -> None:
    for piece in itertools.chain(*configuration.slots):
        name = show(problem.products[piece.product].name)
        require(
            piece.x + piece.length <= configuration.length
            and piece.y + piece.width <= problem.width,
            f"{where}: a piece of {name} reaches out of the configuration or off the stock; "
            "count its x from the configuration's start, and its y from the stock's edge",
        )
        require(
            piece.zones,
            f"{where}: a piece of {name} has no zone, so no defect could count against it; "
            "give it `zones=(Zone(y, width, limits),)`",
        )
    for first, second in itertools.combinations(configuration.slots, 2):
        require(
            not any(_overlap(one, other) for one in first for other in second),
            f"{where}: the pieces of two slots overlap; alternatives belong in one slot",
        )


def _overlap(one: Piece, other: Piece) -> bool:
    along = one.x < other.x + other.length and other.x < one.x + one.length
    return along and one.y < other.y + other.width and other.y < one.y + one.width
