"""The queue is the job rows. Each change of status is a conditional UPDATE, so of two rivals only one succeeds."""

import logging
import uuid
from collections import Counter
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Max, Min
from django.db.models.functions import Now
from django.utils.translation import gettext_noop

from planner.jobs import broker
from planner.jobs.faults import to_json
from planner.jobs.models import Job, job_kinds, stale_before
from solvers.formats.errors import Fault
from solvers.formats.text import Message

log = logging.getLogger(__name__)
Status = Job.Status

MAX_ATTEMPTS = 3
_KEEPS_CRASHING = gettext_noop(
    "The worker stopped unexpectedly in each of {count} attempts. The problem may be too large for its memory."
)


def enqueue(job: Job) -> None:
    """Save a new job, and wake a worker once the transaction commits. It runs even if the broker is down now."""
    job.save()
    transaction.on_commit(broker.ring)
    log.info("%s queued", job.log_name)


def cancel(job: Job) -> None:
    """End a waiting or abandoned job at once, and ask a running one to stop. A finished job stays as it is."""
    job.row.filter(status__in=Job.ACTIVE).update(cancel_requested=True)
    unattended = job.row.filter(status=Status.QUEUED) | job.row.filter(
        status=Status.RUNNING, heartbeat_at__lt=stale_before()
    )
    unattended.update(**ended(Status.CANCELLED))
    job.refresh_from_db(fields=["status", "cancel_requested", "finished_at"])


def ended(status: Status, faults: list[Fault] | None = None) -> dict[str, Any]:
    """The fields of a job that has come to its end."""
    return {"status": status, "claim": None, "finished_at": Now(), "faults": to_json(faults or [])}


def has_waiting() -> bool:
    return any(kind.ready().exists() for kind in job_kinds())


def claim_next() -> Job | None:
    """Take the waiting job whose turn it is."""
    while (job := _next_in_turn()) is not None:
        if claimed := claim(job):
            return claimed
    return None


def claim(job: Job) -> Job | None:
    """None if it no longer waits."""
    own = uuid.uuid4()
    job.row.filter(status=Status.QUEUED).update(
        status=Status.RUNNING, claim=own, attempts=F("attempts") + 1, started_at=Now(), heartbeat_at=Now()
    )
    return job.row.filter(claim=own).first()


def _next_in_turn() -> Job | None:
    """Plants take turns: first the one with fewest jobs running, then that served longest ago, then the oldest job."""
    oldest: list[Job] = []
    for kind in job_kinds():
        jobs = kind._default_manager
        firsts = kind.ready().values("plant").annotate(first=Min("pk")).values("first")
        oldest += jobs.filter(pk__in=firsts).only("plant", "created_at")
    if not oldest:
        return None
    running: Counter[int] = Counter()
    served: dict[int, float] = {}
    for kind in job_kinds():
        jobs = kind._default_manager
        running.update(jobs.filter(status=Status.RUNNING).values_list("plant", flat=True))
        recent = jobs.filter(started_at__gt=Now() - timedelta(days=1)).values_list("plant").annotate(Max("started_at"))
        started: datetime
        for plant, started in recent:
            served[plant] = max(served.get(plant, 0), started.timestamp())
    return min(oldest, key=lambda job: (running[job.plant_id], served.get(job.plant_id, 0), job.created_at))


def requeue_abandoned(may_judge: Callable[[], bool] = lambda: True) -> None:
    """Give the jobs of dead workers another attempt, unless they were cancelled or have had all of theirs.

    `may_judge` is asked after the heartbeats are read, because the reading itself may have sat out a stall.
    """
    for kind in job_kinds():
        abandoned = kind._default_manager.filter(status=Status.RUNNING, heartbeat_at__lt=stale_before())
        silent = list(abandoned.only("claim", "attempts", "cancel_requested", "heartbeat_at"))
        if not may_judge():
            return
        for job in silent:
            if job.cancel_requested:
                change = ended(Status.CANCELLED)
            elif job.attempts >= MAX_ATTEMPTS:
                change = ended(Status.FAILED, [Fault(Message(_KEEPS_CRASHING, count=job.attempts))])
            else:
                change = {"status": Status.QUEUED, "claim": None}
            if abandoned.filter(pk=job.pk, claim=job.claim, heartbeat_at__lte=job.heartbeat_at).update(**change):
                log.warning(
                    "%s lost its worker in attempt %d and is now %s", job.log_name, job.attempts, change["status"]
                )
