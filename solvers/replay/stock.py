"""Stock as it really moves from week to week, and what that costs."""

from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import evaluate_arrays
from solvers.model.load import run_load
from solvers.model.stock import ages_of_stock
from solvers.model.tables import sum_by


@dataclass(frozen=True)
class WeekEnd:
    """Units of each product. `unmet` is what shortage is paid on: the backlog, or the sales lost in the week."""

    demand: Floats
    short: Floats
    unmet: Floats
    on_hand: Floats
    wasted: Floats


class Stock:
    """What is on hand, owed and on its way on the Monday of `week`. `net` is stock less backlog."""

    def __init__(self, data: Arrays) -> None:
        self._data = data
        self._rows = np.arange(data.products)
        self._perishable = np.flatnonzero(np.isfinite(data.shelf_life))
        self.week = 0
        self.net = data.initial_stock.copy()
        self._due = np.pad(data.receipts, ((0, 0), (0, data.lead_time.max())))
        # Arrivals by week, back to that of the oldest opening stock. They give the ages, as the oldest goes first.
        self._arrived = np.pad(data.initial_ages[:, ::-1], ((0, 0), (0, data.weeks)))
        self._weeks_before = data.initial_ages.shape[1] - 1

    def copy(self) -> Self:
        twin = copy(self)
        twin._due = self._due.copy()
        twin._arrived = self._arrived.copy()
        return twin

    @property
    def due(self) -> Floats:
        """Products by weeks, from this one on."""
        return self._due[:, self.week :]

    def ages(self, row: int) -> list[float]:
        """A perishable product's stock by its age in weeks."""
        newest_first = self._arrived[row, self._weeks_before + self.week :: -1]
        return ages_of_stock(float(self.net[row]), newest_first[: int(self._data.shelf_life[row])].tolist())

    def pass_week(self, made: Floats, demand: Floats) -> WeekEnd:
        """Start each product's `made`, take in what is due, serve parents and then customers, and scrap the expired."""
        data = self._data
        self._due[self._rows, self.week + data.lead_time] += made
        arriving = self._due[:, self.week]
        self._arrived[:, self._weeks_before + self.week] += arriving
        available = self.net + arriving
        if data.bill is not None:
            available -= data.bill.T @ made
        net = available - demand
        unmet = np.maximum(-net, 0)
        wasted = self._expired(net)
        self.net = net + unmet * data.lost_sales - wasted
        self.week += 1
        return WeekEnd(demand, np.minimum(unmet, demand), unmet, np.maximum(self.net, 0), wasted)

    def _expired(self, net: Floats) -> Floats:
        expired = np.zeros(len(net))
        rows = self._perishable
        if len(rows):
            age = self._weeks_before + self.week - np.arange(self._arrived.shape[1])
            good_next_week = age < self._data.shelf_life[rows, None] - 1
            expired[rows] = np.maximum(net[rows] - (self._arrived[rows] * good_next_week).sum(axis=1), 0)
        return expired


def booked(data: Arrays, made: Floats, weeks: list[WeekEnd]) -> dict[str, Floats]:
    """The units and costs of a `Tally`, as products by weeks. `made` is routes by weeks."""
    units = {name: np.column_stack([getattr(week, name) for week in weeks]) for name in vars(weeks[0])}
    all_weeks = np.pad(made, ((0, 0), (0, data.weeks - len(weeks))))
    making = evaluate_arrays(data, all_weeks)
    costs = making.cell_costs
    line_costs = data.lines.overtime_cost[:, None] * making.overtime
    return units | {
        "runs": data.routes.totals((made > 0).astype(float)),
        "setup": costs["setup"][:, : len(weeks)],
        "extra_unit": costs.get("extra_unit", np.zeros(data.mean.shape))[:, : len(weeks)],
        "overtime": _shared_by_load(data, all_weeks, line_costs)[:, : len(weeks)],
        "holding": data.holding_cost[:, None] * units["on_hand"],
        "shortage": data.shortage_cost[:, None] * units["unmet"],
        "write_off": data.write_off_cost[:, None] * units["wasted"],
    }


def _shared_by_load(data: Arrays, made: Floats, line_costs: Floats) -> Floats:
    """Each line's weekly cost, shared among the products in proportion to what they took of it."""
    routes = data.routes
    # A run that takes nothing itself still caused its family's set-up.
    own_load = run_load(made, routes.capacity_use[:, None], routes.setup_time[:, None] + 1e-9)
    load = sum_by(routes.line, own_load, len(line_costs))
    if routes.also_uses is not None:
        load += routes.also_uses.T @ made
    price = np.divide(line_costs, load, out=np.zeros(load.shape), where=load > 0)
    # The added row is the price of -1, which stands for no line.
    shares = own_load * np.pad(price, ((0, 1), (0, 0)))[routes.line]
    if routes.also_uses is not None:
        shares += made * (routes.also_uses @ price)
    return routes.totals(shares)
