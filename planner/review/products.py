"""The products of a review: their rows, groups, prices and costs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from planner.catalog.models import Product
from planner.plants.models import Plant
from solvers.interface import Floats, Ints

# The id of a product that a plan has and the plant does not, as with a problem file.
NO_ID = 0


@dataclass(frozen=True)
class Products:
    """One entry for each row of the review's tables. A price or a cost that is not known is NaN."""

    ids: Ints
    skus: list[str]
    names: list[str]
    groups: list[str]
    price: Floats
    unit_cost: Floats

    def __len__(self) -> int:
        return len(self.skus)

    @cached_property
    def _row_of_sku(self) -> dict[str, int]:
        return {sku: row for row, sku in enumerate(self.skus)}

    def rows_of_skus(self, skus: Iterable[str]) -> Ints:
        return np.array([self._row_of_sku[sku] for sku in skus], dtype=np.int64)

    @cached_property
    def _by_id(self) -> Ints:
        return np.argsort(self.ids)

    def rows_of_ids(self, ids: ArrayLike) -> Ints:
        """The row of each id, or -1 for a product that is gone."""
        wanted = np.asarray(ids, dtype=np.int64)
        if not len(self):
            return np.full(len(wanted), -1)
        places = np.minimum(np.searchsorted(self.ids, wanted, sorter=self._by_id), len(self) - 1)
        rows = self._by_id[places]
        return np.where(self.ids[rows] == wanted, rows, -1)

    def table(self, ids: ArrayLike, figures: ArrayLike, columns: int) -> Floats:
        """A row of figures for each id, in the review's order; NaN for the other products."""
        # The extra row takes the products that are gone.
        table = np.full((len(self) + 1, columns), np.nan)
        table[self.rows_of_ids(ids)] = np.array(figures, dtype=float).reshape(np.size(ids), columns)
        return table[:-1]


def products_of(plant: Plant, planned_skus: Sequence[str] = ()) -> Products:
    """The plant's products, and any others that the shown plans have."""
    stored = Product.objects.filter(plant=plant).values_list("pk", "sku", "name", "group", "source__values", "values")
    rows = [
        (pk, sku, name, group, (inherited or {}) | own) for pk, sku, name, group, inherited, own in stored.iterator()
    ]
    unknown = sorted(set(planned_skus).difference(row[1] for row in rows))
    rows += [(NO_ID, sku, "", "", {}) for sku in unknown]
    return Products(
        ids=np.array([row[0] for row in rows], dtype=np.int64),
        skus=[row[1] for row in rows],
        names=[row[2] for row in rows],
        groups=[row[3] for row in rows],
        price=np.array([row[4].get("selling_price") for row in rows], dtype=float),
        unit_cost=np.array([row[4].get("unit_cost") for row in rows], dtype=float),
    )
