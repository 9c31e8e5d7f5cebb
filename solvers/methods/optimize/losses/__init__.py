"""The optimizer for any problem, lost sales and shelf lives included. `docs/losses.md` explains it.

Groups in which nothing is lost or expires go straight to the optimizer for backlog. For the others there is no proof,
so a plan that has any gets no bound.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from solvers.formats.problem import Problem
from solvers.methods import optimize
from solvers.methods.optimize.compiled import announcing
from solvers.methods.optimize.losses.negotiation import negotiating
from solvers.methods.optimize.losses.passes import Draft, search_alone, to_the_end
from solvers.methods.optimize.losses.rounds import Rounds
from solvers.methods.optimize.losses.stand_in import lot_for_lot
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.methods.search import Outcome, Search, Stop
from solvers.model.arrays import Arrays, Bools, Floats, to_arrays
from solvers.model.groups import Group, bill_levels, networked, take_group, with_their_groups
from solvers.model.rules import kept_quantities

# Where lines must still be shared out, planning each product by itself may take this share of the time.
_ALONE_SHARE = 0.4
# Groups that lose nothing keep at least this share of the time.
_OTHERS_SHARE = 0.3


def plan(data: Arrays, search: Search, start: Floats | None = None, prices: Floats | None = None) -> Outcome:
    """As `optimize.plan`, for problems of every kind."""
    losing = with_their_groups(data, data.loses_units)
    if not losing.any():
        return optimize.plan(data, search, start, prices)
    start = None if start is None else data.routes.split(start)
    if losing.all():
        return _plan_losing(data, search, start, prices)
    whole = Outcome(np.zeros((len(data.routes), data.weeks)), "done", prices=np.zeros(data.lines.capacity.shape))
    # The cost of one part would be taken for that of the plan.
    quiet = replace(search, progress=lambda _step: search.report(None))
    first = quiet.until(search.seconds + (1 - _OTHERS_SHARE) * search.remaining)
    steps: list[tuple[Bools, Callable[[Arrays, Search, Floats | None, Floats | None], Outcome], Search]]
    steps = [(losing, _plan_losing, first), (~losing, optimize.plan, quiet)]
    for chosen, method, clock in steps:
        group = take_group(data, np.flatnonzero(chosen))
        whole = _with_part(whole, group, method(group.data, clock, *_part_of(group, start, prices)))
    return whole


def plan_alone(data: Arrays, search: Search, rough: bool = False) -> Floats | None:
    """As `optimize.plan_alone`. `data` has no routes or components."""
    losing = data.loses_units
    quantities = kept_quantities(data)
    if not losing.all():
        others = optimize.plan_alone(data.take(~losing), search, rough)
        if others is None:
            return None
        quantities[~losing] = others
    if not losing.any():
        return quantities
    with ThreadPool(replace(search, progress=None)) as pool:
        draft = search_alone(data, quantities, losing, np.full(data.products, rough), pool)
    return draft.quantities if draft.searched[losing].all() else None


@cache
def warm_up() -> None:
    """Compile this package's kernels, or load them from the cache."""
    product = {"sku": "A", "mean": [4], "sd": [1], "setup_cost": 9, "holding_cost": 1, "shortage_cost": 9}
    with announcing():
        plan_alone(
            to_arrays(Problem.from_dict({"products": [product | {"unmet": "lost"}]})), Search(Stop(time_limit=np.inf))
        )


def _plan_losing(data: Arrays, search: Search, start: Floats | None, prices: Floats | None) -> Outcome:
    """A product that shares nothing is finished once it is planned alone."""
    first = lot_for_lot(data, bill_levels(data).max() + 1)
    if start is not None:
        first = np.where(np.isnan(data.locked)[data.routes.product] & np.isnan(data.routes.locked), start, first)
    sharing = networked(data) | (data.line >= 0)
    share = _ALONE_SHARE if sharing.any() else 1.0
    clock = search.until(search.seconds + share * search.remaining)
    with ThreadPool(to_the_end(clock, data.mean.size) if search.remaining else clock) as pool:
        draft = search_alone(data, first, data.loses_units & ~negotiating(data), sharing, pool)
    cut_short = pool.halted_by if not draft.searched[~sharing].all() else None
    whole = Outcome(draft.quantities, cut_short or "done", prices=np.zeros(data.lines.capacity.shape))
    unfinished = sharing | ~draft.searched
    if not unfinished.any():
        return whole
    group = take_group(data, np.flatnonzero(unfinished))
    rows = group.products
    part = Draft(draft.quantities[group.routes], draft.lost[rows], draft.waste[rows], draft.searched[rows])
    clock = search if unfinished.all() else replace(search, progress=lambda _step: search.report(None))
    return _with_part(whole, group, Rounds(group.data, clock).plan(part, *_part_of(group, start, prices)))


def _part_of(group: Group, start: Floats | None, prices: Floats | None) -> tuple[Floats | None, Floats | None]:
    return None if start is None else start[group.routes], None if prices is None else prices[group.lines]


def _with_part(whole: Outcome, group: Group, part: Outcome) -> Outcome:
    whole.quantities[group.routes] = group.data.routes.split(part.quantities)
    if whole.prices is not None and part.prices is not None:
        whole.prices[group.lines] = part.prices
    if whole.stopped_by == "cancelled" or part.stopped_by in ("done", "gap"):
        return whole
    return replace(whole, stopped_by=part.stopped_by)
