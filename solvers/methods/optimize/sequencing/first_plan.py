"""A first plan that takes no search: MRP with time set aside for changeovers, put in a good order."""

from dataclasses import replace

import numpy as np

from solvers.methods.optimize.first_plan.plans import first_plans, for_locked_runs
from solvers.methods.optimize.incumbent import cheapest, judged
from solvers.methods.optimize.structure import network_of
from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import Evaluation, evaluate_arrays
from solvers.model.runs import Runs
from solvers.model.setups import sequenced_lines

# Each run is allowed the set-up that this share of its possible ones stay within. The last allows for any order.
_ALLOWANCES = (0.35, 0.7, 1.0)
# With more product-weeks than this, a start that obeys the rules is not compared with MRP.
_MOST_CELLS_FOR_RIVALS = 2000


def first_plan(data: Arrays, start: Runs | None) -> Evaluation | None:
    """A plan no dearer than `start`, if that obeys the rules. None if it takes a search to fit the locked runs."""
    given = None if start is None else judged(data, start)
    if given and data.mean.size > _MOST_CELLS_FOR_RIVALS:
        return given
    for share in _ALLOWANCES:
        network = network_of(with_routes(data.without_sequencing(), setup_time=_setup_times(data, share)))
        tables = first_plans(network, None if start is None else start.quantities)
        # Ordering takes longer than MRP, so the tables are compared without it.
        drafts = [evaluate_arrays(network.data, table) for table in tables]
        draft = min(drafts, key=lambda draft: (bool(draft.broken), draft.expected_cost))
        if plan := judged(data, draft.route_quantities):
            return cheapest([given, plan])
    return given or judged(data, for_locked_runs(network))


def with_routes(data: Arrays, **figures: Floats) -> Arrays:
    """The problem with other figures for its routes."""
    routes = replace(data.routes, **figures)  # type: ignore[arg-type]
    return replace(data, listed_routes=routes, **{name: figure[routes.first] for name, figure in figures.items()})  # type: ignore[arg-type]


def _setup_times(data: Arrays, share: float) -> Floats:
    """Each route's set-up time, with the changeover that `share` of those to it stay within."""
    setup_time = data.routes.setup_time.copy()
    for line in sequenced_lines(data):
        setup_time[line.routes] = usual(line.time, share)
    return setup_time


def usual(table: Floats, share: float) -> Floats:
    """For each column of a line's table of set-ups, the figure that `share` of those from other rows stay within."""
    from_others = np.where(np.eye(len(table), table.shape[1]) > 0, np.inf, table)
    return np.sort(from_others, axis=0)[int(share * (len(table) - 2))]
