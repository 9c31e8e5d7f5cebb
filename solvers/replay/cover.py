"""The rival: a planner's rule that makes an economic cycle when stock falls under some weeks of cover."""

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.costs import economic_cycle
from solvers.model.flow import parents_use
from solvers.model.groups import bill_levels
from solvers.model.runs import Runs
from solvers.replay.loading import Loading
from solvers.replay.stock import Stock

# The weeks of safety stock that are tried; the cheapest is kept, and of equal ones the first. Below 0, the rule waits
# until stock would run out within the week, or has.
SAFETY_WEEKS = (
    *(0.0, 0.125, -0.25, 0.25, -0.5, 0.5, -0.75, 0.75, -1.0, 1.0, -1.5, 1.5, -2.0, 2.0, -3.0, 3.0),
    *(4.0, 6.0, 8.0, 12.0),
)
# The rate of demand is that of the next two months, and no run covers more than a quarter.
_RATE_WEEKS = 8
_LONGEST_CYCLE = 12
_LEAST_RATE = 1e-6


def gross_demand(data: Arrays, mean: Floats) -> Floats:
    """Each product's forecast, with what the forecasts of its parents take of it on their first routes."""
    total = mean
    if data.bill is not None:
        for _ in range(bill_levels(data).max()):
            total = mean + parents_use(data, data.routes.on_first(total))
    return total


def cycle_weeks(data: Arrays, demand: Floats) -> Floats:
    """Each product's economic cycle in whole weeks, within its shelf life."""
    cycle = np.round(economic_cycle(data.setup_cost, data.holding_cost, _rate(demand)))
    return np.clip(cycle, 1, np.minimum(data.shelf_life, _LONGEST_CYCLE))


def _rate(demand: Floats) -> Floats:
    return np.maximum(demand[:, :_RATE_WEEKS].mean(axis=1), _LEAST_RATE)


class CoverRule:
    """Decides one week's runs. On a full line the least cover goes first, and overtime is for what is urgent."""

    def __init__(self, data: Arrays) -> None:
        self._data = data
        self._levels = bill_levels(data)
        self._loading = Loading(data)
        self._floor = np.maximum(data.min_stock, 0)

    def runs(self, stock: Stock, demand: Floats, safety_weeks: float) -> Runs:
        """This week's runs. `demand` is the gross forecast from this week on."""
        data = self._data
        running = np.cumsum(demand, axis=1) - demand
        cycle = cycle_weeks(data, demand)
        # A component that ran short would stop its parents, so it never goes below 0.
        safety = np.where(self._levels > 0, max(safety_weeks, 0.0), safety_weeks)
        safe_lead_time = data.lead_time.astype(float) + safety
        reorder_level = self._floor + _demand_of(running, demand, safe_lead_time + 1)
        full_level = self._floor + _demand_of(running, demand, safe_lead_time + cycle)
        position = stock.net + stock.due.sum(axis=1)
        left = position
        # Each round settles one more level of the bill: a component also replaces what its parents now take.
        for _ in range(self._levels.max() + 1):
            wanted = np.where(left < reorder_level, full_level - left, 0)
            urgent = np.maximum(reorder_level - left, 0)
            if data.bill is not None:
                left = position - parents_use(data, data.routes.on_first(wanted[:, None] - demand[:, :1]))[:, 0]
        # Components are loaded first, since those without a lead time serve this week's parents.
        order = np.lexsort((position / _rate(demand), -self._levels))
        return self._loading.load(stock, order, urgent, wanted)


def _demand_of(running: Floats, demand: Floats, weeks: Floats) -> Floats:
    """Of each product's next `weeks`, which may be a fraction. `running` is the demand before each week."""
    rows = np.arange(len(demand))
    whole = np.clip(weeks, 0, demand.shape[1] - 1).astype(int)
    return running[rows, whole] + np.minimum(weeks - whole, 1) * demand[rows, whole]
