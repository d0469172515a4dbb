"""The loop's calls to an adapter. Each answer is checked, and a failure never stops the line."""

import json
import logging
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from cutline.checks.answers import holds_any, offer_fault, pieces_fault
from cutline.checks.structure import is_whole
from cutline.engine.plan import Step
from cutline.engine.scene import Scene
from cutline.engine.scoring import EMPTY, Fits
from cutline.engine.window import Window
from cutline.errors import show
from cutline.industry.adapter import overrides
from cutline.jobs.job import Job
from cutline.loop.faults import BadAnswerError, Faults
from cutline.model import Cut, Floats, Ints, Piece

FAILURES = (Exception, SystemExit)
"""The exceptions that an adapter may raise without ending the line."""

log = logging.getLogger(__name__)


class AdapterCalls:
    """Calls a job's adapter for a line. If the line is `journalled`, the state must be JSON."""

    def __init__(self, job: Job, faults: Faults, journalled: bool) -> None:
        self._adapter = job.adapter
        methods = "forbidden_products", "reprice", "place", "after"
        self._overridden = {method for method in methods if overrides(job.adapter, method)}
        self._faults = faults
        self._journalled = journalled
        self._warned_of_zero = False

    def report(self, scene: Scene, method: str, error: BaseException, remedy: str) -> None:
        """Report that the adapter's `method` failed at the start of `scene`."""
        self._faults.report(scene.number, scene.x, self._who(method), error, remedy)

    def _who(self, method: str) -> str:
        return f"`{method}` of the {self._faults.adapter}"

    def permitted(self, scene: Scene) -> Scene:
        """Return `scene` with no forbidden product wanted. If the adapter fails, none is wanted."""
        if "forbidden_products" not in self._overridden:
            return scene
        wanted = scene.wanted.copy()
        try:
            for index in self._adapter.forbidden_products(scene):
                if isinstance(index, bool) or not is_whole(index, 0) or index >= len(wanted):
                    raise BadAnswerError(f"{show(index)}, which is no index of a product")
                wanted[index] = 0
        except FAILURES as error:
            self.report(scene, "forbidden_products", error, "scrap was cut instead")
            wanted[:] = 0
        return attrs.evolve(scene, wanted=wanted)

    def prices(self, scene: Scene, quoted: Floats) -> Floats:
        """Let the adapter adjust the `quoted` prices. The caller must catch a failure."""
        if "reprice" not in self._overridden:
            return quoted
        prices = np.asarray(self._adapter.reprice(scene, quoted.copy()), dtype=float)
        if prices.shape not in (quoted.shape, ()) or np.isnan(prices).any():
            raise BadAnswerError("something other than one finite price per product")
        if np.isposinf(prices).any():
            raise BadAnswerError("an infinite price")
        zeroed = (prices <= 0) & (quoted > 0) & (scene.wanted > 0)
        if zeroed.any() and not self._warned_of_zero:
            self._warned_of_zero = True
            log.warning(
                "%s prices %s at 0 or less, which does not forbid it: a sound piece still beats "
                "scrap. Forbid it in `forbidden_products`, or give it a small price above 0",
                self._who("reprice"),
                show(scene.problem.products[zeroed.argmax()].name),
            )
        return prices

    def pieces(self, window: Window, step: Step, wanted: Ints, *, preview: bool) -> list[Piece]:
        """Return the pieces of `step`, of which at most `wanted` may be made.

        The adapter's `place` may move them. If it fails or gives impossible pieces, they stay where
        `score` put them, and only those without any defect are kept. A `preview` reports no
        failure, since its step may never be cut.
        """
        catalogue = window.fits.catalogue
        scored = [catalogue.pieces[piece] for piece in step.pieces if piece != EMPTY]
        moves = "place" in self._overridden
        if not moves and not window.problem.searched:
            return scored

        def fault_of(pieces: list[Piece]) -> str | None:
            return pieces_fault(window.problem, pieces, step.length, wanted, window.defects, step.x)

        try:
            placed = list(self._adapter.place(window, step))
            if fault := fault_of(placed):
                raise BadAnswerError(fault)
            return placed
        except FAILURES as error:
            if not preview:
                who = self._who("place" if moves else "score")
                remedy = "only pieces that are clear of all defects were kept"
                self._faults.report(window.number, window.x + step.x, who, error, remedy)
        kept: list[Piece] = []
        for piece in scored:
            if not fault_of([*kept, piece]) and not holds_any(
                piece, step.x, window.defects.tolist()
            ):
                kept.append(piece)
        return kept

    def after(self, state: Any, cut: Cut, stock: int) -> Any:
        """Return the adapter's state after `cut`, or the old state if the adapter fails.

        `stock` is the stock's number, for the warning.
        """
        if "after" not in self._overridden:
            return state
        try:
            following = self._adapter.after(state, cut)
            if self._journalled:
                _check_is_json(following)
        except FAILURES as error:
            remedy = "the cut stands, but the adapter's state does not count it"
            self._faults.report(stock, cut.x, self._who("after"), error, remedy)
            return state
        return following


def checked_fits(search: Callable[[Scene, Floats], Fits], scene: Scene, prices: Floats) -> Fits:
    """Run an adapter's `search`, and raise `BadAnswerError` if its answer is unusable."""
    fits = search(scene, prices)
    if not isinstance(fits, Fits):
        raise BadAnswerError(f"{show(fits)}, and not what `Fits.from_starts` gives")
    catalogue = fits.catalogue
    if fault := offer_fault(
        scene.problem, catalogue.configurations, catalogue.menu.product, fits.rate, fits.longest
    ):
        raise BadAnswerError(fault)
    return fits


def _check_is_json(state: Any) -> None:
    try:
        json.dumps(state, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise BadAnswerError(f"a state that is not plain JSON data ({error})") from None
