"""The weekly table of the plan that is being worked on."""

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_safe

from planner.common.forms import add_faults
from planner.common.http import Request, ids_in
from planner.common.text import some
from planner.monday.book import Book
from planner.monday.editing import Cell, FirmingForm, carried_over, marks_of, save_table
from planner.monday.views.page import with_plan_in_force
from planner.monday.week import WeekState
from planner.plans.alerts.dismissing import sorted_alerts
from planner.plans.table.grid import Mark
from planner.plans.table.showing import edit_bar, table_of
from planner.plants.access import may
from planner.plants.models import Role
from solvers.formats.errors import InputError


@with_plan_in_force
def table(request: Request, state: WeekState) -> HttpResponse:
    book = Book(state.plan, state.week)
    marks = marks_of(book)
    posted: QueryDict | None = request.POST if request.method == "POST" else None
    is_overtaken = posted is not None and ids_in([request.GET.get("plan", "")]) != [state.plan.pk]
    if is_overtaken:
        # The cells that were sent are those of another table.
        carried = carried_over(request.POST, book, marks)
        if carried is None:
            messages.error(request, _("There is a newer plan than the one that you edited, so nothing was saved."))
            return redirect("monday:table")
        posted, lost = carried
        messages.warning(request, _("The week was planned anew while you typed. Check your edits, and save again."))
        if lost:
            messages.error(request, _("The new plan has no cell for these edits: %s.") % some(lost, 10))
    form = FirmingForm(posted, book, marks)
    if form.is_valid() and not is_overtaken:
        try:
            released = save_table(request.plant, state.plan.pk, form, plan_again="optimize" in request.POST)
        except InputError as error:
            add_faults(form, error.faults)
        else:
            _confirm(request, released)
            return redirect("home:index")
    context = {
        "state": state,
        "table_url": reverse("monday:table_rows"),
        "save_url": reverse("monday:table", query={"plan": state.plan.pk}),
        "has_frozen": any(mark.kind == "frozen" for mark in marks.values()),
    }
    return render(request, "monday/table.html", context | _rows(request, book, marks) | edit_bar(book.run, form))


@require_safe
@with_plan_in_force
def rows(request: Request, state: WeekState) -> HttpResponse:
    book = Book(state.plan, state.week)
    return render(request, "plans/table.html", _rows(request, book, marks_of(book)))


def _rows(request: Request, book: Book, marks: dict[Cell, Mark]) -> dict[str, object]:
    alerts, _dismissed = sorted_alerts(book.run, book.reading)
    editable = may(request.user, request.plant, Role.PLANNER)
    return {"firming": True} | table_of(
        request, book.run, alerts, editable=editable, usual_view="together", marks=marks
    )


def _confirm(request: Request, released: int) -> None:
    messages.success(request, _("Saved. Later plans keep what is firm."))
    if released:
        text = ngettext(
            "You changed %(count)d released order. The next release tells the ERP.",
            "You changed %(count)d released orders. The next release tells the ERP.",
            released,
        )
        messages.warning(request, text % {"count": released})
