"""Close needless gaps in a pattern, since each would cost the saw one more cut."""

import numpy as np

from .problem import Placement, Problem
from .sawing import strips


def close_gaps(problem: Problem, placements: list[Placement]) -> list[Placement]:
    """Slide every strip, at every stage, up to the one before it unless a defect is in the way."""
    sizes = problem.sizes.tolist()
    defects = problem.defects
    boxes = [(x, y, x + sizes[shape][0], y + sizes[shape][1], shape) for shape, x, y in placements]
    tidied: list[Placement] = []
    pending = [(boxes, (0, 0), 0, 0)]
    while pending:
        boxes, corner, axis, undivided_axes = pending.pop()
        if undivided_axes > 1:  # neither axis divides these boxes any further
            tidied += [Placement(shape, x, y) for x, y, _, _, shape in boxes]
            continue
        found = strips(boxes, axis, 0)
        edge = corner[axis]
        for start, stop, members in found:
            if gap := int(start) - edge:
                dx, dy = (0, gap) if axis else (gap, 0)
                moved = [(x0 - dx, y0 - dy, x1 - dx, y1 - dy, s) for x0, y0, x1, y1, s in members]
                spans = np.array(moved)[:, None, :]
                hits = (spans[..., :2] < defects[:, 2:]) & (defects[:, :2] < spans[..., 2:4])
                if hits.all(axis=2).any():
                    gap = 0
                else:
                    members = moved
            inner = (corner[0], int(start) - gap) if axis else (int(start) - gap, corner[1])
            pending.append((members, inner, 1 - axis, undivided_axes + 1 if len(found) == 1 else 0))
            edge = int(stop) - gap
    return tidied
