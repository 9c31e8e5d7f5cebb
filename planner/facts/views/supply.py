"""The pages of production orders and purchase orders."""

from collections.abc import Iterable

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from planner.common.http import Request, in_turn, matching, owned, page_of
from planner.facts.book.erp import held_for
from planner.facts.book.lifecycle import new_order
from planner.facts.calendar import planning_week, today_in
from planner.facts.models import OPEN, ErpOrder, Kind, ProductionOrder, PurchaseOrder, SupplyOrder
from planner.facts.order_forms import ProductionOrderForm, PurchaseOrderForm
from planner.facts.supply import Order, earlier_orders
from planner.plants.access import needs
from planner.plants.models import Role
from planner.workdays import WEEK


def production(request: Request) -> HttpResponse:
    """Last week's orders, the late ones and those to come; or with `?show=all`, all from the newest back."""
    week = planning_week(request.plant)
    book = earlier_orders(request.plant, week)
    late = {order.pk for order in book.orders if book.late_rest(order)}
    wanted = matching(request, "number", "product__sku", "product__name", "line__name")
    orders = ProductionOrder.objects.filter(wanted, plant=request.plant).select_related("product", "line")
    everything = request.GET.get("show") == "all"
    if everything:
        orders = orders.order_by("-week", "number")
    else:
        orders = orders.filter(Q(week__gte=week - WEEK) | Q(pk__in=late))
    page = page_of(request, orders)
    context = {"page": page, "rows": _beside_the_erp(request, page), "late": late, "everything": everything}
    return render(request, "facts/production.html", context)


def purchases(request: Request) -> HttpResponse:
    """The open ones by their date; or with `?show=all`, all from the newest back."""
    wanted = matching(request, "number", "supplier", "product__sku", "product__name")
    orders = PurchaseOrder.objects.filter(wanted, plant=request.plant).select_related("product")
    everything = request.GET.get("show") == "all"
    if everything:
        page = page_of(request, orders.order_by("-due", "number", "order_line"))
    else:
        page = page_of(request, orders.filter(status__in=OPEN).order_by("due", "number", "order_line"))
    week = planning_week(request.plant)
    overdue = [order for order in map(Order.of, page) if order.is_overdue(week)]
    context = {
        "page": page,
        "rows": _beside_the_erp(request, page),
        "late": {order.pk for order in overdue if order.is_known_late},
        "unreported": {order.pk for order in overdue if not order.is_known_late},
        "everything": everything,
    }
    return render(request, "facts/purchases.html", context)


def _beside_the_erp(request: Request, orders: Iterable[SupplyOrder]) -> list[tuple[SupplyOrder, ErpOrder | None]]:
    held = held_for(request.plant.pk, orders)
    return [(order, held.get(order.key)) for order in orders]


@needs(Role.PLANNER)
@in_turn
def edit_production(request: Request, pk: int | None = None) -> HttpResponse:
    # Release 0.2.0 gave purchases this address too.
    order = new_order(request.plant.pk, Kind.PRODUCTION) if pk is None else owned(SupplyOrder, request, pk)
    if order.is_purchase:
        return redirect(order)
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


@needs(Role.PLANNER)
@in_turn
def edit_purchase(request: Request, pk: int | None = None) -> HttpResponse:
    order = new_order(request.plant.pk, Kind.PURCHASE) if pk is None else owned(PurchaseOrder, request, pk)
    posted = request.POST if request.method == "POST" else None
    initial = {"received_on": today_in(planning_week(request.plant)), "status": "released"}
    form = PurchaseOrderForm(posted, record=order, initial=initial)
    if form.save():
        messages.success(request, _("%s saved.") % order)
        return redirect("facts:purchases")
    context = {
        "title": _("Purchase order") if pk else _("New purchase order"),
        "lead": _("It arrives on its promised date. The next release tells the ERP of a change."),
        "form": form,
        "back": reverse("facts:purchases"),
    }
    return render(request, "common/form_page.html", context)
