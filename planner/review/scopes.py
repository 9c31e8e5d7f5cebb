"""What a review's rows are: the groups of a plant, or the products of a group."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from planner.review.products import Products
from solvers.interface import Floats, Ints


@dataclass(frozen=True)
class Scope:
    """Rows with their `names`, and a last row for their total. `row_of` has each product's row, or -1.

    `groups` are all the plant's groups, for which budgets and closed months are kept. With `by_group` they are the
    rows. Otherwise the rows are products, and `group` is theirs if they are a whole one.
    """

    names: list[str]
    row_of: Ints
    groups: list[str]
    by_group: bool = False
    group: str | None = None

    @cached_property
    def members(self) -> Ints:
        """The products that count."""
        return np.flatnonzero(self.row_of >= 0)

    @cached_property
    def _adding(self) -> csr_array:
        members = self.members
        rows = np.concatenate([self.row_of[members], np.full(len(members), len(self.names))])
        shape = (len(self.names) + 1, len(self.row_of))
        return csr_array((np.ones(len(rows)), (rows, np.tile(members, 2))), shape=shape)

    def sums(self, table: Floats) -> Floats:
        """A table of products, added up into the rows. A column that is wholly unknown stays so."""
        return np.where(np.isnan(table).all(axis=0), np.nan, self._adding @ np.nan_to_num(table))

    def of_groups(self, table: Floats) -> Floats:
        """A table of `groups` as these rows. The total is over the groups that have a figure."""
        rows = np.full((len(self.names) + 1, table.shape[1]), np.nan)
        if self.by_group:
            rows[:-1] = table
            rows[-1] = np.where(np.isnan(table).all(axis=0), np.nan, np.nansum(table, axis=0))
        elif self.group is not None:
            rows[-1] = table[self.groups.index(self.group)]
        return rows


def all_groups(products: Products, groups: list[str]) -> Scope:
    row_of = {group: row for row, group in enumerate(groups)}
    return Scope(groups, np.array([row_of[group] for group in products.groups], dtype=np.int64), groups, by_group=True)


def some_products(products: Products, rows: list[int], groups: list[str], group: str | None = None) -> Scope:
    row_of = np.full(len(products), -1)
    row_of[rows] = np.arange(len(rows))
    return Scope([products.skus[row] for row in rows], row_of, groups, group=group)
