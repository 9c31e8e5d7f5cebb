from datetime import time
from typing import TYPE_CHECKING, Any, cast
from zoneinfo import ZoneInfo

from django.db import models
from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from planner.common.logged import Keyed, Logged
from planner.common.models import Editable
from planner.common.text import say
from planner.jobs.models import Job
from planner.monday.models import WeeklyPlan
from planner.runs.models import Run

if TYPE_CHECKING:
    from planner.connectors.protocol import Erp
    from planner.jobs.attempt import Attempt


class Connector(Editable):
    """A plant's link to its ERP. `kind` names its module in `kinds.KINDS`, and `settings` are that module's own.

    `memory` is what the module noted at the last pull that was stored. Until one has been, `confirmed` is false, and
    nothing is pushed or scheduled. `next_due` is when the schedule runs next.
    """

    kind = models.CharField(max_length=20)
    settings = models.JSONField(default=dict)
    encrypted_key = models.TextField(blank=True)
    # What the last test found to choose from, such as companies.
    offered = models.JSONField(default=dict)
    memory = models.JSONField(default=dict)
    confirmed = models.BooleanField(default=False)
    # The id of the last release that has been pushed, or that was made before the connector.
    last_release = models.BigIntegerField(default=0)
    time_zone = models.CharField(max_length=64, default="UTC")
    weekday = models.PositiveSmallIntegerField(null=True)
    time_of_day = models.TimeField(default=time(5))
    next_due = models.DateTimeField(null=True)

    logged = Logged(
        gettext_noop("Connector"),
        {
            "settings": Keyed(
                {
                    "address": gettext_noop("Address"),
                    "database": gettext_noop("Database"),
                    "company": gettext_noop("Company"),
                    "confirms": gettext_noop("Confirm orders in Odoo"),
                    "folder": gettext_noop("Folder"),
                }
            ),
            "time_zone": gettext_noop("Time zone"),
            "next_due": gettext_noop("Next scheduled run"),
        },
        name="kind",
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plant"], name="one_connector_a_plant")]

    def __str__(self) -> str:
        return say(self.erp.TITLE)

    def get_absolute_url(self) -> str:
        return reverse("connectors:index")

    @property
    def erp(self) -> "Erp":
        from planner.connectors.kinds import KINDS

        return cast("Erp", KINDS[self.kind])

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)


class ConnectorRun(Job):
    """One thing that a connector does. `actions` says how, and `outcome` is an `outcomes.Outcome`."""

    class Action(models.TextChoices):
        TEST = "test", _("Test")
        PREVIEW = "preview", _("Preview")
        PULL = "pull", _("Fetch")
        ACCEPT = "accept", _("Fetch, after a look")
        FIRST_PLAN = "first_plan", _("First plan")
        PUSH = "push", _("Send orders")
        PLAN = "plan", _("Plan the week")
        MAIL = "mail", _("Mail")

    PULLS = (Action.PREVIEW, Action.PULL, Action.ACCEPT)

    connector = models.ForeignKey(Connector, on_delete=models.CASCADE, related_name="runs")
    action = models.CharField(max_length=10, choices=Action)
    outcome = models.JSONField(default=dict)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.get_action_display()

    @classmethod
    def ready(cls) -> models.QuerySet[Any]:
        """A connector does one thing at a time, in order. Only its mail stands aside, until the plan is there."""
        active = cls.objects.filter(status__in=cls.ACTIVE).exclude(action=cls.Action.MAIL)
        has_to_wait = Exists(active.filter(connector=OuterRef("connector"), pk__lt=OuterRef("pk")))
        weekly = WeeklyPlan.objects.filter(plant=OuterRef("plant"), status__in=cls.ACTIVE)
        searches = Run.objects.filter(plant=OuterRef("plant"), status__in=cls.ACTIVE, weekly__isnull=False)
        is_early = models.Q(action=cls.Action.MAIL) & (Exists(weekly) | Exists(searches))
        return super().ready().exclude(has_to_wait).exclude(is_early)

    @classmethod
    def queue_due(cls) -> None:
        from planner.connectors.timetable import queue_due

        queue_due()

    def compute(self, attempt: "Attempt") -> Any:
        from planner.connectors.actions import compute

        return compute(self, attempt)

    def store(self, result: Any) -> None:
        self.row.update(outcome=result())
