"""The plan in force, as far as facts need it: it stands in for whatever was not counted or reported.

Plans are made from facts and so lie above them. Their app says where the plan in force is found.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any

from planner.plants.models import Plant
from planner.sheets.values.dates import iso_week
from solvers.formats.problem import Problem
from solvers.model.arrays import Arrays, Floats


@dataclass(frozen=True, eq=False)
class Baseline:
    """`labels` is what its run keeps beside the problem, and `made_at` when that problem was built.

    `rebuild(start, weeks, product_ids)` gives the problem and the labels that its scenario has with today's facts.
    """

    name: str
    url: str
    start: date
    made_at: datetime
    data: Arrays
    route_quantities: Floats
    labels: Mapping[str, Any]
    rebuild: Callable[[date, int, Collection[int]], tuple[Problem, Mapping[str, Any]]]

    @cached_property
    def rows(self) -> dict[str, int]:
        return {sku: row for row, sku in enumerate(self.data.sku)}

    @cached_property
    def quantities(self) -> Floats:
        return self.data.routes.totals(self.route_quantities)

    @cached_property
    def used(self) -> Floats:
        """What its runs take of each component in each week."""
        # Imported here, because SciPy would slow every command's start.
        from solvers.model.stock import parents_use

        return parents_use(self.data, self.quantities)

    def column(self, monday: date) -> int | None:
        """None for a week outside the plan."""
        column = (monday - self.start).days // 7
        return column if 0 <= column < self.data.weeks else None

    @cached_property
    def actuals(self) -> Mapping[str, Any]:
        """The stock and the production under way that its scenario stated, if it did."""
        changes = self.labels.get("changes", [])
        stated = [each for each in changes if each["kind"] == "actuals" and each["week"] == iso_week(self.start)]
        return stated[-1] if stated else {"stock": {}, "under_way": {}}

    @property
    def under_way(self) -> Mapping[str, Mapping[str, float]]:
        """Earlier runs that have no production order, by SKU and the ISO week in which they arrive."""
        return {**self.labels.get("under_way", {}), **self.actuals["under_way"]}


_finders: list[Callable[[Plant], Baseline | None]] = []


def find_with(finder: Callable[[Plant], Baseline | None]) -> None:
    _finders[:] = [finder]


def baseline_of(plant: Plant) -> Baseline | None:
    """None if no plan is in force, or if its weeks have no dates."""
    return _finders[0](plant)
