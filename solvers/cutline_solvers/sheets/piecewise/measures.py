"""How much stock a plan uses, and how much a better plan could use at most."""

import math

import numpy as np

from ..encoding.docks import Ints
from .chains import Chains
from .lines import FAR
from .nodes import Records
from .stock import Outcome


def sheets_taken(chains: Chains, path: Records) -> Ints:
    """How many sheets the plan `path` takes from each pile."""
    piles = chains.frames["pile"]
    added = np.diff(path["sheet"])
    return np.bincount(piles[path["frame"][1:]], added, piles[-1] + 1).astype(np.int64)


def piles_of(frames: Records) -> Records:
    """One frame of each pile."""
    piles: Records = frames[np.unique(frames["pile"], return_index=True)[1]]
    return piles


def stock_area(frames: Records) -> float:
    """The area of all frames on offer."""
    piles = piles_of(frames)
    return float(piles["quantity"].astype(float) @ (piles["length"] * piles["width"]))


def capacity_to_beat(frames: Records, to_beat: Outcome) -> float:
    """The most area of frames that a plan better than `to_beat` can use."""
    if to_beat.area_left or to_beat.cost == math.inf:
        return stock_area(frames)
    piles = piles_of(frames)
    areas = (piles["length"] * piles["width"]).astype(float)
    if len(piles) == 1:
        # The cost counts the sheets, and the last of them must be cut less far.
        full = to_beat.cost - 1
        last = to_beat.area_used - full * piles["area"][0]
        ends = np.ceil(last / frames["breadth"]) - 1 - frames["margin"]
        return float(full * areas[0] + max((ends * frames["width"]).max(), 0))
    # This is the fractional knapsack: the money is spent on the cheapest area first.
    free = np.minimum(piles["quantity"], np.where(piles["cost"], piles["prepaid"], FAR))
    capacity = float(free @ areas)
    money = to_beat.cost
    for pile in np.argsort(piles["cost"] / areas):
        if cost := piles["cost"][pile]:
            sheets = min(piles["quantity"][pile] - free[pile], money / cost)
            capacity += sheets * areas[pile]
            money -= sheets * cost
    return capacity + 1


def frames_used(chains: Chains, path: Records) -> float:
    """The area of a plan's frames, the last one up to its last first-stage cut."""
    piles = piles_of(chains.frames)
    last = chains.frames[path[-1]["frame"]]
    whole = sheets_taken(chains, path).astype(float) @ (piles["length"] * piles["width"])
    return float(whole - (last["length"] - path[-1]["stripe_end"]) * last["width"])


def outcome_of(chains: Chains, path: Records) -> Outcome:
    """The outcome of the plan `path`, as a pass would record it."""
    piles = piles_of(chains.frames)
    taken = sheets_taken(chains, path)
    last = chains.frames[path[-1]["frame"]]
    on_last = (path[-1]["stripe_end"] + last["margin"]) * last["breadth"]
    return Outcome(
        area_left=float(path[-1]["area_left"]),
        cost=float(np.maximum(taken - piles["prepaid"], 0) @ piles["cost"]),
        area_used=float(taken @ piles["area"] - last["area"] + on_last),
    )
