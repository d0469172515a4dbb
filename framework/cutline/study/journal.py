"""Finished runs, one JSON line each, so that an interrupted study goes on where it stopped."""

import contextlib
import json
from pathlib import Path

from cutline.study.identity import digest
from cutline.study.worker import Outcome

NAME = ".cutline-runs.jsonl"
_FORMAT = 1
"""The version of the format of a line. A line of another version is skipped."""


class RunLog:
    """The file of finished runs. A damaged line is skipped, and its run is repeated."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / NAME

    def read(self) -> dict[str, Outcome]:
        outcomes = {}
        for line in self._path.read_bytes().splitlines() if self._path.exists() else ():
            with contextlib.suppress(ValueError, KeyError, TypeError, RecursionError):
                entry = json.loads(line)
                key = entry["key"]
                outcome = entry["outcome"]
                if entry["format"] == _FORMAT and entry["check"] == digest(key, outcome):
                    outcomes[key] = outcome
        return outcomes

    def add(self, key: str, outcome: Outcome) -> None:
        entry = {"format": _FORMAT, "key": key, "outcome": outcome, "check": digest(key, outcome)}
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a", encoding="utf-8") as file:
            file.write(f"\n{json.dumps(entry)}")  # the line end first, to close a torn line
