"""A plan's runs: what each route makes in each week, and in which order on the lines where that matters."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.model.arrays import Arrays
from solvers.model.tables import Bools, Floats, Ints, Rows

UNLISTED = -1


@dataclass(frozen=True)
class Runs:
    """Both tables are routes by weeks.

    `position` orders the runs of a sequenced line within their week, lowest first. It is `UNLISTED` on other lines
    and where nothing happens. An entry that is listed without a quantity is a set-up for a later week.
    """

    quantities: Floats
    position: Ints

    @classmethod
    def unordered(cls, quantities: Floats) -> Self:
        """Runs that no line lists, which is all that a problem without sequenced lines needs."""
        return cls(quantities, np.broadcast_to(np.int64(UNLISTED), quantities.shape))

    @classmethod
    def from_orders(cls, data: Arrays, quantities: Floats, orders: Mapping[int, Sequence[Sequence[int]]]) -> Self:
        """`orders` has for each sequenced line, week by week, the rows of its routes in the order in which they run."""
        runs = cls.unordered(quantities)
        for line, weeks in orders.items():
            runs = runs.reordered(data, line, dict(enumerate(weeks)))
        return runs

    @classmethod
    def join(cls, routes: int, parts: Iterable[tuple[Ints, Self]]) -> Self:
        """The runs of a whole problem from those of its groups, each with the rows of its routes."""
        parts = list(parts)
        quantities = np.zeros((routes, parts[0][1].quantities.shape[1]))
        position = np.full(quantities.shape, UNLISTED)
        for rows, part in parts:
            quantities[rows] = part.quantities
            position[rows] = part.position
        return cls(quantities, position)

    @property
    def active(self) -> Bools:
        """Where a route makes something or is set up."""
        return (self.quantities > 0) | (self.position >= 0)

    def take(self, rows: Rows) -> Self:
        """The runs of some routes."""
        return type(self)(self.quantities[rows], self.position[rows])

    def where(self, chosen: Bools, other: Self) -> Self:
        """These runs on the `chosen` routes, and `other`'s on the rest."""
        rows = chosen[:, None]
        return type(self)(
            np.where(rows, self.quantities, other.quantities), np.where(rows, self.position, other.position)
        )

    def reordered(self, data: Arrays, line: int, orders: Mapping[int, Sequence[int]]) -> Self:
        """The same quantities, with another order of the routes' rows in some weeks of a line."""
        position = self.position.copy()
        on_line = data.routes.line == line
        for week, order in orders.items():
            position[on_line, week] = UNLISTED
            position[list(order), week] = np.arange(len(order))
        return type(self)(self.quantities, position)

    def entries(self, rows: Ints) -> tuple[Ints, Ints]:
        """What the routes `rows` of one line do, in the order of time: each entry's index in `rows`, and its week.

        A run that is not listed comes last in its week.
        """
        part = self.take(rows)
        index, week = np.nonzero(part.active)
        position = part.position[index, week]
        order = np.lexsort((position, position < 0, week))
        return index[order], week[order]

    def orders(self, data: Arrays, line: int) -> list[list[int]]:
        """For each week, the rows of a line's routes in the order in which they run."""
        rows = np.flatnonzero(data.routes.line == line)
        orders: list[list[int]] = [[] for _ in range(data.weeks)]
        for index, week in zip(*self.entries(rows), strict=True):
            orders[week].append(int(rows[index]))
        return orders

    def sequences(self, data: Arrays) -> dict[str, list[list[str]]]:
        """The plan file's `sequence` of each sequenced line, under the line's name."""
        skus = data.sku[data.routes.product]
        return {
            name: [skus[order].tolist() for order in self.orders(data, line)]
            for line, name in enumerate(data.lines.names)
            if name in data.lines.changeovers
        }
