"""Why a plan makes what it makes, in a planner's terms."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.costs import economic_cycle
from solvers.model.load import line_load, run_load
from solvers.model.rules import SLACK, route_limits
from solvers.model.stock import demand_between, error_start, parents_use, product_totals, stock_floor, stock_outlook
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

    `level` is the stock to reach, counting what is on its way. It serves the `demand` of the weeks up to
    `covers_until`, and what is then left is `safety_stock` and `surplus`. `made_early` is the part of the run that
    would be made later if the `full_weeks` had room. `short` is the demand that still waits when the run's weeks end.
    """

    week: int
    quantity: float
    arrives: int
    covers_until: int
    level: float = 0.0
    demand: float = 0.0
    safety_stock: float = 0.0
    surplus: float = 0.0
    short: float = 0.0
    made_early: float = 0.0
    full_weeks: tuple[int, ...] = ()


def explain_runs(data: Arrays, quantities: Floats, row: int) -> list[RunReason]:
    """The runs of product `row`. It takes the whole plan, because other products fill the line."""
    one = apart(data, quantities).take([row])
    made = product_totals(data, quantities)[[row]]
    lead = int(data.lead_time[row])
    weeks = np.flatnonzero(made[0])
    in_time = weeks[weeks + lead < data.weeks]
    late = [
        RunReason(week, float(made[0, week]), week + lead, week + lead - 1) for week in weeks[len(in_time) :].tolist()
    ]
    if not len(in_time):
        return late
    demand = one.mean[0] + parents_use(data, quantities)[row]
    net = stock_outlook(one, made).net[0]
    full = _full_weeks(data, quantities, row)
    ends = np.append(in_time[1:] + lead, data.weeks) - 1
    safety = _safety_stock(one, made, net, in_time + lead, ends)
    surplus = np.maximum(net[ends], 0) - safety
    reasons = []
    for run, (week, end) in enumerate(zip(in_time.tolist(), ends.tolist(), strict=True)):
        # A surplus serves later runs' weeks, up to the first run that leaves none.
        used_up = run + int(np.argmax(np.append(surplus[run:-1], 0) <= 0))
        blocked = [later for later in range(end - lead + 1, ends[used_up] - lead + 1) if full[later]]
        early = float(surplus[run]) if blocked else 0.0
        # Weeks beyond the usual cycle are covered from here when none of them has room for a run of its own.
        stretched = range(week + _usual_cycle(one, demand[week + lead : end + 1]), end - lead + 1)
        if stretched and full[stretched].all():
            early += max(float(demand[stretched.start + lead : end + 1].sum()) + min(net[end], 0), 0)
            blocked = [*stretched, *blocked]
        early = min(early, float(made[0, week]))
        blocked = _better_later(one, made, net - safety[run], week, blocked, early)
        reasons.append(
            RunReason(
                week=week,
                quantity=float(made[0, week]),
                arrives=week + lead,
                covers_until=end,
                level=float(net[week + lead] + demand[week : week + lead + 1].sum()),
                demand=float(demand[week : end + 1].sum()),
                safety_stock=float(safety[run]),
                surplus=float(surplus[run]),
                short=float(max(-net[end], 0)),
                made_early=early if blocked else 0.0,
                full_weeks=tuple(blocked),
            )
        )
    return reasons + late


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


def _full_weeks(data: Arrays, quantities: Floats, row: int) -> Bools:
    """Weeks in which none of the product's lines could make much more, or only on paid overtime."""
    routes = data.routes
    lines = data.lines
    table = routes.split(quantities)
    limits = np.where(lines.overtime_cost[:, None] > 0, np.minimum(lines.limit, lines.capacity), lines.limit)
    room = limits - line_load(data, table)
    smallest = route_limits(data)[0]
    full = np.ones(data.weeks, dtype=bool)
    for route in routes.rows_of(np.array([row])):
        line = routes.line[route]
        if line < 0:
            return np.zeros(data.weeks, dtype=bool)
        use = routes.capacity_use[route]
        new_run = run_load(max(smallest[route], SLACK), use, routes.setup_time[route])
        needed = np.where(table[route] > 0, use * data.multiple[row], new_run)
        full &= room[line] < np.maximum(needed, _NEARLY_FULL * limits[line] + SLACK)
    return full


def _usual_cycle(one: Arrays, demand: Floats) -> int:
    """The whole weeks that an economic lot lasts."""
    cycle = economic_cycle(one.setup_cost[0], one.holding_cost[0], demand.mean())
    return int(np.clip(cycle.round(), 1, one.weeks))


def _safety_stock(one: Arrays, made: Floats, net: Floats, starts: Ints, ends: Ints) -> Floats:
    """The part of each cycle's closing stock that uncertainty or a floor calls for.

    With nothing else in the way, a cycle's level falls until its weeks are free of shortage with a mean chance of
    p / (p + h), for shortage cost p and holding cost h.
    """
    lengths = ends - starts + 1
    weeks = np.arange(starts[0], one.weeks)
    demand = demand_between(one, error_start(one, made)[:, weeks], weeks)
    costs = one.shortage_cost[0] + one.holding_cost[0]
    wanted = one.shortage_cost[0] / costs if costs else 0.0
    closing = np.maximum(net[ends], 0)
    low = np.zeros(len(ends))
    high = closing
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        stock = net[weeks] + np.repeat(middle - net[ends], lengths)
        served = np.add.reduceat(demand.cdf(stock + demand.mean)[0], starts - starts[0])
        enough = served >= wanted * lengths - 1e-12
        low = np.where(enough, low, middle)
        high = np.where(enough, middle, high)
    needed = np.maximum(np.round(high, 6), stock_floor(one)[0, ends])
    # A little more is rounding, not a surplus.
    rounding = np.maximum(min(one.multiple[0], 1), 0.1 * demand.sd[0, ends - starts[0]]) + SLACK
    return np.where(closing < needed + rounding, closing, needed)
