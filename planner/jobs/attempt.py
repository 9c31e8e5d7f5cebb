"""One worker's try at one job. It can write to the job only while it holds the claim."""

import logging
import threading
import time
from typing import Any

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now
from django.utils.translation import gettext_noop

from planner.jobs.logs import working_on
from planner.jobs.models import Job
from planner.jobs.queue import Status, claim_next, ended
from solvers.formats.errors import Fault, InputError

log = logging.getLogger(__name__)

_UNEXPECTED = gettext_noop("Something went wrong inside Lotwise. Your administrator will find the cause in the log.")
_OUT_OF_MEMORY = gettext_noop("The worker ran out of memory. Try fewer products or weeks.")
_HUNG = gettext_noop("It ran far past its time limit and was stopped.")


class Attempt:
    def __init__(self, job: Job, leaving: threading.Event | None = None) -> None:
        self.job = job
        self._leaving = leaving or threading.Event()
        self._unwanted = job.cancel_requested
        self._interrupted = False
        self._progress: dict[str, Any] = {}
        self._deadline = time.monotonic() + job.longest_seconds

    def should_stop(self) -> bool:
        """Whether the job was cancelled, deleted or handed on, or this worker is shutting down. Costs no query."""
        self._interrupted = self._leaving.is_set()
        return self._interrupted or self._unwanted

    def report(self, **fields: Any) -> None:
        """Fields of the job's row that show its progress. The next heartbeat writes them."""
        self._progress = self._progress | fields

    def beat(self) -> None:
        held = self._held()
        if not held.update(heartbeat_at=Now(), **self._progress) or held.filter(cancel_requested=True).exists():
            self._unwanted = True

    def give_up_if_hung(self) -> bool:
        if time.monotonic() < self._deadline:
            return False
        self._fail([Fault(_HUNG)])
        return True

    def run(self) -> None:
        with working_on(self.job.log_name):
            log.info("started, attempt %d", self.job.attempts)
            try:
                result = self.job.compute(self)
                if not connection.in_atomic_block:
                    connection.close_if_unusable_or_obsolete()  # the database may have restarted meanwhile
                if not (self._interrupted and self._hand_back()):
                    self._finish(result)
            except InputError as error:
                self._fail(error.faults)
            except MemoryError:
                self._fail([Fault(_OUT_OF_MEMORY)])
            except (OperationalError, InterfaceError):
                log.exception("lost the database; the job will be requeued")
            except Exception:
                log.exception("unexpected error")
                self._fail([Fault(_UNEXPECTED)])

    def _held(self) -> QuerySet[Any]:
        return self.job.row.filter(claim=self.job.claim)

    def _hand_back(self) -> bool:
        """A worker's shutdown is not the job's fault, so it costs no attempt."""
        wanted = self._held().filter(cancel_requested=False)
        if handed_back := wanted.update(status=Status.QUEUED, claim=None, attempts=F("attempts") - 1):
            log.info("handed back to the queue")
        return bool(handed_back)

    def _finish(self, result: Any) -> None:
        with transaction.atomic():
            # This write locks the row, so nobody can requeue, cancel or delete the job until the commit.
            if not self._held().update(heartbeat_at=Now(), **self._progress):
                log.warning("result dropped: the job was deleted, cancelled or handed to another worker")
                return
            cancelled = self._held().filter(cancel_requested=True).exists()
            if not cancelled or self.job.keeps_partial_result:
                self.job.store(result)
            status = Status.CANCELLED if cancelled else Status.DONE
            self.job.row.update(**ended(status))
        log.info("finished: %s", status)

    def _fail(self, faults: list[Fault]) -> None:
        if self._interrupted and self._hand_back():
            return
        if self._held().filter(cancel_requested=True).update(**ended(Status.CANCELLED)):
            log.info("finished: cancelled")
        elif self._held().update(**ended(Status.FAILED, faults)):
            log.warning("finished: failed: %s", faults[0])


def work_off() -> None:
    """Do every waiting job here and now, without a broker or a heartbeat."""
    while job := claim_next():
        Attempt(job).run()
