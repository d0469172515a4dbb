"""A picture of the cutter: the last cuts on the left, and the stock in sight on the right."""

import colorsys
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from cutline.engine.scoring import EMPTY
from cutline.gym.actions import Draft
from cutline.model import Cut

_HEIGHT = 192
"""The height of the picture, in pixels."""
_WIDTH = 960
"""The width of the picture, in pixels."""
_BEHIND = 0.5
"""The share of a window that is shown behind its start, where the stock is continuous."""
_BACKGROUND = (255, 255, 255)
_STOCK = (221, 232, 240)
_SCRAP = (150, 150, 150)
_DEFECT = (200, 20, 20)
_CUTTER = (0, 0, 0)


def frame(draft: Draft, cuts: Iterable[Cut]) -> NDArray[np.uint8]:
    """An RGB image. `cuts` are those of the window's stock."""
    window = draft.window
    look_ahead = window.problem.rules.look_ahead
    behind = round(_BEHIND * (look_ahead or 0))
    along = _WIDTH / (behind + max(window.length, look_ahead or 0))
    across = _HEIGHT / window.problem.width
    image = np.full((_HEIGHT, _WIDTH, 3), _BACKGROUND, dtype=np.uint8)

    def paint(x: int, y: int, length: int, width: int, colour: tuple[int, ...], grow: int) -> None:
        """x counts from the window's start. The rectangle grows by `grow` pixels on each side."""
        left, right = (round((behind + edge) * along) for edge in (x, x + length))
        low, high = (round(edge * across) for edge in (y, y + width))
        rows = slice(max(0, low - grow), max(0, high + grow))
        image[rows, max(0, left - grow) : max(0, right + grow)] = colour

    passed = min(behind, window.x)
    paint(-passed, 0, passed + window.length, window.problem.width, _STOCK, 0)
    paint(-passed, 0, passed + min(draft.x, window.length), window.problem.width, _SCRAP, 0)
    for piece in (piece for cut in cuts for piece in cut.pieces):
        paint(piece.x - window.x, piece.y, piece.length, piece.width, _colour(piece.product), -1)
    for step in draft.steps:
        for piece in (window.fits.catalogue.pieces[p] for p in step.pieces if p != EMPTY):
            length = piece.length + window.growth(step)
            paint(step.x + piece.x, piece.y, length, piece.width, _colour(piece.product), -1)
    recent = window.history[-1]
    shift = recent.length - window.length - (window.problem.rules.trim if window.closed else 0)
    for x, y, length, width, _ in recent.defects.tolist():
        paint(x - shift, y, length, width, _DEFECT, 2)
    paint(draft.x, 0, 0, window.problem.width, _CUTTER, 1)
    return image[::-1].copy()


def _colour(product: int) -> tuple[int, ...]:
    """Steps of the golden ratio around the colour wheel keep neighbours apart."""
    shades = colorsys.hsv_to_rgb((0.55 + 0.618 * product) % 1, 0.4, 0.92)
    return tuple(round(255 * shade) for shade in shades)
