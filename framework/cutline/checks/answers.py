"""Checks of the answers that an adapter gives during a decision.

Each function returns None, or what is wrong as the end of a sentence: "the adapter returned ...".
"""

import itertools
import math
from collections.abc import Sequence
from numbers import Real

from cutline.checks.structure import StructureError, check_cells, check_header, is_whole, overlap
from cutline.errors import show
from cutline.model import UNGRADED, Configuration, Ints, Piece, Problem
from cutline.model.problem import amounts_of
from cutline.model.stock import GRADE, LENGTH, WIDTH, X, Y


def offer_fault(
    problem: Problem,
    configurations: Sequence[Configuration],
    products: Ints,
    rate: object,
    longest: object,
) -> str | None:
    """Check what planners rely on in a window's `Fits`. Pieces are checked when they are cut."""
    if rate is not None and not (isinstance(rate, Real) and math.isfinite(rate)):
        return f"a `rate` of {show(rate)}, which must be a finite number or None"
    if len(products) and not 0 <= products.min() <= products.max() < len(problem.products):
        return "a piece whose product is no index into `Problem.products`"
    try:
        check_cells("its fits", 0, longest=longest)
        for each in configurations:
            check_header(problem, each)
    except StructureError as error:
        return f"an impossible offer: {error}"
    return None


def pieces_fault(
    problem: Problem, pieces: Sequence[Piece], length: int, wanted: Ints, defects: Ints, x: int
) -> str | None:
    """Check the pieces of a cut of `length`, which starts at `x` among `defects`."""
    ungraded = defects[defects[:, GRADE] == UNGRADED].tolist()
    for piece in pieces:
        if not isinstance(piece, Piece):
            return f"{show(piece)} in place of a `Piece`"
        if not is_whole(piece.product, 0) or piece.product >= len(problem.products):
            return "a piece whose product is no index into `Problem.products`"
        if fault := _shape_fault(problem, piece, length):
            return f"a piece of {show(problem.products[piece.product].name)} that {fault}"
        if holds_any(piece, x, ungraded):
            return (
                "a piece that holds a defect without a grade; "
                "`score` must leave out the starts at which it is unsound"
            )
    if any(itertools.starmap(overlap, itertools.combinations(pieces, 2))):
        return "two pieces that overlap"
    for product, amount in amounts_of(problem.products, pieces).items():
        if amount > wanted[product]:
            return f"more of {show(problem.products[product].name)} than is wanted"
    return None


def holds_any(piece: Piece, x: int, defects: Sequence[Sequence[int]]) -> bool:
    """Whether `piece`, in a cut that starts at `x`, holds any of `defects`."""
    near = x + piece.x
    return any(
        near - row[LENGTH] < row[X] < near + piece.length
        and piece.y - row[WIDTH] < row[Y] < piece.y + piece.width
        for row in defects
    )


def _shape_fault(problem: Problem, piece: Piece, length: int) -> str | None:
    product = problem.products[piece.product]
    if not all(is_whole(size, -math.inf) for size in (piece.x, piece.y, piece.length, piece.width)):
        return "is not in whole cells"
    along = 0 <= piece.x < piece.x + piece.length <= length
    if not (along and 0 <= piece.y < piece.y + piece.width <= problem.width):
        return "reaches out of its cut"
    if piece.length * piece.width != product.area * product.amount(piece.length):
        return "has the wrong size"
    return None
