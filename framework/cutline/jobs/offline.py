"""Refuse before the run what the job's mode, online or offline, cannot honour."""

from typing import Any

from cutline.errors import InputError, show
from cutline.industry.adapter import Adapter, overrides
from cutline.jobs.job import Settings
from cutline.model import Problem


def check_mode(settings: Settings, problem: Problem, adapter: Adapter[Any]) -> None:
    """Raise `InputError` unless the job can be cut in its `run.mode`."""
    from_store = settings.mode == "offline" and not problem.rules.continuous
    if settings.min_offcut is not None and not from_store:
        raise InputError('run.min_offcut is for boards, rolls or the like in run.mode = "offline"')
    if settings.mode == "online":
        if settings.time_limit is not None:
            raise InputError(
                'run.time_limit is for run.mode = "offline"; a decision of an online run is '
                "limited by run.deadline"
            )
    elif reason := _refusal(settings, problem, adapter):
        raise InputError(f'run.mode = "offline" cannot serve this job: {reason}')


def _refusal(settings: Settings, problem: Problem, adapter: Adapter[Any]) -> str | None:
    if problem.searched:
        return "its adapter searches each window, and lists no configurations to plan ahead with"
    if overrides(adapter, "forbidden_products"):
        return "its adapter forbids products window by window; cut online"
    if problem.stackers is not None:
        return "it does not plan for stackers; remove [stackers], or cut online"
    if ranged := [product.name for product in problem.products if product.any_length]:
        return f"it plans only for pieces of fixed length, and {show(ranged[0])} has a range"
    if not problem.rules.continuous:
        dated = [p.name for p in problem.products if (p.due or p.due_time) and p.target is not None]
        if dated or settings.horizon is not None:
            word = adapter.stock_word
            which = f"the `due` of {show(dated[0])}" if dated else "run.horizon"
            return (
                f"any {word} may be cut first, so {which} has no meaning; remove it, or cut online"
            )
    return None
