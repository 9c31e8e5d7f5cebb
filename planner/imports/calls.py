"""Stores what a program sends and waits for. A large call goes to a worker, so that the web process stays free."""

import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from django.db import connection, models
from django.utils.translation import gettext_noop as _

from planner.catalog.models import Product
from planner.common.http import Request
from planner.common.sealing import sealed, unsealed
from planner.errands.handing import in_one_transaction
from planner.errands.rehearsal import write_briefly
from planner.imports.batch import Batch
from planner.imports.entry import logged, store
from planner.imports.files import FileOrder, store_file
from planner.imports.report import Report
from planner.jobs import queue
from planner.jobs.attempt import Attempt
from planner.jobs.models import UNREADABLE, Job, Worker
from planner.plants.models import Plant
from solvers.formats.errors import Fault, InputError

# Up to these, an import takes about a second. A week's sales are a small file, but rewrite every product's history.
LARGE_BYTES = 150_000
LARGE_PLANT = 1500
# A caller cannot be told to come back later, so it does not wait behind a long search.
_SECONDS_TO_START = 5.0
_SECONDS_BETWEEN_LOOKS = 0.2
_STOPPED = _("It was stopped, and nothing was saved.")


class ImportJob(Job):
    """A large call of the API, which a worker stores while the caller waits. `token` names it in the activity log.

    `work_file` holds a `Batch` or a `FileOrder`, and `result_file` its reports or its faults.
    """

    name = models.CharField(max_length=200, blank=True)
    token = models.CharField(max_length=200, blank=True)
    work_file = models.BinaryField()
    result_file = models.BinaryField(default=b"")

    def __str__(self) -> str:
        return self.name

    def compute(self, attempt: Attempt) -> None:
        """The result is committed together with the import, so that it is stored once however often this runs."""
        work = unsealed(self.work_file, "import")
        if not isinstance(work, Batch | FileOrder):
            raise InputError(UNREADABLE)

        def store_and_log() -> list[Report]:
            with logged(self.plant, self.author, self.token):
                return _store(self.plant, work, self.name)

        def keep(result: list[Report] | list[Fault]) -> None:
            is_held = attempt.keep(result_file=sealed(result, "import's result"))
            if not is_held or self.row.filter(cancel_requested=True).exists():
                raise InputError(_STOPPED)

        try:
            if not self.result_file:
                write_briefly(self.plant, store_and_log, keep)
        except InputError as error:
            keep(error.faults)

    def store(self, result: None) -> None:
        """Nothing is left to store: the result was committed together with the import."""


def is_large(plant: Plant, size: int) -> bool:
    """Whether an import of so many bytes is left to a worker."""
    return size > LARGE_BYTES or Product.objects.filter(plant=plant).count() > LARGE_PLANT


def store_call(request: Request, work: Batch | FileOrder, name: str = "") -> list[Report]:
    """Raises `InputError`. Where no worker is free, it is done here."""
    # A few records are quicker to store than to hand over, however large the plant.
    is_few = isinstance(work, Batch) and work.kind != "history" and len(request.body) <= LARGE_BYTES
    is_slow = not is_few and is_large(request.plant, len(request.body))
    if is_slow and Worker.alive().filter(state=Worker.State.READY).exists():
        job = ImportJob(plant=request.plant, name=name, token=str(getattr(request, "auth", ""))[:200])
        job.work_file = sealed(work, "import")
        if (reports := _by_a_worker(job)) is not None:
            return reports
    return in_one_transaction(request, lambda: _store(request.plant, work, name), is_large=is_slow)


def _store(plant: Plant, work: Batch | FileOrder, name: str) -> list[Report]:
    return store(plant, [work], name) if isinstance(work, Batch) else store_file(plant, work)


def _by_a_worker(job: ImportJob) -> list[Report] | None:
    """None if no worker took it in time."""
    # On a connection of its own, as the request's transaction would hide the job from the workers until it ends.
    with ThreadPoolExecutor(1) as apart:
        result = apart.submit(_hand_over_and_wait, job).result()
    if result and isinstance(result[0], Fault):
        raise InputError(result)
    return result


def _hand_over_and_wait(job: ImportJob) -> Any:
    try:
        queue.enqueue(job)
        waiting_since = time.monotonic()
        while (status := job.row.values_list("status", flat=True).first()) in Job.ACTIVE:
            if status == Job.Status.RUNNING:
                waiting_since = time.monotonic()
            elif time.monotonic() - waiting_since > _SECONDS_TO_START:
                job.row.filter(status=Job.Status.QUEUED).update(**queue.ended(Job.Status.CANCELLED))
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        result = job.row.values_list("result_file", flat=True).first()
        job.row.delete()
        return unsealed(result or b"", "import's result")
    finally:
        connection.close()
