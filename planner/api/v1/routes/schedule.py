"""A plan's schedule, and the orders that planners keep."""

from datetime import date
from typing import Annotated, Any

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from ninja import Query, Router
from pydantic import BaseModel, Field

from planner.api.v1.errors import Absent
from planner.api.v1.storing import writing
from planner.catalog.changeovers import made_on
from planner.catalog.models import KeptOrder, Line
from planner.common.http import Request, owned
from planner.common.weeks import parse_week
from planner.plans.baseline import plan_in_force
from planner.runs.models import Run
from planner.scenarios.changes import IsoWeek
from planner.schedule.records import LineWeek, ScheduledRun
from planner.schedule.schedule import schedule_of
from planner.sheets.values.dates import iso_week
from planner.workdays import weeks_between
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Record
from solvers.formats.line import WeekOrder
from solvers.formats.problem import Name
from solvers.formats.text import Message

router = Router(tags=["Schedule"])

MOST_WEEKS = 13
Weeks = Annotated[int, Query(ge=1, le=MOST_WEEKS)]


class RunInSchedule(BaseModel):
    position: int = Field(description="From 1.")
    sku: str
    quantity: float = Field(description="Good units. 0 is a set-up for the line's next run, in a later week.")
    to_start: float = Field(description="The quantity, allowing for the route's yield.")
    after: str | None = Field(description="The product that the line comes from.")
    setup_time: float = Field(description="Before the run, with the changeover, in the line's unit.")
    setup_cost: float
    run_time: float
    start: date
    end: date
    due: date = Field(description="The day on which it is in stock.")
    components: dict[str, float] = Field(description="What to pick, scrap included.")
    waits_for: list[str] = Field(description="Components that are made too late in the week for this run.")


class WeekOfLine(BaseModel):
    line: str
    week: str
    unit: str
    capacity: float
    load: float
    kept: bool = Field(description="Whether a planner has fixed the order.")
    runs: list[RunInSchedule]


class PlanSchedule(BaseModel):
    run: int
    currency: str
    items: list[WeekOfLine]


class OrderToKeep(Record):
    line: Name
    week: IsoWeek = Field(examples=["2027-W14"])
    skus: WeekOrder = Field(description="Those of them that run in the week run in this order. Empty: plans choose.")


@router.get("schedule", response=PlanSchedule)
def get_schedule(request: Request, first: IsoWeek | None = None, weeks: Weeks = 2) -> HttpResponse:
    """Each line's runs in their order under the plan in force, for so many `weeks` from its first or from `first`."""
    run = plan_in_force(request.plant)
    if run is None:
        raise Absent(_("No plan is in force. Put one in force first."))
    return _schedule(run, first, weeks)


@router.get("runs/{int:id}/schedule", response=PlanSchedule)
def get_run_schedule(request: Request, id: int, first: IsoWeek | None = None, weeks: Weeks = 2) -> HttpResponse:
    """The same for one of your runs. A shared plan has none, since a schedule shows the plant's calendar."""
    run = owned(Run, request, id)
    if not run.has_plan:
        raise Absent(_("This run has no plan yet.") if run.is_active else _("This run ended without a plan."))
    return _schedule(run, first, weeks)


@router.put("schedule/order", response={204: None})
def keep_order(request: Request, body: OrderToKeep) -> None:
    """Fix the order of a line's runs in one week. Schedules and later plans follow it."""
    with writing(request.plant):
        line = Line.objects.filter(plant=request.plant, name=body.line).first()
        if line is None:
            raise InputError(Fault(Message(_("there is no line named {name}"), name=body.line), ("line",)))
        if len(set(body.skus)) < len(body.skus):
            raise InputError(Fault(_("names a product more than once"), ("skus",)))
        if unknown := sorted(set(body.skus).difference(made_on(line).values_list("sku", flat=True))):
            raise InputError(Fault(Message(_("this line makes no product named {name}"), name=unknown[0]), ("skus",)))
        place: dict[str, Any] = {"plant": request.plant, "line": line, "week": parse_week(body.week)}
        if body.skus:
            KeptOrder.objects.update_or_create(**place, defaults={"skus": body.skus})
        else:
            KeptOrder.objects.filter(**place).delete()


def _schedule(run: Run, first: str | None, weeks: int) -> HttpResponse:
    schedule = schedule_of(run)
    skipped = weeks_between(schedule.start, parse_week(first)) if first else 0
    wanted = range(max(skipped, 0), min(skipped + weeks, schedule.data.weeks))
    items = [_shown_week(scheduled) for week in wanted for scheduled in schedule.week(week).values()]
    return JsonResponse({"run": run.pk, "currency": run.currency, "items": items})


def _shown_week(scheduled: LineWeek) -> dict[str, Any]:
    figures = {name: getattr(scheduled, name) for name in ("line", "unit", "capacity", "load")}
    runs = list(map(_shown_run, scheduled.runs))
    return figures | {"week": iso_week(scheduled.monday), "kept": scheduled.is_kept, "runs": runs}


def _shown_run(run: ScheduledRun) -> dict[str, Any]:
    shown = {name: getattr(run, name) for name in RunInSchedule.model_fields}
    return shown | {"after": run.after or None, "components": {pick.sku: pick.quantity for pick in run.components}}
