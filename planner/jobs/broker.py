"""The broker is a doorbell: a message only says that a job is waiting, and the worker takes whose turn it is.

So a repeated message does no harm, and a lost one is made up for by the next. No call here waits long.
"""

import logging
import threading
from collections.abc import Callable
from typing import Any

from django.conf import settings

from planner.celery import app

log = logging.getLogger(__name__)

TASK = "lotwise.work"
_PATIENCE_SECONDS = 1.0
# Bounds the threads that a frozen broker can hold.
_ringing = threading.Semaphore(4)


def ring() -> None:
    """Wake a worker, without waiting for the broker. If the message is lost, an idle worker rings for itself."""
    if _ringing.acquire(blocking=False):
        _start(_publish)


def _publish() -> None:
    try:
        with _connection() as connection:
            app.send_task(TASK, connection=connection, retry=False)
    finally:
        _ringing.release()


def answers() -> bool:
    def ask() -> None:
        with _connection() as connection:
            connection.default_channel.queue_declare(app.conf.task_default_queue)

    answered = threading.Event()
    _start(ask, then=answered.set).join(2 * _PATIENCE_SECONDS)
    return answered.is_set()


def _connection() -> Any:
    timeouts = {"socket_timeout": _PATIENCE_SECONDS, "socket_connect_timeout": _PATIENCE_SECONDS}
    return app.connection_for_write(settings.BROKER_URL, transport_options={"max_retries": 0, **timeouts})


def _start(call: Callable[[], None], then: Callable[[], None] = lambda: None) -> threading.Thread:
    """Run `call` in a thread of its own, because no socket timeout covers a name lookup."""

    def attempt() -> None:
        try:
            call()
        except Exception as error:  # each transport has errors of its own
            log.warning("the broker does not answer: %s", error)
        else:
            then()

    thread = threading.Thread(target=attempt, name="broker", daemon=True)
    thread.start()
    return thread
