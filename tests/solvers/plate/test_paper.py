import attrs
import pytest
from hypothesis import given

from cutline_solvers.plate import Defect, PaperMethod, Plate, Product, generate, solve
from cutline_solvers.plate.generator import CLASSES, DEFECTS
from cutline_solvers.plate.paper import PARTITIONS
from tests.solvers.plate.oracle import optimum, plates

EXHAUSTIVE = PaperMethod(alpha=0, beta=1, depth=30)


def test_there_are_fourteen_partitions_and_no_pinwheel():
    assert len(PARTITIONS) == 14
    assert all(0 in partition for partition in PARTITIONS)  # some region spans the whole plate


@given(plates())
def test_brackets_the_optimum(plate):
    result = solve(plate, PaperMethod())
    assert result.value <= optimum(plate) <= result.value_bound
    assert result.proven_optimal == (result.value == result.value_bound)


@given(plates(most_defects=0))
def test_is_exact_on_sound_plates_without_its_heuristics(plate):
    assert solve(plate, EXHAUSTIVE).value == optimum(plate)


def test_the_homogeneous_bound_shifts_blocks_past_the_defect():
    plate = Plate(31, 30, [Product("a", 10, 10)], [Defect(10, 5, 1, 20)])
    assert len(solve(plate, PaperMethod(), time_limit=1e-9).pieces) == 9


def test_its_settings_trade_work_for_value():
    plate = generate(3, 1)
    quick, usual = solve(plate, PaperMethod(depth=1)), solve(plate, PaperMethod())
    assert quick.steps < usual.steps
    assert solve(plate, PaperMethod(alpha=1)).steps < usual.steps
    assert solve(plate, PaperMethod(beta=0)).steps < usual.steps
    assert max(quick.value, usual.value) <= solve(plate).value


@pytest.mark.parametrize("limit", [{"step_limit": 1}, {"memory_limit": 1e-6}])
def test_stops_at_a_limit(limit):
    assert solve(generate(3, 1), PaperMethod(), **limit).stopped_by in limit


@pytest.mark.parametrize("number", range(1, 19))
def test_generator_follows_the_paper(number):
    size, count, (least, most) = CLASSES[number - 1]
    for kind, extent in enumerate(DEFECTS, 1):
        plate = generate(number, kind, seed=kind)
        (defect,) = plate.defects
        assert (plate.length, plate.width, len(plate.products)) == (*size, count)
        assert (defect.length, defect.width) == extent
        assert defect.x + defect.length <= plate.length
        assert defect.y + defect.width <= plate.width
        for p in plate.products:
            assert p.length * p.width <= most
            assert (p.length + 1) * (p.width + 1) > least
            assert max(p.length, p.width) < 9 * (min(p.length, p.width) + 1)
            assert plate.shapes(p)


def test_generator_keeps_the_products_across_defects_but_not_seeds():
    assert attrs.evolve(generate(14, 1), defects=()) == attrs.evolve(generate(14, 9), defects=())
    assert generate(14, 1).products != generate(14, 1, seed=1).products
    assert CLASSES[14 - 1] == ((1200, 300), 5, (1, 18_000))  # row 14 of the paper's Table 8
