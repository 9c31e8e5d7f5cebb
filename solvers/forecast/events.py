"""What a table of sales does not show: empty shelves, promotions, and which product a new one resembles."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from solvers.model.arrays import Floats


@dataclass(frozen=True)
class Likeness:
    """A new product is expected to sell `scale` times what the product in `row` does."""

    row: int
    scale: float = 1.0


@dataclass(frozen=True)
class Events:
    """Tables are products by periods, from the history's first. One that is absent or ends early tells of nothing.

    `out_of_stock` is the share of each period without stock, and NaN where stock ran out at an unknown time.
    `promoted` is the share of each period on promotion, and runs on into the periods to be forecast.
    `lift` is the rise that a promotion is expected to bring, 0.5 for half as much again, and NaN to learn it.
    `like` is keyed by the row of the new product.
    """

    out_of_stock: Floats | None = None
    promoted: Floats | None = None
    lift: Floats | None = None
    like: Mapping[int, Likeness] = field(default_factory=dict)

    def since(self, period: int) -> Self:
        """For a history without its first periods."""

        def later(table: Floats | None) -> Floats | None:
            return None if table is None else table[:, period:]

        return replace(
            self, out_of_stock=later(self.out_of_stock), promoted=later(self.promoted), lift=later(self.lift)
        )


NO_EVENTS = Events()


def fitted(table: Floats | None, products: int, periods: int, absent: float = 0.0) -> Floats:
    """An event table, cut or filled up to `periods`."""
    result = np.full((products, periods), absent)
    if table is not None:
        result[:, : table.shape[1]] = table[:, :periods]
    return result
