"""The capacity of one line that some products may use."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solvers.model.arrays import Floats


@dataclass(frozen=True)
class Supply:
    """Weekly load is free up to `regular`, which is negative if others already work overtime, and ends at `limit`."""

    regular: Floats
    limit: Floats
    overtime_cost: float

    def less(self, load: Floats) -> Self:
        limit = np.maximum(self.limit - load, 0)
        return replace(self, regular=np.minimum(self.regular - load, limit), limit=limit)

    def scaled(self, factor: float) -> Self:
        return replace(self, regular=factor * self.regular, limit=factor * self.limit)

    def share(self, part: Floats, whole: Floats, fallback: float) -> Self:
        """What falls to products that put the load `part` on a line with the load `whole`.

        They share spare capacity by the fraction `fallback`, and a lack of it in proportion to their load.
        """
        by_load = np.divide(part, whole, out=np.full(len(part), fallback), where=whole > 0)

        def divided(capacity: Floats) -> Floats:
            return np.where(capacity > whole, part + fallback * (capacity - whole), by_load * capacity)

        return replace(self, regular=divided(self.regular), limit=divided(self.limit))

    def cost(self, load: Floats) -> float:
        return self.overtime_cost * float(np.maximum(load - self.regular, 0).sum())

    def value(self, price: Floats) -> float:
        """The most that selling this capacity at `price` can earn, after paying for its overtime."""
        loads = (np.maximum(self.regular, 0), self.limit)
        earnings = [price * load - self.overtime_cost * np.maximum(load - self.regular, 0) for load in loads]
        return float(np.maximum(*earnings).sum())

    def best_loads(self, price: Floats, near: float) -> tuple[Floats, Floats]:
        """The least and the most load that earn that, if prices within `near` of each other count as equal."""
        regular = np.maximum(self.regular, 0)
        least = np.select([price <= near, price <= self.overtime_cost + near], [0.0, regular], self.limit)
        return least, np.where(price < self.overtime_cost - near, regular, self.limit)
