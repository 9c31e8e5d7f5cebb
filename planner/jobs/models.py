import math
from datetime import timedelta
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

from django.apps import apps
from django.conf import settings
from django.db import models
from django.db.models import F
from django.db.models.functions import Now
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from planner.common.models import Owned
from planner.common.sealing import sealed, unsealed
from planner.jobs.faults import sentences
from solvers.formats.errors import InputError

if TYPE_CHECKING:
    from planner.jobs.attempt import Attempt
    from solvers.interface import Figures, Task

UNREADABLE = gettext_noop("Workers differ in their version or secret key. Tell your administrator.")


def stale_before() -> models.Expression:
    """A heartbeat older than this is a dead worker's. It uses the database's clock, which all hosts share."""
    return Now() - timedelta(seconds=settings.STALE_SECONDS)


class Job(Owned):
    """A kind of job is a model that derives from this one and defines `compute` and `store`."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    ACTIVE = (Status.QUEUED, Status.RUNNING)
    # Whether what a cancelled job has computed so far is worth storing.
    keeps_partial_result: ClassVar[bool] = False

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    # Names the one attempt that may write to this row.
    claim = models.UUIDField(null=True, editable=False)
    attempts = models.PositiveIntegerField(default=0)
    cancel_requested = models.BooleanField(default=False)
    started_at = models.DateTimeField(null=True, db_index=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    faults = models.JSONField(default=list)

    class Meta:
        abstract = True

    @property
    def is_active(self) -> bool:
        return self.status in self.ACTIVE

    @property
    def failure(self) -> list[str]:
        """Why it failed, in the active language."""
        return sentences(self.faults)

    @property
    def log_name(self) -> str:
        return f"{self._meta.model_name}={self.pk}"

    @property
    def longest_seconds(self) -> float:
        """After this long the job is taken to hang, and its worker is replaced."""
        return 3600

    @property
    def row(self) -> models.QuerySet[Any]:
        return type(self)._default_manager.filter(pk=self.pk)

    @classmethod
    def ready(cls) -> models.QuerySet[Any]:
        """The waiting jobs that a worker may take now."""
        return cls._default_manager.filter(status=cls.Status.QUEUED)

    @classmethod
    def warm_up(cls) -> None:
        """Load what is slow to load. A worker calls this once, before it takes any job."""

    @classmethod
    def queue_due(cls) -> None:
        """Queue the jobs whose time has come. Every worker calls this every so often, so rivals must do no harm."""

    def compute(self, attempt: "Attempt") -> Any:
        """Do the work and write nothing, as it may be done more than once. `InputError` is shown to the user."""
        raise NotImplementedError

    def store(self, result: Any) -> None:
        """Save the result, in the transaction that ends the job. Save this row only with `update_fields`."""
        raise NotImplementedError


def job_kinds() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


class Worker(models.Model):
    """A worker process's sign of life."""

    class State(models.TextChoices):
        STARTING = "starting"
        READY = "ready"
        CUT_OFF = "cut_off"  # from the broker
        STUCK = "stuck"  # the broker answers, and yet its messages do not wake this worker

    id = models.UUIDField(primary_key=True)
    host = models.CharField(max_length=255)
    state = models.CharField(max_length=10, choices=State)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.host

    @classmethod
    def alive(cls) -> models.QuerySet["Worker"]:
        return cls.objects.filter(seen_at__gte=stale_before()).exclude(state=cls.State.STUCK)


class DurationTally(models.Model):
    """How many jobs of a kind have ever waited, or run, for up to `edge` seconds and longer than the edge before.

    Users may delete jobs, and the running totals of the metrics must never fall.
    """

    class Measure(models.TextChoices):
        WAIT = "wait"
        RUN = "run"

    EDGES = ("1", "2", "5", "10", "30", "60", "300", "1800", "inf")

    kind = models.CharField(max_length=100)
    measure = models.CharField(max_length=4, choices=Measure)
    edge = models.CharField(max_length=10)
    jobs = models.PositiveBigIntegerField(default=0)
    seconds = models.FloatField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "measure", "edge"], name="one_tally_an_edge")]

    def __str__(self) -> str:
        return f"{self.kind} {self.measure} {self.edge}"

    @classmethod
    def add(cls, job: Job, measure: Measure, seconds: float) -> None:
        edge = next(edge for edge in cls.EDGES if seconds <= float(edge))
        tally, _is_new = cls.objects.get_or_create(kind=job._meta.model_name, measure=measure, edge=edge)
        cls.objects.filter(pk=tally.pk).update(jobs=F("jobs") + 1, seconds=F("seconds") + max(seconds, 0))


class Part(Job):
    """A piece of another job, as `planner.jobs.parts` explains. It goes when that job ends."""

    keeps_partial_result = True

    whole_kind = models.CharField(max_length=100)
    whole_id = models.BigIntegerField()
    weight = models.PositiveIntegerField()
    # The time that all the parts share, when it ends, and how long the whole may take before it is taken to hang.
    seconds = models.FloatField()
    due_at = models.DateTimeField()
    longest = models.FloatField()
    figures = models.JSONField(default=list)
    task = models.BinaryField()
    result = models.BinaryField(default=b"")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.log_name

    @staticmethod
    def key_of(whole: Job) -> tuple[str, int]:
        return whole._meta.label, whole.pk

    @classmethod
    def of(cls, whole: Job) -> models.QuerySet[Self]:
        kind, pk = cls.key_of(whole)
        return cls.objects.filter(whole_kind=kind, whole_id=pk)

    @classmethod
    def for_task(cls, whole: Job, task: "Task[object]") -> Self:
        part = cls(plant_id=whole.plant_id, weight=task.weight, longest=whole.longest_seconds)
        part.whole_kind, part.whole_id = cls.key_of(whole)
        part.task = sealed(task, "part")
        return part

    @classmethod
    def clear_away(cls) -> None:
        """Delete the parts of jobs that have ended or gone, which also stops those that run."""
        for kind, pk in set(cls.objects.values_list("whole_kind", "whole_id")):
            if not apps.get_model(kind)._default_manager.filter(pk=pk, status__in=Job.ACTIVE).exists():
                cls.objects.filter(whole_kind=kind, whole_id=pk).delete()

    @property
    def longest_seconds(self) -> float:
        return self.longest

    def load_task(self) -> "Task[object] | None":
        return cast("Task[object] | None", unsealed(self.task, "part"))

    def load_result(self) -> object:
        return unsealed(self.result, "part's result")

    def compute(self, attempt: "Attempt") -> bytes:
        # Imported here and below, so that the web process does not load SciPy for it.
        from solvers.interface import Turn

        def report(figures: "Figures") -> None:
            attempt.report(figures=[each if each is not None and math.isfinite(each) else None for each in figures])

        if (task := self.load_task()) is None:
            raise InputError(UNREADABLE)
        return sealed(task.do(Turn(self._seconds_to_take(), attempt.should_stop, report)), "part's result")

    def store(self, result: bytes) -> None:
        self.row.update(result=result)

    def _seconds_to_take(self) -> float:
        """Its share of the time left. One that starts late still gets what a single worker would have given it."""
        from solvers.interface import share_of_first

        parts = Part.objects.filter(whole_kind=self.whole_kind, whole_id=self.whole_id)
        others = list(parts.exclude(pk=self.pk).values_list("status", "weight"))
        waiting = [weight for status, weight in others if status == Job.Status.QUEUED]
        share = share_of_first([self.weight, *waiting], free_workers(self.whole_kind, self.whole_id))
        least = self.seconds * self.weight / (self.weight + sum(weight for _status, weight in others))
        return max(share * (self.due_at - timezone.now()).total_seconds(), least)


def free_workers(whole_kind: str, whole_id: int) -> int:
    """The workers that other jobs, running or waiting, leave to this one. Its own always counts."""
    ready = Worker.alive().filter(state=Worker.State.READY).count()
    if ready < 2:
        return 1
    jobs = sum(kind._default_manager.filter(status__in=Job.ACTIVE).count() for kind in job_kinds() if kind is not Part)
    others_parts = Part.objects.filter(status=Job.Status.RUNNING).exclude(whole_kind=whole_kind, whole_id=whole_id)
    return max(ready - (jobs - 1) - others_parts.count(), 1)
