"""Scoring, the verifier and a brute force agree on every start, and the bound is the optimum."""

import functools
import itertools
import os
import random

import attrs
import numpy as np
import pytest

import cutline
from cutline import Catalogue, Defect, Fits, QualityRule, Stock
from cutline.checks.quality import DefectIndex, broken_rules, excess_defects
from cutline.checks.verify import with_margin
from cutline.engine.margin import grown
from cutline.planners.futures import Futures, _end_to_end, _values
from tests.framework.quality.cases import (
    KINDS,
    WIDTH,
    NoneAtTheEnds,
    drawn_problem,
    drawn_rule,
    drawn_stock,
    job_of,
    verdicts,
)

ROUNDS = int(os.environ.get("CUTLINE_ROUNDS", "1"))
"""Raise it for a longer search."""


def scored(problem, stock):
    return Fits.from_defects(Catalogue.of(problem), grown(problem, stock.defects, stock.length))


def judge(problem, stock):
    index = DefectIndex(with_margin(problem, stock))

    def is_sound(piece, x):
        return not [*excess_defects(piece, x, index), *broken_rules(problem, piece, x, index)]

    return is_sound


def starts_lost_to_rules(problem, stock):
    """Compare all three at every start."""
    problem = job_of(problem, stock).problem
    fits, is_sound = scored(problem, stock), judge(problem, stock)
    without, lost = scored(attrs.evolve(problem, quality_rules=()), stock), 0
    for number, piece in enumerate(fits.catalogue.pieces):
        edges = fits.edges.items[slice(*fits.edges.starts[number : number + 2])]
        assert (np.diff(edges) > 0).all()
        for x in range(stock.length - piece.x - piece.length + 1):
            assert fits.sound(number, x) == is_sound(piece, x + piece.x)
            assert fits.sound(number, x) in verdicts(problem, piece, x + piece.x, stock)
            lost += without.sound(number, x) and not fits.sound(number, x)
    return lost


def mixed_rules(dice):
    rules = [drawn_rule(dice, dice.sample(KINDS, dice.randint(1, 4))) for _ in range(3)]
    return [*rules[: dice.randint(1, 3)], *[NoneAtTheEnds()] * (dice.random() < 0.3)]


@pytest.mark.parametrize("kind", KINDS)
def test_each_rule_alone(kind):
    dice, lost = random.Random(kind), 0
    for _ in range(3 * ROUNDS):
        problem = drawn_problem(dice, [drawn_rule(dice, [kind])])
        lost += starts_lost_to_rules(problem, drawn_stock(dice))
    assert lost


@pytest.mark.parametrize("faces", [False, True])
def test_mixes_of_rules(faces):
    dice, lost = random.Random(faces), 0
    for _ in range(10 * ROUNDS):
        problem = drawn_problem(dice, mixed_rules(dice), faces=faces)
        lost += starts_lost_to_rules(problem, drawn_stock(dice))
    assert lost


def test_circles_on_a_fine_grid_agree_with_the_verifier():
    """Here three defects decide a circle, and its centre lies on no lattice."""
    dice, seen = random.Random(1), set()
    piece = cutline.Piece.plain(0, 400, 400, limits=[cutline.UNLIMITED])
    product, cut = cutline.Product("P", 160_000), cutline.Configuration("C", 400, [piece])
    for _ in range(150 * ROUNDS):
        rule = QualityRule(most=dice.randint(2, 4), within=dice.randint(100, 260))
        problem = cutline.Problem(400, [product], cutline.Rules(), [cut], ["seed"])
        problem = attrs.evolve(problem, quality_rules=[rule], seams=dice.choice([(), (390,)]))
        sizes = [dice.choice([(1, 1), (1, 1), (40, 2), (3, 30)]) for _ in range(7)]
        defects = [Defect(dice.randrange(360), dice.randrange(360), *size, 0) for size in sizes]
        stock = Stock("1", 400, defects)
        seen.add(sound := scored(problem, stock).sound(0, 0))
        assert sound == judge(problem, stock)(piece, 0)
    assert seen == {True, False}


@pytest.mark.parametrize("keys", [{"apart": 5}, {"most": 1, "within": 5}])
@pytest.mark.parametrize(("x", "y", "sound"), [(6, 0, True), (4, 5, True), (4, 4, False)])
def test_defects_may_be_exactly_the_distance_apart(keys, x, y, sound):
    stock = Stock("1", 30, [Defect(0, 0, grade=0), Defect(x, y, grade=0)])
    problem = drawn_problem(random.Random(0), [QualityRule(**keys)], any_length=True)
    problem = attrs.evolve(problem, margin=(0, 0))
    assert scored(problem, stock).sound(0, 0) == sound


def test_pieces_of_any_length_reach_as_far_as_the_rules_allow():
    dice, seen = random.Random(2), set()
    for _ in range(8 * ROUNDS):
        kinds = ["most", "points", "centre", "within", "apart"]
        rules = [drawn_rule(dice, dice.sample(kinds, dice.randint(1, 3))) for _ in range(2)]
        stock = drawn_stock(dice)
        job = job_of(drawn_problem(dice, rules, any_length=True), stock)
        fits, is_sound = scored(job.problem, stock), judge(job.problem, stock)
        for (number, piece), growth in itertools.product(enumerate(fits.catalogue.pieces), (1, 9)):
            longer = attrs.evolve(piece, length=piece.length + growth)
            for x in range(stock.length - longer.length + 1):
                seen.add(sound := fits.sound(number, x, growth))
                assert sound == is_sound(longer, x)
        result = cutline.run(job)
        assert result.summary["scrap_area"] == result.summary["scrap_bound"]
    assert seen == {True, False}


def least_scrap(problem, stock):
    """Try every cut at every start. The lattice cannot always judge, so the verifier does."""
    is_sound = judge(problem, stock)

    @functools.cache
    def most_area(x):
        after_scrap = range(x + problem.rules.min_cut, stock.length + 1)
        options = [0, *map(most_area, after_scrap)]
        for each in problem.configurations:
            if x + each.length <= stock.length:
                sound = [p for (p,) in each.slots if is_sound(p, x + p.x)]
                options.append(sum(p.length * p.width for p in sound) + most_area(x + each.length))
        return max(options)

    return stock.length * WIDTH - most_area(0)


def test_the_bound_is_the_optimum():
    dice = random.Random(3)
    for _ in range(12 * ROUNDS):
        stock = drawn_stock(dice)
        job = job_of(drawn_problem(dice, mixed_rules(dice)), stock)
        summary = cutline.run(job).summary
        assert summary["scrap_bound"] == summary["scrap_area"] == least_scrap(job.problem, stock)


def test_sound_pieces_stay_sound_wherever_the_defects_really_lie():
    dice, tried = random.Random(4), 0
    for _ in range(10 * ROUNDS):
        stock = drawn_stock(dice)
        problem = attrs.evolve(drawn_problem(dice, mixed_rules(dice)), margin=(2, 1))
        result = cutline.run(job_of(problem, stock))
        exact = attrs.evolve(result.problem, margin=(0, 0))
        pieces = {(p.product, p.y): p for p in Catalogue.of(exact).pieces}
        for _ in range(10):
            moved = stock.defects.copy()
            moved[:, :2] += [[dice.randint(-2, 2), dice.randint(-1, 1)] for _ in moved]
            moved[:, :2] = moved[:, :2].clip(0, [stock.length, WIDTH] - moved[:, 2:4])
            is_sound = judge(exact, Stock("1", stock.length, moved))
            for piece in (piece for cut in result.cuts for piece in cut.pieces):
                assert is_sound(pieces[piece.product, piece.y], piece.x)
                tried += 1
    assert tried


@pytest.mark.parametrize("any_length", [False, True])
def test_futures_follow_the_rules_and_do_not_touch_each_other(any_length):
    dice, windows = random.Random(6), []

    class Spy(cutline.planners.Exact):
        def plan(self, window):
            windows.append(window)
            return super().plan(window)

    rules = [QualityRule(apart=4), *[NoneAtTheEnds()] * (not any_length)]
    problem = drawn_problem(dice, rules, any_length=any_length)
    problem = attrs.evolve(problem, rules=cutline.Rules(look_ahead=25), margin=(0, 0))
    defects = [Defect(x, dice.randrange(WIDTH), grade=x % 2) for x in range(0, 150, 3)]
    cutline.run(job_of(problem, Stock("1", 150, defects), planner=Spy()))
    window = [each for each in windows if not each.closed][-3]
    setting, catalogue = Futures(window, 25, np.arange(5), 0)._setting, window.fits.catalogue

    def values(catalogue, *offsets):
        fits = Fits.from_defects(catalogue, _end_to_end(setting, np.array(offsets)))
        given = catalogue.menu, fits.edges, catalogue.spans, fits.reaches
        return _values(*given, setting, len(offsets), np.arange(25)).tolist()

    assert values(catalogue, 3, 20, 41) == [values(catalogue, each)[0] for each in (3, 20, 41)]
    assert values(catalogue, 3) < values(Catalogue(catalogue.configurations, 3), 3)
