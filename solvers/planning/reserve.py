"""`capacity_reserve: "auto"`: the share of capacity that is best left free for top-ups on the day."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from solvers.formats.errors import InputError
from solvers.formats.fields import LARGEST
from solvers.methods.search import Outcome, Progress, Search
from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import evaluate_arrays
from solvers.model.load import line_load
from solvers.model.rules import kept_quantities, overloaded
from solvers.planning.searching import optimize
from solvers.planning.small_runs import TRIAL_SEED
from solvers.simulation.paths import paired_difference, paths_for, simulate_arrays

RESERVES = (0.0, 0.01, 0.02, 0.04, 0.06, 0.09, 0.13)
# Shares of the time: the first plan, each trial of a reserve, and what is too little to search on with.
_FIRST_SHARE = 0.34
_TRIAL_SHARE = 0.14
_LEAST_SHARE = 0.05
# The first trial takes one step up the reserves for each of these shares that full lines add to simulated cost.
_HARMS = (0.005, 0.015, 0.04)
# At steadiness 1, the reserve that the previous plan kept free stays unless another simulates this share cheaper.
_WORTH_A_CHANGE = 0.01
# A simulation takes about a tenth of a microsecond a cell, and must stay small beside a trial.
_CELLS_A_SECOND = 2e5
_MOST_CELLS = 1e6


@dataclass(frozen=True)
class _Trial:
    data: Arrays
    outcome: Outcome
    path_costs: Floats


def with_best_reserve(
    data: Arrays, search: Search, first_day: date | None, start: Floats | None = None
) -> tuple[Arrays, Outcome]:
    """The arrays with the reserve that simulates cheapest, and the plan. Its bound holds for that reserve."""
    if not (data.top_up and data.sd.any() and data.lines.names):
        return data, optimize(data, search, start)
    trials = _Trials(data, search, first_day)
    plain = trials.run(0.0, _FIRST_SHARE, start)
    reserves = reserves_that_fit(data, start)
    holds_still = start is not None and data.steadiness > 0 and 1 < len(reserves) < len(RESERVES)
    best = trials.finish(trials.best_reserve(plain, reserves, holds_still))
    return best.data, replace(best.outcome, stopped_by="time_limit" if trials.cut_short else best.outcome.stopped_by)


def reserves_that_fit(data: Arrays, previous: Floats | None = None) -> list[float]:
    """The reserves that leave room for locked and firm runs, and for the previous plan where the lines hold it."""
    load = line_load(data, kept_quantities(data))
    if previous is not None:
        planned = line_load(data, previous)
        load = np.where(overloaded(planned, data.with_reserve(0.0).lines.limit), load, np.maximum(load, planned))
    return [reserve for reserve in RESERVES if not overloaded(load, data.with_reserve(reserve).lines.limit).any()]


class _Trials:
    """Plans at several reserves, each simulated against the same demand."""

    def __init__(self, data: Arrays, search: Search, first_day: date | None) -> None:
        self._data = data
        self._search = search
        self._first_day = first_day
        self._budget = search.remaining
        self._paths = paths_for(data, min(self._budget * _CELLS_A_SECOND, _MOST_CELLS))
        self._shown = Progress(0.0, None, None)
        self.cut_short = False

    def run(self, reserve: float, share: float, start: Floats | None, prices: Floats | None = None) -> _Trial:
        data = self._data.with_reserve(reserve)
        search = self._search.until(self._search.seconds + share * self._budget)
        search = replace(search, progress=lambda step: self._show(step, reserve))
        outcome = optimize(data, search, start, prices)
        self.cut_short |= outcome.stopped_by == "time_limit"
        return _Trial(data, outcome, self._simulate(data, outcome.quantities))

    def best_reserve(self, plain: _Trial, reserves: list[float], holds_still: bool) -> _Trial:
        """Start at a reserve that suits the harm done by full lines, and step on while simulated cost falls.

        A plan that `holds_still` starts at the last reserve, which is the previous plan's, and favors it.
        """
        last = len(reserves) - 1
        step = last if holds_still else min(int(np.searchsorted(_HARMS, self._harm(plain))), last)
        favor = np.ones(len(reserves))
        favor[-1] += holds_still * self._data.steadiness * _WORTH_A_CHANGE
        tried = {0: plain}
        best = 0
        while step > 0 and not self._search.reason_to_stop():
            if self._search.remaining < _TRIAL_SHARE * self._budget:
                self.cut_short = True
                break
            start = tried[best].outcome
            try:
                tried[step] = self.run(reserves[step], _TRIAL_SHARE, start.quantities, start.prices)
            except InputError:
                # This reserve leaves no room for the components of locked runs.
                break
            if tried[step].path_costs.mean() / favor[step] < tried[best].path_costs.mean() / favor[best]:
                best = step
            untried = [near for near in (best + 1, best - 1) if 0 < near < len(reserves) and near not in tried]
            step = untried[0] if untried else 0
        return tried[best]

    def finish(self, best: _Trial) -> _Trial:
        """Give the chosen reserve the time that is left."""
        outcome = best.outcome
        if outcome.stopped_by != "time_limit" or self._search.remaining <= _LEAST_SHARE * self._budget:
            return best
        longer = self.run(best.data.lines.reserve, 1.0, outcome.quantities, outcome.prices)
        bound = max(outcome.lower_bound or 0.0, longer.outcome.lower_bound or 0.0)
        difference = paired_difference(best.path_costs, longer.path_costs)
        kept = best if difference.mean > 0 and not difference.within_noise else longer
        return replace(kept, outcome=replace(kept.outcome, lower_bound=bound))

    def _harm(self, plain: _Trial) -> float:
        """The share that full lines add to the plan's simulated cost."""
        lines = plain.data.lines
        unlimited = replace(plain.data, lines=replace(lines, capacity=np.full(lines.capacity.shape, LARGEST)))
        overtime = evaluate_arrays(plain.data, plain.outcome.quantities).costs.overtime
        free_cost = self._simulate(unlimited, plain.outcome.quantities).mean() + overtime
        return float(plain.path_costs.mean() / free_cost - 1) if free_cost > 0 else 0.0

    def _simulate(self, data: Arrays, quantities: Floats) -> Floats:
        return simulate_arrays(data, quantities, self._paths, TRIAL_SEED, self._first_day).total_costs

    def _show(self, step: Progress, reserve: float) -> None:
        """The least expected cost of any trial, and the bound without a reserve, which holds for them all."""
        costs = [cost for cost in (self._shown.cost, step.cost) if cost is not None]
        bounds = [self._shown.lower_bound, None if reserve else step.lower_bound]
        known_bounds = [bound for bound in bounds if bound is not None]
        self._shown = Progress(step.seconds, min(costs, default=None), max(known_bounds, default=None))
        self._search.report(self._shown.cost, self._shown.lower_bound)
