"""The cost of a cycle and its best stock level, for many cycles at once.

With stock q after production, demand D[i] of weeks 1..i, holding cost H[i] and shortage cost p, a cycle of n weeks
costs, besides its set-up and its units,

    sum(i <= n) H[i] E[q - D[i]]+  +  p sum(i <= n) (A[i] - A[i+1]) E[D[i] - q]+

A[i] is the weight of a unit newly short in week i, and A[n+1] = 0. Without run-out every other A[i] is 1, which
leaves p E[D[n] - q]+. As A never rises, the cost is convex in q.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.cycles.bisection import narrow
from solvers.model.arrays import Floats, Ints
from solvers.model.distributions import Demand

# Where stock is free, it stops at this chance of a shortage.
NEVER = 1e-12


@dataclass(frozen=True)
class CycleOutlook:
    """What products face from the start of a cycle on; one row per product.

    `mean`, `sd` and `orders` span the horizon. A cycle begins in week `start`, and bears forecast error from week
    `error_from`. The columns of the other tables count from `start`: `need` is the stock that mean demand up to that
    week takes, `holding` is H and `alive` is A.
    """

    family: NDArray[np.str_]
    mean: Floats
    sd: Floats
    error_from: Ints
    start: Ints
    need: Floats
    holding: Floats
    alive: Floats
    orders: Floats
    persistence: Floats


class Cycles:
    """Cycle `k` is the first `lengths[k]` weeks of the product in `rows[k]`.

    Costs are one number or one per cycle. Levels have one entry per cycle along their last axis, and are found to
    `precision` times the sd of the cycle's demand.
    """

    def __init__(self, outlook: CycleOutlook, rows: ArrayLike, lengths: ArrayLike, precision: float = 1e-13) -> None:
        rows, lengths = np.broadcast_arrays(np.atleast_1d(rows), lengths)
        # The weeks of all cycles lie end to end, so that short cycles do not pay for long ones.
        self._owner = np.repeat(np.arange(len(rows)), lengths)
        self._last = np.cumsum(lengths) - 1
        self._first = self._last - lengths + 1
        row = rows[self._owner]
        column = np.arange(len(self._owner)) - self._first[self._owner]
        used, slot = np.unique(row, return_inverse=True)
        self._demand = Demand.over(
            outlook.family[used],
            outlook.mean[used],
            outlook.sd[used],
            rows=slot,
            first=outlook.error_from[row],
            last=outlook.start[row] + column,
            orders=outlook.orders[used],
            persistence=outlook.persistence[used],
        )
        self._need = outlook.need[row, column]
        self._holding = outlook.holding[row, column]
        alive = outlook.alive[row, column]
        self._shift = self._demand.mean - self._need
        self._exposure = np.maximum(alive - np.roll(alive, -1), 0)
        self._exposure[self._last] = alive[self._last]
        self.mean = self._need[self._last]
        self.sd = self._demand.sd[self._last]
        self._width = precision * np.where(self.sd > 0, self.sd, 1e-6)

    def cost(self, level: ArrayLike, shortage_cost: Floats | float) -> Floats:
        """Expected holding and shortage cost."""
        levels = self._weekly(level)
        short = self._demand.shortage(levels + self._shift)
        held = np.maximum(short + levels - self._need, 0)
        return self._total(self._holding * held) + self._total(self._exposure * short) * shortage_cost

    def shortage(self, level: ArrayLike) -> Floats:
        """Expected units short by the end of the cycle."""
        return self._demand.shortage(self._weekly(level) + self._shift)[..., self._last]

    def service_level(self, level: ArrayLike) -> Floats:
        """The chance that the stock lasts the cycle."""
        return self._covered(level)[..., self._last]

    def holding_slope(self, level: ArrayLike) -> Floats:
        """What one more unit of stock is expected to cost in holding."""
        return self._total(self._holding * self._covered(level))

    def margin(self, shortage_cost: Floats | float, unit_cost: float) -> Floats:
        """What a unit saves that is sure to be needed. Producing pays only if this is above 0."""
        return self._total(self._exposure) * shortage_cost - unit_cost

    def best_level(self, shortage_cost: Floats | float, unit_cost: float = 0.0) -> Floats:
        """The least level at which one more unit saves nothing; minus infinity where producing never pays."""
        weight = self._holding + self._exposure * self._weekly(shortage_cost)
        total = self._total(weight)
        margin = np.minimum(self.margin(shortage_cost, unit_cost), total * (1 - NEVER))
        pays = margin > total * NEVER
        # At the optimum the weighted mean of the F[i] is `share`, and F[n] is at least `last_share`.
        share = np.divide(margin, total, out=np.full(len(total), 0.5), where=pays)
        rest = margin - (total - weight[self._last])
        last_share = np.divide(rest, weight[self._last], out=np.zeros(len(total)), where=pays & (rest > total * NEVER))
        # Cantelli's inequality turns those into levels, whatever the distribution.
        odds = self._weekly(np.sqrt(share / (1 - share)))
        high = np.maximum.reduceat(self._need + self._demand.sd * odds, self._first)
        low = np.minimum.reduceat(self._need - self._demand.sd / odds, self._first)
        last_low = self.mean - self.sd * np.sqrt(np.maximum(1 / np.maximum(last_share, NEVER) - 1, 0))
        low = np.where(last_share > NEVER, np.maximum(low, last_low), low)
        low, _ = narrow(lambda level: self._total(weight * self._covered(level)) >= margin, low, high, self._width)
        return np.where(pays, low, -np.inf)

    def critical_stock(
        self, best: Floats, setup_cost: Floats | float, shortage_cost: Floats | float, unit_cost: float
    ) -> Floats:
        """The stock from which rising to the `best` level just pays for the set-up. Producing must pay."""
        budget = setup_cost + unit_cost * best + self.cost(best, shortage_cost)
        low = np.minimum(-budget / self.margin(shortage_cost, unit_cost), best)
        _, high = narrow(lambda s: unit_cost * s + self.cost(s, shortage_cost) <= budget, low, best, self._width)
        return np.where(np.asarray(setup_cost) > 0, high, best)

    def level_short_by(self, shortage: Floats) -> Floats:
        """The least level whose expected shortage is at most `shortage`."""
        # Scarf's bound: no demand is expected to exceed its mean plus d by more than sd^2 / 4d.
        high = self.mean + self.sd * (self.sd / np.maximum(4 * shortage, 1e-12 * self.sd + 1e-300))
        low = self.mean - shortage
        high = np.where(self.sd > 0, high, low)
        return narrow(lambda level: self.shortage(level) <= shortage, low, high, self._width)[1]

    def largest_demand(self) -> Floats:
        """The top of demand's range, or the mean plus 3 sd where it has none."""
        top = (self._demand.quantile(1.0) - self._shift)[self._last]
        return np.where(np.isfinite(top), top, self.mean + 3 * self.sd)

    def _covered(self, level: ArrayLike) -> Floats:
        return self._demand.cdf(self._weekly(level) + self._shift)

    def _weekly(self, values: ArrayLike) -> Floats:
        values = np.asarray(values, dtype=float)
        return values[..., self._owner] if values.ndim else values

    def _total(self, weekly: Floats) -> Floats:
        return np.add.reduceat(weekly, self._first, axis=-1)
