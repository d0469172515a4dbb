"""Checks on what an adapter adds to the results."""

import tempfile
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from cutline.errors import InputError, show
from cutline.runs.recheck import verify_folder
from cutline.testing.cutting import require_valid
from cutline.testing.trial import Trial, cut, require, require_json

_MARKUP = "<script>"
"""This is added to users' names, to see whether a drawing escapes it."""


def check_summary(trial: Trial) -> None:
    """The adapter's keys are JSON data and replace none of ours, and its bound is a bound."""
    result = trial.result
    adapter = trial.result.job.adapter
    own = dict(adapter.summary(result))
    require_json(own, "what `summary` returns")
    taken = sorted(
        own.keys() & {"format", "value", "made", "stock_area", "scrap_area", "scrap_bound"}
    )
    require(not taken, f"`summary` replaces {show(taken)}; give your keys other names")
    made = np.array(result.amounts)
    areas = np.array([product.area for product in result.problem.products], dtype=float)
    for worth in (areas, result.job.values(result.problem)):
        bound = adapter.bound(result.problem, result.stocks, worth)
        achieved = float(worth @ made)
        require(
            bound is None or bound >= achieved * (1 - 1e-9),
            f"`bound` says that no plan is worth more than {bound}, but one is worth {achieved}; "
            "relax the problem further, or return None",
        )


def check_files(trial: Trial) -> None:
    """The whole job's results can be written, and pass `cutline verify` when read back."""
    result = cut(trial.load(), trial.stocks)
    require_valid(result)
    with tempfile.TemporaryDirectory() as folder:
        for fault in verify_folder(trial.load(), result.write(f"{folder}/out")):
            raise AssertionError(
                f"the written results fail `cutline verify`: {fault}; "
                "`verify` may rely only on its arguments, and the summary has been through JSON"
            )


def check_drawing(trial: Trial) -> None:
    """Names that users choose stay text in the drawing."""
    job = trial.load()
    names = [p.name for p in job.problem.products] + [stock.name for stock in trial.sample]
    marked = {name: f"{name}{_MARKUP}" for name in names}
    try:
        adapter = type(job.adapter)(_renamed(job.adapter.spec, marked), job.grid)
        job = attrs.evolve(job, adapter=adapter, problem=adapter.problem())
    except InputError:
        return  # such names are refused, which is safe too
    stocks = [attrs.evolve(stock, name=marked[stock.name]) for stock in trial.sample]
    drawing = adapter.drawing(cut(job, stocks))
    require(isinstance(drawing, str | None), "`drawing` must return HTML as text, or None")
    require(
        not any(name in (drawing or "") for name in marked.values()),
        "`drawing` puts a user's name into HTML as it is; use `html.escape` or `render_page`",
    )


def _renamed(spec: Any, names: Mapping[str, str]) -> Any:
    """A job's schema object with each of `names` replaced wherever it stands."""
    if isinstance(spec, str):
        return names.get(spec, spec)
    if type(spec) is tuple:
        return tuple(_renamed(item, names) for item in spec)
    if isinstance(spec, dict):
        return {_renamed(name, names): _renamed(item, names) for name, item in spec.items()}
    if attrs.has(type(spec)):
        given = (field for field in attrs.fields(type(spec)) if field.init)
        return attrs.evolve(
            spec, **{f.alias: _renamed(getattr(spec, f.name), names) for f in given}
        )
    return spec
