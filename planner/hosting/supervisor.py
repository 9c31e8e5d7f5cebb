"""Keeps the web server and the workers running, and stops them all together."""

import logging
import signal
import subprocess
import sys
import time
from dataclasses import dataclass, field

log = logging.getLogger(__name__)

GRACE_SECONDS = 8
_RESTART_PAUSE_SECONDS = 2


@dataclass
class Child:
    """One process of `planner.hosting.child`. If a vital one ends, everything stops; another is started again."""

    arguments: list[str]
    vital: bool = False
    sockets: tuple[int, ...] = ()
    process: subprocess.Popen[bytes] = field(init=False)
    started: float = field(init=False)

    def start(self) -> None:
        # In a group of its own, Ctrl-C reaches it once, through us. Its input closes when we die, however we die.
        # Not a session of its own: Linux shares the CPU equally between sessions, whatever their priority.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "planner.hosting.child", *self.arguments],
            stdin=subprocess.PIPE,
            pass_fds=self.sockets,
            process_group=0,
        )
        self.started = time.monotonic()


def supervise(children: list[Child]) -> int:
    """Run until a signal asks to stop, which gives 0, or a vital process ends, which gives 1."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # respect nohup
            signal.signal(number, lambda received, _frame: signals.append(received))
    for child in children:
        child.start()
    while not signals and all(_tend(child) for child in children):
        time.sleep(0.1)
    _stop([child.process for child in children])
    return 0 if signals else 1


def _tend(child: Child) -> bool:
    status = child.process.poll()
    if status is None:
        return True
    if child.vital:
        log.error("%s ended with status %d; stopping", child.arguments[0], status)
        return False
    if time.monotonic() - child.started > _RESTART_PAUSE_SECONDS:
        log.warning("%s ended with status %d; starting another", child.arguments[0], status)
        child.process.communicate()
        child.start()
    return True


def _stop(processes: list[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + GRACE_SECONDS
    for process in processes:
        try:
            process.wait(max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
