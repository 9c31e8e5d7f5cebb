import hashlib
import json
import zlib
from datetime import date
from typing import Any, ClassVar

from django.db import models, transaction
from django.urls import reverse
from django.utils.translation import gettext_noop

from planner.common.journal import LoggedManager
from planner.common.logged import Logged
from planner.jobs.attempt import Attempt
from planner.jobs.models import Job
from planner.runs.signals import plan_stored
from planner.runs.trace import extended
from planner.scenarios.labels import Labels
from planner.scenarios.models import Scenario
from solvers.formats.plan import Plan
from solvers.formats.problem import Problem
from solvers.methods.search import Progress, Stop


def _text(document: dict[str, Any]) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()


def digest_of(problem: Problem) -> str:
    """Without firm quantities, or a plan would be outdated by releasing its own runs."""
    document = problem.to_dict()
    for product in document["products"]:
        for way in (product, *product.get("routes", ())):
            way.pop("firm", None)
    return hashlib.sha256(_text(document)).hexdigest()


class LabelsField(models.JSONField):
    """A JSON column that is read and written as `Labels`."""

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Labels | None:
        stored = super().from_db_value(value, expression, connection)
        return None if stored is None else Labels.model_validate(stored)

    def get_prep_value(self, value: Any) -> Any:
        return super().get_prep_value(value.to_json() if isinstance(value, Labels) else value)

    def value_to_string(self, obj: models.Model) -> Any:
        return self.get_prep_value(self.value_from_object(obj))

    def deconstruct(self) -> Any:
        """Migrations see plain JSON, so that they do not depend on today's record."""
        name, _path, args, options = super().deconstruct()
        return name, "django.db.models.JSONField", args, options | {"default": dict}

    def clone(self) -> Any:
        return models.JSONField(default=dict)


class RunManager(LoggedManager["Run"]):
    def get_queryset(self) -> models.QuerySet["Run"]:
        """Lists stay light: the large columns load on first use."""
        return super().get_queryset().defer("problem_file", "plan_file", "labels")


class Run(Job):
    """A frozen problem and, once a worker has finished, its plan. Later edits to the inputs change neither."""

    keeps_partial_result = True
    # A search ends once its plan is proven to be this near the best possible.
    gap: ClassVar[float] = Stop().gap

    name = models.CharField(max_length=200)
    # The submitter's idempotency key, if any.
    key = models.CharField(max_length=200, blank=True)
    scenario = models.ForeignKey(Scenario, null=True, on_delete=models.SET_NULL, related_name="runs")
    method = models.CharField(max_length=30, default="optimize")
    time_limit = models.FloatField(default=10)
    # Whether the search goes on after it has stopped paying, until its time is up.
    patient = models.BooleanField(default=True)
    # The plan that the search starts from. A what-if opens beside it.
    parent = models.ForeignKey("self", null=True, on_delete=models.SET_NULL, related_name="+")
    is_what_if = models.BooleanField(default=False)
    currency = models.CharField(max_length=8)
    labels: "models.Field[Labels, Labels]" = LabelsField(default=Labels)
    # Both files are zlib-compressed JSON.
    problem_file = models.BinaryField()
    plan_file = models.BinaryField(null=True)
    # Of the scenario's problem at the time, to tell whether its inputs have changed since.
    inputs_digest = models.CharField(max_length=64, blank=True)
    # [seconds, best cost, lower bound], as the search went.
    trace = models.JSONField(default=list)
    expected_cost = models.FloatField(null=True)
    fill_rate = models.FloatField(null=True)

    objects: ClassVar[RunManager] = RunManager()

    logged = Logged(
        gettext_noop("Plan"), {"name": gettext_noop("Name"), "cancel_requested": gettext_noop("Stopped")}, name="name"
    )

    class Meta:
        ordering = ["-created_at"]
        constraints = [
            models.UniqueConstraint(fields=["plant", "key"], condition=~models.Q(key=""), name="one_run_a_key")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("plans:detail" if self.has_plan else "runs:detail", args=[self.pk])

    @property
    def has_plan(self) -> bool:
        """A cancelled run has one too, if it had found any."""
        return self.expected_cost is not None

    def load_problem(self) -> Problem:
        return Problem.from_dict(json.loads(zlib.decompress(self.problem_file)))

    def first_week(self) -> date | None:
        start = json.loads(zlib.decompress(self.problem_file)).get("start")
        return date.fromisoformat(start) if start else None

    def load_plan(self) -> Plan:
        return Plan.from_dict(json.loads(zlib.decompress(self.plan_file or b"")))

    def set_problem(self, problem: Problem) -> None:
        self.problem_file = zlib.compress(_text(problem.to_dict()), 1)

    def set_plan(self, plan: Plan) -> None:
        self.plan_file = zlib.compress(_text(plan.to_dict()), 1)
        self.expected_cost = plan.expected_cost
        self.fill_rate = plan.fill_rate

    @property
    def longest_seconds(self) -> float:
        # Generous, because preparing a very large problem and costing its plan come on top of the search.
        return 2 * self.time_limit + 600

    @classmethod
    def ready(cls) -> models.QuerySet["Run"]:
        return super().ready().exclude(parent__status__in=cls.ACTIVE)

    @classmethod
    def warm_up(cls) -> None:
        from solvers.methods.optimize import warm_up

        warm_up()

    def compute(self, attempt: Attempt) -> Plan:
        from planner.jobs.parts import Workers
        from solvers.planning.solving import solve_from

        def record(progress: Progress) -> None:
            self.trace = extended(self.trace, progress)
            attempt.report(trace=self.trace)

        self.trace = []
        attempt.report(trace=self.trace)
        stop = Stop(time_limit=self.time_limit, gap=self.gap, cancelled=attempt.should_stop, patient=self.patient)
        problem = self.load_problem()
        parent, passed = self._parents_plan(problem)
        plan = solve_from(
            problem, parent, passed, method=self.method, stop=stop, progress=record, crew=Workers(attempt)
        )
        record(Progress(plan.seconds, plan.expected_cost, plan.lower_bound))
        return plan

    def _parents_plan(self, problem: Problem) -> tuple[Plan | None, int]:
        """The plan to start from, and how many weeks before this problem it begins."""
        parent = Run.objects.filter(pk=self.parent_id or 0).first()
        if parent is None or not parent.has_plan:
            return None, 0
        start = parent.first_week()
        return parent.load_plan(), (problem.start - start).days // 7 if start and problem.start else 0

    def store(self, result: Plan) -> None:
        self.set_plan(result)
        self.save(update_fields=["plan_file", "expected_cost", "fill_rate"])
        transaction.on_commit(lambda: plan_stored.send_robust(Run, run=self))
