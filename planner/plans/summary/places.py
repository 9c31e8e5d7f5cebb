"""What each line makes, and what is to be bought."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from django.utils.translation import gettext as _

from planner.common.weeks import Week
from planner.plans.reading import Reading, load_shares
from planner.sheets.values.dates import iso_week
from solvers.interface import Floats


@dataclass(frozen=True)
class MadeOnLine:
    """The weekly good units of the product `row`, and those to start where a yield makes that more."""

    row: int
    sku: str
    name: str
    weekly: list[float]
    to_start: list[float] | None

    @property
    def total(self) -> float:
        return sum(self.weekly)


@dataclass(frozen=True)
class OrderedRun:
    """One without a quantity is a set-up for a later week."""

    sku: str
    quantity: float
    is_set_up: bool
    setup_time: float
    changeover_cost: float


@dataclass(frozen=True)
class WeekOrder:
    week: Week
    runs: list[OrderedRun]

    @property
    def setup_time(self) -> float:
        return sum(run.setup_time for run in self.runs)

    @property
    def changeover_cost(self) -> float:
        return sum(run.changeover_cost for run in self.runs)


@dataclass(frozen=True)
class LoadShares:
    """`shares` of capacity are None where the line is closed. A crew makes nothing itself."""

    line: int
    name: str
    is_crew: bool
    shares: list[float | None]
    overall: float | None


@dataclass(frozen=True)
class PlannedPurchase:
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


def loads_of(reading: Reading) -> list[LoadShares]:
    lines = reading.data.lines
    load = reading.evaluation.load
    overall = load_shares(load.sum(axis=1), lines.capacity.sum(axis=1))
    table = np.column_stack([load_shares(load, lines.capacity), overall])
    shares = np.where(np.isnan(table), np.array(None), table).tolist()
    making = set(reading.data.routes.line.tolist())
    loads = [
        LoadShares(line, name, line not in making, shares[line][:-1], shares[line][-1])
        for line, name in enumerate(lines.names)
    ]
    return sorted(loads, key=lambda each: each.is_crew)


def made_on(reading: Reading, line: int) -> list[MadeOnLine]:
    """For a crew, what is made with it."""
    routes = reading.data.routes
    made = routes.totals(reading.evaluation.route_quantities * routes.uses(line)[:, None])
    own_route = {int(routes.product[route]): route for route in np.flatnonzero(routes.line == line).tolist()}
    found = []
    for row in np.flatnonzero(made.any(axis=1)).tolist():
        to_start = reading.to_start(own_route[row]) if row in own_route else None
        found.append(MadeOnLine(row, reading.data.sku[row], reading.names[row], made[row].tolist(), to_start))
    return found


def weekly_orders(reading: Reading, line: int) -> list[WeekOrder]:
    """The weeks in which a sequenced line does anything; none for another line."""
    data = reading.data
    if data.lines.names[line] not in data.lines.changeovers:
        return []
    runs = reading.evaluation.runs
    setups = reading.evaluation.setups
    found = []
    for week, routes in zip(reading.weeks, runs.orders(data, line), strict=True):
        entries = [
            OrderedRun(
                sku=data.sku[data.routes.product[route]],
                quantity=float(runs.quantities[route, week.index]),
                is_set_up=bool(setups.own[route, week.index]),
                setup_time=float(setups.time[route, week.index]),
                changeover_cost=float(setups.shared_cost[route, week.index]),
            )
            for route in routes
        ]
        if entries:
            found.append(WeekOrder(week, entries))
    return found


def arrival_of(reading: Reading, route: int, week: Week) -> tuple[str, date | None]:
    """The label and the Monday of the week in which a run reaches stock, which may lie beyond the plan."""
    lead_time = int(reading.data.routes.lead_time[route])
    if week.monday is None:
        return str(week.index + 1 + lead_time), None
    day = week.monday + timedelta(weeks=lead_time)
    return iso_week(day), day


def supply_label(reading: Reading, row: int) -> str:
    """What a product's quantities are."""
    is_bought = reading.is_purchase[reading.routes_of(row)]
    if is_bought.all():
        return _("Purchases")
    return _("Made or bought") if is_bought.any() else _("Production")


def route_rows(reading: Reading, row: int) -> list[tuple[str, Floats]]:
    """Beneath a product's weekly totals: each route's part where it has several, and what to start under a yield."""
    routes = reading.routes_of(row)
    rows = []
    for route in routes:
        if len(routes) > 1:
            rows.append((reading.place(route), reading.evaluation.route_quantities[route]))
        if to_start := reading.to_start(route):
            rows.append((_("to start"), np.array(to_start)))
    return rows


def purchases_of(reading: Reading) -> list[PlannedPurchase]:
    """By week, supplier and product."""
    data = reading.data
    bought = reading.evaluation.route_quantities * reading.is_purchase[:, None]
    purchases = []
    for index, route in np.argwhere(bought.T > 0).tolist():
        row = int(data.routes.product[route])
        sku = data.sku[row]
        week = reading.weeks[index]
        arrival, day = arrival_of(reading, route, week)
        quantity = float(bought[route, index])
        value = quantity * float(data.unit_cost[row] + data.routes.extra_unit_cost[route])
        supplier = reading.supplier_of(route)
        purchase = PlannedPurchase(row, sku, reading.names[row], supplier, week, quantity, arrival, day, value)
        purchases.append((index, purchase.supplier, route, purchase))
    return [entry[-1] for entry in sorted(purchases)]
