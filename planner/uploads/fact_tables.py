"""Counts, orders, events and the plant's structure as tables that the reader takes back."""

from datetime import date
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from planner.catalog.changeovers import live_changeovers
from planner.catalog.models import Component, Family, Product
from planner.catalog.structure import all_ways
from planner.common.weeks import this_monday
from planner.demand.budget import Budget
from planner.demand.hidden import Event
from planner.facts.models import OPEN, CustomerOrder, ProductionOrder, PurchaseOrder
from planner.facts.stock import newest_counts
from planner.plants.models import Plant
from planner.sheets.structure_tables import changeovers_table, components_table, families_table, routes_table
from planner.sheets.values.dates import add_months, iso_week
from planner.sheets.writing import TEXT, Table
from planner.uploads.models import Kind

# The headers and statuses are English in every language: these files go to and fro between programs.
_STOCK = ["SKU", "Name", "Stock", "Count date", "Lot", "Location", "Status", "Expiry date"]
_ORDERS = ["Order", "Customer", "SKU", "Due date", "Open quantity", "Priority"]
_PURCHASES = ["Purchase order", "Position", "Supplier", "SKU", "Due date", "Quantity", "Received", "Status"]
_BUDGET = ["Product group", "Month", "Units", "Revenue", "Margin"]
_PRODUCTION = ["Production order", "SKU", "Line", "Week", "Quantity", "Status", "Made"]
_EVENTS = ["SKU", "From", "To", "Days"]


def stock_table(plant: Plant) -> Table:
    """Each product's newest count, lot by lot if it has lots, and a row to fill in for one that has no count."""
    counts = newest_counts(plant)
    rows: list[list[object]] = []
    for pk, sku, name in Product.objects.filter(plant=plant).values_list("pk", "sku", "name"):
        count = counts.get(pk)
        if count and count.lots:
            rows += [[sku, name, lot.quantity, count.date, *lot[1:]] for lot in count.counted_lots]
        else:
            rows.append([sku, name, count.quantity if count else None, count.date if count else None, "", "", "", None])
    return Table(_("Stock count"), _STOCK, rows, formats={0: TEXT, 4: TEXT})


def orders_table(plant: Plant) -> Table:
    fields = ("number", "customer", "product__sku", "due", "quantity", "priority")
    rows = CustomerOrder.objects.filter(plant=plant).values_list(*fields)
    return Table(_("Customer orders"), _ORDERS, rows, formats={0: TEXT, 2: TEXT})


def production_table(plant: Plant, since: date) -> Table:
    """The open orders, and the others from the week `since` on."""
    fields = ("number", "product__sku", "line__name", "week", "quantity", "status", "made", "order_line")
    orders = ProductionOrder.objects.filter(Q(week__gte=since) | Q(status__in=OPEN), plant=plant)
    rows = [
        [number, sku, line, iso_week(week), *rest] for number, sku, line, week, *rest in orders.values_list(*fields)
    ]
    if any(row[-1] for row in rows):
        return Table(_("Production orders"), [*_PRODUCTION, "Position"], rows, formats={0: TEXT, 1: TEXT, 7: TEXT})
    return Table(_("Production orders"), _PRODUCTION, [row[:-1] for row in rows], formats={0: TEXT, 1: TEXT})


def purchases_table(plant: Plant, since: date) -> Table:
    """The open orders, and the others that were due from `since` on."""
    fields = ("number", "order_line", "supplier", "product__sku", "due", "quantity", "made", "status")
    orders = PurchaseOrder.objects.filter(Q(due__gte=since) | Q(status__in=OPEN), plant=plant)
    return Table(_("Purchase orders"), _PURCHASES, orders.values_list(*fields), formats={0: TEXT, 1: TEXT, 3: TEXT})


def budget_table(plant: Plant) -> Table:
    """Without a budget, it has a row to fill in for each group and each of the next twelve months."""
    stored = Budget.objects.filter(plant=plant).values_list("group", "month", *Budget.MEASURES)
    groups = sorted(set(Product.objects.filter(plant=plant).values_list("group", flat=True)))
    months = [add_months(this_monday(), ahead) for ahead in range(12)]
    rows: list[Any] = list(stored) or [(group, month, None, None, None) for group in groups for month in months]
    written = ([group or "-", f"{month:%Y-%m}", *figures] for group, month, *figures in rows)
    return Table("Budget", _BUDGET, written, formats={0: TEXT, 1: TEXT})


def events_table(plant: Plant, kind: Event.Kind) -> Table:
    events = Event.objects.filter(plant=plant, kind=kind).order_by("product__sku", "first")
    rows = events.values_list("product__sku", "first", "last", "days", "lift")
    if kind == Event.Kind.STOCKOUT:
        return Table(str(kind.label), _EVENTS, (row[:-1] for row in rows), formats={0: TEXT})
    in_percent = ([*row, None if lift is None else round(100 * lift, 9)] for *row, lift in rows)
    return Table(str(kind.label), [*_EVENTS, "Lift (%)"], in_percent, formats={0: TEXT})


def structure_table(plant: Plant, kind: str) -> Table:
    """Its routes, each product's own line among them; its bill of material; its changeovers; or its families."""
    if kind == Kind.ROUTES:
        return routes_table((product.sku, way) for product, way in all_ways(plant.pk))
    if kind == Kind.COMPONENTS:
        parts = Component.objects.filter(plant=plant).order_by("product__sku", "pk")
        return components_table(parts.values_list("product__sku", "part__sku", "quantity", "scrap"))
    if kind == Kind.CHANGEOVERS:
        changeovers = live_changeovers(plant.pk).order_by("line__name", "pk")
        return changeovers_table(changeovers.values_list("line__name", "from_name", "to_name", "time", "cost"))
    families = Family.objects.filter(plant=plant).order_by("name", "products__sku")
    return families_table(families.values_list("name", "products__sku", "setup_cost", "setup_time"))
