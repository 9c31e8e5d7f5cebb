"""A small change to a plan that makes a new order safe.

It changes only what the order makes necessary, so its cost is the order's own. The difference between two whole
searches would also hold whatever else one of them happened to find.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import Evaluation, evaluate_arrays
from solvers.model.load import line_load
from solvers.model.run_sizes import SLACK, nearest_run, run_limits, run_within
from solvers.planning.promise.making_room import make_room
from solvers.planning.promise.request import (
    Endangered,
    Trial,
    alone,
    booked_chances,
    endangered_orders,
    with_order,
)

# The order is made in one of this many free weeks before it is due, and in earlier ones only if it does not fit there.
_WEEKS_TRIED = 3
# Making room is the slow step, so it is tried only for the few cheapest choices of runs.
_MOST_FITTED = 4
# An amount is found to within a hundredth of the most that could be needed.
_HALVINGS = 7
# Stock of this many standard deviations of the demand until then leaves no chance of a shortage worth counting.
_AMPLE = 5


class Change(NamedTuple):
    row: int
    week: int
    before: float
    after: float


@dataclass(frozen=True, eq=False)
class Replan:
    """A plan in which the order is safe in `week`. `cost` is the rise in expected cost over the plan without the order.

    `changes` has the product's own runs and those that are pushed aside, and `endangered` their orders that suffer.
    """

    week: int
    chance: float
    cost: float
    quantities: Floats
    changes: list[Change]
    endangered: list[Endangered]


def replan(data: Arrays, quantities: Floats, trial: Trial) -> Replan | None:
    """The cheapest that was found, or None if the order cannot be made safe in its week."""
    request = trial.request
    choices = _Runs(data, quantities, trial).choices()
    if not choices:
        return None
    ordered = with_order(data, request)
    before = evaluate_arrays(data, quantities)
    cost = np.inf
    table = None
    for own_cost, own in choices[:_MOST_FITTED]:
        # Making room saves nothing, so runs that cost more by themselves cannot win.
        if own_cost - before.product_costs[request.row] >= cost:
            break
        fitted = make_room(ordered, quantities, request.row, own)
        after = None if fitted is None else evaluate_arrays(ordered, fitted)
        if after and len(after.broken) <= len(before.broken) and (rise := _rise(before, after, request.row)) < cost:
            cost = rise
            table = fitted
    if table is None:
        return None
    cells = np.argwhere(np.abs(table - quantities) > SLACK).tolist()
    changes = [Change(row, week, float(quantities[row, week]), float(table[row, week])) for row, week in cells]
    pushed = sorted({change.row for change in changes} - {request.row})
    return Replan(
        week=request.week,
        chance=trial.outlook(table[request.row])[0],
        cost=cost,
        quantities=table,
        changes=changes,
        endangered=[each for row in pushed for each in _endangered(data, quantities, table, row)],
    )


def _rise(before: Evaluation, after: Evaluation, row: int) -> float:
    """What another product saves by being pushed aside it could have saved anyway, so the order gets no credit."""
    savings = np.maximum(before.product_costs - after.product_costs, 0)
    return after.expected_cost - before.expected_cost + float(savings.sum() - savings[row])


def _endangered(data: Arrays, before: Floats, after: Floats, row: int) -> list[Endangered]:
    if not data.orders[row].any():
        return []
    single = alone(data, before, row)
    chances = [booked_chances(single, table[row]) for table in (before, after)]
    return endangered_orders(row, data.orders[row], *chances)


class _Runs:
    """Ways to change the requested product's own runs."""

    def __init__(self, data: Arrays, quantities: Floats, trial: Trial) -> None:
        row = trial.request.row
        self.trial = trial
        self.planned = quantities[row]
        self.free = np.flatnonzero(np.isnan(data.locked[row])).tolist()
        self.last_week = trial.request.week - int(data.lead_time[row])
        self.multiple = data.multiple[row]
        self.smallest, self.largest = (limits[row] for limits in run_limits(data))
        self.pack = self.multiple or 1.0
        kept = np.where(np.isnan(data.locked), 0.0, quantities)
        others = np.where(np.arange(data.products)[:, None] == row, 0.0, quantities)
        # The largest run of each week: beside all other runs, and if every run that may move is pushed aside.
        self.ceilings = [self._ceiling(data, row, beside) for beside in (others, kept)]

    def _ceiling(self, data: Arrays, row: int, beside: Floats) -> Floats:
        room = np.full(data.weeks, self.largest)
        if (line := data.line[row]) >= 0:
            time = data.lines.limit[line] - line_load(data, beside)[line] - data.setup_time[row]
            units = time / data.capacity_use[row] if data.capacity_use[row] else np.where(time < 0, 0.0, np.inf)
            room = np.clip(units, 0, room)
        return np.maximum(run_within(room, np.array(self.pack), self.smallest), self.planned)

    def choices(self) -> list[tuple[float, Floats]]:
        """Safe runs with their own cost, cheapest first: the best for each week in which the order could be made."""
        if self.trial.is_safe(self.planned):
            groups = [list(self._with_next_run(self.planned, self.last_week))]
        else:
            weeks = [week for week in self.free if week <= self.last_week][-_WEEKS_TRIED:]
            groups = [group for week in reversed(weeks) for group in self._groups(week)]
        cheapest = {}
        for group in groups:
            priced = sorted(zip(self.trial.costs(group), group, strict=True), key=lambda pair: pair[0])
            if best := next((pair for pair in priced if self.trial.is_safe(pair[1])), None):
                cheapest[best[1].tobytes()] = best
        return sorted(cheapest.values(), key=lambda pair: pair[0])

    def _groups(self, week: int) -> Iterator[list[Floats]]:
        """Runs that may push others aside, and if they do, also runs that only fill what is free."""
        free, pushing = self.ceilings
        if group := list(self._made_by(week, pushing)):
            yield group
            if any((own > free).any() for own in group) and (modest := list(self._made_by(week, free))):
                yield modest

    def _made_by(self, week: int, ceiling: Floats) -> Iterator[Floats]:
        """Just enough more, or all that the order adds, or that and the next run too."""
        least = self._least_safe(week, ceiling)
        if least is None:
            return
        following = self._next_run(week)
        added = self.trial.added_demand
        amounts = {least, added, added + (0.0 if following is None else self.planned[following])}
        for amount in sorted(amount for amount in amounts if amount >= least):
            yield from self._with_next_run(self._added(amount, week, ceiling), week)

    def _with_next_run(self, own: Floats, week: int) -> Iterator[Floats]:
        """As they are, and with the next run resized so that in the end all of the added demand is made."""
        yield own
        if (following := self._next_run(week)) is not None:
            lacking = self.trial.added_demand - (own - self.planned).sum()
            wanted = min(own[following] + lacking, self.ceilings[0][following])
            resized = own.copy()
            resized[following] = nearest_run(np.array(wanted), np.array(self.pack), self.smallest, self.largest)
            yield resized

    def _next_run(self, week: int) -> int | None:
        return next((later for later in self.free if later > week and self.planned[later] > 0), None)

    def _least_safe(self, week: int, ceiling: Floats) -> float | None:
        single = self.trial.single
        until = slice(self.trial.request.week + 1)
        backlog = max(-single.initial_stock[0], 0.0)
        too_little = 0.0
        enough = backlog + self.trial.request.quantity + (single.mean + _AMPLE * single.sd)[0, until].sum()
        if not self.trial.is_safe(self._added(enough, week, ceiling)):
            return None
        for _halving in range(_HALVINGS):
            amount = (too_little + enough) / 2
            if self.trial.is_safe(self._added(amount, week, ceiling)):
                enough = amount
            else:
                too_little = amount
        return float(enough)

    def _added(self, amount: float, week: int, ceiling: Floats) -> Floats:
        """The planned runs with `amount` more, as late as it fits in `week` and before."""
        own = self.planned.copy()
        for earlier in reversed([each for each in self.free if each <= week]):
            if amount <= SLACK:
                break
            wanted = max(np.ceil((own[earlier] + amount) / self.pack - SLACK) * self.pack, self.smallest)
            own[earlier] = min(wanted, ceiling[earlier])
            amount -= own[earlier] - self.planned[earlier]
        return own
