"""Due points as soundness: a piece that would end past its order's due point does not count."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from cutline.engine.catalogue import flatten
from cutline.engine.ranges import NEVER
from cutline.engine.scene import Scene
from cutline.engine.scoring import Fits
from cutline.model import Floats


def without_delay(scene: Scene, fits: Fits, urgent: Sequence[int]) -> Fits:
    """Restrict `fits` so that no plan delays an order past its due point, or an `urgent` one."""
    if not len(urgent) and scene.orders.dues.min() >= scene.length:
        return fits
    limits = np.minimum(_due_in_sight(scene, fits), _last_pieces(scene, fits, urgent))
    return fits if np.isinf(limits).all() else until(fits, limits)


def _due_in_sight(scene: Scene, fits: Fits) -> Floats:
    """The due points in this window that could still be kept."""
    dues = scene.orders.dues
    limits = np.full(len(scene.wanted), math.inf)
    for index in np.flatnonzero(dues < scene.length).tolist():
        area = int(scene.orders.left[index]) * scene.problem.products[index].area
        # One of which nothing is sound in time is late anyway, and must not lose stock over it.
        if area <= dues[index] * scene.problem.width and _first_end(fits, index)[0] <= dues[index]:
            limits[index] = dues[index]
    return limits


def _last_pieces(scene: Scene, fits: Fits, urgent: Sequence[int]) -> Floats:
    """By product, where an urgent order must end if this window could finish it.

    A plan gains nothing by finishing it early. Without this limit, every plan could leave it to the
    end of its window, and it would never be cut.

    A plan would as soon finish it at the window's end. So would the next plan, and the next.
    """
    limits = np.full(len(scene.wanted), math.inf)
    problem = scene.problem
    if scene.closed or scene.catalogue is None:
        return limits
    leeway = int(fits.catalogue.menu.family_length[0]) - 1  # no other cut fits in before it
    for index in urgent:
        wanted = int(scene.wanted[index])
        if 0 < wanted * problem.products[index].area < scene.length * problem.width:
            end, length, width = _first_end(fits, index)
            rows = -(-wanted // max(1, problem.width // width))
            limits[index] = end + (rows - 1) * (length + problem.rules.kerf) + leeway
    return limits


def _first_end(fits: Fits, product: int) -> tuple[float, int, int]:
    """Where the earliest sound piece of `product` ends, and its length and width."""
    (starts, edges) = fits.edges
    found = [(math.inf, 1, 1)]
    for index in np.flatnonzero(fits.catalogue.menu.product == product).tolist():
        if starts[index] < starts[index + 1]:
            piece = fits.catalogue.pieces[index]
            found.append((edges[starts[index]] + piece.x + piece.length, piece.length, piece.width))
    return min(found)


def until(fits: Fits, dues: Floats) -> Fits:
    """Restrict `fits` so that a piece is sound only where it ends by its entry of `dues`."""
    starts = fits.edges.starts.tolist()
    edges = fits.edges.items.tolist()
    lists = []
    limits = dues.tolist()
    for index, piece in enumerate(fits.catalogue.pieces):
        own = edges[starts[index] : starts[index + 1]]
        if (due := limits[piece.product]) < math.inf:
            too_late = math.floor(due) - piece.x - piece.length + 1
            own = [edge for edge in own if edge < too_late]
            own += [too_late] * (len(own) % 2)
        lists.append(own)
    if (reaches := fits.reaches) is not None:
        own = np.repeat(dues[fits.catalogue.menu.product], np.diff(reaches.starts))
        limits = np.floor(own.clip(0, NEVER)).astype(np.int64)
        reaches = reaches._replace(values=np.minimum(reaches.values, limits))
    return attrs.evolve(fits, edges=flatten(lists), reaches=reaches)
