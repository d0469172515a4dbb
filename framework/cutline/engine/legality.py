"""The check that every plan passes before the loop commits any of it."""

import itertools
from collections.abc import Sequence
from numbers import Integral

from cutline.engine.plan import Plan, Step
from cutline.engine.scoring import EMPTY
from cutline.engine.window import Window
from cutline.model import Rules


def plan_fault(window: Window, plan: object) -> str | None:
    """Why `plan` cannot be cut from `window`, or None if it can."""
    if not isinstance(plan, Plan) or not all(isinstance(step, Step) for step in plan.steps):
        return f"expected a Plan of Steps, not {type(plan).__name__}"
    if not plan.steps:
        return "the plan has no steps"
    if not isinstance(plan.status, str) or not (plan.commit is None or _whole(plan.commit, 1)):
        return "its status must be text, and its commit None or at least 1"
    x = 0
    for number, step in enumerate(plan.steps, start=1):
        if fault := _step_fault(window, step, x):
            return f"step {number} {fault}"
        x = window.end([step])
    surplus = window.counts(plan.steps) > window.wanted
    if surplus.any():
        return f"it makes more {window.problem.products[surplus.argmax()].name!r} than are wanted"
    if window.cuts_left is not None and window.cuts(plan.steps) > window.cuts_left:
        return f"it takes more than the {window.cuts_left} cuts that are left"
    return None


def divided(length: int, rules: Rules) -> list[int]:
    """A run of scrap as the fewest cuts within `max_cut`, as equal as can be."""
    count = -(-length // (rules.max_cut or max(1, length)))
    return [(length + index) // count for index in range(count)]


def within_max_cut(steps: Sequence[Step], rules: Rules) -> Sequence[Step]:
    """`steps` with their scrap cuts divided, so that no planner need know of `max_cut`."""
    if rules.max_cut is None:
        return steps
    parts: list[Step] = []
    for step in steps:
        if step.configuration is None:
            lengths = divided(int(step.length), rules)
            parts += map(Step, itertools.accumulate(lengths, initial=step.x), lengths)
        else:
            parts.append(step)
    return parts


def _whole(value: object, least: int) -> bool:
    return (type(value) is int or isinstance(value, Integral)) and int(value) >= least


def _step_fault(window: Window, step: Step, x: int) -> str | None:
    if not _whole(step.x, 0) or step.x != x:
        return f"starts at {step.x!r}, not at {x}"
    if not _whole(step.length, 1) or x + step.length > window.length:
        return f"has length {step.length!r}, but {window.length - x} is left of the window"
    if step.configuration is None:
        last = window.closed and x + step.length == window.length
        if step.length < window.problem.rules.min_cut and not last:
            return f"is a scrap cut shorter than {window.problem.rules.min_cut}"
        return None if step.pieces == () else "is a scrap cut with pieces"
    catalogue = window.fits.catalogue
    if not _whole(step.configuration, 0) or step.configuration >= len(catalogue.options):
        return f"names the unknown configuration {step.configuration!r}"
    growth = int(window.growth(step))
    if growth < 0 or step.length > catalogue.menu.configuration_longest[step.configuration]:
        return "is not as long as its configuration"
    slots = catalogue.options[step.configuration]
    if not isinstance(step.pieces, tuple) or len(step.pieces) != len(slots):
        return f"needs a tuple of one piece or -1 for each of its {len(slots)} slots"
    for piece, options in zip(step.pieces, slots, strict=True):
        if not _whole(piece, EMPTY) or (piece != EMPTY and piece not in options):
            return f"puts piece {piece!r} into a slot that cannot yield it"
        if piece != EMPTY and not window.fits.sound(int(piece), int(x), growth):
            return f"claims piece {piece}, which is not sound there"
    return None
