"""What a planner's order of one line changes, set against the order of the plan."""

from dataclasses import dataclass

import numpy as np

from planner.schedule.schedule import Schedule
from solvers.interface import Floats, load_with

_ROUNDING = 1e-6


@dataclass(frozen=True)
class Effect:
    """More set-up time, and more cost of set-ups and overtime, in all weeks together; less if negative.

    `overloaded` has the weeks whose work no longer fits. `too_small` has the runs, as SKU and week, that went on from
    an earlier week in the plan, and are under the smallest run now that they need a set-up.
    """

    time: float
    cost: float
    overloaded: list[int]
    too_small: list[tuple[str, int]]


def effect_of(schedule: Schedule, line: int, week: int) -> Effect:
    """Of the order that `schedule` gives a line in that week. The next week's first changeover may change too."""
    data = schedule.data
    name = data.lines.names[line]
    others = {other: skus for other, skus in schedule.kept.get(name, {}).items() if other != week}
    unchanged = Schedule(schedule.reading, schedule.start, schedule.calendar, {**schedule.kept, name: others})
    load, cost = _load_and_cost(schedule, line, week)
    load_before, cost_before = _load_and_cost(unchanged, line, week)
    limit = data.lines.capacity[line] + data.lines.overtime_limit[line]
    overloaded = (load > limit + _ROUNDING * np.maximum(limit, 1)) & (load > load_before + _ROUNDING)
    now_set_up = unchanged.setups.continues & ~schedule.setups.continues
    quantities = schedule.runs.quantities
    small = now_set_up & (quantities > 0) & (quantities < data.routes.min_quantity[:, None] - _ROUNDING)
    return Effect(
        time=round(float((load - load_before).sum()), 6),
        cost=round(cost - cost_before, 6),
        overloaded=np.flatnonzero(overloaded).tolist(),
        too_small=[(data.sku[data.routes.product[route]], column) for route, column in np.argwhere(small).tolist()],
    )


def _load_and_cost(schedule: Schedule, line: int, week: int) -> tuple[Floats, float]:
    """The line's load by week, and what it pays for set-ups and overtime as far as that week's order has a say."""
    data = schedule.data
    load = load_with(data, schedule.runs, schedule.setups)[line]
    routes = data.routes.line == line
    if schedule.is_sequenced(line):
        own = data.routes.setup_cost[routes, None] * schedule.setups.own[routes]
        cost = own.sum() + schedule.setups.shared_cost[routes].sum()
    else:
        scheduled = schedule.week(week)[data.lines.names[line]]
        load[week] += scheduled.setup_time - schedule.setups.time[routes, week].sum()
        cost = scheduled.setup_cost
    overtime = np.maximum(load - data.lines.capacity[line], 0).sum()
    return load, float(cost + overtime * data.lines.overtime_cost[line])
