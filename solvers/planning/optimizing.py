"""The method `optimize` from end to end. Each step after the first is skipped by a problem that does not ask for it.

1. The cheapest plan, with the best reserve and buffers if those are automatic. This step alone proves the bound and
   sets the prices. A plan that must hold still is steered towards the previous one first, since that is the search
   which a short time limit must not cut.
2. Fill-rate targets that the lines made it miss are met.
3. The previous plan's quantities and order are kept where that costs little.
4. With the automatic reserve, runs too small to work on the day are reworked.
"""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from solvers.formats.plan import StoppedBy, relative_gap
from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.evaluation import evaluate_arrays
from solvers.model.groups import networked
from solvers.model.runs import Runs
from solvers.model.tables import in_any_week
from solvers.model.targets import fill_rate_misses
from solvers.planning.fill_rates import FillRates
from solvers.planning.reserve import with_best_buffers, with_best_reserve
from solvers.planning.searching import Groups, impatient, optimize, share_of
from solvers.planning.small_runs import TRIAL_SEED, rework_small_runs
from solvers.planning.steadiness import QuantityKeeper, locking, previous_quantities, previous_runs, with_setup_charges
from solvers.planning.steady_order import steady_order
from solvers.simulation.paths import paths_for, simulate_arrays

# The parts of the time limit, for the steps that are taken. What a step leaves over goes to those after it.
_FIRST_SEARCH_PARTS = 7.0
_SECOND_SEARCH_PARTS = 2.5
_BUFFER_PARTS = 1.0
_TARGET_PARTS = 10.0
_KEEPING_PARTS = 1.0
_SMALL_RUN_PARTS = 0.5
# The product-weeks and paths of the simulation that compares two plans, and the share that it may be off by.
_SIMULATED_CELLS = 2e5
_SIMULATION_NOISE = 0.01
# Buffers differ from search to search. At steadiness 1, new ones must simulate this share cheaper than the old.
_WORTH_NEW_BUFFERS = 0.02


@dataclass(frozen=True)
class Setting:
    """What the optimizer is told beside the arrays.

    The search begins at `start`, or else at the previous plan, and `prices` are that plan's. With `rework`, buffers and
    small runs are chosen by simulation.
    """

    first_day: date | None = None
    choose_reserve: bool = False
    rework: bool = False
    prices: Floats | None = None
    start: Runs | None = None


@dataclass(frozen=True)
class Optimized:
    """`data` has the reserve that was chosen. `capacity_needed` is by line, for fill-rate targets that are missed."""

    data: Arrays
    outcome: Outcome
    steadiness_cost: float | None = None
    capacity_needed: dict[int, float] = field(default_factory=dict)


def optimized(data: Arrays, search: Search, setting: Setting) -> Optimized:
    """The plan after all steps. Its expected cost is at most that of a `start` which is lawful and serves as well."""
    return _Steps(data, search, setting).take()


class _Steps:
    """`_data` gains the reserve and the floors of the buffers, while plans are judged in the end on `_problem`."""

    def __init__(self, data: Arrays, search: Search, setting: Setting) -> None:
        self._problem = self._data = data
        self._search = search
        self._setting = setting
        self._groups = Groups(data)
        self._previous = previous_runs(data)
        self._holds_still = self._previous is not None and data.steadiness > 0
        self._reworks = setting.rework and data.top_up and bool(data.sd.any())
        constrained = (data.line >= 0) | networked(data) | ~np.isnan(data.locked).all(axis=1)
        self._has_targets = bool((~np.isnan(data.fill_rate) & constrained).any())
        self._steered: Outcome | None = None
        self._hurried = False
        self._parts_left = _FIRST_SEARCH_PARTS + _TARGET_PARTS * self._has_targets
        if self._reworks:
            self._parts_left += _SMALL_RUN_PARTS + _BUFFER_PARTS * (not setting.choose_reserve)
        if self._holds_still:
            self._parts_left += _SECOND_SEARCH_PARTS + _KEEPING_PARTS

    def take(self) -> Optimized:
        cheapest = self._cheapest()
        self._problem = self._problem.with_reserve(self._data.lines.reserve)
        if not (self._previous or self._setting.start or self._has_targets or self._reworks):
            return Optimized(self._problem, cheapest)
        self._mute(cheapest)
        if self._reworks and not self._setting.choose_reserve:
            cheapest = self._with_buffers(cheapest)
        data = self._data
        targets = FillRates(data, self._groups)
        free = self._noted(targets.meet(data, self._next(_TARGET_PARTS), cheapest)) if self._has_targets else cheapest
        steadiness_cost = None
        if self._holds_still:
            runs, steadiness_cost = self._held_still(free, targets, cheapest)
        else:
            runs = self._reworked(data, free.runs, self._search)
        if self._previous:
            is_whole = ~in_any_week(data.routes.on_any(np.isnan(previous_quantities(data))))
            runs = self._no_dearer_than(self._previous, data, runs, is_whole)
            if self._holds_still and self._has_buffers and is_whole.all():
                runs = self._by_simulation(self._previous, runs, _WORTH_NEW_BUFFERS * data.steadiness)
        if self._setting.start:
            runs = self._no_dearer_than_start(self._setting.start, runs)
        outcome = replace(cheapest, runs=runs, stopped_by=self._stopped_by(cheapest, runs))
        needed = targets.capacity_needed(runs, self._search) if self._has_targets else {}
        return Optimized(self._problem, outcome, steadiness_cost, needed)

    def _cheapest(self) -> Outcome:
        setting = self._setting
        search = self._next(_FIRST_SEARCH_PARTS)
        start = setting.start or self._previous
        if self._holds_still:
            search = impatient(search)
        if setting.choose_reserve:
            self._data, outcome = with_best_reserve(self._data, search, setting.first_day, start)
            return self._noted(outcome)
        if not self._holds_still:
            return self._noted(optimize(self._data, search, start, setting.prices))
        # Steered costs are not money, so they are not reported.
        quiet = replace(search, progress=lambda _step: search.report(None))
        self._steered = steered = self._noted(optimize(with_setup_charges(self._data), quiet, start, setting.prices))
        search = impatient(self._next(_SECOND_SEARCH_PARTS))
        return self._noted(optimize(self._data, search, steered.runs, steered.prices))

    def _with_buffers(self, cheapest: Outcome) -> Outcome:
        plain = self._data
        search = impatient(share_of(self._search, 0.5))
        self._parts_left -= _BUFFER_PARTS
        self._data, outcome = with_best_buffers(plain, search, self._setting.first_day, cheapest)
        if self._data is not plain:
            self._steered = None
        return self._noted(outcome)

    def _held_still(self, free: Outcome, targets: FillRates, cheapest: Outcome) -> tuple[Runs, float]:
        """The runs, and how much more they cost than `free`."""
        groups = self._groups
        charged = with_setup_charges(self._data)
        if self._steered and not self._has_targets:
            steered_costs, free_costs = (groups.costs(evaluate_arrays(charged, o.runs)) for o in (self._steered, free))
            changed = replace(free, runs=groups.spliced(steered_costs < free_costs, self._steered.runs, free.runs))
        else:
            changed = self._steered_from(free, charged, targets)
        extra = self._cost(changed.runs) - self._cost(free.runs)
        changed = replace(changed, runs=self._reworked(charged, changed.runs, self._next(_SMALL_RUN_PARTS)))
        # A search that was cut short has a wide gap for want of time, and not by luck.
        gap = 0.0 if cheapest.stopped_by == "time_limit" else self._gap(cheapest, cheapest.runs)
        keeper = QuantityKeeper(charged, groups, targets, changed, gap)
        runs = keeper.keep(share_of(self._search, 0.8) if self._reworks else self._search)
        self._hurried |= keeper.hurried
        if keeper.kept.any():
            runs = self._reworked(locking(charged, keeper.kept, runs.quantities), runs, self._search)
        runs = steady_order(self._data, runs)
        extra += self._cost(runs) - self._cost(changed.runs)
        return runs, max(extra, 0.0)

    def _steered_from(self, free: Outcome, charged: Arrays, targets: FillRates) -> Outcome:
        """The plan `free`, steered towards the previous set-ups with its targets and buffers kept."""
        search = share_of(self._search, 0.6)
        steered = self._groups.holding(in_any_week(charged.setup_charge != 0))
        first = share_of(search, 0.5) if self._has_targets else search
        changed = self._noted(self._groups.replan(steered, targets.steered(charged), first, free))
        return self._noted(targets.meet(charged, search, changed)) if self._has_targets else changed

    def _reworked(self, data: Arrays, runs: Runs, search: Search) -> Runs:
        if not self._reworks:
            return runs
        reworked = rework_small_runs(data, runs.quantities, search, self._setting.first_day)
        self._hurried |= not search.remaining
        return replace(runs, quantities=reworked)

    def _no_dearer_than(self, old_runs: Runs, data: Arrays, runs: Runs, is_whole: Bools) -> Runs:
        """A group goes back to an old plan if that is whole, still fits, serves as well and costs no more."""
        groups = self._groups
        old = evaluate_arrays(data, old_runs)
        new = evaluate_arrays(data, runs)
        serves_worse = fill_rate_misses(data, old.newly_short) > fill_rate_misses(data, new.newly_short)
        back = groups.fitting(old_runs) & ~groups.holding(~is_whole | serves_worse)
        return groups.spliced(back & (groups.costs(old) <= groups.costs(new)), old_runs, runs)

    def _no_dearer_than_start(self, start: Runs, runs: Runs) -> Runs:
        """Where plans are chosen by simulation, a start that simulates clearly cheaper stays too."""
        data = self._problem
        runs = self._no_dearer_than(start, data, runs, np.ones(data.products, dtype=bool))
        return self._by_simulation(start, runs, -_SIMULATION_NOISE) if self._reworks else runs

    def _by_simulation(self, old: Runs, new: Runs, least_saving: float) -> Runs:
        """The new runs if they simulate cheaper by this share, or the old ones no longer fit or miss a target."""
        data = self._problem
        if not self._groups.fitting(old).all() or fill_rate_misses(data, evaluate_arrays(data, old).newly_short).any():
            return new
        paths = paths_for(data, _SIMULATED_CELLS)
        old_cost, new_cost = (
            simulate_arrays(data, runs, paths, TRIAL_SEED, self._setting.first_day).mean_cost for runs in (old, new)
        )
        return new if new_cost < (1 - least_saving) * old_cost else old

    @property
    def _has_buffers(self) -> bool:
        return self._data.min_stock is not self._problem.min_stock

    def _stopped_by(self, cheapest: Outcome, runs: Runs) -> StoppedBy:
        if cheapest.stopped_by == "cancelled" or self._search.reason_to_stop() == "cancelled":
            return "cancelled"
        if self._hurried:
            return "time_limit"
        is_proven = self._gap(cheapest, runs) <= self._search.stop.gap
        return "gap" if is_proven and not self._holds_still else "done"

    def _gap(self, cheapest: Outcome, runs: Runs) -> float:
        gap = relative_gap(self._cost(runs), cheapest.lower_bound or 0.0)
        return np.inf if gap is None else gap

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
        cost = self._cost(cheapest.runs)
        self._search = replace(search, progress=lambda _step: search.report(cost, cheapest.lower_bound))

    def _cost(self, runs: Runs) -> float:
        return evaluate_arrays(self._problem, runs).expected_cost
