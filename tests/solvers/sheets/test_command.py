import csv
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cutline.cli import main
from cutline.errors import InputError
from cutline_solvers.sheets import Evolution, Job, Order, Piece, Sheet, read_job, verify
from cutline_solvers.sheets.piecewise import search as piecewise
from cutline_solvers.sheets.stackwise import search

ROOT = Path(__file__).parents[3]
HEAD = 'format = 1\norders = "orders.csv"\n'
SHEET = "[sheet]\nlength = 100\nwidth = 60\nthickness = 4\n"
ORDERS = "name,length,width,quantity\na,30,20,3\n"


@pytest.fixture(autouse=True)
def workshop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(search, "MOST_WORK", 10_000_000)
    shutil.copytree(ROOT / "examples/sheets", "examples/sheets")


def run(job=HEAD + SHEET, orders=ORDERS, *options):
    Path("job.toml").write_text(job)
    Path("orders.csv").write_text(orders)
    return main(["sheets", "job.toml", *options])


def table(name):
    with Path("out", name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def summary():
    return json.loads(Path("out/summary.json").read_bytes())


def test_the_files_of_the_example_agree_with_each_other():
    assert main(["sheets", "examples/sheets/job.toml"]) == 0
    pieces = [
        Piece(*map(int, row[:5]), *row[5:7], *map(int, row[7:9]))
        for row in (list(row.values()) for row in table("pieces.csv"))
    ]
    assert verify(read_job("examples/sheets/job.toml"), pieces) == []
    figures, sheets = summary(), pieces[-1].sheet
    last_cut = max(piece.x + piece.length for piece in pieces if piece.sheet == sheets)
    area = sum(piece.length * piece.width for piece in pieces)
    assert figures["objective"] == pytest.approx(sheets - (6000 - last_cut) / 6000)
    assert figures["continuous_lower_bound"] == pytest.approx(area / 6000 / 3210)
    assert figures["remnant"] == {"length": 6000 - last_cut, "width": 3210}
    assert figures["scrap_bound"] <= figures["scrap_area"] == sheets * 6000 * 3210 - area
    assert sum(int(wagon["pieces"]) for wagon in table("wagons.csv")) == len(pieces) == 123

    front = 0
    for cut in table("cuts.csv"):
        assert (int(cut["stock"]) - 1) * 6000 + int(cut["x"]) == front
        front += int(cut["length"])
    assert front == sheets * 6000
    named = [cut["configuration"] for cut in table("cuts.csv") if cut["configuration"]]
    assert " ".join(named) == " ".join(piece.order for piece in pieces)

    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.count("<svg") == sheets
    assert re.findall(r'class="number"[^>]*>(\d+)<', page) == [str(n) for n in range(1, 124)]


@pytest.mark.parametrize("page", ["sheets.md", "sheets-rules.md"])
def test_the_manual_works_as_written(page, monkeypatch):
    monkeypatch.setattr(piecewise, "MOST_WORK", 10_000_000)
    manual = (ROOT / "docs" / page).read_text(encoding="utf-8")
    blocks = re.findall(r"```(\w+)\n(.*?)```", manual, re.DOTALL)
    assert {kind for kind, _ in blocks} == {"sh", "toml", "python"}
    for kind, block in blocks:
        if kind == "python":
            exec(block, {})
        elif kind == "toml":
            assert run(block) == 0
        else:
            for line in block.splitlines():
                assert main(shlex.split(line, comments=True)[1:]) == 0
    keys = (ROOT / "docs/sheets.md").read_text(encoding="utf-8")
    assert [key for key in summary() if f"`{key}`" not in keys] == []


def test_inches_round_to_the_grid():
    job = f'{HEAD}unit = "in"\nresolution = 0.125\nkerf = 0.1\n[sheet]\nlength = 96.1\nwidth = 24\n'
    assert run(job, "Item;Length;Width;Qty;Rotate\na;23 5/8;23.95;2;no\n") == 0
    assert [(row["x"], row["length"], row["width"]) for row in table("pieces.csv")] == [
        ("0", "23.625", "24"),
        ("23.75", "23.625", "24"),
    ]
    assert summary()["remnant"] == {"length": 48.5, "width": 24}


@pytest.mark.parametrize("arguments", [[], ["--bins", "examples/sheets/bins.csv"]])
def test_a_roadef_batch_is_read_and_its_sequence_is_disowned(arguments, capsys):
    batch = "ITEM_ID;LENGTH_ITEM;WIDTH_ITEM;STACK;SEQUENCE\n0;900;700;0;1\n1;800;600;4;1\n"
    Path("batch.csv").write_text(batch)
    assert main(["sheets", "--items", "batch.csv", *arguments]) == 0
    assert "SEQUENCE is not enforced" in capsys.readouterr().err
    assert {row["product"]: row["group"] for row in table("pieces.csv")} == {"0": "0", "1": "4"}
    assert summary()["settings"]["sheet"]["length"] == (3210 if arguments else 6000)


def test_packingsolver_width_is_our_length():
    Path("items.csv").write_text("ID,WIDTH,HEIGHT,COPIES,ORIENTED\n7,50,10,2,1\n")
    Path("bins.csv").write_text("ID,WIDTH,HEIGHT\n0,100,60\n")
    assert main(["sheets", "--items", "items.csv", "--bins", "bins.csv"]) == 0
    assert (summary()["objective"], summary()["made"]) == (0.5, {"7": 2})


def test_blank_copies_are_not_guessed(capsys):
    Path("items.csv").write_text("ID,WIDTH,HEIGHT,COPIES\n0,50,10,2\n1,50,10,\n")
    assert main(["sheets", "--items", "items.csv", "--bins", "examples/sheets/bins.csv"]) == 2
    assert "row 3: COPIES: the cell is empty" in capsys.readouterr().err


def test_names_stay_text():
    orders = "name,length,width,group\n<script>,50,50,=1+1\n"
    assert run(f"{HEAD}{SHEET}[wagons]\nmin_fill = 4\nmax_fill = 8\n", orders) == 0
    assert "<script>" not in Path("out/report.html").read_text(encoding="utf-8")
    assert table("pieces.csv")[0]["group"] == table("wagons.csv")[0]["group"] == "'=1+1"


@pytest.mark.parametrize(
    ("job", "orders", "message"),
    [
        (SHEET, ORDERS + "big,70,61,1\n", "orders.csv, row 3: 'big' is 70 x 61 mm and fits"),
        (SHEET, "name,length,width,rotate\na,50,70,no\n", "only if it may rotate"),
        ("trim = 25\n" + SHEET, ORDERS, "trimmed sheet of 50 x 10 mm in no orientation"),
        ("trim = 30\n" + SHEET, ORDERS, "nothing is left of the sheet"),
        ("kerf = 101\n" + SHEET, ORDERS, "more than the whole sheet"),
        ("resolution = 1e-5\n" + SHEET, ORDERS, "choose a coarser resolution"),
        ("kref = 1\n" + SHEET, ORDERS, "did you mean 'kerf'"),
        (SHEET, "id,length,width\na,2,2\na,1,1\n", "row 3: name 'a' is already used"),
        (SHEET, ORDERS + "b,-1,1,1\n", "row 3: length must be above 0"),
        (SHEET, ORDERS + "b,1,1,1000000000\n", "limit is 20,000"),
        (SHEET, "name,length,width,quantity\na,1,1,0\n", "nothing to cut"),
        (SHEET, "name,length,width\n", "orders must not be empty"),
        (SHEET + "[wagons]\nmin_fill = 9\nmax_fill = 8", ORDERS, "min_fill 9 is above"),
        (SHEET + "[wagons]\nmin_fill = 1\nmax_fill = 3", ORDERS, "holds no piece"),
        (SHEET + "[wagons]\nmin_fill = 1\nmax_fill = 9\ndocks = 99", ORDERS, "limit is 50"),
        (SHEET[:-14] + "[wagons]\nmin_fill = 1\nmax_fill = 9", ORDERS, "give sheet.thickness"),
        (SHEET + "[evolution]\nwrite_back = 10", ORDERS, "from 0 to 1"),
    ],
)
def test_bad_jobs_are_refused_with_the_cause(job, orders, message, capsys):
    assert run(HEAD + job, orders) == 2
    assert message in capsys.readouterr().err
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--method", "bem"], "did you mean 'beam'"),
        (["--time-limit", "0"], "above 0"),
        (["--time-limit", "nan"], "above 0"),
        (["--seed", "-1"], "0 or more"),
        (["--items", "orders.csv"], "either a job file"),
    ],
)
def test_bad_options_are_refused_with_the_cause(options, message, capsys):
    assert run(HEAD + SHEET, ORDERS, *options) == 2
    assert message in capsys.readouterr().err


def test_python_callers_get_the_same_checks():
    with pytest.raises(InputError, match="two orders are named 'a'"):
        Job(Sheet(9, 9), [Order("a", 1, 1), Order("a", 2, 2)])
    with pytest.raises(InputError, match="finite number"):
        Sheet(float("nan"), 9)
    with pytest.raises(InputError, match="whole number"):
        Order("a", 1, 1, 2.5)
    with pytest.raises(InputError, match="unknown operator"):
        Evolution(crossover="pmx")


def test_the_plugin_loads_no_heavy_library():
    code = "import sys, cutline_solvers.sheets.plugin; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
