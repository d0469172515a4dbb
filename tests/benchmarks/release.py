"""Run one script under the released commit and under today's code, for side-by-side figures."""

import functools
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "examples" / "reference"
FIRST_RELEASE = "4256b03"
RELEASED = "5e94429"


@functools.cache
def released_tree(commit=RELEASED):
    """A release's files. They are kept between runs, and so are its compiled kernels."""
    tree = Path(tempfile.gettempdir(), f"cutline-{commit}")
    if not tree.exists():
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(tree, filter="data")
    return tree


def readable_by_both(path):
    """For a file of this checkout, its copy in the release, whose job format both can read."""
    path = Path(path).resolve()
    return released_tree() / path.relative_to(ROOT) if path.is_relative_to(ROOT) else path


def environment(tree):
    folders = (str(tree / name) for name in ("framework", "adapters", "solvers"))
    return os.environ | {"PYTHONPATH": os.pathsep.join(folders)}


def under(tree, script, *arguments):
    """What `script` prints as JSON, with Cutline imported from `tree`."""
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return json.loads(subprocess.check_output(command, env=environment(tree)))


def side_by_side(script, *arguments, rounds=1):
    """The answers of the release and those of today's code, asked in turn."""
    trees = released_tree(), ROOT
    pairs = [[under(tree, script, *arguments) for tree in trees] for _ in range(rounds)]
    return tuple(zip(*pairs, strict=True))
