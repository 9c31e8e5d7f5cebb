"""Fill-rate targets on shared lines.

A target's shortage cost is that of its product alone. On a line, capacity has a price too, and the target is missed.
So the search is steered by a higher shortage cost for each product that misses, until none does. That surcharge is the
target's Lagrange multiplier. It is not money, and no plan is judged by it.
"""

from dataclasses import replace

import numpy as np

from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.evaluation import evaluate_arrays
from solvers.model.load import line_load
from solvers.model.rules import run_limits
from solvers.model.runs import Runs
from solvers.model.stock import stock_outlook
from solvers.model.targets import counted_fill_rates, fill_rate_misses
from solvers.planning.searching import Groups, best_alone, share_of, unhurried, unlinked

_MOST_ROUNDS = 16
# The first rounds move most, so each gets this share of the time that is left.
_ROUND_SHARE = 0.3
# Units short fall about as fast as their cost rises. One round raises a cost by a factor between these two.
_LEAST_RAISE = 1.04
_MOST_RAISE = 4.0
# A product that has missed before is raised by this much more each time, since a plan's runs move in steps.
_INSISTENCE = 1.06
# A product has overshot if it is short by under this share of what its target allows. Its surcharge then falls back
# until it is within the second factor of one that was too low.
_OVERSHOT = 0.9
_NEAR_ENOUGH = 1.1
# A target that this many times its shortage cost does not meet is out of reach.
_MOST_SURCHARGE = 1000.0
# A dearer plan must cut the points missed to this share, or the line is simply too small.
_WORTH_PAYING = 0.7
# Making goods earlier takes more safety stock and more set-ups than a sum of loads shows.
_CAPACITY_MARGIN = 1.25


class FillRates:
    """Keeps the steering shortage costs from one search to the next."""

    def __init__(self, data: Arrays, groups: Groups) -> None:
        self._data = data
        self._groups = groups
        self._surcharge = np.ones(data.products)
        self._out_of_reach = np.zeros(data.products, dtype=bool)
        self._tried_alone = np.zeros(data.products, dtype=bool)

    def steered(self, data: Arrays) -> Arrays:
        return replace(data, shortage_cost=self._data.shortage_cost * self._surcharge)

    def meet(self, data: Arrays, search: Search, start: Outcome) -> Outcome:
        """Search on from `start` until the targets are met. `data` is the problem, perhaps with set-up charges.

        A surcharge rises until its target is met. It then falls back halfway, for it may have bought too much.
        """
        groups = self._groups
        best = latest = start
        best_misses, best_costs = self._score(data, start.runs)
        best_surcharge = self._surcharge.copy()
        too_low = self._surcharge.copy()
        times_missed = np.zeros(data.products)
        for _ in range(_MOST_ROUNDS):
            newly_short = stock_outlook(data, latest.quantities).newly_short
            missing = self._reachable(fill_rate_misses(data, newly_short) > 0, search)
            missing &= self._surcharge < _MOST_SURCHARGE
            excess = (1 - counted_fill_rates(data, newly_short)) / (1 - data.fill_rate)
            too_low = np.where(missing, self._surcharge, too_low)
            is_settled = ~groups.holding(missing)[groups.of_product]
            overshot = is_settled & (excess < _OVERSHOT) & (self._surcharge > _NEAR_ENOUGH * too_low)
            if not (missing | overshot).any():
                break
            if reason := search.reason_to_stop():
                best = replace(best, stopped_by=reason)
                break
            raised = self._surcharge * np.clip(excess, _LEAST_RAISE, _MOST_RAISE) * _INSISTENCE**times_missed
            halfway = np.sqrt(too_low * np.where(missing, best_surcharge, self._surcharge))
            has_been_met = (best_misses == 0)[groups.of_product] & (best_surcharge > _NEAR_ENOUGH * too_low)
            if not (overshot | (missing & (has_been_met | (best_misses > 0)[groups.of_product]))).any():
                break
            self._surcharge = np.select(
                [overshot | (missing & has_been_met), missing], [halfway, raised], self._surcharge
            )
            times_missed += missing
            chosen = groups.holding(missing | overshot)
            latest = groups.replan(chosen, self.steered(data), share_of(search, _ROUND_SHARE), latest)
            misses, costs = self._score(data, latest.runs)
            better = (misses < _WORTH_PAYING * best_misses) | ((misses <= best_misses) & (costs < best_costs))
            best = replace(latest, runs=groups.spliced(better, latest.runs, best.runs))
            best_misses = np.where(better, misses, best_misses)
            best_costs = np.where(better, costs, best_costs)
            best_surcharge = np.where(better[groups.of_product], self._surcharge, best_surcharge)
        self._surcharge = best_surcharge
        return best

    def capacity_needed(self, runs: Runs, search: Search) -> dict[int, float]:
        """For each line whose products miss a target for lack of it, the extra weekly capacity that would meet them.

        With that much, the line can do by each week what its products would ask of it if it had no limit.
        """
        data = self._data
        quantities = runs.quantities
        missing = fill_rate_misses(data, stock_outlook(data, quantities).newly_short) > 0
        lines = np.unique(data.line[self._reachable(missing, search) & (data.line >= 0)])
        rows = np.flatnonzero(np.isin(data.line, lines) & self._stands_alone())
        if not len(rows) or (wanted := best_alone(data.take(rows), unhurried(search), rough=True)) is None:
            return {}
        unlimited = quantities.copy()
        unlimited[data.routes.first[rows]] = wanted
        excess = line_load(data, unlimited) - data.lines.limit
        spread = (np.cumsum(excess, axis=1) / np.arange(1, data.weeks + 1)).max(axis=1)
        smallest_load = data.setup_time + data.capacity_use * run_limits(data)[0]
        needed = {}
        for line in np.intersect1d(lines, data.line[rows]).tolist():
            if spread[line] > 0:
                estimate = _CAPACITY_MARGIN * spread[line] + smallest_load[data.line == line].max()
                needed[line] = min(estimate, excess[line].max()) / (1 - data.lines.reserve)
        return needed

    def _score(self, data: Arrays, runs: Runs) -> tuple[Floats, Floats]:
        """Each group's points of fill rate missed, and its cost."""
        evaluation = evaluate_arrays(data, runs)
        misses = fill_rate_misses(data, evaluation.newly_short) * ~self._out_of_reach
        return self._groups.total(misses), self._groups.costs(evaluation)

    def _reachable(self, missing: Bools, search: Search) -> Bools:
        """Leave out the targets that a product's own locks and limits rule out: no price would help those."""
        rows = np.flatnonzero(missing & ~self._tried_alone & self._stands_alone())
        if len(rows):
            alone = unlinked(self._data.take(rows))
            alone = replace(alone, shortage_cost=alone.shortage_cost * _MOST_SURCHARGE)
            if (quantities := best_alone(alone, search, rough=True)) is not None:
                self._out_of_reach[rows] = fill_rate_misses(alone, stock_outlook(alone, quantities).newly_short) > 0
                self._tried_alone[rows] = True
        return missing & ~self._out_of_reach

    def _stands_alone(self) -> Bools:
        """Products whose plan without a line says what they need: those with one route and no parent."""
        data = self._data
        alone = data.routes.counts == 1
        if data.bill is not None:
            alone[data.bill.nonzero()[1]] = False
        return alone
