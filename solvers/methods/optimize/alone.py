"""Products without a line. Each has its own dynamic program, on ever finer grids until its gap is closed."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.arrays import Arrays, Floats, Ints
from solvers.methods.optimize.crew import Crew
from solvers.methods.optimize.model import to_units
from solvers.methods.optimize.part import Part, exact_costs
from solvers.methods.optimize.paths import cheapest_paths
from solvers.methods.optimize.risk import tabulate
from solvers.methods.optimize.shelf import batches, lower_bounds

ERRORS = (2e-3, 1e-4, 1e-5)


def best_alone(data: Arrays, error: float, check: Callable[[], None] = lambda: None) -> Floats:
    tables = tabulate(data, error, check)
    return to_units(
        data, tables.products, cheapest_paths(tables, np.zeros(data.weeks), np.full(data.weeks, np.inf)).packs
    )


def improve_alone(part: Part, crew: Crew) -> Iterator[None]:
    data, bounds = part.data, np.zeros(part.data.products)
    pending = np.arange(data.products)
    for error in ERRORS:

        def job(rows: Ints, error: float = error) -> tuple[Ints, Floats, Floats]:
            quantities = best_alone(data.take(rows), error, crew.check)
            return rows, quantities, exact_costs(data.take(rows), quantities)

        for rows, quantities, costs in filter(None, crew.attempt(job, batches(pending, data.weeks, error))):
            better = costs < part.costs[rows]
            part.offer(rows[better], quantities[better], costs[better])
        yield
        found = lower_bounds(data.take(pending), np.zeros(data.weeks), np.full(data.weeks, np.inf), error, crew)
        bounds[pending] = np.maximum(bounds[pending], found)
        part.bound = float(bounds.sum())
        yield
        pending = np.flatnonzero(part.costs - bounds > max(crew.search.stop.gap, 1e-6) * bounds + 1e-12)
        if not len(pending):
            return
