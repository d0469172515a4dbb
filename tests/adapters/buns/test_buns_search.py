"""Tray patterns, assemblies and the packing bench, each against plain enumeration."""

import functools
import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutline_adapters.buns.inventory import Inventory
from cutline_adapters.buns.packs import assemblies
from cutline_adapters.buns.schema import BunJob, InventorySection, PackSection, TraySection
from cutline_adapters.buns.tray import NO_SHAPE, best_patterns

SHAPES = [(3, 2), (2, 2), (3, 1), (2, 1), (1, 1)]


def cells(x, y, length, width):
    return frozenset(itertools.product(range(x, x + length), range(y, y + width)))


def every_set_of_parts(bad, length, width):
    """The counts by shape of every guillotine pattern that leaves no good bun out."""

    @functools.cache
    def sets(x, y, length, width):
        size = max(length, width), min(length, width)
        found = {(0,) * 5} if size == (1, 1) and (x, y) in bad else set()
        if size in SHAPES and not bad & cells(x, y, length, width):
            found.add(tuple(int(shape == size) for shape in SHAPES))
        halves = [((x, y, c, width), (x + c, y, length - c, width)) for c in range(1, length)]
        halves += [((x, y, length, c), (x, y + c, length, width - c)) for c in range(1, width)]
        for near, far in halves:
            pairs = itertools.product(sets(*near), sets(*far))
            found |= {tuple(map(sum, zip(*pair, strict=True))) for pair in pairs}
        return found

    return sets(0, 0, length, width)


@given(
    st.integers(1, 5),
    st.integers(1, 4),
    st.sets(st.tuples(st.integers(0, 4), st.integers(0, 3)), max_size=6),
    st.lists(st.floats(0.1, 6), min_size=5, max_size=5),
)
def test_the_shortlist_equals_brute_force(length, width, bad, prices):
    tray = np.array([[(x, y) in bad for y in range(width)] for x in range(length)], dtype=np.int64)
    shapes = np.full((6, 6), NO_SHAPE)
    for index, shape in enumerate(SHAPES):
        shapes[shape] = shapes[shape[::-1]] = index
    patterns = best_patterns(tray, shapes, np.array(prices), 6)

    every = every_set_of_parts(bad, length, width)
    best = sorted((np.dot(counts, prices) for counts in every), reverse=True)[:6]
    assert patterns.counts @ prices == pytest.approx(best)
    for counts, parts in zip(*patterns, strict=True):
        own = parts[: counts.sum()].tolist()
        assert tuple(counts) in every
        assert all(shapes[part[3], part[4]] == part[0] for part in own)
        buns = sorted(bun for part in own for bun in cells(*part[1:]))
        assert buns == sorted(cells(0, 0, length, width) - bad)


@pytest.mark.parametrize("turn", [True, False])
@pytest.mark.parametrize(("length", "width", "parts"), [(3, 2, 6), (2, 4, 3), (3, 3, 4), (4, 1, 2)])
def test_assemblies_are_exactly_the_sets_that_tile_a_pack(length, width, parts, turn):
    def size(*sides):
        return tuple(sorted(sides)) if turn else sides

    pack = cells(0, 0, length, width)
    boxes = [(x, y, a + 1, b + 1) for x, y in pack for a, b in pack]
    boxes = [box for box in boxes if cells(*box) <= pack]
    tilings = {
        tuple(sorted(size(*box[2:]) for box in chosen))
        for count in range(2, parts + 1)
        for chosen in itertools.combinations(boxes, count)
        if sum(box[2] * box[3] for box in chosen) == len(pack)
        and frozenset().union(*(cells(*box) for box in chosen)) == pack
    }
    found = assemblies(PackSection(length, width, parts, turn))
    assert sorted(tuple(sorted(size(*p) for p in each.parts)) for each in found) == sorted(tilings)


def test_parts_with_the_right_number_of_buns_need_not_tile():
    names = [each.name for each in assemblies(PackSection(3, 3, 3))]
    assert "3x2+2x1+1x1" in names and "2x2+2x2+1x1" not in names


@given(st.lists(st.integers(0, 4), min_size=5, max_size=5), st.integers(0, 4), st.integers(2, 6))
def test_the_bench_equals_brute_force(bench, capacity, max_parts):
    job = BunJob(TraySection(1), PackSection(max_parts=max_parts), InventorySection(capacity))
    inventory = Inventory(job)
    bench = np.array(bench[: len(inventory.shapes)])

    def waiting(kept):
        places = ((shape, n) for shape, count in enumerate(kept) for n in range(count))
        return sum(inventory.next_worth(np.full(len(bench), n))[shape] for shape, n in places)

    def pack_worth(assembly):
        singles = Counter(assembly.parts)[1, 1]
        return 6 - job.costs.extra_part * (len(assembly.parts) - 1) - job.costs.single * singles

    @functools.cache
    def best(parts):
        choices = itertools.product(*(range(count + 1) for count in parts))
        options = [waiting(kept) for kept in choices if sum(kept) <= capacity]
        for assembly, needs in zip(inventory.assemblies, inventory.needs, strict=True):
            if min(rest := parts - needs) >= 0:
                options.append(pack_worth(assembly) + best(tuple(rest)))
        return max(options)

    (worth,), (packs,), (kept,) = inventory.pack(bench[np.newaxis])
    assert worth == pytest.approx(6 * bench[0] + best((0, *bench[1:])))
    made = packs @ [pack_worth(assembly) for assembly in inventory.assemblies]
    assert worth == pytest.approx(6 * bench[0] + made + waiting(kept))
    assert (packs @ inventory.needs + kept <= bench).all() and kept.sum() <= capacity
