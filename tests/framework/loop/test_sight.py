"""The scanner's margin, adapters that grow defects themselves, and a tail that is not yet known."""

import io
import json
from pathlib import Path

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cutline
from cutline import (
    Configuration,
    Defect,
    InputError,
    Line,
    Piece,
    Problem,
    Product,
    Rules,
    Stock,
    live,
)
from cutline.checks.verify import flush_pieces
from cutline.testing import check_adapter
from cutline_adapters.float_glass.adapter import FloatGlass
from tests.support import glass_data, glass_job

EXAMPLES = Path(__file__).parents[3] / "examples"


def shaken(result, error, seed):
    """The run against the stock as it really was, with each defect up to `error` off."""
    [stock], random = result.stocks, np.random.default_rng(seed)
    defects = stock.defects.copy()
    defects[:, :2] += random.integers(-error, error + 1, (len(defects), 2))
    defects[:, :2] = defects[:, :2].clip(0, (stock.length - 1, result.problem.width - 1))
    true = attrs.evolve(result.problem, margin=(0, 0))
    return attrs.evolve(result, stocks=(Stock("1", stock.length, defects),), problem=true)


def test_a_margin_keeps_pieces_sound_when_defects_are_off():
    flush = cutline.run(glass_job(150_000, planner="exact"))
    safe = cutline.run(glass_job(150_000, planner="exact", overrides={"scanner.margin": 5}))
    assert all(shaken(flush, 5, seed).verify() for seed in range(3))
    assert not any(shaken(safe, 5, seed).verify() for seed in range(10))
    assert attrs.evolve(flush, problem=safe.problem).verify()
    assert flush.scrap_bound < safe.scrap_bound <= safe.scrap_area


def strip(rules, length=10, **more):
    piece = Piece.plain(0, length, 4, y=2)
    return Problem(
        8, [Product("P", 4 * length)], rules, [Configuration("C", length, [piece])], **more
    )


@pytest.mark.parametrize(
    ("defect", "more", "starts"),
    [
        (Defect(10, 3), {}, [0, 11]),
        (Defect(10, 3), {"margin": (1, 0)}, [12]),
        (Defect(10, 7), {"margin": (1, 1)}, [0, 10]),
        (Defect(10, 7), {"margin": (0, 2)}, [0, 11]),
        (Defect(10, 7), {"margin": (0, 2), "seams": (6,)}, [0, 10]),
    ],
)
def test_a_defect_grows_on_every_side_but_not_over_a_seam(defect, more, starts):
    result = cutline.solve(strip(Rules(), **more), [Stock("1", 23, [defect])])
    assert result.tables.pieces["x"] == starts
    assert result.scrap_bound == result.scrap_area


def test_without_a_margin_the_report_counts_flush_pieces(tmp_path):
    result = cutline.solve(strip(Rules()), [Stock("1", 31, [Defect(10, 3)])])
    assert flush_pieces(result.problem, result.stocks, result.cuts) == 2
    assert "2 of the pieces would fail" in (result.write(tmp_path) / "report.html").read_text(
        "utf-8"
    )


def test_the_grade_comes_from_the_reported_size(tmp_path):
    (tmp_path / "d.csv").write_text("x,y,length,width\n700,600,1,1\n")
    data = glass_data(1400) | {"size_bands": {"seed": 1, "stone": 50}, "scanner": {"margin": 9}}
    assert cutline.run(cutline.load_job(data, defects=tmp_path / "d.csv")).scrap_area == 1400 * 200


@settings(max_examples=25)
@given(st.sets(st.integers(0, 79), max_size=8), st.integers(0, 4), st.integers(1, 9), st.randoms())
def test_cuts_on_demand_keep_the_margin_and_others_equal_the_batch(xs, margin, step, random):
    stock = Stock("1", 80, [Defect(x, 3) for x in xs])
    job = cutline.make_job(strip(Rules(16, 2), margin=(margin, 0)), [stock], planner="exact")
    for hurried in (False, True):
        with Line(job) as line:
            line.open("1", 80)
            decisions = []
            for start in range(0, 80, step):
                line.scan(start + step, [Defect(x, 3) for x in xs if start <= x < start + step])
                decisions += line.decisions()
                decisions += filter(None, [line.decide(now=hurried and random.random() < 0.5)])
        result = cutline.Result(job, (stock,), tuple(decisions), job.problem)
        assert result.verify() == []
        assert hurried or result.cuts == cutline.run(job).cuts


@pytest.mark.parametrize("look_ahead", [10, 13, 30])
@pytest.mark.parametrize("length", [53, 56, 60])
def test_no_piece_lands_in_the_tail_of_stock_of_unknown_length(look_ahead, length):
    job = cutline.make_job(strip(Rules(look_ahead, trim=6)), [stock := Stock("1", length)])
    with Line(job, [None]) as line:
        line.open("1", None)
        line.scan(length, [])
        decisions = list(line.decisions())
        line.close()
        decisions += line.decisions()
    result = cutline.Result(job, (stock,), tuple(decisions), job.problem)
    assert (result.verify(), result.made) == ([], {"P": 4})


class Growing(FloatGlass):
    """Grows each defect by itself: by 10, or by its size."""

    def defects(self, row, blank):
        for each in super().defects(row, blank):
            x = max(0, each.x - int(row.get("size") or 10))
            yield each._replace(x=x, length=each.x + each.length - x)


def growing(tmp_path, table):
    (tmp_path / "d.csv").write_text(table)
    data = glass_data(7000)
    data["products"], data["line"]["look_ahead"] = data["products"][:1], 1400
    data["stock"]["defects"] = str(tmp_path / "d.csv")
    del data["generate"]
    job = cutline.load_job(data)
    return data, attrs.evolve(job, adapter=Growing(job.adapter.spec, job.grid))


def served(job, journal):
    scans = "".join(f"{json.dumps(scan)}\n" for scan in live.simulate(job, step=1400))
    live.serve(job, journal, source=io.BytesIO(scans.encode()), sink=(sink := io.BytesIO()))
    return [reply for reply in map(json.loads, sink.getvalue().splitlines()) if "message" in reply]


def test_an_adapter_that_grows_defects_cuts_live_as_in_a_batch(tmp_path):
    data, job = growing(tmp_path, "x,y\n1404,500\n")
    assert served(job, tmp_path / "line.db") == []
    assert live.export(job, tmp_path / "line.db").cuts == cutline.run(job).cuts
    check_adapter(data, adapter=Growing)


@pytest.mark.parametrize("name", ["defect_overhang", "reach_back"])
def test_a_declared_overhang_is_allowed_for_under_either_name(name, tmp_path):
    data, _ = growing(tmp_path, "x,y,size,grade\n2900,500,1200,stone\n")
    with pytest.raises(AssertionError, match="back from its row"):
        check_adapter(data, adapter=Growing)
    check_adapter(data, adapter=type("Declared", (Growing,), {"__doc__": "Grows.", name: 1200}))


def test_a_defect_that_reaches_into_a_cut_piece_is_refused_and_the_kit_says_why(tmp_path):
    data, job = growing(tmp_path, "x,y,size,grade\n2900,500,1600,stone\n")
    assert "reaches back to 1300 mm" in served(job, tmp_path / "line.db")[0]["message"]
    assert live.export(job, tmp_path / "line.db").verify() == []
    with pytest.raises(AssertionError, match="set `defect_overhang`"):
        check_adapter(data, adapter=Growing)


@pytest.mark.parametrize(
    ("name", "margin", "message"),
    [
        ("buns", 1, "cannot apply"),
        ("float-glass", -1, "scanner: margin must be 0 or more"),
        ("float-glass", {"z": 1}, "unknown key 'z'"),
        ("float-glass", "9 m", "as long as the look-ahead"),
    ],
)
def test_a_margin_that_cannot_work_is_refused(name, margin, message):
    with pytest.raises(InputError, match=message):
        cutline.load_job(EXAMPLES / name / "job.toml", overrides={"scanner.margin": margin})
