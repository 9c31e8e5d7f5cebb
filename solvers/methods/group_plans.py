"""Plans compared and put together group by group."""

from collections.abc import Sequence

import numpy as np

from solvers.formats.plan import StoppedBy
from solvers.methods.search import Outcome
from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.evaluation import Evaluation
from solvers.model.groups import group_labels, lines_used
from solvers.model.rules import broken_rules
from solvers.model.runs import Runs

# A plan is said to have stopped for the first of these that any part did.
_REASONS: tuple[StoppedBy, ...] = ("cancelled", "time_limit", "done", "gap")


def joined(data: Arrays, parts: Sequence[tuple[Ints, Ints, Outcome]]) -> Outcome:
    """The outcome of a whole problem from those of its groups, each with the rows of its routes and of its lines.

    Groups share nothing, so their plans side by side are a plan, and their bounds add up. A later part replaces an
    earlier one that has the same rows.
    """
    outcomes = [outcome for _routes, _lines, outcome in parts]
    prices = np.zeros(data.lines.capacity.shape)
    for _routes, lines, outcome in parts:
        if outcome.prices is not None:
            prices[lines] = outcome.prices
    return Outcome(
        Runs.join(len(data.routes), [(routes, outcome.runs) for routes, _lines, outcome in parts]),
        min((outcome.stopped_by for outcome in outcomes), key=_REASONS.index),
        total_if_known([outcome.lower_bound for outcome in outcomes]),
        prices,
        any(outcome.still_gaining for outcome in outcomes),
    )


def total_if_known(figures: Sequence[float | None]) -> float | None:
    """The sum of the figures, or None if one of them is."""
    known = [figure for figure in figures if figure is not None]
    return sum(known) if len(known) == len(figures) else None


def in_lanes(weights: Sequence[int], count: int) -> list[list[int]]:
    """The indexes of the weights in `count` lanes. Each in turn joins the lane that has least so far."""
    lanes: list[list[int]] = [[] for _lane in range(count)]
    loads = [0] * count
    for index, weight in enumerate(weights):
        lane = loads.index(min(loads))
        lanes[lane].append(index)
        loads[lane] += weight
    return lanes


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

    def costs(self, evaluation: Evaluation) -> Floats:
        """Each group's expected cost, with the overtime of its lines."""
        overtime = self._data.lines.overtime_cost * evaluation.overtime.sum(axis=1)
        return self.total(evaluation.product_costs) + np.bincount(self._of_line, overtime, self.count)

    def routes_of(self, chosen: Bools) -> Bools:
        """The routes of the chosen groups."""
        return chosen[self.of_product[self._data.routes.product]]

    def spliced(self, chosen: Bools, these: Runs, others: Runs) -> Runs:
        """`these` runs for the chosen groups, and `others` for the rest."""
        return these.where(self.routes_of(chosen), others)

    def fitting(self, runs: Runs) -> Bools:
        """The groups in which the runs break no rule."""
        fits = np.ones(self.count, dtype=bool)
        for broken in broken_rules(self._data, runs):
            if broken.line is not None:
                fits[self._of_line[broken.line]] = False
            elif broken.product is not None:
                fits[self.of_product[broken.product]] = False
        return fits
