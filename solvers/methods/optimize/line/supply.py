"""The capacity of one line that some products may use."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solvers.model.arrays import Bools, Floats


@dataclass(frozen=True)
class Supply:
    """Weekly load is free up to `regular`, which is negative if others already work overtime, and ends at `limit`."""

    regular: Floats
    limit: Floats
    overtime_cost: float

    @property
    def free(self) -> Floats:
        """The load that adds no overtime."""
        return np.maximum(self.regular, 0)

    def less(self, load: Floats) -> Self:
        limit = np.maximum(self.limit - load, 0)
        return replace(self, regular=np.minimum(self.regular - load, limit), limit=limit)

    def scaled(self, factor: float) -> Self:
        return replace(self, regular=factor * self.regular, limit=factor * self.limit)

    def opened(self, weeks: Bools, capacity: float) -> Self:
        """The same with `capacity` in some weeks that had none."""
        added = capacity * weeks
        return replace(self, regular=np.where(weeks, added, self.regular), limit=self.limit + added)

    def share(self, part: Floats, whole: Floats, fraction: float) -> Self:
        """What falls to products that put the load `part` on a line with the load `whole`.

        They get a `fraction` of spare capacity, and bear a lack of it in proportion to their load.
        """
        by_load = np.divide(part, whole, out=np.full(len(part), fraction), where=whole > 0)

        def divided(capacity: Floats) -> Floats:
            return np.where(capacity > whole, part + fraction * (capacity - whole), by_load * capacity)

        return replace(self, regular=divided(self.regular), limit=divided(self.limit))

    def cost(self, load: Floats | float) -> float:
        return self.overtime_cost * float(np.maximum(load - self.regular, 0).sum())

    def value(self, price: Floats) -> float:
        """The most that selling this capacity at `price` can earn, after paying for its overtime."""
        overtime_margin = np.maximum(price - self.overtime_cost, 0)
        return float(price @ self.free + overtime_margin @ (self.limit - self.free)) - self.cost(0.0)

    def best_loads(self, price: Floats, near: float) -> tuple[Floats, Floats]:
        """The least and the most load that earn that, if prices within `near` of each other count as equal."""
        least = np.where(price <= self.overtime_cost + near, self.free, self.limit) * (price > near)
        most = np.where(price < self.overtime_cost - near, self.free, self.limit)
        return least, most
