"""What each line makes, and what is to be bought."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from planner.common.weeks import Week
from planner.plans.reading import Reading, load_shares
from planner.sheets.values.dates import iso_week


@dataclass(frozen=True)
class Made:
    """The weekly units of the product `row` on one route."""

    row: int
    sku: str
    name: str
    weekly: list[float]

    @property
    def total(self) -> float:
        return sum(self.weekly)


@dataclass(frozen=True)
class LineLoad:
    """`shares` of capacity are None where the line is closed. A crew makes nothing itself."""

    line: int
    name: str
    is_crew: bool
    shares: list[float | None]
    overall: float | None


@dataclass(frozen=True)
class Purchase:
    """To be ordered in `week`. `arrival` is a label, as it may lie beyond the plan."""

    row: int
    sku: str
    name: str
    supplier: str
    week: Week
    quantity: float
    arrival: str
    arrival_day: date | None
    value: float


def loads_of(reading: Reading) -> list[LineLoad]:
    lines = reading.data.lines
    load = reading.evaluation.load
    overall = load_shares(load.sum(axis=1), lines.capacity.sum(axis=1))
    table = np.column_stack([load_shares(load, lines.capacity), overall])
    shares = np.where(np.isnan(table), np.array(None), table).tolist()
    making = set(reading.data.routes.line.tolist())
    loads = [
        LineLoad(line, name, line not in making, shares[line][:-1], shares[line][-1])
        for line, name in enumerate(lines.names)
    ]
    return sorted(loads, key=lambda each: each.is_crew)


def made_on(reading: Reading, line: int) -> list[Made]:
    """For a crew, what is made with it."""
    routes = reading.data.routes
    made = routes.totals(reading.evaluation.route_quantities * routes.uses(line)[:, None])
    rows = np.flatnonzero(made.any(axis=1)).tolist()
    return [Made(row, reading.data.sku[row], reading.names[row], made[row].tolist()) for row in rows]


def purchases_of(reading: Reading) -> list[Purchase]:
    """By week, supplier and product."""
    data = reading.data
    bought = reading.evaluation.route_quantities * reading.is_purchase[:, None]
    purchases = []
    for index, route in np.argwhere(bought.T > 0).tolist():
        row = int(data.routes.product[route])
        sku = data.sku[row]
        week = reading.weeks[index]
        lead_time = int(data.lead_time[row])
        day = week.monday + timedelta(weeks=lead_time) if week.monday else None
        arrival = iso_week(day) if day else str(index + 1 + lead_time)
        quantity = float(bought[route, index])
        value = quantity * float(data.unit_cost[row] + data.routes.extra_unit_cost[route])
        purchase = Purchase(row, sku, reading.names[row], reading.supplier(sku), week, quantity, arrival, day, value)
        purchases.append((index, purchase.supplier, route, purchase))
    return [entry[-1] for entry in sorted(purchases)]
