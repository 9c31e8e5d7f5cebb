"""Products that lose units and share lines or components with others.

A plain line on which most products lose units is left to their `Negotiation`. Elsewhere the optimizer for backlog
shares out the plant on a stand-in, each product that loses units is then planned by its true cost within the room that
is left, and the next round's stand-in is made from the result.
"""

from dataclasses import replace

import numpy as np

from solvers.formats.errors import InputError
from solvers.formats.plan import StoppedBy
from solvers.formats.text import gettext_noop as _
from solvers.methods import optimize
from solvers.methods.group_plans import GroupPlans
from solvers.methods.optimize.losses.negotiation import Negotiation, negotiating
from solvers.methods.optimize.losses.offers import Tariff
from solvers.methods.optimize.losses.passes import Draft, search_in_turn
from solvers.methods.optimize.losses.product import ProductSearch
from solvers.methods.optimize.losses.stand_in import stand_in, within_components
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.methods.search import Outcome, Search
from solvers.model.arrays import Arrays, Floats, Ints
from solvers.model.evaluation import evaluate_arrays
from solvers.model.groups import take_group
from solvers.model.rules import kept_quantities

_MOST_ROUNDS = 60
# A round has paid if it saved this share of the cost. A patient search ends after this many in a row that have not.
_WORTH_A_ROUND = 5e-4
_PATIENCE = 3
# Rounds are quick for few products, and luck counts for more. A search is that much more patient under this many.
_FEW_PRODUCTS = 40
# A stand-in is only near the real problem, so it gets this share of the time that is left and is solved to this gap.
_STAND_IN_SHARE = 0.35
_STAND_IN_GAP = 0.005


class Rounds:
    """Keeps each group's cheapest lawful plan."""

    def __init__(self, data: Arrays, search: Search) -> None:
        self._data = data
        self._search = search
        self._groups = GroupPlans(data)
        self._best = kept_quantities(data)
        self._costs = np.full(self._groups.count, np.inf)
        self._prices = np.zeros(data.lines.capacity.shape)
        self._hurried = False

    def plan(self, draft: Draft, start: Floats | None, prices: Floats | None) -> Outcome:
        """Search on from `draft`, which may break rules. Raises `InputError` if locks leave no lawful plan."""
        data = self._data
        groups = self._groups
        if start is not None:
            self._offer(start, prices)
        negotiators = negotiating(data)
        negotiation = Negotiation(data, np.flatnonzero(negotiators), prices, self._search.seed)
        patience = _PATIENCE * max(_FEW_PRODUCTS // data.products, 1) if self._search.stop.patient else 0
        in_vain = 0
        for number in range(_MOST_ROUNDS):
            before = self._costs.sum()
            # A stand-in gives much the same plan each time, so a round of its kind that has not paid is the last.
            by_stand_in = ~negotiators & (in_vain == 0)
            if negotiators.any():
                draft = self._negotiate(negotiation, draft)
                by_stand_in |= np.isinf(self._costs)[groups.of_product]
            if by_stand_in.any():
                warm = number > 0 or start is not None
                draft = self._by_stand_in(np.flatnonzero(by_stand_in), draft, negotiation.prices, warm)
            cost = self._costs.sum()
            in_vain = in_vain + 1 if cost < np.inf and cost >= before - _WORTH_A_ROUND * abs(cost) else 0
            finished = in_vain >= (patience if negotiators.any() else 1) and cost < np.inf
            if finished or self._search.reason_to_stop():
                break
        if np.isinf(self._costs).any():
            self._offer(kept_quantities(data), None)
        if np.isinf(self._costs).any():
            raise InputError(_("No plan was found in which the locked and firm runs get their components in date."))
        return Outcome(self._best, self._stopped_by(), prices=self._prices)

    def _negotiate(self, negotiation: Negotiation, draft: Draft) -> Draft:
        with self._pool() as pool:
            found = negotiation.attempt(draft.quantities, pool)
        self._hurried |= pool.hurried
        self._offer(found.quantities, negotiation.prices)
        return draft.updated(found)

    def _by_stand_in(self, products: Ints, draft: Draft, prices: Floats, warm: bool) -> Draft:
        """One round for the groups of `products`. Their lines' `prices` are changed in place.

        The products are planned first at those prices, so that spare room goes to those who gain most by it.
        """
        data = self._data
        group = take_group(stand_in(data, draft), products)
        start = self._best[group.routes] if warm else None
        shared = self._share_out(group.data, start, prices[group.lines] if warm else None)
        quantities = draft.quantities.copy()
        quantities[group.routes] = group.data.routes.split(shared.quantities)
        prices[group.lines] = 0 if shared.prices is None else shared.prices
        draft = replace(draft, quantities=quantities)
        losing = products[data.loses_units[products]]
        with self._pool() as pool:
            for charge, step in ((prices, ProductSearch.sketch), (0 * prices, ProductSearch.improve)):
                tariff = Tariff(charge, limited=True)
                draft = draft.updated(search_in_turn(data, draft.quantities, tariff, losing, step, pool))
        self._offer(within_components(data, draft.quantities), prices)
        return draft

    def _pool(self) -> ThreadPool:
        return ThreadPool(replace(self._search, progress=lambda _step: self._report()))

    def _share_out(self, data: Arrays, start: Floats | None, prices: Floats | None) -> Outcome:
        search = self._search
        part = search.until(search.seconds + _STAND_IN_SHARE * search.remaining)
        stop = replace(part.stop, gap=max(part.stop.gap, _STAND_IN_GAP), patient=False)
        quiet = replace(part, stop=stop, progress=lambda _step: self._report())
        outcome = optimize.plan(data, quiet, start, prices)
        self._hurried |= outcome.stopped_by == "time_limit"
        return outcome

    def _offer(self, quantities: Floats, prices: Floats | None) -> None:
        groups = self._groups
        fitting = groups.fitting(quantities)
        if not fitting.any():
            return
        costs = groups.costs(evaluate_arrays(self._data, quantities))
        better = fitting & (costs < self._costs)
        self._best = groups.spliced(better, quantities, self._best)
        if prices is not None:
            lines = groups.lines_of(better)
            self._prices[lines] = prices[lines]
        self._costs = np.where(better, costs, self._costs)
        self._report()

    def _report(self) -> None:
        cost = float(self._costs.sum())
        self._search.report(cost if cost < np.inf else None)

    def _stopped_by(self) -> StoppedBy:
        return self._search.reason_to_stop() or ("time_limit" if self._hurried else "done")
