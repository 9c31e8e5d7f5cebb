"""Stock as it really moves from week to week, and what that costs."""

from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import Evaluation, evaluate_arrays
from solvers.model.flow import Shelves, parents_use
from solvers.model.runs import UNLISTED, Runs
from solvers.model.stock import aged


@dataclass(frozen=True)
class WeekEnd:
    """Units of each product. `unmet` is what shortage is paid on: the backlog, or the sales lost in the week."""

    demand: Floats
    short: Floats
    unmet: Floats
    on_hand: Floats
    wasted: Floats


class Stock:
    """What is on hand, owed and on its way on the Monday of `week`, and the route that each sequenced line ran last."""

    def __init__(self, data: Arrays) -> None:
        self._data = data
        self.week = 0
        self.shelves = Shelves(data, paths=1)
        self.last_routes: dict[int, int] = {}
        self._due = np.pad(data.receipts, ((0, 0), (0, data.routes.lead_time.max())))

    def copy(self) -> Self:
        twin = copy(self)
        twin.shelves = self.shelves.copy()
        twin.last_routes = self.last_routes.copy()
        twin._due = self._due.copy()
        return twin

    @property
    def net(self) -> Floats:
        """Stock less backlog."""
        return self.shelves.net[:, 0]

    @property
    def due(self) -> Floats:
        """Products by weeks, from this one on."""
        return self._due[:, self.week :]

    def ages(self, row: int) -> list[float]:
        """A perishable product's stock by its age in weeks."""
        return aged(self._data, row, float(self.net[row]), self._due[row, : self.week])

    def pass_week(self, runs: Runs, demand: Floats) -> WeekEnd:
        """Start the `runs` of one week, and let that week pass."""
        routes = self._data.routes
        np.add.at(self._due, (routes.product, self.week + routes.lead_time), runs.quantities[:, 0])
        if routes.sequenced.any():
            listed = np.flatnonzero(runs.position[:, 0] >= 0)
            in_order = listed[np.argsort(runs.position[listed, 0])]
            self.last_routes.update(zip(routes.line[in_order].tolist(), in_order.tolist(), strict=True))
        used = parents_use(self._data, runs.quantities)
        lost, waste = self.shelves.pass_week(self.due[:, :1], used, demand[:, None])
        self.week += 1
        unmet = lost[:, 0] + np.maximum(-self.net, 0)
        return WeekEnd(demand, np.minimum(unmet, demand), unmet, np.maximum(self.net, 0), waste[:, 0])


def in_a_row(data: Arrays, weeks: list[Runs]) -> Runs:
    """The first weeks of some plans, one after another, as runs for all the weeks of `data`."""
    padding = ((0, 0), (0, data.weeks - len(weeks)))
    quantities = np.column_stack([week.quantities[:, 0] for week in weeks])
    position = np.column_stack([week.position[:, 0] for week in weeks])
    return Runs(np.pad(quantities, padding), np.pad(position, padding, constant_values=UNLISTED))


def booked(data: Arrays, plan: Runs | Floats, weeks: list[WeekEnd]) -> dict[str, Floats]:
    """The units and costs of a `Tally`, as products by weeks. `plan` has all the weeks of `data`."""
    units = {name: np.column_stack([getattr(week, name) for week in weeks]) for name in vars(weeks[0])}
    making = evaluate_arrays(data, plan)
    costs = making.cell_costs
    line_costs = data.lines.overtime_cost[:, None] * making.overtime
    return units | {
        "runs": data.routes.totals((making.route_quantities > 0).astype(float))[:, : len(weeks)],
        "setup": costs["setup"][:, : len(weeks)],
        "extra_unit": costs.get("extra_unit", np.zeros(data.mean.shape))[:, : len(weeks)],
        "overtime": _shared_by_load(data, making, line_costs)[:, : len(weeks)],
        "holding": data.holding_cost[:, None] * units["on_hand"],
        "shortage": data.shortage_cost[:, None] * units["unmet"],
        "write_off": data.write_off_cost[:, None] * units["wasted"],
    }


def _shared_by_load(data: Arrays, making: Evaluation, line_costs: Floats) -> Floats:
    """Each line's weekly cost, shared among the products in proportion to what they took of it."""
    routes = data.routes
    made = making.route_quantities
    own_load = made * routes.capacity_use[:, None] + making.setups.time
    load = making.load
    price = np.divide(line_costs, load, out=np.zeros(load.shape), where=load > 0)
    # The added row is the price of -1, which stands for no line.
    shares = own_load * np.pad(price, ((0, 1), (0, 0)))[routes.line]
    if routes.also_uses is not None:
        shares += made * (routes.also_uses @ price)
    return routes.totals(shares)
