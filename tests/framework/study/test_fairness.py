"""No method looks better for falling short of its orders, or for cutting under other rules."""

import csv

import pytest

from cutline.planners import Greedy
from cutline.study import compare
from tests.framework.study.troublemakers import Idle

IN_PROCESS = {"run.deadline": 60, "run.isolate": False}
FEW_BLINDS = [{"name": "A", "width": 900, "drop": 1500, "quantity": 7}]
FEW_REELS = [{"name": "A", "width": 1200, "quantity": 9}]
JOBS = [
    {"name": "paper", "generator": "paper", "amount": 5, "set": {"orders": FEW_REELS}},
    {"name": "blinds", "generator": "blinds", "amount": 15_000, "set": {"orders": FEW_BLINDS}},
    {"name": "lumber", "generator": "lumber", "amount": 4},
    {"name": "buns", "generator": "buns", "amount": 4},
]


def means(folder):
    with (folder / "means.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("targets", ["caps", "first"])
def test_an_idle_planner_comes_last_and_one_that_gives_up_gains_nothing(targets, tmp_path):
    study = {
        "jobs": JOBS,
        "planners": {"idle": Idle(), "quitter": Idle(after=3), "best": "exact"},
        "pricing": ["value"],
        "baseline": "best + value",
        "set": IN_PROCESS | {"objective.targets": targets},
    }
    comparison = compare(study, tmp_path, workers=0)
    for job in ("paper", "blinds", "lumber", "buns", ""):
        quitter, best, idle = (row for row in means(tmp_path) if row["job"] == job)
        assert idle["method"] == "idle + value"
        assert float(idle["scrap_share"]) == 1
        if job:
            sign = -1 if best["measure"] == "value" else 1
            assert sign * float(idle["own"]) > sign * float(quitter["own"])
            assert sign * float(quitter["own_change"]) > 0
    assert "short of its orders by 100%" in str(comparison)
    fabric = comparison.change(
        "idle + value", "best + value", {"job": "blinds"}, "adapter.length_used"
    )
    assert fabric is None


def test_neglecting_an_order_for_a_filler_shows_no_gain(study, tmp_path, browser_page):
    products = [
        {"name": "Filler", "length": 500, "width": 1000, "class": "plain"},
        {"name": "Order", "length": 1500, "width": 2000, "target": 4, "value": 1},
    ]
    products[0]["value"] = 10
    keys = {
        "jobs": [{"name": "glass", "path": tmp_path / "job.toml", "set": {"products": products}}],
        "planners": ["exact"],
        "pricing": ["shadow", "value"],
        "set": {"objective.targets": "first", "generate.density": 0.1},
    }
    comparison = compare(keys, tmp_path / "out", workers=0)
    dutiful, selfish = comparison.runs
    assert selfish["value"] > dutiful["value"]
    assert (dutiful["shortfall"], selfish["shortfall"]) == (0, 1)
    for pair in (("exact + value", "exact + shadow"), ("exact + shadow", "exact + value")):
        assert comparison.change(*pair, column="value") is None
    row = means(tmp_path / "out")[1]
    assert (row["own"], row["own_change"], row["change"], row["left_out"]) == ("", "", "", "1")
    browser_page.goto((tmp_path / "out/report.html").as_uri())
    assert "falling short flatters" in browser_page.locator("#overview tr").last.inner_text()


def test_a_method_that_changes_the_rules_is_marked(study, tmp_path):
    sets = {
        "plain": {},
        "finer": {"line.min_cut": 10, "run.deadline": 9},
        "same": {"line.min_cut": 400, "planner.exact.node_budget": 5, "run.commit": 2},
        "dearer": {"objective.scrap_cost": 1.0},
    }
    keys = {
        "jobs": [{"name": "glass", "path": tmp_path / "job.toml"}],
        "methods": [{"name": name, "planner": Greedy(), "set": own} for name, own in sets.items()],
    }
    comparison = compare(keys, tmp_path / "out", workers=0)
    marks = [row["unfair"] for row in means(tmp_path / "out")]
    assert marks == ["", "line.min_cut", "", "objective.scrap_cost"]
    for text in (str(comparison), (tmp_path / "out/report.html").read_text("utf-8")):
        assert "no fair comparison: it changes line.min_cut" in text


def test_a_study_shows_a_short_cap_in_its_tables_and_gives_no_advice(caplog):
    filler = {"name": "Filler", "width": 100, "value": 1000}
    orders = [FEW_REELS[0] | {"value": 1}, filler]
    study = {
        "jobs": [{"name": "paper", "generator": "paper", "amount": 2, "set": {"orders": orders}}],
        "planners": ["exact"],
        "pricing": ["value"],
        "set": IN_PROCESS | {"objective.targets": "caps"},
    }
    assert compare(study, workers=0).runs[0]["unmet"] == 9
    assert "only caps" not in caplog.text
