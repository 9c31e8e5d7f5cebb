"""The lists of promotions, stock-outs and new products, each with a form to add to it."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from planner.common.http import Request, confirm_delete, in_turn, matching, owned, page_of
from planner.demand.event_forms import BorrowingForm, EventForm
from planner.demand.hidden import Borrowing, Event
from planner.demand.promotions import past_promotions
from planner.demand.working import running_history
from planner.plants.access import needs
from planner.plants.models import Role


@needs(Role.FORECASTER, to_read=Role.VIEWER)
@in_turn
def table(request: Request, kind: str) -> HttpResponse:
    form = EventForm(request.POST if request.method == "POST" else None, record=Event(plant=request.plant, kind=kind))
    if form.save():
        return _saved(request, f"demand:{kind}")
    events = Event.objects.filter(matching(request, "product__sku", "product__name"), plant=request.plant, kind=kind)
    context: dict[str, object] = {"kind": kind, "title": Event.Kind(kind).label, "form": form}
    if kind == Event.Kind.PROMOTION:
        history = running_history(request.plant)
        context["nothing_to_learn"] = history is None or not past_promotions(history).exists()
        context["unstated"] = Event.objects.filter(plant=request.plant, kind=kind, lift=None).exists()
    return render(request, "demand/events.html", context | {"page": page_of(request, events.select_related("product"))})


@needs(Role.FORECASTER)
@in_turn
def edit(request: Request, pk: int) -> HttpResponse:
    event = owned(Event, request, pk)
    form = EventForm(request.POST if request.method == "POST" else None, record=event)
    if form.save():
        return _saved(request, f"demand:{event.kind}")
    title = _("Promotion") if event.kind == Event.Kind.PROMOTION else _("Stock-out")
    context = {"title": title, "form": form, "back": reverse(f"demand:{event.kind}")}
    return render(request, "common/form_page.html", context)


@needs(Role.FORECASTER)
def delete(request: Request, pk: int) -> HttpResponse:
    event = owned(Event, request, pk)
    back = reverse(f"demand:{event.kind}")
    return confirm_delete(request, event, [_("Forecasts stay as they are until they are made again.")], back, back)


@needs(Role.FORECASTER, to_read=Role.VIEWER)
@in_turn
def borrowings(request: Request) -> HttpResponse:
    form = BorrowingForm(request.POST if request.method == "POST" else None, record=Borrowing(plant=request.plant))
    if form.save():
        return _saved(request, "demand:borrowings")
    rows = Borrowing.objects.filter(matching(request, "product__sku", "like__sku"), plant=request.plant)
    context = {
        "title": _("New products"),
        "form": form,
        "page": page_of(request, rows.select_related("product", "like")),
    }
    return render(request, "demand/borrowings.html", context)


@needs(Role.FORECASTER)
def delete_borrowing(request: Request, pk: int) -> HttpResponse:
    consequences = [_("The product stays. From the next forecast on, it has only its own sales.")]
    back = reverse("demand:borrowings")
    return confirm_delete(request, owned(Borrowing, request, pk), consequences, back, back)


def _saved(request: Request, route: str) -> HttpResponse:
    messages.success(request, _("Saved. It counts from the next time that a forecast is made from sales."))
    return redirect(route)
