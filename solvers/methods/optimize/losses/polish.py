"""Local search on one product's runs. A change to a run is judged with what it does to the next few."""

from solvers.methods.optimize.compiled import as_bool, inner, kernel
from solvers.methods.optimize.losses.sizing import LEAST_GAIN, Trial, cost_of, size_run
from solvers.methods.optimize.losses.weeks import Item, Week, open_stock, pass_week, restoring, room
from solvers.methods.optimize.records import Records
from solvers.model.arrays import Floats

# Which later runs keep their quantity when an earlier one changes. The others keep their level.
HOLD_NONE = 0
HOLD_FULL = 1
HOLD_ALL = 2
# A change has died away once this many later runs have restored their level, and their lead time has passed.
_RUNS_AHEAD = 3
# Stock that expires, or a run that is not resized, carries a change on for longer.
_WEEKS_OF_AGEING = 4
_WEEKS_WITHOUT_TOP_UP = 12


@kernel
def settle(item: Item, weeks: Records[Week], paths: Floats, demand: Floats) -> float:
    """Follow the quantities as they stand, cut back to what fits, and note their levels. Returns their cost."""
    open_stock(item, weeks, paths)
    cost = 0.0
    for number in range(len(weeks) - 1):
        week = weeks[number]
        week.held = True
        week.quantity = restoring(item, week, as_bool(False))
        week.level = week.position + week.quantity
        cost += pass_week(item, weeks, paths, demand, number, week.quantity)
    return cost


@kernel
def sweep(
    item: Item, weeks: Records[Week], paths: Floats, demand: Floats, trial: Trial, hold: int, moves: bool, first: int
) -> float:
    """Improve each free week from `first` on, in turn, and return the plan's cost. The plan must be settled.

    With `moves`, runs are also added, dropped and moved.
    """
    horizon = len(weeks) - 1
    for number in range(horizon):
        week = weeks[number]
        week.held = hold == HOLD_ALL or (hold == HOLD_FULL and week.quantity >= room(item, week))
    cost = 0.0
    for number in range(horizon):
        week = weeks[number]
        week.quantity = restoring(item, week, as_bool(False))
        if week.free and first <= number < horizon - item.lead_time and (moves or week.quantity > 0):
            trial.end = _reach(item, weeks, number)
            _improve(item, weeks, paths, demand, trial, number, moves)
        week.level = week.position + week.quantity
        cost += pass_week(item, weeks, paths, demand, number, week.quantity)
    return cost


@inner
def _reach(item: Item, weeks: Records[Week], number: int) -> int:
    """The end of the weeks that a change in week `number` is judged on."""
    horizon = len(weeks) - 1
    runs = 0
    for later in range(number + 1, horizon):
        week = weeks[later]
        runs += week.free and week.quantity > week.smallest and not week.held
        if runs == _RUNS_AHEAD:
            tail = min(item.life, _WEEKS_OF_AGEING) if week.resized else _WEEKS_WITHOUT_TOP_UP
            return min(later + item.lead_time + 1 + tail, horizon)
    return horizon


@inner
def _improve(
    item: Item, weeks: Records[Week], paths: Floats, demand: Floats, trial: Trial, number: int, moves: bool
) -> None:
    week = weeks[number]
    running = week.quantity > 0
    cost = size_run(item, weeks, paths, demand, trial, number, week.quantity)
    best = week.quantity
    if moves or best <= week.smallest:
        idle = cost_of(item, weeks, paths, demand, trial, number, 0.0)
        if idle <= cost + LEAST_GAIN * abs(cost) * (not running):
            cost = idle
            best = 0.0
    week.quantity = best
    if moves:
        _move_next_run(item, weeks, paths, demand, trial, number, cost)


@inner
def _move_next_run(
    item: Item, weeks: Records[Week], paths: Floats, demand: Floats, trial: Trial, number: int, cost: float
) -> None:
    """Try to merge the next run into this week's, or to move it by a week. The first change that pays is kept."""
    last = len(weeks) - 2 - item.lead_time
    following = number + 1
    while following <= last and not (weeks[following].free and weeks[following].quantity > 0):
        following += 1
    week = weeks[number]
    best = week.quantity
    if following > last or (best == 0 and following > number + 1):
        return
    moved = weeks[following]
    quantity = moved.quantity
    for target in (following, following + 1, following - 1):
        other = weeks[target]
        guess = best + quantity
        if target != following:
            if best == 0 or not number < target <= last or not other.free or other.quantity > 0:
                continue
            shift = target - following
            guess = best + shift * weeks[min(target, following) + item.lead_time].mean
            other.quantity = quantity
            other.level = moved.level - shift * weeks[min(target, following)].mean
            other.held = moved.held
        moved.quantity = 0.0
        if size_run(item, weeks, paths, demand, trial, number, guess) < cost - LEAST_GAIN * abs(cost):
            return
        other.quantity = 0.0
        moved.quantity = quantity
        week.quantity = best
