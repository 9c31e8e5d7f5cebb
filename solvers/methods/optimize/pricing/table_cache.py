"""The tables of many products, built in batches and kept if they fit in memory."""

from collections.abc import Callable

import numpy as np

from solvers.methods.optimize.pricing.dynamic_program import PricedPlans, cheapest_plans
from solvers.methods.optimize.pricing.risk import tabulate
from solvers.methods.optimize.pricing.tables import Tables, join
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Floats, Ints

_CELLS_IN_A_BATCH = 4000


def batches(rows: Ints, weeks: int, error: float) -> list[Ints]:
    """An even number of batches, each a few hundredths of a second of work."""
    size = max(_CELLS_IN_A_BATCH / weeks * min(20 * error**0.5, 1) * min(52 / weeks, 1), 1)
    return np.array_split(rows, min(2 * int(np.ceil(len(rows) / size / 2)), len(rows)))


class TableCache:
    def __init__(self, data: Arrays, error: float, pool: ThreadPool, most_bytes: float) -> None:
        self.data, self._error, self._pool = data, error, pool
        self._batches = batches(np.arange(data.products), data.weeks, error)
        self._kept: Tables | None = None
        # Levels and rows both grow with the weeks, and levels with the fineness of the grid.
        if data.mean.size * (450 + 130 / error**0.5) * max(data.weeks / 100, 1) <= most_bytes:
            self._kept = join(pool.map(self._build, self._batches))

    def tables(self, rows: Ints) -> Tables:
        return self._build(rows) if self._kept is None else self._kept.take(rows)

    def plans(self, price: Floats, room: Floats) -> PricedPlans:
        """Every product's cheapest plan. Those that a halt cut off have no packs and an infinite cost."""
        parts = self._pool.attempt(lambda rows: cheapest_plans(self.tables(rows), price, room), self._batches)
        done = [
            part or PricedPlans.unknown(len(rows), len(price)) for part, rows in zip(parts, self._batches, strict=True)
        ]
        return PricedPlans(*map(np.concatenate, zip(*done, strict=True)))

    def _build(self, rows: Ints) -> Tables:
        self._pool.check()
        return tabulate(self.data.take(rows), self._error, self._pool.check)


def lower_bounds(data: Arrays, price: Floats, room: Floats, error: float, pool: ThreadPool) -> Floats:
    """`least_costs`, shared among the pool."""
    rows = batches(np.arange(data.products), data.weeks, error)
    return np.concatenate(pool.map(lambda rows: least_costs(data.take(rows), price, room, error, pool.check), rows))


def least_costs(data: Arrays, price: Floats, room: Floats, error: float, check: Callable[[], None]) -> Floats:
    """For each product, a cost with its capacity priced in that no plan can beat."""
    bounds, pending, memory = np.zeros(data.products), np.arange(data.products), 1
    while len(pending):
        check()
        tables = tabulate(data.take(pending), error, check, lower=True, memory=memory)
        plans = cheapest_plans(tables, price, room, lower=True)
        bounds[pending] = plans.optimum
        pending, memory = pending[plans.forgot > 0], 3 * memory
    # Risk is stored to seven digits.
    return bounds * (1 - 2e-7)
