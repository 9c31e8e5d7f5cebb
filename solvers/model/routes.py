"""The ways to make the products, as one table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from solvers.formats.problem import Problem, Product, Route
from solvers.model.tables import Bools, Floats, Ints, sum_by, weekly_table

# What a route has of its own, and a product has from its first route.
ROUTE_FIGURES = (
    "line",
    "capacity_use",
    "setup_time",
    "setup_cost",
    "min_quantity",
    "max_quantity",
    "multiple",
    "lead_time",
)


@dataclass(frozen=True)
class Routes:
    """One row for each route, product by product and in the problem's order. Every product has one at least.

    `line` and `supplier` are -1 for a route without one, and `slot`, its place in its line's `Changeovers`, is -1
    unless the line is sequenced. `also_uses` is routes by lines, or None if no route uses a second line. `components`
    is routes by products, or None if no route takes any.

    `locked`, `firm` and `previous` are routes by weeks and mean what they do in `Arrays`. They hold only what a route
    says for itself, where its product has several: the product's totals are in `Arrays`.
    """

    product: Ints
    line: Ints
    supplier: Ints
    slot: Ints
    capacity_use: Floats
    setup_time: Floats
    setup_cost: Floats
    min_quantity: Floats
    max_quantity: Floats
    multiple: Floats
    lead_time: Ints
    extra_unit_cost: Floats
    locked: Floats
    firm: Bools
    previous: Floats
    also_uses: csr_array | None
    components: csr_array | None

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
        says_more = self.extra_unit_cost.any() or (self.supplier >= 0).any() or self.sequenced.any()
        return len(self) == len(self.first) and self.also_uses is None and not says_more

    @cached_property
    def sequenced(self) -> Bools:
        """The routes on a line whose order of runs matters."""
        return self.slot >= 0

    @cached_property
    def differ(self) -> Bools:
        """The products whose routes differ in lead time, multiple or components."""
        first = self.first[self.product]
        differs = (self.lead_time != self.lead_time[first]) | (self.multiple != self.multiple[first])
        if self.components is not None:
            differs[(self.components != self.components[first]).nonzero()[0]] = True
        return self.on_any(differs)

    def totals(self, table: Floats) -> Floats:
        """A table with a row for each route, added up by product."""
        return table if len(self) == len(self.first) else np.add.reduceat(table, self.first, axis=0)

    def on_any(self, marked: Bools) -> Bools:
        """A table with a row for each route, by product: whether any of its routes is marked."""
        return np.logical_or.reduceat(marked, self.first, axis=0)

    def on_first(self, table: Floats) -> Floats:
        """Routes by weeks, with a table of products by weeks on their first routes."""
        if len(self) == len(self.first):
            return table
        spread = np.zeros((len(self), table.shape[1]))
        spread[self.first] = table
        return spread

    def on_arrival(self, table: Floats) -> Floats:
        """A table of routes by the week in which a run starts, by the week in which it reaches stock."""
        if not self.lead_time.any():
            return table.copy()
        made_in = np.arange(table.shape[1]) - self.lead_time[:, None]
        return np.where(made_in >= 0, np.take_along_axis(table, np.maximum(made_in, 0), axis=1), 0.0)

    def unit_load(self, quantities: Floats, lines: int) -> Floats:
        """Lines by weeks: what the units take, without any set-up."""
        load = sum_by(self.line, quantities * self.capacity_use[:, None], lines)
        return load if self.also_uses is None else load + self.also_uses.T @ quantities

    def units_from(self, parts: Floats) -> Floats:
        """Routes by weeks: the units that `parts`, products by weeks, are enough for; infinite if none are taken."""
        units = np.full((len(self), parts.shape[1]), np.inf)
        if self.components is not None:
            links = self.components.tocoo()
            np.minimum.at(units, links.row, parts[links.col] / links.data[:, None])
        return units

    def bill(self) -> csr_array | None:
        """Products by products: the most that a unit takes of each component on any of its routes."""
        if self.components is None or len(self) == len(self.first):
            return self.components
        links = self.components.tocoo()
        products = len(self.first)
        pairs, pair_of_link = np.unique(self.product[links.row] * products + links.col, return_inverse=True)
        most = np.zeros(len(pairs))
        np.maximum.at(most, pair_of_link, links.data)
        return csr_array((most, np.divmod(pairs, products)), shape=(products, products))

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
        if self.components is not None:
            taken["components"] = unless_empty(self.components[rows][:, products])
        return type(self)(**taken)  # type: ignore[arg-type]


def supplier_names(problem: Problem) -> list[str]:
    """The suppliers of a problem's routes, in the order in which they first appear."""
    names = (route.supplier for product in problem.products for route in product.routes or ())
    return [name for name in dict.fromkeys(names) if name is not None]


def read_routes(problem: Problem) -> Routes:
    """The routes of a problem, with the product's figures where a route gives none."""
    products = problem.products
    weeks = problem.weeks
    line_of = {line.name: row for row, line in enumerate(problem.resources)}
    supplier_of: dict[str | None, int] = {name: row for row, name in enumerate(supplier_names(problem))}
    ways: list[Product | Route] = [way for product in products for way in product.routes or (product,)]
    owner = np.repeat(np.arange(len(products)), [len(product.routes or (product,)) for product in products])

    def figure(key: str) -> Floats:
        own = np.array([getattr(way, key) for way in ways], dtype=float)
        inherited = np.array([getattr(product, key) for product in products], dtype=float)
        return np.where(np.isnan(own), inherited[owner], own)

    listed = [way if isinstance(way, Route) else None for way in ways]
    firm = weekly_table(listed, "firm", weeks)
    line = np.array([line_of.get(way.resource or "", -1) for way in ways], dtype=np.int64)
    slot = np.full(len(ways), -1)
    for row, resource in enumerate(problem.resources):
        if resource.sequenced:
            slot[line == row] = np.arange((line == row).sum())
    owners = (products[row] for row in owner.tolist())
    bills = [
        product.components if way.components is None else way.components
        for way, product in zip(ways, owners, strict=True)
    ]
    return Routes(
        product=owner,
        line=line,
        supplier=np.array([supplier_of.get(route.supplier, -1) if route else -1 for route in listed], dtype=np.int64),
        slot=slot,
        capacity_use=figure("capacity_use"),
        setup_time=figure("setup_time"),
        setup_cost=figure("setup_cost"),
        min_quantity=figure("min_quantity"),
        max_quantity=np.nan_to_num(figure("max_quantity"), nan=np.inf),
        multiple=figure("multiple"),
        lead_time=figure("lead_time").astype(np.int64),
        extra_unit_cost=np.array([route.extra_unit_cost if route else 0.0 for route in listed]),
        locked=np.fmax(weekly_table(listed, "locked", weeks), firm),
        firm=~np.isnan(firm),
        previous=weekly_table(listed, "previous", weeks),
        also_uses=sparse_table([way.also_uses for way in ways], line_of),
        components=sparse_table(bills, {product.sku: row for row, product in enumerate(products)}),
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


def entries_in(table: csr_array, rows: Ints) -> tuple[Ints, Ints, Floats]:
    """The entries of some rows: each one's index in `rows`, its column and its value. It is quicker than slicing."""
    counts = table.indptr[rows + 1] - table.indptr[rows]
    stored = np.repeat(table.indptr[rows] - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    return np.repeat(np.arange(len(rows)), counts), table.indices[stored].astype(np.int64), table.data[stored]


def unless_empty(table: csr_array | None) -> csr_array | None:
    """The matrix, or None if it has no entry."""
    return table if table is not None and table.nnz else None
