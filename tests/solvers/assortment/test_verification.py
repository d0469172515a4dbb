"""The verifier must notice each way in which a plan can be wrong."""

import pytest
from attrs import evolve

from cutline_solvers.assortment import Job, SizeRange, SmallSize, solve, verify


@pytest.fixture(scope="module")
def result():
    small = [SmallSize("a", 9, 7, 50), SmallSize("b", 11, 4, 70)]
    ranges = SizeRange((20, 30), (14, 22), step=2)
    return solve(Job(small=small, large_range=ranges, max_sizes=2, defects=4, curve=[]))


def faults(result, **changes):
    plan = evolve(result.plan, **changes)
    return "; ".join(verify(evolve(result, plan=plan, curve=(plan,))))


def test_a_sound_plan_has_no_faults(result):
    assert faults(result) == ""


@pytest.mark.parametrize(
    ("field", "change", "fault"),
    [
        ("sheets", -1, "demand is not met"),
        ("sheets", 1, "budget is exceeded"),
        ("sheet_length", 1, "sheet is not allowed"),
        ("sheet_width", 20, "sheet is not allowed"),
        ("length", -1, "wrong size"),
        ("along", 1, "do not fit"),
        ("across", -1, "better pattern"),
        ("kappa", 0.01, "kappa is wrong"),
        ("material", 1, "its material is wrong"),
        ("defects", 99, "more defects than sheets"),
        ("loss", 1, "its loss is wrong"),
        ("product", "x", "not wanted"),
    ],
)
def test_a_wrong_cutting_is_found(result, field, change, fault):
    first, second = result.plan.cuttings
    wrong = evolve(first, **{field: getattr(first, field) + change})
    assert fault in faults(result, cuttings=(wrong, second))


def test_wrong_totals_and_broken_limits_are_found(result):
    plan = result.plan
    assert "not the worst case" in faults(result, loss=plan.loss * 0.99)
    assert "bound is above" in faults(result, loss_bound=plan.loss + 1)
    assert "the material is wrong" in faults(result, material=plan.material - 1)
    assert "several large" in faults(result, cuttings=plan.cuttings * 2)
    assert "too many large" in faults(evolve(result, job=evolve(result.job, max_sizes=1)))
    tighter = evolve(result.job, material_budget=plan.material - 1)
    assert "exceeds material_budget" in faults(evolve(result, job=tighter))
