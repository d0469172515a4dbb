"""The manual's examples run, and its links lead somewhere."""

import csv
import importlib
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

import cutline
from cutline import live
from cutline.cli import main
from cutline.plugins import registry
from tests.framework.live.lines import only, talk, write_job

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    """A page's code blocks, less those marked `<!-- not run -->` on the line before."""
    pattern = rf"(<!-- not run -->\n)?^```{language}\n(.*?)^```"
    found = re.findall(pattern, page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [code for skipped, code in found if not skipped]


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page, scratch):
    names = {"__name__": "example"}
    for code in blocks(page, "python"):
        exec(compile(code, page.name, "exec"), names)


def run_commands(name):
    """Run the `cutline` and `cp` commands of a page, in their order."""
    lines = "".join(blocks(ROOT / "docs" / name, "sh")).replace("\\\n", "").splitlines()
    commands = [shlex.split(line, comments=True) for line in lines]
    assert any(command[0] == "cutline" for command in commands)
    for command in commands:
        if command[0] == "cutline":
            assert main(command[1:]) == 0, command
        elif command[0] == "cp":
            subprocess.run(command, check=True)


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def summary_in(folder):
    return json.loads(Path(folder, "summary.json").read_text("utf-8"))


@pytest.mark.parametrize("name", ["commands.md", "float-glass.md"])
def test_commands_run(name, scratch):
    run_commands(name)


def test_the_workshops_guide_shows_its_files_and_cuts_every_part(scratch):
    page = ROOT / "docs" / "workshop.md"
    run_commands(page.name)
    parts, stock = blocks(page, "csv")
    [job] = blocks(page, "toml")
    assert Path("shop/workshop-parts.csv").read_text().startswith(parts)
    assert Path("shop/workshop-stock.csv").read_text() == stock
    assert Path("shop/workshop.toml").read_text().endswith(job)
    wanted = sum(int(row["Quantity"]) for row in rows_of("shop/workshop-parts.csv"))
    assert len(rows_of("cabinets/pieces.csv")) == wanted
    assert rows_of("cabinets/steps.csv")
    assert rows_of("bench/offcuts.csv")


def test_the_researchers_guide_verifies_its_45_runs(scratch):
    page = ROOT / "docs" / "researcher.md"
    [study] = blocks(page, "toml")
    Path("study.toml").write_text(study)
    run_commands(page.name)
    assert [run["error"] for run in rows_of("study/runs.csv")] == [""] * 45
    assert Path("scores/benchmark.tex").exists()


def test_the_integrators_guide_cuts_a_coil(scratch, monkeypatch):
    """The module is registered in place of `pip install`, which `.ci/run` tries."""
    shutil.copytree("examples/steel-coil", "steel-coil")
    monkeypatch.syspath_prepend("steel-coil")
    registry().register(importlib.import_module("cutline_steel_coil"), "steel-coil")
    try:
        run_commands("add-your-industry.md")
    finally:
        registry().unregister("steel-coil")
        del sys.modules["cutline_steel_coil"]
    assert summary_in("out")["made"]["Door skin"] == 40


def test_the_plants_guide_cuts_live_what_it_planned_and_then_all_of_tomorrows_table(scratch):
    page = ROOT / "docs" / "plant.md"
    assert blocks(page, "csv") == [(scratch / "examples/float-glass/products.csv").read_text()]
    command = f'cutline() {{ {shlex.quote(sys.executable)} -m cutline "$@"; }}'
    script = "\n".join([command, *blocks(page, "sh")])
    subprocess.run(["bash", "-eo", "pipefail", "-c", script], check=True)
    plan, day = map(summary_in, ("plan", "day"))
    assert plan["time_limit_hit"] or day["time_limit_hit"] or day["made"] == plan["made"]
    table = {"Door": 80, "Patio": 25, "Window": 80, "Mirror": 20, "Shopfront": 10}
    tomorrow = summary_in("day2")
    assert tomorrow["live"]["first_seq"] == day["live"]["seq"] + 1
    assert {name: tomorrow["made"][name] for name in table} == table
    assert tomorrow["unmet"] == tomorrow["late"] == {}
    serve = [sys.executable, "-m", "cutline", "serve", "today/job.toml"]
    replies = subprocess.check_output(
        [*serve, "--journal", "today/line.db"], input=blocks(page, "json")[0], text=True
    )
    assert [json.loads(line)["type"] for line in replies.splitlines()] == ["ready"]


def test_the_notebook_runs_and_a_rewritten_planner_gets_new_figures(scratch):
    notebook = nbformat.read("examples/own-planner.ipynb", as_version=4)
    start, _, _, compared, changed = (c.source for c in notebook.cells if c.cell_type == "code")
    rewritten = "class Densest(Exact):\n    pass"
    again = (start, rewritten, compared, "assert comparison.reused == 10", changed)
    notebook.cells += map(nbformat.v4.new_code_cell, again)
    nbclient.NotebookClient(notebook).execute()
    first, second = (c.outputs[0].text for c in notebook.cells if c.source == changed)
    assert second == "Densest against exact: +0.0% ± 0.0% scrap\n" != first


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_navigation_lists_every_page():
    listed = re.findall(r"[\w-]+\.md", (ROOT / "mkdocs.yml").read_text("utf-8"))
    assert sorted(listed) == sorted(["index.md", *(page.name for page in PAGES[1:])])


def test_a_live_line_moves_from_format_1_as_the_manual_says(tmp_path):
    path = write_job(tmp_path, length=20_000)
    journal = tmp_path / "line.db"
    old = cutline.load_job(path)
    messages = list(live.simulate(old))
    half = len(messages) // 2
    before = talk(old, journal, messages[:half])
    moved = cutline.load_job(path, overrides={"format": 3, "resolution": 1})
    after = talk(moved, journal, messages[half:], accept_changes=True)
    assert only("error", before + after) == []
    assert only("cut", before)
    assert live.export(moved, journal).cuts[-1].x > 15_000
