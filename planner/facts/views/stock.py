from dataclasses import dataclass
from datetime import date

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from planner.catalog.models import Product
from planner.common.fields import NumberField
from planner.common.http import Request, confirm_delete, ids_in, in_turn, matching, owned, page_of
from planner.common.merging import clash_message
from planner.common.models import save_all
from planner.common.numbers import number, typed
from planner.facts import stock
from planner.facts.baseline import baseline_of
from planner.facts.calendar import planning_week
from planner.facts.forms import CountDayForm, SetAsideForm
from planner.facts.models import StockCount, policy_of
from planner.plants.access import needs
from planner.plants.models import Role

_FIGURE = NumberField(required=False)
_PREFIX = "count-"


@dataclass
class Box:
    text: str
    error: str = ""


@in_turn
def table(request: Request) -> HttpResponse:
    week = planning_week(request.plant)
    form = CountDayForm(request.POST if request.method == "POST" else None, request.plant, week)
    own = Product.objects.filter(plant=request.plant).select_related("source")
    filled = [name.removeprefix(_PREFIX) for name, text in request.POST.dict().items() if text.strip()]
    typed_in = list(own.filter(pk__in=ids_in(filled)))
    boxes = {product.pk: Box(request.POST.get(f"{_PREFIX}{product.pk}", "")) for product in typed_in}
    if form.is_valid() and _save(request, typed_in, boxes, form.cleaned_data["day"]):
        return redirect(request.get_full_path())
    page = page_of(request, own.filter(matching(request, "sku", "name")))
    # What was typed stays in view even if its row is no longer on this page.
    products = list(dict.fromkeys([*page, *typed_in]))
    position = stock.Position(request.plant, products, week, baseline_of(request.plant), follows=True)
    unusable = policy_of(request.plant).set_aside
    rows = []
    for product in products:
        count = position.counts.get(product.pk)
        counted = count.counted_lots if count else []
        lots = [(lot, unusable.holds(lot), lot.has_expired(max(count.date, week))) for lot in counted if count]
        rows.append((product, position.openings[product.sku], count, lots, boxes.get(product.pk)))
    context = {
        "week": week,
        "form": form,
        "page": page,
        "rows": rows,
        "has_lots": any(unusable) or any(count.lots for count in position.counts.values()),
        "opened": timezone.now().timestamp(),
    }
    return render(request, "facts/stock.html", context)


@needs(Role.PLANNER)
@in_turn
def set_aside(request: Request) -> HttpResponse:
    lots = [lot for count in stock.newest_of_each(request.plant).exclude(lots=[]) for lot in count.counted_lots]
    form = SetAsideForm(request.POST if request.method == "POST" else None, policy_of(request.plant), lots)
    if form.is_valid():
        stock.set_aside(request.plant, form.cleaned_data.get("places", []), form.cleaned_data.get("statuses", []))
        messages.success(request, _("The settings were saved."))
        return redirect("facts:stock")
    lead = _("Stock in a ticked place, or with a ticked status, is left out of this and every later count.")
    context = {
        "title": _("Stock that cannot be used"),
        "lead": lead if form.fields else _("No count names a place or a status."),
        "form": form,
        "back": reverse("facts:stock"),
    }
    return render(request, "common/form_page.html", context)


def _save(request: Request, products: list[Product], boxes: dict[int, Box], day: date) -> bool:
    stored = {count.product_id: count for count in StockCount.objects.filter(product__in=products, date=day)}
    counts = []
    for product in products:
        box = boxes[product.pk]
        count = stored.get(product.pk) or StockCount(plant=request.plant, date=day)
        try:
            quantity = _FIGURE.clean(box.text)
        except forms.ValidationError as error:
            box.error = error.messages[0]
            continue
        if quantity is None:
            continue
        if count.pk and count.quantity != quantity and count.stored_at.timestamp() > _opened(request):
            box.error = clash_message(typed(count.quantity), box.text)
        count.product = product
        count.restate(quantity)
        counts.append(count)
    if any(box.error for box in boxes.values()):
        return False
    save_all(counts, StockCount.RESTATED)
    messages.success(request, ngettext("Saved %s count.", "Saved %s counts.", len(counts)) % number(len(counts)))
    return True


def _opened(request: Request) -> float:
    """When the page was shown. A count stored since then is one that the user has not seen."""
    try:
        return float(request.POST.get("opened", "inf"))
    except ValueError:
        return 0.0


@needs(Role.PLANNER)
def delete(request: Request, pk: int) -> HttpResponse:
    consequences = [_("The product's stock then goes by its count before this one, or by the plan in force.")]
    back = reverse("facts:stock")
    return confirm_delete(request, owned(StockCount, request, pk), consequences, back, back)
