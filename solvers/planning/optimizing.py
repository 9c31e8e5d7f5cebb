"""The method `optimize` from end to end. Each step after the first is skipped by a problem that does not ask for it.

1. The cheapest plan, at the best reserve if that is automatic. This step alone proves the bound and sets the prices.
2. Fill-rate targets that the lines made it miss are met.
3. The plan is steered back towards the previous one, and keeps its quantities where that costs little.
4. With the automatic reserve, runs too small to work on the day are reworked.
"""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from solvers.formats.plan import StoppedBy, relative_gap
from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import evaluate_arrays
from solvers.model.groups import networked
from solvers.model.tables import in_any_week
from solvers.model.targets import fill_rate_misses
from solvers.planning.fill_rates import FillRates
from solvers.planning.reserve import with_best_reserve
from solvers.planning.searching import Groups, optimize, share_of
from solvers.planning.small_runs import rework_small_runs
from solvers.planning.steadiness import Keeper, locking, previous_quantities, with_setup_charges

# The parts of the time limit, for the steps that are taken. The cheapest plan comes first: a stale plan costs far more
# than an unsteady one. With a previous plan it seldom needs all of its part.
_CHEAPEST_PARTS = 7.0
_TARGET_PARTS = 10.0
_STEERING_PARTS = 2.0
_KEEPING_PARTS = 1.0
_SMALL_RUN_PARTS = 1.0


@dataclass(frozen=True)
class Setting:
    """What the optimizer is told beside the arrays. `prices` are those of the plan that `previous` comes from."""

    first_day: date | None = None
    choose_reserve: bool = False
    rework: bool = False
    prices: Floats | None = None


@dataclass(frozen=True)
class Optimized:
    """`data` has the reserve that was chosen. `capacity_needed` is by line, for fill-rate targets that are missed."""

    data: Arrays
    outcome: Outcome
    steadiness_cost: float | None = None
    capacity_needed: dict[int, float] = field(default_factory=dict)


def optimized(data: Arrays, search: Search, setting: Setting) -> Optimized:
    return _Steps(data, search, setting).take()


class _Steps:
    def __init__(self, data: Arrays, search: Search, setting: Setting) -> None:
        self._data = data
        self._search = search
        self._setting = setting
        self._groups = Groups(data)
        self._previous = previous_quantities(data)
        self._has_previous = not np.isnan(self._previous).all()
        self._holds_still = self._has_previous and data.steadiness > 0
        self._reworks = setting.rework and data.top_up and bool(data.sd.any())
        constrained = (data.line >= 0) | networked(data) | ~np.isnan(data.locked).all(axis=1)
        self._has_targets = bool((~np.isnan(data.fill_rate) & constrained).any())
        self._hurried = False
        self._parts_left = _CHEAPEST_PARTS + _TARGET_PARTS * self._has_targets + _SMALL_RUN_PARTS * self._reworks
        if self._holds_still:
            self._parts_left += _STEERING_PARTS + _KEEPING_PARTS

    def take(self) -> Optimized:
        cheapest = self._cheapest()
        data = self._data
        if not (self._has_previous or self._has_targets or self._reworks):
            return Optimized(data, cheapest)
        self._mute(cheapest)
        targets = FillRates(data, self._groups)
        free = self._noted(targets.meet(data, self._next(_TARGET_PARTS), cheapest)) if self._has_targets else cheapest
        steadiness_cost = None
        if self._holds_still:
            quantities, steadiness_cost = self._held_still(free, targets, cheapest)
        else:
            quantities = self._reworked(data, free.quantities, self._search)
        if self._has_previous:
            quantities = self._no_dearer_than_previous(quantities)
        outcome = replace(cheapest, quantities=quantities, stopped_by=self._stopped_by(cheapest, quantities))
        needed = targets.capacity_needed(quantities, self._search) if self._has_targets else {}
        return Optimized(data, outcome, steadiness_cost, needed)

    def _cheapest(self) -> Outcome:
        search = self._next(_CHEAPEST_PARTS)
        if self._holds_still:
            search = replace(search, stop=replace(search.stop, patient=False))
        start = np.nan_to_num(self._previous) if self._has_previous else None
        if self._setting.choose_reserve:
            self._data, outcome = with_best_reserve(self._data, search, self._setting.first_day, start)
            return self._noted(outcome)
        return self._noted(optimize(self._data, search, start, self._setting.prices))

    def _held_still(self, free: Outcome, targets: FillRates, cheapest: Outcome) -> tuple[Floats, float]:
        """The quantities, and how much more they cost than `free`."""
        charged = with_setup_charges(self._data)
        search = self._next(_STEERING_PARTS)
        steered = self._groups.holding(in_any_week(charged.setup_charge != 0))
        first = share_of(search, 0.5) if self._has_targets else search
        changed = self._noted(self._groups.replan(steered, targets.steered(charged), first, free))
        if self._has_targets:
            changed = self._noted(targets.meet(charged, search, changed))
        extra = self._cost(changed.quantities) - self._cost(free.quantities)
        changed = replace(changed, quantities=self._reworked(charged, changed.quantities, self._next(_SMALL_RUN_PARTS)))
        gap = relative_gap(self._cost(cheapest.quantities), cheapest.lower_bound or 0.0)
        keeper = Keeper(charged, self._groups, targets, changed, np.inf if gap is None else gap)
        quantities = keeper.keep(share_of(self._search, 0.8) if self._reworks else self._search)
        self._hurried |= keeper.hurried
        if keeper.kept.any():
            quantities = self._reworked(locking(charged, keeper.kept, quantities), quantities, self._search)
        extra += self._cost(quantities) - self._cost(changed.quantities)
        return quantities, max(extra, 0.0)

    def _reworked(self, data: Arrays, quantities: Floats, search: Search) -> Floats:
        if not self._reworks:
            return quantities
        reworked = rework_small_runs(data, quantities, search, self._setting.first_day)
        self._hurried |= not search.remaining
        return reworked

    def _no_dearer_than_previous(self, quantities: Floats) -> Floats:
        """A group goes back to its previous plan if that is whole, still fits, serves as well and costs no more."""
        data = self._data
        groups = self._groups
        previous = np.nan_to_num(self._previous)
        old = evaluate_arrays(data, previous)
        new = evaluate_arrays(data, quantities)
        unplanned = in_any_week(data.routes.on_any(np.isnan(self._previous)))
        serves_worse = fill_rate_misses(data, old.newly_short) > fill_rate_misses(data, new.newly_short)
        back = groups.fitting(previous) & ~groups.holding(unplanned | serves_worse)
        return groups.spliced(back & (groups.costs(old) <= groups.costs(new)), previous, quantities)

    def _stopped_by(self, cheapest: Outcome, quantities: Floats) -> StoppedBy:
        if cheapest.stopped_by == "cancelled" or self._search.reason_to_stop() == "cancelled":
            return "cancelled"
        if self._hurried:
            return "time_limit"
        gap = relative_gap(self._cost(quantities), cheapest.lower_bound or 0.0)
        proven = gap is not None and gap <= self._search.stop.gap
        return "gap" if proven and not self._holds_still else "done"

    def _next(self, parts: float) -> Search:
        """The time for the next step. What earlier steps have left over is shared among those to come."""
        search = share_of(self._search, min(parts / self._parts_left, 1.0))
        self._parts_left = max(self._parts_left - parts, _SMALL_RUN_PARTS)
        return search

    def _noted(self, outcome: Outcome) -> Outcome:
        self._hurried |= outcome.stopped_by == "time_limit"
        return outcome

    def _mute(self, cheapest: Outcome) -> None:
        """Steered costs are not money, so from here on progress repeats the figures of the cheapest plan."""
        search = self._search
        cost = self._cost(cheapest.quantities)
        self._search = replace(search, progress=lambda _step: search.report(cost, cheapest.lower_bound))

    def _cost(self, quantities: Floats) -> float:
        return evaluate_arrays(self._data, quantities).expected_cost
