from django.db import models
from django.utils.translation import gettext_lazy as _

from planner.common.models import Owned


class Job(Owned):
    class Status(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        abstract = True
