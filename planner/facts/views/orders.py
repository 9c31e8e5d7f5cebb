from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from planner.activity.remembering import until_changed
from planner.common.forms import add_faults
from planner.common.http import Request, confirm_delete, in_turn, matching, owned, page_of
from planner.facts.baseline import baseline_of
from planner.facts.calendar import planning_week
from planner.facts.forms import CustomerOrderForm, PromiseForm
from planner.facts.models import CustomerOrder
from planner.facts.promising import answer
from planner.facts.standing import order_chances
from planner.plants.access import needs
from planner.plants.models import Role
from solvers.formats.errors import InputError
from solvers.planning.promise import SAFE_CHANCE


def table(request: Request) -> HttpResponse:
    wanted = matching(request, "number", "customer", "product__sku", "product__name")
    page = page_of(request, CustomerOrder.objects.filter(wanted, plant=request.plant).select_related("product"))
    question = f"chances/{hash(tuple(order.pk for order in page))}"
    chances = until_changed(request.plant, question, lambda: order_chances(request.plant, list(page)))
    context = {
        "page": page,
        "safe": SAFE_CHANCE,
        "rows": [(order, chances.get(order.pk)) for order in page],
        "week": planning_week(request.plant),
        "baseline": baseline_of(request.plant),
    }
    return render(request, "facts/orders.html", context)


@needs(Role.FORECASTER)
@in_turn
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    order = CustomerOrder(plant=request.plant) if pk is None else owned(CustomerOrder, request, pk)
    asked = {name: request.GET[name] for name in ("product", "quantity", "due") if name in request.GET}
    form = CustomerOrderForm(request.POST if request.method == "POST" else None, record=order, initial=asked)
    if form.save():
        messages.success(request, _("%s saved.") % order)
        return redirect("facts:orders")
    context = {
        "title": _("Customer order") if pk else _("New customer order"),
        "lead": _("The next file of open orders replaces it, unless that file is another customer's."),
        "form": form,
        "back": reverse("facts:orders"),
    }
    return render(request, "common/form_page.html", context)


@needs(Role.FORECASTER)
def delete(request: Request, pk: int) -> HttpResponse:
    consequences = [_("Finished plans stay as they are.")]
    back = reverse("facts:orders")
    return confirm_delete(request, owned(CustomerOrder, request, pk), consequences, back, back)


def promise(request: Request) -> HttpResponse:
    """It only asks, so it is a GET that any member may send, and its address can be passed on."""
    form = PromiseForm(request.GET if "product" in request.GET else None, request.plant)
    context: dict[str, object] = {"form": form, "safe": SAFE_CHANCE}
    if form.is_valid():
        try:
            context["answer"] = answer(**form.cleaned_data)
        except InputError as error:
            add_faults(form, error.faults)
    return render(request, "facts/promise.html", context)
