"""Products on one line settle its capacity among themselves, by the method of multipliers.

Each product in turn plans by its true cost, and pays a price for load that rises with the load of the others. After
each pass a week's price moves by its overload, and the rise gets steeper. Two passes within the line's real limit
then give a lawful plan. The next attempt starts from the same prices, shaken a little, and in another order.
"""

import numpy as np

from solvers.methods.optimize.losses.offers import Charges
from solvers.methods.optimize.losses.passes import Draft, Step, search_in_turn
from solvers.methods.optimize.losses.product import ProductSearch
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Floats
from solvers.model.load import line_load
from solvers.model.tables import sum_by

# At first, an overload of this share of a week's capacity raises the price by what a unit of load typically is worth.
_FIRST_OVERLOAD = 0.5
_STEEPENING = 1.3
_MOST_PASSES = 12
# The passes end when the overload of all weeks together is under this share of the line's capacity.
_SETTLED = 0.004
# An attempt after the first shakes each price by about this share of what a unit of load is worth.
_SHAKE = 0.3
# They also end when the time left is only that of so many passes, which is what the last two take.
_PASSES_TO_FINISH = 3.5
_TINY = 1e-9


def negotiating(data: Arrays) -> bool:
    """Whether at least half of a line's products lose units."""
    return bool(2 * data.loses_units.sum() >= data.products)


class Negotiation:
    """The products of `data` share one line. `prices` are by line and week, and carry over between attempts."""

    def __init__(self, data: Arrays, prices: Floats | None, seed: int) -> None:
        self.prices = np.zeros(data.lines.capacity.shape) if prices is None else prices.copy()
        self._data = data
        self._random = np.random.default_rng(seed)
        demand = data.mean.sum(axis=1) + 1
        worth = sum_by(data.line, demand * np.sqrt(data.holding_cost * data.shortage_cost), len(self.prices))
        worth += sum_by(data.line, data.setup_cost + data.shortage_cost, len(self.prices))
        work = sum_by(data.line, demand * data.capacity_use + data.setup_time, len(self.prices))
        week = data.lines.limit.max(axis=1)
        self._worth = np.maximum(worth, _TINY) / np.maximum(work, _TINY)
        self._first_slope = self._worth / np.maximum(week * _FIRST_OVERLOAD, _TINY)
        self._attempts = 0

    def attempt(self, quantities: Floats, pool: ThreadPool) -> Draft:
        """A plan made from `quantities`, which is lawful unless the pool halts."""
        data = self._data
        limit = data.lines.limit
        slope = self._first_slope
        if self._attempts:
            shake = self._random.normal(0, _SHAKE, limit.shape) * self._worth[:, None]
            self.prices = np.maximum(self.prices + shake, 0)
        self._attempts += 1
        search = pool.search
        for _ in range(_MOST_PASSES):
            began = search.seconds
            charges = Charges(self.prices, limited=False, slope=slope)
            quantities = self._pass(quantities, charges, ProductSearch.sketch, pool).quantities
            excess = line_load(data, quantities) - limit
            self.prices = np.maximum(self.prices + slope[:, None] * excess, 0)
            slope = slope * _STEEPENING
            settled = np.maximum(excess, 0).sum(axis=1) <= _SETTLED * limit.sum(axis=1)
            if settled.all() or pool.is_past(search.stop.time_limit - _PASSES_TO_FINISH * (search.seconds - began)):
                break
        within = Charges(self.prices, limited=True, slope=slope)
        quantities = self._pass(quantities, within, ProductSearch.sketch, pool).quantities
        return self._pass(quantities, Charges(0 * self.prices, limited=True), ProductSearch.refine, pool)

    def _pass(self, quantities: Floats, charges: Charges, step: Step, pool: ThreadPool) -> Draft:
        return search_in_turn(
            self._data, quantities, charges, self._random.permutation(self._data.products), step, pool
        )
