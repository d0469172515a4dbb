import contextlib
import random
import sqlite3
from pathlib import Path, PureWindowsPath

import attrs
import pytest

import cutline
from cutline import InputError, live
from cutline.cli import main
from cutline.live.journal import store as journal_module
from cutline.live.journal.store import Journal
from cutline.planners.exact import Exact
from tests.framework.live.lines import cuts_of_run, only, scan, talk, write_job
from tests.support import glass_job


@pytest.fixture
def scans(job):
    return list(live.simulate(job, step=2500))


@pytest.fixture
def half(job, journal, scans):
    """The cuts of a line that has stopped half way."""
    return talk(job, journal, scans[:8])[1:]


def alter(journal, statement):
    with contextlib.closing(sqlite3.connect(journal)) as database, database:
        database.execute(statement)


def test_a_restart_says_what_it_holds_and_repeats_what_was_missed(job, journal, scans, half):
    ready, *cuts = talk(job, journal, scans, resend_after=3)
    assert ready == {"type": "ready", "scanned": 20_000, "seq": len(half)}
    assert cuts == cuts_of_run(job)[3:]


def test_cuts_can_be_asked_for_again_at_any_time(job, journal, half):
    assert talk(job, journal, [{"type": "resend", "after": 2}])[1:] == half[2:]


def test_a_restart_after_every_line_changes_no_cut(journal):
    short = {"line.look_ahead": 2500}  # so that the ribbon outlasts the history that is kept
    job = glass_job(220_000, targets={"A": 70}, overrides=short)
    lives = [talk(job, journal, [message])[1:] for message in live.simulate(job, step=17_000)]
    assert [cut for life in lives for cut in life] == cuts_of_run(job)


def test_fall_back_cuts_are_never_decided_again(job, journal, scans):
    class Moody(Exact):
        failing = True

        def plan(self, window):
            if Moody.failing and window.decision % 2:
                raise RuntimeError("not today")
            return super().plan(window)

    job = attrs.evolve(job, planner=Moody())
    before = talk(job, journal, scans[:8])[1:]
    assert [cut.get("fall_back") for cut in before[:4]] == [None, True, None, True]
    Moody.failing = False
    after = talk(job, journal, scans, resend_after=0)[1:]
    assert after[: len(before)] == before
    assert live.export(job, journal).summary["fall_backs"] == len(before) // 2


def test_a_line_that_has_more_cuts_than_the_journal_is_refused(job, journal, half, tmp_path):
    with pytest.raises(InputError, match=f"holds only {len(half)} cuts"):
        talk(job, journal, resend_after=len(half) + 1)
    with pytest.raises(InputError, match="holds only 0 cuts"):
        talk(job, tmp_path / "misspelt.db", resend_after=4)
    assert not (tmp_path / "misspelt.db").exists()


@pytest.mark.parametrize(
    ("options", "part"),
    [
        ({"overrides": {"line.look_ahead": 6000}}, "line"),
        ({"overrides": {"classes.fine.seed": 0}}, "classes"),
        ({"overrides": {"products.A.target": 11}}, "products"),
        ({"planner": "exact"}, "planner"),
        ({"seed": 1}, "seed"),
    ],
)
def test_another_jobs_journal_is_refused(job_path, journal, half, options, part):
    stored = journal.read_bytes()
    with pytest.raises(InputError, match=rf"another job.*differs in: {part}\..*--accept-changes"):
        talk(cutline.load_job(job_path, **options), journal)
    assert journal.read_bytes() == stored


def test_a_job_may_be_moved_annotated_and_given_other_defects(journal, half, tmp_path):
    path = write_job(tmp_path)
    path.write_text("# night shift" + path.read_text().replace("density = 0.8", "density = 2"))
    assert talk(path, journal)[0]["seq"] == len(half)


def test_a_journal_in_use_is_refused_under_any_name(job, journal, half, tmp_path, monkeypatch):
    monkeypatch.setattr("cutline.live.journal.sidecars._LOCK_PATIENCE", 0.01)
    (tmp_path / "link.db").symlink_to(journal)
    with Journal(journal, write=True), pytest.raises(InputError, match="in use"):
        talk(job, tmp_path / "link.db")
    assert talk(job, journal)[0]["seq"] == len(half)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ("PRAGMA user_version = 4", "format 4 is newer"),
        ("PRAGMA application_id = 5", "not a Cutline journal"),
        ("UPDATE decisions SET body = replace(body, '1400', '1500')", "fails its checksum"),
        ("UPDATE defects SET body = '[1,1,1,1,0]' WHERE rowid = 9", "fails its checksum"),
        ("DELETE FROM decisions WHERE seq > 5", "does not match its cuts"),
        ("DELETE FROM state WHERE name = 'job'", "corrupt"),
        ("DROP TABLE stocks", "corrupt"),
        (lambda data: data[: len(data) // 2], "corrupt"),
        (lambda data: data[:4096] + bytes(len(data) - 4096), "corrupt"),
        (lambda data: b"x,y\n1,2\n", "no journal at all"),
        (lambda data: b"\n", "not a Cutline journal"),
    ],
)
def test_a_damaged_journal_is_refused_and_left_alone(
    job_path, journal, half, capsys, damage, cause
):
    if callable(damage):
        journal.write_bytes(damage(journal.read_bytes()))
    else:
        alter(journal, damage)
    stored = journal.read_bytes()
    assert main(["serve", str(job_path), "--journal", str(journal)]) == 2
    output = capsys.readouterr()
    assert (output.out, cause in output.err, str(journal) in output.err) == ("", True, True)
    assert journal.read_bytes() == stored


def test_a_flipped_byte_is_noticed_or_harmless(job, journal, half, tmp_path):
    stored, chance, noticed = journal.read_bytes(), random.Random(0), 0
    for place in chance.sample([at for at, byte in enumerate(stored) if byte], 60):
        copy = tmp_path / f"{place}.db"
        copy.write_bytes(stored[:place] + bytes([stored[place] ^ 0x41]) + stored[place + 1 :])
        try:
            assert only("cut", talk(job, copy, resend_after=0)) == half
        except InputError:
            noticed += 1
    assert noticed > 40


def test_a_large_journal_is_checked_at_its_newest_end_and_wholly_by_export(
    job, journal, half, monkeypatch
):
    monkeypatch.setattr(journal_module, "_WHOLLY_CHECKED_BYTES", 0)
    monkeypatch.setattr(journal_module, "_ROWS_CHECKED", 2)
    alter(journal, "UPDATE inputs SET crc = 0 WHERE number = 1")
    assert talk(job, journal, [scan(20_000, 21_000)])[0]["seq"] == len(half)
    with pytest.raises(InputError, match="corrupt"):
        live.export(job, journal)
    alter(journal, "UPDATE inputs SET crc = 0 WHERE number = (SELECT max(number) FROM inputs)")
    with pytest.raises(InputError, match="corrupt"):
        talk(job, journal)


@pytest.mark.parametrize(("name", "cause"), [(".", "is a folder"), ("no/line.db", "not exist")])
def test_a_place_that_cannot_hold_a_journal(job, tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        talk(job, tmp_path / name)


def test_a_journal_may_have_any_name(job, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in (":memory:", "line 2?mode=ro#%41.db"):
        talk(job, name, [scan(0, 500)])
        assert (talk(job, name)[0]["scanned"], Path(name).exists()) == (500, True)


def test_a_journal_on_a_windows_share_has_no_host_in_its_uri():
    uri = journal_module._uri(PureWindowsPath(r"\\plant\lines\line 2.db"))
    assert uri == "file:////plant/lines/line%202.db"
