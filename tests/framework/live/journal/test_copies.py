"""Backups, and putting one in a journal's place."""

import os
import re
import shutil
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from cutline import InputError, live
from cutline.cli import main
from cutline.live.journal.store import Journal
from tests.framework.live.lines import cuts_of_run, talk
from tests.framework.live.page.test_web import fetch


@pytest.fixture
def scans(job):
    return list(live.simulate(job, step=2500))


@pytest.fixture
def copy(tmp_path):
    return tmp_path / "copy.db"


def work(line, messages):
    line.send(*messages, {"type": "sync"})
    while (reply := line.read())["type"] != "synced":
        pass
    return reply["seq"]


@pytest.fixture
def crashed(launcher, job_path, journal, copy, scans):
    """The seq of a backup that was taken as the line ran, before it went on and was killed."""
    with launcher.start("serve", job_path, "--journal", journal) as line:
        seq = work(line, scans[:6])
        assert main(["backup", "--journal", str(journal), "--to", str(copy)]) == 0
        assert work(line, scans[6:12]) > seq
        line.signal(signal.SIGKILL)
        line.wait()
    assert Path(f"{journal}-wal").stat().st_size
    return seq


@pytest.mark.parametrize("by_hand", [True, False])
def test_a_backup_replaces_a_crashed_journal(job, journal, copy, scans, crashed, by_hand):
    stored = copy.read_bytes()
    if by_hand:
        shutil.copyfile(copy, journal)
    else:
        assert main(["restore", "--journal", str(journal), "--from", str(copy)]) == 0
        assert len(live.export(job, f"{journal}.replaced-1").cuts) > crashed
    assert len(live.export(job, journal).cuts) == crashed
    ready, *cuts = talk(job, journal, scans, resend_after=0)
    assert (ready["seq"], cuts, copy.read_bytes()) == (crashed, cuts_of_run(job), stored)


def test_a_journal_that_fails_its_check_is_not_written_to(job, journal, copy, crashed):
    log = Path(f"{journal}-wal")
    keep = log.read_bytes()
    with closing(sqlite3.connect(journal)) as database, database:
        database.execute("UPDATE decisions SET crc = 0")
        database.commit()
        files = journal.read_bytes(), log.read_bytes()
    assert files[1] != keep
    journal.write_bytes(files[0])  # as a crash leaves them
    log.write_bytes(files[1])
    for attempt in (lambda: talk(job, journal), lambda: live.backup(journal, copy)):
        with pytest.raises(InputError, match=r"corrupt.*cutline restore"):
            attempt()
        assert (journal.read_bytes(), log.read_bytes()) == files
    assert live.restore(journal, copy)[0] == crashed == talk(job, journal)[0]["seq"]


def test_a_backup_replaces_only_a_backup(job, journal, copy, scans, tmp_path):
    talk(job, journal, scans[:4])
    first = live.backup(journal, copy)
    talk(job, journal, scans)
    assert live.backup(journal, copy) > first
    talk(job, tmp_path / "other.db")
    (tmp_path / "notes.txt").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir() if path.suffix != ".db-shm"}
    for name, cause in {
        "other.db": "not a backup",
        "notes.txt": "not a backup",
        "line.db": "itself",
        "line.db-wal": "itself",
        ".": "a folder",
        "no/copy.db": "does not exist",
    }.items():
        with pytest.raises(InputError, match=cause):
            live.backup(journal, tmp_path / name)
    assert {path: path.read_bytes() for path in before} == before
    assert not list(tmp_path.glob(".cutline*"))


def test_nothing_is_restored_from_a_bad_copy_or_under_a_running_line(
    job, journal, copy, scans, monkeypatch
):
    monkeypatch.setattr("cutline.live.journal.sidecars._LOCK_PATIENCE", 0.01)
    talk(job, journal, scans[:4])
    live.backup(journal, copy)
    stored = journal.read_bytes()
    with Journal(journal, write=True), pytest.raises(InputError, match="in use"):
        live.restore(journal, copy)
    copy.write_bytes(copy.read_bytes()[:9000])
    with pytest.raises(InputError, match=r"copy\.db.*corrupt"):
        live.restore(journal, copy)
    assert journal.read_bytes() == stored


def test_a_running_line_is_known_without_its_lock_file(
    launcher, job, job_path, journal, copy, scans
):
    with launcher.start("serve", job_path, "--journal", journal) as line:
        work(line, scans[:6])
        live.backup(journal, copy)
        for attempt in (lambda: live.restore(journal, copy), lambda: talk(job, journal)):
            Path(f"{journal}-lock").unlink()
            with pytest.raises(InputError, match="in use"):
                attempt()
        assert work(line, scans[6:12]) == len(live.export(job, journal).cuts)


def test_a_line_sends_no_cut_that_a_deleted_journal_would_lose(launcher, job_path, journal, scans):
    with launcher.start("serve", job_path, "--journal", journal) as line:
        work(line, scans[:6])
        journal.unlink()
        line.send(*scans[6:9])
        code, messages = line.wait()
        assert (code, line.rest()) == (1, [])
    assert "deleted, moved or replaced" in messages


@pytest.mark.parametrize("is_missing", [False, True])
def test_the_owner_and_mode_are_kept(job, journal, copy, scans, is_missing):
    def rights(path):
        found = Path(path).stat()
        return found.st_uid, found.st_gid, oct(found.st_mode)

    talk(job, journal, scans[:4])
    journal.chmod(0o640)
    if os.geteuid() == 0:
        os.chown(journal, 4321, 4322)
    wanted = rights(journal)
    live.backup(journal, copy)
    assert rights(copy) == wanted
    copy.chmod(0o440)
    Path(f"{journal}-lock").unlink()
    if is_missing:
        journal.unlink()
    live.restore(journal, copy)
    assert rights(journal) == rights(f"{journal}-lock") == wanted


@pytest.mark.parametrize("by_hand", [True, False])
def test_counters_start_from_zero_after_a_restore(
    launcher, job_path, journal, copy, scans, crashed, by_hand
):
    def counters(*messages):
        with launcher.start("serve", job_path, "--journal", journal, "--http", 0) as line:
            address, seq = line.address(), work(line, messages)
            work(line, [])  # by now the page has the state after the last cut
            text = fetch(address, "/metrics")[1]
        return seq, dict(re.findall(r"^(cutline_\w+_total\S*) (\S+)", text, re.MULTILINE))

    if by_hand:
        shutil.copyfile(copy, journal)
    else:
        live.restore(journal, copy)
    assert set(counters()[1].values()) == {"0.0"}
    seq, later = counters(*scans[:9])
    assert float(later["cutline_cuts_total"]) == seq - crashed > 0
    assert counters()[1] == later
