"""Placement, the shelf search and the bounds, each against plain enumeration."""

import functools
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutline_adapters.blinds.candidates import candidates_of
from cutline_adapters.blinds.costs import fabric_costs
from cutline_adapters.blinds.placement import arrange
from cutline_adapters.blinds.shelves import ShelfSearch

WIDTH = 9
sizes = st.tuples(st.integers(1, 5), st.integers(1, 5))
flaw_lists = st.lists(
    st.builds(
        lambda x, y, length, width: (x, x + length, y, y + width),
        st.integers(0, 7),
        st.integers(-1, WIDTH),
        st.integers(1, 3),
        st.integers(1, 3),
    ),
    max_size=7,
).map(sorted)
order_lists = st.lists(st.tuples(sizes, st.integers(1, 2), st.booleans()), min_size=1, max_size=3)


def array(rows, columns):
    return np.array(rows, dtype=np.int64).reshape(-1, columns)


def clean(flaws, x, y, length, width):
    return not any(a < x + length and x < b and c < y + width and y < d for a, b, c, d in flaws)


def placeable(flaws, blinds, shelf):
    """Try every shift of every blind, along and across."""
    lanes = [
        {
            frozenset(range(y, y + width))
            for x, y in itertools.product(range(shelf - length + 1), range(WIDTH - width + 1))
            if clean(flaws, x, y, length, width)
        }
        for length, width in blinds
    ]
    total = sum(width for _, width in blinds)
    return any(len(frozenset().union(*own)) == total for own in itertools.product(*lanes))


def assert_placed(flaws, boxes, shelf):
    for x, y, length, width in boxes:
        assert 0 <= x <= shelf - length and 0 <= y <= WIDTH - width
        assert clean(flaws, x, y, length, width)
    rows = [row for _, y, _, width in boxes for row in range(y, y + width)]
    assert len(rows) == len(set(rows))


def ways_of(orders):
    return [
        (index, *size)
        for index, (upright, _, rotate) in enumerate(orders)
        for size in dict.fromkeys([upright, upright[::-1]][: 1 + rotate])
    ]


def every_shelf(orders, most_blinds):
    for count in range(1, most_blinds + 1):
        for ways in itertools.combinations_with_replacement(ways_of(orders), count):
            taken = [sum(way[0] == index for way in ways) for index in range(len(orders))]
            in_stock = all(n <= order[1] for n, order in zip(taken, orders, strict=True))
            if in_stock and sum(way[2] for way in ways) <= WIDTH:
                yield ways, taken


@settings(max_examples=200)
@given(flaw_lists, st.lists(sizes, min_size=1, max_size=4), st.integers(5, 8))
def test_placement_is_found_whenever_some_shifts_are_clean(flaws, blinds, shelf):
    corners = arrange(array(flaws, 4), array(blinds, 2), shelf, WIDTH)
    assert (corners is not None) == placeable(flaws, blinds, shelf)
    if corners:
        assert_placed(flaws, [(*c, *size) for c, size in zip(corners, blinds, strict=True)], shelf)


def test_a_shelf_that_needs_reordering_and_sliding_both_ways():
    flaws = array([(0, 1, 1, 2), (0, 5, 3, 4)], 4)
    assert arrange(flaws, array([(5, 5), (3, 2)], 2), 5, WIDTH) == [(0, 4), (1, 0)]


@settings(max_examples=150)
@given(flaw_lists, order_lists, st.integers(1, 4), st.sampled_from([4, WIDTH]), st.randoms())
def test_the_best_shelves_equal_brute_force(flaws, orders, most_blinds, steps, random):
    room, rate = 8, random.uniform(1, 9)
    prices = np.array([size[0] * size[1] * random.uniform(0.5, 1.5) for size, _, _ in orders])
    wanted = np.array([order[1] for order in orders])
    merits = []
    for ways, taken in every_shelf(orders, most_blinds):
        blinds = [way[1:] for way in ways]
        if shelf := next((s for s in range(1, room + 1) if placeable(flaws, blinds, s)), None):
            merits.append(prices @ taken - rate * shelf)

    candidates = candidates_of(array(ways_of(orders), 3), wanted, WIDTH, most_blinds, steps)
    shelves = ShelfSearch(candidates, prices, rate, array(flaws, 4), room).best(0, wanted, 3)

    found = [sum(prices[b.product] for b in s.blinds) - rate * (s.x + s.length) for s in shelves]
    assert found == pytest.approx(sorted(merits, reverse=True)[:3])
    for shelf in shelves:
        boxes = [(shelf.x + b.x, b.y, b.length, b.width) for b in shelf.blinds]
        assert_placed(flaws, boxes, shelf.x + shelf.length)


@given(order_lists, st.integers(1, 14), st.sampled_from([4, WIDTH]), st.randoms())
def test_no_plan_beats_the_bounds(orders, supply, steps, random):
    shelves = [(max(way[1] for way in ways), taken) for ways, taken in every_shelf(orders, 6)]

    @functools.cache
    def shortest(counts):
        rests = ((length, tuple(np.subtract(counts, taken))) for length, taken in shelves)
        return min((n + shortest(rest) for n, rest in rests if min(rest) >= 0), default=0)

    wanted = np.array([order[1] for order in orders])
    worth = np.array([random.uniform(0, 5) for _ in orders])
    subsets = itertools.product(*(range(count + 1) for count in wanted))
    most = max(worth @ counts for counts in subsets if shortest(counts) <= supply)

    candidates = candidates_of(array(ways_of(orders), 3), wanted, WIDTH, 6, steps)
    costs = fabric_costs(candidates, wanted, worth, supply, 60)
    assert costs.most_worth >= most - 1e-9
    assert costs.least_length <= shortest(tuple(wanted)) + 1e-9


def test_a_blind_with_no_partner_costs_its_whole_shelf():
    ways, wanted = array([(0, 100, 80), (1, 100, 45)], 3), np.array([1, 2])
    costs = fabric_costs(candidates_of(ways, wanted, 90, 6, 90), wanted, np.ones(2), math.inf, 100)
    assert costs.lengths == pytest.approx([100, 50], abs=1)
    assert costs.least_length == pytest.approx(200, abs=1)
