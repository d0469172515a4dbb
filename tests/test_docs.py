"""The manual's examples run, and its links lead somewhere."""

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

from cutline.cli import main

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


@pytest.mark.parametrize("name", ["getting-started.md", "float-glass.md"])
def test_commands_run(name, scratch):
    lines = "".join(blocks(ROOT / "docs" / name, "sh")).replace("\\\n", "").splitlines()
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("cutline ")]
    assert commands
    for command in commands:
        assert main(command[1:]) == 0, command


def test_the_walk_cuts_live_what_it_planned_and_then_all_of_tomorrows_table(scratch):
    page = ROOT / "docs" / "a-day.md"
    assert blocks(page, "csv") == [(scratch / "examples/float-glass/products.csv").read_text()]
    command = f'cutline() {{ {shlex.quote(sys.executable)} -m cutline "$@"; }}'
    script = "\n".join([command, *blocks(page, "sh")])
    subprocess.run(["bash", "-eo", "pipefail", "-c", script], check=True)
    plan, day = (json.loads((scratch / f / "summary.json").read_text()) for f in ("plan", "day"))
    assert plan["time_limit_hit"] or day["time_limit_hit"] or day["made"] == plan["made"]
    table = {"Door": 80, "Patio": 25, "Window": 80, "Mirror": 20, "Shopfront": 10}
    tomorrow = json.loads((scratch / "day2/summary.json").read_text())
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


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
