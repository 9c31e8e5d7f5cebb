from datetime import timedelta
from typing import TYPE_CHECKING, Any, ClassVar

from django.apps import apps
from django.conf import settings
from django.db import models
from django.db.models.functions import Now
from django.utils.translation import gettext_lazy as _

from planner.common.models import Owned
from planner.jobs.faults import sentences

if TYPE_CHECKING:
    from planner.jobs.attempt import Attempt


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
    def warm_up(cls) -> None:
        """Load what is slow to load. A worker calls this once, before it takes any job."""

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

    id = models.UUIDField(primary_key=True)
    host = models.CharField(max_length=255)
    state = models.CharField(max_length=10, choices=State)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.host

    @classmethod
    def alive(cls) -> models.QuerySet["Worker"]:
        return cls.objects.filter(seen_at__gte=stale_before())
