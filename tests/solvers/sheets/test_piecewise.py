"""The search for jobs with defects, a sequence or rules for the cuts."""

import signal

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutline.errors import InputError
from cutline_solvers.sheets import Cuts, Defect, Job, Order, Sheet, Wagons, solve, verify
from cutline_solvers.sheets.piecewise import beam, search
from tests.solvers.sheets import brute_force, every_cut
from tests.solvers.sheets.jobs import challenge_job, tiny_flawed_job, tiny_job


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(search, "MOST_WORK", 20_000_000)


@pytest.mark.parametrize("seed", range(12))
def test_tiny_jobs_equal_the_best_of_all_cuts(seed):
    job = tiny_flawed_job(seed, pieces=3 + seed % 2)
    if (least := every_cut.least_objective(job)) is None:
        with pytest.raises(InputError, match="allow in no orientation"):
            solve(job)
    else:
        assert solve(job).objective == pytest.approx(least)


@pytest.mark.parametrize("seed", range(12))
def test_it_proves_the_optimum_of_plain_jobs_with_wagons(seed):
    job = tiny_job(seed)
    # A defect on a sheet that no plan reaches changes only the search that is used.
    result = solve(attrs.evolve(job, defects=[Defect(99, 0, 0, 1, 1)]))
    assert result.proven_optimal
    assert result.objective == pytest.approx(brute_force.least_objective(job))


def test_it_claims_no_proof_where_it_does_not_try_every_place():
    result = solve(Job(Sheet(20, 10), [Order("a", 7, 4, 3)], cuts=Cuts(min_waste=2)))
    assert result.objective == 0.55 and not result.proven_optimal


sides = st.integers(3, 24)
flaws = st.builds(
    Defect, st.integers(1, 3), st.integers(0, 60), st.integers(0, 40), *[st.integers(0, 9)] * 2
)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    sizes=st.lists(
        st.tuples(sides, sides, st.integers(1, 4), st.booleans()), min_size=1, max_size=9
    ),
    defects=st.lists(flaws, max_size=12),
    cuts=st.builds(
        Cuts,
        first=st.sampled_from(["across", "along"]),
        min_first=st.integers(0, 8),
        max_first=st.sampled_from([None, 28, 33]),
        min_second=st.integers(0, 8),
        min_waste=st.integers(0, 3),
        through_defects=st.booleans(),
        pairs=st.booleans(),
    ),
    kerf=st.integers(0, 2),
    trims=st.tuples(*[st.integers(0, 2)] * 4),
    docks=st.integers(0, 2),
)
def test_any_mix_of_rules_gives_a_plan_that_verifies(sizes, defects, cuts, kerf, trims, docks):
    job = Job(
        Sheet(60, 40, 1),
        [Order(str(n), *size, str(n % 3), turns, -n) for n, (*size, turns) in enumerate(sizes)],
        Wagons(3, 4, docks) if docks else None,
        kerf=kerf,
        fourth_cut=True,
        defects=defects,
        sequence=True,
        cuts=cuts,
        **dict(zip(("trim_left", "trim_bottom", "trim_right", "trim_top"), trims, strict=True)),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "MOST_WORK", 2_000_000)
        result = solve(job)
    assert verify(job, result.pieces, result.parts) == []
    if not kerf and not any(trims):
        waste = [part for part in result.parts if part.kind == "waste"]
        assert result.waste == sum(part.length * part.width for part in waste)


def test_a_sheet_that_its_defects_spoil_is_passed_over(tmp_path):
    job = Job(Sheet(10, 10), [Order("a", 8, 8)], defects=[Defect(1, 4, 4, 1, 1)])
    result = solve(job)
    assert [piece.sheet for piece in result.pieces] == [2] and result.waste == 100 + 16
    assert verify(job, result.pieces) == []
    assert "1,0,10,\n" in (result.write(tmp_path / "out") / "cuts.csv").read_text()
    with pytest.raises(InputError, match="no piece can be cut"):
        solve(attrs.evolve(job, sheet=Sheet(10, 10, quantity=1)))


def test_the_same_seed_gives_the_same_plan_and_more_work_a_better_one(monkeypatch):
    job = challenge_job(60)
    monkeypatch.setattr(search, "MOST_WORK", 1)
    hasty = solve(job)
    monkeypatch.setattr(search, "MOST_WORK", 20_000_000)
    first, again = solve(job, seed=3), solve(job, seed=3)
    assert first.parts == again.parts
    assert first.waste < hasty.waste


def test_ctrl_c_and_a_tiny_time_limit_still_give_a_plan():
    job, pressed = challenge_job(60), []

    def press_once(*_):
        if not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    stopped = solve(job, time_limit=600, progress=press_once)
    assert stopped.interrupted and not stopped.time_limit_hit
    assert solve(job, time_limit=1e-9).time_limit_hit


def test_more_sizes_than_a_node_tries_are_all_cut_and_loaded():
    job = challenge_job(300)
    job = attrs.evolve(job, sequence=False, sheet=Sheet(6000, 3210, 4), wagons=Wagons(40, 120, 2))
    assert len(solve(job).pieces) == 300


def test_pruning_the_trail_keeps_just_the_ancestors_of_live_nodes():
    trail = np.zeros(7, beam.NODE)
    trail["parent"], trail["x"] = [0, 0, 0, 1, 2, 2, 4], range(7)
    places = np.array([6, 5, 0])
    size = beam._prune_trail(trail, np.zeros(7, np.int64), places)
    assert trail[:size][["x", "parent"]].tolist() == [(0, 0), (2, 0), (4, 1), (5, 1), (6, 2)]
    assert places.tolist() == [4, 3, 0]


@pytest.mark.parametrize("seed", range(4))
def test_first_cuts_along_the_sheet_mirror_those_across(seed):
    job = attrs.evolve(tiny_job(seed), trim_left=1, trim_bottom=0, trim_right=0, trim_top=0)
    mirrored = attrs.evolve(
        job,
        sheet=Sheet(job.sheet.width, job.sheet.length, 1),
        orders=[attrs.evolve(o, length=o.width, width=o.length) for o in job.orders],
        cuts=Cuts("along"),
        trim_left=0,
        trim_bottom=1,
    )
    across, along = solve(job), solve(mirrored)
    assert (along.objective, along.remnant[::-1]) == (across.objective, across.remnant)
    assert [(p.y, p.x) for p in along.pieces] == [(p.x, p.y) for p in across.pieces]
