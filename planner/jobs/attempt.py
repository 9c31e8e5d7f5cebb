"""One worker's try at one job. It can write to the job only while it holds the claim."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from django.db import Error, connection, transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now
from django.utils.translation import gettext_noop

from planner.jobs.logs import working_on
from planner.jobs.models import DurationTally, Job, Part
from planner.jobs.outages import is_outage
from planner.jobs.queue import Status, claim_next, ended
from solvers.formats.errors import Fault, InputError

log = logging.getLogger(__name__)

_RETRY_SECONDS = 0.5
_UNEXPECTED = gettext_noop("Something went wrong inside Lotwise. Your administrator will find the cause in the log.")
_OUT_OF_MEMORY = gettext_noop("The worker ran out of memory. Try fewer products or weeks.")
_HUNG = gettext_noop("It ran far past its time limit and was stopped.")


class Attempt:
    def __init__(self, job: Job, leaving: threading.Event | None = None) -> None:
        self.job = job
        self.leaving = leaving or threading.Event()
        self.at_each_beat: Callable[[], None] | None = None
        self._unwanted = job.cancel_requested
        self._interrupted = False
        self._progress: dict[str, Any] = {}
        self._began = time.monotonic()
        self._deadline = self._began + job.longest_seconds

    def should_stop(self) -> bool:
        """Whether the job was cancelled, deleted or handed on, or this worker is shutting down. Costs no query."""
        self._interrupted = self.leaving.is_set()
        return self._interrupted or self._unwanted

    def report(self, **fields: Any) -> None:
        """Fields of the job's row that show its progress. The next heartbeat writes them."""
        self._progress = self._progress | fields

    def keep(self, **fields: object) -> bool:
        """Write these now. It locks the row, so nobody can requeue, cancel or delete the job until the commit.

        False if this attempt no longer holds the job.
        """
        return bool(self._held().update(heartbeat_at=Now(), **fields))

    def beat(self) -> None:
        if not self.keep(**self._progress) or self._held().filter(cancel_requested=True).exists():
            self._unwanted = True
        if also := self.at_each_beat:
            also()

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
                self._until_written(lambda: self._finish(result))
            except InputError as error:
                faults = error.faults
                self._until_written(lambda: self._fail(faults))
            except MemoryError:
                self._until_written(lambda: self._fail([Fault(_OUT_OF_MEMORY)]))
            except Exception as error:
                if is_outage(error):
                    log.warning("lost the database while reading: %s", error)
                    self._interrupted = True
                else:
                    log.exception("unexpected error")
                self._until_written(lambda: self._fail([Fault(_UNEXPECTED)]))

    def _until_written(self, write: Callable[[], None]) -> None:
        """Keep what was computed for as long as the database is away, unless this worker has to leave."""
        while True:
            try:
                write()
                return
            except Error as error:
                if not is_outage(error):
                    raise
                log.warning("waiting for the database: %s", error)
            connection.close()
            self._deadline = time.monotonic() + self.job.longest_seconds
            if self.leaving.wait(_RETRY_SECONDS):
                return

    def _held(self) -> QuerySet[Any]:
        return self.job.row.filter(claim=self.job.claim)

    def _hand_back(self) -> bool:
        """A worker's shutdown or an outage is not the job's fault, so it costs no attempt."""
        wanted = self._held().filter(cancel_requested=False)
        if handed_back := wanted.update(status=Status.QUEUED, claim=None, attempts=F("attempts") - 1):
            log.info("handed back to the queue")
        return bool(handed_back)

    def _finish(self, result: Any) -> None:
        if self._interrupted and self._hand_back():
            return
        with transaction.atomic():
            if not self.keep(**self._progress):
                log.warning("result dropped: the job was deleted, cancelled or handed to another worker")
                return
            cancelled = self._held().filter(cancel_requested=True).exists()
            if not cancelled or self.job.keeps_partial_result:
                self.job.store(result)
            status = Status.CANCELLED if cancelled else Status.DONE
            self.job.row.update(**ended(status))
            Part.of(self.job).delete()
            self._tally()
        log.info("finished: %s", status)

    def _fail(self, faults: list[Fault]) -> None:
        if self._interrupted and self._hand_back():
            return
        if self._held().filter(cancel_requested=True).update(**ended(Status.CANCELLED)):
            log.info("finished: cancelled")
        elif self._held().update(**ended(Status.FAILED, faults)):
            log.warning("finished: failed: %s", faults[0])
        else:
            return
        self._tally()

    def _tally(self) -> None:
        job = self.job
        waited = (job.started_at or job.created_at) - job.created_at
        DurationTally.add(job, DurationTally.Measure.WAIT, waited.total_seconds())
        DurationTally.add(job, DurationTally.Measure.RUN, time.monotonic() - self._began)


def work_off() -> None:
    """Do every waiting job here and now, without a broker or a heartbeat."""
    while job := claim_next():
        Attempt(job).run()
