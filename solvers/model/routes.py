"""The ways to make the products, as one table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from solvers.formats.product import Product, Route
from solvers.model.tables import Bools, Floats, Ints, weekly_table

# What a route has of its own, and a product has from its first route.
ROUTE_FIGURES = ("line", "capacity_use", "setup_time", "setup_cost", "min_quantity", "max_quantity")


@dataclass(frozen=True)
class Routes:
    """One row for each route, product by product and in the problem's order. Every product has one at least.

    `line` is -1 for a route without one. `also_uses` is routes by lines, or None if no route uses a second line.
    `locked`, `firm` and `previous` are routes by weeks and mean what they do in `Arrays`. They hold only what a route
    says for itself, where its product has several: the product's totals are in `Arrays`.
    """

    product: Ints
    line: Ints
    capacity_use: Floats
    setup_time: Floats
    setup_cost: Floats
    min_quantity: Floats
    max_quantity: Floats
    extra_unit_cost: Floats
    locked: Floats
    firm: Bools
    previous: Floats
    also_uses: csr_array | None

    def __len__(self) -> int:
        return len(self.product)

    @cached_property
    def first(self) -> Ints:
        """The row of each product's first route."""
        return np.flatnonzero(np.diff(self.product, prepend=-1))

    @cached_property
    def counts(self) -> Ints:
        """How many routes each product has."""
        return np.bincount(self.product)

    @property
    def plain(self) -> bool:
        """Whether each product has just one route, with nothing that the product itself could not say."""
        return len(self) == len(self.first) and self.also_uses is None and not self.extra_unit_cost.any()

    def totals(self, table: Floats) -> Floats:
        """A table with a row for each route, added up by product."""
        return table if len(self) == len(self.first) else np.add.reduceat(table, self.first, axis=0)

    def on_any(self, marked: Bools) -> Bools:
        """A table with a row for each route, by product: whether any of its routes is marked."""
        return np.logical_or.reduceat(marked, self.first, axis=0)

    def split(self, table: Floats) -> Floats:
        """A table of quantities with a row for each route. One with a row for each product goes on the first routes."""
        if len(table) == len(self):
            return table
        spread = np.zeros((len(self), table.shape[1]))
        spread[self.first] = table
        return spread

    def uses(self, line: int) -> Bools:
        """The routes that take time of a line, as their own or besides it."""
        own = self.line == line
        return own if self.also_uses is None else own | (self.also_uses[:, [line]].toarray()[:, 0] > 0)

    def rows_of(self, products: Ints) -> Ints:
        """The rows of these products' routes, in the products' order."""
        counts = self.counts[products]
        starts = np.cumsum(counts) - counts
        return np.repeat(self.first[products] - starts, counts) + np.arange(counts.sum())

    def take(self, products: Ints) -> Self:
        """The routes of some products, which are numbered anew."""
        rows = self.rows_of(products)
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        taken = {name: None if column is None else column[rows] for name, column in columns.items()}
        taken["product"] = np.repeat(np.arange(len(products)), self.counts[products])
        taken["also_uses"] = unless_empty(taken["also_uses"])
        return type(self)(**taken)  # type: ignore[arg-type]


def read_routes(products: Sequence[Product], line_of: Mapping[str, int], weeks: int) -> Routes:
    """The routes of `products`, with the product's figures where a route gives none."""
    ways: list[Product | Route] = [way for product in products for way in product.routes or (product,)]
    owner = np.repeat(np.arange(len(products)), [len(product.routes or (product,)) for product in products])

    def figure(key: str) -> Floats:
        own = np.array([getattr(way, key) for way in ways], dtype=float)
        inherited = np.array([getattr(product, key) for product in products], dtype=float)
        return np.where(np.isnan(own), inherited[owner], own)

    listed = [way if isinstance(way, Route) else None for way in ways]
    firm = weekly_table(listed, "firm", weeks)
    return Routes(
        product=owner,
        line=np.array([line_of.get(way.resource or "", -1) for way in ways], dtype=np.int64),
        capacity_use=figure("capacity_use"),
        setup_time=figure("setup_time"),
        setup_cost=figure("setup_cost"),
        min_quantity=figure("min_quantity"),
        max_quantity=np.nan_to_num(figure("max_quantity"), nan=np.inf),
        extra_unit_cost=np.array([route.extra_unit_cost if route else 0.0 for route in listed]),
        locked=np.fmax(weekly_table(listed, "locked", weeks), firm),
        firm=~np.isnan(firm),
        previous=weekly_table(listed, "previous", weeks),
        also_uses=sparse_table([way.also_uses for way in ways], line_of),
    )


def sparse_table(rows: Sequence[Mapping[str, float]], column_of: Mapping[str, int]) -> csr_array | None:
    """A matrix from each row's amounts by name, or None if all are 0."""
    cells = [(row, column_of[name], amount) for row, amounts in enumerate(rows) for name, amount in amounts.items()]
    if not cells:
        return None
    row_numbers, column_numbers, values = zip(*cells, strict=True)
    table = csr_array((values, (row_numbers, column_numbers)), shape=(len(rows), len(column_of)), dtype=float)
    table.eliminate_zeros()
    return unless_empty(table)


def unless_empty(table: csr_array | None) -> csr_array | None:
    """The matrix, or None if it has no entry."""
    return table if table is not None and table.nnz else None
