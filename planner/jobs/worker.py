"""What runs in a worker process: the task, and beside it a thread that keeps the queue in order."""

import gc
import logging
import os
import socket
import threading
import time
import uuid
from contextlib import suppress
from typing import Any

from celery import signals
from django.conf import settings
from django.db import Error, close_old_connections, connection
from django.db.models.functions import Now

from planner.celery import app
from planner.common.schema import refuse_newer_database
from planner.jobs import broker, queue
from planner.jobs.attempt import Attempt
from planner.jobs.models import Part, Worker, job_kinds, stale_before
from planner.jobs.outages import Contact, is_outage
from solvers.formats.errors import InputError

log = logging.getLogger(__name__)

BEAT_SECONDS = 0.5
ROUND_SECONDS = 2.0
TIMETABLE_SECONDS = 15.0


class Housekeeper:
    """Sends the heartbeats, requeues what dead workers left, and rings again for jobs whose message was lost."""

    def __init__(self) -> None:
        self.id = uuid.uuid4()
        self.state = Worker.State.STARTING
        self.attempt: Attempt | None = None
        self.leaving = threading.Event()
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._keep, name="housekeeper", daemon=True)
        self._next_round = 0.0
        self._contact = Contact()
        # Since when the broker has taken this worker's own rings, and none has woken it.
        self._unwoken_since: float | None = None

    def start(self) -> None:
        self.id = uuid.uuid4()  # forked processes must not share one
        self._thread.start()
        # A thread of its own, since a look into a folder on the network may hang, and heartbeats must go on.
        threading.Thread(target=self._keep_timetable, name="timetable", daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()
        if self._thread.is_alive():
            self._thread.join(2)

    def _keep(self) -> None:
        while not self._stopped.is_set():
            try:
                self._tick()
            except Exception as error:  # the thread must outlive any outage
                log.warning("heartbeat failed: %s", error)
                self._contact.lose()
                connection.close()
                self._stopped.wait(min(ROUND_SECONDS, settings.STALE_SECONDS / 10))
            self._stopped.wait(min(BEAT_SECONDS, settings.STALE_SECONDS / 8))
        with suppress(Error):
            Worker.objects.filter(pk=self.id).delete()

    def _keep_timetable(self) -> None:
        while not self._stopped.wait(TIMETABLE_SECONDS):
            try:
                for kind in job_kinds():
                    kind.queue_due()
            except Exception as error:  # the thread must outlive any outage
                log.warning("cannot look for jobs that are due: %s", error)
            connection.close()

    def _tick(self) -> None:
        if attempt := self.attempt:
            attempt.beat()
            if attempt.give_up_if_hung():
                os._exit(1)  # a thread cannot be stopped; whatever supervises this process starts another
        if time.monotonic() >= self._next_round:
            self._next_round = time.monotonic() + min(ROUND_SECONDS, settings.STALE_SECONDS / 4)
            self._round()

    def _round(self) -> None:
        sign = {"state": self.state, "seen_at": Now()}
        if not Worker.objects.filter(pk=self.id).update(**sign):
            _leave_a_newer_database()
            Worker.objects.filter(seen_at__lt=stale_before()).delete()
            Worker.objects.create(id=self.id, host=socket.gethostname(), **sign)
        queue.requeue_abandoned(self._contact.is_settled)
        Part.clear_away()
        if self.state != Worker.State.STARTING and self.attempt is None and queue.has_waiting():
            # A job may be claimed during the wait for the broker, and must not miss its heartbeats meanwhile.
            threading.Thread(target=self._ring_again, daemon=True).start()
        elif self.state != Worker.State.STUCK:
            self._unwoken_since = None

    def _ring_again(self) -> None:
        broker.ring()
        if not broker.answers():
            self.state = Worker.State.CUT_OFF
            self._unwoken_since = None
            return
        since = self._unwoken_since = self._unwoken_since or time.monotonic()
        is_stuck = time.monotonic() - since > settings.STALE_SECONDS
        self.state = Worker.State.STUCK if is_stuck else Worker.State.READY

    def wake(self) -> None:
        self._unwoken_since = None
        self.state = Worker.State.READY


def _leave_a_newer_database() -> None:
    try:
        refuse_newer_database()
    except InputError as error:
        log.error("%s", error)
        os._exit(2)


housekeeper = Housekeeper()


@app.task(name=broker.TASK)
def work() -> None:
    housekeeper.wake()
    while not housekeeper.leaving.is_set():
        close_old_connections()
        try:
            job = queue.claim_next()
        except Error as error:
            if not is_outage(error):
                raise
            log.warning("cannot look for work: %s", error)  # the housekeeper rings again once the database is back
            return
        if job is None:
            return
        housekeeper.attempt = Attempt(job, housekeeper.leaving)
        try:
            housekeeper.attempt.run()
        finally:
            housekeeper.attempt = None


@signals.worker_process_init.connect
def _start(**_: Any) -> None:
    housekeeper.start()
    for kind in job_kinds():
        try:
            kind.warm_up()
        except Exception:
            log.exception("could not warm up")
    gc.freeze()  # collecting what was just loaded would take a second at exit
    housekeeper.state = Worker.State.READY
    log.info("worker ready")


@signals.worker_shutting_down.connect
def _leave(**_: Any) -> None:
    housekeeper.leaving.set()


@signals.worker_shutdown.connect
@signals.worker_process_shutdown.connect
def _stop(**_: Any) -> None:
    housekeeper.stop()


@signals.setup_logging.connect
def _keep_django_logging(**_: Any) -> None:
    """Having a receiver at all stops Celery from replacing the handlers."""
