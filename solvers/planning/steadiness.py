"""A plan that holds still: `previous` is changed only where that saves enough.

Two things hold it. Set-ups are steered towards the weeks that had them. And the previous quantities are kept exactly,
in all weeks or else in the first four, unless changing them saves more than a threshold. Neither is money.
"""

from dataclasses import replace

import numpy as np

from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.evaluation import Evaluation, evaluate_arrays
from solvers.model.ordering import as_runs, with_quantities
from solvers.model.rules import broken_cells, kept_quantities
from solvers.model.runs import UNLISTED, Runs
from solvers.model.setups import sequenced_lines
from solvers.model.tables import in_any_week
from solvers.model.targets import fill_rate_misses
from solvers.planning.fill_rates import FillRates
from solvers.planning.searching import Groups, share_of

# The shop floor is already at work on these weeks.
NEAR_WEEKS = 4
# The shares and thresholds below are those of steadiness 1, and grow with it.
# Moving a run is charged at each of its two weeks. That fades out after the near weeks. Most of the charge follows the
# plant's mean set-up cost and not the run's own: a small run is as much trouble to move, and far cheaper to hold.
_OWN_CHARGE = 0.01
_PLANT_CHARGE = 0.035
_LARGEST_CHARGE = 0.3
_CHARGED_WEEKS = 8
# A kept run must still cost something, or it would be kept as a token.
_LARGEST_REBATE = 0.9
# What a change to kept weeks must save, as a share of its group's cost.
_THRESHOLD = 0.0015
# On a line, two searches differ by luck. A saving under this share of the proven gap may be only that.
_LUCK = 0.5
_WIDEST_GAP = 0.04
# A product has news of its own if keeping it costs this share more. It is then replanned among the others' kept runs.
_OWN_NEWS = 0.03
# Where more products than this share have news, as on an ordinary Monday, all quantities follow the stock.
_FEW_WITH_NEWS = 0.05
# However small a product is, it is not left short by this share of its cost for the sake of the others.
_MOST_SHORTAGE = 0.1
# Nor may it miss its fill-rate target by this much more.
_MOST_MISS = 0.001


def previous_quantities(data: Arrays) -> Floats:
    """Routes by weeks, with NaN where nothing was planned. What no route claims of a total is on the first free one."""
    routes = data.routes
    claimed = routes.totals(np.nan_to_num(routes.previous))
    unclaimed = np.maximum(data.previous - claimed, 0)[routes.product]
    free = np.isnan(routes.previous)
    free_so_far = np.cumsum(free, axis=0)
    free_before = (free_so_far - free)[routes.first][routes.product]
    first_free = free & (free_so_far - free_before == 1)
    return np.where(free, unclaimed * first_free, routes.previous)


def previous_runs(data: Arrays) -> Runs | None:
    """The previous plan in its own order, with no run where nothing was planned. None if there is none."""
    quantities = previous_quantities(data)
    if np.isnan(quantities).all():
        return None
    quantities = np.nan_to_num(quantities)
    position = np.full(quantities.shape, UNLISTED)
    for line in sequenced_lines(data):
        position[line.routes] = line.previous
    if (position == UNLISTED).all():
        return as_runs(data, quantities)
    is_listed = (position != UNLISTED) | ~data.routes.sequenced[:, None]
    return with_quantities(data, Runs(quantities * is_listed, position), quantities)


def with_setup_charges(data: Arrays) -> Arrays:
    """Set-ups made cheaper in the weeks that had a run, and dearer in those that had none."""
    routes = data.routes
    previous = routes.totals(previous_quantities(data))
    fading = np.clip((_CHARGED_WEEKS - np.arange(data.weeks)) / (_CHARGED_WEEKS - NEAR_WEEKS + 1), 0, 1)
    setup_cost = np.minimum.reduceat(routes.setup_cost, routes.first)[:, None]
    charge = np.minimum(_OWN_CHARGE * setup_cost + _PLANT_CHARGE * setup_cost.mean(), _LARGEST_CHARGE * setup_cost)
    charge = data.steadiness * charge * fading
    rebate = np.minimum(charge, _LARGEST_REBATE * setup_cost)
    return replace(data, setup_charge=np.select([previous > 0, previous == 0], [-rebate, charge], 0.0))


class QuantityKeeper:
    """Keeps the previous quantities exactly, where that costs little more than the plan `changed`.

    `data` has its set-up charges, and `gap` is the one that was proven without them. Afterwards `kept` marks the
    routes and weeks that hold.
    """

    def __init__(self, data: Arrays, groups: Groups, targets: FillRates, changed: Outcome, gap: float) -> None:
        self._data = data
        self._groups = groups
        self._targets = targets
        self._changed = changed
        self._rival = evaluate_arrays(data, changed.runs)
        self._previous = previous_quantities(data)
        self._previous_runs = previous_runs(data) or changed.runs
        shared = groups.total(np.ones(data.products)) > 1
        threshold = _THRESHOLD + _LUCK * min(gap, _WIDEST_GAP) * shared
        self._allowance = data.steadiness * threshold * self._money(self._rival, groups)
        self._own_cost = self._rival.product_costs - self._charges(self._rival)
        self.kept: Bools = np.zeros(self._previous.shape, dtype=bool)
        self.hurried = False

    def keep(self, search: Search) -> Runs:
        """The runs of `changed`, with the previous ones in all weeks or in the near ones wherever those may stay."""
        runs = self._changed.runs
        undecided = np.ones(self._groups.count, dtype=bool)
        for weeks, share in ((self._data.weeks, 0.3), (NEAR_WEEKS, 1.0)):
            cells = self._keepable(weeks)
            tried = undecided & self._groups.holding(self._by_product(cells))
            locked = self._locking(cells)
            tried &= Groups(locked).fitting(with_quantities(locked, self._previous_runs, kept_quantities(locked)))
            if not tried.any():
                continue
            held, cells = self._hold(tried, cells, share_of(search, share))
            accepted = tried & self._is_cheap_enough(evaluate_arrays(self._data, held))
            runs = self._groups.spliced(accepted, held, runs)
            self.kept = np.where(self._groups.routes_of(accepted)[:, None], cells, self.kept)
            undecided &= ~accepted
        return runs

    def _keepable(self, weeks: int) -> Bools:
        """The cells of the first `weeks` that were planned, are not locked, and whose product's rules allow them."""
        data = self._data
        product = data.routes.product
        locked = ~np.isnan(data.locked) | data.routes.on_any(~np.isnan(data.routes.locked))
        cells = ~np.isnan(self._previous) & ~locked[product] & (np.arange(data.weeks) < weeks)
        kept = with_quantities(data, self._previous_runs, np.where(cells, self._previous, 0.0))
        broken = broken_cells(data.without_locks(), kept)
        return cells & ~np.any(list(broken.values()), axis=(0, 2))[product, None]

    def _hold(self, tried: Bools, cells: Bools, search: Search) -> tuple[Runs, Bools]:
        """The best plan that keeps `cells`, but for the products with news of their own; and the cells kept."""
        groups = self._groups
        start = replace(self._changed, runs=self._with_previous(cells))
        held = self._replan(tried, cells, share_of(search, 0.5), start)
        judged = evaluate_arrays(self._data, held.runs)
        regret = self._priced_costs(judged) - self._priced_costs(self._rival)
        enough = self._data.steadiness * _OWN_NEWS * self._own_cost
        news = ((regret > enough) | self._is_harmed(judged)) & self._by_product(cells)
        # Where the other products alone lose too much, the group will change anyway.
        hopeful = tried & groups.holding(news) & (groups.total(regret * ~news) <= self._allowance)
        sizes = groups.total(np.ones(self._data.products))
        hopeful &= groups.total(news) <= np.ceil(_FEW_WITH_NEWS * sizes)
        if not hopeful.any():
            return held.runs, cells
        fewer = cells & ~news[self._data.routes.product, None]
        freed = self._replan(hopeful, fewer, search, held).runs
        saving = groups.costs(judged) - groups.costs(evaluate_arrays(self._data, freed))
        pays = hopeful & ((saving > groups.total(enough * news) / 2) | groups.holding(self._is_harmed(judged)))
        return groups.spliced(pays, freed, held.runs), np.where(groups.routes_of(pays)[:, None], fewer, cells)

    def _with_previous(self, cells: Bools) -> Runs:
        """The changed runs with the previous ones in these cells. A week with any of those takes the previous order."""
        changed = self._changed.runs
        previous = self._previous_runs
        weeks = cells.any(axis=0)
        mixed = Runs(
            np.where(weeks, previous.quantities, changed.quantities),
            np.where(weeks, previous.position, changed.position),
        )
        return with_quantities(self._data, mixed, np.where(cells, self._previous, changed.quantities))

    def _replan(self, chosen: Bools, cells: Bools, search: Search, start: Outcome) -> Outcome:
        """Groups in which every cell is kept or locked have nothing to search for."""
        locking = self._locking(cells)
        free = np.isnan(locking.locked) & self._data.routes.on_any(np.isnan(locking.routes.locked))
        chosen = chosen & self._groups.holding(in_any_week(free))
        found = self._groups.replan(chosen, self._targets.steered(locking), search, start)
        self.hurried |= found.stopped_by == "time_limit"
        return found

    def _is_cheap_enough(self, held: Evaluation) -> Bools:
        groups = self._groups
        extra = groups.costs(held) - groups.costs(self._rival)
        lawful = groups.fitting(held.runs)
        return lawful & (extra <= self._allowance) & ~groups.holding(self._is_harmed(held))

    def _is_harmed(self, held: Evaluation) -> Bools:
        data = self._data
        rival = self._rival
        shortage = (held.cell_costs["shortage"] - rival.cell_costs["shortage"]).sum(axis=1)
        dearer = held.product_costs - rival.product_costs
        short = np.minimum(shortage, dearer) > data.steadiness * _MOST_SHORTAGE * self._own_cost
        miss = fill_rate_misses(data, held.newly_short) - fill_rate_misses(data, rival.newly_short)
        return short | (miss > data.steadiness * _MOST_MISS)

    def _priced_costs(self, evaluation: Evaluation) -> Floats:
        """Each product's cost, with its load at the lines' prices."""
        routes = self._data.routes
        if self._changed.prices is None:
            return evaluation.product_costs
        # The extra row is the price of no line.
        prices = np.vstack([self._changed.prices, np.zeros(self._data.weeks)])[routes.line]
        load = evaluation.route_quantities * routes.capacity_use[:, None] + evaluation.setups.time
        return evaluation.product_costs + routes.totals(prices * load).sum(axis=1)

    def _charges(self, evaluation: Evaluation) -> Floats:
        runs = self._data.routes.totals(evaluation.setups.own.astype(float))
        return (self._data.setup_charge * runs).sum(axis=1)

    def _money(self, evaluation: Evaluation, groups: Groups) -> Floats:
        return groups.costs(evaluation) - groups.total(self._charges(evaluation))

    def _by_product(self, cells: Bools) -> Bools:
        return in_any_week(self._data.routes.on_any(cells))

    def _locking(self, cells: Bools) -> Arrays:
        return locking(self._data, cells, self._previous)


def locking(data: Arrays, cells: Bools, quantities: Floats) -> Arrays:
    """The problem with these cells, of routes by weeks, locked at `quantities`."""
    routes = data.routes
    single = routes.counts == 1
    locked = np.where(cells[routes.first] & single[:, None], quantities[routes.first], data.locked)
    if data.listed_routes is None:
        return replace(data, locked=locked)
    own = np.where(cells & ~single[routes.product, None], quantities, routes.locked)
    return replace(data, locked=locked, listed_routes=replace(data.listed_routes, locked=own))
