"""Job files, messages and result folders, as a user meets them."""

import csv
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from attrs import evolve

from cutline import InputError
from cutline.cli import main
from cutline_solvers.assortment import Job, LargeSize, SizeRange, SmallSize, generate, solve

ROOT = Path(__file__).parents[3]
MANUAL = (ROOT / "docs/assortment.md").read_text(encoding="utf-8")
JOB = """format = 1
max_sizes = 2
defect_rate = 0.0125
curve = []
small = [
    { name = "a", length = 1500, width = 900, demand = 4000 },
    { name = "b", length = 1100, width = 650, demand = 9000 },
]
[large_range]
length = [4500, 6100]
width = [2800, 3210]
step = 100
"""


def run(folder, text, *options):
    (folder / "job.toml").write_text(text, encoding="utf-8")
    return main(["assortment", str(folder / "job.toml"), "--out", str(folder / "out"), *options])


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def block(language):
    return re.search(f"```{language}\n(.*?)```", MANUAL, re.DOTALL)[1]


def test_the_manual_shows_the_example_and_what_it_gives(tmp_path, capsys):
    example = ROOT / "examples/assortment/job.toml"
    assert block("toml") in example.read_text(encoding="utf-8")
    assert main(["assortment", str(example), "--out", str(tmp_path)]) == 0
    assert block("text") in capsys.readouterr().err
    written, cuttings = summary(tmp_path), rows(tmp_path / "cuttings.csv")
    assert written["proven_optimal"]
    assert written["defects"] == round(0.0125 * written["least_material"] / 1e6)
    assert sum(int(row["material"]) for row in cuttings) == written["material"]
    assert sum(float(row["loss"]) for row in cuttings) == pytest.approx(written["loss"])
    assert len(rows(tmp_path / "sizes.csv")) == 4
    assert len(rows(tmp_path / "curve_cuttings.csv")) == 5 * 7
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count('class="critical"') == 5 * 7
    documented = {*written, *cuttings[0], *written["settings"]} - {"format", "written_by", "files"}
    assert [key for key in documented if f"`{key}`" not in MANUAL] == []


def test_the_python_example_of_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scope = {}
    exec(block("python"), scope)
    assert scope["result"].proven_optimal
    assert summary(tmp_path / "out")["loss"] == scope["result"].plan.loss


def test_the_catalogue_example_works_in_inches_and_prices():
    result = solve(Job.read(ROOT / "examples/assortment/catalogue.toml"))
    door = result.plan.cuttings[0]
    assert sorted([door.length, door.width]) == [33.625, 75.625]
    assert door.loss == pytest.approx(door.defects * door.kappa * 96)
    assert result.summary()["loss_unit"] == "value"


def test_the_unit_does_not_change_the_plan():
    def in_unit(unit, scale):
        small = [SmallSize("a", 1500 / scale, 900 / scale, 4000)]
        ranges = SizeRange((4500 / scale, 6100 / scale), (2800 / scale, 3210 / scale), 50 / scale)
        fields = {"max_sizes": 1, "defect_rate": 0.01, "extra_material": 0.05, "curve": []}
        return solve(
            Job(small=small, large_range=ranges, unit=unit, resolution=1 / scale, **fields)
        )

    millimetres, metres = in_unit("mm", 1), in_unit("m", 1000)
    assert metres.defects == millimetres.defects == 54
    assert metres.plan.loss == pytest.approx(millimetres.plan.loss / 1e6)
    again = evolve(metres.job, extra_material=None, material_budget=metres.least_material)
    assert solve(again).plan.material == metres.least_material


def test_pieces_round_up_and_sheets_round_down():
    small, large = [SmallSize("a", 1001, 495, 6)], [LargeSize(3009, 1009)]
    job = Job(small=small, large=large, max_sizes=1, defects=1, resolution=10, rotate=False)
    (cut,) = solve(job).plan.cuttings
    assert (cut.length, cut.width, cut.sheet_length, cut.sheet_width) == (1010, 500, 3000, 1000)
    assert (cut.along, cut.across, cut.sheets) == (2, 2, 2)


def test_a_budget_that_cannot_be_met_states_the_least_that_can(tmp_path, capsys):
    assert run(tmp_path, "material_budget = 1e9\n" + JOB) == 2
    least = int(re.search(r"least that can .* is (\d+) mm", capsys.readouterr().err)[1])
    assert run(tmp_path, f"material_budget = {least - 1}\n" + JOB) == 2
    assert run(tmp_path, f"material_budget = {least}\n" + JOB) == 0
    assert summary(tmp_path / "out")["material"] == least


def test_a_limit_that_cannot_be_met_states_the_least_that_can():
    small = [SmallSize(str(n), *sides, 5) for n, sides in enumerate([(9, 1), (7, 3), (5, 5)])]
    large = [LargeSize(*sides) for sides in [(9, 1), (3, 9), (5, 5), (7, 4)]]
    job = Job(small=small, large=large, max_sizes=1, defects=1)
    with pytest.raises(InputError, match=r"max_sizes 1 is too small.* is 2$"):
        solve(job)
    assert set(solve(evolve(job, max_sizes=2)).plan.sizes) == {(3, 9), (5, 5)}
    with pytest.raises(InputError, match=r"is 3$"):
        solve(evolve(job, rotate=False))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max_sizes", "max_size", "did you mean 'max_sizes'"),
        ("max_sizes = 2", "max_sizes = 0", "max_sizes must be above 0"),
        ("defect_rate = 0.0125", "", "either `defect_rate`"),
        ("defect_rate = 0.0125", "defect_rate = nan", "finite"),
        ("curve = []", "extra_material = 5", "0.05 for 5%"),
        ("curve = []", "curve = [-0.1]", "share from 0 to 1"),
        ("curve = []", "extra_material = 0\nmaterial_budget = 1", "not both"),
        ("curve = []", "large = [{ length = 1, width = 1 }]", "either `large`"),
        ("curve = []", 'loss_model = "kapa"', "did you mean 'kappa'"),
        ("curve = []", 'unit = "px"', "give `defects`"),
        ("curve = []", "resolution = 0.001", "coarser `resolution`"),
        ("curve = []", "resolution = 3", "multiple of `resolution`"),
        ("curve = []", 'method = "bilevel"\nsolver = "cbx"', "unknown solver"),
        ("max_sizes = 2", 'max_sizes = 5\nsplit = true\ncandidates = "all"', "lower `max_sizes`"),
        ("step = 100", "step = 1", "larger `large_range.step`"),
        ("[4500, 6100]", "[6100, 4500]", "[least, most]"),
        ("length = 1500", "length = 7000", "small[1]: 'a' fits no large size"),
        ("demand = 4000", "demand = 4000000000", "check the demands"),
        ("demand = 4000", "demand = 4000, value = 3", "small[2]: 'b' has no value"),
        ('"b"', '"a"', "already used"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, capsys, old, new, message):
    assert run(tmp_path, JOB.replace(old, new)) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"method": "bilevel"}, "use the default method"),
        ({"method": "bilvel"}, "did you mean 'bilevel'"),
        ({"small": [SmallSize(str(n), 1, 1, 1) for n in range(201)]}, "limit of 200"),
        ({"small": [SmallSize("a", 1, 1, 1)] * 2}, "used twice"),
        ({"large": [LargeSize(9, 9)] * 2, "large_range": None}, "listed twice"),
    ],
)
def test_python_callers_get_the_same_checks(changes, message):
    with pytest.raises(InputError, match=message):
        solve(evolve(generate(20, 5), **changes))


def test_names_stay_text_and_tables_come_as_saved(tmp_path):
    table = "Product;Height (m);Width (m);Qty\r\n=1+1;1,5;0,9;4000\r\n<script>;1,1;0,65;9000\r\n"
    (tmp_path / "demand.csv").write_bytes(table.encode("utf-16"))
    text = re.sub(r"small = \[.*?\n\]", 'small = "demand.csv"', JOB, flags=re.DOTALL)
    assert run(tmp_path, text, "--extra-material", "0.03") == 0
    cuttings = rows(tmp_path / "out/cuttings.csv")
    assert [row["product"] for row in cuttings] == ["'=1+1", "<script>"]
    assert sorted(int(cuttings[1][side]) for side in ("length", "width")) == [650, 1100]
    assert "<script>" not in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert summary(tmp_path / "out")["extra_material"] == 0.03


def test_a_generated_job_reads_back(tmp_path, capsys):
    assert main(["assortment", "--generate", "G3", "--seed", "7"]) == 0
    (tmp_path / "job.toml").write_text(capsys.readouterr().out)
    assert Job.read(tmp_path / "job.toml") == generate(6, 4, seed=7)
    assert main(["assortment", "--generate", "G9"]) == main(["assortment"]) == 2


def test_the_plugin_loads_no_heavy_library():
    code = "import sys, cutline_solvers.assortment.plugin; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "ortools", "pulp", "matplotlib", "jinja2"} & set(loaded)
