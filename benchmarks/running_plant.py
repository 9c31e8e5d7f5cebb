"""A made-up plant with a sales history and a plan in force, and the files that its ERP would export each Monday."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from planner.sheets.values.dates import iso_week
from planner.sheets.writing import Table, to_csv
from solvers.model.arrays import Floats

WEEK = timedelta(weeks=1)
LINES = 4
# One product in so many is bought.
_BOUGHT_EVERY = 10
SUPPLIER = "Wholesaler"
PAST_WEEKS = 104
# The share of its capacity that a line needs for mean demand, set-ups aside.
_LOAD = 0.6
_NOISE = 0.15


@dataclass(frozen=True)
class Made:
    """One of last week's production orders, all of which was made."""

    order: str
    sku: str
    quantity: float


class Erp:
    """It keeps the true stock. `monday` is the week that has begun."""

    def __init__(self, products: int, monday: date) -> None:
        self._rng = np.random.default_rng(1)
        self.monday = monday
        self.skus = [f"P{row:04d}" for row in range(products)]
        self.usual = np.round(self._rng.lognormal(5, 0.5, products))
        self.past = np.transpose([self._sales() for _week in range(PAST_WEEKS)])
        self.stock = np.round(self.usual * self._rng.uniform(0.6, 4, products))
        self.customer_orders: list[tuple[str, str, str, date, float]] = []

    def _sales(self) -> Floats:
        return np.round(self.usual * self._rng.lognormal(0, _NOISE, len(self.usual)))

    def next_monday(self, made: list[Made]) -> dict[str, bytes]:
        """Let a week pass, and export its four files."""
        rows = {sku: row for row, sku in enumerate(self.skus)}
        for order in made:
            self.stock[rows[order.sku]] += order.quantity
        past = self.monday
        self.monday += WEEK
        demand = self._sales()
        for _number, _customer, sku, due, quantity in self.customer_orders:
            if due < self.monday:
                demand[rows[sku]] = max(demand[rows[sku]], quantity)
        self.customer_orders = [order for order in self.customer_orders if order[3] >= self.monday]
        sold = np.minimum(demand, self.stock)
        self.stock -= sold
        sales = [[sku, past, units] for sku, units in zip(self.skus, sold.tolist(), strict=True)]
        output = [[order.order, order.sku, iso_week(past), order.quantity, "done", order.quantity] for order in made]
        return {
            "sales.csv": to_csv(Table("", ["SKU", "Week", "Sold"], sales)),
            "production.csv": to_csv(Table("", ["Order", "SKU", "Week", "Quantity", "Status", "Made"], output)),
        } | self.present()

    def purchases(self) -> bytes:
        """What its buyers have ordered by themselves: a week's sales of each bought product, due in two weeks."""
        rows = range(0, len(self.skus), _BOUGHT_EVERY)
        orders = [[f"PO{row}", SUPPLIER, self.skus[row], self.usual[row], self.monday + 2 * WEEK] for row in rows]
        return to_csv(Table("", ["Purchase order", "Supplier", "SKU", "Quantity", "Promised date"], orders))

    def present(self) -> dict[str, bytes]:
        """The stock count and the open customer orders."""
        counts = [[sku, units, self.monday] for sku, units in zip(self.skus, self.stock.tolist(), strict=True)]
        header = ["Order", "Customer", "SKU", "Due date", "Open quantity"]
        return {
            "stock.csv": to_csv(Table("", ["SKU", "Stock", "Date"], counts)),
            "orders.csv": to_csv(Table("", header, self.customer_orders)),
        }


def store_plant(
    plant_id: int, erp: Erp, weeks: int, time_limit: float, method: str = "optimize", *, buys: bool = False
) -> int:
    """Store the plant as a first plan leaves it, and return the id of its scenario. Needs Django."""
    from planner.catalog.models import Line, Product, Route
    from planner.demand.models import Forecast, History, HistoryRow
    from planner.scenarios.models import Scenario

    lines = [
        Line.objects.create(plant_id=plant_id, name=f"Line {n + 1}", capacity=round(erp.usual[n::LINES].sum() / _LOAD))
        for n in range(LINES)
    ]
    costs = {"holding_cost": 0.2, "shortage_cost": 4.0, "setup_cost": 120.0, "multiple": 10.0}
    products = Product.objects.bulk_create(
        Product(
            plant_id=plant_id,
            sku=sku,
            name=f"Product {row}",
            line=None if buys and row % _BOUGHT_EVERY == 0 else lines[row % LINES],
            values=costs | {"initial_stock": float(erp.stock[row])},
        )
        for row, sku in enumerate(erp.skus)
    )
    Route.objects.bulk_create(
        Route(plant_id=plant_id, product=product, supplier=SUPPLIER, figures={"lead_time": 1})
        for product in products
        if product.line is None
    )
    first = erp.monday - WEEK * PAST_WEEKS
    history = History.objects.create(plant_id=plant_id, name="Sales", start=first, periods=PAST_WEEKS)
    HistoryRow.objects.bulk_create(
        HistoryRow(history=history, product=product, sales=sales)
        for product, sales in zip(products, erp.past.tolist(), strict=True)
    )
    forecast = Forecast.objects.create(
        plant_id=plant_id, name="Forecast", start=erp.monday, weeks=weeks, history=history
    )
    forecast.rows.bulk_create(history.foresee(erp.monday, weeks, None, None).rows(forecast))
    settings = {"time_limit": time_limit, "method": method}
    return Scenario.objects.create(plant_id=plant_id, name="Base plan", forecast=forecast, **settings).pk
