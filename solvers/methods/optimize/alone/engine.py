"""Products without a line. Each has its own dynamic program, on ever finer grids until its gap is closed."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.methods.optimize.engine import Feature, Share, Start
from solvers.methods.optimize.first_plan.one_line import first_plan
from solvers.methods.optimize.incumbent import Incumbent
from solvers.methods.optimize.pricing.bound import least_costs, lower_bounds
from solvers.methods.optimize.pricing.dynamic_program import cheapest_plans
from solvers.methods.optimize.pricing.risk import tabulate
from solvers.methods.optimize.pricing.stages import to_units
from solvers.methods.optimize.pricing.table_cache import batches
from solvers.methods.optimize.thread_pool import HaltedError, ThreadPool
from solvers.methods.search import Search
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.evaluation import evaluate_arrays
from solvers.model.targets import meets_target

# The share of cost that each grid may miss.
_ROUGH = 1e-2
_FINE = 1e-4
_FINEST = 1e-5
# With more product-weeks than this, the rough grid gives a first answer.
_MANY_CELLS = 500
# With no more than this, solving takes less time than preparing for an interruption.
_FEW_CELLS = 60
# The tables' own precision leaves about this gap.
_LEAST_GAP = 1e-6


class AloneEngine:
    """Plans the products that have no line and share nothing."""

    accepts = Feature(0)
    example = {
        "products": [{"sku": "A", "mean": [4], "sd": [1], "setup_cost": 9, "holding_cost": 1, "shortage_cost": 9}]
    }

    def __init__(self, data: Arrays, start: Start) -> None:
        self.incumbent = Incumbent(data, proves=True)
        self.incumbent.offer(first_plan(data, start.quantities))

    def steps(self, pool: ThreadPool, share: Share) -> Iterator[bool]:
        incumbent = self.incumbent
        data = incumbent.data
        stop = pool.search.stop
        errors = [_ROUGH] * (data.mean.size > _MANY_CELLS) + [_FINE] + [_FINEST] * stop.patient
        bounds = np.full(data.products, -np.inf)
        pending = np.arange(data.products)
        for error in errors:
            jobs = [pending[batch] for batch in batches(len(pending), data.weeks, error)]
            for plans in pool.attempt(partial(self._better_plans, error, pool), jobs):
                if plans:
                    incumbent.offer_products(*plans)
            yield incumbent.bound > 0
            proven = lower_bounds(data.take(pending), *_no_line(data), error, pool)
            bounds[pending] = np.maximum(bounds[pending], proven)
            incumbent.bound = max(incumbent.bound, float(bounds.sum()))
            yield True
            pending = np.flatnonzero(incumbent.costs - bounds > max(stop.gap, _LEAST_GAP) * np.abs(bounds) + 1e-12)
            if not len(pending):
                return

    def _better_plans(self, error: float, pool: ThreadPool, rows: Ints) -> tuple[Ints, Floats, Floats]:
        data = self.incumbent.data.take(rows)
        new = evaluate_arrays(data, _best_alone(data, error, pool.check))
        better = new.product_costs < self.incumbent.costs[rows]
        if error < _FINE:
            # A target's shortage cost was fitted on the fine grid, and a hair's gain is not worth missing the target.
            better &= np.isnan(data.fill_rate) | meets_target(data, new.newly_short)
        return rows[better], new.quantities[better], new.product_costs[better]


def plan_alone(data: Arrays, search: Search, rough: bool = False) -> Floats | None:
    """Each product's best quantities if it had no line; None if the search stops first. `rough` is much faster."""
    error = _ROUGH if rough else _FINE
    jobs = batches(data.products, data.weeks, error)
    with ThreadPool(replace(search, progress=None)) as pool:
        try:
            return np.concatenate(pool.map(lambda batch: _best_alone(data.take(batch), error, pool.check), jobs))
        except HaltedError:
            return None


def is_instant(data: Arrays) -> bool:
    """Whether `solve_instantly` takes only milliseconds."""
    return data.mean.size <= _FEW_CELLS and bool((data.distribution != "uniform").all())


def solve_instantly(data: Arrays) -> tuple[Floats, float]:
    """The quantities and a bound."""
    with ThreadPoolExecutor(1) as executor:
        bounds = executor.submit(least_costs, data, *_no_line(data), _FINE, lambda: None)
        quantities = _best_alone(data, _FINE, lambda: None)
        return quantities, float(bounds.result().sum())


def _best_alone(data: Arrays, error: float, check: Callable[[], None]) -> Floats:
    tables = tabulate(data, error, check)
    return to_units(data, tables.products, cheapest_plans(tables, *_no_line(data)).packs)


def _no_line(data: Arrays) -> tuple[Floats, Floats]:
    """Weekly prices and room that constrain nothing."""
    return np.zeros(data.weeks), np.full(data.weeks, np.inf)
