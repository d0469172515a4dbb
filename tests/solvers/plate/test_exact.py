import random
from fractions import Fraction

import attrs
import pytest
from hypothesis import given

from cutline.files import Grid
from cutline_solvers.plate import Defect, Plate, Product, exact, generate, solve
from tests.solvers.plate.oracle import optimum, plates


@given(plates(kerfs=[0]))
def test_equals_every_integer_cut(plate):
    result = solve(plate)
    assert (result.value, result.proven_optimal) == (optimum(plate), True)


@given(plates(kerfs=[1, 2, 3]))
def test_equals_every_integer_cut_with_kerf(plate):
    result = solve(plate)
    assert (result.value, result.proven_optimal) == (optimum(plate), True)


@given(plates())
def test_a_coarse_table_gives_a_pattern_and_valid_bounds(plate):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exact, "_QUICK_CELLS", 0)
        patch.setattr(exact, "_COARSE_POINTS", 4)
        result, unlimited = solve(plate, memory_limit=1e-6), solve(plate)
    assert result.value <= optimum(plate) == unlimited.value <= result.value_bound
    assert result.stopped_by == (None if result.proven_optimal else "memory_limit")
    by_area = attrs.evolve(plate, products=[attrs.evolve(p, value=None) for p in plate.products])
    assert max(result.scrap_bound, unlimited.scrap_bound) <= solve(by_area).scrap_area


# Carnieri, Mendoza and Luppold (1993). Cases 2 to 4 are published as 160, 162 and 160.
@pytest.mark.parametrize(
    ("defect", "value"),
    [
        ((100, 50, 5, 4), 166),
        ((100, 40, 5, 4), 166),
        ((100, 60, 5, 6), 166),
        ((125, 20, 7, 10), 164),
        ((125, 71, 7, 8), 164),
        ((30, 30, 10, 10), 164),
        ((80, 40, 30, 18), 158),
        ((80, 40, 38, 18), 154),
    ],
)
def test_carnieri(defect, value):
    items = [(40, 30, 10), (68, 26, 12), (50, 20, 8), (60, 35, 18), (45, 22, 9)]
    products = [Product(str(n), *item) for n, item in enumerate(items)]
    result = solve(Plate(200, 100, products, [Defect(*defect)]))
    assert (result.value, result.value_bound, result.proven_optimal) == (value, value, True)


def test_pieces_start_at_the_far_edge_of_a_defect():
    result = solve(Plate(23, 5, [Product("a", 10, 5)], [Defect(0, 0, 3, 5)]))
    assert [piece.x for piece in result.pieces] == [3, 13]


def test_an_item_the_size_of_the_plate_needs_no_kerf():
    result = solve(Plate(100, 50, [Product("a", 100, 50)], kerf=4))
    assert (len(result.pieces), result.cuts) == (1, ())


@pytest.mark.parametrize(("length", "thickness"), [(24, 4), (24, 1), (26, 6)])
def test_both_sides_of_a_defect_stay_usable(length, thickness):
    plate = Plate(length, 5, [Product("a", 10, 5)], [Defect(10, 0, thickness, 5)], kerf=4)
    assert [piece.x for piece in solve(plate).pieces] == [0, length - 10]


def test_off_the_grid_pieces_round_up_stock_down_and_defects_outward():
    grid = Grid("in", Fraction(1, 4))
    plate = Plate(10.7, 2.1, [Product("a", 4.9, 2)], [Defect(5.1, 1, 0.2, 0.1)], 0.1, grid=grid)
    result = solve(plate)
    assert [piece[:4] for piece in result.pieces] == [(0, 0, 5, 2), (Fraction(11, 2), 0, 5, 2)]
    assert (result.value, result.scrap_area, result.scrap_bound) == (20, 1, 1)


def test_values_of_very_different_sizes_do_not_overflow():
    result = solve(Plate(101, 100, [Product("gold", 2, 2, 1e15), Product("dust", 1, 1, 1 / 3)]))
    assert result.made == {"gold": 2500, "dust": 100}


@pytest.mark.parametrize(
    "plate",
    [
        Plate(10, 10, [Product("large", 11, 1)]),
        Plate(10, 10, [Product("a", 2, 2)], [Defect(0, 0, 99, 99)]),
        Plate(10, 10, [Product("worthless", 2, 2, 0)]),
    ],
)
def test_a_plate_that_yields_nothing(plate, tmp_path):
    result = solve(plate)
    assert (result.value, result.pieces, result.proven_optimal) == (0, (), True)
    assert (result.write(tmp_path) / "report.html").exists()


def hard_plate(defects):
    draw = random.Random(1)
    products = [Product(str(n), draw.randint(30, 120), draw.randint(30, 120)) for n in range(20)]
    spots = [Defect(draw.randrange(690), draw.randrange(490), 9, 9) for _ in range(defects)]
    return Plate(700, 500, products, spots)


@pytest.mark.parametrize(
    ("limit", "size"), [("time_limit", 0.05), ("memory_limit", 1), ("step_limit", 50_000)]
)
def test_a_limit_leaves_a_pattern_and_says_so(limit, size):
    result = solve(hard_plate(12), **{limit: size})
    assert (result.proven_optimal, result.stopped_by) == (False, limit)
    assert 0.8 * result.value_bound < result.value < result.value_bound


def test_hundreds_of_defects_still_give_a_pattern():
    assert solve(hard_plate(300), step_limit=1).value > 0


def test_more_steps_close_in_on_the_optimum_from_both_sides():
    plate = generate(3, 4, seed=1)
    best = solve(plate)
    runs = [solve(plate, step_limit=steps) for steps in (1, best.steps // 4, best.steps // 2)]
    assert best.proven_optimal
    assert not runs[0].proven_optimal
    assert all(run.value <= best.value <= run.value_bound for run in runs)


def test_a_step_limit_repeats_exactly():
    assert solve(hard_plate(6), step_limit=200_000) == solve(hard_plate(6), step_limit=200_000)
