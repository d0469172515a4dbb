"""Slow and plain answers to compare with. Nothing here comes from the solver."""

import itertools
import math
import random

from cutline_solvers.assortment import Job, LargeSize, SmallSize


def random_job(seed, smalls, larges, demand=60, **fields):
    """Small sides of 2 to 12 cells on sheets of 12 to 30, so every piece fits every sheet."""
    draw = random.Random(seed).randint
    sheets = dict.fromkeys((draw(12, 30), draw(12, 30)) for _ in range(larges))
    return Job(
        small=[
            SmallSize(f"s{i}", draw(2, 12), draw(2, 12), draw(1, demand)) for i in range(smalls)
        ],
        large=[LargeSize(*sheet) for sheet in sheets],
        **fields,
    )


def pattern(sheet, size, rotate=True):
    """Pieces and kappa, by the better orientation."""
    ways = [(int(size.length), int(size.width)), (int(size.width), int(size.length))]
    results = []
    for length, width in ways[: 1 + rotate]:
        pieces = (sheet[0] // length) * (sheet[1] // width)
        critical = pieces * (length - sheet[0] % length) * (width - sheet[1] % width)
        results.append((pieces, critical / math.prod(sheet)))
    return max(results, key=lambda result: (result[0], -result[1]))


def sheets_of(job):
    if job.large:
        return [(int(size.length), int(size.width)) for size in job.large]
    ranges = job.large_range
    step = int(ranges.step or 1)
    sides = (range(int(low), int(high) + 1, step) for low, high in (ranges.length, ranges.width))
    return list(itertools.product(*sides))


def cheapest_counts(yields, areas, demand):
    """Every vector of sheet counts that meets the demand with the least area."""
    options = []
    for counts in itertools.product(*(range(-(-demand // n) + 1) for n in yields[:-1])):
        missing = demand - sum(c * n for c, n in zip(counts, yields, strict=False))
        whole = (*counts, max(0, -(-missing // yields[-1])))
        options.append((sum(c * a for c, a in zip(whole, areas, strict=True)), whole))
    return [counts for cost, counts in options if cost == min(options)[0]]


def supplies(job, size):
    """Ways to meet one demand, as lists of (sheet, count, kappa times value), and whether any
    set of sheets has two cheapest ways."""
    value = float(size.length * size.width) if size.value is None else size.value
    patterns = {sheet: pattern(sheet, size, job.rotate) for sheet in sheets_of(job)}
    fitting = [sheet for sheet in patterns if patterns[sheet][0]]
    found, tied = set(), False
    for count in range(1, job.max_sizes + 1 if job.split else 2):
        for subset in itertools.combinations(fitting, count):
            yields = [patterns[sheet][0] for sheet in subset]
            ways = cheapest_counts(yields, [math.prod(sheet) for sheet in subset], size.demand)
            tied |= len(ways) > 1
            used = zip(subset, ways[0], strict=True)
            found.add(tuple((sheet, n, value * patterns[sheet][1]) for sheet, n in used if n))
    return sorted(found), tied


def all_plans(job):
    """Each assortment within the limit, as (material, productions)."""
    for choice in itertools.product(*(supplies(job, size)[0] for size in job.small)):
        productions = [production for supply in choice for production in supply]
        if len({sheet for sheet, _, _ in productions}) <= job.max_sizes:
            yield sum(math.prod(sheet) * n for sheet, n, _ in productions), productions


def brute_force(job, budgets):
    """The least material, and the least worst-case loss within each budget."""
    plans = list(all_plans(job))
    least, f = min(material for material, _ in plans), job.defects

    def worst(productions):
        per_sheet = []
        for sheet, count, loss in productions:
            if job.loss_model == "phi_kappa" and f:
                share = min(1.0, math.prod(sheet) / least)
                loss *= f * share * (1 - share) ** (f - 1)
            per_sheet += [loss] * count
        return sum(sorted(per_sheet, reverse=True)[:f])

    losses = [(material, worst(plan)) for material, plan in plans if material <= max(budgets)]
    return least, [min(loss for used, loss in losses if used <= budget) for budget in budgets]
