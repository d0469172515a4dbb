"""Of equal plans, the one that cuts its dearest configuration first.

Where a window has room for all that is left of an order, a plan is worth the same whether it cuts
those pieces first or last. Only a plan's first step is committed, so a plan that cuts them last
would put them off in every window, however high their price.
"""

import itertools
from collections.abc import Sequence

import attrs

from cutline.engine.plan import Plan, Step
from cutline.engine.scoring import EMPTY
from cutline.engine.window import Window
from cutline.model import Floats


def dearest_first(window: Window, plan: Plan) -> Plan:
    """`plan`, opened by the placement with most worth per length that can move to the front.

    Only placements before the first scrap cut change places, and only if all their pieces stay
    sound. The plan thus keeps its worth and its end.
    """
    if window.closed:
        return plan
    run = list(itertools.takewhile(lambda step: step.configuration is not None, plan.steps))
    kerf = window.problem.rules.kerf
    worths = [window.gain([step]) / (step.length + kerf) for step in run]
    dearer = [index for index in range(len(run)) if worths[index] > worths[0]]
    for index in sorted(dearer, key=worths.__getitem__, reverse=True):
        moved = _end_to_end(window, [run[index], *run[:index]])
        if all(_is_sound(window, step) for step in moved):
            return attrs.evolve(plan, steps=(*moved, *plan.steps[index + 1 :]))
    return plan


def moved_forward(window: Window, steps: Sequence[Step], stop: Floats) -> list[Step]:
    """`steps`, with each placement right behind the one before it wherever it is sound there.

    The plan then ends where `stop` is highest.
    """
    placements: list[Step] = []
    for step in (step for step in steps if step.configuration is not None):
        moved = attrs.evolve(step, x=window.end(placements))
        placements.append(moved if _is_sound(window, moved) else step)
    end = window.end(placements)
    ends = [end, *range(end + window.problem.rules.min_cut, len(stop))]
    return window.with_scrap(placements, ends[int(stop[ends].argmax())])


def _end_to_end(window: Window, placements: Sequence[Step]) -> list[Step]:
    steps: list[Step] = []
    for step in placements:
        steps.append(attrs.evolve(step, x=window.end(steps)))
    return steps


def _is_sound(window: Window, step: Step) -> bool:
    growth = window.growth(step)
    return all(window.fits.sound(piece, step.x, growth) for piece in step.pieces if piece != EMPTY)
