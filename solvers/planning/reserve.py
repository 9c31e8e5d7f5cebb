"""`capacity_reserve: "auto"`: optimize for what the plan will cost on the day, not only in expectation.

Two remedies are tried, and kept where they lower simulated cost: leaving a share of capacity free for top-ups, and
reworking runs too small to do what the expected cost credits them with.
"""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from solvers.formats.plan import relative_gap
from solvers.methods import optimize
from solvers.methods.search import Outcome, Progress, Search
from solvers.model.arrays import Arrays, Floats
from solvers.model.evaluation import evaluate_arrays
from solvers.model.rules import line_load, overloaded
from solvers.planning.small_runs import TRIAL_SEED, rework_small_runs, small_runs
from solvers.simulation.paths import paired_difference, paths_for, simulate_arrays

RESERVES = (0.0, 0.01, 0.02, 0.04, 0.06, 0.09, 0.13)
# Shares of the time: the first plan, each trial of a reserve, and the small runs.
_FIRST, _TRIAL, _SMALL_RUNS = 0.3, 0.12, 0.12
# No reserve is tried unless full lines add this share to the simulated cost.
_WORTH_TRYING = 0.005


@dataclass(frozen=True)
class _Trial:
    data: Arrays
    outcome: Outcome
    path_costs: Floats


def plan_for_the_day(data: Arrays, search: Search, start: date | None) -> tuple[Arrays, Outcome]:
    """The arrays with the reserve chosen, and the plan. Its bound holds for that reserve."""
    if not data.top_up or not data.sd.any():
        return data, optimize.plan(data, search)
    trials = _Trials(data, search, start)
    best = trials.run(0.0, _FIRST if (data.line >= 0).any() else 1 - _SMALL_RUNS)
    if (data.line >= 0).any():
        best = trials.finish(trials.best_reserve(best))
    outcome = best.outcome
    quantities = rework_small_runs(best.data, outcome.quantities, search, start)
    stopped_by = "time_limit" if trials.cut_short else outcome.stopped_by
    if (quantities != outcome.quantities).any() and not trials.is_worse(best, quantities):
        outcome = replace(outcome, quantities=quantities)
        gap = relative_gap(evaluate_arrays(best.data, quantities).expected_cost, outcome.lower_bound or 0.0)
        if stopped_by == "gap" and (gap is None or gap > search.stop.gap):
            stopped_by = "done"
    return best.data, replace(outcome, stopped_by=search.reason_to_stop() or stopped_by)


class _Trials:
    """Plans at several reserves, each simulated against the same demand."""

    def __init__(self, data: Arrays, search: Search, start: date | None) -> None:
        self._data, self._search, self._start = data, search, start
        self._budget = search.remaining
        # A simulation takes about a tenth of a microsecond a cell, and must stay small beside a trial.
        self._paths = paths_for(data, min(self._budget * 2e5, 1e6), 1000)
        self._shown = Progress(0.0, None, None)
        self.cut_short = False

    def run(self, reserve: float, share: float, start: _Trial | None = None) -> _Trial:
        data = self._data.with_reserve(reserve)
        search = self._search.until(self._search.seconds + share * self._budget)
        search = replace(search, progress=lambda step: self._show(step, reserve))
        outcome = optimize.plan(data, search, start.outcome.quantities if start else None)
        self.cut_short |= outcome.stopped_by == "time_limit"
        return _Trial(data, outcome, self._simulate(data, outcome.quantities))

    def best_reserve(self, plain: _Trial) -> _Trial:
        """Start at a reserve that suits the harm done by full lines, and step on while simulated cost falls."""
        unlimited = replace(plain.data, line=np.full(plain.data.products, -1))
        overtime = evaluate_arrays(plain.data, plain.outcome.quantities).costs.overtime
        free_cost = self._simulate(unlimited, plain.outcome.quantities).mean() + overtime
        harm = plain.path_costs.mean() / free_cost - 1 if free_cost > 0 else 0.0
        locked = line_load(plain.data, np.nan_to_num(plain.data.locked))
        ladder = [r for r in RESERVES if not overloaded(locked, plain.data.with_reserve(r).lines.limit).any()]
        if harm < _WORTH_TRYING or len(ladder) == 1:
            return plain
        tried, best = {0: plain}, 0
        step: int | None = min(1 + int(harm > 0.015) + int(harm > 0.04), len(ladder) - 1)
        while step is not None and not self._search.reason_to_stop():
            if self._search.remaining < (_TRIAL + _SMALL_RUNS) * self._budget:
                self.cut_short = True
                break
            tried[step] = self.run(ladder[step], _TRIAL, tried[best])
            if tried[step].path_costs.mean() < tried[best].path_costs.mean():
                best = step
            step = next((s for s in (best + 1, best - 1) if 0 < s < len(ladder) and s not in tried), None)
        return tried[best]

    def finish(self, best: _Trial) -> _Trial:
        """Give the chosen reserve the time that is left."""
        has_small_runs = small_runs(best.data, best.outcome.quantities)[0].any()
        seconds = self._search.remaining - (_SMALL_RUNS if has_small_runs else 0.04) * self._budget
        if best.outcome.stopped_by != "time_limit" or seconds <= 0.05 * self._budget or self._search.reason_to_stop():
            return best
        longer = self.run(best.data.lines.reserve, seconds / self._budget, best)
        bound = max(best.outcome.lower_bound or 0.0, longer.outcome.lower_bound or 0.0)
        kept = best if _clearly_more(best.path_costs, longer.path_costs) else longer
        return replace(kept, outcome=replace(kept.outcome, lower_bound=bound))

    def is_worse(self, trial: _Trial, quantities: Floats) -> bool:
        """Small runs are reworked one product at a time, which cannot see the lines fill up on the day."""
        return bool(self._simulate(trial.data, quantities).mean() > 1.01 * trial.path_costs.mean())

    def _simulate(self, data: Arrays, quantities: Floats) -> Floats:
        return simulate_arrays(data, quantities, self._paths, TRIAL_SEED, self._start).total_costs

    def _show(self, step: Progress, reserve: float) -> None:
        """The least expected cost of any trial, and the bound without a reserve, which holds for them all."""
        costs = [cost for cost in (self._shown.cost, step.cost) if cost is not None]
        bounds = [
            bound for bound in (self._shown.lower_bound, None if reserve else step.lower_bound) if bound is not None
        ]
        self._shown = Progress(step.seconds, min(costs, default=None), max(bounds, default=None))
        self._search.report(self._shown.cost, self._shown.lower_bound)


def _clearly_more(first: Floats, second: Floats) -> bool:
    difference = paired_difference(first, second)
    return difference.mean > 0 and not difference.within_noise
