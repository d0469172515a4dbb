"""The models of Arbib, Marinelli, Pinar and Pizzuti in PuLP, with their equation numbers.

A supply is the paper's set P. With one large size in each, (2)-(5) is the p-median model.

(BP) is the bilevel problem as one integer program, with the paper's theta correction. Its
constraint (14) has no solution when there are more defects than sheets. So we add a dummy
production, ranked last, which takes the other defects at no loss. The model has two constraints for
each pair of productions, and so suits only small jobs.
"""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pulp

from cutline.milp import solve_model, solver
from cutline.stopping import TIME_LIMIT, Budget

from .productions import Choice, Goal, Outcome, Supply, material_of

_SCALE = 1e4
"""The objective and the budget are scaled to about this size for the solver."""

Pair = tuple[int, int]
"""A pair names a production by its small size i and its large size j."""


def solve_paper_model(
    supplies: Sequence[Supply], goal: Goal, start: Choice, solver_name: str, allowance: Budget
) -> Outcome:
    """Solve (2)-(5) for the least material, or (BP) for the least worst-case loss."""
    if not (scale := goal.value(start) / _SCALE):
        return Outcome(start, 0.0)
    model = pulp.LpProblem("assortment", pulp.LpMinimize)
    x = [model.add_variable(f"x{index}", cat="Binary") for index in range(len(supplies))]
    _leader(model, supplies, x, goal)
    if goal.defects is None:
        costs = (material_of(supply) / scale for supply in supplies)
        model += pulp.lpSum(cost * chosen for cost, chosen in zip(costs, x, strict=True))  # (2)
    else:
        model += _follower(model, supplies, x, goal.defects) * (1 / scale)
    while True:
        status = solve_model(model, solver(solver_name, allowance.seconds_left()))
        if status != "optimal":
            allowance.stop(TIME_LIMIT)
        if status not in ("optimal", "feasible"):
            return Outcome(start, 0.0)
        used = [index for index, chosen in enumerate(x) if chosen.value() > 0.5]
        choice = tuple(sorted(production for index in used for production in supplies[index]))
        if goal.allows(choice):
            best = min(choice, start, key=goal.value)
            return Outcome(best, goal.value(best) if status == "optimal" else 0.0)
        # Over budget by less than the solver can see: forbid this one choice.
        model += pulp.lpSum(x[index] for index in used) <= len(used) - 1


def solve_adversary(choice: Choice, defects: int, solver_name: str) -> list[int]:
    """Solve (D2): how many sheets of each production get a defect."""
    if not (largest_loss := max(each.loss for each in choice)):
        return [0] * len(choice)
    model = pulp.LpProblem("adversary", pulp.LpMaximize)
    u = [model.add_variable(f"u{k}", 0, each.sheets, "Integer") for k, each in enumerate(choice)]
    weights = (each.loss * _SCALE / largest_loss for each in choice)
    model += pulp.lpSum(weight * hits for weight, hits in zip(weights, u, strict=True))  # (9)
    model += pulp.lpSum(u) <= defects
    if (status := solve_model(model, solver(solver_name))) != "optimal":
        raise RuntimeError(f"the adversary's model ended as {status}")
    return [round(hits.value()) for hits in u]


def _leader(model: Any, supplies: Sequence[Supply], x: list[Any], goal: Goal) -> None:
    """Add (3)-(5), and with a budget (8), which makes them (D1)."""
    by_small: dict[int, list[int]] = defaultdict(list)
    for index, supply in enumerate(supplies):
        by_small[supply[0].small].append(index)
    users = _users(supplies, x)
    z = {j: model.add_variable(f"z{j}", cat="Binary") for j in sorted({j for _, j in users})}
    for own in by_small.values():
        model += pulp.lpSum(x[index] for index in own) == 1  # (3), (7)
    for (_, j), using in users.items():
        model += pulp.lpSum(chosen for chosen, _ in using) <= z[j]  # (4)
    model += pulp.lpSum(z.values()) <= goal.max_sizes  # (5)
    if goal.budget is not None:
        # Each size's least is taken off both sides, to keep small differences visible.
        costs = [material_of(supply) for supply in supplies]
        least = {i: min(costs[index] for index in own) for i, own in by_small.items()}
        slack = goal.budget - sum(least.values())
        unit = max(goal.budget / _SCALE**2, slack / _SCALE)
        extras = (
            (cost - least[supply[0].small]) / unit * chosen
            for cost, supply, chosen in zip(costs, supplies, x, strict=True)
        )
        model += pulp.lpSum(extras) <= (slack + 0.5) / unit  # (8)


def _users(supplies: Sequence[Supply], x: list[Any]) -> dict[Pair, list[tuple[Any, int]]]:
    """For each production (i, j), list the variable and the sheets of every supply that has it."""
    users = defaultdict(list)
    for supply, chosen in zip(supplies, x, strict=True):
        for each in supply:
            users[each.small, each.large].append((chosen, each.sheets))
    return users


def _follower(model: Any, supplies: Sequence[Supply], x: list[Any], defects: int) -> Any:
    """Add (12)-(16) and the theta correction; return the worst-case loss, (11) less g."""
    loss = {(each.small, each.large): each.loss for supply in supplies for each in supply}
    users = _users(supplies, x)
    ranking = sorted(loss, key=lambda pair: -loss[pair])
    chosen = {}
    eta = {}
    theta = {}
    most = {}
    hit = {}
    for pair in ranking:
        name = "_".join(map(str, pair))
        eta[pair] = model.add_variable(f"eta{name}", cat="Binary")
        theta[pair] = model.add_variable(f"theta{name}", 0)
        most[pair] = max(sheets for _, sheets in users[pair])
        if len(users[pair]) == 1:
            chosen[pair] = users[pair][0][0]
            hit[pair] = most[pair] * eta[pair]
        else:
            # (15), summed over the sets P that hold j; through it (12) and (13) become (16).
            chosen[pair] = model.add_variable(f"x{name}", 0, 1)
            model += pulp.lpSum(variable for variable, _ in users[pair]) == chosen[pair]
            # Now y depends on P, so the product y * eta needs a variable of its own.
            cut = pulp.lpSum(sheets * variable for variable, sheets in users[pair])
            hit[pair] = model.add_variable(f"hit{name}", 0)
            model += hit[pair] <= cut
            model += hit[pair] <= most[pair] * eta[pair]
            model += hit[pair] >= cut - most[pair] * (1 - eta[pair])
        model += eta[pair] <= chosen[pair]  # (13)

    # A last production that loses nothing takes the defects for which there are no sheets.
    dummy = (-1, -1)
    eta[dummy] = model.add_variable("eta_dummy", cat="Binary")
    for pair, later in itertools.combinations([*ranking, dummy], 2):
        model += chosen[pair] + eta[later] - eta[pair] <= 1  # (12)
        model += theta[pair] + most[pair] * eta[later] <= most[pair]
    surplus = model.add_variable("surplus", 0)
    model += pulp.lpSum(hit.values()) + defects * eta[dummy] - surplus == defects  # (14)
    for pair in ranking:
        model += theta[pair] <= hit[pair]
        model += theta[pair] <= surplus
    return pulp.lpSum(loss[pair] * (hit[pair] - theta[pair]) for pair in ranking)
