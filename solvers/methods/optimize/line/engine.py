"""The products of one line: price its capacity, turn the priced plans into one that fits, and prove a bound."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.methods.optimize.engine import Feature, Share, Start, example_problem
from solvers.methods.optimize.first_plan.one_line import first_plan
from solvers.methods.optimize.incumbent import Incumbent, exact_costs
from solvers.methods.optimize.line.branching.prover import Prover, search_and_branch
from solvers.methods.optimize.line.column_generation.market import Market
from solvers.methods.optimize.line.local_search.first_plan import FITTED_AT_ONCE, first_plans
from solvers.methods.optimize.line.local_search.neighborhoods import Neighborhoods
from solvers.methods.optimize.line.local_search.rounds import Rounds
from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.milp.search import MilpSearch
from solvers.methods.optimize.pricing.bound import lower_bounds
from solvers.methods.optimize.pricing.stages import locked_quantities, product_loads, to_packs, to_units
from solvers.methods.optimize.pricing.table_cache import TableCache
from solvers.methods.optimize.structure import network_of
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.model.arrays import Arrays, Floats
from solvers.model.load import line_load


class Errors(NamedTuple):
    """The shares of the cost that a line's grids may miss: the rough one for prices, and the fine one for plans."""

    rough: float
    fine: float


# Up to this many product-weeks, a line is small.
_SMALL = 1500
_SMALL_ERRORS = Errors(3e-3, 2e-4)
_LARGE_ERRORS = Errors(1e-2, 1e-3)
# It is vast where the work of pricing, product-weeks times weeks, is over this.
_VAST = 1e8
_VAST_ERRORS = Errors(5e-2, 4e-3)
# The memory that all lines' tables may keep.
_ROUGH_BYTES = 1.3e9
_FINE_BYTES = 3e8
# Prices get this share of the line's time. They are sought to this share of the gap asked for, within this range.
_TIME_FOR_PRICES = 0.5
_PRICE_ACCURACY_OF_GAP = 0.1
_PRICE_ACCURACY = (1e-4, 4e-4)
# A first plan and bound take about this long for each product-week, on a busy machine. Where that is much of the time
# limit, or long to wait, rougher ones are shown on the way.
_SECONDS_A_CELL = 1e-4
_LONG_WAIT = 10
_ROUGHEST_BOUND = 4e-2
# The first bound's error is this share of the gap asked for. A gap under the least takes several bounds anyway.
_BOUND_ERROR_OF_GAP = 0.55
_LEAST_GAP_IN_ONE_BOUND = 8e-4
_USUAL_BOUND = 4e-3
# Each later bound is this many times finer.
_REFINEMENT = 6
_FINEST_BOUND = 2e-5
# A grid lowers the bound by between these shares of its error.
_LEAST_LOSS_OF_ERROR = 0.45
_LOSS_OF_ERROR = 0.7
# It raises the Lagrangian value of ordinary tables by about this share.
_EXCESS_OF_ERROR = 1 / 3
# A finer bound is worth its time once the grid accounts for this share of the gap, or the second if nothing else helps.
_WORTH_REFINING = 0.3
_WORTH_REFINING_AT_LAST = 0.05
# With more product-weeks than this, branching hardly moves the bound.
_MOST_CELLS_TO_BRANCH = 800
# Under this gap, most of which no plan could close, someone who is waiting is not kept for better plans.
_GAP_NOT_WORTH_WAITING = 4e-3
# HiGHS tries a plan that local search leaves with over this gap; at the end and with certain demand, the second.
_GAP_FOR_HIGHS = 0.04
_GAP_FOR_HIGHS_IF_CERTAIN = 0.01
# Over this gap, HiGHS comes before local search.
_GAP_FOR_HIGHS_FIRST = 0.15
# A patient search lets it try after so many steps, and again after so many times as many.
_STEPS_BEFORE_HIGHS = 10


class LineEngine:
    """Plans the products of one line."""

    accepts = Feature.LINE
    example = example_problem()

    def __init__(self, data: Arrays, start: Start) -> None:
        self.incumbent = Incumbent(data, proves=True)
        self.incumbent.offer(first_plan(data, start.quantities))
        self._start = start
        if start.prices is not None:
            self.incumbent.prices[:] = start.prices

    def steps(self, pool: ThreadPool, share: Share) -> Iterator[bool]:
        pool.check()
        yield from _LineSearch(self.incumbent, pool, share).steps(self._start)


class _LineSearch:
    def __init__(self, incumbent: Incumbent, pool: ThreadPool, share: Share) -> None:
        self._incumbent = incumbent
        self._data = data = incumbent.data
        self._pool = pool
        self._stop = pool.search.stop
        self._share = share
        seconds = share.of_time * pool.search.remaining
        self._deadline_for_prices = pool.search.seconds + _TIME_FOR_PRICES * seconds
        self._deadline = pool.search.seconds + seconds
        self._is_small = data.mean.size <= _SMALL
        is_vast = data.mean.size * data.weeks > _VAST
        self._errors = _VAST_ERRORS if is_vast else _SMALL_ERRORS if self._is_small else _LARGE_ERRORS
        limit = data.lines.limit[0]
        whole = Supply(np.minimum(data.lines.capacity[0], limit), limit, float(data.lines.overtime_cost[0]))
        supply = whole.less(line_load(data, locked_quantities(data))[0])
        self._market = Market(data, supply, supply.limit, self._errors.rough, _ROUGH_BYTES * share.of_memory, pool)
        self._opening_prices = np.zeros(data.weeks)
        self._bound_error = _ROUGHEST_BOUND
        self._milp: MilpSearch | None = None

    def steps(self, start: Start) -> Iterator[bool]:
        incumbent = self._incumbent
        generation = self._market.generation
        start_packs = None if start.quantities is None else self._packs()
        yield from self._find_prices(None if start.prices is None else np.maximum(start.prices[0], 0))
        incumbent.prices[0] = generation.price
        if self._pool.halted_by or np.isnan(generation.packs).any():
            self._offer(generation.packs)
            return

        if self._data.products <= FITTED_AT_ONCE:
            # One group is fitted by one thread, which leaves the other for the bound.
            tasks: list[Callable[[], None]] = [partial(self._fit, start_packs), self._first_proof]
            self._pool.attempt(lambda task: task(), tasks)
        else:
            self._fit(start_packs)
            yield False
            self._first_proof()
        self._show_prices()
        yield True
        yield from self._improve()

    def _fit(self, start: Floats | None) -> None:
        # A small line is soon refined anyway, and one short of time needs any plan that fits.
        error = None if self._pool.hurried or self._is_small else self._errors.fine
        for packs in first_plans(self._market, start, error, self._pool):
            self._offer(packs)

    def _first_proof(self) -> None:
        self._price_closed_weeks()
        self._prove(self._first_bound_error())

    def _find_prices(self, start: Floats | None) -> Iterator[bool]:
        accuracy = float(np.clip(_PRICE_ACCURACY_OF_GAP * self._stop.gap, *_PRICE_ACCURACY))
        if not self._stop.patient:
            accuracy = _PRICE_ACCURACY[1]
        generation = self._market.generation
        seconds_needed = _SECONDS_A_CELL * self._data.mean.size / self._share.of_time
        shows_early = not self._is_small and seconds_needed > min(self._stop.time_limit, _LONG_WAIT)
        for _ in self._market.rounds(start, accuracy, self._deadline_for_prices):
            if shows_early and generation.has_mixture:
                shows_early = False
                self._incumbent.prices[0] = generation.price
                self._offer(generation.packs)
                self._prove(_ROUGHEST_BOUND)
                yield False

    def _improve(self) -> Iterator[bool]:
        """Take turns at improving the plan and the bound."""
        incumbent = self._incumbent
        if self._is_not_worth_waiting():
            return
        yield from self._try_highs(_GAP_FOR_HIGHS_FIRST)
        fine = TableCache(self._data, self._errors.fine, self._pool, _FINE_BYTES * self._share.of_memory)
        rounds = Rounds(incumbent, self._market, self._market.cache if self._is_small else fine, fine, self._pool)
        if not self._stop.patient:
            steps = rounds.until_stalled()
        elif self._data.mean.size <= _MOST_CELLS_TO_BRANCH:
            prover = Prover(incumbent, self._market, rounds, self._pool)
            steps = search_and_branch(incumbent, rounds, prover, self._stop.gap)
        else:
            steps = self._search_and_refine(rounds)
        cost = incumbent.cost
        next_try = _STEPS_BEFORE_HIGHS
        for count, _ in enumerate(steps, 1):
            if self._stop.patient and count == next_try:
                next_try *= _STEPS_BEFORE_HIGHS
                yield from self._try_highs(_GAP_FOR_HIGHS)
            if incumbent.cost < cost:
                cost = incumbent.cost
                self._show_prices()
            yield True
            if self._is_not_worth_waiting():
                return
        yield from self._try_highs(_GAP_FOR_HIGHS if self._data.sd.any() else _GAP_FOR_HIGHS_IF_CERTAIN)

    def _try_highs(self, gap: float) -> Iterator[bool]:
        """Let HiGHS search while the gap is over this. Prices say little where a few runs fill the line."""
        if self._incumbent.is_within(gap):
            return
        self._milp = self._milp or MilpSearch(
            self._incumbent, network_of(self._data), self._pool, self._share.of_memory
        )
        for step in self._milp.steps():
            yield step
            if self._incumbent.is_within(gap):
                return

    def _is_not_worth_waiting(self) -> bool:
        return not self._stop.patient and self._incumbent.gap <= _GAP_NOT_WORTH_WAITING * self._incumbent.bound

    def _search_and_refine(self, rounds: Rounds) -> Iterator[None]:
        """Rounds of local search, and a finer bound whenever that is worth its time."""
        while True:
            worth = (_WORTH_REFINING_AT_LAST if rounds.exhausted else _WORTH_REFINING) * self._incumbent.gap
            closing_error = self._error_that_closes_the_gap()
            if closing_error >= max(self._bound_error / _REFINEMENT, _FINEST_BOUND):
                self._prove(closing_error)
            elif rounds.count and self._bound_error > _FINEST_BOUND and self._grid_loss() > worth:
                self._prove(self._bound_error / _REFINEMENT)
            elif rounds.exhausted:
                return
            else:
                rounds.run()
            yield

    def _packs(self) -> Floats:
        return to_packs(self._data, self._market.products, self._incumbent.quantities)

    def _offer(self, packs: Floats) -> None:
        """Products whose packs are NaN keep their plan, as far as it still fits."""
        quantities = to_units(self._data, self._market.products, packs)
        quantities = first_plan(self._data, np.where(np.isnan(packs), self._incumbent.quantities, quantities))
        self._incumbent.offer_products(np.arange(len(packs)), quantities, exact_costs(self._data, quantities))

    def _price_closed_weeks(self) -> None:
        """A week without capacity shows what a usual week's capacity would save there."""
        data = self._data
        limit = data.lines.limit[0]
        closed = self._market.supply.limit <= 0
        if closed.any():
            mean_load = line_load(data, data.mean).mean()
            usual = np.median(limit[limit > 0]) if limit.any() else mean_load + 1e-9
            self._opening_prices = self._market.opening_prices(closed, float(usual), self._deadline)
            self._incumbent.prices[0] = self._market.generation.price + self._opening_prices

    def _show_prices(self) -> None:
        """A run never exceeds the line, so the price of a week that one run fills misses what more room would save."""
        market = self._market
        price = market.generation.price
        packs = self._packs()
        self._incumbent.prices[0] = price + self._opening_prices
        full = ((packs > 0) & (product_loads(market.products, packs + 1) > market.supply.limit)).any(axis=0)
        if full.any() and len(packs) <= FITTED_AT_ONCE:
            neighborhoods = Neighborhoods(market.supply, price, market.step, self._pool)
            everyone = np.arange(len(packs))
            (marginal,) = self._pool.attempt(
                lambda rows: neighborhoods.marginal_prices(market.cache.tables(rows), packs), [everyone]
            )
            if marginal is not None:
                self._incumbent.prices[0] = np.maximum(self._incumbent.prices[0], full * marginal)

    def _first_bound_error(self) -> float:
        usual = min(self._errors.rough, _USUAL_BOUND) / (3 if self._is_small else 1)
        is_in_reach = self._stop.gap >= _LEAST_GAP_IN_ONE_BOUND and not self._pool.hurried
        return min(_BOUND_ERROR_OF_GAP * self._stop.gap, usual) if is_in_reach else usual

    def _prove(self, error: float) -> None:
        """The Lagrangian bound at the best prices, on a grid with this error."""
        incumbent = self._incumbent
        price = self._market.generation.price
        supply = self._market.supply
        bound = float(lower_bounds(self._data, price, supply.limit, error, self._pool).sum()) - supply.value(price)
        incumbent.lagrangian_bound = max(incumbent.lagrangian_bound, bound)
        incumbent.bound = max(incumbent.bound, bound)
        self._bound_error = error

    def _error_that_closes_the_gap(self) -> float:
        """The error of a grid whose bound should prove the gap asked for; 0 or less if none can, or none need."""
        incumbent = self._incumbent
        missing = incumbent.gap - self._stop.gap * incumbent.bound
        if missing <= 0 or not incumbent.cost:
            return 0.0
        return min(self._bound_error - missing / (_LEAST_LOSS_OF_ERROR * abs(incumbent.cost)), self._bound_error / 2)

    def _grid_loss(self) -> float:
        """About how much the Lagrangian bound would rise on an endlessly fine grid."""
        incumbent = self._incumbent
        value = min(self._market.generation.value, incumbent.cost) * (1 - _EXCESS_OF_ERROR * self._errors.rough)
        return max(value - incumbent.lagrangian_bound, _LOSS_OF_ERROR * self._bound_error * incumbent.cost)
