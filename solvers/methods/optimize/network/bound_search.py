"""The job that raises the bound, a round at a time."""

from collections.abc import Callable, Iterable

import numpy as np

from solvers.methods.optimize.network.relaxation.dual import Dual
from solvers.methods.optimize.pricing.tables import Tables
from solvers.methods.optimize.structure import Network
from solvers.model.arrays import Floats

# The share of cost that the grid may miss while prices are sought, and at the least in the proof.
_ROUGH_ERROR = 5e-3
_FINEST_ERROR = 1e-5
# With more product-weeks than this, prices are sought on a grid that is so many times rougher still.
_MANY_CELLS = 20_000
_ROUGHER = 4
# The proof's grid may miss this share of the gap.
_SHARE_OF_GAP = 0.03
# Tables for more product-weeks than this are made anew at each step, to save memory.
_MOST_CELLS_KEPT = 3e5
# Steps shrink from full length to this in each round.
_LAST_STEP = 0.03
# A round of at least so many steps that closes less than this share of the gap is the last.
_LONG_ROUND = 100
_PAYING_SHARE = 0.02
_MOST_STEPS = 2500
# A round may be the only one, so it is never shorter than this, except with many product-weeks.
_FEWEST_STEPS = 30


class BoundSearch:
    def __init__(self, network: Network, prices: Floats, check: Callable[[], None]) -> None:
        self._network = network
        self._first_prices = prices
        self._check = check
        self._dual: Dual | None = None
        self._error = _ROUGH_ERROR * (_ROUGHER if network.data.mean.size > _MANY_CELLS else 1)
        self._kept: list[Tables] = []
        # A set-up charge is not money, so nobody asks for a bound with it.
        self.is_done = bool(network.data.setup_charge.any())

    @property
    def bound(self) -> float:
        return self._dual.bound if self._dual else -np.inf

    @property
    def prices(self) -> Floats:
        return self._dual.prices if self._dual else self._first_prices

    def improve(self, steps: int, cost: float, hurry: Callable[[float], float]) -> None:
        """Take so many steps, or fewer if `hurry` says so, and then prove the result on a grid fit for the gap."""
        self._dual = dual = self._dual or Dual(self._network, self._first_prices)
        before = dual.bound
        if self._network.data.mean.size <= _MANY_CELLS:
            steps = max(steps, _FEWEST_STEPS)
        done = 0.0
        while done < 1:
            dual.step(self._rough_tables(dual), _LAST_STEP**done, self._check)
            done = hurry(done + 1 / min(steps, _MOST_STEPS))
        gap = 1 - dual.bound / cost if cost else 0.0
        if (error := float(np.maximum(_SHARE_OF_GAP * gap, _FINEST_ERROR))) < self._error / 2:
            dual.step(dual.tables(error, self._check), 0.0, self._check)
        has_paid = dual.bound - before > _PAYING_SHARE * (cost - before)
        self.is_done = steps >= _MOST_STEPS or (steps >= _LONG_ROUND and not has_paid)

    def _rough_tables(self, dual: Dual) -> Iterable[Tables]:
        if self._network.data.mean.size > _MOST_CELLS_KEPT:
            return dual.tables(self._error, self._check)
        self._kept = self._kept or list(dual.tables(self._error, self._check))
        return self._kept
