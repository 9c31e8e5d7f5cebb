"""Products without a line. Each has its own dynamic program, on ever finer grids until its gap is closed."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from solvers.methods.optimize.groups import Share, Start
from solvers.methods.optimize.incumbent import Incumbent
from solvers.methods.optimize.pricing.dynamic_program import cheapest_plans
from solvers.methods.optimize.pricing.risk import tabulate
from solvers.methods.optimize.pricing.stages import to_units
from solvers.methods.optimize.pricing.table_cache import batches, least_costs, lower_bounds
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.evaluation import evaluate_arrays
from solvers.model.targets import meets_target

# The share of cost that each grid may miss.
ROUGH, FINE, FINEST = 1e-2, 1e-4, 1e-5
# With more product-weeks than this, the rough grid gives a first answer.
_MANY_CELLS = 500
_FEW_CELLS = 60


def best_alone(data: Arrays, error: float, check: Callable[[], None]) -> Floats:
    tables = tabulate(data, error, check)
    plans = cheapest_plans(tables, np.zeros(data.weeks), np.full(data.weeks, np.inf))
    return to_units(data, tables.products, plans.packs)


def is_instant(data: Arrays) -> bool:
    """Whether solving takes milliseconds, and so less than it takes to prepare for an interruption."""
    return data.mean.size <= _FEW_CELLS and bool(((data.line < 0) & (data.distribution != "uniform")).all())


def solve_instantly(data: Arrays) -> tuple[Floats, float]:
    """The quantities and a bound."""
    with ThreadPoolExecutor(1) as executor:
        bounds = executor.submit(
            least_costs, data, np.zeros(data.weeks), np.full(data.weeks, np.inf), FINE, lambda: None
        )
        return best_alone(data, FINE, lambda: None), max(float(bounds.result().sum()), 0.0)


class AloneSolver:
    """A `GroupSolver` for the products without a line."""

    def __init__(self, data: Arrays, start: Start) -> None:
        self.incumbent = Incumbent(data, start.quantities)

    def steps(self, pool: ThreadPool, share: Share) -> Iterator[bool]:
        """Each step says whether there is a bound yet."""
        incumbent = self.incumbent
        data, bounds, pending = incumbent.data, np.zeros(incumbent.data.products), np.arange(incumbent.data.products)
        for error in (ROUGH, FINE, FINEST)[data.mean.size <= _MANY_CELLS :]:
            found = pool.attempt(partial(_better_plans, incumbent, error, pool), batches(pending, data.weeks, error))
            for plans in filter(None, found):
                incumbent.offer(*plans)
            yield incumbent.bound > 0
            proven = lower_bounds(data.take(pending), np.zeros(data.weeks), np.full(data.weeks, np.inf), error, pool)
            bounds[pending] = np.maximum(bounds[pending], proven)
            incumbent.bound = max(incumbent.bound, float(bounds.sum()))
            yield True
            pending = np.flatnonzero(incumbent.costs - bounds > max(pool.search.stop.gap, 1e-6) * bounds + 1e-12)
            if not len(pending):
                return


def _better_plans(incumbent: Incumbent, error: float, pool: ThreadPool, rows: Ints) -> tuple[Ints, Floats, Floats]:
    data = incumbent.data.take(rows)
    new = evaluate_arrays(data, best_alone(data, error, pool.check))
    better = new.product_costs < incumbent.costs[rows]
    if error < FINE:
        # A target's shortage cost was fitted on the fine grid, and a hair's gain is not worth missing the target.
        better &= np.isnan(data.fill_rate) | meets_target(data, new.newly_short)
    return rows[better], new.quantities[better], new.product_costs[better]
