"""Stock like that which is to come, made from the history and laid out as one strip."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from attrs import frozen

from cutline.engine.scene import Scene
from cutline.engine.scoring import section
from cutline.model import UNGRADED, Ints, Stock, defect_array
from cutline.model.stock import COLUMNS, LENGTH, X, joined

_BLOCK_WINDOWS = 2
"""The length of a block of continuous stock, in look-aheads."""
_FEWEST_BLOCKS = 12
"""A shorter history of continuous stock is filled up to this many blocks by `_strewn`."""
_MOST_DEFECTS = 4_000
"""A sample is shortened to hold about this many defects at most, to limit the work."""
_RANDOM_STREAM = 1


@frozen(eq=False)
class Sample:
    """A strip of stock that is divided into blocks, with the most recent block last.

    Where each stock is wholly visible, a block is one stock. Its trim is then covered by a defect
    across the whole width, so that no piece lies in two blocks.

    Attributes:
        defects: Those of the whole strip, sorted by x.
        ends: Where each block ends on the strip.
        lengths: The stock that each block stands for, in cells.
        seen: The length of real stock that the sample rests on, in cells.
    """

    defects: Ints
    ends: Ints
    lengths: Ints
    seen: int

    @classmethod
    def of(cls, scene: Scene, blocks: int) -> Self:
        """A sample of at most `blocks` blocks. It uses only what the line has seen."""
        history = joined(scene.history)
        if len(history.defects):
            block = _BLOCK_WINDOWS * (scene.problem.rules.look_ahead or 0)
            block = block or history.length // len(scene.history)
            affordable = _MOST_DEFECTS * history.length // (len(history.defects) * max(1, block))
            blocks = min(blocks, max(2, affordable))
        if not scene.problem.rules.continuous:
            return cls(*_whole_stocks(scene, history, blocks))
        return cls(*_continuous(scene, history, blocks))

    def flawless(self) -> Self:
        """The longest block of this sample, without its defects."""
        longest = int(self.lengths.argmax())
        length = int(np.diff(self.ends, prepend=0)[longest])
        return type(self)(defect_array(), np.array([length]), self.lengths[[longest]], self.seen)

    def save(self) -> list[Any]:
        """The sample as plain data, which is small enough to store with every decision."""
        steps = self.defects.astype("<i8")
        steps[:, X] = np.diff(self.defects[:, X], prepend=0)
        packed = base64.b64encode(zlib.compress(steps.T.tobytes())).decode()
        return [packed, self.ends.tolist(), self.lengths.tolist(), self.seen]

    @classmethod
    def restore(cls, saved: Sequence[Any]) -> Self:
        packed, ends, lengths, seen = saved
        steps = np.frombuffer(zlib.decompress(base64.b64decode(packed)), "<i8")
        defects = np.array(steps.reshape(COLUMNS, -1).T, dtype=np.int64, order="C")
        defects[:, X] = defects[:, X].cumsum()
        return cls(defects, np.array(ends), np.array(lengths), seen)


def _continuous(scene: Scene, history: Stock, most: int) -> tuple[Ints, Ints, Ints, int]:
    """The end of the history. If that is too short, stock with random defects goes before it."""
    block = _BLOCK_WINDOWS * (scene.problem.rules.look_ahead or 0)
    blocks = min(most, max(_FEWEST_BLOCKS, round(history.length / block)))
    seen = min(history.length, blocks * block)
    recent = section(history.defects, history.length - seen, history.length, history.length)
    recent[:, X] += blocks * block - seen
    strewn = _strewn(history, blocks * block - seen, scene.random(_RANDOM_STREAM))
    lengths = np.full(blocks, block)
    return np.concatenate((strewn, recent)), lengths.cumsum(), lengths, seen


def _whole_stocks(scene: Scene, history: Stock, count: int) -> tuple[Ints, Ints, Ints, int]:
    """Stocks of the lengths that are announced, each with the defects of one that was seen.

    Where too few were seen, the others get the same defects, strewn anew.
    """
    rules = scene.problem.rules
    random = scene.random(_RANDOM_STREAM)
    past = np.array([stock.length for stock in scene.history])
    coming = scene.coming
    sizes = np.sort(np.append(coming, past[-1]) if coming is not None and len(coming) else past)
    lengths = random.permutation(sizes[((np.arange(count) + 0.5) * len(sizes) / count).astype(int)])
    # A stock that is longer than its model goes on into the next one, and around to the first.
    ring = joined((history,) * (2 + int(lengths.max()) // max(1, history.length)))
    starts = (past.cumsum() - past)[-count:].tolist()
    gap = max(rules.kerf, rules.min_cut)
    parts: list[Ints] = []
    ends = []
    x = 0
    for number, length in enumerate(lengths.tolist(), start=len(starts) - count):
        usable = max(0, length - 2 * rules.trim)
        if number < 0:
            defects = _strewn(history, usable, random)
        else:
            start = starts[number] + rules.trim
            defects = section(ring.defects, start, start + usable, history.length)
        defects[:, X] += x
        parts += defects, np.array([[x + usable, 0, gap, scene.problem.width, UNGRADED]])
        x += usable + gap
        ends.append(x)
    return np.concatenate(parts), np.array(ends), lengths, int(past[-count:].sum())


def _strewn(history: Stock, length: int, random: np.random.Generator) -> Ints:
    """The defects of the history, as densely as there, at random places along `length`."""
    count = int(len(history.defects) * length / max(1, history.length) + random.random())
    if not count:
        return defect_array()
    defects = history.defects[np.resize(random.permutation(len(history.defects)), count)]
    defects[:, X] = np.sort(random.integers(length, size=count))
    defects[:, LENGTH] = np.minimum(defects[:, LENGTH], length - defects[:, X])
    return defects
