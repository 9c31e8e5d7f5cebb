"""The stock of a subproblem's products, and what it costs, as rows and columns of a linear program.

Expected shortage grows in proportion when stock and the sd of demand both do. So an uncertain stock is a mixture of a
few safety factors whose weights add up to that sd, and the sd follows from the set-ups that top the stock up. The
plan's present safety factor is one of them, so its own cost is exact. Lost sales and expiry are exact for certain
demand, and otherwise near.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, eye_array, kron, vstack
from scipy.special import ndtri

from solvers.methods.optimize.milp.program import Columns, Program, Terms, picking, plus, times
from solvers.methods.optimize.structure import Network
from solvers.model.arrays import Bools, Floats, Ints
from solvers.model.distributions import Demand, span_variance
from solvers.model.evaluation import Evaluation
from solvers.model.flow import arrivals, expired_opening_stock, lasting_opening_stock, parents_use
from solvers.model.stock import error_start, stock_floor

# The safety factors of a mixture: some near the plan's, some near the newsvendor's, and some that run short.
_NEAR_THE_PLAN = np.array([-0.15, 0.0, 0.15])
_NEAR_THE_BEST = np.array([-1.0, -0.5, -0.15, 0.2, 0.6, 1.3, 2.6])
_SHORT = np.array([-2.0, -0.7, 0.0])
COLUMNS_OF_A_MIXTURE = len(_NEAR_THE_PLAN) + len(_NEAR_THE_BEST) + len(_SHORT)
_WIDEST_FACTOR = 6.0
# The sd is exact for a latest top-up of up to so many weeks ago, and for the plan's own.
_EXACT_AGES = 6


@dataclass(frozen=True)
class RunColumns:
    """A subproblem's runs: their `quantities`, and each one's `route` and `week`.

    `gates` has a row for each run, which picks its column of `setups` if it may be opened or closed. `rest` is the
    plan without these runs, and `set_up` marks all runs that are made whatever the solution.
    """

    quantities: Columns
    setups: Columns
    gates: csr_array
    route: Ints
    week: Ints
    rest: Floats
    set_up: Bools


class StockRows:
    """Adds the stock of `products` to a program. A *cell* is one of them in one week."""

    def __init__(self, program: Program, network: Network, plan: Evaluation, runs: RunColumns, products: Ints) -> None:
        self._program = program
        self._network = network
        self._data = data = network.data
        self._plan = plan
        self._runs = runs
        self._products = products
        self._cells = len(products) * data.weeks
        first_cell = np.searchsorted(products, np.arange(data.products)) * data.weeks
        arrival = runs.week + data.routes.lead_time[runs.route]
        arrives = np.flatnonzero(arrival < data.weeks)
        cells = (first_cell[data.routes.product[runs.route]] + arrival)[arrives]
        shape = (self._cells, len(arrival))
        self._arriving = csr_array((np.ones(len(arrives)), (cells, arrives)), shape)
        takes = network.takes[runs.route].tocoo()
        self._taken = csr_array((takes.data, (first_cell[takes.col] + runs.week[takes.row], takes.row)), shape)
        self._other_arrivals = self._of(data.receipts + arrivals(data, runs.rest))
        self._other_use = self._of(parents_use(data, runs.rest))
        # A sale that is lost on purpose would lift these products' stock over their floor, which no plant can do.
        self._may_ration = data.lost_sales & (stock_floor(data).max(axis=1) > 0)
        self._opening = data.initial_stock - expired_opening_stock(data)

    def add(self) -> None:
        """`net` is the stock before the week's own waste and lost sales, and `closing` the one after them."""
        data = self._data
        net, surely_short, short = self._add_levels()
        lost = times(diags_array(1.0 * self._weekly(data.lost_sales & ~self._may_ration)), short)
        closing = plus(net, lost, times(diags_array(1.0 * self._weekly(self._may_ration)), surely_short))
        if data.expires[self._products].any():
            closing = self._add_expiry(closing, on_hand=plus(net, short))
        week_before = kron(eye_array(len(self._products)), eye_array(data.weeks, k=-1))
        change = self._other_arrivals - self._other_use - self._of(data.mean)
        change[:: data.weeks] += self._opening[self._products]
        flows = {self._runs.quantities: self._taken - self._arriving}
        self._program.add_rows(plus(net, times(-week_before, closing), flows), change, change)
        self._add_floors(closing)
        self._put_parents_first(net)

    def _of(self, table: Floats) -> Floats:
        """A table of products by weeks, cell by cell."""
        return table[self._products].ravel()

    def _weekly(self, by_product: Floats | Bools) -> Floats:
        return np.repeat(by_product[self._products], self._data.weeks)

    def _columns_for(self, chosen: Bools, cost: Floats, least: Floats | float, most: Floats | float) -> Terms:
        """A new column for each chosen cell, as the terms that give its value by cell."""
        cells = np.flatnonzero(chosen)
        limits = (np.broadcast_to(limit, self._cells)[cells] for limit in (least, most))
        return {self._program.add_columns(cost[cells], *limits): picking(cells, self._cells).T}

    def _add_rows_for(self, chosen: Bools, terms: Terms, least: Floats | float, most: Floats | float) -> None:
        cells = np.flatnonzero(chosen)
        limits = (np.broadcast_to(limit, self._cells)[cells] for limit in (least, most))
        self._program.add_rows(times(picking(cells, self._cells), terms), *limits)

    def _add_levels(self) -> tuple[Terms, Terms, Terms]:
        """Each cell's planned stock, the shortage that is beyond all safety factors, and the whole expected one."""
        network = self._network
        data = self._data
        holding = self._of(network.holding + network.rates.write_off)
        shortage = self._of(network.rates.shortage)
        # Only receipts under 0 can leave a component that is not sold with less than nothing.
        deficit = np.maximum(-self._opening[:, None] - np.cumsum(data.receipts, axis=1), 0)
        most_lost = np.where(self._may_ration[:, None], self._plan.lost, data.mean)
        most_short = np.where(data.lost_sales[:, None], most_lost + deficit, np.inf)
        most_short = self._of(np.where((network.is_component & ~network.is_sold)[:, None], deficit, most_short))
        over = self._columns_for(np.ones(self._cells, dtype=bool), holding, 0.0, np.inf)
        under = self._columns_for(most_short > 0, shortage, 0.0, most_short)
        net = plus(over, times(-eye_array(self._cells), under))
        if not network.is_uncertain[self._products].any():
            return net, under, under
        cells = np.flatnonzero(self._weekly(network.is_uncertain))
        factors, losses = self._safety_factors(self._products[network.is_uncertain[self._products]])
        costs = holding[cells, None] * (factors + losses) + shortage[cells, None] * losses
        weights = self._program.add_columns(costs.ravel(), 0.0, np.inf)
        total = picking(np.repeat(cells, factors.shape[1]), self._cells).T.tocsr()
        self._add_spreads({weights: total})
        mixed_net = {weights: total @ diags_array(factors.ravel())}
        return plus(net, mixed_net), under, plus(under, {weights: total @ diags_array(losses.ravel())})

    def _safety_factors(self, rows: Ints) -> tuple[Floats, Floats]:
        """For each cell of these products: the mixture's factors, and the expected shortage at each, both in sds."""
        network = self._network
        data = self._data
        plan = self._plan
        start = error_start(data, plan.route_quantities)[rows, :, None]
        demand = Demand.of(data, rows[:, None, None], start, np.arange(data.weeks)[:, None])
        sd = np.where(demand.sd > 0, demand.sd, 1.0)
        now = (plan.net_stock + plan.waste - plan.lost)[rows, :, None] / sd
        overage = (data.holding_cost * network.cycle)[rows]
        best = -ndtri(np.clip(overage / (overage + data.shortage_cost[rows] + 1e-300), 1e-4, 0.5))
        kinds = [
            now.clip(-_WIDEST_FACTOR, _WIDEST_FACTOR) + _NEAR_THE_PLAN,
            best[:, None, None] + _NEAR_THE_BEST + 0 * now,
            _SHORT + 0 * now,
        ]
        factors = np.concatenate(kinds, axis=2)
        losses = demand.shortage(demand.mean + sd * factors) / sd
        losses = np.where(demand.sd > 0, losses, Demand("normal", 0.0, 1.0).shortage(factors))
        return factors.reshape(-1, factors.shape[2]), losses.round(8).reshape(-1, factors.shape[2])

    def _add_spreads(self, spread: Terms) -> None:
        """A cell's sd is at least that since any one week, less what each later top-up would take off it."""
        network = self._network
        data = self._data
        runs = self._runs
        week = np.arange(data.weeks)
        sure_start = error_start(data, runs.set_up.astype(float))
        planned_start = error_start(data, self._plan.route_quantities)
        may_top_up = network.may_top_up[runs.route, runs.week] & (np.diff(runs.gates.indptr) > 0)
        cells, least, savings = [], [], []
        widest = np.zeros((data.products, data.weeks))
        for number in np.flatnonzero(network.is_uncertain[self._products]):
            row = self._products[number]
            sd = np.sqrt(span_variance(data.sd[[row]], data.persistence[[row]], 0, week[:, None], week))
            own = np.flatnonzero(may_top_up & (data.routes.product[runs.route] == row))
            started = runs.week[own]
            arrived = started + data.routes.lead_time[runs.route[own]]
            is_start = (week[:, None] < arrived + _EXACT_AGES) | (started == planned_start[row, :, None])
            is_start &= (arrived <= week[:, None]) & (started > sure_start[row, :, None])
            ends, runs_that_start = np.nonzero(is_start)
            pairs = np.append(ends, week) * data.weeks + np.append(started[runs_that_start], sure_start[row])
            last, first = np.divmod(np.unique(pairs), data.weeks)
            is_later = (started > first[:, None]) & (arrived <= last[:, None])
            saving = (sd[first, last][:, None] - sd[started, last[:, None]]) * is_later
            savings.append(coo_array(saving) @ runs.gates[own])
            cells.append(number * data.weeks + last)
            least.append(sd[first, last])
            widest[row] = sd[sure_start[row], week]
        terms = plus(times(picking(np.concatenate(cells), self._cells), spread), {runs.setups: vstack(savings)})
        self._program.add_rows(terms, least=np.concatenate(least))
        # Sales that were never there must not be lost for the sake of parents.
        self._add_rows_for(self._weekly(data.lost_sales & network.is_component) > 0, spread, 0.0, self._of(widest))

    def _add_expiry(self, closing: Terms, on_hand: Terms) -> Terms:
        """What is left at a week's end has arrived within its life. Returns the closing stock without the waste."""
        network = self._network
        data = self._data
        plan = self._plan
        expires = self._weekly(data.expires)
        age = np.arange(data.weeks)[:, None] - np.arange(data.weeks)
        is_young = (age >= 0) & (age < data.shelf_life[self._products, None, None] - 1)
        number, week, arrival = np.nonzero(is_young & data.expires[self._products, None, None])
        places = (number * data.weeks + week, number * data.weeks + arrival)
        young = csr_array((np.ones(len(week)), places), (self._cells, self._cells))
        lasting = self._of(lasting_opening_stock(data))
        # Waste that comes of uncertain demand is taken to stay as it is in the plan.
        now_young = young @ self._of(data.receipts + arrivals(data, plan.route_quantities)) + lasting
        by_chance = np.minimum(self._of(plan.waste), now_young - self._of(plan.net_stock)).clip(0)
        by_chance *= self._weekly(network.is_uncertain)
        by_chance[:: data.weeks] = 0
        waste = self._columns_for(expires > 0, self._of(network.rates.expiry - network.holding), by_chance, np.inf)
        less_waste = times(-eye_array(self._cells), waste)
        closing = plus(closing, less_waste)
        aged = plus(closing, {self._runs.quantities: -young @ self._arriving})
        self._add_rows_for(expires > 0, aged, -np.inf, young @ self._other_arrivals + lasting)
        self._add_rows_for(expires > 0, plus(on_hand, less_waste), 0.0, np.inf)
        return closing

    def _add_floors(self, closing: Terms) -> None:
        floor = self._of(stock_floor(self._data))
        has_floor = np.isfinite(floor)
        if has_floor.any():
            below = self._columns_for(has_floor, self._of(self._network.rates.shortage), 0.0, np.inf)
            self._add_rows_for(has_floor, plus(closing, below), floor, np.inf)

    def _put_parents_first(self, net: Terms) -> None:
        """Parents take a sold component from stock or, in a week that opens with a backlog, from its arrivals."""
        data = self._data
        quantities = self._runs.quantities
        most_taken = self._taken @ quantities.most + self._other_use
        is_shared = (most_taken > 0) & (self._weekly(self._network.is_sold) > 0)
        if not is_shared.any():
            return
        cells = np.flatnonzero(is_shared & ~self._weekly(data.lost_sales).astype(bool))
        waits_now = self._of(np.column_stack([data.initial_stock, self._plan.net_stock[:, :-1]])) < 0
        waits = self._program.add_columns(np.zeros(len(cells)), 0.0, 1.0, waits_now[cells], is_whole=True)
        by_cell = picking(cells, self._cells).T
        worst = np.cumsum(data.mean - np.minimum(data.receipts, 0), axis=1) - np.minimum(data.initial_stock, 0)[:, None]
        from_stock = plus(net, {waits: diags_array(self._of(worst)) @ by_cell})
        self._add_rows_for(is_shared, from_stock, -self._of(data.mean), np.inf)
        from_arrivals = {quantities: self._arriving - self._taken, waits: -diags_array(most_taken) @ by_cell}
        least = self._other_use - np.maximum(self._other_arrivals, 0) - most_taken
        self._program.add_rows(times(by_cell.T, from_arrivals), least=least[cells])
