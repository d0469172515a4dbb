"""What becomes of the parts: the state kept between cuts, and a run's account of every bun."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict

import numpy as np

from cutline import Cut, Ints
from cutline_adapters.buns.inventory import Inventory


class Packed(TypedDict):
    """What the packers do once a tray is cut."""

    packs: dict[str, int]
    """The number of packs that are assembled, by the name of their assembly."""
    discarded: dict[str, int]
    """The number of parts that are thrown away, by shape."""


class State(TypedDict):
    inventory: dict[str, int]
    """The parts that wait, by shape."""
    bench: dict[str, int]
    """The parts of the tray that is being cut, by shape."""
    last: Packed


def counts_by_name(names: Iterable[str], counts: Ints) -> dict[str, int]:
    return {name: count for name, count in zip(names, counts.tolist(), strict=True) if count}


class Ledger:
    """Moves parts from the cutter to packs, the inventory or the bin."""

    def __init__(self, inventory: Inventory, tray_length: int) -> None:
        self._inventory = inventory
        self._tray_length = tray_length
        self._shapes = [shape.name for shape in inventory.shapes]
        self._assemblies = [assembly.name for assembly in inventory.assemblies]

    @staticmethod
    def empty() -> State:
        return {"inventory": {}, "bench": {}, "last": {"packs": {}, "discarded": {}}}

    def held(self, state: State) -> Ints:
        """The parts at hand, by shape."""
        waiting = state["inventory"]
        bench = state["bench"]
        return np.array([waiting.get(name, 0) + bench.get(name, 0) for name in self._shapes])

    def after(self, state: State, cut: Cut) -> State:
        """Put a cut's parts on the bench, and pack the bench if this was the tray's last strip."""
        if cut.x == 0 and state["bench"]:  # the tray before ended early
            state = self.packed(state)
        bench = Counter(state["bench"])
        bench.update(self._shapes[piece.product] for piece in cut.pieces if piece.product)
        state = {**state, "bench": dict(bench)}
        return self.packed(state) if cut.x < self._tray_length <= cut.x + cut.length else state

    def packed(self, state: State) -> State:
        held = self.held(state)
        _, (packs,), (kept,) = self._inventory.pack(held[np.newaxis])
        discarded = held - packs @ self._inventory.needs - kept
        last = Packed(
            packs=counts_by_name(self._assemblies, packs),
            discarded=counts_by_name(self._shapes, discarded),
        )
        return {"inventory": counts_by_name(self._shapes, kept), "bench": {}, "last": last}

    def account(self, cuts: Sequence[Cut]) -> tuple[dict[str, Packed], dict[str, int]]:
        """Return what was packed or discarded after each tray, and what waits at the end."""
        parts: dict[str, Counter[str]] = {}
        for cut in cuts:
            names = (self._shapes[piece.product] for piece in cut.pieces if piece.product)
            parts.setdefault(cut.stock, Counter()).update(names)
        state = self.empty()
        packing = {}
        for tray, bench in parts.items():
            state = self.packed({**state, "bench": bench})
            if any(state["last"].values()):
                packing[tray] = state["last"]
        return packing, state["inventory"]

    def totals(self, cuts: Sequence[Cut], good_buns: int) -> Mapping[str, Any]:
        """The summary's keys, except those on cost."""
        shapes = self._inventory.shapes
        assemblies = self._inventory.assemblies
        packing, waiting = self.account(cuts)
        made = Counter(piece.product for cut in cuts for piece in cut.pieces)
        assembled = Counter[str]()
        discarded = Counter[str]()
        for entry in packing.values():
            assembled.update(entry["packs"])
            discarded.update(entry["discarded"])
        used = [assembly for assembly in assemblies if assembled[assembly.name]]
        parts = Counter[int]()
        for assembly in used:
            for part in assembly.parts:
                parts[part.buns] += assembled[assembly.name]
        packs = made[0] + assembled.total()
        uncut = good_buns - sum(shapes[index].buns * count for index, count in made.items())
        return {
            "good_buns": good_buns,
            "packs": packs,
            "whole_packs": made[0],
            "parts_per_pack": (made[0] + parts.total()) / packs if packs else None,
            "single_buns": parts[1],
            "waste_buns": uncut + sum(shape.buns * discarded[shape.name] for shape in shapes),
            "inventory": waiting,
            "assemblies": {
                each.name: {"packs": assembled[each.name], "layout": [*map(list, each.layout)]}
                for each in used
            },
            "packing": packing,
        }
