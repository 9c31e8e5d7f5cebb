from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from planner.common.http import Request, in_turn, matching, owned, page_of
from planner.facts.calendar import WEEK, planning_week
from planner.facts.forms import ProductionOrderForm
from planner.facts.models import ProductionOrder
from planner.facts.supply import Production
from planner.plants.access import needs
from planner.plants.models import Role


def table(request: Request) -> HttpResponse:
    """Last week's orders, the late ones and those to come; or with `?show=all`, all from the newest back."""
    week = planning_week(request.plant)
    production = Production(request.plant, week, since=week)
    open_orders = [order for orders in production.by_product.values() for order in orders]
    late = {order.number for order in open_orders if production.undelivered(order)}
    wanted = matching(request, "number", "product__sku", "product__name", "line__name")
    orders = ProductionOrder.objects.filter(wanted, plant=request.plant).select_related("product", "line")
    everything = request.GET.get("show") == "all"
    if everything:
        orders = orders.order_by("-week", "number")
    else:
        orders = orders.filter(Q(week__gte=week - WEEK) | Q(number__in=late))
    context = {"page": page_of(request, orders), "late": late, "everything": everything}
    return render(request, "facts/production.html", context)


@needs(Role.PLANNER)
@in_turn
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    order = ProductionOrder(plant=request.plant) if pk is None else owned(ProductionOrder, request, pk)
    posted = request.POST if request.method == "POST" else None
    form = ProductionOrderForm(posted, record=order, initial={"week": planning_week(request.plant)})
    if form.save():
        messages.success(request, _("%s saved.") % order)
        return redirect("facts:production")
    context = {
        "title": _("Production order") if pk else _("New production order"),
        "lead": _("Every plan keeps a firm or released order as it is. Set it to cancelled to take it back."),
        "form": form,
        "back": reverse("facts:production"),
    }
    return render(request, "common/form_page.html", context)
