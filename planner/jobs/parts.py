"""A job in parts. Its own worker splits it, does parts as any other worker may, and joins their results.

Each part is a job of its plant. So it waits its turn, and starts again by itself if its worker dies. The parts also
outlive the worker of the whole, whose next attempt goes on from them.
"""

import time
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import TypeVar, cast

from django.db import Error, connection, transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from planner.jobs import queue
from planner.jobs.attempt import Attempt
from planner.jobs.faults import from_json
from planner.jobs.models import Job, Part, free_workers
from planner.jobs.outages import is_outage
from solvers.formats.errors import InputError
from solvers.interface import Figures, Task, Turn

T = TypeVar("T")

_LOOK_SECONDS = 0.1
_STOPPED = gettext_noop("It was stopped before its parts were done.")


class Workers:
    """The `WorkerPool` of one attempt."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self._job = attempt.job
        self._parts = Part.of(attempt.job)
        self._own: Attempt | None = None
        self.size = free_workers(*Part.key_of(attempt.job))
        if self._parts.exists():
            # What an earlier attempt has finished is worth keeping, even with no other worker left.
            self.size = max(self.size, 2)

    def share_out(
        self, tasks: Callable[[], Sequence[Task[T]]], until: float, hear: Callable[[list[Figures]], None]
    ) -> list[T]:
        if not self._go_on_with_earlier(until):
            self._queue(tasks(), until)
        self._attempt.at_each_beat = lambda: self._look_after(hear)
        try:
            while self._work_or_wait():
                pass
        finally:
            self._attempt.at_each_beat = None
        if not (parts := list(self._parts.defer("task"))):
            raise InputError(_STOPPED)
        return [cast(T, _result_of(part)) for part in parts]

    def _go_on_with_earlier(self, until: float) -> bool:
        """False if there are no parts, or none that this version can read."""
        first = self._parts.first()
        return bool(first and first.load_task() and self._parts.update(**_time_up_to(until)))

    def _queue(self, tasks: Sequence[Task[T]], until: float) -> None:
        parts = [Part.for_task(self._job, task) for task in tasks]
        with transaction.atomic():
            # An attempt that has lost its claim must not replace the parts of the next.
            if not self._attempt.keep():
                raise InputError(_STOPPED)
            self._parts.delete()
            for part in parts:
                vars(part).update(_time_up_to(until))
                queue.enqueue(part)

    def _work_or_wait(self) -> bool:
        """False once every part has ended. An outage of the database is sat out."""
        try:
            if self._attempt.should_stop() and not self._pass_on_cancel():
                raise InputError(_STOPPED)
            states = list(self._parts.only("status", "faults"))
            if failed := next((part for part in states if part.status == Job.Status.FAILED), None):
                raise InputError(from_json(failed.faults))
            if not any(part.is_active for part in states):
                return False
            waiting = (queue.claim(part) for part in states if part.status == Job.Status.QUEUED)
            if claimed := next(filter(None, waiting), None):
                self._do(claimed)
                return True
        except Error as error:
            if not is_outage(error) or self._attempt.leaving.is_set():
                raise
            connection.close()
        time.sleep(_LOOK_SECONDS)
        return True

    def _do(self, part: Job) -> None:
        self._own = Attempt(part, self._attempt.leaving)
        try:
            self._own.run()
        finally:
            self._own = None

    def _pass_on_cancel(self) -> bool:
        """Whether the job is cancelled. Its parts then hand in what they have, and those that wait do so at once."""
        if is_cancelled := self._job.row.filter(cancel_requested=True, status=Job.Status.RUNNING).exists():
            self._parts.filter(cancel_requested=False).update(cancel_requested=True)
        return is_cancelled

    def _look_after(self, hear: Callable[[list[Figures]], None]) -> None:
        self._pass_on_cancel()
        if own := self._own:
            own.beat()
        if figures := list(self._parts.values_list("figures", flat=True)):
            hear(figures)


def _result_of(part: Part) -> object:
    result = part.load_result()
    if result is None and part.cancel_requested and (task := part.load_task()):
        # Its worker died while it was being cancelled.
        result = task.do(Turn(0.0, lambda: True, lambda _figures: None))
    if result is None:
        raise InputError(_STOPPED)
    return result


def _time_up_to(until: float) -> dict[str, object]:
    seconds = max(until - time.monotonic(), 0.0)
    return {"seconds": seconds, "due_at": timezone.now() + timedelta(seconds=seconds)}
