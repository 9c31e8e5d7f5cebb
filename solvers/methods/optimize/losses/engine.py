"""The engine for products that lose units and share at most one line.

A product without a line is planned by itself. A line on which most products lose units is left to their
`Negotiation`. On any other, the engine for backlog shares the line out on a stand-in, and each product that loses
units is then planned by its true cost within the room that is left.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.methods.optimize.engine import Feature, Share, Start, example_problem
from solvers.methods.optimize.first_plan.one_line import first_plan
from solvers.methods.optimize.incumbent import Incumbent
from solvers.methods.optimize.line.engine import LineEngine
from solvers.methods.optimize.losses.linked import polisher
from solvers.methods.optimize.losses.negotiation import Negotiation, negotiating
from solvers.methods.optimize.losses.offers import Charges
from solvers.methods.optimize.losses.passes import search_alone, search_in_turn
from solvers.methods.optimize.losses.product import ProductSearch
from solvers.methods.optimize.losses.stand_in import stand_in
from solvers.methods.optimize.milp.search import MilpSearch
from solvers.methods.optimize.milp.windows import program_sizes
from solvers.methods.optimize.scheduling import improve
from solvers.methods.optimize.structure import network_of
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.methods.search import Search
from solvers.model.arrays import Arrays, Floats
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
# HiGHS goes on from there where its program has at most this many rows and columns, or demand is certain.
_SMALL_PROGRAM = 2500


class LossEngine:
    """Plans the products of one line, or those without a line, where some lose sales or expire."""

    accepts = Feature.LINE | Feature.LOSSES
    example = example_problem(unmet="lost")

    def __init__(self, data: Arrays, start: Start) -> None:
        self.incumbent = Incumbent(data)
        self.incumbent.offer(first_plan(data, start.quantities))
        self._start = start

    def steps(self, pool: ThreadPool, share: Share) -> Iterator[bool]:
        data = self.incumbent.data
        if not data.lines.names:
            nothing = np.zeros(data.products, dtype=bool)
            self.incumbent.offer(search_alone(data, self.incumbent.quantities, ~nothing, nothing, pool).quantities)
            yield True
            return
        if negotiating(data):
            patience = _PATIENCE * max(_FEW_PRODUCTS // data.products, 1) if pool.search.stop.patient else 1
            yield from self._while_it_pays(self._negotiations(pool), patience)
        else:
            # A stand-in gives much the same plan each time, so a round that has not paid is the last.
            yield from self._while_it_pays(self._stand_ins(pool, share), patience=1)
        network = network_of(data)
        if program_sizes(network).sum() <= _SMALL_PROGRAM or not network.is_uncertain.any():
            yield from MilpSearch(self.incumbent, network, pool, share.of_memory, polisher(network, pool)).steps()

    def _while_it_pays(self, rounds: Iterator[tuple[Floats, Floats]], patience: int) -> Iterator[bool]:
        """Offer each round's quantities and prices, until so many in a row have not paid."""
        incumbent = self.incumbent
        in_vain = 0
        for _, (quantities, prices) in zip(range(_MOST_ROUNDS), rounds, strict=False):
            before = incumbent.cost
            if incumbent.offer(first_plan(incumbent.data, quantities)):
                incumbent.prices = prices
            yield True
            in_vain = 0 if incumbent.cost < before - _WORTH_A_ROUND * abs(before) else in_vain + 1
            if in_vain >= patience:
                return

    def _negotiations(self, pool: ThreadPool) -> Iterator[tuple[Floats, Floats]]:
        data = self.incumbent.data
        negotiation = Negotiation(data, self._start.prices, pool.search.seed)
        quantities = self.incumbent.quantities
        if self._start.runs is None:
            # An even load is a better first guess of what the others take than lots that were not planned together.
            quantities = np.where(np.isnan(data.locked), data.mean, data.locked)
        while True:
            pool.check()
            quantities = negotiation.attempt(quantities, pool).quantities
            yield quantities, negotiation.prices
            if not pool.search.stop.patient:
                return

    def _stand_ins(self, pool: ThreadPool, share: Share) -> Iterator[tuple[Floats, Floats]]:
        """Products are planned first at the stand-in's prices, so that spare room goes to those who gain most by it."""
        incumbent = self.incumbent
        data = incumbent.data
        losing = np.flatnonzero(data.loses_units)
        draft = search_alone(data, incumbent.quantities, data.loses_units, data.loses_units, pool)
        start = self._start
        while True:
            pool.check()
            backlog = LineEngine(stand_in(data, draft), start)
            with ThreadPool(_search_within(pool, _STAND_IN_SHARE * share.of_memory)) as inner_pool:
                pool.hurried |= improve([backlog], inner_pool).stopped_by == "time_limit"
            prices = backlog.incumbent.prices
            draft = replace(draft, quantities=backlog.incumbent.quantities)
            for charge, step in ((prices, ProductSearch.sketch), (0 * prices, ProductSearch.improve)):
                charges = Charges(charge, limited=True)
                draft = draft.updated(search_in_turn(data, draft.quantities, charges, losing, step, pool))
            yield draft.quantities, prices
            start = Start(incumbent.runs, prices)


def plan_alone(data: Arrays, search: Search, rough: bool) -> Floats | None:
    """The best quantities of products that lose units, if they had no line. None if the search stops first."""
    with ThreadPool(replace(search, progress=None)) as pool:
        everyone = np.ones(data.products, dtype=bool)
        draft = search_alone(data, kept_quantities(data), everyone, everyone & rough, pool)
    return draft.quantities if draft.searched.all() else None


def _search_within(pool: ThreadPool, share: float) -> Search:
    """An impatient search for a share of a pool's time, which keeps that pool's watch and halts with it."""

    def is_halted() -> bool:
        pool.look()
        return bool(pool.halt[0])

    search = pool.search.until(pool.search.seconds + share * pool.search.remaining)
    stop = replace(search.stop, gap=max(search.stop.gap, _STAND_IN_GAP), patient=False, cancelled=is_halted)
    return replace(search, stop=stop, progress=None)
