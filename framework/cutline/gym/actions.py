"""The fixed set of actions, and the plan that they build for one window.

A scrap cut may have thousands of lengths, and a configuration many ways to be filled. To keep the
set small, two kinds of action only prepare the next cut: one lengthens it by a power of two, and
one leaves a piece out of it. With these, every legal step can be spelt.
"""

import itertools
from typing import Self

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from cutline.engine.plan import Plan, Step
from cutline.engine.scoring import EMPTY
from cutline.engine.window import Window
from cutline.errors import InputError
from cutline.jobs.limits import WINDOW_CELLS
from cutline.model import Floats, Ints

Mask = NDArray[np.bool_]

_SKIPS = 8
"""The number of `skip` actions."""
_OFFERS = 64
"""The number of `place` actions where the adapter searches for its configurations."""


@frozen
class Actions:
    """What each action number means. It is the same for all windows of a job.

    Attributes:
        place: Cut a configuration, each slot with its dearest sound piece that is still wanted.
            They follow `problem.configurations`. Where the adapter searches for its
            configurations, they are those that it offers here, by falling worth per length.
        scrap: Cut the shortest scrap.
        rest: Scrap the rest of the stock or, where it goes on, up to where a plan may stop.
        skip: Scrap up to the first, second or later start at which some family yields more.
        lengthen: Add 1, 2, 4 or more cells to the next `scrap`, or to the next `place` of a piece
            of any length. The largest must come first.
        leave_out: Keep one of `window.fits.catalogue.pieces` out of the next `place`. These are
            legal only while some product could run out within the window.
    """

    place: range
    scrap: int
    rest: int
    skip: range
    lengthen: range
    leave_out: range

    @classmethod
    def of(cls, window: Window) -> Self:
        """Return the actions of the job that `window` belongs to."""
        catalogue = window.catalogue
        places = len(catalogue.configurations) if catalogue else _OFFERS
        digits = (window.problem.rules.look_ahead or WINDOW_CELLS).bit_length()
        pieces = 0
        if catalogue and len(catalogue.pieces) and _has_choices(catalogue.options):
            pieces = len(catalogue.pieces)
        skip = range(places + 2, places + 2 + _SKIPS)
        lengthen = range(skip.stop, skip.stop + digits)
        leave_out = range(lengthen.stop, lengthen.stop + pieces)
        return cls(range(places), places, places + 1, skip, lengthen, leave_out)

    def __len__(self) -> int:
        return self.leave_out.stop


def _has_choices(options: list[list[list[int]]]) -> bool:
    return any(len(slots) > 1 or len(slots[0]) > 1 for slots in options if slots)


class Draft:
    """The plan for one window, as actions build it.

    Where stock is continuous, it is complete after one cut, since the line then sees further. For a
    wholly visible stock it is complete at the stock's end.

    Attributes:
        steps: The cuts so far.
        x: The position at which the next cut starts.
        extra: What `lengthen` has added to the next cut.
        made: By product, what `steps` make.
        mask: By action, whether it is legal.
        lengths: By action, the length of its cut. For `lengthen`, what it adds.
        worths: By action, the prices of its pieces.
        areas: By action, the area of its pieces.
    """

    def __init__(self, window: Window, actions: Actions) -> None:
        self.window = window
        self.actions = actions
        self.steps: list[Step] = []
        self.x = 0
        self.extra = 0
        self.made: Ints = np.zeros(len(window.prices), dtype=np.int64)
        self.gains = window.fits.gains(window.prices, window.length)
        self.product_areas = np.array([product.area for product in window.problem.products])
        self._left_out: list[int] = []
        self._rises = self._find_rises()
        self._survey()

    @property
    def complete(self) -> bool:
        whole = not self.window.problem.rules.continuous
        return self.x >= self.window.length if whole else bool(self.steps)

    @property
    def plan(self) -> Plan:
        return Plan(self.steps, commit=1 if self.window.problem.rules.continuous else None)

    def take(self, action: int) -> None:
        """Carry out a legal action."""
        actions = self.actions
        if action in actions.lengthen:
            self.extra += int(self.lengths[action])
        elif action in actions.leave_out:
            self._left_out.append(action - actions.leave_out.start)
        elif action in actions.place:
            self._add(self._filled(int(self._offered[action])))
        else:
            self._add(Step(self.x, int(self.lengths[action])))
        if not self.complete:
            self._survey()

    def spell(self, step: Step) -> list[int]:
        """Take the actions that add `step`, and return them."""
        taken: list[int] = []

        def take(action: int) -> None:
            if not self.mask[action]:
                raise InputError(f"no legal actions make {step}")
            taken.append(action)
            self.take(action)

        actions = self.actions
        if step.configuration is None:
            whole = (actions.scrap, actions.rest, *actions.skip)
            fitting = [a for a in whole if self.mask[a] and self.lengths[a] == step.length]
            extra = 0 if fitting else step.length - self.window.problem.rules.min_cut
        else:
            extra = self.window.growth(step)
        for digit, action in reversed(list(enumerate(actions.lengthen))):
            if extra >> digit & 1:
                take(action)
        if step.configuration is None:
            take(fitting[0] if fitting else actions.scrap)
            return taken
        while (own := self._filled(step.configuration).pieces) != step.pieces:
            piece = next(ours for ours, its in zip(own, step.pieces, strict=True) if ours != its)
            if piece not in range(len(actions.leave_out)):
                raise InputError(f"no legal actions make {step}")
            take(actions.leave_out[piece])
        if step.configuration not in self._offered:
            raise InputError(f"no legal actions make {step}")
        take(self._offered.tolist().index(step.configuration))
        return taken

    def _add(self, step: Step) -> None:
        if step.configuration is None and self.steps and self.steps[-1].configuration is None:
            before = self.steps.pop()
            step = Step(before.x, before.length + step.length)
        self.steps.append(step)
        menu = self.window.fits.catalogue.menu
        for piece in step.pieces:
            if piece != EMPTY:
                self.made[menu.product[piece]] += menu.amount[piece] + self.extra
        self.x = self.window.end(self.steps)
        self.extra = 0
        self._left_out = []

    def _filled(self, configuration: int) -> Step:
        catalogue = self.window.fits.catalogue
        product = catalogue.menu.product
        wanted = self.window.wanted - self.made
        pieces = []
        for options in catalogue.options[configuration]:
            possible = [
                piece
                for piece in options
                if self._piece_worths[piece] > 0 and self._amounts[piece] <= wanted[product[piece]]
            ]
            pieces.append(max(possible, key=self._piece_worths.__getitem__, default=EMPTY))
            if possible:
                wanted[product[pieces[-1]]] -= self._amounts[pieces[-1]]
        length = catalogue.configurations[configuration].length + self.extra
        return Step(self.x, length, configuration, tuple(pieces))

    def _find_rises(self) -> list[int]:
        """The starts at which some family yields more than just before."""
        starts, ends, values = self.gains
        rising = values[1:] > values[:-1]
        firsts = starts[(starts > 0) & (starts < len(values))]
        rising[firsts - 1] = False  # there one family ends and the next begins
        return sorted(set(ends[:-1][rising].tolist()))

    def _survey(self) -> None:
        """Find what each action would do now."""
        count = len(self.actions)
        self.mask: Mask = np.zeros(count, dtype=bool)
        self.lengths: Ints = np.zeros(count, dtype=np.int64)
        self.worths: Floats = np.zeros(count)
        self.areas: Floats = np.zeros(count)
        self._survey_pieces()
        self._survey_places()
        self._survey_scrap()

    def _survey_pieces(self) -> None:
        window = self.window
        fits = self.window.fits
        product = fits.catalogue.menu.product
        wanted = window.wanted - self.made
        self._amounts = fits.catalogue.menu.amount + self.extra
        if self.extra:
            sound = np.zeros(len(product), dtype=bool)
            spans = fits.catalogue.spans
            for piece in np.flatnonzero(spans.grows).tolist() if spans else ():
                sound[piece] = fits.sound(piece, self.x, self.extra)
        else:
            # A piece is sound where an odd number of its edges lie at or before x.
            passed = _running_sums(fits.edges.items <= self.x)[fits.edges.starts]
            sound = (passed[1:] - passed[:-1]) % 2 == 1
        sound &= self._amounts <= wanted[product]
        sound[self._left_out] = False
        self._piece_worths = window.prices[product] * self._amounts * sound
        if leave_out := self.actions.leave_out:
            scarce = (
                wanted * self.product_areas.astype(float) < window.length * window.problem.width
            )
            if (scarce & (wanted > 0)).any():
                self.mask[leave_out.start :] = sound

    def _survey_places(self) -> None:
        window = self.window
        menu = window.fits.catalogue.menu
        self._offered: Ints = np.zeros(0, dtype=np.int64)
        if not len(menu.product):
            return
        # Each slot's dearest piece, and then each configuration's sum of those.
        slot_starts, slot_pieces = menu.slot_pieces
        option_worths = self._piece_worths[slot_pieces]
        slot_worths = np.maximum.reduceat(option_worths, slot_starts[:-1])
        piece_areas = self.product_areas[menu.product] * self._amounts * (self._piece_worths > 0)
        slot_areas = np.maximum.reduceat(piece_areas[slot_pieces], slot_starts[:-1])
        starts, slots = menu.configuration_slots
        worths = np.add.reduceat(slot_worths[slots], starts[:-1])
        areas = np.add.reduceat(slot_areas[slots], starts[:-1])
        lengths = menu.configuration_length + self.extra
        fitting = lengths <= np.minimum(menu.configuration_longest, window.length - self.x)
        legal = fitting & (worths > 0) & self._has_cuts_left()
        self._offered = np.arange(len(legal))
        if window.catalogue is None:
            best_first = np.argsort(-worths / lengths, kind="stable")
            self._offered = best_first[legal[best_first]][: len(self.actions.place)]
        own = slice(len(self._offered))
        self.mask[own] = legal[self._offered]
        self.lengths[own] = lengths[self._offered]
        self.worths[own] = worths[self._offered]
        self.areas[own] = areas[self._offered]

    def _has_cuts_left(self) -> bool:
        left = self.window.cuts_left
        return left is None or self.window.cuts([*self.steps, Step(self.x, 1, 0)]) <= left

    def _survey_scrap(self) -> None:
        window = self.window
        actions = self.actions
        room = window.length - self.x
        min_cut = window.problem.rules.min_cut
        lengths = {actions.scrap: min(room, min_cut + self.extra)}
        if not self.extra:
            lengths[actions.rest] = room if window.closed else max(min_cut, window.first_stop)
            ahead = (rise - self.x for rise in self._rises if rise - self.x >= min_cut)
            lengths |= zip(actions.skip, ahead, strict=False)
        below = self.extra & -self.extra or room  # the smallest digit so far
        digits = (1 << digit for digit in itertools.count())
        small = itertools.takewhile(lambda d: d < below and self.extra + d < room, digits)
        lengths |= zip(actions.lengthen, small, strict=False)
        legal = list(lengths)
        self.mask[legal] = True
        self.lengths[legal] = list(lengths.values())


def _running_sums(values: Mask) -> Ints:
    """Entry i is the sum of the first i values."""
    sums = np.zeros(len(values) + 1, dtype=np.int64)
    np.cumsum(values, out=sums[1:])
    return sums
