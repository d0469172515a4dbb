"""Stock that is drawn like a log resembles it."""

import numpy as np
import pytest

import cutline
from cutline import live
from cutline.cli import main
from cutline.files import TableFile
from cutline.study import compare
from tests.support import glass_data

X, Y, GRADE = 0, 1, 4


def drawn_like(job, log, seed):
    keys = {"generate": {"like": str(log)}}
    return cutline.load_job(job, seed=seed, overrides=keys).stocks()


def dispersion(defects, length):
    """The variance of the count per half metre over its mean, which is 1 without clusters."""
    counts = np.bincount(defects[:, X] // 500, minlength=length // 500)
    return counts.var() / counts.mean()


def test_density_grades_spread_and_clusters_carry_over_to_a_longer_ribbon(tmp_path):
    job = cutline.load_job(glass_data(200_000, 0.8))
    recipe = cutline.Recipe(density=0.8, patterns=("clusters", "streaks"), seed=4)
    log = cutline.write_defects(job, tmp_path / "log.csv", recipe)
    (real,) = cutline.load_job(glass_data(200_000, 0.8), defects=log).stocks()
    (drawn,) = drawn_like(glass_data(4_000_000, 0.8), log, seed=1)
    assert len(drawn.defects) == pytest.approx(20 * len(real.defects), rel=0.06)
    assert dispersion(real.defects, real.length) > 2
    assert dispersion(drawn.defects, drawn.length) == pytest.approx(
        dispersion(real.defects, real.length), rel=0.15
    )
    for column, step in ((Y, 500), (GRADE, 1)):
        ours, its = (np.bincount(s.defects[:, column] // step) for s in (drawn, real))
        assert ours / ours.sum() == pytest.approx(its / its.sum(), abs=0.02)


def test_a_log_may_begin_anywhere_on_the_ribbon(tmp_path):
    rows = "".join(f"{9_000_000 + 1000 * n},5\n" for n in range(40))
    (log := tmp_path / "log.csv").write_text(f"x,y\n{rows}")
    (stock,) = drawn_like(glass_data(100_000, 0.8), log, seed=1)
    assert len(stock.defects) == 100


def test_boards_keep_their_ends_and_their_share_of_flawless_ones(tmp_path):
    boards = [{"name": f"B{n}", "length": 2000 + 10 * n, "width": 80 + n % 3} for n in range(200)]
    job = {
        "adapter": "lumber",
        "timber": {"width": 80, "thickness": 20, "boards": boards},
        "cutting_bill": [{"name": "A", "length": 500}],
    }
    rows = "".join(f"{b['name']},top,{b['length'] - 30},30,{b['width']}\n" for b in boards[::2])
    (log := tmp_path / "log.csv").write_text(f"board,face,x,length,y\n{rows}")
    stocks = drawn_like(job, log, seed=1)
    assert {s.length - x for s in stocks for x in s.defects[:, X]} == {30}
    assert sum(len(s.defects) for s in stocks) == pytest.approx(100, abs=20)


@pytest.mark.parametrize(
    ("adapter", "amount"),
    [("float-glass", 30_000), ("paper", 6), ("lumber", 6), ("blinds", 40_000), ("buns", 9)],
)
def test_the_command_writes_what_a_job_draws(adapter, amount, tmp_path):
    job = cutline.write_starter(tmp_path, adapter, amount=amount)
    log, table = tmp_path / "defects.csv", tmp_path / "drawn.csv"
    assert main(["generate", str(table), f"--job={job}", f"--like={log}", "--seed=7"]) == 0
    assert table.read_text() != log.read_text()
    written = cutline.load_job(job, defects=table).stocks()
    np.testing.assert_equal(
        *([s.defects for s in each] for each in (written, drawn_like(job, log, 7)))
    )


def test_the_simulated_scanner_sends_the_stock_that_a_run_cuts(tmp_path):
    path = cutline.write_starter(tmp_path, amount=20_000)
    job = cutline.load_job(path, overrides={"generate": {"like": "defects.csv"}}, seed=3)
    sent = [row["x"] for message in live.simulate(job) for row in message.get("defects", ())]
    assert sorted(sent) == job.stocks()[0].defects[:, X].tolist()


def test_one_log_gives_a_study_intervals_and_an_edit_reruns_it(tmp_path):
    job = cutline.write_starter(tmp_path, amount=20_000)
    study = {"jobs": [{"name": "day", "path": job}], "planners": ["greedy", "exact"], "seeds": 3}
    study["set"] = {"generate.like": "defects.csv"}
    assert compare(study, tmp_path / "out", workers=0).change("exact", "greedy").margin > 0
    with (tmp_path / "defects.csv").open("a") as log:
        log.write("19000,5,seed\n")
    assert compare(study, tmp_path / "out", workers=0).reused == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [("x,y\n", "no defects"), ("x,y\n5,5\n", "too few"), ("x,y\n5,5\n9,9000\n", "row 3: y = 9000")],
)
def test_a_useless_log_is_refused(text, cause, tmp_path):
    (log := tmp_path / "log.csv").write_text(text)
    with pytest.raises(cutline.InputError, match=cause):
        drawn_like(glass_data(9000, 0.8), log, seed=1)
    with pytest.raises(cutline.InputError, match="takes the density"):
        cutline.Recipe(density=1, like=TableFile(log))
