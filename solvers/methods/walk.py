"""A plan that is written week by week, as the methods `unit_cost` and `lot_for_lot` do."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solvers.cycles.levels import Cycles
from solvers.cycles.lots import Lots
from solvers.cycles.sharing import Claims
from solvers.cycles.survey import Survey, survey_cycles
from solvers.methods.classic import refuse_other_keys
from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.distributions import Demand
from solvers.model.evaluation import evaluate_arrays
from solvers.model.load import line_load, run_load
from solvers.model.runs import Runs
from solvers.model.stock import net_stock

_PRICE_PRECISION = 1e-4


class Starts:
    """The products whose cycle has ended, and what each line has left for them in this week.

    `runs` has the allowed run that reaches each length's level, whatever the largest run; NaN where not surveyed.
    `limit` is a line's room with overtime, and `regular` its room at no extra cost.
    """

    def __init__(self, data: Arrays, week: int, survey: Survey, locked_load: Floats) -> None:
        self.data = data
        self.survey = survey
        self.lots = Lots.of(data)
        needs = (survey.level - survey.stock[:, None]).T
        self.runs = np.where(np.isnan(needs), np.nan, self.lots.cover(needs)).T
        self.runs[survey.weeks_in_stock > 0] = 0
        lines = data.lines
        self.limit = np.maximum(lines.limit[:, week] - locked_load, 0)
        regular = np.clip(lines.capacity[:, week] - locked_load, 0, self.limit)
        self.regular = np.where(lines.overtime_cost > 0, regular, self.limit)

    def full_lines(self, quantities: Floats) -> Ints:
        """The lines on which these quantities do not fit without paying for overtime."""
        loads = run_load(quantities, self.data.capacity_use, self.data.setup_time)
        return np.flatnonzero(np.bincount(self.data.line + 1, loads, len(self.limit) + 1)[1:] > self.regular)

    def share(self, chosen: NDArray[np.bool_]) -> Floats:
        """One week's runs for the chosen products, by `shared_capacity`. Overtime is used as far as it pays."""
        rows = np.flatnonzero(chosen)
        data = self.data.take(rows)
        outlook = self.survey.outlook
        lots = self.lots.take(rows)
        stock = self.survey.stock[rows]
        shortage_cost = self.survey.shortage_cost[rows, 0]
        wanted = np.minimum(self.runs[rows, 0], lots.largest)
        week = Cycles(outlook, rows, 1)
        saving = week.cost(stock, shortage_cost) - week.cost(
            np.maximum(self.survey.level[rows, 0], stock), shortage_cost
        )
        takes_part = (saving > data.setup_cost) | (stock < self.survey.floor[rows, 0])
        can_fit = data.setup_time + lots.smallest * data.capacity_use <= self.limit[data.line] * (1 + 1e-12)
        demand = Demand.of(data, np.arange(len(rows)), outlook.error_from[rows], outlook.start[rows])
        shift = demand.mean - week.mean
        margin = shortage_cost * outlook.alive[rows, 0]
        claims = Claims(
            demand=demand,
            stock=stock + shift,
            floor=self.survey.floor[rows, 0] + shift,
            margin=margin,
            stakes=margin + outlook.holding[rows, 0],
            wanted=wanted * (takes_part & can_fit),
            lots=lots,
            line=data.line,
            capacity_use=data.capacity_use,
            setup_time=data.setup_time,
        )
        worth_overtime = claims.load(claims.quantities(data.lines.overtime_cost), len(self.limit))
        return claims.divide(np.clip(worth_overtime, self.regular, self.limit), _PRICE_PRECISION)[0]


def walk(
    data: Arrays, search: Search, decide: Callable[[Starts], tuple[Floats, Ints]], longest: int, precision: float
) -> Outcome:
    """Go through the weeks. `decide` gives each product that is due its quantity and the weeks until it is due again.

    A walk that is stopped makes only the locked quantities from then on, which breaks no rule.
    """
    refuse_other_keys(data)
    quantities = np.nan_to_num(data.locked)
    free = np.isnan(data.locked)
    net = net_stock(data, quantities)
    locked_load = line_load(data, quantities)
    lots = Lots.of(data)
    due = np.where(lots.within(lots.largest) > 0, 0, data.weeks)
    stopped_by = None
    for week in range(data.weeks):
        rows = np.flatnonzero((due <= week) & free[:, week] & (week + data.lead_time < data.weeks))
        if not len(rows):
            continue
        part = data.take(rows)
        survey = survey_cycles(part, week, net[rows], min(longest, data.weeks - week), precision, search.reason_to_stop)
        if stopped_by := search.reason_to_stop():
            break
        quantities[rows, week], weeks = decide(Starts(part, week, survey, locked_load[:, week]))
        net[rows] += quantities[rows, week, None] * (np.arange(data.weeks) >= survey.outlook.start[:, None])
        due[rows] = week + weeks
        search.report(None)
    if search.progress:
        search.report(evaluate_arrays(data, quantities).expected_cost)
    return Outcome(Runs.unordered(quantities), stopped_by or "done")
