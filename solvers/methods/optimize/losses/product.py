"""The search for one product's runs, at given prices and within given room."""

from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Self

import numpy as np

from solvers.methods.optimize.losses.cycles import plan_cycles
from solvers.methods.optimize.losses.polish import HOLD_ALL, HOLD_FULL, HOLD_NONE, settle, sweep
from solvers.methods.optimize.losses.sizing import LEAST_GAIN, Trial
from solvers.methods.optimize.losses.weeks import TABLES, Item, Week
from solvers.methods.optimize.records import Records, RecordTable
from solvers.model.arrays import Arrays, Floats
from solvers.model.costs import cost_rates
from solvers.model.distributions import span_variance
from solvers.model.flow import expired_opening_stock, lasting_opening_stock
from solvers.model.run_sizes import SLACK
from solvers.model.sampled.lattice import PATHS, ROUGH_PATHS, demand_paths
from solvers.model.stock import stock_floor

# The first and last step of a line search, in sds of demand.
_CYCLE_STEPS = (0.6, 0.3)
_ROUGH_STEPS = (0.4, 0.1)
_FINE_STEPS = (0.1, 0.025)
# Sweeps go on while one saves this share of the cost.
_WORTH_A_SWEEP = 1e-3
_MOST_SWEEPS = 4
# Demand is lumpy where its sd is at most this many packs, and then rounding later runs is worth a search of its own.
_LUMPY_PACKS = 10
# What that search must save, as a share of the cost, to change the first week. Only this run is made as it stands.
_FIRST_WEEK_GAIN = 0.005
# A unit that parents lack costs this many times all that one run and one unit can cost otherwise.
_LACK_FACTOR = 100.0


def describe(data: Arrays) -> tuple[Records[Item], RecordTable[Week]]:
    """The records of products that lose units, without what depends on their routes, lines and parents."""
    items = Item.zeros(data.products)
    items["lead_time"] = data.lead_time
    items["life"] = np.where(data.expires, data.shelf_life, 0)
    items["lost"] = data.lost_sales
    items["pack"] = np.maximum(data.multiple, SLACK)
    items["opening"] = data.initial_stock - expired_opening_stock(data)
    items["lack_cost"] = _LACK_FACTOR * (
        1 + data.setup_cost + data.write_off_cost + data.weeks * (data.holding_cost + data.shortage_cost)
    )
    rates = cost_rates(data)
    week = np.arange(data.weeks)
    arrival = np.minimum(week + data.lead_time[:, None], data.weeks - 1)
    rows = np.arange(data.products)[:, None]
    columns = {
        "mean": data.mean,
        "sd": np.sqrt(span_variance(data.sd, data.persistence, rows, week, arrival)),
        "lasting": lasting_opening_stock(data),
        "floor": stock_floor(data),
        "holding": rates.holding + rates.leftover,
        "shortage": rates.shortage,
        "write_off": rates.write_off,
        "expiry": rates.expiry,
    }
    weeks = Week.table(data.products, data.weeks + 1)
    for name, column in columns.items():
        weeks[name][:, :-1] = column
    return items, weeks


class ProductSearch:
    """Works on one product's `weeks` in place. Most of the search uses few paths, and its last steps all of them."""

    def __init__(self, item: Item, weeks: Records[Week], rough: Floats, fine: Callable[[], Floats]) -> None:
        self._item = item
        self._weeks = weeks
        self._trial = Trial.zeros(1)
        self._certain = not weeks["sd"].any()
        self._rough = self._on(rough)
        self._fine_demand = fine

    @classmethod
    def for_each(cls, data: Arrays, items: Records[Item], weeks: RecordTable[Week]) -> list[Self]:
        """The searches of a batch of products, whose records these are."""
        rough = demand_paths(data, ROUGH_PATHS)
        all_fine = cache(partial(demand_paths, data, PATHS))

        def fine(row: int) -> Floats:
            return all_fine()[row]

        return [cls(items[row], weeks[row], rough[row], partial(fine, row)) for row in range(data.products)]

    def sketch(self) -> None:
        """Plan afresh on few paths, and keep the runs as they stand if they are no worse."""
        item = self._item
        weeks = self._weeks
        old_cost = settle(item, weeks, *self._rough)
        old = weeks["quantity"].copy()
        self._plan_cycles()
        cost = settle(item, weeks, *self._rough)
        if cost >= old_cost - LEAST_GAIN * abs(old_cost):
            weeks["quantity"] = old
            settle(item, weeks, *self._rough)
        sweep(item, weeks, *self._rough, self._steps(_CYCLE_STEPS, relaxed=True), HOLD_FULL, False, 0)

    def resize(self) -> None:
        """Improve the sizes of the runs, and keep their weeks."""
        self._keep_if_cheaper(self._cost(), HOLD_FULL, first=0)

    def refine(self) -> None:
        """Improve the runs as they stand."""
        self._replace_by(self._polish)

    def improve(self) -> None:
        """Plan afresh, and keep the runs as they stand if they are no worse."""

        def afresh() -> float:
            self._plan_cycles()
            return self._polish()

        self._replace_by(afresh)

    @cached_property
    def _fine(self) -> tuple[Floats, Floats]:
        return self._rough if self._certain else self._on(self._fine_demand())

    def _cost(self) -> float:
        return settle(self._item, self._weeks, *self._fine)

    def _replace_by(self, search: Callable[[], float]) -> None:
        weeks = self._weeks
        old_cost = self._cost()
        old = weeks["quantity"].copy()
        if search() >= old_cost - LEAST_GAIN * abs(old_cost):
            weeks["quantity"] = old
            self._keep_if_cheaper(self._cost(), HOLD_FULL, first=0)

    def _on(self, demand: Floats) -> tuple[Floats, Floats]:
        """Room for the paths' state, and their demand. Certain demand needs one path."""
        if self._certain:
            demand = np.ascontiguousarray(demand[:, :1])
        return np.empty((TABLES, len(self._weeks), demand.shape[1])), demand

    def _plan_cycles(self) -> None:
        labels = len(self._weeks)
        trial = self._steps(_CYCLE_STEPS, relaxed=False)
        plan_cycles(self._item, self._weeks, *self._rough, trial, np.empty(labels), np.empty((labels, labels)))

    def _polish(self) -> float:
        item = self._item
        weeks = self._weeks
        cost = settle(item, weeks, *self._rough)
        for number in range(_MOST_SWEEPS):
            before = cost
            hold = HOLD_NONE if number % 2 else HOLD_FULL
            cost = sweep(item, weeks, *self._rough, self._steps(_ROUGH_STEPS, relaxed=True), hold, True, 0)
            if cost > before - _WORTH_A_SWEEP * abs(before):
                break
        self._cost()
        cost = sweep(item, weeks, *self._fine, self._steps(_FINE_STEPS, relaxed=True), HOLD_FULL, False, 0)
        if weeks["sd"].mean() <= _LUMPY_PACKS * np.asarray(item)["pack"]:
            cost = self._keep_if_cheaper(cost, HOLD_NONE, first=1)
            cost = self._keep_if_cheaper(cost, HOLD_ALL, first=1)
            cost = self._keep_if_cheaper(cost, HOLD_NONE, first=0, gain=_FIRST_WEEK_GAIN)
        return cost

    def _keep_if_cheaper(self, cost: float, hold: int, first: int, gain: float = LEAST_GAIN) -> float:
        """A sweep in whole packs over a settled plan that costs `cost`. Returns the cost afterwards."""
        weeks = self._weeks
        old = weeks["quantity"].copy()
        new_cost = sweep(self._item, weeks, *self._fine, self._steps(_FINE_STEPS, relaxed=False), hold, False, first)
        if new_cost < cost - gain * abs(cost):
            return new_cost
        if (weeks["quantity"] == old).all():
            return cost
        weeks["quantity"] = old
        return self._cost()

    def _steps(self, steps: tuple[float, float], relaxed: bool) -> Trial:
        self._trial["first_step"] = steps[0]
        self._trial["last_step"] = steps[1]
        self._trial["relaxed"] = relaxed
        self._trial["credit"] = 0
        return self._trial[0]
