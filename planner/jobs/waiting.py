"""Why a job is not moving, in words for its owner."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from planner.jobs.models import Job, Worker, job_kinds


@dataclass(frozen=True)
class Wait:
    text: str
    needs_attention: bool = False


def wait_of(job: Job) -> Wait | None:
    """None for a job that is running or has ended."""
    if not job.is_active:
        return None
    states = set(Worker.alive().values_list("state", flat=True))
    if not states:
        return Wait(_("Waiting: no worker is running. Nothing is lost; this starts by itself when one is back."), True)
    if job.status == Job.Status.RUNNING:
        return None
    if states == {Worker.State.STARTING}:
        return Wait(_("Waiting for the worker to start. Its very first start can take a minute."))
    if Worker.State.READY not in states:
        return Wait(
            _("Waiting: the queue does not answer. Nothing is lost; this starts by itself when it is back."), True
        )
    if job.attempts:
        return Wait(_("Waiting for another attempt, because its worker stopped unexpectedly."))
    if any(kind._default_manager.filter(status=Job.Status.RUNNING).exists() for kind in job_kinds()):
        return Wait(_("Waiting for a free worker. Users take turns."))
    return Wait(_("Waiting for a worker to pick it up."))
