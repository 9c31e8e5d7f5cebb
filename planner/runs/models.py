import hashlib
import json
import zlib
from datetime import date
from typing import Any, ClassVar

from django.conf import settings
from django.db import models, transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_noop

from planner.common.journal import LoggedManager
from planner.common.logged import Logged
from planner.jobs.attempt import Attempt
from planner.jobs.compiling import compile_in_background
from planner.jobs.models import Job
from planner.runs.pairing import WhatIfPlans
from planner.runs.signals import plan_stored
from planner.scenarios.labels import Labels
from planner.scenarios.models import Scenario
from solvers.formats.plan import Plan
from solvers.formats.problem import Problem
from solvers.interface import Stop

# The method of a plan that was edited by hand.
MANUAL = "manual"


def _text(document: dict[str, Any]) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()


def digest_of(problem: Problem) -> str:
    """Without firm quantities, or a plan would be outdated by releasing its own runs."""
    document = problem.to_dict()
    for product in document["products"]:
        for way in (product, *product.get("routes", ())):
            way.pop("firm", None)
    return hashlib.sha256(_text(document)).hexdigest()


def without_previous(problem: Problem) -> Problem:
    """The same inputs, with no earlier plan to stay close to."""
    products = []
    for product in problem.products:
        routes = product.routes and [route.model_copy(update={"previous": None}) for route in product.routes]
        products.append(product.model_copy(update={"previous": None, "routes": routes}))
    lines = [line.model_copy(update={"previous_sequence": None}) for line in problem.resources]
    return problem.model_copy(update={"products": products, "resources": lines, "steadiness": 0.0})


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
    # Whether it was made only to take its parent's place beside a what-if, where that would not be a fair match.
    is_stand_in = models.BooleanField(default=False)
    currency = models.CharField(max_length=8)
    labels: "models.Field[Labels, Labels]" = LabelsField(default=Labels)
    # Both files are zlib-compressed JSON.
    problem_file = models.BinaryField()
    plan_file = models.BinaryField(null=True)
    # Of the scenario's problem at the time, to tell whether its inputs have changed since.
    inputs_digest = models.CharField(max_length=64, blank=True)
    # While it runs: whether the search's kernels are still being compiled, and since when its clock has been going.
    is_compiling = models.BooleanField(default=False)
    searching_since = models.DateTimeField(null=True)
    # [seconds, best cost, lower bound], as the search went.
    trace = models.JSONField(default=list)
    expected_cost = models.FloatField(null=True)
    fill_rate = models.FloatField(null=True)
    # Why its plan may be far from the best, as the plan file says; empty if nothing suggests that.
    unfinished = models.CharField(max_length=20, blank=True, default="")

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
        return Problem.from_dict(self.problem_document())

    def problem_document(self) -> dict[str, Any]:
        """The parsed problem file, which is much quicker to get than the problem."""
        return json.loads(zlib.decompress(self.problem_file))

    def first_week(self) -> date | None:
        start = self.problem_document().get("start")
        return date.fromisoformat(start) if start else None

    def load_plan(self) -> Plan:
        return Plan.from_dict(json.loads(zlib.decompress(self.plan_file or b"")))

    def set_problem(self, problem: Problem) -> None:
        self.problem_file = zlib.compress(_text(problem.to_dict()), 1)

    def set_plan(self, plan: Plan) -> None:
        self.plan_file = zlib.compress(_text(plan.to_dict()), 1)
        self.expected_cost = plan.expected_cost
        self.fill_rate = plan.fill_rate
        self.unfinished = plan.unfinished or ""

    @property
    def search_seconds(self) -> float:
        """The time of all its searching. A what-if has its time limit for each of two sides."""
        if self.is_what_if:
            return min(2 * self.time_limit, settings.MAX_TIME_LIMIT)
        return self.time_limit

    @property
    def longest_seconds(self) -> float:
        # Generous, because preparing a very large problem and costing its plan come on top of the search.
        return 2 * self.search_seconds + 600

    @classmethod
    def ready(cls) -> models.QuerySet["Run"]:
        return super().ready().exclude(parent__status__in=cls.ACTIVE)

    @classmethod
    def warm_up(cls) -> None:
        """Load the kernels that are compiled already, and have another process compile the others."""
        from solvers.interface import kernels_ready

        if not kernels_ready():
            compile_in_background()

    def compute(self, attempt: Attempt) -> WhatIfPlans:
        # Imported here, so that the web process does not load the solvers for it.
        from planner.runs.searching import RunSearch

        return RunSearch(self, attempt).result()

    def store(self, result: Plan | WhatIfPlans) -> None:
        pair = result if isinstance(result, WhatIfPlans) else WhatIfPlans(result)
        self.set_plan(pair.changed)
        self.save(update_fields=["plan_file", "expected_cost", "fill_rate", "unfinished"])
        if pair.unchanged and (parent := Run.objects.filter(pk=self.parent_id or 0).first()):
            self.row.update(parent=parent._stand_in(pair.unchanged, self.author_id))
        transaction.on_commit(lambda: plan_stored.send_robust(Run, run=self))

    def _stand_in(self, plan: Plan, author_id: int | None) -> "Run":
        """A new run for a cheaper plan of this one's problem, since a stored plan never changes."""
        same = ("plant_id", "name", "scenario_id", "time_limit", "currency", "labels", "inputs_digest")
        run = Run(**{name: getattr(self, name) for name in same}, parent=self, is_stand_in=True, author_id=author_id)
        run.status = Run.Status.DONE
        run.finished_at = timezone.now()
        run.set_problem(without_previous(self.load_problem()))
        run.set_plan(plan)
        run.save()
        return run
