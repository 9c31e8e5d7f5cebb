"""A small change to a plan that makes a new order safe.

It changes only what the order makes necessary, so its cost is the order's own. The difference between two whole
searches would also hold whatever else one of them happened to find.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import Evaluation, evaluate_arrays
from solvers.model.flow import parents_use
from solvers.model.run_sizes import SLACK
from solvers.model.runs import Runs
from solvers.model.tables import in_any_week
from solvers.planning.promise.making_room import make_room
from solvers.planning.promise.own_runs import OwnRuns
from solvers.planning.promise.request import Endangered, Trial, endangered_orders, with_order
from solvers.planning.promise.room import Room
from solvers.planning.promise.supplying import with_components

# Finding components and making room are the slow steps, so they are tried only for the cheapest choices of runs.
_MOST_FITTED = 4
_MOST_TRIED = 12
# So many weeks from the one asked for are tried one by one.
_WEEKS_IN_TURN = 6


@dataclass(frozen=True)
class Change:
    """A run of the product in `row`, on the route in the row `route`."""

    row: int
    week: int
    before: float
    after: float
    route: int


@dataclass(frozen=True, eq=False)
class Replan:
    """A plan in which the order is safe in `week`. `cost` is the rise in expected cost over the plan without the order.

    `changes` has the product's own runs, those of its components and those that are pushed aside, and `endangered`
    the other products' orders that suffer.
    """

    week: int
    chance: float
    cost: float
    runs: Runs
    changes: list[Change]
    endangered: list[Endangered]

    @property
    def quantities(self) -> Floats:
        """Routes by weeks."""
        return self.runs.quantities


def replan(data: Arrays, planned: Floats, runs: Runs, trial: Trial) -> Replan | None:
    """The cheapest that was found for the first week, from the one asked for, in which the order can be made safe.

    `runs` are those of the `planned` quantities that can be made. The product's late orders are served first.
    """
    request = trial.request
    served = _Replanner(data, runs)
    for week in trial.late_weeks:
        if week > request.week and (found := served.best(trial.asking(replace(request, week=week, quantity=0)))):
            served = _Replanner(data, found.runs)
            trial = Trial(data, found.runs.quantities, request)
    earliest = _earliest(served, trial, data.weeks)
    if earliest is None:
        return None
    week, found = earliest
    after = found.runs.quantities
    changed = (np.abs(after - runs.quantities) > SLACK) & (np.abs(after - planned) > SLACK)
    changes = [
        Change(int(data.routes.product[route]), when, float(planned[route, when]), float(after[route, when]), route)
        for route, when in np.argwhere(changed).tolist()
    ]
    chance = trial.asking(request.in_week(week)).outlook(after[trial.routes])[0]
    return Replan(
        week, chance, found.cost, found.runs, changes, _others_endangered(data, runs, found.runs, request.row)
    )


class _Fitted(NamedTuple):
    """Plans that keep the other products' orders safe rank first, and then the cheaper."""

    endangers: bool
    cost: float
    runs: Runs


class _Replanner:
    """Fits orders into one plan."""

    def __init__(self, data: Arrays, runs: Runs) -> None:
        self._data = data
        self._runs = runs
        self._room = Room(data, runs)
        self._before = evaluate_arrays(data, runs)

    def best(self, trial: Trial) -> _Fitted | None:
        """The best plan found in which the trial's order is safe."""
        choices = OwnRuns(self._data, self._runs.quantities, self._room, trial).choices()[:_MOST_TRIED]
        if not choices:
            return None
        ordered = with_order(self._data, trial.request)
        own_cost_before = evaluate_arrays(trial.without, trial.planned).expected_cost
        best = None
        for number, (own_cost, own) in enumerate(choices):
            # Components and room save nothing, so runs that cost more by themselves cannot win.
            if best and (number >= _MOST_FITTED or (own_cost - own_cost_before >= best.cost and not best.endangers)):
                break
            fitted = self._fit(ordered, trial, own)
            if fitted and (best is None or fitted[:2] < best[:2]):
                best = fitted
        return best

    def _fit(self, ordered: Arrays, trial: Trial, own: Floats) -> _Fitted | None:
        row = trial.request.row
        table = self._runs.quantities.copy()
        table[trial.routes] = own
        supplied = with_components(ordered, self._room, self._runs.quantities, table)
        runs = None if supplied is None else make_room(ordered, self._runs, supplied, row)
        if runs is None:
            return None
        after = evaluate_arrays(ordered, runs)
        if not _broken(after) <= _broken(self._before):
            return None
        return _Fitted(
            bool(_others_endangered(self._data, self._runs, runs, row)), _rise(self._before, after, row), runs
        )


def _earliest(replanner: _Replanner, trial: Trial, weeks: int) -> tuple[int, _Fitted] | None:
    """The first week found to work, with its plan. A later week is seldom harder, so the steps between trials grow."""

    @cache
    def fitted_in(week: int) -> _Fitted | None:
        return replanner.best(trial.asking(trial.request.in_week(week)))

    failing = trial.request.week - 1
    while failing < weeks - 1:
        step = 1 + (failing + 1 - trial.request.week) // _WEEKS_IN_TURN
        week = min(failing + step, weeks - 1)
        if fitted_in(week):
            return next((each, found) for each in range(failing + 1, week + 1) if (found := fitted_in(each)))
        failing = week
    return None


def _broken(evaluation: Evaluation) -> set[tuple[object, ...]]:
    return {(rule.rule, rule.week, rule.product, rule.line, rule.route) for rule in evaluation.broken}


def _rise(before: Evaluation, after: Evaluation, row: int) -> float:
    """What another product saves by being pushed aside it could have saved anyway, so the order gets no credit."""
    savings = np.maximum(before.product_costs - after.product_costs, 0)
    return after.expected_cost - before.expected_cost + float(savings.sum() - savings[row])


def _others_endangered(data: Arrays, before: Runs, after: Runs, row: int) -> list[Endangered]:
    change = np.abs(after.quantities - before.quantities)
    touched = in_any_week(data.routes.totals(change) + parents_use(data, change) > SLACK)
    touched[row] = False
    return endangered_orders(data, before.quantities, after.quantities, np.flatnonzero(touched))
