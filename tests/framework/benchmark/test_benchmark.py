"""The suite stays as published, and no method gains by idling, failing or bending the rules."""

import csv
import json
import statistics

import pytest

import cutline
from cutline.benchmark import Scoreboard, Suite, benchmark, write_instances
from cutline.benchmark.family import FIRST_TEST_SEED
from cutline.cli import main
from cutline.runs.merit import gaps
from tests.framework.study.troublemakers import Broken, Idle

FAMILIES = Suite().families


class Two(Suite):
    """Two seeds are the fewest that give an interval."""

    @property
    def seeds(self):
        return super().seeds[:2]


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """One folder for all tests, so that the runs of the built-in planners are reused."""
    return tmp_path_factory.mktemp("out")


def test_the_suite_never_changes():
    """If this fails, mend the generator or name another suite. Published figures rely on it."""
    assert Suite(quick=True).checksum() == "9f66960ca99c"
    assert Suite().checksum() == "2f76d58a1013"


def test_the_suite_has_every_industry_and_keeps_its_training_seeds_apart():
    industries = ("float-glass", "paper", "lumber", "blinds")
    kinds = {name + kind for name in industries for kind in ("", "-orders", "-wide")}
    assert set(FAMILIES) == kinds | {"buns", "buns-wide"}
    assert max(Suite(training=True).seeds) < FIRST_TEST_SEED <= min(Suite().seeds)


def test_an_idle_planner_comes_last_and_a_failing_one_does_no_better(out):
    suite = Two(only=["buns", "lumber-orders", "blinds", "float-glass-wide"])
    idle = benchmark(Idle(), suite=suite, out=out, workers=0)
    table = rows(out / "benchmark.csv")
    for family in (*suite.families, "all"):
        *others, last = (row for row in table if row["family"] == family)
        assert last["method"] == "Idle"
        assert float(last["gap"]) >= 1
        assert all(0 <= float(row["gap"]) < float(last["gap"]) for row in others)
    assert idle.gap("Idle", "lumber-orders").value > 2  # the charge for its orders
    broken = benchmark(Broken(), suite=suite, out=out, workers=0)
    assert broken.gap("Broken").value == pytest.approx(idle.gap("Idle").value)
    assert "8 of 8 runs of Broken failed" in (out / "benchmark.tex").read_text("utf-8")


def test_differences_are_paired_and_corrected_for_their_number():
    steps = [0.01, 0.03, 0.02, 0.05, 0.04]
    runs = [
        {"job": "buns", "seed": seed, "method": method, "shortfall": 0, "error": None}
        | {"gap": 0.1 * seed + step * (method == "a_b|c")}
        for seed, step in enumerate(steps)
        for method in ("a_b|c", *"vwxyz")
    ]
    board = Scoreboard(Suite(quick=True, only=["buns"]), "0", "a_b|c", tuple(runs))
    # From a table of Student's t: 4 degrees of freedom, and a risk of 5% shared by 5 comparisons.
    margin = 4.604 * statistics.stdev(steps) / 5**0.5
    assert board.difference("v").value == pytest.approx(0.03)
    assert board.difference("v").margin == pytest.approx(margin, rel=1e-3)
    assert "+3.00 ± 3.26" in str(board)
    assert r"| a\_b\|c |" in board.markdown()
    assert r"& a\_b\textbar{}c \\" in board.latex()


def test_the_plans_of_a_run_score_what_the_run_scores(tmp_path, out):
    suite = Two(only=["buns", "blinds", "lumber-orders", "float-glass-wide"])
    write_instances(tmp_path, suite)
    for path in tmp_path.glob("*/*/job/job.toml"):
        result = cutline.run(cutline.load_job(path, planner="greedy", seed=int(path.parts[-3])))
        result.write(path.parent / "out")
        for name in ("cuts.csv", "pieces.csv"):
            (path.parent / "out" / name).rename(path.parents[1] / name)
    board = benchmark(plans=tmp_path, suite=suite, out=out, workers=0)
    for family in suite.families:
        assert board.difference("greedy", family).value == pytest.approx(0)
    assert board.gap("your plans").value > 0
    assert gaps(result)["gap"] in [row["gap"] for row in board.runs]


def first_fit(folder):
    """Another program's plan for a ribbon, from the plain tables alone."""
    rules = {row["rule"]: row["value"] for row in rows(folder / "rules.csv")}
    (stock,) = rows(folder / "stocks.csv")
    defects, zones = rows(folder / "defects.csv"), rows(folder / "configurations.csv")
    name, step = zones[0]["configuration"], int(zones[0]["configuration_length"])
    firsts = [row for row in zones if row["configuration"] == name and row["option"] == "1"]

    def is_sound(zone, x):
        low, high = int(zone["zone_y"]), int(zone["zone_y"]) + int(zone["zone_width"])
        grades = [
            row["grade"]
            for row in defects
            if -int(row["length"]) < int(row["x"]) - x < int(zone["length"])
            and low - int(row["width"]) < int(row["y"]) < high
        ]
        return all(grades.count(grade) <= int(zone[f"most {grade}"]) for grade in grades)

    starts = range(0, int(stock["length"]) - step - int(rules["min_cut"]), step)
    cuts = [f"{stock['stock']},{x},{step},{name}" for x in starts]
    cuts.append(f"{stock['stock']},{starts[-1] + step},{int(stock['length']) - starts[-1] - step},")
    made = [(zone, x) for x in starts for zone in firsts if is_sound(zone, x)]
    pieces = [
        f"{stock['stock']},{zone['product']},{x},{zone['y']},{zone['length']},{zone['width']}"
        for zone, x in made
    ]
    (folder / "cuts.csv").write_text("\n".join(["stock,x,length,configuration", *cuts]))
    (folder / "pieces.csv").write_text("\n".join(["stock,product,x,y,length,width", *pieces]))
    return len(made)


def test_the_command_scores_another_programs_plans_against_its_own_jobs(tmp_path, out, capsys):
    command = ["benchmark", "--quick", "--only", "float-glass"]
    assert main([*command, "--write", str(tmp_path)]) == 0
    honest, cheating, *_ = sorted(tmp_path.glob("*/*"))
    (cheating / "defects.csv").write_text("stock,x,y,length,width,grade\n")
    assert 0 < first_fit(honest) < first_fit(cheating)
    assert main([*command, "--plans", str(tmp_path), "--out", str(out), "--jobs", "0"]) == 0
    first, *failed = (row for row in rows(out / "gaps.csv") if row["method"] == "your plans")
    assert 0 < float(first["gap"]) < 1
    assert [float(row["gap"]) for row in failed] == [1] * 4
    assert "defect" in failed[0]["error"]
    assert "4 of 5 runs of your plans failed" in capsys.readouterr().out
    assert json.loads((out / "summary.json").read_text())["subject"] == "your plans"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--suite core", "unknown suite 'core'"),
        ("--only bun", "no family 'bun'"),
        ("--only buns --planner exakt", "exakt"),
        ("--only buns --plans nowhere", "no plans"),
        ("--write here --planner exact", "--write cuts nothing"),
    ],
)
def test_bad_options_are_refused(options, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["benchmark", *options.split()]) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
