"""The stackers of a line: what stands on each, and who gets one that is free."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from attrs import define

from cutline.engine.plan import Step
from cutline.engine.scene import Scene
from cutline.engine.window import Window
from cutline.model import UNLIMITED, Cut, Ints, Problem, Product
from cutline.orders.demand import shortest_cuts


@define
class Rack:
    """One stacker, and the rack that stands on it.

    Attributes:
        product: The name of the product that it holds or is kept for, if any.
        count: The pieces on its rack. While that is 0, the stacker may go to another product.
        ready: The stock used, in cells, by which its last full rack is exchanged.
        active: Whether it is in service. Out of service, it holds nothing.
    """

    product: str | None = None
    count: int = 0
    ready: int = 0
    active: bool = True

    def done(self, product: Product, made: int) -> bool:
        """Whether it is full, or the target of its `product` has no room for another piece."""
        met = product.target is not None and product.target - made < (product.min_length or 1)
        return met or self.count >= (product.pack or UNLIMITED)


def plain_queue(scene: Scene) -> list[int]:
    """The products that are wanted, in the order of opening if nothing better is planned.

    That is the order of the job under `opening = "listed"`. Otherwise it goes by priority and
    deadline, with the fillers last. Either way, the fillers leave one stacker to the orders.
    """
    assert scene.problem.stackers is not None
    products = scene.problem.products
    deadlines = scene.orders.deadlines.tolist()
    wanted = np.flatnonzero(scene.orders.left).tolist()
    orders = [index for index in wanted if products[index].target is not None]
    fillers = [index for index in wanted if products[index].target is None]
    if scene.problem.stackers.opening == "listed":
        held = {product for product, _ in scene.racks}
        fillers.sort(key=lambda index: index not in held)
        most = max(0, len(scene.racks) - 1)
        return [*sorted([*orders, *fillers[:most]]), *fillers[most:]]
    orders.sort(key=lambda index: (-products[index].priority, deadlines[index]))
    fillers.sort(key=lambda index: -scene.worth[index] / products[index].area)
    return [*orders, *fillers]


class Stacking:
    """The stackers along a run. It keeps products by name, so that their list may change.

    Attributes:
        racks: One for each stacker.
        queue: The products in the order in which they get a free stacker.
    """

    def __init__(self, problem: Problem) -> None:
        assert problem.stackers is not None
        self._change = problem.stackers.change
        self._shortest = None if problem.rules.continuous else shortest_cuts(problem)
        self.racks = [Rack() for _ in range(problem.stackers.count)]
        self.queue: list[str] = []
        self._planned = False
        """Whether the pricing rule has given the queue."""
        self.refresh(problem)

    def refresh(self, problem: Problem) -> None:
        """Take in a change to the terms of the products."""
        self._products = problem.products
        self._index = {product.name: index for index, product in enumerate(problem.products)}

    def save(self) -> dict[str, Any]:
        racks = [list(attrs.astuple(rack)) for rack in self.racks]
        return {"racks": racks, "queue": list(self.queue), "planned": self._planned}

    def restore(self, saved: Mapping[str, Any], used: int) -> None:
        """Go on from a line that may have had other products, or another number of stackers."""
        rows = saved["racks"][: len(self.racks)]
        self.racks = [Rack(*row) for row in rows] + [Rack() for _ in self.racks[len(rows) :]]
        self.queue = [name for name in saved["queue"] if name in self._index]
        self._planned = saved.get("planned", False)
        for rack in self.racks:
            if rack.product is not None and rack.product not in self._index:
                self._take_away(rack, used)

    @property
    def in_service(self) -> list[Rack]:
        return [rack for rack in self.racks if rack.active]

    def close(self, place: int, used: int) -> None:
        """Take away the rack of the stacker at `place`, however little it holds."""
        self._take_away(self.racks[place], used)

    def set_active(self, place: int, active: bool, used: int) -> None:
        """Put a stacker in or out of service. Taking it out also takes its rack away."""
        if not active:
            self.close(place, used)
        self.racks[place].active = active

    def waiting(self) -> list[str]:
        """The orders that have no stacker, the next one first."""
        placed = {rack.product for rack in self.racks}
        is_order = (self._products[self._index[name]].target is not None for name in self.queue)
        orders = (name for name, counts in zip(self.queue, is_order, strict=True) if counts)
        return [name for name in orders if name not in placed]

    def blockers(self, made: Ints) -> list[Product]:
        """The products on the stackers, if none of these will come free by itself; else none."""
        holders = []
        for rack in self.in_service:
            if not rack.count or (index := self._index.get(rack.product or "")) is None:
                return []
            product = self._products[index]
            if (product.active and not _endless(product)) or rack.done(product, int(made[index])):
                return []
            holders.append(product)
        return holders

    def pause(self, used: int) -> int:
        """The stock that passes until the next rack is exchanged; 0 if no exchange is under way."""
        return min((rack.ready - used for rack in self.in_service if rack.ready > used), default=0)

    def arrange(self, scene: Scene, queue: Sequence[int] | None = None) -> Scene:
        """Keep each free stacker for the next product of `queue`, or else of the last queue.

        Returns:
            The scene in which only the products with a stacker are wanted.
        """
        self.clear(scene.made, scene.used)
        left = scene.orders.left
        for rack in self.racks:
            rack.product = rack.product if rack.count else None
        racks = tuple(self._state(rack, left) for rack in self.in_service)
        scene = attrs.evolve(scene, racks=racks)
        if queue is None and self._planned:
            queue = [self._index[name] for name in self.queue]
        else:
            self._planned = queue is not None
        order = [
            index for index in dict.fromkeys([*(queue or ()), *plain_queue(scene)]) if left[index]
        ]
        self.queue = [self._products[index].name for index in order]
        self._keep_for(order, scene)
        wanted = np.zeros_like(left)
        for rack in self.racks:
            if rack.product is not None:
                index = self._index[rack.product]
                wanted[index] = self._room(rack, index, left)
        return attrs.evolve(scene, wanted=wanted)

    def _state(self, rack: Rack, left: Ints) -> tuple[int | None, int]:
        if rack.product is None:
            return None, 0
        return self._index[rack.product], self._room(rack, self._index[rack.product], left)

    def _room(self, rack: Rack, index: int, left: Ints) -> int:
        pack = self._products[index].pack
        return int(left[index] if pack is None else min(left[index], pack - rack.count))

    def _keep_for(self, queue: Sequence[int], scene: Scene) -> None:
        """Reserve the free stackers for the first products of `queue`.

        A filler without a pack never frees its stacker. So while there are orders, such fillers
        must leave them one stacker.
        """
        free = [rack for rack in self.in_service if not rack.count and rack.ready <= scene.used]
        held = {product for product, _ in scene.racks if product is not None}
        spare = len(scene.racks) - sum(_endless(self._products[index]) for index in held)
        spare -= any(self._products[index].target is not None for index in queue)
        for index in queue:
            if not free:
                return
            too_long = self._shortest is not None and self._shortest[index] > scene.length
            endless = _endless(self._products[index])
            if index not in held and not too_long and not (endless and spare < 1):
                free.pop(0).product = self._products[index].name
                spare -= endless

    def until_a_rack_is_full(self, window: Window, steps: Sequence[Step]) -> int:
        """How many of `steps` to commit: a stacker that comes free changes what is best."""
        room = window.wanted.copy()
        if (window.orders.left > room).any():
            for number, step in enumerate(steps, start=1):
                room -= (counts := window.counts([step]))
                if ((room == 0) & (counts > 0)).any():
                    return number
        return len(steps)

    def stack(self, cut: Cut) -> Cut:
        """The cut with each piece on its stacker."""
        names = [rack.product for rack in self.racks]
        pieces = []
        for piece in cut.pieces:
            place = names.index(self._products[piece.product].name)
            self.racks[place].count += 1
            pieces.append(attrs.evolve(piece, stacker=place + 1))
        return attrs.evolve(cut, pieces=tuple(pieces))

    def clear(self, made: Ints, used: int) -> None:
        """Take away each rack that is full, or whose order is complete."""
        for rack in self.racks:
            if rack.count and rack.product is not None:
                index = self._index[rack.product]
                if rack.done(self._products[index], int(made[index])):
                    self._take_away(rack, used)

    def _take_away(self, rack: Rack, used: int) -> None:
        if rack.count:
            rack.ready = used + self._change
        rack.product = None
        rack.count = 0


def _endless(product: Product) -> bool:
    return product.target is None and product.pack is None
