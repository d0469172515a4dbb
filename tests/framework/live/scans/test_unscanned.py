"""Stock that the scanner did not see, defects on the edge, and the alerts about scrap."""

import logging
import random
import re
import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

import cutline
from cutline import InputError, live
from cutline.live.journal.store import Journal
from cutline.live.service import throttle
from cutline.live.service.scrap import ScrapGauge
from cutline.loop.track import Track
from cutline.model import Defect, defect_array
from tests.framework.live.lines import count, only, scan, talk, write_job
from tests.framework.live.page.test_web import serving

STONE = {"y": 0, "width": 3200, "grade": "stone"}
END = {"type": "end"}


def loaded(path, **keys):
    overrides = {key.replace("__", "."): value for key, value in keys.items()}
    return cutline.load_job(path, planner="exact", overrides=overrides)


@pytest.fixture(scope="module")
def scrapping(job_path):
    return loaded(job_path, scanner__on_fault="scrap", scanner__max_gap="20 m", scanner__margin=5)


def unscanned(start, to):
    return {"type": "scan", "from": start, "to": to, "unscanned": True}


def pieces_in(replies, start, end):
    pieces = (piece for cut in only("cut", replies) for piece in cut["pieces"])
    return [piece for piece in pieces if piece["x"] < end and piece["x"] + piece["length"] > start]


def errors(replies):
    return [reply["message"] for reply in only("error", replies)]


def alerts(replies, kind):
    return [reply["active"] for reply in only("alert", replies) if reply["alert"] == kind]


def test_no_piece_is_cut_from_an_unscanned_stretch_and_the_report_counts_it(job, journal, tmp_path):
    messages = [scan(0, 10_000), unscanned(10_000, 18_000), scan(18_000, 40_000), END]
    replies = talk(job, journal, messages, alerts=True)
    assert errors(replies) == []
    assert not pieces_in(replies, 10_000, 18_000)
    assert pieces_in(replies, 18_000, 18_001)
    assert alerts(replies, "unscanned") == [True, False]
    assert talk(job, journal, messages)[1:] == []
    result = live.export(job, journal)
    assert result.summary["unscanned_area"] == 8000 * 3200 <= result.scrap_bound
    assert result.summary["live"]["unscanned"] == [{"stock": "1", "from": 10_000, "to": 18_000}]
    page = (result.write(tmp_path / "out") / "report.html").read_text()
    assert "Unscanned<b>20.0%" in page
    assert "unscanned stretch (1)" in page


def test_the_verifier_finds_a_piece_of_unscanned_stock(job, journal):
    talk(job, journal, [scan(0, 20_000)])
    with Journal(journal, write=True) as store:
        store.begin_writing()
        with store.transaction():
            store.add_unscanned(1, (500, 600))
    with pytest.raises(RuntimeError, match="is of unscanned stock"):
        live.export(job, journal)


@pytest.mark.parametrize(
    "fault",
    [
        [],
        [b"garbled\n"],
        [scan(10_000, 15_000, {"x": 11_000, "y": 5, "grade": "smudge"})],
        [scan(10_000, 15_000, {"x": 11_000, "why": 5})],
        [{"type": "scan", "from": 10_000, "to": 15_000}],
        [scan(10**9, 10**9 + 5000)],
        [scan(10_000, 10**9, {"x": 11_000})],
    ],
)
def test_a_gap_or_a_refused_scan_goes_to_scrap(scrapping, journal, tmp_path, fault):
    messages = [scan(0, 10_000), *fault, scan(15_000, 40_000), END]
    replies = talk(scrapping, journal, messages)
    assert errors(replies)[-1].endswith("10000 to 15000 counts as unscanned, and goes to scrap")
    said = [scan(0, 10_000), unscanned(10_000, 15_000), scan(15_000, 40_000), END]
    assert only("cut", replies) == only("cut", talk(scrapping, tmp_path / "said.db", said))
    assert not pieces_in(replies, 10_000 - 5, 15_000 + 5)


def test_only_format_3_scraps_by_default_and_only_where_the_stock_cannot_wait(
    job_path, journal, tmp_path
):
    gap = [scan(0, 1000), scan(2000, 3000), {"type": "sync"}]
    blinds = cutline.write_starter(tmp_path / "blinds", "blinds", cutline.Recipe(), 20_000)
    jobs = [loaded(job_path, format=2), loaded(job_path, format=3), loaded(blinds, format=3)]
    held = [talk(job, tmp_path / f"{n}.db", gap)[-1]["scanned"] for n, job in enumerate(jobs)]
    assert held == [1000, 3000, 1000]
    with pytest.raises(InputError, match="on_fault"):
        loaded(job_path, scanner__on_fault="ignore")


def test_a_gap_past_the_limit_needs_a_word_from_the_controller(scrapping, journal):
    after = scan(30_000, 40_000)
    replies = talk(scrapping, journal, [scan(0, 9000), after, unscanned(9000, 30_000), after, END])
    assert len(errors(replies)) == 1
    assert "longer than the `scanner.max_gap` of 20000" in errors(replies)[0]
    assert pieces_in(replies, 30_000, 40_000)


@pytest.mark.parametrize("in_the_refused_scan", [True, False])
def test_a_defect_that_reaches_out_of_unscanned_stock_still_counts(
    scrapping, journal, in_the_refused_scan
):
    crack = {"x": 11_000, "length": 5000, **STONE}
    seed = {"x": 10_500, "y": 9, "grade": "seed"}
    refused = scan(10_000, 12_000, {"x": "?"}, *[crack] * in_the_refused_scan)
    messages = [scan(0, 10_000), refused, scan(10_000, 12_000, seed, crack), scan(12_000, 40_000)]
    replies = talk(scrapping, journal, messages)
    assert len(errors(replies)) == 1
    assert not pieces_in(replies, 10_000, 16_000)
    assert only("cut", talk(scrapping, journal, messages)) == []


def test_stock_that_was_sent_as_scanned_can_be_withdrawn_until_it_is_cut(job, journal):
    withdrawn = [unscanned(0, 9000), unscanned(8000, 10_000)]
    replies = talk(job, journal, [scan(0, 10_000), *withdrawn, scan(10_000, 40_000)])
    assert ["check the pieces from 0 mm by hand" in each for each in errors(replies)] == [True]
    assert not pieces_in(replies, 8000, 10_000)
    assert live.export(job, journal).verify() == []


def test_the_history_leaves_out_unscanned_stock(job):
    track = Track("1", None, None, x=9000, unscanned=[(2000, 3000), (3000, 5000), (9500, 9900)])
    track.scan(
        10_000, defect_array([Defect(1900, 0, 200), Defect(2500, 0), Defect(6000, 7)]), 10**6
    )
    recent = track.recent(job.problem, 10_000, 10**6, 0)
    assert recent.length == 7000
    assert recent.defects[:, [0, 2]].tolist() == [[1900, 100], [3000, 1], [6500, 400]]


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ({"x": 100, "y": 3200}, [100, 3199, 1, 1]),
        ({"x": 100, "y": 3205}, [100, 3199, 1, 1]),
        ({"x": 100, "y": 3205.5}, None),
        ({"x": -5, "y": -5}, [0, 0, 1, 1]),
        ({"x": 100, "y": -6}, None),
        ({"x": 100, "y": -20, "width": 50}, [100, 0, 1, 30]),
        ({"x": 40_000, "y": 3200}, [39_999, 3199, 1, 1]),
        ({"x": 40_006, "y": 0}, None),
    ],
)
def test_a_defect_on_the_edge_or_within_the_margin_is_clipped(
    job_path, journal, caplog, sent, kept
):
    job = loaded(job_path, scanner__margin=5, line__look_ahead=39_000)
    replies = talk(job, journal, [scan(0, 40_000, sent | {"grade": "seed"})])
    with Journal(journal) as store:
        assert [defect[:4] for defect in store.defects(1)] == ([kept] if kept else [])
    assert ("is off the ribbon" if kept is None else "is clipped") in caplog.text
    assert bool(errors(replies)) == (kept is None)


def test_refused_input_reaches_the_log_at_a_limited_rate(job, journal, caplog):
    with caplog.at_level(logging.WARNING):
        assert len(errors(talk(job, journal, [b"?\n"] * 500))) == 500
    assert len(caplog.records) == throttle._BURST + 1
    assert "line 1: not valid JSON" in caplog.messages[0]
    assert caplog.messages[-1].endswith("not shown: 490")


def glass(start, end, spacing=None):
    """Scans of flawless glass, or of glass with a stone across it at every `spacing`."""
    for near in range(start, end, 6000):
        places = range(near, near + 6000, spacing) if spacing else ()
        yield scan(near, near + 6000, *({"x": x, "length": 950, **STONE} for x in places))


def test_high_scrap_stands_over_a_restart_until_the_glass_is_good_again(tmp_path, journal):
    job = loaded(write_job(tmp_path, length=400_000))
    assert alerts(talk(job, journal, glass(0, 60_000), alerts=True), "high-scrap") == []
    # Half of this glass is scrap, which is below the default limit.
    bad = talk(job, journal, glass(60_000, 240_000, 3000), alerts=True)
    assert alerts(bad, "high-scrap") == [True]
    assert any("against a usual" in alert["message"] for alert in only("alert", bad))
    good = talk(job, journal, glass(240_000, 300_000), alerts=True)
    assert alerts(good, "high-scrap") == [True, False]


@pytest.mark.parametrize(("spacing", "limit"), [(1000, {}), (3000, {"high_scrap": 0.3})])
def test_high_scrap_from_the_start_is_told_by_the_limit(job, journal, spacing, limit):
    replies = talk(job, journal, glass(0, 30_000, spacing), alerts=True, **limit)
    assert alerts(replies, "high-scrap") == [True]


def test_the_page_shows_unscanned_stock_and_is_not_green_while_scrap_is_high(
    launcher, browser_page, tmp_path, journal
):
    page, path = browser_page, write_job(tmp_path, length=400_000)
    condition = page.locator("#condition")
    with serving(launcher, path, journal, 600, "--high-scrap", 0.4) as line:
        page.goto(line.address())
        line.send(*glass(0, 12_000))
        expect(condition).to_have_text("Running")
        green = condition.evaluate("node => getComputedStyle(node).backgroundColor")
        line.send(*glass(12_000, 60_000, 1000))
        expect(page.locator("#alerts .high-scrap")).to_contain_text("Recent scrap is")
        expect(condition).not_to_have_css("background-color", green)
        line.send(*glass(60_000, 66_000), unscanned(66_000, 70_000), *glass(70_000, 76_000))
        expect(page.locator("#alerts .unscanned")).to_contain_text("from 66 m to 70 m")
        expect(page.locator("#legend")).to_contain_text("unscanned")
        page.goto("about:blank")


def test_a_lasting_change_of_yield_becomes_the_usual_one():
    gauge, chance, highs = ScrapGauge(), random.Random(0), []
    for window in range(1000):
        gauge.add(1.0, (0.9 if window < 100 else 0.5) + chance.uniform(-0.05, 0.05))
        highs.append(gauge.high)
    assert (any(highs[:100]), all(highs[105:300]), any(highs[900:])) == (False, True, False)


@pytest.mark.parametrize("length", [None, 900_000])
def test_a_ribbon_break_invents_no_due_point(job, journal, length):
    keys = job.file.data | {"format": 2, "stock": {"width": 3200, "length": length}}
    if length is None:
        del keys["generate"], keys["stock"]["length"]
    broken = cutline.load_job(keys, planner="exact", overrides={"products.A.target": 200})
    after = [{"type": "stock", "name": "R2"}, scan(0, 20_000, stock="R2")]
    replies = talk(broken, journal, [scan(0, 30_000), END, *after], alerts=True)
    assert only("cut", replies)[-1]["stock"] == "R2"
    assert alerts(replies, "order-late") == []


def test_orders_are_filled_from_a_further_ribbon_as_from_the_first(job_path, journal):
    job = loaded(job_path, format=2, objective__targets="first")
    talk(job, journal, [scan(0, 40_000), END])
    # Spread over stock of unknown length, these would take 66 m.
    more = {"type": "product", "name": "A", "more": 50}
    second = [{"type": "stock", "name": "R2"}, more, scan(0, 40_000, stock="R2")]
    replies = talk(job, journal, second, alerts=True)
    assert count(replies, "A") == 50
    assert alerts(replies, "order-late") == []


def test_after_breakage_the_reports_table_agrees_with_its_headline(job_path, journal, tmp_path):
    job = loaded(job_path, objective__targets="first")
    made = talk(job, journal, [scan(0, 40_000), {"type": "broken", "product": "A", "count": 3}])
    assert errors(made) == []
    result = live.export(job, journal)
    page = (result.write(tmp_path / "out") / "report.html").read_text()
    row = re.search(r"</i>A<td(.*?)<tr>", page, re.DOTALL)[1]
    cells = re.findall(r'class="num[^>]*>([^<\n]*)', row)
    assert result.unmet == {"A": 3}
    assert cells[:4] == ["10", "3", "10", "3"]
    assert "width: 70.0%" in row


def test_a_journal_of_format_2_is_upgraded(job, journal):
    talk(job, journal, [scan(0, 10_000)])
    with closing(sqlite3.connect(journal)) as database:
        database.executescript("DROP TABLE unscanned; PRAGMA user_version = 2")
    assert live.export(job, journal).summary["unscanned_area"] == 0
    talk(job, journal, [unscanned(10_000, 11_000), scan(11_000, 40_000)])
    assert live.export(job, journal).summary["unscanned_area"] == 1000 * 3200
