"""A scenario's inputs while its changes are being applied."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.model.arrays import Floats


@dataclass
class DraftLine:
    capacity: Floats
    overtime_limit: Floats
    overtime_cost: float
    unit: str


@dataclass
class DraftProduct:
    """Weeks are ISO weeks. `under_way` is production that has left the line and arrives in those weeks."""

    name: str
    line: str | None
    values: dict[str, Any]
    mean: Floats
    sd: Floats
    receipts: dict[str, float]
    last_week: str | None
    under_way: dict[str, float] = field(default_factory=dict)


@dataclass
class Draft:
    weeks: list[str]
    products: dict[str, DraftProduct]
    lines: dict[str, DraftLine]
    method: str

    def chosen(self, skus: list[str]) -> Iterator[DraftProduct]:
        """No SKUs means every product."""
        return (self.products[sku] for sku in dict.fromkeys(skus or self.products) if sku in self.products)

    def during(self, first: str | None, last: str | None) -> NDArray[np.bool_]:
        """ISO weeks sort as text."""
        return np.array([(first or week) <= week <= (last or week) for week in self.weeks])
