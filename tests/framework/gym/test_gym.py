"""The environments keep Gymnasium's contract, and the rules and accounts of a real run."""

import threading
import warnings
from pathlib import Path

import attrs
import gymnasium
import nbformat
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import cutline
from cutline import live
from cutline.gym import CuttingEnv, PolicyPlanner
from cutline.planners import Exact
from cutline.study import compare
from tests.framework.live.lines import only, talk
from tests.support import glass_data

IDS = sorted(name for name in gymnasium.registry if name.startswith("cutline/"))


def play(env, choose, seed=0):
    """The rewards of an episode. `choose` gives the next actions, from an observation."""
    observation, _ = env.reset(seed=seed)
    total, over = 0.0, False
    while not over:
        for action in choose(observation):
            assert not over
            observation, reward, over, _, info = env.step(action)
            assert observation in env.observation_space
            assert not info["illegal"]
            total += reward
    return total


def densest(observation, mask):
    cuts, length, worth, _, after = observation["actions"].T
    return np.where(mask & (cuts > 0), worth + 0.3 * after - 0.01 * length, -1).argmax()


def test_each_industry_has_an_environment():
    industries = {"FloatGlass", "Paper", "Lumber", "Blinds", "Buns"}
    assert {f"cutline/{name}-v0" for name in industries} <= set(IDS)


@pytest.mark.parametrize("name", IDS)
def test_check_env_passes(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gymnasium.make(name, render_mode="rgb_array").unwrapped)


@pytest.mark.parametrize("name", [name for name in IDS if "Orders" not in name])
def test_the_actions_of_exact_give_its_cuts(name):
    env = gymnasium.make(name).unwrapped
    play(env, lambda _: env.actions_of(Exact()), seed=3)
    assert env.result().cuts == cutline.run(attrs.evolve(env.job, planner=Exact())).cuts


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_vector_environments_cut_different_stocks_and_begin_again(mode):
    envs = gymnasium.make_vec("cutline/FloatGlass-v0", 2, mode, overrides={"stock.length": 20_000})
    observations, info = envs.reset(seed=1)
    assert (observations["defects"][0] != observations["defects"][1]).any()
    ended = 0
    for _ in range(40):
        assert (np.array(envs.call("action_masks")) == info["action_mask"]).all()
        *_, over, _, info = envs.step(info["action_mask"].argmax(axis=1))
        ended += over.sum()
    envs.close()
    assert ended >= 2


def test_defects_beyond_the_look_ahead_change_no_observation():
    data = glass_data(40_000, 0.8)
    data["products"][0]["target"] = 12
    job = cutline.load_job(data | {"objective": {"targets": "first"}})
    (stock,) = job.stocks()
    kept = stock.defects[stock.defects[:, 0] < 20_000]
    ruined = cutline.Stock(stock.name, stock.length, [*kept, cutline.Defect(20_000, 0, 9000, 900)])
    envs = [CuttingEnv(attrs.evolve(job, recipe=None, given=(s,))) for s in (stock, ruined)]
    seen = [env.reset(seed=1)[0] for env in envs]
    while envs[0].window.x + envs[0].window.length <= 20_000:
        np.testing.assert_equal(*seen)
        action = densest(seen[0], envs[0].action_masks())
        seen = [env.step(action)[0] for env in envs]
    assert (seen[0]["defects"] != seen[1]["defects"]).any()


@pytest.mark.parametrize("objective", [{}, {"scrap_cost": 1e-6}, {"order": "scrap-first"}])
def test_rewards_add_up_to_the_objective_less_the_charge(objective):
    products = [
        {"name": "Order", "length": 2000, "width": 1000, "value": 6, "target": 90},
        {"name": "Filler", "length": 1000, "width": 1000, "value": 2},
    ]
    data = glass_data(20_000, 0.3) | {"format": 2, "products": products, "objective": objective}
    env, random = CuttingEnv(data), np.random.default_rng(0)
    threads = threading.active_count()
    total = play(env, lambda _: [random.choice(np.flatnonzero(env.action_masks()))])
    assert threading.active_count() <= threads
    result = env.result()
    missing = result.unmet["Order"]
    expected = {
        (): result.value - 10 * 6 * missing,
        ("scrap_cost",): result.value - 1e-6 * result.scrap_area - 10 * (6 + 2) * missing,
        ("order",): -result.scrap_area - 10 * 2e6 * missing,
    }
    assert total == pytest.approx(expected[tuple(objective)])
    assert result.summary["planner"] == "agent"
    assert result.scrap_bound <= result.scrap_area


def test_the_rewards_of_buns_add_up_to_their_cost():
    env = gymnasium.make("cutline/Buns-v0", overrides={"trays.count": 5}).unwrapped
    total = play(env, lambda observation: [densest(observation, env.action_masks())])
    assert total == pytest.approx(-env.result().summary["cost"])


def test_a_policy_cuts_alike_in_an_episode_a_run_a_live_line_and_a_study(tmp_path):
    path = cutline.write_starter(tmp_path / "job", amount=20_000)
    env, planner = CuttingEnv(path), PolicyPlanner(densest)
    play(env, lambda observation: [densest(observation, env.action_masks())])
    job = cutline.load_job(path, planner=planner)
    assert cutline.run(job).cuts == env.result().cuts
    assert only("error", talk(job, tmp_path / "line.db", list(live.simulate(job)))) == []
    assert live.export(job, tmp_path / "line.db").cuts == env.result().cuts
    study = {"jobs": [{"name": "glass", "path": path}], "planners": [planner]}
    assert (
        compare(study, tmp_path / "out", workers=0).runs[0]["scrap_area"] == env.result().scrap_area
    )


def test_misuse_is_refused_or_marked():
    env = CuttingEnv(glass_data(8000, 0.5))
    env.reset(seed=0)
    with pytest.raises(cutline.InputError, match="not over"):
        env.result()
    with pytest.raises(cutline.InputError, match="actions run from 0"):
        env.step(-1)
    assert env.step(env.action_masks().argmin())[4]["illegal"]
    assert env.window.x == env.job.problem.rules.min_cut
    while not env.step(env.actions.rest)[2]:
        pass
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(env.actions.scrap)
    with pytest.raises(ValueError, match="not legal"):
        PolicyPlanner(lambda observation, mask: mask.argmin()).plan(env.window)


def test_the_notebook_learns_a_policy_that_beats_greedy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    notebook = nbformat.read(Path(__file__).parents[3] / "examples/learn-a-policy.ipynb", 4)
    names = {"__name__": "notebook"}
    exec("\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code"), names)
    assert names["board"].difference("greedy").value < 0
