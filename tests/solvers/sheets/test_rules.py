"""Defects, sequence and rules for the cuts, as users give them in files and options."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from cutline.cli import main
from cutline_solvers.sheets import Cuts, Defect, read_items, read_job, read_solution, solve, verify
from cutline_solvers.sheets.piecewise import search
from tests.solvers.sheets.breakages import BREAKAGES
from tests.solvers.sheets.jobs import challenge_job

EXAMPLES = Path(__file__).parents[3] / "examples/sheets"
CHALLENGE = ["sheets", "--items", "batch.csv", "--defects", "defects.csv", "--rules", "roadef2018"]
FILES = {"items": "WIDTH,HEIGHT,COPIES\n50,40,2\n", "bins": "WIDTH,HEIGHT\n100,50\n"}
JOB = """format = 2
orders = [{ name = "a", length = 50, width = 40 }]
sheet = { length = 100, width = 50 }
"""


@pytest.fixture(autouse=True)
def workshop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(search, "MOST_WORK", 10_000_000)
    for name in ("batch.csv", "defects.csv"):
        shutil.copy(EXAMPLES / name, name)


def write(**files):
    for name, text in (FILES | files).items():
        Path(f"{name}.csv").write_text(f"NAME,VALUE\n{text}\n" if name == "parameters" else text)
    return {name: f"{name}.csv" for name in FILES | files}


def run(*options, **files):
    named = [word for name, path in write(**files).items() for word in (f"--{name}", path)]
    return main(["sheets", *named, *options])


def summary():
    return json.loads(Path("out/summary.json").read_bytes())


def rows(name, separator=","):
    with Path(name).open(newline="") as file:
        return list(csv.DictReader(file, delimiter=separator))


def test_the_challenges_files_give_a_solution_that_checks(capsys):
    assert main(CHALLENGE) == 0
    assert "not enforced" not in capsys.readouterr().err
    nodes, batch = rows("out/solution.csv"), rows("batch.csv", ";")
    area = sum(int(n["WIDTH"]) * int(n["HEIGHT"]) for n in nodes if n["TYPE"] == "-1")
    assert area == summary()["waste"] and nodes[-1]["TYPE"] == "-3"
    cut = [node["TYPE"] for node in nodes if int(node["TYPE"]) >= 0]
    for stack in {item["STACK"] for item in batch}:
        members = [item["ITEM_ID"] for item in batch if item["STACK"] == stack]
        assert [item for item in cut if item in members] == members
    drawn = [row for row in rows("defects.csv", ";") if int(row["PLATE_ID"]) < summary()["sheets"]]
    assert Path("out/report.html").read_text("utf-8").count('<g class="defect">') == len(drawn)

    assert main([*CHALLENGE, "--check", "out/solution.csv"]) == 0
    assert f"waste {area:,} mm" in capsys.readouterr().err
    piece = next(node for node in nodes if int(node["TYPE"]) >= 0)
    with Path("defects.csv").open("a") as file:
        file.write(f"99;0;{piece['X']};{piece['Y']};1;1\n")
    assert main([*CHALLENGE, "--check", "out/solution.csv"]) == 1
    assert "piece 1 holds defect" in capsys.readouterr().err


def test_the_verifier_finds_each_broken_rule():
    job = challenge_job(40)
    result = solve(job)
    pieces, parts = read_solution(result.write("out") / "solution.csv", job)
    assert (pieces, parts) == (result.pieces, result.parts)
    for fault, breakage in BREAKAGES.items():
        assert fault in "\n".join(verify(*breakage(job, pieces, parts)))
    assert "only the plan's parts can show" in verify(job, pieces)[0]
    assert "do not yield these pieces" in "\n".join(verify(job, pieces[::-1], parts))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("0,0,0,0,9,9,-1,1,0", "row 3: NODE_ID 0 is already used"),
        ("0,1,0,0,9,9,-1,1,7", "row 3: PARENT 7 is no NODE_ID"),
        ("0,1,0,0,9,9,-1,2,0", "row 3: CUT is 2 at a depth of 1"),
        ("0,1,0,0,9,9,999,1,0", "row 3: TYPE 999 is no item"),
        ("0,1,0,0,9,9,-1,1,1", "leads in a circle"),
    ],
)
def test_a_solution_that_is_no_tree_is_refused(row, message, capsys):
    header = "PLATE_ID,NODE_ID,X,Y,WIDTH,HEIGHT,TYPE,CUT,PARENT"
    Path("plan.csv").write_text(f"{header}\n0,0,0,0,6000,3210,-2,0,\n{row}\n")
    assert main([*CHALLENGE, "--check", "plan.csv"]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("files", "objective"),
    [
        ({}, 0.8),
        ({"bins": "WIDTH,HEIGHT,LEFT_TRIM,TOP_TRIM\n100,50,3,1\n"}, 1.53),
        ({"bins": "ID,WIDTH,HEIGHT\n0,60,50\n1,60,50\n"}, 1 + 40 / 60),
        ({"bins": "WIDTH,HEIGHT,COST,COPIES,COPIES_MIN\n60,50,-1,-1,2\n"}, 1 + 40 / 60),
        ({"items": "WIDTH,HEIGHT,PROFIT,COPIES,COPIES_MIN\n50,40,-1,2,-1\n"}, 0.8),
        ({"parameters": "cut_thickness,3"}, 0.83),
        ({"parameters": "first_stage_orientation,Horizontal"}, 0.8),
        ({"parameters": "min1cut,45\nmax1cut,45\nobjective,BPPL"}, 0.9),
        ({"defects": "ID,BIN,X,Y,WIDTH,HEIGHT\n0,0,5,20,2,2\n"}, 0.87),
    ],
)
def test_packingsolver_files_are_honoured(files, objective):
    assert run(**files) == 0
    assert summary()["objective"] == pytest.approx(objective)


def test_parameters_become_the_jobs_keys():
    parameters = (
        "number_of_stages,3\ncut_type,Roadef2018\nminimum_distance_1_cuts,7\nmin2Cut,8\n"
        "maximum_distance_1_cuts,-1\nmaximum_number_2_cuts,-1\nminimum_waste_length,4\n"
        "cut_through_defects,1\ncut_thickness,2\nfirst_stage_orientation,horizontal"
    )
    bins = "WIDTH,HEIGHT,COPIES,LEFT_TRIM,RIGHT_TRIM\n100,50,2,1,1\n100,50,2,1,1\n"
    defects = "BIN,X,Y,WIDTH,HEIGHT\n1,5,6,7,8\n"
    job = read_items(**write(parameters=parameters, bins=bins, defects=defects))
    assert job.cuts == Cuts("along", 7, None, 8, 4, through_defects=True, pairs=True)
    assert (job.kerf, job.fourth_cut, job.sheet.quantity) == (2, True, 4)
    assert job.trims == (1, 0, 6, 0)  # the right trim is soft, so it is waste
    assert job.defects == (Defect(3, 5, 6, 7, 8), Defect(4, 5, 6, 7, 8))


def test_a_stack_keeps_its_order_only_with_a_new_option(capsys):
    items = "ID,WIDTH,HEIGHT,ORIENTED,STACK_ID\na,30,20,1,0\nb,60,50,1,0\nc,30,30,1,0\n"
    assert run(items=items) == 0
    assert "not enforced" in capsys.readouterr().err and summary()["objective"] == 0.9
    assert run("--sequence", items=items) == 0
    assert [row["product"] for row in rows("out/pieces.csv")] == ["a", "b", "c"]
    assert summary()["objective"] == 1.3


def test_a_misspelt_trim_is_named_and_honoured(capsys):
    assert run(bins="WIDTH,HEIGHT,RIGHT_TRIP,LEFT_TRIM\n100,50,30,0\n") == 0
    assert "'RIGHT_TRIP' is read as 'RIGHT_TRIM'" in capsys.readouterr().err
    assert summary()["sheets"] == 2


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"bins": "WIDTH,HEIGHT,COST\n100,50,1\n90,50,-2\n"}, "row 3: COST must be 0 or more"),
        ({"bins": "WIDTH,HEIGHT,TOP_TRIM\n100,50,1\n100,50,2\n"}, "row 3: TOP_TRIM differs"),
        ({"bins": "WIDTH,HEIGHT,TOP_TRIM_TYPE\n100,50,Q\n"}, "'Q' is neither H nor S"),
        ({"bins": "WIDTH,HEIGHT,COPIES,COPIES_MIN\n100,50,3,3\n"}, "fewer than the 3"),
        ({"parameters": "cuts_fixed_cost_1,2.5"}, "cannot be honoured, only 0"),
        ({"items": "WIDTH,HEIGHT,COPIES_MIN\n5,5,2\n"}, "COPIES_MIN 2 is above COPIES 1"),
        ({"defects": "BIN,X,Y,WIDTH,HEIGHT\n1,0,0,1,1\n"}, "row 2: BIN is 1"),
        ({"defects": "BIN,X,Y,WIDTH,HEIGHT\n0,0,70,1,1\n"}, "row 2: the defect at x 0, y 70"),
        ({"defects": "X,Y,WIDTH,HEIGHT\n0,0,1,1\n"}, "no column 'BIN'"),
        ({"parameters": "objective,knapsack"}, "row 2: objective 'knapsack' cannot be honoured"),
        ({"parameters": "number_of_stages,2"}, "plans have three stages"),
        ({"parameters": "cut_type,homogenous"}, "cannot be honoured"),
        ({"parameters": "maximum_number_2_cuts,1"}, "only -1 for no limit"),
        ({"parameters": "cut_thicknes,1"}, "did you mean 'cut_thickness'"),
        ({"parameters": "cut_thickness,thin"}, "must be a whole number"),
        ({"parameters": "min1cut,1\nmin1Cut,2"}, "row 3: 'min1Cut' contradicts"),
        ({"parameters": "widthPlates,6000"}, "contradicts the bins"),
        ({"parameters": "min1cut,9\nmax1cut,8"}, "parameters.csv: min_first 9 is above"),
        ({"parameters": "max1cut,30"}, "items.csv, row 2: '0' is 50 x 40 mm, which the cuts'"),
    ],
)
def test_what_cannot_be_honoured_is_refused(files, message, capsys):
    assert run(**files) == 2
    assert message in capsys.readouterr().err
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "table",
    [
        "sheet,x,y,length,width\n2,5,6,7,8\n",
        "DEFECT_ID;PLATE_ID;X;Y;WIDTH;HEIGHT\n0;1;5.0;6.0;7.0;8.0\n",
        "ID,BIN,X,Y,WIDTH,HEIGHT\n0,1,5,6,7,8\n",
    ],
)
def test_a_job_reads_each_kind_of_defect_table(table):
    Path("flaws.csv").write_text(table)
    Path("job.toml").write_text(f'{JOB}defects = "flaws.csv"')
    assert read_job("job.toml").defects == (Defect(2, 5, 6, 7, 8),)


@pytest.mark.parametrize(
    ("keys", "options", "message"),
    [
        ("sequence = true", [], "no order has a `sequence`"),
        ("cuts.pairs = true", [], "set fourth_cut = true"),
        ('cuts.first = "up"', [], "cuts.first: 'up' is not known"),
        ("cuts.min_waste = 60", [], "the trimmed sheet has only 50"),
        ("cuts.min_second = 45\ntrim_top = 1", [], "a fourth cut may help"),
        ("cuts.min_waste = 1", ["--method", "fffws"], "use beam"),
        ("defects = []", ["--defects", "defects.csv"], "defects of its own"),
        ("", ["--rules", "roadef"], "did you mean 'roadef2018'"),
        ("", ["--parameters", "x.csv"], "--parameters goes with --items"),
    ],
)
def test_bad_rules_in_a_job_are_refused(keys, options, message, capsys):
    Path("job.toml").write_text(JOB + keys)
    assert main(["sheets", "job.toml", *options]) == 2
    assert message in capsys.readouterr().err
