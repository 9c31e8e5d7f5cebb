"""The Monday page, and its buttons."""

from collections.abc import Callable
from functools import wraps

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from planner.activity.remembering import until_changed
from planner.common.http import Request, ids_in, page_of
from planner.common.text import say
from planner.decisions.in_force.record import current_adoption, put_in_force
from planner.facts.book.erp import waiting
from planner.facts.checklist import news
from planner.facts.models import Fact, Filing
from planner.jobs import queue
from planner.jobs.faults import sentences
from planner.jobs.waiting import wait_of
from planner.monday import releasing, wording
from planner.monday.book import Book
from planner.monday.conflicts import conflicts_in, settle
from planner.monday.lists import PROPOSED, Timetable, line_lists
from planner.monday.models import Release
from planner.monday.replanning import plan_the_week, search_on_the_week
from planner.monday.review import review_for, review_of
from planner.monday.week import WeekState, held_week_state, week_state
from planner.plans.access import own_plan
from planner.plans.alerts.dismissing import sorted_alerts
from planner.plans.reading import read
from planner.plans.summary.headline import headline_of, is_outdated
from planner.plans.views.alerts import alert_list
from planner.plans.wording import dated
from planner.runs.models import Run
from planner.scenarios.change_forms import kinds_for
from planner.workdays import WEEK
from solvers.formats.errors import InputError
from solvers.interface import COMING_WEEKS

_SHOWN_CHANGES = 8
_SHOWN_RUNS_A_LINE = 40
_SHOWN_LINES = 12
# With a field each, they stay under Django's limit on the fields of a form.
_SHOWN_CONFLICTS = 300
_SHOWN_FAULTS = 5


def monday_context(request: Request, state: WeekState) -> dict[str, object]:
    """What the template `monday/page.html` needs."""
    plan = state.plan
    book = Book(plan, state.week)
    weekly = state.weekly
    review = review_of(weekly) if weekly else None
    context = {
        "state": state,
        "run": plan,
        "scenario_id": state.scenario_id,
        "adoption": current_adoption(state.plant),
        "headline": headline_of(book.reading),
        "reading": book.reading,
        "is_behind": book.start < state.week,
        "has_ended": book.end <= state.week,
        "notes": sentences(weekly.notes) if weekly and state.proposal else [],
        "broken": [dated(rule.message, book.reading) for rule in book.reading.evaluation.broken[:_SHOWN_FAULTS]],
        "review": review,
        "what_ifs": kinds_for(plan.plant_id),
        "coming_weeks": COMING_WEEKS,
    }
    if review:
        changes = wording.change_rows(review, wording.ranked(review)[:_SHOWN_CHANGES], book.reading)
        context |= {"changes": changes, "change_counts": wording.counts(review), "last_week": review.start - WEEK}
        context["reordered"] = wording.reordered(review)[:_SHOWN_CHANGES]
    alerts = alert_list(*sorted_alerts(plan, book.reading))
    return context | news(state.plant, state.week) | _progress(state) | alerts | _release(request, state, book)


def _progress(state: WeekState) -> dict[str, object]:
    job = state.last_job
    cost = job.trace[-1][1] if isinstance(job, Run) and job.trace else None
    return {"job": job, "wait": job and wait_of(job), "is_searching": isinstance(job, Run), "best_cost": cost}


def _release(request: Request, state: WeekState, book: Book) -> dict[str, object]:
    weeks = _weeks_in(request.GET.get("weeks", "")) or releasing.usual_weeks(state.plant)
    timetable = Timetable(book)
    lists = line_lists(timetable, weeks)
    unanswered = waiting(state.plant)
    statuses = [entry.status for each in lists for entry in each.entries]
    conflicts = conflicts_in(book)
    return {
        "weeks": weeks,
        "week_choices": [(count, book.first, book.first + WEEK * (count - 1)) for count in releasing.WEEK_COUNTS],
        "lists": [(each, each.entries[:_SHOWN_RUNS_A_LINE]) for each in lists[:_SHOWN_LINES]],
        "unlisted_lines": len(lists[_SHOWN_LINES:]),
        "unreleased": statuses.count(PROPOSED) + len(book.unreleased(weeks)),
        "has_released": "released" in statuses or "late" in statuses,
        "buys": bool(book.reading.is_purchase.any()),
        "untold": sum(entry is not None for entry, _held in releasing.untold(state.plant, timetable)),
        "unacknowledged": sum(not held.refusal for held in unanswered),
        "refused": [held for held in unanswered if held.refusal][:_SHOWN_CONFLICTS],
        "conflicts": conflicts[:_SHOWN_CONFLICTS],
        "unlisted_conflicts": len(conflicts[_SHOWN_CONFLICTS:]),
        "last_release": Release.objects.filter(plant=state.plant).defer("entries").select_related("author").first(),
    }


def _weeks_in(text: str) -> int | None:
    return next((count for count in releasing.WEEK_COUNTS if str(count) == text), None)


def with_plan_in_force(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Passes the state of the plant's week to the view. Without a plan in force, Home says how to get one."""

    @wraps(view)
    def checked(request: Request, **arguments: object) -> HttpResponse:
        state = week_state(request.plant)
        return view(request, state, **arguments) if state else redirect("home:index")

    return checked


def _button(act: Callable[[Request], str | None]) -> Callable[[Request], HttpResponse]:
    """A view that acts and goes back to the page: to the part that `act` names, or to the top with a refusal."""

    @require_POST
    @wraps(act)
    def view(request: Request) -> HttpResponse:
        try:
            return redirect(reverse("home:index") + (act(request) or ""))
        except InputError as error:
            for fault in error.faults[:_SHOWN_FAULTS]:
                messages.error(request, capfirst(say(fault)))
            return redirect("home:index")

    return view


def _seen_plan(request: Request) -> int:
    return next(iter(ids_in([request.POST.get("plan", "")])), 0)


@_button
def plan(request: Request) -> None:
    plan_the_week(request.plant)


@_button
def search_on(request: Request) -> None:
    search_on_the_week(request.plant, next(iter(ids_in([request.GET.get("plan", "")])), None))


@_button
def stop(request: Request) -> None:
    state = week_state(request.plant)
    if state and state.busy_job:
        queue.cancel(state.busy_job)


@_button
def choose(request: Request) -> str:
    """Each order's field is named after its number."""
    choices = {
        name.removeprefix("order "): choice for name, choice in request.POST.items() if name.startswith("order ")
    }
    follow, keep = ([number for number in choices if choices[number] == wish] for wish in ("follow", "keep"))
    settle(request.plant, _seen_plan(request), follow, keep)
    return "" if keep else "#release"


@_button
def release(request: Request) -> str:
    if "only_in_force" in request.POST:
        with transaction.atomic():
            state = held_week_state(request.plant)
            state.require_plan(_seen_plan(request))
            put_in_force(state.plan)
    else:
        weeks = _weeks_in(request.POST.get("weeks", "")) or releasing.usual_weeks(request.plant)
        releasing.put_in_force_and_release(request.plant, _seen_plan(request), weeks)
    return "#release"


@require_safe
@with_plan_in_force
def progress(request: Request, state: WeekState) -> HttpResponse:
    if state.busy_job:
        return render(request, "monday/progress.html", _progress(state))
    return HttpResponseClientRefresh()


@require_safe
@with_plan_in_force
def outdated(request: Request, state: WeekState) -> HttpResponse:
    """Asked after the page has loaded, as it builds the whole problem. New sales change that only by a new forecast."""
    weekly = state.weekly
    since = weekly.created_at if weekly else state.plan.created_at
    new_sales = Filing.objects.filter(plant=state.plant, kind=Fact.SALES, created_at__gt=since).exists()
    question = f"outdated/{state.plan.pk}"
    has_news = new_sales or until_changed(state.plant, question, lambda: is_outdated(state.plan))
    return render(request, "monday/outdated.html", {"outdated": has_news})


@require_safe
@with_plan_in_force
def changes(request: Request, state: WeekState) -> HttpResponse:
    review = review_for(state)
    page = page_of(request, wording.ranked(review), 100)
    context = {
        "run": state.plan,
        "page": page,
        "changes": wording.change_rows(review, list(page), read(state.plan)),
        "change_counts": wording.counts(review),
        "reordered": wording.reordered(review),
        "coming_weeks": COMING_WEEKS,
    }
    return render(request, "monday/changes.html", context)


def next_week(request: Request, pk: int) -> HttpResponse:
    """Where a plan's stock used to be typed before planning on from it."""
    run = own_plan(request, pk)
    state = week_state(request.plant)
    if state is None or state.in_force != run:
        messages.info(request, _("The next week is planned from the plan in force, on the home page."))
        return redirect("decisions:put_in_force", run.pk)
    messages.info(request, _("Type or upload the stock here, and then press “Plan the week” on the home page."))
    return redirect("facts:stock")
