"""The weekly routine. The facts that it starts from have routes of their own."""

from datetime import date, datetime
from typing import Annotated, Literal

from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import BaseModel, Field

from planner.api.v1.bodies import Id
from planner.api.v1.errors import Absent, Conflict
from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page, page_schema
from planner.common.http import Request, owned
from planner.decisions.in_force.record import put_in_force
from planner.facts.models import MAX_RECORDS
from planner.jobs.faults import sentences
from planner.jobs.models import Job
from planner.jobs.waiting import wait_of
from planner.monday import releasing, wording
from planner.monday.book import Book
from planner.monday.conflicts import conflicts_in, settle
from planner.monday.models import Release
from planner.monday.outlook.buying import ToChange, ToOrder, to_change, to_order
from planner.monday.replanning import plan_the_week, search_on_the_week
from planner.monday.review import review_for
from planner.monday.week import WeekState, week_state
from planner.plans.access import own_plan
from planner.plans.alerts.dismissing import sorted_alerts
from planner.sheets.values.dates import iso_week
from planner.workdays import WEEK
from solvers.formats.errors import InputError
from solvers.formats.fields import Record
from solvers.formats.problem import Name
from solvers.interface import Kind

router = Router(tags=["Monday"])

_Numbers = Annotated[list[Name], Field(max_length=MAX_RECORDS, fail_fast=True)]


class MondayState(BaseModel):
    unfinished: str | None = Field(
        description="Why a longer search would find a better `plan`: `still_gaining`, `idle_line` or `compiling`."
    )
    week: str = Field(description="The week that is being planned. The newest facts move it on.")
    plan_in_force: int = Field(description="The id of its run.")
    plan: int = Field(description="The run to work on: the newest that was planned from the plan in force, or that.")
    status: Job.Status | None = Field(description="Of the last request to plan the week; null if there was none.")
    waiting: str | None = Field(description="Why it is not moving.")
    failure: list[str]
    notes: list[str]


class ChangedRun(BaseModel):
    sku: str
    line: str | None
    kind: Kind
    old_week: str | None
    old_quantity: float
    new_week: str | None
    new_quantity: float
    cause: str = Field(description="Such as `stock`, `orders`, `forecast`, `capacity` or `full_line`.")
    why: str


class WeekTally(BaseModel):
    planned: float
    actual: float


class PlanAlert(BaseModel):
    kind: str
    subject: str = Field(description="A SKU or a line.")
    week: str
    act_by: str
    text: str
    action: str


class OrderConflict(BaseModel):
    order: str
    sku: str
    week: str
    quantity: float
    why: str
    new_week: str | None = Field(description="If it follows the plan; null cancels it.")
    new_quantity: float


class ChangedOrder(BaseModel):
    line: str
    week: str
    before: list[str]
    after: list[str]


class WhatChanged(BaseModel):
    plan: int
    changes: list[ChangedRun]
    reordered: list[ChangedOrder] = Field(description="Lines that run the same SKUs in another order.")
    sold: WeekTally | None = Field(description="Last week's sales against its forecast.")
    made: WeekTally | None = Field(description="Last week's output against its orders.")
    alerts: list[PlanAlert]
    conflicts: list[OrderConflict] = Field(description="Orders that the plan does not make. Each needs a choice.")


class OrderChoices(Record):
    follow: _Numbers = Field([], description="The numbers of the orders that are to change as their conflict says.")
    keep: _Numbers = Field([], description="Those that stay. Their line gets the room, and the week is planned again.")


class ReleaseRequest(Record):
    weeks: int = Field(1, ge=releasing.WEEK_COUNTS[0], le=releasing.WEEK_COUNTS[-1])
    plan: Id | None = Field(None, description="If given, the call is refused unless this is the plan in force.")


class ReleasedOrder(BaseModel):
    order: str
    change: Literal["new", "changed", "cancelled"]
    sku: str
    name: str
    line: str | None
    week: str
    week_start: date
    quantity: float
    supplier: str | None = Field(None, description="Only for an order that goes to one.")
    kind: Literal["production", "purchase"] | None = Field(None, description="Not in releases stored by 0.2.0.")
    order_line: str | None = Field(None, description="Only for a line of a purchase order that has one.")
    position: int | None = Field(None, description="A run's place on its line in its week, from 1.")
    start: date | None = Field(None, description="The day on which a run begins.")
    due: date | None = Field(None, description="The day on which it is to be in stock.")


class Buying(BaseModel):
    plan: int = Field(description="The run to work on.")
    week: str
    order_now: list[ToOrder] = Field(description="What the plan buys this week, as far as it is not released.")
    change: list[ToChange] = Field(description="Open purchases to expedite, cancel or defer, the most pressing first.")


class ReleaseHead(BaseModel):
    id: int | None = Field(description="Null if nothing was new or changed, so that no release was stored.")
    week: str
    created_at: datetime | None


class ReleaseFile(ReleaseHead):
    orders: list[ReleasedOrder]


@router.get("monday", response=MondayState, url_name="monday")
def get_monday(request: Request) -> HttpResponse:
    """Poll this until `status` is neither `queued` nor `running`."""
    return _state(request)


@router.post("monday/plan", response={202: MondayState}, url_name="plan_week")
def plan_week(request: Request) -> HttpResponse:
    """Remake the forecast, and plan from the plan in force. A repeat while that is under way starts nothing."""
    plan_the_week(request.plant)
    return _state(request, 202)


@router.post("monday/search-on", response={202: MondayState}, url_name="search_on_week")
def search_on_week(request: Request) -> HttpResponse:
    """Go on with the search for an unfinished plan. The result becomes the plan to work on."""
    search_on_the_week(request.plant, None)
    return _state(request, 202)


@router.get("buying", response=Buying, url_name="buying")
def get_buying(request: Request) -> HttpResponse:
    """What to order now, and which open purchases to expedite, defer or cancel."""
    state = _week_state(request)
    try:
        changes = to_change(state)
    except InputError as error:
        raise Conflict(error.faults) from None
    buying = Buying(plan=state.plan.pk, week=iso_week(state.week), order_now=to_order(state), change=changes)
    return JsonResponse(buying.model_dump())


@router.get("monday/changes", response=WhatChanged, url_name="changes")
def get_changes(request: Request) -> HttpResponse:
    state = _week_state(request)
    review = review_for(state)
    book = Book(state.plan, state.week)
    alerts, _dismissed = sorted_alerts(state.plan, book.reading)
    answer = WhatChanged(
        plan=state.plan.pk,
        changes=[_changed_run(row) for row in wording.change_rows(review, review.changes, book.reading)],
        reordered=[
            ChangedOrder(
                line=each.line,
                week=iso_week(review.start + WEEK * each.week),
                before=each.old_order,
                after=each.new_order,
            )
            for each in review.reordered
        ],
        sold=WeekTally.model_validate(review.sold) if review.sold else None,
        made=WeekTally.model_validate(review.made) if review.made else None,
        alerts=[
            PlanAlert(
                kind=alert.kind,
                subject=alert.subject,
                week=iso_week(book.start + WEEK * alert.first_week),
                act_by=iso_week(book.start + WEEK * max(alert.act_by, 0)),
                text=alert.text,
                action=alert.action,
            )
            for alert in alerts
        ],
        conflicts=[
            OrderConflict(
                order=str(conflict.order),
                sku=conflict.slot.sku,
                week=iso_week(conflict.slot.week),
                quantity=conflict.order.quantity,
                why=conflict.why,
                new_week=iso_week(conflict.week) if conflict.week else None,
                new_quantity=conflict.quantity,
            )
            for conflict in conflicts_in(book)
        ],
    )
    return JsonResponse(answer.model_dump())


@router.post("monday/choices", response=MondayState, url_name="choices")
def choose(request: Request, choices: OrderChoices) -> HttpResponse:
    """Say what becomes of the orders that are in conflict with the plan."""
    settle(request.plant, None, choices.follow, choices.keep)
    return _state(request)


@router.post("runs/{int:id}/put-in-force", response=MondayState, url_name="put_in_force")
def put_run_in_force(request: Request, id: int) -> HttpResponse:
    """Any run that has a plan. No order changes until you release."""
    put_in_force(own_plan(request, id))
    return _state(request)


@router.post("releases", response=ReleaseFile, url_name="releases")
def release(request: Request, wish: ReleaseRequest) -> HttpResponse:
    """Release the first weeks of the plan in force. The answer has what is new or changed since the last release."""
    made = releasing.release(request.plant, wish.weeks, wish.plan)
    if made is None:
        return JsonResponse({"id": None, "week": iso_week(_week_state(request).week), "created_at": None, "orders": []})
    return JsonResponse(_head(made) | {"orders": made.entries})


@router.get("releases", response=page_schema(ReleaseHead))
def list_releases(request: Request, limit: Limit = PAGE_SIZE, cursor: Cursor = 0) -> HttpResponse:
    """Those made on the page too. With the last id that you fetched as `cursor`, you get only the newer ones."""
    return page(request, Release.objects.filter(plant=request.plant).defer("entries"), _head, limit, cursor)


@router.get("releases/{int:id}", response=ReleaseFile, url_name="release")
def get_release(request: Request, id: int) -> HttpResponse:
    found = owned(Release, request, id)
    return JsonResponse(_head(found) | {"orders": found.entries})


def _week_state(request: Request) -> WeekState:
    if state := week_state(request.plant):
        return state
    raise Absent(_("No plan is in force. Put one in force first."))


def _state(request: Request, status: int = 200) -> HttpResponse:
    state = _week_state(request)
    job = state.last_job
    wait = wait_of(job) if job else None
    answer = MondayState(
        unfinished=state.plan.unfinished or None,
        week=iso_week(state.week),
        plan_in_force=state.in_force.pk,
        plan=state.plan.pk,
        status=Job.Status(job.status) if job else None,
        waiting=wait.text if wait else None,
        failure=job.failure if job else [],
        notes=sentences(state.proposal.notes) if state.proposal else [],
    )
    return JsonResponse(answer.model_dump(), status=status)


def _changed_run(row: wording.ChangeRow) -> ChangedRun:
    return ChangedRun(
        sku=row.sku,
        line=row.line or None,
        kind=row.kind,
        old_week=iso_week(row.old_week) if row.old_week else None,
        old_quantity=row.old_quantity,
        new_week=iso_week(row.new_week) if row.new_week else None,
        new_quantity=row.new_quantity,
        cause=row.reason,
        why=row.why,
    )


def _head(release: Release) -> dict[str, object]:
    return {"id": release.pk, "week": iso_week(release.week), "created_at": release.created_at}
