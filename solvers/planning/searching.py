"""The optimizer as the steps of planning call it: many times, on one clock, and often for some groups only."""

from dataclasses import replace

import numpy as np

from solvers.formats.errors import InputError
from solvers.methods.group_plans import GroupPlans
from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.groups import networked, take_group


def warm_up(data: Arrays) -> None:
    """Load what the optimizer needs for this problem. It is imported here, because its libraries are slow to load."""
    from solvers.methods.optimize import losses, warm_up

    warm_up()
    if networked(data).any():
        warm_up(network=True)
    if data.loses_units.any():
        losses.warm_up()


def optimize(data: Arrays, search: Search, start: Floats | None = None, prices: Floats | None = None) -> Outcome:
    """The optimizer's answer, with a row for each route."""
    from solvers.methods.optimize.losses import plan

    outcome = plan(data, search, start, prices)
    return replace(outcome, quantities=data.routes.split(outcome.quantities))


def best_alone(data: Arrays, search: Search, rough: bool = False) -> Floats | None:
    """Each product's best quantities on its first route, if no line limited it. None if the search stops first."""
    from solvers.methods.optimize.losses import plan_alone

    return plan_alone(replace(data, listed_routes=None, bill=None, family=np.full(data.products, -1)), search, rough)


def share_of(search: Search, share: float) -> Search:
    """A part of `search` that may use this share of the time that is left."""
    return search.until(search.seconds + share * search.remaining)


def unhurried(search: Search) -> Search:
    """`search` without its time limit. It can still be cancelled."""
    return replace(search, stop=replace(search.stop, time_limit=np.inf))


class Groups(GroupPlans):
    """Groups of which some can be planned again."""

    def replan(self, chosen: Bools, data: Arrays, search: Search, start: Outcome) -> Outcome:
        """Search on from `start` in the chosen groups, until that no longer pays.

        `data` may differ from the problem in its costs and locks, so the result has no bound. Where those locks leave
        runs without components, the result is `start`, which then breaks a rule.
        """
        if not chosen.any():
            return Outcome(start.quantities, "done", prices=start.prices)
        part = take_group(data, np.flatnonzero(chosen[self.of_product]))
        prices = np.zeros(data.lines.capacity.shape) if start.prices is None else start.prices.copy()
        impatient = replace(search, stop=replace(search.stop, patient=False))
        try:
            found = optimize(part.data, impatient, start.quantities[part.routes], prices[part.lines])
        except InputError:
            return Outcome(start.quantities, "done", prices=start.prices)
        quantities = start.quantities.copy()
        quantities[part.routes] = found.quantities
        if found.prices is not None:
            prices[part.lines] = found.prices
        return Outcome(quantities, found.stopped_by, prices=prices)
