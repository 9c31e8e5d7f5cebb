"""The optimizer as the steps of planning call it: many times, on one clock, and often for some groups only.

It is imported inside each function, because its libraries are slow to load.
"""

from dataclasses import replace

import numpy as np

from solvers.formats.errors import InputError
from solvers.methods.group_plans import GroupPlans, joined
from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.groups import take_group
from solvers.model.runs import Runs


def compile_kernels(data: Arrays | None = None) -> None:
    """Compile the optimizer's kernels, or load them from the cache: those that a problem needs, or all."""
    from solvers.methods.optimize import warm_up

    warm_up(data)


def kernels_ready(data: Arrays | None = None) -> bool:
    """Whether a search can begin without compiling. This loads the kernels from the cache, and never compiles."""
    from solvers.methods.optimize import is_warm

    return is_warm(data)


def optimize(data: Arrays, search: Search, start: Runs | None = None, prices: Floats | None = None) -> Outcome:
    """The optimizer's answer."""
    from solvers.methods.optimize import plan

    return plan(data, search, start, prices)


def best_alone(data: Arrays, search: Search, rough: bool = False) -> Floats | None:
    """Each product's best quantities on its first route, if no line limited it.

    None if the search stops first, or has no kernels.
    """
    from solvers.methods.optimize import plan_alone

    return plan_alone(unlinked(data), search, rough) if search.has_kernels else None


def unlinked(data: Arrays) -> Arrays:
    """The products on their first routes, without components, families or an order of runs."""
    return replace(data.without_sequencing(), listed_routes=None, bill=None, family=np.full(data.products, -1))


def share_of(search: Search, share: float) -> Search:
    """A part of `search` that may use this share of the time that is left."""
    return search.until(search.seconds + share * search.remaining)


def unhurried(search: Search) -> Search:
    """`search` without its time limit. It can still be cancelled."""
    return replace(search, stop=replace(search.stop, time_limit=np.inf))


def impatient(search: Search) -> Search:
    """`search`, ending as soon as more of it no longer pays."""
    return replace(search, stop=replace(search.stop, patient=False))


class Groups(GroupPlans):
    """Groups of which some can be planned again."""

    def replan(self, chosen: Bools, data: Arrays, search: Search, start: Outcome) -> Outcome:
        """Search on from `start` in the chosen groups, until that no longer pays.

        `data` may differ from the problem in its costs and locks, so the result has no bound. Where those locks leave
        runs without components, the result is `start`, which then breaks a rule.
        """
        unchanged = Outcome(start.runs, "done", prices=start.prices)
        if not chosen.any():
            return unchanged
        part = take_group(data, np.flatnonzero(chosen[self.of_product]))
        prices = np.zeros(data.lines.capacity.shape) if start.prices is None else start.prices
        try:
            found = optimize(part.data, impatient(search), start.runs.take(part.routes), prices[part.lines])
        except InputError:
            return unchanged
        whole = (np.arange(len(data.routes)), np.arange(len(prices)), unchanged)
        return joined(data, [whole, (part.routes, part.lines, found)])
