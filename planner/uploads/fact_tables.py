"""Counts, orders, events and the plant's structure as tables that the reader takes back."""

from datetime import date

from django.utils.translation import gettext as _

from planner.catalog.models import Component, Family, Product
from planner.catalog.structure import all_ways
from planner.demand.hidden import Event
from planner.facts.models import CustomerOrder, ProductionOrder
from planner.facts.stock import newest_counts
from planner.plants.models import Plant
from planner.sheets.structure_tables import components_table, families_table, routes_table
from planner.sheets.values.dates import iso_week
from planner.sheets.writing import TEXT, Table
from planner.uploads.models import Kind

# The headers and statuses are English in every language: these files go to and fro between programs.
_STOCK = ["SKU", "Name", "Stock", "Count date"]
_ORDERS = ["Order", "Customer", "SKU", "Due date", "Open quantity"]
_PRODUCTION = ["Production order", "SKU", "Line", "Week", "Quantity", "Status", "Made"]
_EVENTS = ["SKU", "From", "To", "Days"]


def stock_table(plant: Plant) -> Table:
    """Each product's newest count, and a row to fill in for one that has none."""
    counts = newest_counts(plant)
    rows = []
    for pk, sku, name in Product.objects.filter(plant=plant).values_list("pk", "sku", "name"):
        count = counts.get(pk)
        rows.append([sku, name, count.quantity if count else None, count.date if count else None])
    return Table(_("Stock count"), _STOCK, rows, formats={0: TEXT})


def orders_table(plant: Plant) -> Table:
    rows = CustomerOrder.objects.filter(plant=plant).values_list(
        "number", "customer", "product__sku", "due", "quantity"
    )
    return Table(_("Customer orders"), _ORDERS, rows, formats={0: TEXT, 2: TEXT})


def production_table(plant: Plant, since: date) -> Table:
    """The open orders, and the others from the week `since` on."""
    fields = ("number", "product__sku", "line__name", "week", "quantity", "status", "made")
    orders = ProductionOrder.objects.filter(plant=plant)
    recent = orders.filter(week__gte=since) | orders.filter(status__in=ProductionOrder.OPEN)
    rows = (
        [number, sku, line, iso_week(week), *rest] for number, sku, line, week, *rest in recent.values_list(*fields)
    )
    return Table(_("Production orders"), _PRODUCTION, rows, formats={0: TEXT, 1: TEXT})


def events_table(plant: Plant, kind: Event.Kind) -> Table:
    events = Event.objects.filter(plant=plant, kind=kind).order_by("product__sku", "first")
    rows = events.values_list("product__sku", "first", "last", "days", "lift")
    if kind == Event.Kind.STOCKOUT:
        return Table(str(kind.label), _EVENTS, (row[:-1] for row in rows), formats={0: TEXT})
    in_percent = ([*row, None if lift is None else round(100 * lift, 9)] for *row, lift in rows)
    return Table(str(kind.label), [*_EVENTS, "Lift (%)"], in_percent, formats={0: TEXT})


def structure_table(plant: Plant, kind: str) -> Table:
    """Its routes, each product's own line among them; its bill of material; or its families."""
    if kind == Kind.ROUTES:
        return routes_table((product.sku, way) for product, way in all_ways(plant.pk))
    if kind == Kind.COMPONENTS:
        parts = Component.objects.filter(plant=plant).order_by("product__sku", "pk")
        return components_table(parts.values_list("product__sku", "part__sku", "quantity"))
    families = Family.objects.filter(plant=plant).order_by("name", "products__sku")
    return families_table(families.values_list("name", "products__sku", "setup_cost", "setup_time"))
