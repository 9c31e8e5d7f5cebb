"""Products without a line. Each has its own dynamic program, on ever finer grids until its gap is closed."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from solvers.methods.optimize.crew import Crew
from solvers.methods.optimize.model import to_units
from solvers.methods.optimize.part import Part
from solvers.methods.optimize.paths import cheapest_paths
from solvers.methods.optimize.risk import tabulate
from solvers.methods.optimize.shelf import batches, least_costs, lower_bounds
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
    paths = cheapest_paths(tables, np.zeros(data.weeks), np.full(data.weeks, np.inf))
    return to_units(data, tables.products, paths.packs)


def is_instant(data: Arrays) -> bool:
    """Whether solving takes milliseconds, and so less than it takes to prepare for an interruption."""
    return data.mean.size <= _FEW_CELLS and bool(((data.line < 0) & (data.distribution != "uniform")).all())


def solve_instantly(data: Arrays) -> tuple[Floats, float]:
    """The quantities and a bound."""
    with ThreadPoolExecutor(1) as pool:
        bounds = pool.submit(least_costs, data, np.zeros(data.weeks), np.full(data.weeks, np.inf), FINE, lambda: None)
        return best_alone(data, FINE, lambda: None), max(float(bounds.result().sum()), 0.0)


def improve_alone(part: Part, crew: Crew) -> Iterator[bool]:
    """Each step says whether there is a bound yet."""
    data, bounds, pending = part.data, np.zeros(part.data.products), np.arange(part.data.products)
    for error in (ROUGH, FINE, FINEST)[data.mean.size <= _MANY_CELLS :]:
        found = crew.attempt(partial(_better_plans, part, error, crew), batches(pending, data.weeks, error))
        for plans in filter(None, found):
            part.offer(*plans)
        yield part.bound > 0
        proven = lower_bounds(data.take(pending), np.zeros(data.weeks), np.full(data.weeks, np.inf), error, crew)
        bounds[pending] = np.maximum(bounds[pending], proven)
        part.bound = max(part.bound, float(bounds.sum()))
        yield True
        pending = np.flatnonzero(part.costs - bounds > max(crew.search.stop.gap, 1e-6) * bounds + 1e-12)
        if not len(pending):
            return


def _better_plans(part: Part, error: float, crew: Crew, rows: Ints) -> tuple[Ints, Floats, Floats]:
    data = part.data.take(rows)
    new = evaluate_arrays(data, best_alone(data, error, crew.check))
    better = new.product_costs < part.costs[rows]
    if error < FINE:
        # A target's shortage cost was fitted on the fine grid, and a hair's gain is not worth missing the target.
        better &= np.isnan(data.fill_rate) | meets_target(data, new.newly_short)
    return rows[better], new.quantities[better], new.product_costs[better]
