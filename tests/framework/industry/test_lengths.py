"""Products of any length and the longest cut, from the job file to the verified result."""

import copy
import importlib.util
import json
import tomllib
from pathlib import Path

import attrs
import pytest

import cutline
from cutline import InputError
from cutline.testing import check_adapter
from tests.support import glass_data

ROOT = Path(__file__).parents[3]
STOCK = {"name": "S", "min_length": 700, "max_length": 2600, "width": 1000, "class": "plain"}


def glass(*products, length=60_000, **keys):
    data = glass_data(length) | {"format": 2, "resolution": 10, "run": {"deadline": 60}}
    data["products"] += products or [STOCK]
    return data | {name: data.get(name, {}) | own for name, own in keys.items()}


def cut(data, **options):
    result = cutline.run(cutline.load_job(data, **options))
    assert not any(decision.fell_back for decision in result.decisions)
    assert result.verify() == []
    return result


def lengths(result, name):
    pieces = result.tables.pieces
    return [n for n, own in zip(pieces["length"], pieces["product"], strict=True) if own == name]


@pytest.mark.parametrize("planner", ["sampled", "exact", "greedy"])
def test_they_mix_with_fixed_products_and_keep_their_range(planner):
    data = glass(STOCK | {"value_per_length": 900})
    data["products"] = [each for each in data["products"] if each["name"] in "BS"]
    result = cut(data, planner=planner)
    made = lengths(result, "S")
    assert 700 <= min(made) < max(made) <= 2600
    assert result.summary["made"]["S"] == len(made)
    assert result.summary["made_length"] == {"S": sum(made)}
    assert any(len({p.product for p in each.pieces}) == 2 for each in result.cuts)


def test_the_bound_is_that_of_a_product_for_each_length():
    ranges = [
        STOCK | {"max_length": 1500},
        STOCK | {"name": "T", "min_length": 1200, "width": 2000},
    ]
    listed = [
        {"name": f"{each['name']}{n}", "length": n, "width": each["width"], "class": "plain"}
        for each in ranges
        for n in range(each["min_length"], each["max_length"] + 1, 50)
    ]
    bounds = [
        cut(glass(*products) | {"resolution": 50}, planner="exact").scrap_bound
        for products in (ranges, listed)
    ]
    assert bounds[0] == bounds[1]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"stackers": {"count": 2}},
        {"scanner": {"margin": 20}},
        {"line": {"trim_off_line": True}},
    ],
    ids=str,
)
def test_a_target_in_length_is_met_exactly_and_on_time(keys):
    order = STOCK | {"target_length": "23.45 m", "due": "50 m", "value_per_length": 0.001}
    summary = cut(glass(order, **keys)).summary
    assert summary["made_length"] == summary["target_length"] == {"S": 23_450}
    assert summary["unmet"] == summary["late"] == summary["targets"] == {}


def test_a_shortage_is_stated_in_length_and_blamed_on_the_stock(tmp_path):
    data = glass(STOCK | {"target_length": "900 m"})
    result = cut(data)
    assert result.unmet == {"S": 900_000 - sum(lengths(result, "S"))}
    assert result.summary["missed"] == []
    assert f"S by {result.unmet['S'] / 1000:.1f} m" in str(result)
    page = (result.write(tmp_path) / "report.html").read_text("utf-8")
    assert f"m in {result.made['S']} pieces" in page
    assert cutline.verify_folder(result.job, tmp_path) == []
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"made_length": {"S": 1}}))
    assert "made_length" in cutline.verify_folder(result.job, tmp_path)[0]


def test_value_is_per_unit_of_the_job_on_any_grid():
    data = glass(STOCK | {"value_per_length": 0.25})
    data["products"] = data["products"][-1:]
    result = cut(data)
    assert result.value == 0.25 * sum(lengths(result, "S")) <= result.value_bound


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"max_length": 1500}, "has the wrong size"),
        ({"min_length": 2000}, "has the wrong size"),
        ({"class": "fine"}, "holds more defects"),
        ({"target_length": 5000}, "above its target of 5000 mm"),
    ],
)
def test_the_verifier_notices(keys, fault):
    result, other = cut(glass()), cutline.load_job(glass(STOCK | keys))
    assert fault in " ".join(attrs.evolve(result, job=other, problem=other.problem).verify())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"max_length": None}, "needs both min_length and max_length"),
        ({"length": 900}, "a length and a range"),
        ({"max_length": 600}, "below its min_length"),
        ({"min_length": 701, "max_length": 709}, "no length on the grid"),
        ({"value": 3}, "give value_per_length"),
        ({"target": 3}, "give target_length"),
        ({"target_length": 40}, "check its unit"),
        ({"pack": 5}, "cannot have a pack"),
        ({"rotate": True}, "cannot rotate"),
        ({"min_length": 7500, "max_length": 8000}, "longer than the look-ahead"),
        ({"min_length": 100, "max_length": 300}, "shorter than min_cut"),
    ],
    ids=str,
)
def test_contradictions_are_refused(keys, message):
    entry = {name: value for name, value in (STOCK | keys).items() if value is not None}
    with pytest.raises(InputError, match=message):
        cutline.load_job(glass(entry))


def test_the_machine_narrows_a_range():
    wide = STOCK | {"min_length": 100, "max_length": "50 m"}
    product = cutline.load_job(glass(wide, line={"max_cut": 3000})).problem.products[-1]
    assert (product.min_length, product.max_length) == (40, 300)


@pytest.mark.parametrize(
    "method",
    [{"planner": name} for name in ("cbf", "enumerate", "genetic", "mip")]
    + [{"pricing": name} for name in ("balance", "adaptive")],
    ids=str,
)
def test_baselines_refuse_before_the_run(method):
    with pytest.raises(InputError, match=r"cannot serve.*fixed length"):
        cutline.load_job(glass(), **method)


@pytest.mark.parametrize(
    "table",
    [
        "name,length,min length (m),max length (m),width\nA,1400,,,1000\nS,,0.7,2.6,1000\n",
        "name;min_length;max_length;width\nS;700;2600;1000\n",
    ],
)
def test_a_table_gives_a_range_in_place_of_a_length(tmp_path, table):
    (tmp_path / "products.csv").write_text(table)
    job = cutline.load_job(glass() | {"products": str(tmp_path / "products.csv")})
    assert (job.problem.products[-1].min_length, job.problem.products[-1].max_length) == (70, 260)


def test_a_row_needs_one_or_the_other(tmp_path):
    (tmp_path / "products.csv").write_text("name,length,min_length,width\nA,,,1000\n")
    with pytest.raises(InputError, match="row 2: length: the cell is empty"):
        cutline.load_job(glass() | {"products": str(tmp_path / "products.csv")})


def test_a_plain_adapter_that_knows_nothing_of_them_has_them_and_conforms(tmp_path):
    folder = ROOT / "tests/released/data/steel-coil"
    spec = importlib.util.spec_from_file_location("coil", folder / "cutline_steel_coil.py")
    plugin = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(plugin)
    billet = '{ name = "Billet", min_length = 500, max_length = 2703, target_length = "20 m" },'
    text = (folder / "job.toml").read_text("utf-8").replace("sheets = [", f"sheets = [{billet}")
    (tmp_path / "job.toml").write_text(text.replace('"400 m"', '"90 m"'), "utf-8")
    check_adapter(tmp_path / "job.toml", adapter=plugin.SteelCoil)


def test_lumber_grows_each_orientation():
    folder = ROOT / "examples/lumber"
    data = tomllib.loads((folder / "job.toml").read_text("utf-8"))
    data["timber"] |= {name: str(folder / data["timber"][name]) for name in ("boards", "defects")}
    faces = {"top": "A", "right": "B", "bottom": "E", "left": "C"}

    def made(parts):
        job = copy.deepcopy(data) | {"cutting_bill": parts, "resolution": 20}
        result = cut(job, planner="exact")
        assert result.scrap_area == result.scrap_bound
        return sum(result.tables.pieces["length"])

    listed = [{"name": f"F{n}", "length": n, **faces} for n in range(200, 601, 20)]
    assert made([{"name": "F", "min_length": 200, "max_length": 600, **faces}]) == made(listed)


def test_an_industry_without_lengths_refuses_them():
    data = tomllib.loads((ROOT / "examples/paper/job.toml").read_text("utf-8"))
    data["orders"] = [{"name": "R", "width": 500, "min_length": 400, "max_length": 900}]
    with pytest.raises(InputError, match="no `length` in this industry"):
        cutline.load_job(data)


@pytest.mark.parametrize("planner", ["sampled", "cbf", "greedy"])
def test_no_cut_exceeds_the_longest_even_when_nothing_is_wanted(planner):
    data = glass_data(targets={"A": 2, "B": 1, "C": 1}) | {"resolution": 10}
    free = cut(data, planner=planner)
    data["line"]["max_cut"] = 2200
    result = cut(data, planner=planner)
    assert max(result.tables.cuts["length"]) <= 2200 < max(free.tables.cuts["length"])
    assert "longer than 2200 mm" in attrs.evolve(free, problem=result.problem).verify()[0]


@pytest.mark.parametrize(("max_cut", "message"), [(2000, "longer than max_cut"), (5, "max_cut")])
def test_a_longest_cut_that_is_too_short_is_refused(max_cut, message):
    with pytest.raises(InputError, match=message):
        cutline.load_job(glass(line={"max_cut": max_cut}))


def test_scrap_must_be_divisible():
    with pytest.raises(InputError, match="at least twice the minimum cut"):
        cutline.load_job(glass(line={"min_cut": 1400, "max_cut": 2700}))


def test_a_target_that_one_window_can_meet_is_not_put_off():
    data = glass(length=40_000, generate={"density": 0})
    data["products"] = [STOCK | {"min_length": 900, "max_length": 2500, "target_length": 6000}]
    result = cut(data, planner="exact")
    assert sum(lengths(result, "S")) == 6000
    assert result.summary["filled_at"] <= 6000
