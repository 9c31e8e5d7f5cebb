"""Plans compared and put together group by group."""

from typing import TypeVar

import numpy as np

from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.components import components_lacking
from solvers.model.evaluation import Evaluation
from solvers.model.groups import group_labels, lines_used
from solvers.model.load import line_load
from solvers.model.rules import broken_cells, overloaded
from solvers.model.tables import in_any_week

Table = TypeVar("Table", Floats, Bools)


class GroupPlans:
    """A problem's independent groups. Each may take its plan from another search than the rest."""

    def __init__(self, data: Arrays) -> None:
        self.of_product = group_labels(data)
        self.count = int(self.of_product.max()) + 1
        self._data = data
        users, lines = lines_used(data)
        self._of_line = np.zeros(len(data.lines.names), dtype=np.int64)
        self._of_line[lines] = self.of_product[users]

    def total(self, by_product: Floats | Bools) -> Floats:
        return np.bincount(self.of_product, by_product, self.count).astype(float)

    def holding(self, products: Bools) -> Bools:
        """The groups that hold one of these products."""
        return self.total(products) > 0

    def using(self, lines: Bools) -> Bools:
        """The groups that use one of these lines."""
        return np.bincount(self._of_line, lines, self.count) > 0

    def lines_of(self, chosen: Bools) -> Bools:
        """The lines that the chosen groups use."""
        return chosen[self._of_line]

    def costs(self, evaluation: Evaluation) -> Floats:
        """Each group's expected cost, with the overtime of its lines."""
        overtime = self._data.lines.overtime_cost * evaluation.overtime.sum(axis=1)
        return self.total(evaluation.product_costs) + np.bincount(self._of_line, overtime, self.count)

    def spliced(self, chosen: Bools, these: Table, others: Table) -> Table:
        """By route and week: `these` for the chosen groups, and `others` for the rest."""
        rows = chosen[self.of_product[self._data.routes.product]]
        spliced = others.copy()
        spliced[rows] = these[rows]
        return spliced

    def fitting(self, quantities: Floats) -> Bools:
        """The groups in which `quantities` break no rule."""
        data = self._data
        broken = np.any(list(broken_cells(data, quantities).values()), axis=(0, 2))
        if data.bill is not None:
            broken |= components_lacking(data, quantities).any(axis=1)
        full = in_any_week(overloaded(line_load(data, quantities), data.lines.limit))
        return ~self.holding(broken) & ~self.using(full)
