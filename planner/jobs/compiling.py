"""Compiles the optimizer's kernels beside a worker. In a thread, the compiler would starve the worker's first plan."""

import fcntl
import logging
import os
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path

log = logging.getLogger(__name__)

_LOWEST_PRIORITY = 19


@cache
def compile_in_background() -> subprocess.Popen[bytes]:
    """Start the one process that does it. That ends with this one, when its input closes."""
    log.info("compiling the optimizer in the background; plans made meanwhile say so")
    command = [sys.executable, "-P", "-m", __name__]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL)
    threading.Thread(target=_report, args=[process], name="compiling", daemon=True).start()
    return process


def _report(process: subprocess.Popen[bytes]) -> None:
    if status := process.wait():
        log.error("compiling in the background ended with status %d; a search that needs it will compile", status)
    else:
        log.info("the optimizer is compiled")


def _end_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)


def _main() -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    os.nice(_LOWEST_PRIORITY)
    from solvers.interface import compile_kernels

    # Workers of one installation share their kernels, so they take turns, and the later ones find the work done.
    with Path(__file__).open("rb") as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)
        compile_kernels()


if __name__ == "__main__":
    _main()
