"""The weeks in which a product runs, by a forward dynamic program over cycles.

The label of a week is the cheapest plan for all that runs before it can serve. A label is extended by one cycle of
each length, whose run is sized on the paths. That is exact for certain demand without limits on a run. Otherwise it
overlooks what a cycle leaves to the next, which `polish` then makes good.
"""

import numpy as np

from solvers.methods.optimize.compiled import as_bool, as_int, inner, kernel
from solvers.methods.optimize.losses.sizing import Trial, cost_of, size_run
from solvers.methods.optimize.losses.weeks import Item, Week, first_unit_price, follow, open_stock, planning_price, room
from solvers.methods.optimize.records import Records
from solvers.model.arrays import Floats

# No cycle is tried that is longer than a year, or that a second run would make cheaper by this factor of its cost.
_LONGEST_CYCLE = 52
_SPLIT_MARGIN = 1.3


@kernel
def plan_cycles(
    item: Item, weeks: Records[Week], paths: Floats, demand: Floats, trial: Trial, labels: Floats, plans: Floats
) -> None:
    """Set each free week's quantity. `labels` and `plans` are room for each week's label and its quantities."""
    horizon = len(weeks) - 1
    open_stock(item, weeks, paths)
    for number in range(horizon + 1):
        labels[number] = np.inf
        weeks[number].held = True
    _clear_from(weeks, as_int(0))
    first = _next_start(item, weeks, as_int(-1))
    _keep(weeks, labels, plans, first, 0.0)
    for start in range(first, horizon):
        if labels[start] < np.inf:
            for number in range(horizon):
                weeks[number].quantity = plans[start, number]
            before = follow(item, weeks, paths, demand, as_int(0), start, as_bool(False))
            _extend(item, weeks, paths, demand, trial, labels, plans, start, before)
    for number in range(horizon):
        weeks[number].quantity = plans[horizon, number]


@inner
def _extend(
    item: Item,
    weeks: Records[Week],
    paths: Floats,
    demand: Floats,
    trial: Trial,
    labels: Floats,
    plans: Floats,
    start: int,
    before: float,
) -> None:
    horizon = len(weeks) - 1
    week = weeks[start]
    arrival = start + item.lead_time
    covered = arrival
    guess = 0.0
    making_pays = False
    following = start
    while following < horizon:
        following = _next_start(item, weeks, following)
        trial.end = min(following + item.lead_time, horizon)
        trial.credit = min(first_unit_price(week), first_unit_price(weeks[following])) if following < horizon else 0.0
        if not making_pays:
            idle = cost_of(item, weeks, paths, demand, trial, start, 0.0)
            _keep(weeks, labels, plans, following, before + idle)
            guess = week.sd - weeks[arrival].net + _needed(weeks, arrival, trial.end)
        else:
            idle = np.inf
            guess += _needed(weeks, covered, trial.end)
        covered = trial.end
        cost = size_run(item, weeks, paths, demand, trial, start, guess)
        _keep(weeks, labels, plans, following, before + cost)
        if cost < idle:
            making_pays = True
            guess = week.quantity
        if cost == np.inf or following - start >= _LONGEST_CYCLE or _splitting_pays(item, weeks, start, following):
            return


@inner
def _next_start(item: Item, weeks: Records[Week], after: int) -> int:
    """The next week in which a run can start and arrive in time, or else the end of the horizon."""
    horizon = len(weeks) - 1
    for number in range(after + 1, horizon - item.lead_time):
        if weeks[number].free and weeks[number].most >= weeks[number].smallest:
            return number
    return horizon


@inner
def _needed(weeks: Records[Week], first: int, end: int) -> float:
    total = 0.0
    for number in range(first, end):
        total += weeks[number].mean + weeks[number].used - weeks[number].receipt
    return total


@inner
def _splitting_pays(item: Item, weeks: Records[Week], start: int, following: int) -> bool:
    """Whether, at mean demand, a second run within the cycle saves clearly more than it costs."""
    end = min(following + item.lead_time, len(weeks) - 1)
    whole = _needed(weeks, start + item.lead_time, end)
    later = 0.0
    for split in range(end - item.lead_time - 1, start, -1):
        week = weeks[split]
        served = weeks[split + item.lead_time]
        later += served.mean + served.used - served.receipt
        if week.free and week.smallest <= min(later, whole - later) and later <= room(item, week):
            saving = (split - start) * served.holding + first_unit_price(weeks[start])
            if item.life and split - start >= item.life:
                saving = served.shortage + item.lack_cost
            elif item.lost and not item.lack_cost:
                saving = min(saving, served.shortage)
            if saving * later > _SPLIT_MARGIN * max(week.setup, 0.0) + planning_price(week, later):
                return True
    return False


@inner
def _clear_from(weeks: Records[Week], first: int) -> None:
    for number in range(first, len(weeks)):
        if weeks[number].free:
            weeks[number].quantity = 0.0


@inner
def _keep(weeks: Records[Week], labels: Floats, plans: Floats, label: int, cost: float) -> None:
    if cost < labels[label]:
        labels[label] = cost
        for number in range(len(weeks) - 1):
            plans[label, number] = weeks[number].quantity
