import _thread

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutline_solvers.sheets import Evolution, Job, Order, Sheet, Wagons, solve, verify
from cutline_solvers.sheets.settings import METHODS
from cutline_solvers.sheets.stackwise import search
from tests.solvers.sheets.brute_force import least_objective
from tests.solvers.sheets.jobs import glass_job, tiny_job


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    monkeypatch.setattr(search, "MOST_WORK", 20_000_000)


def test_tiny_jobs_reach_the_brute_force_optimum_and_prove_it():
    costly_wagons = 0
    for job in (tiny_job(seed, 7) for seed in range(60)):
        result = solve(job)
        assert result.objective == pytest.approx(least_objective(job)), job
        assert result.proven_optimal
        costly_wagons += solve(attrs.evolve(job, wagons=None)).objective < result.objective
    assert costly_wagons >= 3


def test_a_stripe_left_open_does_not_displace_a_better_plan():
    rows = [(8, 6, 2, "a"), (4, 4, 1, "b"), (7, 6, 1, "a"), (3, 3, 2, "b"), (8, 3, 1, "a")]
    orders = [Order(str(n), *row, may_rotate=False) for n, row in enumerate(rows)]
    job = Job(Sheet(13, 8, 1), orders, Wagons(2, 4, docks=1))
    assert solve(job).objective == pytest.approx(3 + 7 / 13) == least_objective(job)


def test_a_stack_with_too_many_pieces_leaves_the_counts_of_the_groups_intact():
    rows = [(25, 3, 2, "a"), (14, 20, 2, "a"), (19, 27, 1, "e"), (19, 21, 5, "d")]
    rows += [(9, 30, 6, "e"), (4, 15, 1, "e"), (5, 22, 5, "a"), (28, 26, 7, "d")]
    orders = [Order(str(n), *row, may_rotate=n in (3, 5, 6)) for n, row in enumerate(rows)]
    job = Job(Sheet(54, 46, 3), orders, Wagons(8, 9, docks=1), trim=2, fourth_cut=True)
    assert verify(job, solve(job).pieces) == []


@st.composite
def jobs(draw):
    side = st.integers(1, 30)
    rows = st.tuples(side, side, st.integers(1, 9), st.sampled_from("abcde"), st.booleans())
    orders = [
        Order(str(n), *row) for n, row in enumerate(draw(st.lists(rows, min_size=1, max_size=8)))
    ]
    least = draw(st.integers(0, 12))
    wagons = Wagons(least, max(3, least + draw(st.integers(0, 12))), draw(st.integers(1, 3)))
    return Job(
        Sheet(draw(st.integers(34, 90)), draw(st.integers(34, 60)), draw(st.integers(1, 3))),
        orders,
        draw(st.sampled_from([wagons, wagons, None])),
        kerf=draw(st.integers(0, 2)),
        trim=draw(st.integers(0, 2)),
        fourth_cut=draw(st.booleans()),
        evolution=Evolution(population=6, patience=20, write_back=0.5, branching=0.5),
    )


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=30)
@given(job=jobs())
def test_every_method_gives_a_sound_plan(method, job):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cutline_solvers.sheets.paper.branch.SUBPROBLEMS", 20_000)
        patch.setattr(search, "MOST_WORK", 3_000_000)
        result = solve(job, method)
    assert verify(job, result.pieces) == []
    assert result.objective >= result.continuous_lower_bound - 1e-12


def test_the_beam_beats_first_fit_and_repeats_itself():
    job = glass_job(120, 4, 8)
    result = solve(job, seed=3)
    assert result.objective < 0.95 * solve(job, "fffws").objective
    assert result.pieces == solve(job, seed=3).pieces
    assert not (result.proven_optimal or result.time_limit_hit or result.interrupted)


def test_a_fourth_cut_lets_unequal_pieces_share_a_stack():
    orders = [Order("a", 10, 5, 1, "", False), Order("b", 6, 5, 1, "", False)]
    job = Job(Sheet(20, 10), [*orders, Order("c", 4, 4, 1, "", False)])
    assert solve(job).objective == 14 / 20
    assert solve(attrs.evolve(job, fourth_cut=True)).objective == 10 / 20


def test_a_run_is_split_into_wagons_that_may_all_leave():
    # With no waste, each sheet holds five of "a" and then one of "b". Filling the first wagon to
    # the top would leave one piece on the second, which could then not make way.
    orders = [Order("a", 2, 1, 10, "a", False), Order("b", 7, 1, 2, "b", False)]
    result = solve(Job(Sheet(17, 1, 1), orders, Wagons(2, 4, docks=1)))
    assert result.objective == 2
    assert all(2 <= len(wagon.pieces) <= 4 for wagon in result.wagons[:-2])


@pytest.mark.parametrize("method", ["beam", "bb-1", "bb-2", "eae"])
def test_the_time_limit_returns_a_plan_and_says_so(method):
    job = glass_job(400, 2, 10)
    result = solve(job, method, time_limit=0.001)
    assert result.time_limit_hit
    assert len(result.pieces) == 400


def test_ctrl_c_returns_the_best_plan_so_far():
    job, pressed = glass_job(120, 4, 8), []

    def press_once(done, total):
        if not pressed:
            pressed.append(_thread.interrupt_main())

    result = solve(job, time_limit=600, progress=press_once)
    assert result.interrupted and not result.time_limit_hit
    assert result.objective <= solve(job, "fffws").objective
