"""A journal that goes on under an edited job, or begins in the middle of a ribbon."""

import json
import logging
import shutil
import sqlite3
from contextlib import closing

import pytest

import cutline
from cutline import InputError, live
from cutline.cli import main
from tests.framework.live.lines import ROOT, count, only, order, scan, talk, write_job


@pytest.fixture
def scans(job):
    return list(live.simulate(job, step=2500))


def edited(path, **changes):
    return cutline.load_job(path, overrides={k.replace("__", "."): v for k, v in changes.items()})


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"products.A.target": 3}, "products.A.target: from 10 to 3"),
        ({"products.C.length": 2000}, "products.C.length: from 2100 to 2000"),
        ({"classes.plain.seed": 0}, "classes.plain.seed: from 2 to 0"),
        ({"line.bridges": [[0, 1500, 3000], [0, 1000, 3000]]}, "line.bridges: from [[100, "),
        ({"scanner.margin": 40}, "scanner: added, with margin = 40"),
        ({"stackers.count": 2}, "stackers: added, with count = 2"),
        ({"run.planner": "greedy", "run.pricing": "adaptive"}, 'from "sampled" to "greedy"'),
        ({"grades": ["seed", "bubble", "stone", "tin"]}, "grades: from"),
    ],
)
def test_a_change_holds_from_the_next_cut(job, journal, scans, tmp_path, caplog, changes, said):
    caplog.set_level(logging.INFO)
    before, path = talk(job, journal, scans[:8])[1:], job.file.path
    after = cutline.load_job(path, overrides=changes)
    with pytest.raises(InputError, match="--accept-changes"):
        talk(after, journal)
    ready, *cuts = talk(after, journal, scans, accept_changes=True, resend_after=0)
    assert (ready["seq"], cuts[: len(before)]) == (len(before), before)
    assert f"From cut {len(before) + 1} on" in caplog.text
    assert said in caplog.text
    assert talk(after, journal)[0]["seq"] == len(cuts)
    result = live.export(after, journal)
    assert (
        result.made == {name: count(cuts, name) for name in "ABC"} == live.export(job, journal).made
    )
    assert result.summary["scrap_bound"] <= result.summary["scrap_area"]
    (change,) = result.summary["live"]["changes"]
    assert change["after_seq"] == len(before)
    assert live.verify_export(after, result.write(tmp_path / "out"), journal) == []


def test_each_cut_is_judged_by_the_class_of_its_time(job, journal, scans, monkeypatch):
    strict = edited(job.file.path, classes__plain={}, classes__fine={})
    talk(job, journal, scans[:8])
    with monkeypatch.context() as patch:  # the line cuts on by the old classes
        patch.setattr("cutline.live.service.state.Line", lambda *_, **__: cutline.Line(job))
        talk(strict, journal, scans, accept_changes=True)
    first = live.export(strict, journal, to_seq=5)
    assert first.verify() == []
    with pytest.raises(RuntimeError, match="more defects than its class allows"):
        live.export(strict, journal)


def test_messages_outlast_an_edit_unless_it_says_otherwise(job, journal, scans):
    messages = [
        order(target=2),
        {"type": "product", "name": "A", "target": 4, "value": 1e7},
        {"type": "product", "name": "C", "target": 1},
        {"type": "product", "name": "B", "retire": True},
    ]
    after = edited(job.file.path, products__A__target=6)
    replies = talk(job, journal, [*messages, *scans[:4]])
    replies += talk(after, journal, scans, accept_changes=True)
    assert [count(replies, name) for name in "ABCN"] == [6, 0, 1, 2]
    summary = live.export(after, journal).summary
    assert summary["targets"] == {"A": 6, "C": 1, "N": 2}
    assert summary["value"] == 6e7 + 2100 * 1500 + 2 * 1800 * 1500


def test_a_product_that_is_dropped_and_listed_again_keeps_its_count(job, journal, scans):
    without = edited(job.file.path, products=job.file.data["products"][1:])
    replies = talk(job, journal, scans[:8])
    assert count(replies, "A")
    replies += talk(without, journal, scans[:9], accept_changes=True)
    replies += talk(job, journal, [scan(22_500, 40_000)], accept_changes=True)
    assert count(replies, "A") == live.export(job, journal).made["A"] <= 10


def test_a_job_may_be_edited_in_place_with_its_tables(tmp_path, journal):
    path = shutil.copytree(ROOT / "examples/float-glass", tmp_path / "job") / "job.toml"
    talk(path, journal, [scan(0, 20_000)])
    table = path.with_name("products.csv")
    header, _, *rows = table.read_text().splitlines()
    table.write_text("\n".join([header, *reversed(rows)]))
    talk(path, journal, [scan(20_000, 40_000)], accept_changes=True)
    options = str(path), "--journal", str(journal)
    assert main(["export", *options, "--out", str(tmp_path / "out")]) == 0
    assert main(["verify", *options, str(tmp_path / "out")]) == 0


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"unit": "cm"}, "unit or resolution cannot change"),
        ({"resolution": 10}, "unit or resolution cannot change"),
        ({"stock.width": 3300}, "width cannot change"),
        ({"stock.length": 50_000}, "cannot change while it is cut"),
        ({"grades": ["bubble", "seed", "stone"]}, "grades of defects cannot change"),
        ({"line.look_ahead": 2500}, "'N' cannot be cut"),
    ],
)
def test_a_change_that_cannot_work_is_refused(job, journal, scans, changes, cause):
    talk(job, journal, [order(length=3000), *scans[:4]])
    stored = journal.read_bytes()
    with pytest.raises(InputError, match=f"cannot be accepted: .*{cause}"):
        talk(cutline.load_job(job.file.path, overrides=changes), journal, accept_changes=True)
    assert journal.read_bytes() == stored


@pytest.fixture
def released(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "tests/released/data/glass", tmp_path / "glass"))
    return tmp_path / "glass"


def test_a_journal_of_format_1_is_upgraded_and_goes_on_under_an_edited_job(released):
    sent, rest = (
        list(map(json.loads, (released / name).read_text().splitlines()))
        for name in ("sent.jsonl", "rest.jsonl")
    )
    products = cutline.load_job("job.toml").file.data["products"]
    job = edited("job.toml", products=[products[-1] | {"name": "N", "target": 1}, *products])
    cuts = talk(job, "line.db", rest, accept_changes=True, resend_after=0)[1:]
    assert [cut["pieces"] for cut in cuts[: len(sent)]] == [cut["pieces"] for cut in sent]
    with closing(sqlite3.connect("line.db")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (3,)
    assert live.export(job, "line.db").made == {
        p.name: count(cuts, p.name) for p in job.problem.products
    }


def test_format_1_needs_its_job_once_if_that_cannot_be_found(released):
    original = (released / "job.toml").rename("original.toml")
    job = edited(original, line__min_cut=600)
    with pytest.raises(InputError, match="Start it once with the job"):
        talk(job, "line.db", accept_changes=True)
    talk(original, "line.db")
    talk(job, "line.db", accept_changes=True)
    assert len(live.export(job, "line.db").summary["live"]["changes"]) == 2


def test_format_1_knows_its_job_when_products_were_only_appended(released):
    original = (released / "job.toml").rename("original.toml")
    products = cutline.load_job(original).file.data["products"]
    job = edited(original, products=[*products, products[0] | {"name": "N"}], scanner__margin=2)
    assert talk(job, "line.db", accept_changes=True)[0]["seq"]


# --start


def test_a_journal_that_starts_late_cuts_as_one_from_zero_would(tmp_path, journal):
    path, start = write_job(tmp_path, length=10**9), 5_000_000
    job = cutline.load_job(path, overrides={"products.A.target": 0})
    near = list(live.simulate(cutline.load_job(write_job(tmp_path)), step=2500))[:-1]
    far = [
        scan(start + s["from"], start + s["to"], *(d | {"x": start + d["x"]} for d in s["defects"]))
        for s in near
    ]
    ready, *cuts = talk(job, journal, far[:9], start=start)
    assert ready == {"type": "ready", "scanned": start, "seq": 0}
    cuts += talk(job, journal, far, start=start)[1:]
    shapes = [(c["x"] - start, c["length"], c["configuration"]) for c in cuts]
    usual = talk(job, tmp_path / "usual.db", near)[1:]
    assert shapes == [(c["x"], c["length"], c["configuration"]) for c in usual]
    result, expected = live.export(job, journal), live.export(job, tmp_path / "usual.db")
    for key in ("stock_area", "scrap_area", "scrap_bound"):
        assert result.summary[key] == expected.summary[key]
    assert result.tables.cuts["x"] == [cut["x"] for cut in cuts]
    assert live.verify_export(job, result.write(tmp_path / "out"), journal) == []
    with pytest.raises(InputError, match="began at 5000000 mm"):
        talk(job, journal, start=6_000_000)


def test_a_defect_from_before_the_start_still_spoils_what_it_reaches(job, journal):
    past, streak = {"x": 10, "y": 5}, {"x": 900, "y": 0, "length": 4100, "width": 3200}
    scans = [scan(0, 1000, past, streak), scan(1000, 15_000)]
    replies = talk(job, journal, scans * 2, start=2000)
    assert (only("error", replies), replies[1]["x"]) == ([], 2000)
    assert min(piece["x"] for cut in replies[1:] for piece in cut["pieces"]) >= 5000
    assert live.export(job, journal).verify() == []


@pytest.mark.parametrize("start", [-1, float("nan"), 40_000])
def test_a_start_off_the_ribbon(job, journal, start):
    with pytest.raises(InputError, match="--start"):
        talk(job, journal, start=start)
    assert not journal.exists()
