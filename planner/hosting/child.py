"""A process that the supervisor starts: `gunicorn SOCKET` or `celery-worker`."""

import os
import signal
import sys
import threading
import time

import django

from planner.hosting.supervisor import GRACE_SECONDS


def _end_with_parent() -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os.killpg(0, signal.SIGKILL)


def main(role: str, *arguments: str) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    django.setup()
    if role == "gunicorn":
        from planner.hosting.web import WebServer

        WebServer(int(arguments[0])).run()
    else:
        from planner.celery import run_worker

        run_worker()


if __name__ == "__main__":
    main(*sys.argv[1:])
