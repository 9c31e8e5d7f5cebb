"""What an ERP would export for the example plant on its next Monday, made up afresh from the plan in force."""

from datetime import date, timedelta

import numpy as np

from planner.facts.models import ProductionOrder
from planner.home.example import EXAMPLE_SKUS
from planner.plans.reading import Reading, read
from planner.runs.models import Run
from planner.sheets.values.dates import iso_week
from planner.sheets.writing import Table, to_csv
from planner.workdays import WEEK

FILE_NAMES = ("sales", "stock", "customer-orders", "production")
# Each customer's product, the weeks ahead in which its order is due, and its size in weeks of demand.
_ORDERS = (
    ("Harbour Foods", "EX-101", 0, 0.4),
    ("Harbour Foods", "EX-201", 1, 0.5),
    ("Green Valley Shops", "EX-108", 1, 0.6),
    ("Green Valley Shops", "EX-205", 2, 0.3),
    ("City Festival", "EX-104", 2, 6.0),
)


def has_example_files(reading: Reading) -> bool:
    return reading.start is not None and reading.data.weeks > 1 and set(reading.data.sku) == EXAMPLE_SKUS


def next_mondays_files(run: Run) -> dict[str, bytes]:
    """By name. The plan's first week was made as planned, and sold a little more or less than was forecast."""
    reading = read(run)
    data = reading.data
    week = reading.start or date.min
    monday = week + WEEK
    luck = np.random.default_rng(week.toordinal()).standard_normal(data.products)
    sold = np.maximum(np.round(data.mean[:, 0] + luck * data.sd[:, 0]), 0)
    stock = np.maximum(np.round(reading.evaluation.net_stock[:, 0] + data.mean[:, 0] - sold), 0)
    products = list(zip(data.sku, reading.names, sold.tolist(), stock.tolist(), strict=True))
    tables = (
        Table("", ["SKU", "Name", f"Sales {iso_week(week)}"], [[sku, name, units] for sku, name, units, _ in products]),
        Table("", ["SKU", "Stock", "Date"], [[sku, units, monday] for sku, _name, _sold, units in products]),
        Table("", ["Order", "Customer", "SKU", "Due date", "Open quantity"], _customer_orders(reading, monday)),
        Table("", ["Order", "SKU", "Week", "Quantity", "Status", "Made"], _made(run, reading, week)),
    )
    return {name: to_csv(table) for name, table in zip(FILE_NAMES, tables, strict=True)}


def _customer_orders(reading: Reading, monday: date) -> list[list[object]]:
    """The plan's own orders that are not due yet stay open. New ones come when none is left."""
    still_open: list[list[object]] = [
        [order.number, order.customer, order.sku, order.due, order.quantity]
        for order in reading.labels.orders
        if order.due >= monday
    ]
    usual = dict(zip(reading.data.sku, reading.data.mean[:, 0].tolist(), strict=True))
    return still_open or [
        [
            f"{monday:%y%m%d}{place}",
            customer,
            sku,
            monday + WEEK * ahead + timedelta(days=3),
            round(size * usual[sku], -1),
        ]
        for place, (customer, sku, ahead, size) in enumerate(_ORDERS, start=1)
    ]


def _made(run: Run, reading: Reading, week: date) -> list[list[object]]:
    """Runs that were never released have no order number."""
    orders = ProductionOrder.objects.filter(plant=run.plant_id, week=week, status__in=("released", "done"))
    numbers = dict(orders.values_list("product__sku", "number"))
    made = zip(reading.data.sku, reading.evaluation.quantities[:, 0].tolist(), strict=True)
    return [[numbers.get(sku), sku, iso_week(week), units, "done", units] for sku, units in made if units]
