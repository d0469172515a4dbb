"""Each roll's plan against brute force, worked out from the job's keys and defect rows."""

import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cutline

GRADES = ["spot", "hole"]


@st.composite
def rolls(draw):
    width = draw(st.integers(8, 17))
    order = st.fixed_dictionaries(
        {"width": st.integers(2, 6)},
        optional={
            "quantity": st.integers(0, 3),
            "value": st.integers(1, 9),
            "class": st.just("lenient"),
        },
    )
    orders = draw(st.lists(order, min_size=1, max_size=4))
    defect = st.tuples(st.integers(0, width - 1), st.integers(1, 2), st.integers(-1, 1))
    data = {
        "adapter": "paper",
        "grades": GRADES,
        "classes": {"lenient": {"spot": 1}},
        "rolls": {"width": width, "length": 1},
        "slitter": {"edge_trim": draw(st.integers(0, 1))},
        "orders": [order | {"name": f"O{index}"} for index, order in enumerate(orders)],
    }
    return data, [(x, min(n, width - x), g) for x, n, g in draw(st.lists(defect, max_size=4))]


def slit(data, defects, **options):
    rows = cutline.defect_array(cutline.Defect(x, 0, n, 1, grade) for x, n, grade in defects)
    job = cutline.load_job(data, pricing="value", **options)
    return cutline.run(job, [cutline.Stock("1", data["rolls"]["width"], rows)])


def worth(placed, defects):
    """Of (x, order) pairs: the sound reels, as far as they are wanted."""
    sound = []
    for x, order in placed:
        inside = [grade for at, n, grade in defects if at < x + order["width"] and x < at + n]
        if inside == [] or (inside == [0] and "class" in order):
            sound.append(order)
    return sum(
        order.get("value", order["width"])
        for index, order in enumerate(sound)
        if sound[:index].count(order) < order.get("quantity", 99)
    )


def layouts(orders, x, end):
    yield []
    for order in orders:
        for start in range(x, end - order["width"] + 1):
            for rest in layouts(orders, start + order["width"], end):
                yield [(start, order), *rest]


@given(rolls(), st.none() | st.integers(2, 6))
def test_free_slitting_equals_brute_force(roll, knives):
    data, defects = roll
    trim = data["slitter"]["edge_trim"]
    data["rolls"]["width"] = width = min(data["rolls"]["width"], 12)
    data["slitter"] |= {"knives": knives} if knives else {}
    defects = [(x, min(n, width - x), grade) for x, n, grade in defects if x < width]
    best = max(
        worth(placed, defects)
        for placed in layouts(data["orders"], trim, width - trim)
        if len({edge for x, o in placed for edge in (x, x + o["width"])}) <= (knives or 99)
    )
    assert slit(data, defects).summary["value"] == best


@given(
    rolls(), st.lists(st.integers(0, 3), min_size=2, max_size=6), st.integers(0, 3), st.booleans()
)
def test_a_given_pattern_equals_its_best_permutation(roll, picks, spare, shift):
    data, defects = roll
    reels = [data["orders"][pick % len(data["orders"])] for pick in picks]
    data["orders"] = [order for order in data["orders"] if order in reels]
    trim, narrow = data["slitter"]["edge_trim"], data["rolls"]["width"]
    data["rolls"]["width"] = width = sum(reel["width"] for reel in reels) + 2 * trim + spare
    data["pattern"] = {"reels": [reel["name"] for reel in reels], "shift": shift}
    defects = [(x * (width - 1) // narrow, n, grade) for x, n, grade in defects]
    best = 0
    for order, offset in itertools.product(itertools.permutations(reels), range(spare * shift + 1)):
        starts = itertools.accumulate((reel["width"] for reel in order), initial=trim + offset)
        best = max(best, worth(zip(starts, order, strict=False), defects))
    summary = slit(data, defects).summary
    assert summary["value"] == best
    assert summary.get("value_bound", best) == best


def pattern_job(shift=False, width=100):
    return {
        "adapter": "paper",
        "rolls": {"width": width, "length": 1},
        "orders": [{"name": str(size), "width": size} for size in (50, 30, 20)],
        "pattern": {"reels": ["50", "30", "20"], "shift": shift},
    }


@pytest.mark.parametrize("planner", ["exact", "greedy"])
def test_the_narrowest_reel_that_can_cover_a_defect_takes_it(planner):
    result = slit(pattern_job(), [(35, 10, -1)], planner=planner)
    assert [cut.configuration for cut in result.cuts] == ["30 | 20 | 50"]
    assert result.summary["lost_width"] == 20


def test_the_given_order_stays_where_nothing_is_better():
    assert slit(pattern_job(), [(90, 1, -1)]).cuts[0].configuration == "50 | 30 | 20"


def test_only_a_pattern_that_may_shift_steps_around_an_edge_crack():
    assert slit(pattern_job(False, 110), [(0, 4, -1)]).summary["lost_width"] == 20
    shifted = slit(pattern_job(True, 110), [(0, 4, -1)])
    assert shifted.summary["lost_width"] == 0
    assert shifted.cuts[0].configuration == "(4) | 50 | 30 | 20"


def test_a_ruined_roll_loses_the_whole_pattern():
    summary = slit(pattern_job(), [(0, 100, -1)]).summary
    assert (summary["lost_width"], summary["rolls_slit"]) == (100, 0)
