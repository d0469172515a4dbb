"""Several sizes of sheet, several materials, either direction, and stock that runs out."""

import tempfile
from pathlib import Path

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutline.errors import InputError
from cutline_solvers.sheets import Cuts, Defect, Job, Order, Sheet, Wagons, methods, solve, verify
from cutline_solvers.sheets.piecewise import search as piecewise
from cutline_solvers.sheets.stackwise import search as stackwise
from tests.solvers.sheets import every_cut, saw
from tests.solvers.sheets.jobs import glass_job, tiny_job, tiny_stock_job, workshop_job


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(piecewise, "MOST_WORK", 20_000_000)
    monkeypatch.setattr(stackwise, "MOST_WORK", 10_000_000)


@pytest.mark.parametrize("seed", range(8))
def test_tiny_jobs_with_several_sizes_equal_brute_force(seed):
    job = tiny_stock_job(seed)
    result = solve(job)
    assert every_cut.outcome_of(result) == every_cut.best_outcome(job)
    assert result.proven_optimal


@pytest.mark.parametrize("seed", range(8))
def test_either_direction_is_no_worse_than_each(seed):
    job = tiny_job(seed)
    across, along, either = (
        solve(attrs.evolve(job, cuts=Cuts(first))) for first in ("across", "along", "either")
    )
    assert either.proven_optimal
    assert either.objective <= min(across.objective, along.objective) + 1e-9
    assert (
        verify(either.job, either.pieces) == verify(either.job, either.pieces, either.parts) == []
    )


def test_each_sheet_takes_its_own_direction():
    # The first four fill a sheet in three stages only across, and the others only along.
    sizes = [(7, 20), (13, 9), (5, 11), (8, 11), (20, 4), (6, 16), (14, 1), (14, 15)]
    orders = [Order(str(n), *size, may_rotate=False) for n, size in enumerate(sizes)]
    result = solve(Job(Sheet(20, 20), orders, cuts=Cuts("either")))
    assert sorted(sheet.first for sheet in result.used_sheets) == ["across", "along"]
    assert solve(Job(Sheet(20, 20), orders)).sheets == 3


def test_two_small_sheets_replace_a_dearer_large_one_and_offcuts_go_first():
    stock = [Sheet(20, 10, cost=0.7), Sheet(10, 10, cost=0.3), Sheet(5, 10, quantity=1, cost=0)]
    result = solve(Job(stock[0], [Order("a", 5, 10, 5)], other_sheets=stock[1:]))
    assert sorted(sheet.row for sheet in result.used_sheets) == [1, 1, 2]
    assert result.stock_cost == 0.6 and result.proven_optimal


def test_a_scarce_large_sheet_is_kept_for_the_piece_that_needs_it():
    orders = [Order("small", 400, 300, 150), Order("large", 2900, 1400)]
    large = Sheet(3050, 1525, quantity=1, cost=1)
    assert solve(Job(Sheet(2440, 1220, cost=50), orders, other_sheets=[large])).short == {}


def test_a_choice_of_sizes_costs_less_than_any_one_of_them():
    job = workshop_job(1)
    alone = [solve(attrs.evolve(job, sheet=sheet, other_sheets=())) for sheet in job.stock[:3]]
    assert solve(job).stock_cost < min(result.stock_cost for result in alone)


@pytest.mark.parametrize("method", ["beam", "fffws"])
def test_a_large_job_fills_the_few_sheets_on_hand(method):
    job = attrs.evolve(glass_job(120, 4, 8), sheet=Sheet(6000, 3210, 4, quantity=2))
    result = solve(job, method)
    assert result.sheets == 2 and result.yield_share > (0.93 if method == "beam" else 0.8)
    assert sum(result.short.values()) == 120 - len(result.pieces)
    assert "ordered" in verify(job, result.pieces, result.parts)[0]


def test_materials_share_the_sheets_that_name_none():
    orders = [Order(name, 10, 10, 2, material=name) for name in ("oak", "ash", "elm")]
    stock = [Sheet(10, 10, quantity=3, cost=2), Sheet(10, 10, cost=1, material="OAK")]
    result = solve(Job(stock[0], orders, other_sheets=stock[1:]))
    used = [(sheet.material, sheet.row, sheet.copy) for sheet in result.used_sheets]
    assert used == [("oak", 1, 1), ("oak", 1, 2), ("ash", 0, 1), ("ash", 0, 2), ("elm", 0, 3)]
    assert result.short == {"elm": 1} and not result.proven_optimal


def test_the_time_limit_covers_all_materials(monkeypatch):
    limits = []

    def note_limit(problem, method, budget, seed):
        limits.append(budget.time_limit)
        return methods.plan_material(problem, method, budget, seed)

    monkeypatch.setattr("cutline_solvers.sheets.solver.plan_material", note_limit)
    orders = [Order("a", 1, 1, 1, material="a"), Order("b", 1, 1, 3, material="b")]
    result = solve(Job(Sheet(9, 9), orders), time_limit=400)
    assert limits[0] <= 100 and 400 - result.seconds <= limits[1] < 400


def test_the_verifier_checks_the_choice_of_sheets():
    stock = [Sheet(10, 10, quantity=1, material="oak", name="A"), Sheet(5, 5, name="B")]
    orders = [Order("a", 8, 8, material="oak"), Order("b", 5, 5, material="ash")]
    job = Job(stock[0], orders, other_sheets=stock[1:])
    result = solve(job)
    first, second = result.used_sheets

    def faults(job=job, sheets=(first, second)):
        return "\n".join(verify(job, result.pieces, result.parts, sheets=sheets))

    assert faults() == ""
    assert "must list its sheets" in faults(sheets=())
    assert "outside the trimmed" in faults(sheets=(attrs.evolve(first, row=1), second))
    assert "another material" in faults(sheets=(first, attrs.evolve(second, material="oak")))
    wrong_row = faults(sheets=(first, attrs.evolve(second, row=0, copy=2)))
    assert "is not of 'ash'" in wrong_row and "there are only 1" in wrong_row
    assert "against cuts.first" in faults(sheets=(attrs.evolve(first, first="along"), second))
    assert "piece 2 holds defect" in faults(attrs.evolve(job, defects=[Defect(1, 0, 0, 1, 1, "B")]))


@pytest.mark.parametrize(
    ("keys", "method", "message"),
    [
        ({"other_sheets": [Sheet(5, 5, cost=1)]}, "beam", "needs one too"),
        ({"other_sheets": [Sheet(5, 5)]}, "eaet", "use beam"),
        ({"other_sheets": [Sheet(5, 5)], "defects": [Defect(1, 0, 0, 1, 1)]}, "beam", "under `of`"),
        ({"defects": [Defect(1, 0, 0, 1, 1, "B")]}, "beam", "no sheet is named 'B'"),
        ({"sheet": Sheet(3, 3), "other_sheets": [Sheet(2, 2)]}, "beam", "largest sheet of 3 x 3"),
        ({"sheet": Sheet(9, 9, quantity=0)}, "beam", "no piece can be cut"),
        ({"sheet": Sheet(9, 9, material="ash")}, "beam", "spell the materials alike"),
    ],
)
def test_stock_that_makes_no_sense_is_refused(keys, method, message):
    with pytest.raises(InputError, match=message):
        solve(
            Job(**{"sheet": Sheet(9, 9), "orders": [Order("a", 4, 4, material="oak")]} | keys),
            method,
        )


sides = st.integers(3, 24)
quantities = st.sampled_from([None, 1, 2])


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    rows=st.lists(
        st.tuples(sides, sides, st.integers(1, 4), st.booleans(), st.sampled_from("xy")),
        min_size=1,
        max_size=7,
    ),
    first_quantity=st.sampled_from([None, 2, 3]),
    others=st.lists(st.tuples(st.integers(9, 70), st.integers(9, 50), quantities), max_size=3),
    defects=st.lists(st.tuples(st.integers(0, 59), st.integers(0, 39)), max_size=2),
    first=st.sampled_from(["across", "along", "either"]),
    min_waste=st.sampled_from([0, 0, 2]),
    kerf=st.integers(0, 2),
    trims=st.tuples(*[st.integers(0, 2)] * 4),
    docks=st.integers(0, 2),
    fourth_cut=st.booleans(),
    seeded=st.booleans(),
)
def test_any_mix_of_features_verifies_and_its_steps_yield_the_pieces(
    rows, first_quantity, others, defects, first, min_waste, kerf, trims, docks, fourth_cut, seeded
):
    job = Job(
        Sheet(60, 40, 1, first_quantity, name="A"),
        [
            Order(str(n), *size, str(n % 3), turns, material=material)
            for n, (*size, turns, material) in enumerate(rows)
        ],
        Wagons(3, 4, docks) if docks else None,
        kerf=kerf,
        fourth_cut=fourth_cut,
        defects=[Defect(1, x, y, 1, 1, "A") for x, y in defects],
        cuts=Cuts(first, min_waste=min_waste),
        other_sheets=[Sheet(length, width, 1, quantity) for length, width, quantity in others],
        **dict(zip(("trim_left", "trim_bottom", "trim_right", "trim_top"), trims, strict=True)),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(piecewise, "MOST_WORK", 1_000_000)
        patch.setattr(stackwise, "MOST_WORK", 1_000_000)
        patch.setattr(methods, "WARM_START_FROM", 1 if seeded else 100)
        result = solve(job)
    sheets = result.used_sheets
    assert verify(job, result.pieces, result.parts, sheets=sheets, short=result.short) == []
    assert first_quantity or not result.short
    assert result.objective >= result.continuous_lower_bound - 1e-12
    with tempfile.TemporaryDirectory() as folder:
        assert saw.replay(result.write(folder), kerf) == saw.listed_pieces(Path(folder))
