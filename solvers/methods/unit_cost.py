"""Mileff's (2007) heuristic: whenever a product's stock runs low, start its cycle of least unit cost.

Where the cycles that start in a week exceed a capacity:

1. a product that is alone on its line, or over its largest run, follows its `capacity_policy`;
2. products that share a line have their cycles shortened, as in `cycle_reduction`;
3. if not even one-week cycles fit, `shared_capacity` divides the line.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from solvers.cycles.knapsack import choose
from solvers.cycles.shortening import shorten
from solvers.methods.search import Outcome, Search
from solvers.methods.walk import Starts, walk
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.load import run_load

# Beyond this many candidates the knapsack keeps the most promising, so that no week can stall the plan.
_MAX_STATES = 2_000
# Stands in for the infinite unit cost of a run that only clears a backlog, which must remain a choice.
_DEAREST = 1e9

_Runs = tuple[Floats, Ints]


def plan(data: Arrays, search: Search) -> Outcome:
    """Nothing is made ahead of a peak or a shutdown."""
    alone = np.bincount(data.line[data.line >= 0], minlength=len(data.lines.names)) == 1
    return walk(data, search, partial(_decide, alone), longest=data.weeks, precision=1e-5)


def _decide(alone: NDArray[np.bool_], starts: Starts) -> _Runs:
    data = starts.data
    quantities, weeks = _follow_policy(starts, np.arange(data.products), starts.lots.largest)
    crowded = np.zeros(data.products, dtype=bool)
    for line in starts.full_lines(quantities):
        rows = np.flatnonzero((data.line == line) & (quantities > 0))
        if fitted := _fit_line(starts, line, rows, weeks[rows], alone[line]):
            quantities[rows], weeks[rows] = fitted
        else:
            crowded[rows] = True
    if crowded.any():
        quantities[crowded] = starts.share(crowded)
        weeks[crowded] = 1
    in_stock = starts.survey.weeks_in_stock
    return quantities, np.where(in_stock > 0, in_stock, weeks)


def _follow_policy(starts: Starts, rows: Ints, largest: Floats) -> _Runs:
    """Keep each run within `largest`: by a shorter cycle, or for the policy "cost" by `shortage_or_setup`."""
    data = starts.data
    best = starts.survey.best_weeks[rows]
    shortage_cost = starts.survey.shortage_cost[rows, best - 1]
    shorter = shorten(starts.runs[rows], best, largest, data.holding_cost[rows], shortage_cost)
    accept = (data.capacity_policy[rows] == "cost") & (shorter.shortage > 0) & (largest > 0)
    accept &= shorter.cost_of_shortage <= data.setup_cost[rows]
    return np.where(accept, largest, shorter.quantity), np.where(accept, best, shorter.weeks)


def _fit_line(starts: Starts, line: int, rows: Ints, weeks: Ints, alone: bool) -> _Runs | None:
    """Cycles that fit the line, with overtime if it costs less than it saves. None if the line has to be divided."""

    def fit(room: float) -> _Runs | None:
        return _fit_alone(starts, rows, room) if alone else _fit_together(starts, rows, weeks, room)

    regular = starts.regular[line]
    limit = starts.limit[line]
    plain = fit(regular)
    extended = fit(limit) if limit > regular else None
    if extended is None:
        return plain
    data = starts.data
    volume = extended[0]

    def cost(quantities: Floats, lengths: Ints) -> float:
        load = run_load(quantities, data.capacity_use[rows], data.setup_time[rows]).sum()
        unit_costs = np.minimum(starts.survey.unit_cost[rows, lengths - 1], _DEAREST)
        return unit_costs @ volume + data.lines.overtime_cost[line] * max(load - regular, 0)

    one_week = np.minimum(starts.runs[rows, 0], starts.lots.largest[rows]), np.ones_like(weeks)
    return extended if cost(*extended) < cost(*(plain or one_week)) else plain


def _fit_alone(starts: Starts, rows: Ints, room: float) -> _Runs | None:
    use = starts.data.capacity_use[rows]
    free = room - starts.data.setup_time[rows]
    if free[0] < 0:
        return None
    largest = starts.lots.take(rows).within(np.divide(free, use, out=np.full(1, np.inf), where=use > 0))
    quantities, weeks = _follow_policy(starts, rows, largest)
    one_week = min(starts.runs[rows[0], 0], starts.lots.largest[rows[0]])
    return (quantities, weeks) if weeks[0] > 1 or quantities[0] >= one_week else None


def _fit_together(starts: Starts, rows: Ints, weeks: Ints, room: float) -> _Runs | None:
    longest = weeks.max()
    runs = np.fmin(starts.runs[rows, :longest], starts.lots.largest[rows, None])
    unit_costs = np.minimum(starts.survey.unit_cost[rows, :longest], _DEAREST)
    offered = (np.arange(longest) < weeks[:, None]) & ~np.isnan(unit_costs)
    load = run_load(
        np.where(offered, runs, 0), starts.data.capacity_use[rows, None], starts.data.setup_time[rows, None]
    )
    choice = choose(load, np.where(offered, unit_costs, np.inf), room, _MAX_STATES)
    return None if choice is None else (runs[np.arange(len(rows)), choice.options], choice.options + 1)
