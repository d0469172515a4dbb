"""The verifier's check of a plan's parts: that they are cuts which keep the job's rules."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..model import Job
from ..plan import Part, UsedSheet

_STAGES = ("", "first", "second", "third", "fourth")


class Box(NamedTuple):
    """A piece, a part or a defect: its number, and its extent in grid cells.

    The first axis is the one along which the stripes follow each other.
    """

    number: int
    start: tuple[int, int]
    end: tuple[int, int]

    def mirrored(self) -> "Box":
        """The box with its two axes swapped."""
        return Box(self.number, self.start[::-1], self.end[::-1])

    def size(self, axis: int) -> int:
        return self.end[axis] - self.start[axis]

    def overlaps(self, other: "Box") -> bool:
        """A box with no thickness overlaps what it passes through, not what it runs along."""
        return all(
            self.start[axis] < other.end[axis] and other.start[axis] < self.end[axis]
            for axis in (0, 1)
        )


def part_faults(
    job: Job,
    parts: Sequence[Part],
    boxes: Sequence[Box],
    sheets: Sequence[UsedSheet],
    usable: Mapping[int, Box],
    defects: Mapping[int, Sequence[Box]],
) -> Iterator[str]:
    """The faults of `parts`, whose extents are `boxes`. `usable` has the trimmed sheets."""
    inner: list[list[int]] = [[] for _ in parts]
    above: list[int] = []
    # The last part of each material may be its remnant.
    last_parts = {sheets[part.sheet - 1].material: index for index, part in enumerate(parts)}
    expected = 0
    for index, (part, box) in enumerate(zip(parts, boxes, strict=True)):
        if not 0 <= part.stage <= len(above):
            yield f"part {box.number} of stage {part.stage} follows no part of the stage before"
            return
        if part.stage >= len(_STAGES):
            yield f"part {box.number} needs more than four stages of cuts"
            return
        del above[part.stage :]
        if above:
            inner[above[-1]].append(index)
        else:
            expected += 1
            if box[1:] != usable[part.sheet][1:]:
                yield f"part {box.number} is not the trimmed sheet"
        if part.sheet != expected:
            yield f"part {box.number}: sheet {part.sheet} is cut where sheet {expected} is due"
        above.append(index)
        yield from _size_faults(job, part, box, is_last=index in last_parts.values())

    if expected != len(sheets):
        yield f"the plan lists {len(sheets)} sheets, and has parts for {expected}"
    yielding = {part.sheet for part in parts if part.kind == "piece"}
    for index in last_parts.values():
        if parts[index].sheet not in yielding:
            yield f"the last sheet, {parts[index].sheet}, yields no piece"

    for part, box, indices in zip(parts, boxes, inner, strict=True):
        if bool(indices) != (part.kind == "panel"):
            state = "cut further" if indices else "left whole"
            yield f"part {box.number} is a {part.kind}, and is {state}"
        elif indices:
            within = [boxes[index] for index in indices]
            flaws = () if job.cuts.through_defects else defects.get(part.sheet, ())
            yield from _cut_faults(job, part.stage + 1, box, within, flaws)
            if part.stage == 3 and within[0][1:] != box[1:]:
                yield from _fourth_cut_faults(job, box, [parts[index].kind for index in indices])


def _size_faults(job: Job, part: Part, box: Box, is_last: bool) -> Iterator[str]:
    cuts = job.cuts
    grid = job.grid
    name = f"part {box.number}"
    spare = part.kind in ("waste", "remnant")
    if min(box.size(0), box.size(1)) < max(grid.up(cuts.min_waste) * spare, 1):
        yield f"{name} is a {part.kind} below the least size"
    if part.kind == "remnant" and not (part.stage == 1 and is_last):
        yield f"{name} is a remnant, but not the end of the last sheet"
    if part.stage == 1 and not spare and box.size(0) < grid.up(cuts.min_first):
        yield f"{name}: its first-stage cuts are closer than min_first"
    too_long = cuts.max_first is not None and box.size(0) > grid.down(cuts.max_first)
    if part.stage == 1 and part.kind != "remnant" and too_long:
        yield f"{name}: its first-stage cuts are further apart than max_first"
    if part.stage == 2 and not spare and box.size(1) < grid.up(cuts.min_second):
        yield f"{name}: its second-stage cuts are closer than min_second"


def _cut_faults(
    job: Job, stage: int, panel: Box, within: list[Box], defects: Sequence[Box]
) -> Iterator[str]:
    """The parts must fill the panel but for the kerf. What lies between them is the cuts."""
    axis = (stage + 1) % 2
    kerf = job.grid.up(job.kerf)
    cuts = f"{_STAGES[stage]}-stage cut"
    low = panel.start[1 - axis]
    high = panel.end[1 - axis]
    if any((box.start[1 - axis], box.end[1 - axis]) != (low, high) for box in within):
        yield f"part {panel.number}: its {cuts}s do not run from edge to edge"
    # Unless waste has a least size, a sliver no wider than the kerf may be sawn away.
    sliver = 0 if job.cuts.min_waste else kerf
    starts = [panel.start[axis], *(box.end[axis] for box in within)]
    ends = [*(box.start[axis] for box in within), panel.end[axis]]
    for place, (start, end) in enumerate(zip(starts, ends, strict=True)):
        between = 0 < place < len(within)
        if not 0 <= end - start - kerf * between <= sliver:
            yield f"part {panel.number}: its {cuts}s leave a gap or an overlap"
        cut = Box(0, (low, start), (high, end)) if axis else Box(0, (start, low), (end, high))
        if (between or end > start) and any(map(cut.overlaps, defects)):
            yield f"part {panel.number}: a {cuts} passes through a defect"


def _fourth_cut_faults(job: Job, panel: Box, kinds: list[str]) -> Iterator[str]:
    if not job.fourth_cut:
        yield f"part {panel.number} needs a fourth cut"
    elif len(kinds) > 2 or "piece" not in kinds:
        yield f"part {panel.number}: there is one fourth cut at most, and it frees a piece"
    elif kinds.count("piece") == 2 and not job.cuts.pairs:
        yield f"part {panel.number}: a fourth cut parts two pieces, which needs cuts.pairs"
