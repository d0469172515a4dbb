import json

import pytest

import cutline
from cutline import InputError, live
from cutline.cli import main
from cutline.live import scanner
from tests.framework.live.lines import scan


class Clock:
    now = 0.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


def test_a_table_is_replayed_in_order(job_path, tmp_path, capsys):
    table = tmp_path / "defects.csv"
    table.write_text("X (m);Y (mm);Grade\n30,0005;7;stone\n15;9;\n")
    options = ["--defects", str(table), "--speed", "inf", "--step", "15000"]
    assert main(["simulate", str(job_path), *options]) == 0
    assert [json.loads(line) for line in capsys.readouterr().out.splitlines()] == [
        scan(0, 15_000),
        scan(15_000, 30_000, {"x": 15_000, "y": 9}),
        scan(30_000, 40_000, {"x": 30_000.5, "y": 7, "grade": "stone"}),
        {"type": "end"},
    ]


@pytest.mark.parametrize(("skip", "times"), [(0, [30, 60, 90, 120]), (20_000, [0, 0, 30, 60])])
def test_scans_come_at_line_speed(job, monkeypatch, skip, times):
    monkeypatch.setattr(scanner, "time", clock := Clock())
    messages = live.simulate(job, speed=20, step=10_000, skip=skip)
    assert [clock.now for message in messages if message["type"] == "scan"] == pytest.approx(times)


@pytest.mark.parametrize(
    "options", [{"speed": 0}, {"speed": float("nan")}, {"step": 0}, {"skip": -1}]
)
def test_bad_settings(job, options):
    with pytest.raises(InputError, match=f"--{next(iter(options))} must be"):
        live.simulate(job, **options)


def test_several_ribbons_in_one_table_are_announced(job_path, tmp_path):
    table = tmp_path / "defects.csv"
    table.write_text("ribbon,x,y\nday,5,5\nnight,6,6\n")
    messages = list(live.simulate(cutline.load_job(job_path, defects=table), step=40_000))
    assert messages[3:] == [
        {"type": "stock", "name": "night"},
        scan(0, 40_000, {"x": 6, "y": 6}, stock="night"),
        {"type": "end", "stock": "night"},
    ]


def test_a_prefix_makes_new_stock_of_the_same_defects(job):
    scanned, _ = live.simulate(job, step=40_000)
    assert list(live.simulate(job, step=40_000, prefix="day2-")) == [
        {"type": "stock", "name": "day2-1", "length": 40_000},
        scanned | {"stock": "day2-1"},
        {"type": "end", "stock": "day2-1"},
    ]
