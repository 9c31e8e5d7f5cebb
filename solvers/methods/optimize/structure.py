"""The tables that follow from a group's routes, families and components, worked out once for all engines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array

from solvers.model.arrays import Arrays, Bools, Floats, Ints
from solvers.model.costs import CostRates, cost_rates, economic_cycle
from solvers.model.flow import parents_use
from solvers.model.groups import bill_levels
from solvers.model.load import line_load
from solvers.model.rules import SLACK, kept_quantities, route_limits
from solvers.model.setups import FamilySetups, family_setups
from solvers.model.stock import stock_floor

# With fractions and no smallest run, this share of a week's flow stands in for one.
_TOKEN_RUN = 1e-6


@dataclass(frozen=True)
class Network:
    """A group's problem, with the tables that follow from it.

    | Field | By | What it is |
    |---|---|---|
    | `bill` | parent, component | as in `Arrays`, but never None |
    | `takes` | route, component | what a unit takes on the route; never None |
    | `depth` | product | its level in the bill |
    | `is_sold` | product | whether it has customers of its own |
    | `rate`, `cycle` | product | its units in a usual week, parents' use included, and its usual weeks between runs |
    | `uses` | route, resource | what a unit takes; a route's own line has an entry even if that is 0 |
    | `smallest` | route | the smallest run, which is over 0 |
    | `largest` | route, week | the largest run that the resources have room for |
    | `free` | route, week | whether the method chooses the run |
    | `kept` | route, week | the locked quantities; the split of a locked total is only a first guess |
    | `totals` | product, week | a locked total that free runs must add up to, or NaN |
    """

    data: Arrays
    rates: CostRates
    families: FamilySetups
    bill: csr_array
    takes: csr_array
    depth: Ints
    is_sold: Bools
    rate: Floats
    cycle: Ints
    uses: csr_array
    smallest: Floats
    largest: Floats
    free: Bools
    kept: Floats
    totals: Floats

    @cached_property
    def is_component(self) -> Bools:
        return self.depth > 0

    @cached_property
    def is_uncertain(self) -> Bools:
        return np.asarray(self.data.sd.any(axis=1))

    @cached_property
    def tops_up(self) -> Bools:
        """The products whose set-ups change the cost of stock, because a run cancels forecast error."""
        return self.is_uncertain & self.data.top_up

    @cached_property
    def needs_no_setup(self) -> Bools:
        """The runs that have no set-up or smallest quantity of their own, and that cancel no forecast error."""
        routes = self.data.routes
        is_plain = (routes.setup_time == 0) & (routes.min_quantity == 0) & ~self.tops_up[routes.product]
        return is_plain[:, None] & (self.rates.route_setup == 0)

    @cached_property
    def resizable(self) -> Bools:
        """The free runs that are no part of a locked total, so that each can change by itself."""
        return self.free & np.isnan(self.totals)[self.data.routes.product]

    @cached_property
    def may_top_up(self) -> Bools:
        """The runs that would be resized on the day, if they were made."""
        data = self.data
        return data.top_up & ~data.routes.firm & ~data.firm[data.routes.product]

    @cached_property
    def holding(self) -> Floats:
        """What a unit on hand at a week's end costs."""
        return self.rates.holding + self.rates.leftover

    @cached_property
    def run_costs(self) -> Floats:
        """What is at stake in one run of each product: its set-up, or else a week of its stock."""
        data = self.data
        stock = np.where(data.holding_cost > 0, data.holding_cost, data.shortage_cost / 100) * self.rate
        costs = np.maximum(np.minimum(data.setup_cost, stock * data.weeks**2), stock * self.cycle**2 / 2)
        usual = np.median(costs[costs > 0]) if costs.any() else max(data.setup_cost.max(), 1.0)
        return np.where(costs > 0, costs, usual)

    @cached_property
    def stiffness(self) -> Floats:
        """For each resource, the penalty at which an overload of a usual run costs about as much as that run."""
        routes = self.data.routes
        entries = self.uses.tocoo()
        product = routes.product[entries.row]
        run_load = entries.data * (self.rate * self.cycle)[product] + routes.setup_time[entries.row]
        resources = self.uses.shape[1]
        costs = np.bincount(entries.col, self.run_costs[product], resources)
        squares = np.bincount(entries.col, run_load**2, resources)
        fallback = np.maximum(self.data.lines.limit.max(axis=1), 1.0) ** 2
        return np.maximum(costs, 1e-12) / np.where(squares > 0, squares, fallback)


def network_of(data: Arrays) -> Network:
    """The tables of a group that has no sequenced line."""
    routes = data.routes
    bill = csr_array((data.products, data.products)) if data.bill is None else data.bill
    depth = bill_levels(data)
    families = family_setups(data)
    kept = kept_quantities(data)
    rate = _weekly_flow(data, bill, depth, kept)
    uses = _unit_uses(data)
    smallest, most = route_limits(data)
    smallest = np.maximum(smallest, np.minimum(_TOKEN_RUN * rate[routes.product], most) * (smallest == 0))

    choices = routes.totals(1.0 * np.isnan(routes.locked))
    is_split = (choices > 1) & (data.locked > routes.totals(np.nan_to_num(routes.locked)) + SLACK)
    arrives = np.arange(data.weeks) + routes.lead_time[:, None] < data.weeks
    chosen = np.isnan(routes.locked) & (is_split[routes.product] | (np.isnan(data.locked)[routes.product] & arrives))
    largest = np.minimum(most[:, None], _room_for_runs(data, uses, families, np.where(chosen, 0.0, kept)))
    free = chosen & (largest >= smallest[:, None]) & (largest > 0)
    return Network(
        data=data,
        rates=cost_rates(data),
        families=families,
        bill=bill,
        takes=csr_array((len(routes), data.products)) if routes.components is None else routes.components,
        depth=depth,
        is_sold=data.mean.any(axis=1) | data.sd.any(axis=1) | (data.initial_stock < 0),
        rate=rate,
        cycle=_usual_cycle(data, rate, smallest, largest),
        uses=uses,
        smallest=smallest,
        largest=largest,
        free=free,
        kept=np.where(chosen & ~free, 0.0, kept),
        totals=np.where(is_split, data.locked, np.nan),
    )


def _weekly_flow(data: Arrays, bill: csr_array, depth: Ints, kept: Floats) -> Floats:
    buffer = np.maximum(stock_floor(data).max(axis=1), 0) + np.maximum(-data.initial_stock, 0)
    own = (data.mean + parents_use(data, kept)).mean(axis=1) + buffer / data.weeks
    own = np.maximum(own, np.maximum(data.sd.mean(axis=1), data.multiple / data.weeks))
    rate = own
    for _ in range(depth.max()):
        rate = own + bill.T @ rate
    return np.where(rate > 0, rate, 1.0)


def _unit_uses(data: Arrays) -> csr_array:
    routes = data.routes
    rows = np.flatnonzero(routes.line >= 0)
    entries = [(routes.capacity_use[rows], rows, routes.line[rows])]
    if routes.also_uses is not None:
        also = routes.also_uses.tocoo()
        entries.append((also.data, also.row, also.col))
    amounts, rows, resources = map(np.concatenate, zip(*entries, strict=True))
    return coo_array((amounts, (rows, resources)), shape=(len(routes), len(data.lines.names))).tocsr()


def _room_for_runs(data: Arrays, uses: csr_array, families: FamilySetups, fixed: Floats) -> Floats:
    """The most that each route could make in each week beside the `fixed` runs, in whole packs."""
    routes = data.routes
    setup_time = np.repeat(routes.setup_time[:, None], data.weeks, axis=1)
    members = families.place >= 0
    not_set_up = families.setup_time[:, None] * (families.runs(fixed) == 0)
    setup_time[members] += not_set_up[families.place[members]]

    entries = uses.tocoo()
    room = (data.lines.limit - line_load(data, fixed))[entries.col]
    room -= setup_time[entries.row] * (entries.col == routes.line[entries.row])[:, None]
    per_unit = entries.data[:, None]
    unlimited = np.where(room >= -SLACK / 10, np.inf, 0.0)
    largest = np.full(fixed.shape, np.inf)
    np.minimum.at(largest, entries.row, np.divide(np.maximum(room, 0), per_unit, out=unlimited, where=per_unit > 0))
    pack = routes.multiple[:, None]
    packed = pack[:, 0] > 0
    largest[packed] = np.floor(largest[packed] / pack[packed] + 1e-9) * pack[packed]
    return largest


def _usual_cycle(data: Arrays, rate: Floats, smallest: Floats, largest: Floats) -> Ints:
    first = data.routes.first
    family_cost = np.append(data.families.setup_cost, 0.0)[data.family]
    sharers = np.bincount(data.family + 1)[data.family + 1]
    economic = economic_cycle(data.setup_cost + family_cost / sharers, data.holding_cost, rate)
    weeks = np.maximum(np.minimum(economic, largest[first].max(axis=1) / rate), smallest[first] / rate)
    return np.clip(weeks.round(), 1, np.minimum(data.shelf_life, data.weeks)).astype(np.int64)
