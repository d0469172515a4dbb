"""Due points as times: in tables, in a run and on a live line."""

import time
from datetime import datetime
from datetime import time as hour

import openpyxl
import pytest

import cutline
from cutline import InputError, live
from cutline.cli import main
from cutline.live.revisions import dues
from cutline.live.service.product_handler import ProductHandler
from cutline.model.times import Time
from tests.framework.live.lines import only, order, talk

JOB = """
format = {version}
adapter = "float-glass"
grades = ["seed"]
products = "{table}"
stock = {{ width = 3200, length = 40_000 }}
classes = {{ plain = {{ seed = 2 }} }}
line = {{ look_ahead = 7000, min_cut = 400, bridges = [[100, 1600, 3100]] }}
[run]
{run}
"""
HEADER = "name", "length", "width", "class", "target", "due"
START = {"run.start": "2026-03-01T13:00"}


def write(folder, due, run='speed = "2 m"', version=3, table="orders.csv"):
    rows = [HEADER, ("A", 1400, 1500, "plain", 8, due), ("B", 2100, 1500, "plain", "", "")]
    if table.endswith("xlsx"):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(folder / table)
    else:
        (folder / table).write_text("".join(";".join(map(str, row)) + "\n" for row in rows))
    (folder / "job.toml").write_text(JOB.format(version=version, table=table, run=run))
    return folder / "job.toml"


def due_of(path, overrides=START):
    return cutline.load_job(path, overrides=overrides).problem.products[0].due


@pytest.fixture
def set_clock(monkeypatch):
    def to(text):
        moment = datetime.fromisoformat(f"2026-03-01T{text}").astimezone()
        monkeypatch.setattr(dues, "now", lambda: moment)

    to("13:00")
    return to


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        ("14:00", 60),
        ("2:30 PM", 90),
        ("6:00", 17 * 60),
        ("24:00", 11 * 60),
        ("2026-03-02T13:00", 24 * 60),
        ("2026-03-01 13:00:30", 0.5),
        ("1.3.2026 13:10", 10),
        ("2026/03/01 13:10", 10),
        ("30 m", 15),
        ("46000", 23),
    ],
)
def test_a_time_is_where_the_line_is_by_then(tmp_path, cell, minutes):
    assert due_of(write(tmp_path, cell)) == 2000 * minutes


@pytest.mark.parametrize("cell", [hour(14), datetime(2026, 3, 1, 14)])
def test_a_workbook_holds_times_as_times(tmp_path, cell):
    assert due_of(write(tmp_path, cell, table="orders.xlsx")) == 120_000


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("2026-03-01T12:00", "'A'.* is past"),
        ("2026-03-01", "row 2: due: .* without an hour"),
        ("20260301", "without an hour"),
        ("3/1/2026 14:00", "not a time like"),
        ("25:00", "not a time that exists"),
        ("46082,5833333333", "a spreadsheet's number for a time"),
        ("0,583333", "a spreadsheet's number for a time"),
        ("ASAP", "not a number"),
    ],
)
def test_a_time_that_cannot_be_placed(tmp_path, cell, cause):
    with pytest.raises(InputError, match=cause):
        due_of(write(tmp_path, cell))


def test_without_a_speed_only_older_formats_pass_times_over(tmp_path, caplog):
    with pytest.raises(InputError, match=r"set run\.speed"):
        due_of(write(tmp_path, "14:00", run=""))
    assert due_of(write(tmp_path, "14:00", run="", version=2)) is None
    assert "holds dates" in caplog.text
    assert due_of(write(tmp_path, "14:00", version=2)) == 120_000


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the time zone cannot be set")
def test_the_night_on_which_the_clocks_change_is_shorter(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        due = due_of(write(tmp_path, "06:00"), {"run.start": "2026-03-28T22:00"})
    time.tzset()
    assert due == 7 * 60 * 2000


def test_run_takes_a_start_and_verify_finds_it(tmp_path, capsys):
    path, out = str(write(tmp_path, "13:02")), str(tmp_path / "out")
    assert main(["run", path, "--out", out]) == 2
    assert "needs a start time" in capsys.readouterr().err
    assert main(["run", path, "--out", out, "--start", "13:00"]) == 0
    assert main(["verify", path, out]) == 0
    # Two rows of two pieces fit in the 4 m.
    assert cutline.run(cutline.load_job(path, overrides=START)).summary["late"] == {"A": 4}


def test_boards_a_minute(tmp_path):
    path = cutline.write_starter(tmp_path / "mill", "lumber", cutline.Recipe(seed=3), 4)
    clock = dues.Clock(cutline.load_job(path, overrides={"run.speed": 0.5}), dues.now(), 3)
    soon, later = (Time.of(clock.time_at(boards)) for boards in (3.4, 10.5))
    assert clock.due_at(later) == 10
    with pytest.raises(InputError, match="no board is cut by then"):
        clock.due_at(soon)


def test_a_live_line_places_each_time_once(tmp_path, journal, set_clock):
    path = write(tmp_path, "13:10")
    scans = list(live.simulate(cutline.load_job(path), step=10_000))
    here = sum(cut["length"] for cut in only("cut", talk(path, journal, scans[:2])))
    set_clock("13:05")
    rush = order(target=2, due="13:09", id=1)
    past = {"type": "product", "name": "A", "due": "2026-03-01T13:04"}
    (error,) = only("error", talk(path, journal, [rush, past]))
    assert "is past" in error["message"]
    set_clock("13:30")
    talk(path, journal, [rush, *scans])
    result = live.export(path, journal)
    assert [each.due for each in result.problem.products] == [20_000, None, here + 8000]
    times = [change["due_time"][:16] for change in result.summary["live"]["changes"]]
    assert times == ["2026-03-01T13:10", "2026-03-01T13:09"]
    result.write(tmp_path / "out")
    assert live.verify_export(path, tmp_path / "out", journal) == []
    talk(write(tmp_path, "13:45"), journal, accept_changes=True)
    assert live.export(path, journal).problem.products[0].due == 40_000 + 30_000


def test_a_message_that_waits_keeps_its_place_through_a_crash(
    tmp_path, journal, set_clock, monkeypatch
):
    path = write(tmp_path, "")
    scans = list(live.simulate(cutline.load_job(path), step=10_000))
    with monkeypatch.context() as patch:
        patch.setattr(ProductHandler, "_is_ready", lambda *_: False)
        talk(path, journal, [order(target=2, due="13:09")])
    set_clock("13:30")
    talk(path, journal, scans)
    assert live.export(path, journal).problem.products[2].due == 18_000


def test_alerts_give_times_and_know_of_a_stop(tmp_path, journal, set_clock):
    def late(*messages):
        alerts = only("alert", talk(path, journal, messages, alerts=True))
        return [each["message"] for each in alerts if each["alert"] == "order-late"]

    path = write(tmp_path, "13:15")
    scans = list(live.simulate(cutline.load_job(path), step=7000))
    assert late(scans[0]) == []
    set_clock("14:00")
    assert late()[0].startswith("'A' is due at 13:15 (30 m), but it should be complete at 14:")


def test_a_line_ahead_of_its_speed_is_not_said_to_miss_a_time(tmp_path, journal, set_clock):
    path = write(tmp_path, "13:10")
    scans = list(live.simulate(cutline.load_job(path), step=7000))
    messages = [{"type": "product", "name": "A", "active": False}, *scans[:4]]
    messages += [{"type": "product", "name": "A", "active": True}, {"type": "cut-now"}]
    talk(path, journal, messages)
    (alert,) = (a for a in talk(path, journal, alerts=True) if a.get("alert") == "order-late")
    assert alert["message"].startswith("'A' is due at 20 m, but it should be complete at ")
    assert alert["message"].endswith("so that is still by 13:10.")
