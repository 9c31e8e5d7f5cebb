"""A scenario's inputs while its changes are being applied."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.catalog.values import missing
from planner.sheets.ways import Way
from solvers.interface import Floats


@dataclass
class DraftLine:
    """`changeovers` are as in a problem file. `kept` has the orders that a planner has fixed, by week from 0."""

    capacity: Floats
    overtime_limit: Floats
    overtime_cost: float
    unit: str
    carry_over: bool = False
    set_up_for: str = ""
    changeovers: list[dict[str, Any]] = field(default_factory=list)
    kept: dict[int, list[str]] = field(default_factory=dict)


@dataclass
class DraftWay(Way):
    """Weeks count from 0. Nothing is made in those that are `closed`, and it delivers `late` by so many."""

    closed: set[int] = field(default_factory=set)
    firm: dict[int, float] = field(default_factory=dict)
    late: int = 0


@dataclass
class DraftProduct:
    """Weeks are ISO weeks. `under_way` is production that has left the line and arrives in those weeks.

    `orders`, `arriving` and `ages` come from the plant's facts, and are None where those say nothing.
    Its supplier delivers `late` by so many weeks.
    """

    name: str
    ways: list[DraftWay]
    values: dict[str, Any]
    mean: Floats
    sd: Floats
    receipts: dict[str, float]
    last_week: str | None
    under_way: dict[str, float] = field(default_factory=dict)
    orders: Floats | None = None
    ages: list[float] | None = None
    family: str | None = None
    components: dict[str, float] = field(default_factory=dict)
    is_component: bool = False
    late: int = 0
    arriving: Floats | None = None
    # What its forecast found; the distribution counts where the product leaves it to be chosen.
    persistence: float = 0.0
    distribution: str = ""

    def lead_time_on(self, way: DraftWay) -> int:
        return int(way.figures.get("lead_time", self.values.get("lead_time", 0)))

    @property
    def lacking(self) -> list[str]:
        """The fields without which it cannot be planned."""
        is_sold = not self.is_component or bool(self.mean.any())
        return missing(self.values, is_sold=is_sold) + ["sd"] * bool(np.isnan(self.sd).any())


@dataclass
class Draft:
    """`lines` are those that its products use, and `spare_lines` the plant's others."""

    weeks: list[str]
    products: dict[str, DraftProduct]
    lines: dict[str, DraftLine]
    method: str
    spare_lines: dict[str, DraftLine]
    families: dict[str, dict[str, object]]

    def chosen(self, skus: list[str]) -> Iterator[DraftProduct]:
        """No SKUs means every product."""
        return (self.products[sku] for sku in dict.fromkeys(skus or self.products) if sku in self.products)

    def during(self, first: str | None, last: str | None) -> NDArray[np.bool_]:
        """ISO weeks sort as text."""
        return np.array([(first or week) <= week <= (last or week) for week in self.weeks])
