"""The tables of many products, built in batches and kept if they fit in memory."""

import math
from itertools import pairwise

from solvers.methods.optimize.pricing.dynamic_program import PricedPlans, Workspace, price_products
from solvers.methods.optimize.pricing.risk import fill_risk, tabulate
from solvers.methods.optimize.pricing.tables import Tables, blank_tables
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Floats, Ints

# A few hundredths of a second of work, at up to `_USUAL_WEEKS` and on a grid no finer than `_USUAL_ERROR`.
_CELLS_IN_A_BATCH = 4000
_USUAL_WEEKS = 52
_USUAL_ERROR = 2.5e-3
# Less work than this takes less time than handing it to two threads.
_CELLS_WORTH_SHARING = 400


def batches(products: int, weeks: int, error: float) -> list[slice]:
    """The products in an even number of batches, so that two threads finish together; or in one, if they are few."""
    cells = _CELLS_IN_A_BATCH * min(math.sqrt(error / _USUAL_ERROR), 1) * min(_USUAL_WEEKS / weeks, 1)
    count = min(2 * math.ceil(products * weeks / cells / 2), products)
    if products * weeks * _CELLS_IN_A_BATCH / cells < _CELLS_WORTH_SHARING:
        count = 1
    edges = [products * k // count for k in range(count + 1)]
    return [slice(first, end) for first, end in pairwise(edges)]


class TableCache:
    """Ordinary tables. Where they would take more than `most_bytes`, they are built again for each use."""

    def __init__(self, data: Arrays, error: float, pool: ThreadPool, most_bytes: float) -> None:
        self._data = data
        self._error = error
        self._pool = pool
        self._batches = batches(data.products, data.weeks, error)
        self._fits = _bytes_needed(data, error) <= most_bytes
        self._kept: Tables | None = None

    def prepare(self) -> None:
        """Build the tables to keep, if that is still to do. Until then, each use builds its own."""
        if self._kept is not None or not self._fits:
            return
        data = self._data
        pool = self._pool
        (kept,) = pool.map(lambda error: blank_tables(data, error, lower=False, memory=1, setups=None), [self._error])
        pool.map(lambda batch: fill_risk(data, kept, batch, lower=False, check=pool.check), self._batches)
        self._kept = kept

    def tables(self, rows: Ints | slice) -> Tables:
        if self._kept is not None:
            return self._kept.take(rows)
        self._pool.check()
        return tabulate(self._data.take(rows), self._error, self._pool.check)

    def plans(self, price: Floats, room: Floats) -> PricedPlans:
        """Every product's cheapest plan. Those that a halt cut off have no packs and an infinite cost."""
        self.prepare()
        plans = PricedPlans.unknown(*self._data.mean.shape)

        def price_batch(batch: slice) -> None:
            tables = self.tables(batch)
            price_products(tables, price, room, False, Workspace.sized_for(tables), plans.part(batch))

        self._pool.attempt(price_batch, self._batches)
        return plans


def _bytes_needed(data: Arrays, error: float) -> float:
    """A fit to measured sizes. Levels and rows both grow with the weeks, and levels with the fineness of the grid."""
    return data.mean.size * (450 + 130 / math.sqrt(error)) * max(data.weeks / 100, 1)
