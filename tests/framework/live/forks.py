"""The process behind `Launcher`: warm up on a job, then fork a command for each request."""

import contextlib
import gc
import importlib
import io
import json
import os
import signal
import socket
import sys

import cutline
import cutline.live.page.web
import cutline.live.server
from cutline.cli import main


def warm_up(path):
    """Load the kernels, and all that the command imports only when it reads its options."""
    with cutline.Line(cutline.load_job(path)):
        pass
    with contextlib.redirect_stderr(io.StringIO()):
        main(["serve", path, "--journal", "unused.db", "--http", "no port"])
    gc.freeze()  # or each fork would copy the whole heap at its first collection


def run_command(request, streams, fate):
    """Fork once more, to have a parent that can report how the command ended."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    if not (pid := os.fork()):
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        arguments, prelude = json.loads(request)
        exec(prelude, {"__name__": "__main__"})
        code = main(arguments)
        sys.stdout.flush()
        os._exit(code)
    for stream in streams:
        os.close(stream)
    os.write(fate, b"%d" % pid)
    os.write(fate, b"%d" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))


if __name__ == "__main__":
    for module in sys.argv[2:]:
        importlib.import_module(module)
    warm_up(sys.argv[1])
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    channel = socket.socket(fileno=os.dup(0))
    while (received := socket.recv_fds(channel, 2**16, 4))[0]:
        request, descriptors = received[:2]
        if not os.fork():
            try:
                run_command(request, descriptors[:3], descriptors[3])
            finally:
                os._exit(0)
        for descriptor in descriptors:
            os.close(descriptor)
