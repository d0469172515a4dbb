import os
import signal
from pathlib import Path

import pytest

from cutline import InputError
from cutline.files import write_results


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_an_earlier_result_is_replaced_and_other_files_stay(tmp_path):
    write_results(tmp_path, {}, {"a.csv": "old", "b.csv": "old"})
    (tmp_path / "notes.txt").write_text("mine")
    write_results(tmp_path, {}, {"a.csv": "new"})
    found = contents(tmp_path)
    assert found.pop("summary.json")
    assert found == {"a.csv": "new", "notes.txt": "mine"}


@pytest.mark.parametrize("name", ["a.csv", "summary.json"])
def test_a_strangers_file_is_never_overwritten(tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match="not part of a Cutline result"):
        write_results(tmp_path, {}, {"a.csv": "new"})
    assert contents(tmp_path) == {name: "{}"}


@pytest.mark.parametrize("failing", range(4))
def test_a_failure_at_any_step_leaves_the_earlier_result(tmp_path, monkeypatch, failing):
    write_results(tmp_path, {"run": 1}, {"a.csv": "old"})
    before, steps, replace = contents(tmp_path), iter(range(99)), Path.replace

    def flaky(source, target):
        if next(steps) == failing:
            raise PermissionError("in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", flaky)
    with pytest.raises(PermissionError):
        write_results(tmp_path, {"run": 2}, {"a.csv": "new"})
    assert contents(tmp_path) == before


def test_ctrl_c_waits_until_the_folder_is_whole(tmp_path, monkeypatch):
    write_results(tmp_path, {"run": 1}, {"a.csv": "old"})
    replace = Path.replace

    def interrupted(source, target):
        os.kill(os.getpid(), signal.SIGINT)
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_results(tmp_path, {"run": 2}, {"a.csv": "new"})
    assert contents(tmp_path)["a.csv"] == "new"
    assert '"run": 2' in contents(tmp_path)["summary.json"]
