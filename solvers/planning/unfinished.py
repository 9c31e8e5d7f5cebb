"""Whether a plan leaves a shortage beside an idle line, which shows that its search did not get far enough."""

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import Evaluation, evaluate_arrays
from solvers.model.ordering import with_quantities
from solvers.model.rules import broken_rules
from solvers.model.run_sizes import route_limits, run_within
from solvers.model.setups import time_to_add_run

# Runs in idle time must save this share of the plan's cost together.
NOTABLE_SAVING = 0.01
_MOST_TRIALS = 8


def has_idle_line(data: Arrays, plan: Evaluation) -> bool:
    """Whether runs in the lines' idle time would end shortages, obey every rule and save much.

    The most promising run of each of a few products is tried, and the model itself judges it.
    """
    units, promise = _runs_in_idle_time(data, plan)
    enough = NOTABLE_SAVING * plan.expected_cost
    best = np.maximum.reduceat(promise.max(axis=1), data.routes.first)
    if best.clip(0).sum() <= enough:
        return False
    products = np.argsort(-best)[: min(_MOST_TRIALS, np.count_nonzero(best > 0))]
    saved = 0.0
    for product in products.tolist():
        rows = data.routes.rows_of(np.array([product]))
        row, week = np.unravel_index(promise[rows].argmax(), promise[rows].shape)
        saved += _saving(data, plan, rows[row], int(week), units[rows[row], week])
    # The products that were not tried are taken to keep their promise as well as those that were.
    return saved * best.clip(0).sum() / best[products].sum() > enough


def _runs_in_idle_time(data: Arrays, plan: Evaluation) -> tuple[Floats, Floats]:
    """Routes by weeks: the further units that would fit and be needed, and about what they would save."""
    routes = data.routes
    made = plan.route_quantities
    short = np.maximum(-plan.net_stock, 0) + plan.lost * (plan.shortage_chance > 0.5)
    if not short.any() or not data.lines.names:
        return np.zeros(made.shape), np.zeros(made.shape)
    arrival = np.arange(data.weeks) + routes.lead_time[:, None]
    needed = short[routes.product[:, None], np.minimum(arrival, data.weeks - 1)] * (arrival < data.weeks)
    idle = (data.lines.limit - plan.load)[routes.line] - time_to_add_run(data, made)
    room = np.maximum(idle, 0) / np.maximum(routes.capacity_use, 1e-12)[:, None]
    smallest, largest = (limit[:, None] for limit in route_limits(data))
    wanted = np.maximum(made + needed, smallest)
    units = run_within(np.minimum(np.minimum(wanted, made + room), largest), routes.multiple[:, None], smallest) - made
    is_free = np.isnan(routes.locked) & np.isnan(data.locked)[routes.product] & (routes.line >= 0)[:, None]
    # A backlog is paid for in each week that it lasts.
    weeks_short = np.zeros(short.shape)
    for week in reversed(range(data.weeks)):
        later = weeks_short[:, week + 1] * ~data.lost_sales if week + 1 < data.weeks else 0
        weeks_short[:, week] = (short[:, week] > 0) * (1 + later)
    unit_saving = data.shortage_cost[:, None] * weeks_short
    unit_saving = unit_saving[routes.product[:, None], np.minimum(arrival, data.weeks - 1)]
    promise = unit_saving * np.minimum(units, needed) - routes.extra_unit_cost[:, None] * units
    promise -= routes.setup_cost[:, None] * (made == 0)
    if routes.components is not None:
        spare = np.minimum.accumulate(plan.net_stock[:, ::-1], axis=1)[:, ::-1]
        is_free &= routes.components @ (spare <= 0) == 0
    return units, np.where(is_free & (units > 0), promise, 0.0)


def _saving(data: Arrays, plan: Evaluation, route: int, week: int, units: float) -> float:
    """What so many more units in one run save, as they are or taken from the route's next run; 0 if unlawful."""
    added = plan.route_quantities.copy()
    added[route, week] += units
    moved = added.copy()
    for later in week + 1 + np.flatnonzero(added[route, week + 1 :])[:1]:
        moved[route, later] = max(added[route, later] - units, 0)
    trials = (with_quantities(data, plan.runs, table) for table in (added, moved))
    costs = [evaluate_arrays(data, runs).expected_cost for runs in trials if not broken_rules(data, runs)]
    return max(plan.expected_cost - min(costs, default=np.inf), 0.0)
