"""Python child processes that exchange pickles with us over their standard streams."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Mapping
from typing import BinaryIO


def start(module: str, environment: Mapping[str, str] | None = None) -> subprocess.Popen[bytes]:
    """Run `serve()` of `module` in a new process. Send it `sys.path` first."""
    boot = (
        "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
        f"from {module} import serve; serve()"
    )
    # -P, or a file in the working folder could stand in for `pickle`.
    command, pipe = [sys.executable, "-P", "-c", boot], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment)


def end(process: subprocess.Popen[bytes]) -> int:
    """Kill `process` if it still runs, release its pipes and return its exit code."""
    process.kill()
    code = process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()
    return code


def answer_stream() -> BinaryIO:
    """In the child: the stream to answer on. Ctrl-C is left to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a method prints must not mix with the answers
    return answers
