"""The optimizer as the steps of planning call it: many times, on one clock, and often for some groups only."""

from dataclasses import replace

import numpy as np

from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.evaluation import Evaluation
from solvers.model.groups import group_labels, lines_used, networked, take_group


def warm_up(data: Arrays) -> None:
    """Load what the optimizer needs for this problem. It is imported here, because its libraries are slow to load."""
    from solvers.methods.optimize import warm_up

    warm_up()
    if networked(data).any():
        warm_up(network=True)


def optimize(data: Arrays, search: Search, start: Floats | None = None, prices: Floats | None = None) -> Outcome:
    """The optimizer's answer, with a row for each route."""
    from solvers.methods.optimize import plan

    outcome = plan(data, search, start, prices)
    return replace(outcome, quantities=data.routes.split(outcome.quantities))


def best_alone(data: Arrays, search: Search, rough: bool = False) -> Floats | None:
    """Each product's best quantities on its first route, if no line limited it. None if the search stops first."""
    from solvers.methods.optimize import plan_alone

    return plan_alone(replace(data, listed_routes=None, bill=None, family=np.full(data.products, -1)), search, rough)


def share_of(search: Search, share: float) -> Search:
    """A part of `search` that may use this share of the time that is left."""
    return search.until(search.seconds + share * search.remaining)


def unhurried(search: Search) -> Search:
    """`search` without its time limit. It can still be cancelled."""
    return replace(search, stop=replace(search.stop, time_limit=np.inf))


class Groups:
    """A problem's independent groups. Each may take its plan from another search than the rest."""

    def __init__(self, data: Arrays) -> None:
        self.of_product = group_labels(data)
        self.count = int(self.of_product.max()) + 1
        self._data = data
        users, lines = lines_used(data)
        self._of_line = np.zeros(len(data.lines.names), dtype=np.int64)
        self._of_line[lines] = self.of_product[users]

    def total(self, by_product: Floats) -> Floats:
        return np.bincount(self.of_product, by_product, self.count)

    def holding(self, products: Bools) -> Bools:
        """The groups that hold one of these products."""
        return self.total(1.0 * products) > 0

    def using(self, lines: Bools) -> Bools:
        """The groups that use one of these lines."""
        return np.bincount(self._of_line, lines, self.count) > 0

    def costs(self, evaluation: Evaluation) -> Floats:
        """Each group's expected cost, with the overtime of its lines."""
        overtime = self._data.lines.overtime_cost * evaluation.overtime.sum(axis=1)
        return self.total(evaluation.product_costs) + np.bincount(self._of_line, overtime, self.count)

    def spliced(self, chosen: Bools, these: Floats, others: Floats) -> Floats:
        """The quantities `these` for the chosen groups, and `others` for the rest."""
        return np.where(chosen[self.of_product[self._data.routes.product], None], these, others)

    def replan(self, chosen: Bools, data: Arrays, search: Search, start: Outcome) -> Outcome:
        """Search on from `start` in the chosen groups, until that no longer pays.

        `data` may differ from the problem in its costs and locks, so the result has no bound.
        """
        if not chosen.any():
            return Outcome(start.quantities, "done", prices=start.prices)
        part = take_group(data, np.flatnonzero(chosen[self.of_product]))
        prices = np.zeros(data.lines.capacity.shape) if start.prices is None else start.prices.copy()
        impatient = replace(search, stop=replace(search.stop, patient=False))
        found = optimize(part.data, impatient, start.quantities[part.routes], prices[part.lines])
        quantities = start.quantities.copy()
        quantities[part.routes] = found.quantities
        if found.prices is not None:
            prices[part.lines] = found.prices
        return Outcome(quantities, found.stopped_by, prices=prices)
