"""The Schedule page, and what a planner can change there."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from planner.catalog.models import KeptOrder, Line
from planner.common.http import Request, in_turn, page_of
from planner.common.weeks import parse_week, this_monday, weeks_from
from planner.plans.access import own_plan, readable_run
from planner.plans.baseline import plan_in_force
from planner.plans.reading import read
from planner.runs.models import Run
from planner.schedule.bars import track_of
from planner.schedule.effects import effect_of
from planner.schedule.forms import OrderForm
from planner.schedule.opening import set_ups_form
from planner.schedule.schedule import Schedule, schedule_of
from planner.workdays import WEEK, weeks_between

_WEEKS_SHOWN = 2
_LINES_A_PAGE = 15


@require_safe
def current(request: Request) -> HttpResponse:
    """The schedule of the plan in force, or of the newest plan while none is."""
    run = plan_in_force(request.plant) or Run.objects.filter(plant=request.plant, expected_cost__isnull=False).first()
    if run is None:
        return render(request, "schedule/page.html")
    return _page(request, run)


@require_safe
def of_plan(request: Request, pk: int) -> HttpResponse:
    return _page(request, readable_run(request, pk))


def _page(request: Request, run: Run) -> HttpResponse:
    form = OrderForm(request.GET, reading=read(run))
    chosen = form.cleaned_data if form.is_valid() else {}
    schedule = schedule_of(run, form.trial)
    week = chosen.get("week")
    if week is None:
        week = min(max(weeks_between(schedule.start, this_monday()), 0), schedule.data.weeks - 1)
    in_force = plan_in_force(request.plant)
    context = {
        "run": run,
        "reading": schedule.reading,
        "form": form,
        "is_in_force": run == in_force,
        "is_own": run.plant_id == request.plant.pk,
    }
    if schedule.lines:
        context |= _chart(request, schedule, chosen.get("line"), week)
    return render(request, "schedule/page.html", context)


def _chart(request: Request, schedule: Schedule, line: int | None, week: int) -> dict[str, object]:
    """The bars of a page of lines in a few weeks, and the list of the chosen line and week."""
    names = schedule.data.lines.names
    weeks = weeks_from(schedule.start, schedule.data.weeks)
    # The chart stays where it is while the chosen week is in view.
    in_view = {str(first): first for first in range(max(week - _WEEKS_SHOWN + 1, 0), week)}
    first = in_view.get(request.GET.get("from", ""), week)
    shown = weeks[first : first + _WEEKS_SHOWN]
    days = [schedule.calendar.spread_days(schedule.start + WEEK * each.index) for each in shown]
    page = page_of(request, schedule.lines, _LINES_A_PAGE)
    if line is None:
        line = next((each for each in page if schedule.week(week)[names[each]].runs), page[0])
    rows = [
        (names[each], [track_of(schedule, each, column.index, days[place]) for place, column in enumerate(shown)])
        for each in page
    ]
    scheduled = schedule.week(week)[names[line]]
    effect = effect_of(schedule, line, week) if scheduled.is_kept else None
    return {
        "page": page,
        "rows": rows,
        "weeks": list(zip(shown, days, strict=True)),
        "first": first,
        "earlier": max(first - _WEEKS_SHOWN, 0) if first else None,
        "later": first + _WEEKS_SHOWN if first + _WEEKS_SHOWN < len(weeks) else None,
        "line": line,
        "week": weeks[week],
        "scheduled": scheduled,
        "is_sequenced": schedule.is_sequenced(line),
        "is_dated": schedule.reading.start is not None,
        "effect": effect,
        "overloaded": schedule.reading.span(effect.overloaded) if effect else "",
        "too_small": [(sku, weeks[column].label) for sku, column in effect.too_small] if effect else [],
    }


@require_POST
@in_turn
def keep(request: Request, pk: int) -> HttpResponse:
    """Keep the order that was sent, or without one let plans choose that week's order again."""
    run = own_plan(request, pk)
    reading = read(run)
    form = OrderForm(request.POST, reading=reading)
    address = reverse("schedule:plan", args=[pk])
    if not form.is_valid() or None in (form.cleaned_data["line"], form.cleaned_data["week"]) or not reading.start:
        messages.error(request, _("These changes do not belong to this plan. Open the page again."))
        return redirect(address)
    name = reading.data.lines.names[form.cleaned_data["line"]]
    week = form.cleaned_data["week"]
    line = Line.objects.filter(plant=request.plant, name=name).first()
    monday = reading.start + WEEK * week
    if line is None:
        messages.error(request, _("You no longer have a line named %s.") % name)
    elif form.trial:
        skus = {"skus": form.trial[name][week]}
        KeptOrder.objects.update_or_create(plant=request.plant, line=line, week=monday, defaults=skus)
        messages.success(request, _("The order is kept. The lists for the line and later plans follow it."))
    else:
        KeptOrder.objects.filter(line=line, week=monday).delete()
        messages.success(request, _("Plans choose this week's order again."))
    place = {name: request.POST[name] for name in ("line", "week", "from", "page") if request.POST.get(name)}
    return redirect(reverse("schedule:plan", args=[pk], query=place))


@require_POST
@in_turn
def correct_set_ups(request: Request) -> HttpResponse:
    try:
        week = parse_week(request.POST.get("week", ""))
    except ValueError:
        week = this_monday()
    form = set_ups_form(request.plant, week, request.POST)
    if form.is_valid():
        form.save()
        messages.success(request, _("Saved. The next plan opens with these set-ups."))
    else:
        messages.error(request, _("Nothing was saved, because a line or a product has changed meanwhile. Try again."))
    return redirect("home:index")
