from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from django.db import models, transaction
from django.urls import reverse
from django.utils.translation import gettext_noop

from planner.common.journal import LoggedManager
from planner.common.logged import Logged
from planner.demand.models import History
from planner.jobs import faults, queue
from planner.jobs.models import Job
from planner.replays.past import Gathered, gather, weeks_with_sales
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.interface import Report, report_of, usual_weeks

if TYPE_CHECKING:
    from planner.jobs.attempt import Attempt

# In one plant. Each can keep a worker from the week's planning for minutes.
MOST_ACTIVE = 3
# A week of one product takes about a hundredth of a second; this leaves room for a slow or busy worker.
_LONGEST_SECONDS_A_PRODUCT_WEEK = 0.1
_LONGEST_EXTRA_SECONDS = 1800


class ReplayManager(LoggedManager["Replay"]):
    def get_queryset(self) -> models.QuerySet["Replay"]:
        return super().get_queryset().defer("result", "product_names")


class Replay(Job):
    """A request to replay the last `weeks` of a history. Its result is frozen, and outlives the history.

    `saving` is the share of the rule's cost that Lotwise saved. `notices` are stored as faults are.
    """

    history = models.ForeignKey(History, null=True, on_delete=models.SET_NULL, related_name="+")
    name = models.CharField(max_length=200)
    weeks = models.PositiveSmallIntegerField()
    products = models.PositiveIntegerField()
    percent_done = models.PositiveSmallIntegerField(default=0)
    result = models.JSONField(null=True)
    saving = models.FloatField(null=True)
    product_names = models.JSONField(default=dict)
    notices = models.JSONField(default=list)

    objects: ClassVar[ReplayManager] = ReplayManager()
    logged = Logged(gettext_noop("Replay"), {"weeks": gettext_noop("Weeks")}, name="name")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("replays:detail", args=[self.pk])

    @cached_property
    def report(self) -> Report | None:
        return None if self.result is None else Report.model_validate(self.result)

    @property
    def notes(self) -> list[str]:
        return faults.sentences(self.notices)

    @property
    def longest_seconds(self) -> float:
        return _LONGEST_SECONDS_A_PRODUCT_WEEK * self.products * self.weeks + _LONGEST_EXTRA_SECONDS

    def compute(self, attempt: "Attempt") -> tuple[Gathered, Report]:
        # Imported here, so that the web process never loads the optimizer for it.
        from planner.jobs.parts import Workers
        from solvers.interface import replay

        def report(share: float) -> None:
            attempt.report(percent_done=round(100 * share))

        if self.history is None:
            raise InputError(gettext_noop("The sales history was deleted."))
        gathered = gather(self.history, self.weeks)
        result = replay(gathered.past, progress=report, cancelled=attempt.should_stop, pool=Workers(attempt))
        return gathered, report_of(result, gathered.past)

    def store(self, result: tuple[Gathered, Report]) -> None:
        gathered, report = result
        self.result = report.model_dump(mode="json")
        self.products = len(report.products)
        self.saving = 1 - report.lotwise.cost / report.rule.cost if report.rule.cost else None
        self.product_names = gathered.names
        self.notices = faults.to_json([Fault(note) for note in gathered.notes])
        self.save(update_fields=["result", "products", "saving", "product_names", "notices"])


def start_replay(history: History, weeks: int | None) -> Replay:
    """Queue a replay, unless the same one is under way. Raises `InputError` if it cannot be made."""
    weeks = weeks or usual_weeks(weeks_with_sales(history))
    products = len(gather(history, weeks).past.plant.products)
    with transaction.atomic():
        history.plant.take_turn()
        replay = Replay.objects.filter(history=history, weeks=weeks, status__in=Job.ACTIVE).first()
        if replay is None and Replay.objects.filter(plant=history.plant, status__in=Job.ACTIVE).count() >= MOST_ACTIVE:
            template = gettext_noop("{count} replays are under way already. Wait for one to end, or cancel it.")
            raise InputError(Message(template, count=MOST_ACTIVE))
        if replay is None:
            replay = Replay(plant=history.plant, history=history, name=history.name, weeks=weeks, products=products)
            queue.enqueue(replay)
    return replay
