"""A workshop's list from its files to the saw: the headline, the steps and the drawings."""

import json
import sys
from fractions import Fraction
from pathlib import Path

import ezdxf
import pytest

from cutline.cli import main
from cutline_solvers.sheets import Job, Order, Sheet, read_items, solve
from cutline_solvers.sheets.piecewise import search as piecewise
from cutline_solvers.sheets.stackwise import search as stackwise
from tests.solvers.sheets import saw
from tests.solvers.sheets.jobs import challenge_job, glass_job

EXAMPLE = Path(__file__).parents[3] / "examples/sheets/workshop.toml"
JOB = 'format = 3\norders = "parts.csv"\nkerf = 3\n'
SHEET = "sheet = { length = 2440, width = 1220 }\n"
OUT = Path("out")


@pytest.fixture(autouse=True)
def workshop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(piecewise, "MOST_WORK", 10_000_000)
    monkeypatch.setattr(stackwise, "MOST_WORK", 10_000_000)


def run(job, *options, **tables):
    Path("job.toml").write_text(job)
    for name, text in tables.items():
        Path(f"{name}.csv").write_text(text)
    assert main(["sheets", "job.toml", *options]) == 0
    return json.loads((OUT / "summary.json").read_bytes())


def test_a_proof_names_its_direction_and_either_finds_the_single_sheet(capsys):
    parts = (
        "name,length,width,quantity\nTop,1500,700,1\nDoor,920,390,1\nFlap,920,300,1\n"
        "Side,1000,510,1\nShelf,1420,250,2\n"
    )
    assert run(JOB + SHEET, parts=parts)["sheets"] == 2
    said = capsys.readouterr().err
    assert "2 sheets for 6 pieces, yield" in said and "F " not in said
    claim = "Proven optimal on a grid of 1 mm for three stages, with first cuts across the sheet"
    assert claim in said and claim in (OUT / "report.html").read_text("utf-8")
    assert run(JOB + SHEET + 'cuts.first = "either"')["sheets"] == 1
    assert "with first cuts in either direction" in capsys.readouterr().err


def test_too_few_sheets_give_a_partial_plan(capsys):
    job = JOB + SHEET.replace("1220", "1220, quantity = 1")
    summary = run(job, parts="name,length,width,quantity\nPanel,1200,600,5\n")
    assert (summary["made"], summary["short"]) == ({"Panel": 4}, {"Panel": 1})
    assert "Not cut: 1 piece (1 of 'Panel')" in capsys.readouterr().err
    assert "<h2>Not cut</h2>" in (OUT / "report.html").read_text("utf-8")


def test_one_run_plans_each_material():
    parts = (
        "Label,Length,Width,Qty,Material\nSide,720,560,2,Ply 18\nShelf,564,540,3,ply 18\n"
        "Back,720,600,1,<i>Hardboard\nDoor,715,296,4,MDF 19\n"
    )
    summary = run(JOB + SHEET, parts=parts)
    assert (summary["sheets"], summary["pieces"], summary["proven_optimal"]) == (3, 10, True)
    on_sheets = {(row["stock"], row["material"]) for row in saw.read(OUT / "pieces.csv")}
    assert on_sheets == {("1", "Ply 18"), ("2", "<i>Hardboard"), ("3", "MDF 19")}
    assert "<i>" not in (OUT / "report.html").read_text("utf-8")


def test_a_table_of_sheets_serves_parts_by_material_and_thickness(capsys):
    parts = (
        "Name,Length,Width,Qty,Material,Thickness\n"
        "A,700,500,1,MDF,18\nB,700,500,1,MDF,6\nC,700,500,1,Oak,18\n"
    )
    stock = (
        "Name,Length,Width,Qty,Price,Material,Thickness\n"
        "thin,1000,1000,5,10,MDF,6\nthick,1000,1000,5,30.5,MDF,18\nrest,800,600,0,0,MDF,18\n"
    )
    summary = run(JOB + 'sheets = "stock.csv"', parts=parts, stock=stock)
    assert [row["name"] for row in saw.read(OUT / "sheets.csv")] == ["thick", "thin"]
    assert (summary["stock_cost"], summary["short"]) == (40.5, {"C": 1})
    assert "The stock has no sheet of 'Oak / 18 mm'. Not cut" in capsys.readouterr().err


def test_a_lone_sheet_of_another_thickness_is_refused_from_format_3_on(capsys):
    job = JOB + SHEET.replace("1220", "1220, thickness = 18")
    run(job, parts="Name,Length,Width,Material,Thickness\nA,700,500,MDF,18\n")
    assert "thick" not in capsys.readouterr().err
    run(job.replace("format = 3", "format = 2"), parts="Name,Length,Width,Thickness\nA,700,500,6\n")
    Path("job.toml").write_text(job)
    assert main(["sheets", "job.toml"]) == 2
    assert capsys.readouterr().err.count("18 mm thick, but the parts are of '6 mm'") == 2


def test_sheets_without_a_cost_count_as_their_area(capsys):
    stock = "Length,Width,Qty\n2440,1220,1\n1000,1000,2\n"
    summary = run(JOB + 'sheets = "stock.csv"', parts="L,W,Qty\n900,900,2\n", stock=stock)
    assert summary["stock_cost"] == 2_000_000
    assert "each counts as its area" in capsys.readouterr().err


def test_packingsolvers_bins_of_several_sizes_and_its_exported_parameters():
    Path("items.csv").write_text("ID,WIDTH,HEIGHT,COPIES\n0,2900,1400,1\n1,1100,1100,2\n")
    Path("bins.csv").write_text("ID,WIDTH,HEIGHT,COST,COPIES\n0,2440,1220,7,3\n1,3050,1525,9,1\n")
    Path("defects.csv").write_text("ID,BIN,X,Y,WIDTH,HEIGHT\n0,1,5,5,10,10\n")
    Path("parameters.csv").write_text(
        "NAME,VALUE\nobjective,VariableSizedBinPacking\nnumber_of_stages,u\ncut_type,NonExact\n"
        "first_stage_orientation,Any\nminimum_distance_1_cuts,0\nmaximum_distance_1_cuts,-1\n"
        "maximum_number_2_cuts,-1\ncut_thickness,0\ncuts_fixed_cost_0,0\ncuts_variable_cost_0,0\n"
    )
    job = read_items("items.csv", "bins.csv", "defects.csv", "parameters.csv")
    assert job.cuts.first == "either" and job.row_of(job.defects[0]) == 1
    result = solve(job)
    assert (result.sheets, result.stock_cost, result.short) == (2, 16, {})


@pytest.mark.parametrize(
    ("job", "method"),
    [
        (glass_job(60, 3, 4), "beam"),
        (glass_job(60, 3, 4), "bb-1"),
        (challenge_job(40), "beam"),
        (
            Job(Sheet(9.5, 5), [Order("a", 2.25, 1.5, 7)], kerf=0.25, trim=0.5, resolution=0.25),
            "beam",
        ),
    ],
)
def test_the_steps_yield_exactly_the_pieces(job, method, monkeypatch):
    monkeypatch.setattr("cutline_solvers.sheets.paper.branch.SUBPROBLEMS", 20_000)
    folder = solve(job, method).write(OUT)
    assert saw.replay(folder, job.kerf) == saw.listed_pieces(folder)
    page = (folder / "report.html").read_text("utf-8")
    assert page.count('<li class="stage') == len(saw.read(folder / "steps.csv"))


def test_the_drawings_read_back_with_the_pieces_and_the_cuts():
    assert main(["sheets", str(EXAMPLE), "--dxf"]) == 0
    steps = saw.read(OUT / "steps.csv")
    drawn = []
    for sheet in saw.read(OUT / "sheets.csv"):
        document = ezdxf.readfile(OUT / f"sheet-{sheet['stock']:0>3}.dxf")
        assert document.units == ezdxf.units.MM and not document.audit().errors
        space = document.modelspace()
        for outline in space.query('LWPOLYLINE[layer=="PIECES"]'):
            (x, y), _, (right, top), _ = outline.get_points("xy")
            drawn.append((sheet["stock"], tuple(map(Fraction, (x, y, right - x, top - y)))))
        own = [step for step in steps if step["stock"] == sheet["stock"]]
        assert len(space.query('LINE[layer=="CUTS"]')) == len(own)
    assert drawn == list(saw.listed_pieces(OUT).values())
    assert saw.replay(OUT, 4) == saw.listed_pieces(OUT)


def test_drawings_without_ezdxf_are_refused_before_the_search(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    assert main(["sheets", str(EXAMPLE), "--dxf"]) == 2
    assert "pip install 'cutline[dxf]'" in capsys.readouterr().err and not OUT.exists()
