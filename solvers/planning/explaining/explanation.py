"""Why a plan makes what it makes, in a planner's terms."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.costs import economic_cycle
from solvers.model.flow import parents_use
from solvers.model.groups import alone
from solvers.model.load import line_load
from solvers.model.ordering import as_runs
from solvers.model.rules import SLACK, route_limits
from solvers.model.runs import Runs
from solvers.model.setups import time_to_add_run
from solvers.model.stock import demand_between, error_start, stock_floor, stock_outlook
from solvers.planning.explaining.capacity import apart, pays_to_make

# Classes A and B end at these shares of the value of all demand.
_CLASS_ENDS = (0.8, 0.95)
# A line counts as full when less than this share of it is free.
_NEARLY_FULL = 0.02
# Enough to find a safety stock to nine digits.
_HALVINGS = 30


@dataclass(frozen=True)
class RunReason:
    """One run. Weeks count from 0, and a run that arrives after the last week covers nothing.

    `level` is the stock to reach, counting what is on its way. It serves the demand `in_lead_time`, and then the
    `demand` of the weeks from `arrives` to `covers_until`, which end with the next arrival or with the shelf life.
    What is then left is `safety_stock` and `surplus`. `made_early` is the part of the run that would be made later if
    the `full_weeks` had room. `short` is the demand that still waits before the next arrival.
    """

    week: int
    quantity: float
    arrives: int
    covers_until: int
    level: float = 0.0
    in_lead_time: float = 0.0
    demand: float = 0.0
    safety_stock: float = 0.0
    surplus: float = 0.0
    short: float = 0.0
    made_early: float = 0.0
    full_weeks: tuple[int, ...] = ()


def explain_runs(data: Arrays, plan: Runs | Floats, row: int) -> list[RunReason]:
    """The runs of product `row`. It takes the whole plan, because other products fill the line.

    What several routes start in one week is one run, if it arrives in one week too.
    """
    runs = as_runs(data, plan)
    routes = data.routes.rows_of(np.array([row]))
    made: dict[tuple[int, int], float] = defaultdict(float)
    for week, index in np.argwhere(runs.quantities[routes].T > 0).tolist():
        made[week, week + int(data.routes.lead_time[routes[index]])] += float(runs.quantities[routes[index], week])
    bare = [RunReason(week, quantity, arrives, arrives - 1) for (week, arrives), quantity in sorted(made.items())]
    starts = np.unique([run.arrives for run in bare if run.arrives < data.weeks])
    if not len(starts):
        return bare
    cycles = _Cycles(data, runs, row, starts)
    return [cycles.explained(run) if run.arrives < data.weeks else run for run in bare]


class _Cycles:
    """One product's weeks, cut at the `starts`, in which its runs arrive."""

    def __init__(self, data: Arrays, runs: Runs, row: int, starts: Ints) -> None:
        quantities = runs.quantities
        one = alone(data, quantities, np.array([row]))
        own = quantities[data.routes.rows_of(np.array([row]))]
        outlook = stock_outlook(one, own)
        self._net = outlook.net[0]
        self._demand = data.mean[row] + parents_use(data, quantities)[row]
        self._full = _full_weeks(data, runs, row)
        self._on_one_route = apart(data, quantities).take([row])
        self._totals = one.routes.totals(own)
        self._starts = starts
        self._ends = np.append(starts[1:], data.weeks) - 1
        last_good_week = starts + data.shelf_life[row] - 1
        self._covered = np.minimum(self._ends, last_good_week).astype(np.int64)
        # What expires with the run was left over too.
        left = self._net[self._covered] + outlook.waste[0, self._covered] * (self._covered == last_good_week)
        self._safety = _safety_stock(one, own, self._net, starts, self._covered, left)
        self._surplus = np.maximum(left, 0) - self._safety

    def explained(self, run: RunReason) -> RunReason:
        """The run with its reasons."""
        cycle = int(np.searchsorted(self._starts, run.arrives))
        until = int(self._covered[cycle])
        in_lead_time = float(self._demand[run.week : run.arrives].sum())
        early, blocked = self._made_early(run, cycle)
        return replace(
            run,
            covers_until=until,
            level=float(self._net[run.arrives] + self._demand[run.arrives]) + in_lead_time,
            in_lead_time=in_lead_time,
            demand=float(self._demand[run.arrives : until + 1].sum()),
            safety_stock=float(self._safety[cycle]),
            surplus=float(self._surplus[cycle]),
            short=float(max(-self._net[self._ends[cycle]], 0)),
            made_early=early if blocked else 0.0,
            full_weeks=tuple(blocked),
        )

    def _made_early(self, run: RunReason, cycle: int) -> tuple[float, list[int]]:
        one = self._on_one_route
        lead = run.arrives - run.week
        if lead != one.lead_time[0]:
            return 0.0, []
        end = int(self._covered[cycle])
        # A surplus serves later runs' weeks, up to the first run that leaves none.
        used_up = cycle + int(np.argmax(np.append(self._surplus[cycle:-1], 0) <= 0))
        blocked = [later for later in range(end - lead + 1, self._covered[used_up] - lead + 1) if self._full[later]]
        early = float(self._surplus[cycle]) if blocked else 0.0
        # Weeks beyond the usual cycle are covered from here when none of them has room for a run of its own.
        stretched = range(run.week + _usual_cycle(one, self._demand[run.arrives : end + 1]), end - lead + 1)
        if stretched and self._full[stretched].all():
            early += max(float(self._demand[stretched.start + lead : end + 1].sum()) + min(self._net[end], 0), 0)
            blocked = [*stretched, *blocked]
        early = min(early, run.quantity)
        return early, _better_later(one, self._totals, self._net - self._safety[cycle], run.week, blocked, early)


def _better_later(one: Arrays, made: Floats, spare: Floats, week: int, blocked: list[int], early: float) -> list[int]:
    """Those of the `blocked` weeks in which some of the `early` units of the run in `week` would cost less."""
    if not (blocked and early):
        return []
    lead = int(one.lead_time[0])
    unneeded = [spare[week + lead : later + lead].min() for later in blocked]
    units = np.clip(unneeded, 0, early)
    rows = np.zeros(len(blocked), dtype=np.int64)
    pays = pays_to_make(one, made, rows, np.array(blocked), units, rows + week)
    return np.array(blocked)[pays].tolist()


def abc_classes(data: Arrays) -> NDArray[np.str_]:
    """Class A holds the first 80% of the value of demand, B the next 15%, and C the rest.

    A product without a unit cost is valued by its holding cost, and products are ranked by units where that fails.
    """
    known = (data.unit_cost > 0) & (data.holding_cost > 0)
    weeks_of_holding = np.median(data.unit_cost[known] / data.holding_cost[known]) if known.any() else 1.0
    units = data.mean.sum(axis=1)
    value = units * np.where(data.unit_cost > 0, data.unit_cost, data.holding_cost * weeks_of_holding)
    value = value if value.any() else units
    order = np.argsort(-value, kind="stable")
    ahead = np.empty(data.products)
    ahead[order] = np.cumsum(value[order]) - value[order]
    ends = np.multiply(_CLASS_ENDS, value.sum() * (1 - 1e-12))
    return np.array(["A", "B", "C"])[np.searchsorted(ends, ahead, side="right")]


def _full_weeks(data: Arrays, runs: Runs, row: int) -> Bools:
    """Weeks in which none of the product's lines could make much more, or only on paid overtime."""
    routes = data.routes
    own = routes.rows_of(np.array([row]))
    lines = routes.line[own]
    if (lines < 0).any():
        return np.zeros(data.weeks, dtype=bool)
    limits = data.lines.free_limit[lines]
    room = limits - line_load(data, runs)[lines]
    step = np.where(runs.quantities[own] > 0, routes.multiple[own, None], route_limits(data)[0][own, None])
    needed = step * routes.capacity_use[own, None] + time_to_add_run(data, runs.quantities)[own]
    return np.asarray((room < np.maximum(needed, _NEARLY_FULL * limits + SLACK)).all(axis=0))


def _usual_cycle(one: Arrays, demand: Floats) -> int:
    """The whole weeks that an economic lot lasts."""
    cycle = economic_cycle(one.setup_cost[0], one.holding_cost[0], demand.mean())
    return int(np.clip(cycle.round(), 1, one.weeks))


def _safety_stock(one: Arrays, made: Floats, net: Floats, starts: Ints, ends: Ints, left: Floats) -> Floats:
    """The part of what is `left` at each cycle's end that uncertainty or a floor calls for.

    With nothing else in the way, a cycle's level falls until its weeks are free of shortage with a mean chance of
    p / (p + h), for shortage cost p and holding cost h.
    """
    lengths = ends - starts + 1
    offsets = np.cumsum(lengths) - lengths
    weeks = np.repeat(starts - offsets, lengths) + np.arange(lengths.sum())
    demand = demand_between(one, error_start(one, made)[:, weeks], weeks)
    costs = one.shortage_cost[0] + one.holding_cost[0]
    wanted = one.shortage_cost[0] / costs if costs else 0.0
    closing = np.maximum(left, 0)
    planned = net[weeks]
    planned[offsets + lengths - 1] = left
    low = np.zeros(len(ends))
    high = closing
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        stock = planned + np.repeat(middle - left, lengths)
        served = np.add.reduceat(demand.cdf(stock + demand.mean)[0], offsets)
        enough = served >= wanted * lengths - 1e-12
        low = np.where(enough, low, middle)
        high = np.where(enough, middle, high)
    needed = np.maximum(np.round(high, 6), stock_floor(one)[0, ends])
    # A little more is rounding, not a surplus.
    rounding = np.maximum(min(one.multiple[0], 1), 0.1 * demand.sd[0, offsets + lengths - 1]) + SLACK
    return np.where(closing < needed + rounding, closing, needed)
