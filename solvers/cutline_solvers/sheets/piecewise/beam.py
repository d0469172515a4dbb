"""One pass of the beam, level by level. A level holds the nodes with so many pieces cut."""

from typing import NamedTuple, Protocol

import numpy as np

from cutline.jit import kernel

from ..encoding.docks import DockRule, Ints, State, copy_state
from .chains import Chains
from .columns import COLUMN, MOST_COLUMNS, ColumnTables, advance
from .expand import Workspace, expand
from .guide import Evaluation
from .nodes import NODE, NONE, POOLS, SHEET, Pools, Records, make_pools, prune
from .offers import BEST, DRAFTS, DROPPED, WORK, LevelSettings
from .stock import Outcome, take_sheets

_SHARES = np.array([1.3, 1.0, 0.3, 0.25])
"""Each pool holds this many nodes for each unit of the beam width."""

_LIVE_LEVELS = 3
"""States are kept for this many levels, as a child is up to two levels below its parent."""
_TRAIL_LEVELS = 6
"""The trail, which holds the expanded nodes, starts with room for this many full levels."""
_MEMORY = 300_000_000
"""One pass may take about this many bytes, which limits the beam width."""
_WORK_PER_LEVEL = 8_000
"""Each level counts as this much work for the time that it spends in Python."""


class Pass(NamedTuple):
    """A pass yields the best plan that it found, and that plan's outcome."""

    path: Records | None
    """The nodes of the best plan, from the root on, if one beat the outcome to beat."""
    outcome: Outcome
    exhaustive: bool
    """Whether no node was dropped for want of room."""


def root(chains: Chains) -> Records:
    """The path of a plan with nothing cut."""
    path = np.zeros(1, NODE)
    path["opens"] = SHEET
    path["area_left"] = chains.areas.sum()
    path["sheet"] = path["lower"] = path["upper"] = NONE
    return path


def greatest_beam_width(chains: Chains) -> int:
    """Give the beam width at which a pass takes all the memory that it may."""
    node = NODE.itemsize * (_TRAIL_LEVELS + 4) + _LIVE_LEVELS * (chains.start.nbytes + 8)
    return max(int(_MEMORY / node / _SHARES.sum()), 1)


@kernel
def _replay(
    path: Records, state: State, shapes: Records, docks: DockRule, frames: Records, chains: int
) -> None:
    for at in range(len(path)):
        advance(state, path[at], shapes, docks)
        take_sheets(state, path[at], frames, chains)


@kernel
def _drain(
    pools: Pools,
    tables: ColumnTables,
    workspace: Workspace,
    settings: LevelSettings,
    trail: Records,
    places: Ints,
    first_row: int,
) -> int:
    """Move the current level from its pools to `trail`, and return its size.

    In a pool, a node's parent is a row of the states. In the trail it is that row's place there.
    """
    count = 0
    for opens in range(POOLS - 1, -1, -1):
        pool = settings.level % 2 * POOLS + opens
        tally = pools.tally[pool]
        prune(pools, pool, settings.thorough)
        for at in range(tally.held):
            trail[count] = pools.nodes[pool, pools.slots[pool, at]]
            node = trail[count]
            state = workspace.states[first_row + count]
            copy_state(workspace.states[node.parent], state)
            advance(state, node, tables.shapes, tables.docks)
            take_sheets(state, node, workspace.frames, len(tables.ends))
            node.parent = places[node.parent]
            count += 1
        workspace.counts[DROPPED] |= tally.cutoff < np.inf
        workspace.cutoffs[opens] = tally.cutoff
        tally.cutoff = np.inf
        tally.held = 0
    return count


@kernel
def _prune_trail(trail: Records, moved: Ints, places: Ints) -> int:
    """Keep only the nodes at `places` and their ancestors. `moved` comes as zeros."""
    for place in places:
        moved[place] = 1
    for at in range(len(moved) - 1, 0, -1):
        if moved[at]:
            moved[trail[at].parent] = 1
    size = 0
    for at in range(len(moved)):
        if moved[at]:
            trail[size] = trail[at]
            moved[at] = size
            trail[size].parent = moved[trail[size].parent]
            size += 1
    for row in range(len(places)):
        places[row] = moved[places[row]]
    return size


class WidthControl(Protocol):
    """This sets the beam width of a pass level by level, and can stop the pass."""

    def width(self, levels_left: int) -> int:
        """The width of the next level."""

    def spend(self, work: int) -> bool:
        """Take note of `work`, and say whether to go on."""


class Beam:
    """A beam makes one pass, which completes the path `start` and is never wider than `most`.

    It takes its sheets from `frames`, which is the table of frames as set for this pass.
    """

    def __init__(
        self, chains: Chains, evaluation: Evaluation, frames: Records, start: Records, most: int
    ) -> None:
        self.chains = chains
        self.evaluation = evaluation
        self.start = start
        count = len(chains.ends)
        docks = chains.docks
        shapes = chains.shapes
        columns = np.empty(min(8 * count * (count + 1) * (1 + docks.docks), MOST_COLUMNS), COLUMN)
        latest = np.full(len(shapes), NONE, np.int32)
        state = chains.start.copy()
        self.tables = ColumnTables(
            docks,
            chains.ends,
            shapes,
            chains.first_shape,
            evaluation.prices,
            columns,
            latest,
            state,
        )
        widths = np.ceil(_SHARES * most).astype(np.int64)
        self.pools = make_pools(2 * POOLS, 2 * int(widths.max()) + 4 * len(columns))
        self.rows = int(widths.sum())
        self.workspace = Workspace(
            frames,
            chains.boxes,
            chains.first_box,
            evaluation.losses,
            np.empty((_LIVE_LEVELS * self.rows, len(state)), np.int16),
            np.full(POOLS, np.inf),
            np.zeros(DRAFTS, NODE),
            np.zeros(2, np.int64),
            np.zeros(len(Outcome._fields)),
        )
        # The nodes that were expanded, and where each row of the states has its node among them.
        # One more place holds the parent of the best plan's last node.
        self.trail = np.empty(_TRAIL_LEVELS * self.rows + 4 * len(chains.orders), NODE)
        self.places = np.zeros(_LIVE_LEVELS * self.rows + 1, np.int64)
        self.size = 0

    def run(self, to_beat: Outcome, capacity: float, control: WidthControl, thorough: bool) -> Pass:
        """Look for a plan that is better than `to_beat`, and uses at most the area `capacity`."""
        chains = self.chains
        evaluation = self.evaluation
        workspace = self.workspace
        workspace.incumbent[:] = to_beat
        may_leave = int(to_beat.area_left)
        pieces = len(chains.orders)
        begun = self._begin()
        count = 1
        for level in range(begun, pieces):
            surcharge = evaluation.surcharge[level + 1], evaluation.surcharge[level + 2]
            settings = LevelSettings(
                chains.rules,
                capacity,
                may_leave,
                evaluation.gaps,
                evaluation.waste,
                level,
                pieces,
                surcharge,
                thorough,
            )
            self.pools.tally["width"] = np.tile(np.ceil(_SHARES * control.width(pieces - level)), 2)
            first_row = level % _LIVE_LEVELS * self.rows
            if level > begun:
                if not self.pools.tally["held"].any():
                    break
                self._make_room()
                trail = self.trail[self.size :]
                places = self.places
                count = _drain(
                    self.pools, self.tables, workspace, settings, trail, places, first_row
                )
            finished = self._expand(count, first_row, settings, control)
            self._hold_best()
            if not finished:
                workspace.counts[DROPPED] = 1
                break
        outcome = Outcome(*workspace.incumbent.tolist())
        path = self._best_path() if outcome < to_beat else None
        return Pass(path, outcome, not workspace.counts[DROPPED])

    def _hold_best(self) -> None:
        """Keep the best plan's nodes in the trail, since a partial plan may end at any level."""
        parents = self.workspace.drafts["parent"]
        self.places[-1] = self.places[parents[BEST]]
        parents[BEST] = len(self.places) - 1

    def _begin(self) -> int:
        """Make the last node of the start the first of the trail. Returns its level."""
        chains = self.chains
        state = self.chains.start.copy()
        _replay(self.start[1:], state, chains.shapes, chains.docks, chains.frames, len(chains.ends))
        level = len(chains.orders) - int(state[: len(chains.ends)].sum())
        self.workspace.states[level % _LIVE_LEVELS * self.rows] = state
        self.trail[0] = self.start[-1]
        self.trail["parent"][0] = 0
        return level

    def _make_room(self) -> None:
        # A pass also prunes at its first level, so that the briefest one compiles every kernel.
        if self.size == 1 or self.size + self.rows > len(self.trail):
            self.size = _prune_trail(self.trail, np.zeros(self.size, np.int64), self.places)
            if self.size + 2 * self.rows > len(self.trail):
                self.trail = np.concatenate([self.trail, self.trail[::2]], dtype=NODE)

    def _expand(
        self, count: int, first_row: int, settings: LevelSettings, control: WidthControl
    ) -> bool:
        """Expand the trail's next `count` nodes, in batches so that `control` can stop it soon."""
        level = self.trail[self.size : self.size + count]
        counts = self.workspace.counts
        self.places[first_row : first_row + self.rows] = 0
        self.places[first_row : first_row + count] = np.arange(self.size, self.size + count)
        self.size += count
        done = 0
        counts[WORK] = _WORK_PER_LEVEL
        while done < count:
            parents = level[done:]
            done += expand(
                parents, first_row + done, self.tables, self.workspace, self.pools, settings
            )
            if not control.spend(int(counts[WORK])):
                return False
            counts[WORK] = 0
        return True

    def _best_path(self) -> Records:
        last = self.workspace.drafts[BEST : BEST + 1]
        parents = self.trail["parent"]
        line = [int(self.places[last["parent"][0]])]
        while line[-1]:
            line.append(int(parents[line[-1]]))
        return np.concatenate([self.start, self.trail[line[:-1][::-1]], last], dtype=NODE)
