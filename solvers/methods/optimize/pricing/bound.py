"""The products' parts of the Lagrangian bound: costs, with capacity priced in, that no plan can beat."""

from collections.abc import Callable

import numpy as np

from solvers.methods.optimize.pricing.dynamic_program import cheapest_plans
from solvers.methods.optimize.pricing.risk import tabulate
from solvers.methods.optimize.pricing.table_cache import batches
from solvers.methods.optimize.pricing.tables import Tables
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Floats

# Risk is stored to seven digits.
_PRECISION = 2e-7
_MEMORY_GROWTH = 3


def least_costs(data: Arrays, price: Floats, room: Floats, error: float, check: Callable[[], None]) -> Floats:
    """For each product, a priced cost that no plan can beat. It is about the share `error` under the least one."""
    bounds = np.zeros(data.products)
    pending = np.arange(data.products)
    memory = 1
    while len(pending):
        check()
        tables = tabulate(data.take(pending), error, check, lower=True, memory=memory)
        plans = cheapest_plans(tables, price, room, lower=True)
        bounds[pending] = plans.optimum - rounding_error(tables, plans.optimum)
        pending = pending[plans.forgot]
        memory *= _MEMORY_GROWTH
    return bounds


def lower_bounds(data: Arrays, price: Floats, room: Floats, error: float, pool: ThreadPool) -> Floats:
    """`least_costs`, shared among the threads."""
    jobs = batches(data.products, data.weeks, error)
    return np.concatenate(pool.map(lambda batch: least_costs(data.take(batch), price, room, error, pool.check), jobs))


def rounding_error(tables: Tables, optima: Floats) -> Floats:
    """By how much the tables' rounding could have raised each product's optimum."""
    rewards = np.maximum(-tables.stages["setup"], 0).sum(axis=1)
    return _PRECISION * (np.abs(optima) + rewards)
