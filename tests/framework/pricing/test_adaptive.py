import itertools
import json

import attrs
import pytest

import cutline
from cutline import Configuration, Line, Stock
from cutline.pricing.adaptive import Adaptive
from cutline.pricing.trial import Leg, Trial
from tests.support import glass_job, piece, window

TARGETS = {"A": 500, "B": 60, "C": 250}


def job(length=600_000, pricing="adaptive", **settings):
    overrides = {"pricing.adaptive": {"alpha": 0, "k": 8, "step": 0.05, **settings}}
    overrides["pricing.balance.alpha"] = 0
    return glass_job(length, targets=TARGETS, planner="exact", pricing=pricing, overrides=overrides)


def alphas(result):
    return [decision.readings["alpha"] for decision in result.decisions if decision.readings]


@pytest.mark.parametrize(("made_after", "winner"), [(7, 0.2), (6, 0.1)])
def test_the_verdict_weighs_both_slopes_at_the_critical_point(made_after, winner):
    # Incumbent: 1.0 per cell until product 0 ends at 500, then the logged 0.5: 750 by 1,000.
    # Challenger: 0.8 until 400, then 0.77 or 0.66: 782 or 716.
    sheets = [Configuration(f"P{i}", 1, ((piece(i, 1),),)) for i in range(2)]
    scene = window(sheets, 9, prices=[1, 1.1], wanted=[100, 900])
    incumbent = Trial(0, [0, 0], [Leg([22, 80], 110, 2)])
    challenger = Trial(0, [0, 0], [Leg([5, 10], 20, 1), Leg([0, made_after], 10, 1)])
    cycle = {"left": [100, 900], "horizon": 1000, "trials": [incumbent.save(), challenger.save()]}
    quote = Adaptive(k=1).quote(scene, {"search": [0.1, 0.2, 1, -0.5], "cycle": cycle})
    assert quote.readings == {"alpha": winner}


def test_alpha_moves_one_step_at_a_time():
    result = cutline.run(job())
    assert not any(decision.fault for decision in result.decisions)
    moves = [abs(new - old) for old, new in itertools.pairwise(alphas(result)) if new != old]
    assert moves == pytest.approx([0.05] * max(1, len(moves)))


def test_a_cycle_is_4k_iterations_a_few_at_a_time(monkeypatch):
    taken, step = [], Trial.step

    def watched(trial, scene, alpha):
        at, before = trial.at, list(trial.made)
        if made := step(trial, scene, alpha):
            taken.append((scene.decision, alpha, trial.finished_product))
            assert at <= scene.used  # so its window ends within the history
            if trial.finished_product is not None:
                assert trial.made[trial.finished_product] == before[trial.finished_product]
        return made

    monkeypatch.setattr(Trial, "step", watched)
    cutline.run(job(120_000))
    assert {alpha for _, alpha, _ in taken[:32]} == {0}
    second = [(alpha, finished is not None) for _, alpha, finished in taken[32:64]]
    assert sorted(second) == [(0, False)] * 16 + [(0.05, False)] * 8 + [(0.05, True)] * 8
    assert max(len(list(own)) for _, own in itertools.groupby(taken, lambda t: t[0])) <= 4


def test_a_trial_at_the_lines_own_alpha_repeats_the_line():
    # On a flawless ribbon the pace, which a trial takes from a later decision, changes nothing.
    clean = job(90_000, k=100)
    with Line(clean) as line:
        line.open("1", 90_000)
        line.scan(90_000, cutline.defect_array())
        for _ in range(10):
            line.decide()
        saved = line.save()
    incumbent = saved["memory"]["cycle"]["trials"][0]
    assert (incumbent["at"], incumbent["made"]) == (saved["counts"][1], saved["made"])


def test_defects_beyond_the_window_change_nothing():
    short = job(200_000)
    (stock,) = short.stocks()
    other = Stock(stock.name, stock.length, stock.defects[stock.defects[:, 0] < 150_000])
    first, second = (
        [(d.cuts, d.readings) for d in cutline.run(short, [s]).decisions if d.cuts[0].x < 143_000]
        for s in (stock, other)
    )
    assert first == second


def test_it_goes_on_from_a_saved_state():
    short = job(200_000)
    (stock,) = short.stocks()
    with Line(short) as line, Line(short) as heir:
        line.open(stock.name, stock.length)
        line.scan(stock.length, stock.defects)
        for _ in range(41):
            line.decide()
        heir.restore(json.loads(json.dumps(line.save())))
        rest, resumed = ([(d.cuts, d.readings) for d in each.decisions()] for each in (line, heir))
    assert rest == resumed


def test_on_wholly_visible_stock_an_iteration_is_one_stock():
    plain = job(20_000, k=2)
    rules = attrs.evolve(plain.problem.rules, look_ahead=None, trim=10)
    boards = attrs.evolve(plain, problem=attrs.evolve(plain.problem, rules=rules))
    (stock,) = plain.stocks()
    with Line(boards, [stock.length] * 5) as line:
        for number in range(5):
            line.open(str(number), stock.length)
            line.scan(stock.length, stock.defects)
            assert [decision.fault for decision in line.decisions()] == [None]
            if number == 2:
                assert line.save()["memory"]["cycle"]["trials"][0]["made"] == line.made.tolist()
        assert line.save()["memory"]["search"][:2] == [0, 0.05]


def test_it_refuses_an_adapter_that_scores_its_own_windows():
    problem = attrs.evolve(job().problem, configurations=None)
    assert "cut the history again" in Adaptive().refusal(problem)
