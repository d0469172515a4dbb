"""Small windows and jobs for tests, and a brute-force optimum that shares no code with planners."""

import functools
import itertools
import math
from collections import Counter

import attrs
import numpy as np
from hypothesis import strategies as st

import cutline
from cutline import UNLIMITED, Configuration, Defect, Piece, Problem, Product, Rules, Stock, Zone
from cutline.engine.catalogue import Catalogue
from cutline.engine.scene import Scene
from cutline.engine.scoring import score
from cutline.engine.window import open_window, usable_prices

WIDTH = 4


def piece(product, length, y=0, width=WIDTH, limits=()):
    return Piece(product, 0, y, length, width, (Zone(y, width, limits),))


def window(
    configurations,
    length,
    defects=(),
    *,
    prices=None,
    wanted=None,
    closed=True,
    rate=0.0,
    min_cut=1,
    kerf=0,
    cuts_left=None,
    abuts=False,
):
    """A window of `length` by `WIDTH` with two grades. Prices default to areas."""
    pieces = {p.product: p for each in configurations for slot in each.slots for p in slot}
    areas = [
        pieces[i].length * pieces[i].width if i in pieces else 1 for i in range(max(pieces) + 1)
    ]
    wanted = wanted or [None] * len(areas)
    products = tuple(Product(f"P{i}", area, target=wanted[i]) for i, area in enumerate(areas))
    rules = Rules(None if closed else length, min_cut, kerf, max_cuts=cuts_left)
    catalogue = Catalogue(configurations, grades=2)
    array = cutline.defect_array(Defect(*defect) for defect in defects)
    scene = Scene(
        problem=Problem(WIDTH, products, rules, tuple(configurations), ("light", "heavy")),
        catalogue=catalogue,
        x=0,
        length=length,
        defects=array,
        beyond=0 if closed else None,
        supply=length if closed else None,
        used=0,
        made=np.zeros(len(areas), dtype=np.int64),
        wanted=np.array([UNLIMITED if most is None else most for most in wanted]),
        worth=np.array(prices or areas, dtype=float),
        pace=np.zeros(len(areas)),
        history=(Stock("1", length, array),),
        cuts_left=cuts_left,
        abuts=abuts,
    )
    opened = open_window(scene, score(catalogue, array), usable_prices(scene, scene.worth))
    return attrs.evolve(opened, rate=float(rate))


@st.composite
def windows(draw, *, caps=False, knives=False, closed=None, kerf=None, longest=22):
    """Random small windows. `closed` and `kerf` are drawn too, unless given."""
    min_cut = draw(st.integers(1, 3))
    sizes = st.tuples(st.integers(min_cut, 6), st.sampled_from([1, 2, 4]))
    limits = st.tuples(st.integers(0, 2), st.integers(0, 1))
    products = draw(st.lists(st.tuples(sizes, limits), min_size=1, max_size=4))
    configurations = []
    for index, ((length, width), _) in enumerate(products):
        # Every product that fits a lane is an option in it, so slots have real alternatives.
        slots = tuple(
            tuple(
                piece(other, own[0], y, own[1], allowed)
                for other, (own, allowed) in enumerate(products)
                if own[0] <= length and own[1] == width
            )
            for y in range(0, min(WIDTH, 2 * width), width)
        )
        configurations.append(Configuration(f"C{index}", length, slots))
    length = draw(st.integers(6, longest))
    defect = st.tuples(
        st.integers(0, length - 1),
        st.integers(0, WIDTH - 1),
        st.integers(1, 3),
        st.integers(1, 2),
        st.integers(-1, 1),
    )
    each = functools.partial(st.lists, min_size=len(products), max_size=len(products))
    closed = knives or (draw(st.booleans()) if closed is None else closed)
    return window(
        configurations,
        length,
        [(x, y, min(n, length - x), w, g) for x, y, n, w, g in draw(st.lists(defect, max_size=8))],
        prices=draw(each(st.integers(1, 20))),
        wanted=draw(each(st.none() | st.integers(0, 3))) if caps else None,
        closed=closed,
        rate=0 if closed else draw(st.integers(0, 6)),
        min_cut=min_cut,
        kerf=draw(st.sampled_from([0, 0, 1, 2])) if kerf is None else kerf,
        cuts_left=draw(st.integers(0, 6)) if knives else None,
        abuts=knives and draw(st.booleans()),
    )


def is_sound(option, x, defects):
    """Count the defects in a piece whose configuration starts at x."""
    x += option.x
    for zone in option.zones:
        counts = Counter(
            grade
            for dx, dy, length, width, grade in defects.tolist()
            if dx < x + option.length and x < dx + length
            if dy < zone.y + zone.width and zone.y < dy + width
        )
        if any(n > dict(enumerate(zone.limits)).get(grade, 0) for grade, n in counts.items()):
            return False
    return True


def end_worth(window, x):
    """The worth of ending a plan at x, by the documented rule."""
    if window.closed:
        return 0.0
    longest = max(each.length for each in window.problem.configurations)
    if x < 1 or x + longest <= window.length:
        return -math.inf
    hopes = [
        sum(
            max(window.prices[p.product] * is_sound(p, x, window.defects) for p in slot)
            for slot in each.slots
        )
        / (each.length + window.problem.rules.kerf)
        for each in window.problem.configurations
        if x + each.length > window.length
    ]
    return min(window.rate, max(hopes)) * max(0, window.length - x)


def plan_worth(window, plan):
    return window.gain(plan.steps) + end_worth(window, window.end(plan.steps))


def brute_force(window):
    """The best worth over every scrap length and every way to fill or waste each slot."""
    rules = window.problem.rules

    @functools.cache
    def best(x, left, cuts, abuts):
        worths = [end_worth(window, x)]
        worths += (
            best(end, left, cuts, False) for end in range(x + rules.min_cut, window.length + 1)
        )
        cuts = cuts if cuts is None else cuts - (1 if abuts else 2)
        for each in window.problem.configurations:
            if x + each.length > window.length or (cuts is not None and cuts < 0):
                continue
            choices = [
                {None, *(option.product for option in slot if is_sound(option, x, window.defects))}
                for slot in each.slots
            ]
            for chosen in itertools.product(*choices):
                rest = [n if n == UNLIMITED else n - chosen.count(p) for p, n in enumerate(left)]
                if min(rest) >= 0:
                    gain = sum(window.prices[p] for p in chosen if p is not None)
                    worths.append(
                        gain + best(x + each.length + rules.kerf, tuple(rest), cuts, True)
                    )
        return max(worths)

    return best(0, tuple(window.wanted.tolist()), window.cuts_left, window.abuts)


def glass_data(length=60_000, density=0.8, targets=None):
    """The keys of a small float glass job with synthetic defects."""
    sizes = {"A": (1400, 1000, "fine"), "B": (1400, 2000, "plain"), "C": (2100, 1500, "plain")}
    return {
        "format": 1,
        "adapter": "float-glass",
        "grades": ["seed", "bubble", "stone"],
        "stock": {"width": 3200, "length": length},
        "line": {
            "look_ahead": 7000,
            "min_cut": 400,
            "bridges": [[100, 1100, 2100, 3100], [100, 1600, 3100]],
        },
        "classes": {"fine": {"seed": 1}, "plain": {"seed": 2, "bubble": 1}},
        "products": [
            {"name": name, "length": size[0], "width": size[1], "class": size[2]}
            | ({"target": targets[name]} if name in (targets or {}) else {})
            for name, size in sizes.items()
        ],
        "generate": {"density": density},
    }


def glass_job(length=60_000, density=0.8, targets=None, **options):
    """That job, loaded. `options` go to `load_job`."""
    return cutline.load_job(glass_data(length, density, targets), **options)
