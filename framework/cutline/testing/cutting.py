"""Checks on how an adapter behaves in the loop."""

import copy
from collections.abc import Callable, Sequence
from typing import Any
from unittest import mock

import attrs
import numpy as np

from cutline.checks.structure import check_configurations
from cutline.engine.scene import Scene
from cutline.engine.scoring import Fits
from cutline.errors import InputError, show
from cutline.industry.overhang import overhang_of
from cutline.jobs.job import Job
from cutline.jobs.rows import job_rows, row_start
from cutline.jobs.stocks import named
from cutline.model import UNGRADED, Cut, Defect, Floats, Stock, defect_array
from cutline.model.stock import GRADE
from cutline.runs.result import Result
from cutline.testing.trial import Trial, as_failure, cut, require, require_json

_METHODS = (("exact", "value"), ("exact", "shadow"), ("greedy", "value"))
"""The planners and pricing rules that every adapter is tried with, besides the job's own."""


def _cut_with(job: Job, stocks: Sequence[Stock], **methods: Callable[..., Any]) -> None:
    """Cut with `methods` in place of the adapter's, and raise what the line would survive."""
    errors: list[Exception] = []

    def watched(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            try:
                return method(*arguments)
            except Exception as error:
                errors.append(error)
                raise

        return call

    patches: dict[str, Any] = {name: watched(method) for name, method in methods.items()}
    with mock.patch.multiple(job.adapter, **patches):
        cut(job, stocks)
    if errors:
        raise errors[0]


def check_windows(trial: Trial) -> None:
    """Each window gets usable prices and, from an adapter that scores, possible configurations."""
    job = trial.load()
    score = job.adapter.score
    reprice = job.adapter.reprice

    def checked_score(scene: Scene, prices: Floats) -> Fits:
        fits = score(scene, prices)
        require(isinstance(fits, Fits), "`score` must return what `Fits.from_starts` gives")
        with as_failure():
            check_configurations(scene.problem, fits.catalogue.configurations)
        return fits

    def checked_reprice(scene: Scene, prices: Floats) -> Floats:
        adjusted = reprice(scene, prices)
        require(
            np.shape(adjusted) == prices.shape and np.isfinite(adjusted).all(),
            "`reprice` must return an array with one finite price per product",
        )
        return adjusted

    _cut_with(job, trial.sample, score=checked_score, reprice=checked_reprice)


def check_state(trial: Trial) -> None:
    """The state is JSON data, and `after` leaves the old one as it was."""
    job = trial.load()
    after = job.adapter.after
    require_json(job.adapter.initial_state(), "what `initial_state` returns")

    def checked_after(state: Any, made: Cut) -> Any:
        before = copy.deepcopy(state)
        following = after(state, made)
        require(state == before, "`after` changes the state that it is given; return a new one")
        require_json(following, "what `after` returns")
        return following

    _cut_with(job, trial.sample, after=checked_after)


def check_methods(trial: Trial) -> None:
    """The job's own methods and the basic ones cut valid plans, or refuse before the run."""
    require_valid(trial.result)
    require(
        any(trial.result.made.values()),
        "nothing is made from the start of this job's stock, so it tests little; "
        "check the sizes and limits of the pieces, or use a job with fewer defects",
    )
    for planner, pricing in _METHODS:
        try:
            job = trial.load(planner=planner, pricing=pricing)
        except InputError as error:
            if "cannot serve" not in str(error):
                raise
        else:
            require_valid(cut(job, trial.sample))


def require_valid(result: Result) -> None:
    settings = result.job.settings
    using = f"with the planner {show(settings.planner)} and the pricing {show(settings.pricing)}"
    for decision in result.decisions:
        require(not decision.fault, f"{using}, a window could not be planned: {decision.fault}")
    for fault in result.verify():
        raise AssertionError(
            f"{using}, the plan fails verification: {fault}; make the configurations, "
            "`score` and `place` agree with the rules and with `verify`"
        )


def check_repeatable(trial: Trial) -> None:
    """The same job gives the same cuts, even from an adapter that has cut before."""
    job = trial.load()
    require(
        cut(job, trial.sample).cuts == trial.result.cuts,
        "two runs of one job differ; draw random numbers from `scene.random()`, "
        "and budget work by counts, not by the clock",
    )
    require(
        cut(job, trial.sample).cuts == trial.result.cuts,
        "a second run with the same adapter object differs; "
        "keep what changes in the state (`initial_state` and `after`), not on `self`",
    )


def check_restart(trial: Trial) -> None:
    """A line that is saved and restored goes on as if nothing had happened."""
    halfway = max(1, len(trial.result.decisions) // 2)
    resumed = cut(trial.load(), trial.sample, restart=(halfway, trial.load()))
    require(
        resumed.cuts == trial.result.cuts,
        "the cuts change when the line is saved and restored; keep all that changes in the "
        "state, and mind that JSON turns tuples into lists and the keys of dicts into text",
    )


def check_reach(trial: Trial) -> None:
    """No defect starts further before its row's x than the adapter's overhang allows.

    The check keeps the name of `Adapter.reach_back`, because users' test ids hold it.
    """
    job = trial.job
    look_ahead = trial.job.problem.rules.look_ahead
    if look_ahead is None:
        return
    allowed = overhang_of(job.adapter, look_ahead, job.problem.width)
    blank = attrs.evolve(named(job.adapter.blanks())[0], length=None)
    for row in job_rows(job, trial.stocks)[trial.stocks[0].name]:
        defects = list(job.adapter.defects(row, blank))
        reported = job.grid.down(row_start(row, defects, job.grid.resolution))
        back = max((reported - defect.x for defect in defects), default=0)
        require(
            back <= allowed,
            f"`defects` moves a defect {job.grid.text(back)} back from its row's x, so on a live "
            f"line it could fall in a piece that is already cut; set `defect_overhang` to the most "
            "cells that it may, or leave the growing to `scanner.margin`",
        )


def _spoiled(stocks: Sequence[Stock], cuts: Sequence[Cut]) -> list[Stock]:
    """The stocks with an ungraded defect in the middle of every other piece."""
    pieces = [(each.stock, piece) for each in cuts for piece in each.pieces][::2]
    spoiled = []
    for stock in stocks:
        own = (piece for name, piece in pieces if name == stock.name)
        added = defect_array(Defect(p.x + p.length // 2, p.y + p.width // 2) for p in own)
        defects = defect_array(np.concatenate((stock.defects, added)))
        spoiled.append(attrs.evolve(stock, defects=defects))
    return spoiled


def check_defects_matter(trial: Trial) -> None:
    """No piece holds an ungraded defect, even one put where a piece would otherwise lie."""
    stocks = _spoiled(trial.sample, trial.result.cuts)
    result = cut(trial.load(), stocks)
    ungraded = {s.name: s.defects[s.defects[:, GRADE] == UNGRADED].T for s in stocks}
    for each in result.cuts:
        x, y, length, width, _ = ungraded[each.stock]
        for piece in each.pieces:
            along = (x < piece.x + piece.length) & (piece.x < x + length)
            require(
                not (along & (y < piece.y + piece.width) & (piece.y < y + width)).any(),
                f"a piece of {show(result.problem.products[piece.product].name)} holds a defect "
                "that has no grade; its zones must cover it, with y counted from the stock's "
                "edge, or `score` must leave out the starts at which it is unsound",
            )
    require_valid(result)


def check_verifier(trial: Trial) -> None:
    """Verification notices a defect in a piece."""
    stocks = tuple(_spoiled(trial.sample, trial.result.cuts))
    require(
        attrs.evolve(trial.result, stocks=stocks).verify(),
        "a plan passes verification although its pieces hold defects; "
        "`verify` must check each piece against the defects of its stock",
    )
