import csv
import json
from datetime import UTC, datetime

import pytest

import cutline
from cutline import InputError, live
from cutline.cli import main
from tests.framework.live.lines import count, order, scan, talk
from tests.support import glass_job


def test_the_export_of_a_whole_run_is_that_of_run(job_path, journal, tmp_path):
    job = cutline.load_job(job_path, planner="exact", seed=0)
    talk(job, journal, live.simulate(job))
    ours, theirs = tmp_path / "live", cutline.run(job).write(tmp_path / "run")
    assert main(["export", str(job_path), "--journal", str(journal), "--out", str(ours)]) == 0
    for name in ("cuts.csv", "pieces.csv"):
        assert (ours / name).read_bytes() == (theirs / name).read_bytes()
    summary, expected = (json.loads((out / "summary.json").read_text()) for out in (ours, theirs))
    assert summary.pop("live")["finished"]
    del summary["decision_ms"], expected["decision_ms"]
    assert summary.pop("unscanned_area") == 0
    assert summary == expected | {"settings": expected["settings"] | {"generate": None}}
    assert "Scrap" in (ours / "report.html").read_text()
    assert cutline.verify_folder(job_path, ours) == []


def test_an_open_ribbon_counts_only_what_is_cut(job, journal):
    cuts = talk(job, journal, list(live.simulate(job))[:30])[1:]
    result = live.export(job, journal)
    assert result.summary["stock_area"] == 3200 * sum(cut["length"] for cut in cuts)
    assert result.summary["scrap_bound"] <= result.summary["scrap_area"]
    assert "goes on" in result.headline()


def test_the_export_is_true_to_changes_and_breakage(journal, tmp_path):
    job = glass_job(targets={"A": 6, "B": 0, "C": 0}, overrides={"products.A.value": 10})
    messages = [
        scan(0, 20_000),
        {"type": "broken", "product": "A", "count": 2},
        {"type": "product", "name": "A", "value": 1},
        {"type": "product", "name": "C", "target": 4, "value": 100},
        scan(20_000, 60_000),
        {"type": "product", "name": "C", "target": 1, "active": False},
        {"type": "broken", "product": "A"},
    ]
    cuts = talk(job, journal, messages)[1:]
    assert (count(cuts, "A"), count(cuts, "C")) == (8, 4)
    result = live.export(job, journal)
    summary, out = result.summary, result.write(tmp_path / "out")
    assert summary["made"] == {"A": 8, "B": 0, "C": 4}
    assert summary["value"] == 6 * 10 + 2 * 1 + 4 * 100 <= summary["value_bound"]
    assert (summary["targets"], summary["unmet"]) == ({"A": 6, "B": 0, "C": 1}, {"A": 1})
    scrap = 3200 * 60_000 - 8 * 1400 * 1000 - 4 * 2100 * 1500
    assert summary["scrap_area"] == summary["scrap_bound"] == scrap
    assert summary["live"]["broken"] == {"A": 3}
    last = {"after_seq": len(cuts), "name": "C", "target": 1, "active": False}
    assert summary["live"]["changes"][2:] == [last]
    assert len(list(csv.DictReader((out / "pieces.csv").read_text().splitlines()))) == 12
    assert "Pieces broken downstream: 3" in (out / "report.html").read_text()


def test_the_export_rechecks_that_each_piece_was_wanted(job, journal, monkeypatch):
    monkeypatch.setattr(cutline.Line, "change", lambda *_: None)
    pause = [{"type": "product", "name": name, "active": False} for name in "ABC"]
    talk(job, journal, [scan(0, 7000), *pause, scan(7000, 12_000)])
    with pytest.raises(RuntimeError, match=r"cut 2: '.' was not wanted then"):
        live.export(job, journal)


def test_a_journal_in_a_read_only_folder(job, journal, monkeypatch):
    cuts, before = talk(job, journal, [scan(0, 9000)])[1:], set(journal.parent.iterdir())
    monkeypatch.setattr("os.access", lambda *_: False)
    assert len(live.export(job, journal).cuts) == len(cuts)
    assert set(journal.parent.iterdir()) == before


def test_nothing_to_export(job, job_path, journal):
    with pytest.raises(InputError, match="no such journal"):
        live.export(job, journal)
    assert not journal.exists()
    talk(job, journal, [scan(0, 100)])
    with pytest.raises(InputError, match="no cuts yet"):
        live.export(job, journal)
    talk(job, journal, [scan(100, 8000)])
    with pytest.raises(InputError, match="another job"):
        live.export(job_path, journal, overrides={"stock.width": 3300})


@pytest.fixture
def shifts(job, journal, monkeypatch):
    """The cuts of three shifts, which begin at 6, 14 and 22 o'clock."""
    scans, found = list(live.simulate(job, step=2500)), []
    second = [order(target=2), *scans[7:12], {"type": "broken", "product": "A"}]
    for hour, messages in ((6, scans[:7]), (14, second), (22, scans[12:])):
        monkeypatch.setattr("time.time", lambda hour=hour: at(hour).timestamp())
        found.append(talk(job, journal, messages)[1:])
    monkeypatch.undo()
    return found


def at(hour):
    return datetime(2026, 3, 1, hour, tzinfo=UTC)


def test_shifts_add_up_to_the_whole(job, journal, shifts, tmp_path):
    whole, parts = live.export(job, journal), []
    for cuts, hour in zip(shifts, (6, 14, 22), strict=True):
        part = live.export(job, journal, since=at(hour), until=at(min(23, hour + 8)))
        assert part.tables.cuts["x"] == [cut["x"] for cut in cuts]
        assert part.made["A"] == count(cuts, "A")
        assert part.scrap_bound <= part.scrap_area
        assert live.verify_export(job, part.write(tmp_path / "out"), journal) == []
        by_seq = live.export(job, journal, from_seq=cuts[0]["seq"], to_seq=cuts[-1]["seq"])
        assert by_seq.tables == part.tables
        parts.append(part)
    assert sum(part.scrap_area for part in parts) == whole.scrap_area
    assert parts[1].summary["targets"]["A"] == 10 - count(shifts[0], "A")
    assert parts[2].unmet == whole.unmet
    with pytest.raises(InputError, match="no decision starts in that stretch"):
        live.export(job, journal, until=at(5))


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("pieces.csv", ",1400,1000,A", ",1400,1000,B", "not as the journal has them"),
        ("cuts.csv", "1,0,", "1,1,", "cut 1 or its pieces"),
        ("summary.json", '"scrap_area": ', '"scrap_area": 1', "gives scrap_area"),
        ("summary.json", '"scrap_bound": ', '"scrap_bound": 9', "beyond the summary's scrap_bound"),
    ],
)
def test_verify_with_the_journal(
    job_path, journal, shifts, tmp_path, capsys, name, old, new, fault
):
    out, options = tmp_path / "out", [str(job_path), "--journal", str(journal)]
    assert main(["export", *options, "--out", str(out), "--until", "2026-03-01T20:00Z"]) == 0
    assert main(["verify", *options, str(out)]) == 0
    (out / name).write_text((out / name).read_text().replace(old, new, 1))
    assert main(["verify", *options, str(out)]) == 1
    assert fault in capsys.readouterr().err


def test_a_retired_order_stays_late_and_a_cancelled_one_is_neither_met_nor_short(job, journal):
    orders = [order("Late", target=6, due=2000), order("Cancelled", target=900)]
    gone = [{"type": "product", "name": each["name"], "retire": True} for each in orders]
    talk(job, journal, [*orders, scan(0, 30_000), *gone, scan(30_000, 35_000)])
    summary = live.export(job, journal).summary
    assert (summary["targets"], summary["late"]) == ({"A": 10, "Late": 6}, {"Late": 4})
    assert "Cancelled" not in summary["unmet"]
