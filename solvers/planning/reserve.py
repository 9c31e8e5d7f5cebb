"""`capacity_reserve: "auto"`: the buffers, and the share of capacity left free for top-ups, that simulate cheapest."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from solvers.formats.errors import InputError
from solvers.formats.fields import LARGEST
from solvers.methods.search import Outcome, Progress, Search
from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import evaluate_arrays
from solvers.model.load import line_load
from solvers.model.rules import kept_quantities, overloaded
from solvers.model.runs import Runs
from solvers.planning.buffers import buffered
from solvers.planning.searching import optimize
from solvers.planning.small_runs import TRIAL_SEED
from solvers.simulation.paths import Simulation, paired_difference, paths_for, simulate_arrays

RESERVES = (0.0, 0.01, 0.02, 0.04, 0.06, 0.09, 0.13)
# Shares of the time: the first plan, each trial, and what is too little to search on with.
_FIRST_SHARE = 0.3
_TRIAL_SHARE = 0.14
_LEAST_SHARE = 0.05
# A plan with buffers fills its lines differently, and may then need others.
_ROUNDS_OF_BUFFERS = 2
# The first trial takes one step up the reserves for each of these shares that full lines add to simulated cost.
_HARMS = (0.005, 0.015, 0.04)
# At steadiness 1, the reserve that the previous plan kept free stays unless another simulates this share cheaper.
_WORTH_A_CHANGE = 0.01
# A simulation takes about a tenth of a microsecond a cell, and must stay small beside a trial.
_CELLS_A_SECOND = 2e5
_MOST_CELLS = 1e6
# Buffers take several simulations, and make a difference that few paths show.
_CELLS_FOR_BUFFERS = 6e4


@dataclass(frozen=True)
class _Trial:
    """A plan, and the problem that it was searched on: `data` has its reserve, and the floors of its buffers."""

    data: Arrays
    outcome: Outcome
    path_costs: Floats


def with_best_reserve(
    data: Arrays, search: Search, first_day: date | None, start: Runs | None = None
) -> tuple[Arrays, Outcome]:
    """The arrays with the reserve and buffers that simulate cheapest, and the plan. Its bound holds for the reserve."""
    if not (data.top_up and data.sd.any() and (data.lines.names or data.bill is not None)):
        return data, optimize(data, search, start)
    trials = _Trials(data, search, first_day)
    plain = trials.run(data.with_reserve(0.0), _FIRST_SHARE, start)
    best = trials.best_buffers(plain)
    reserves = reserves_that_fit(data, start) if data.lines.names else [0.0]
    holds_still = start is not None and data.steadiness > 0 and 1 < len(reserves) < len(RESERVES)
    chosen = trials.finish(trials.best_reserve(best, reserves, holds_still))
    outcome = replace(chosen.outcome, stopped_by="time_limit" if trials.cut_short else chosen.outcome.stopped_by)
    if best is not plain:
        outcome = replace(outcome, lower_bound=plain.outcome.lower_bound)
    return chosen.data, outcome


def with_best_buffers(data: Arrays, search: Search, first_day: date | None, plain: Outcome) -> tuple[Arrays, Outcome]:
    """`with_best_reserve` for a plan whose reserve is settled."""
    if not data.lines.names and data.bill is None:
        return data, plain
    trials = _Trials(data, search, first_day, _CELLS_FOR_BUFFERS)
    best = trials.best_buffers(trials.judged(data, plain), share=1 / _ROUNDS_OF_BUFFERS)
    stopped_by = "time_limit" if trials.cut_short else plain.stopped_by
    still_gaining = plain.still_gaining or best.outcome.still_gaining
    return best.data, Outcome(best.outcome.runs, stopped_by, plain.lower_bound, best.outcome.prices, still_gaining)


def reserves_that_fit(data: Arrays, previous: Runs | None = None) -> list[float]:
    """The reserves that leave room for locked and firm runs, and for the previous plan where the lines hold it."""
    load = line_load(data, kept_quantities(data))
    if previous is not None:
        planned = line_load(data, previous)
        load = np.where(overloaded(planned, data.with_reserve(0.0).lines.limit), load, np.maximum(load, planned))
    fitting = [reserve for reserve in RESERVES if not overloaded(load, data.with_reserve(reserve).lines.limit).any()]
    return fitting or [0.0]


class _Trials:
    """Plans with several buffers and reserves, each simulated against the same demand."""

    def __init__(self, data: Arrays, search: Search, first_day: date | None, most_cells: float = _MOST_CELLS) -> None:
        self._data = data
        self._search = search
        self._first_day = first_day
        self._budget = search.remaining
        # Each route is a cell of its own to the simulation.
        cells = min(self._budget * _CELLS_A_SECOND, most_cells) * np.sqrt(data.products / len(data.routes))
        self._paths = paths_for(data, cells)
        self._shown = Progress(0.0, None, None)
        self.cut_short = False

    def run(self, data: Arrays, share: float, start: Runs | None, prices: Floats | None = None) -> _Trial:
        """Search on `data` for a share of the time."""
        search = self._search.until(self._search.seconds + share * self._budget)
        outcome = optimize(data, replace(search, progress=lambda step: self._show(step, data)), start, prices)
        self.cut_short |= outcome.stopped_by == "time_limit"
        return self.judged(data, outcome)

    def judged(self, data: Arrays, outcome: Outcome) -> _Trial:
        return _Trial(data, outcome, self._simulate(self._data, outcome.runs, self._paths).total_costs)

    def best_buffers(self, plain: _Trial, share: float = 1.5 * _TRIAL_SHARE) -> _Trial:
        """Plan again with the buffers that the simulation asks for, while that simulates cheaper."""
        data = self._data
        paths = min(paths_for(data, _CELLS_FOR_BUFFERS), self._paths)
        best = plain
        for _ in range(_ROUNDS_OF_BUFFERS):
            if self._search.reason_to_stop():
                break
            runs = best.outcome.runs
            plan = evaluate_arrays(data, runs)
            steered = buffered(data, plan, best.path_costs, partial(self._simulate, runs=runs, paths=paths))
            if steered is None:
                break
            floors = np.maximum(steered.min_stock, best.data.min_stock)
            costs = np.maximum(steered.shortage_cost, best.data.shortage_cost)
            steered = replace(best.data, min_stock=floors, shortage_cost=costs)
            trial = self.run(steered, share, runs, best.outcome.prices)
            if trial.path_costs.mean() >= best.path_costs.mean():
                break
            best = trial
        return best

    def best_reserve(self, plain: _Trial, reserves: list[float], holds_still: bool) -> _Trial:
        """Start at a reserve that suits the harm done by full lines, and step on while simulated cost falls.

        A plan that `holds_still` starts at the last reserve, which is the previous plan's, and favors it.
        """
        last = len(reserves) - 1
        if not last or self._search.reason_to_stop():
            return plain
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
                tried[step] = self.run(plain.data.with_reserve(reserves[step]), _TRIAL_SHARE, start.runs, start.prices)
            except InputError:
                # This reserve leaves no room for the components of locked runs.
                break
            if tried[step].path_costs.mean() / favor[step] < tried[best].path_costs.mean() / favor[best]:
                best = step
            untried = [near for near in (best + 1, best - 1) if 0 < near < len(reserves) and near not in tried]
            step = untried[0] if untried else 0
        return tried[best]

    def finish(self, best: _Trial) -> _Trial:
        """Give the chosen trial the time that is left."""
        outcome = best.outcome
        if outcome.stopped_by != "time_limit" or self._search.remaining <= _LEAST_SHARE * self._budget:
            return best
        longer = self.run(best.data, 1.0, outcome.runs, outcome.prices)
        bounds = [bound for bound in (outcome.lower_bound, longer.outcome.lower_bound) if bound is not None]
        difference = paired_difference(best.path_costs, longer.path_costs)
        kept = best if difference.mean > 0 and not difference.within_noise else longer
        latest = replace(longer.outcome, runs=kept.outcome.runs, prices=kept.outcome.prices)
        return replace(kept, outcome=replace(latest, lower_bound=max(bounds, default=None)))

    def _harm(self, plain: _Trial) -> float:
        """The share that full lines add to the plan's simulated cost."""
        data = self._data
        unlimited = replace(data, lines=replace(data.lines, capacity=np.full(data.lines.capacity.shape, LARGEST)))
        overtime = evaluate_arrays(data, plain.outcome.runs).costs.overtime
        free_cost = self._simulate(unlimited, plain.outcome.runs, self._paths).mean_cost + overtime
        return float(plain.path_costs.mean() / free_cost - 1) if free_cost > 0 else 0.0

    def _simulate(self, data: Arrays, runs: Runs, paths: int) -> Simulation:
        return simulate_arrays(data, runs, paths, TRIAL_SEED, self._first_day)

    def _show(self, step: Progress, data: Arrays) -> None:
        """The least expected cost of any trial, and the bound without a reserve, which holds for them all."""
        if data.min_stock is self._data.min_stock:
            costs = [cost for cost in (self._shown.cost, step.cost) if cost is not None]
            bounds = [self._shown.lower_bound, None if data.lines.reserve else step.lower_bound]
            known_bounds = [bound for bound in bounds if bound is not None]
            self._shown = Progress(step.seconds, min(costs, default=None), max(known_bounds, default=None))
        self._search.report(self._shown.cost, self._shown.lower_bound)
