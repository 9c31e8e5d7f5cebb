"""The cycles that a plan's products could start in one week: each length's level and unit cost."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from solvers.cycles.contracts import contract_level, penalty_at
from solvers.cycles.levels import CycleOutlook, Cycles
from solvers.cycles.lots import noise
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.costs import cost_rates
from solvers.model.distributions import survival
from solvers.model.stock import stock_floor

# A contract that allows no shortage is priced as if it allowed one in this share of cycles.
LEAST_RISK = 1e-4
# One that any stock keeps implies a cost of 0, at which nothing would be made; it gets this share of holding cost.
LEAST_PENALTY = 0.1
# Bounds the memory of a batch of cycles, and the time between two looks at the stop rule.
_WEEKS_A_BATCH = 200_000


@dataclass(frozen=True)
class Survey:
    """Products down and lengths of cycle across. A length that was not worth a look has NaN in all but `floor`.

    `stock` is what a product expects to have when the run arrives, `level` what it should have, and `floor` the
    least level that keeps its minimum and closing stock. A cycle that holds no stock has an infinite `unit_cost`.
    """

    outlook: CycleOutlook
    stock: Floats
    floor: Floats
    level: Floats
    unit_cost: Floats
    shortage_cost: Floats

    @property
    def weeks_in_stock(self) -> Ints:
        """The longest cycle whose level the stock reaches already; 0 if there is none."""
        return (_reaches(self.stock[:, None], self.level) * np.arange(1, self.level.shape[1] + 1)).max(axis=1)

    @property
    def best_weeks(self) -> Ints:
        return np.where(np.isnan(self.unit_cost), np.inf, self.unit_cost).argmin(axis=1) + 1


def survey_cycles(
    data: Arrays, week: int, net: Floats, longest: int, precision: float, halted: Callable[[], object] = bool
) -> Survey:
    """Look at ever longer cycles made in `week`, until no longer one can be wanted or `halted()` is true.

    `net` is the planned net stock without this run, which must be able to arrive within the horizon. A leftover
    serves the next cycle, so units themselves cost nothing.
    """
    outlook, stock, floor = _look_ahead(data, week, net, longest)
    survey = Survey(outlook, stock, floor, *np.full((3, *floor.shape), np.nan))
    reach = np.minimum(data.weeks - outlook.start, longest)
    carrying = outlook.holding.cumsum(axis=1)
    rows = np.arange(data.products)
    seen = 0
    while len(rows):
        lengths = np.arange(seen + 1, min(seen + 3 + seen // 3, longest) + 1)
        for batch in np.array_split(rows, min(len(rows), 1 + len(rows) * lengths.sum() // _WEEKS_A_BATCH)):
            row, length = np.nonzero(lengths <= reach[batch, None])
            _fill(survey, data, batch[row], lengths[length], carrying, precision)
            if halted():
                return survey
        seen = lengths[-1]
        # A longer cycle adds units that cost at least `carrying` each, so it can only beat a best that costs more.
        least = np.fmin.reduce(survey.unit_cost[rows, :seen], axis=1)
        waiting = _reaches(stock[rows], survey.level[rows, 0])
        wanted = np.where(
            waiting, _reaches(stock[rows], survey.level[rows, seen - 1]), carrying[rows, seen - 1] < least
        )
        rows = rows[wanted & (reach[rows] > seen) & ~np.isnan(survey.level[rows, seen - 1])]
    return survey


def _reaches(stock: Floats, level: Floats) -> NDArray[np.bool_]:
    return stock + noise(stock) >= level


def _look_ahead(data: Arrays, week: int, net: Floats, longest: int) -> tuple[CycleOutlook, Floats, Floats]:
    """The outlook from the week of arrival, the stock before that week's demand, and the level that floors ask."""
    rows = np.arange(data.products)
    start = week + data.lead_time
    ahead = rows[:, None], np.minimum(start[:, None] + np.arange(longest), data.weeks - 1)
    stock = net[rows, start] + data.mean[rows, start]
    drawn = stock[:, None] - net[ahead]
    alive = survival(data.run_out_week, data.weeks)[:, 1:]
    rates = cost_rates(data)
    # A unit that is held until a week has borne the risk of a write-off in all weeks before it.
    holding = rates.holding + rates.leftover + np.cumsum(rates.write_off, axis=1)
    outlook = CycleOutlook(
        family=data.distribution,
        mean=data.mean,
        sd=data.sd,
        error_from=np.full(data.products, week if data.top_up else 0),
        start=start,
        # A receipt or a locked run serves the weeks after it, but not those before.
        need=np.maximum.accumulate(drawn, axis=1),
        holding=holding[ahead],
        alive=alive[ahead],
        orders=data.orders,
        persistence=data.persistence,
    )
    return outlook, stock, np.maximum.accumulate(drawn + stock_floor(data)[ahead], axis=1)


def _fill(survey: Survey, data: Arrays, rows: Ints, lengths: Ints, carrying: Floats, precision: float) -> None:
    outlook = survey.outlook
    at = (rows, lengths - 1)
    cycles = Cycles(outlook, rows, lengths, precision)
    shortage_cost = data.shortage_cost[rows]
    level = np.full(len(rows), np.inf)
    contract = ~np.isnan(data.allowed_shortage[rows])
    if contract.any():
        level[contract], shortage_cost[contract] = _contracts(
            data, outlook, rows[contract], lengths[contract], precision
        )
    priced = ~contract | ~np.isnan(data.run_out_week[rows])
    if priced.any():
        level = np.where(priced, np.minimum(level, cycles.best_level(shortage_cost)), level)
    stocked = np.maximum(level, 0)
    cost = data.setup_cost[rows] + cycles.cost(stocked, shortage_cost)
    unit_cost = np.divide(cost, stocked, out=np.full(len(rows), np.inf), where=stocked > noise(survey.stock[rows]))
    # Once holding a unit until the last week costs more than lacking it, the level stops rising with the length.
    # Such a cycle does not cover its weeks, and any stock that reached its level would seem to last for ever.
    covers = (lengths == 1) | ~priced | (carrying[at] - outlook.holding[at] < shortage_cost * outlook.alive[at])
    # A floor is stock that stays, so it has no say in the length of the cycle.
    survey.level[at] = np.where(covers, np.maximum(level, survey.floor[at]), np.nan)
    survey.unit_cost[at] = np.where(covers, unit_cost, np.nan)
    survey.shortage_cost[at] = np.where(covers, shortage_cost, np.nan)


def _contracts(
    data: Arrays, outlook: CycleOutlook, rows: Ints, lengths: Ints, precision: float
) -> tuple[Floats, Floats]:
    """Each cycle's contract level and implied shortage cost, which run-out has no part in."""
    # Where stock is free any shortage cost keeps the contract, as long as it is not 0.
    holding = np.where(data.holding_cost > 0, data.holding_cost, 1.0)
    plain = replace(outlook, holding=np.broadcast_to(holding[:, None], outlook.need.shape))
    cycles = Cycles(plain, rows, lengths, precision)
    basis = data.shortage_basis[rows]
    allowed = data.allowed_shortage[rows]
    allowed = np.where(basis == "expected", np.maximum(allowed, 0.1 * LEAST_RISK * cycles.sd), allowed)
    level = contract_level(cycles, allowed, basis)
    return level, np.maximum(penalty_at(cycles, level, 0.0, LEAST_RISK), LEAST_PENALTY * holding[rows])
