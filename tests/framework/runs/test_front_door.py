import inspect
import io
import json

import attrs
import numpy as np
import pandas as pd
import pytest

import cutline
from cutline import Configuration, Defect, InputError, Piece, Problem, Product, Rules, Stock, live
from cutline.planners import Exact, Greedy
from cutline.pricing import Value

PIECE = Piece.plain(0, 10, 4, limits=[1])
PROBLEM = Problem(4, [Product("<P>", 40)], Rules(30, 2), [Configuration("C", 10, [PIECE])], ["s"])
STOCK = Stock("1", 100, [Defect(55, 1), Defect(12, 0, grade=0), Defect(31, 2)])


def test_a_problem_is_cut_bounded_and_reported(tmp_path):
    result = cutline.solve(PROBLEM, [STOCK], planner=Exact(), pricing=Value(), name="Mine")
    # Three pieces before 31, two between 32 and 55, four after 56.
    assert result.made == {"<P>": 9}
    assert (result.stock_area, result.scrap_area, result.scrap_bound) == (400, 40, 40)
    assert (result.value, result.value_bound, result.unmet) == (360, None, {})
    assert repr(result) == "<Result of 'Mine': 9 pieces, scrap 10.0%>"
    assert "&lt;P&gt;" in result._repr_html_()
    assert cutline.verify_folder(result.job, result.write(tmp_path)) == []
    assert "<h1>Mine</h1>" in (tmp_path / "report.html").read_text("utf-8")


def test_tables_are_in_the_jobs_unit_and_equal_the_files(tmp_path):
    result = cutline.solve(PROBLEM, [STOCK], unit="in", resolution=0.25)
    result.write(tmp_path)
    for name, table in result.tables._asdict().items():
        written = pd.read_csv(tmp_path / f"{name}.csv", dtype={"stock": str})
        pd.testing.assert_frame_equal(pd.DataFrame(table).fillna(""), written.fillna(""))
    assert set(result.tables.pieces["length"]) == {2.5}


def test_a_planner_object_needs_no_registration():
    class Mine(cutline.Planner):
        def plan(self, window):
            return attrs.evolve(Greedy().plan(window), status="mine")

    summary = cutline.solve(PROBLEM, [STOCK], planner=Mine()).summary
    assert (summary["planner"], list(summary["statuses"])) == ("Mine", ["mine"])


def test_such_a_job_runs_live(tmp_path):
    job = cutline.make_job(PROBLEM, [STOCK], resolution=0.5)
    scans = "".join(f"{json.dumps(message)}\n" for message in live.simulate(job))
    live.serve(job, tmp_path / "line.db", source=io.BytesIO(scans.encode()), sink=io.BytesIO())
    assert live.export(job, tmp_path / "line.db").cuts == cutline.run(job).cuts


def test_the_order_of_defects_does_not_matter():
    rows = np.array(STOCK.defects[::-1])
    assert cutline.solve(PROBLEM, [Stock("1", 100, rows)]).scrap_bound == 40


def changed(**fields):
    return attrs.evolve(PROBLEM, **fields)


def offering(*slots):
    return changed(configurations=[Configuration("C", 10, slots)])


@pytest.mark.parametrize(
    ("problem", "stocks", "options", "message"),
    [
        (PROBLEM, [Stock("1", 100, [Defect(5, 0, grade=1)])], {}, "index into `Problem.grades`"),
        (PROBLEM, [Stock("1", 100, [Defect(-5, 0)])], {}, "on the stock"),
        (PROBLEM, [Stock("1", 100, [Defect(5, 0, 0)])], {}, "at least one cell"),
        (PROBLEM, [Stock("1", 100, [Defect(100, 0)])], {}, "past the end"),
        (PROBLEM, [Stock("1", 100, [Defect(5, 4)])], {}, "beyond the width"),
        (PROBLEM, [Stock("1", 99.5)], {}, "whole number of cells"),
        (PROBLEM, [STOCK, STOCK], {}, "used twice"),
        (PROBLEM, [], {}, "nothing to cut"),
        (changed(grades=[]), [Stock("1", 100)], {}, "name every grade"),
        (changed(products=[Product("P", 41)]), [STOCK], {}, "area"),
        (changed(products=[Product("P", 40, float("nan"))]), [STOCK], {}, "value must be"),
        (changed(products=[Product("P", 40, target=-1)]), [STOCK], {}, "target must be"),
        (changed(rules=Rules(30, 0)), [STOCK], {}, "min_cut"),
        (changed(configurations=None), [STOCK], {}, "lists its configurations"),
        (offering(Piece(0, 0, 0, 10, 4)), [STOCK], {}, "has no zone"),
        (offering(PIECE, PIECE), [STOCK], {}, "overlap"),
        (PROBLEM, [STOCK], {"planner": Exact}, "an instance of `Planner`"),
        (PROBLEM, [STOCK], {"objective": cutline.Objective("scrap")}, "scrap-first"),
    ],
)
def test_impossible_input_is_refused(problem, stocks, options, message):
    with pytest.raises(InputError, match=message):
        cutline.solve(problem, stocks, **options)


@pytest.mark.parametrize("rows", [[(1.5, 0, 1, 1, 0)], [(1, 0)] * 5, [("a",) * 5], [(1, 2), (3,)]])
def test_defects_must_be_rows_of_whole_numbers(rows):
    with pytest.raises(InputError, match="whole numbers"):
        Stock("1", 10, rows)


def test_run_and_line_check_what_they_are_given():
    job, unknown = cutline.make_job(PROBLEM, [STOCK]), [Defect(5, 0, grade=7)]
    with pytest.raises(InputError, match="grade"):
        cutline.run(job, [Stock("1", 100, unknown)])
    with cutline.Line(job) as line:
        line.open("1", 100)
        before = line.save()
        for call in (
            lambda: line.scan(50, cutline.defect_array(unknown)),
            lambda: line.scan(2.5, cutline.defect_array()),
            lambda: line.change(1, Product("P", 40)),
            lambda: line.change(0, Product("P", 41)),
            lambda: line.unmake(0),
        ):
            with pytest.raises(InputError):
                call()
        assert line.save() == before


@pytest.mark.parametrize("name", cutline.__all__)
def test_help_explains_each_field_and_argument(name):
    assert name in dir(cutline)
    thing = getattr(cutline, name)
    if inspect.isfunction(thing):
        assert "Returns:" in thing.__doc__
        names = inspect.signature(thing).parameters
    else:
        is_ours = inspect.isclass(thing) and attrs.has(thing)
        names = [f.alias for f in attrs.fields(thing) if not f.inherited] if is_ours else []
    assert [each for each in names if f"{each}: " not in thing.__doc__] == []
