import signal

import pytest

from cutline.stopping import Budget
from cutline_solvers import assortment, plate
from cutline_solvers.plate import exact


def press_ctrl_c(*_):
    signal.raise_signal(signal.SIGINT)


def test_the_first_cause_is_the_one_reported():
    budget = Budget(time_limit=1e6, step_limit=10)
    assert not budget.spent()
    budget.steps += 10
    assert budget.spent()
    budget.check_clock(margin=1e6)
    assert budget.stopped_by == "step_limit"


def test_one_ctrl_c_spends_every_part_and_a_second_one_raises():
    whole = Budget()
    part = whole.part(None, 5)
    with whole.interruptible():
        press_ctrl_c()
        assert part.spent() and part.stopped_by == "interrupt"
        with pytest.raises(KeyboardInterrupt):
            press_ctrl_c()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_program_keeps_its_own_handler():
    pressed, budget = [], Budget()
    usual = signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    try:
        with budget.interruptible():
            press_ctrl_c()
    finally:
        signal.signal(signal.SIGINT, usual)
    assert pressed and not budget.spent()


def test_ctrl_c_leaves_a_plate_with_a_pattern_and_a_valid_bound(monkeypatch):
    task = plate.generate(9, 5, seed=0)
    best = plate.solve(task)
    measure = exact.solve_line_knapsacks
    monkeypatch.setattr(exact, "solve_line_knapsacks", lambda p: press_ctrl_c() or measure(p))
    early = plate.solve(task)
    assert early.stopped_by == "interrupt"
    assert 0 < early.value <= best.value <= early.value_bound


def test_ctrl_c_leaves_an_assortment_with_a_plan_for_every_budget():
    job = assortment.generate(10, 3, seed=0)
    result = assortment.solve(job, lambda done, _: done == 1 and press_ctrl_c())
    assert result.interrupted and not result.time_limit_hit
    assert len(result.curve) == len({0.0, *job.curve})
    assert "interrupted" in str(result)
