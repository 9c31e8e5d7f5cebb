"""Part of a plan as a mixed-integer program, while the rest stays as it is.

The unknowns are some runs' quantities, some of their set-ups, and the stock of the products that they make or use.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array

from solvers.methods.optimize.milp.program import Program, picking
from solvers.methods.optimize.milp.stock import RunColumns, StockRows
from solvers.methods.optimize.structure import Network
from solvers.model.arrays import Bools, Floats
from solvers.model.evaluation import Evaluation
from solvers.model.flow import parents_use
from solvers.model.load import line_load
from solvers.model.stock import stock_floor

NONE = -1
# In a window, a run may grow to this many times the product's largest so far. A tight limit speeds HiGHS up.
_GROWTH = 1.6
# A pack under this share of a week's flow is left to rounding.
_FINE_PACK = 0.05
# No run needs a buffer of more than so many sds of all its product's demand.
_AMPLE_SDS = 4


class Form(Enum):
    """How a program ties an open run to its set-up."""

    # By rows that leave room for any run of use.
    WHOLE = auto()
    # By rows that keep runs near the sizes that they have.
    WINDOW = auto()
    # Not at all: the caller sets the bounds of both.
    SWITCHED = auto()
    # As `WHOLE`, with every pack counted, so that any solution obeys the rules.
    LAWFUL = auto()


@dataclass(frozen=True)
class Part:
    """Routes by weeks: the runs whose quantity may change, and those of them that may be opened or closed."""

    resized: Bools
    opened: Bools


class Subproblem:
    """The program of a `part` of a plan.

    A *gate* is a column of `setups`: a run's own set-up, or a family's. `gate` has that of each run, and `family_gate`
    the family's that each gate needs; both may be `NONE`. `gate_row` is a gate's route, or its family's place counted
    on from the last route.
    """

    def __init__(self, network: Network, plan: Evaluation, part: Part, form: Form) -> None:
        self.network = network
        self.program = Program()
        self.route, self.week = np.nonzero(part.resized)
        self.product = network.data.routes.product[self.route]
        self._form = form
        self._now = plan.route_quantities
        self._is_open = part.opened[part.resized]
        self._rest = np.where(part.resized, 0.0, self._now)
        # The rest, and a single unit for each run that is resized but stays set up.
        self._set_up = np.where(part.resized, ~part.opened, self._now)
        self._add_runs()
        self._add_setups()
        if form is not Form.SWITCHED:
            self._add_run_limits()
            self._add_packs()
        runs = RunColumns(self.quantities, self.setups, self.gates, self.route, self.week, self._rest, self._set_up > 0)
        products = np.union1d(self.product, network.takes[self.route].indices)
        StockRows(self.program, network, plan, runs, products).add()
        self._add_totals()
        self._add_capacity()
        self._untouched = np.setdiff1d(np.arange(network.data.products), products)
        self._plan = plan

    def plan_from(self, values: Floats) -> Floats:
        """The whole plan with a solution's runs, which may still have to be rounded to packs."""
        quantities = values[self.quantities.span].copy()
        # HiGHS lets a closed run make a little, and an open one a little too little.
        is_on = self.gates @ values[self.setups.span] > 0.5
        quantities = np.where(self._is_open, np.maximum(quantities, self.least_if_on) * is_on, quantities)
        plan = self._rest.copy()
        plan[self.route, self.week] = np.where(quantities > 1e-9 * self.network.rate[self.product], quantities, 0)
        return plan

    def prices_from(self, duals: Floats) -> Floats:
        """Lines by weeks: what a unit of capacity would save while the set-ups stay."""
        prices = np.zeros(self.network.data.lines.limit.shape)
        prices.ravel()[self._loaded] = np.maximum(-duals[self._capacity_rows], 0)
        return prices

    def fixed_cost(self) -> float:
        """What a plan costs beyond the objective, where the part has all free runs."""
        network = self.network
        rates = network.rates
        lines = network.data.lines
        cost = (rates.route_setup * (self._rest > 0) + rates.extra_unit * self._rest).sum()
        cost += network.families.setup_cost @ (network.families.runs(self._rest) > 0).sum(axis=1)
        overtime = lines.overtime_cost[:, None] * self._plan.overtime
        cost += np.delete(overtime.ravel(), self._loaded).sum()
        stock_costs = (cells for kind, cells in self._plan.cell_costs.items() if kind not in ("setup", "extra_unit"))
        return float(cost + sum(cells[self._untouched].sum() for cells in stock_costs))

    def _add_runs(self) -> None:
        network = self.network
        routes = network.data.routes
        route = self.route
        smallest = network.smallest[route]
        biggest_run = routes.totals(self._now).max(axis=1)
        ceiling = np.maximum(_ample_runs(network), biggest_run)[self.product]
        if self._form is Form.WINDOW:
            grown = _GROWTH * np.maximum(biggest_run, network.rate * network.cycle)[self.product]
            ceiling = np.where(self._is_open, np.minimum(ceiling, grown), ceiling)
        largest = np.minimum(network.largest[route, self.week], np.maximum(ceiling, smallest))
        # A set-up without a run harms only where it would top up.
        self.least_if_on = smallest * ((routes.min_quantity[route] > 0) | network.tops_up[self.product])
        costs = network.rates.extra_unit[route, self.week]
        self.quantities = self.program.add_columns(costs, self.least_if_on * ~self._is_open, largest)

    def _add_setups(self) -> None:
        """Each open run has a gate: its own set-up, or its family's if it has nothing of its own to pay or obey."""
        network = self.network
        routes = network.data.routes
        families = network.families
        weeks = network.data.weeks
        place = families.place[self.route]
        needs_family = self._is_open & (place >= 0)
        needs_family[needs_family] = families.runs(self._set_up)[place[needs_family], self.week[needs_family]] == 0
        shared, shared_of = np.unique((place * weeks + self.week)[needs_family], return_inverse=True)
        shared_place, shared_week = np.divmod(shared, weeks)
        own = self._is_open & ~network.needs_no_setup[self.route, self.week]
        route = self.route[own]
        week = self.week[own]
        # The runs' own set-ups come first among the gates, and then the families'.
        family_of_run = np.full(len(own), NONE)
        family_of_run[needs_family] = len(route) + shared_of
        self.gate = np.where(own, np.cumsum(own) - 1, family_of_run)
        self.family_gate = np.append(family_of_run[own], np.full(len(shared), NONE))
        self.gate_row = np.append(route, len(routes) + shared_place)
        self.gate_week = np.append(week, shared_week)
        self.gate_line = np.append(routes.line[route], families.line[shared_place])

        now = self._now[self.route, self.week]
        costs = np.append(network.rates.route_setup[route, week], families.setup_cost[shared_place])
        running = np.append(now[own], np.bincount(shared_of, now[needs_family], len(shared))) > 0
        self.setups = self.program.add_columns(costs, 0.0, 1.0, running, is_whole=True)
        gated = np.flatnonzero(self.gate != NONE)
        self.gates = csr_array((np.ones(len(gated)), (gated, self.gate[gated])), (len(own), len(costs)))
        self._is_open = self.gate != NONE
        self._setup_times = np.append(routes.setup_time[route], families.setup_time[shared_place])

    def _add_run_limits(self) -> None:
        runs = len(self.route)
        gated = picking(np.flatnonzero(self._is_open), runs)
        ceilings = gated @ diags_array(self.quantities.most) @ self.gates
        self.program.add_rows({self.quantities: gated, self.setups: -ceilings}, most=0)
        floored = picking(np.flatnonzero(self._is_open & (self.least_if_on > 0)), runs)
        floors = floored @ diags_array(self.least_if_on) @ self.gates
        self.program.add_rows({self.quantities: floored, self.setups: -floors}, least=0)
        members = np.flatnonzero(self.family_gate != NONE)
        gates = len(self.family_gate)
        nested = picking(members, gates) - picking(self.family_gate[members], gates)
        self.program.add_rows({self.setups: nested}, most=0)

    def _add_packs(self) -> None:
        """Open runs count whole packs, unless those are so small that rounding does no harm."""
        network = self.network
        pack = network.data.routes.multiple[self.route]
        is_coarse = pack > _FINE_PACK * network.rate[self.product]
        is_chosen = self._is_open | (self._form is Form.WHOLE)
        counted = np.flatnonzero(pack > 0 if self._form is Form.LAWFUL else is_chosen & is_coarse)
        now = self._now[self.route, self.week][counted] / pack[counted]
        packs = self.program.add_columns(np.zeros(len(counted)), 0.0, np.inf, now.round(), is_whole=True)
        units = csr_array((pack[counted], np.diag_indices(len(counted))), (len(counted), len(counted)))
        self.program.add_rows({self.quantities: picking(counted, len(pack)), packs: -units}, 0, 0)

    def _add_totals(self) -> None:
        network = self.network
        cells = self.product * network.data.weeks + self.week
        asked = (network.totals - network.data.routes.totals(self._rest)).ravel()
        locked = np.unique(cells[~np.isnan(asked[cells])])
        sums = picking(cells, len(asked)).T.tocsr()[locked]
        self.program.add_rows({self.quantities: sums}, asked[locked], asked[locked])

    def _add_capacity(self) -> None:
        network = self.network
        lines = network.data.lines
        weeks = network.data.weeks
        uses = network.uses[self.route].tocoo()
        cells = uses.col * weeks + self.week[uses.row]
        self._loaded = loaded = np.unique(cells)
        unit_load = csr_array((uses.data, (cells, uses.row)), (lines.limit.size, len(self.route)))
        timed = np.flatnonzero(self.gate_line >= 0)
        places = ((self.gate_line * weeks + self.gate_week)[timed], timed)
        setup_load = csr_array((self._setup_times[timed], places), (lines.limit.size, len(self.gate_line)))
        regular = np.minimum(lines.capacity, lines.limit).ravel()[loaded]
        most_overtime = lines.limit.ravel()[loaded] - regular
        overtime = self.program.add_columns(lines.overtime_cost[loaded // weeks], 0.0, most_overtime)
        terms = {
            self.quantities: unit_load[loaded],
            self.setups: setup_load[loaded],
            overtime: -eye_array(len(loaded)),
        }
        fixed = line_load(network.data, self._set_up) - network.uses.T @ (self._set_up - self._rest)
        self._capacity_rows = self.program.add_rows(terms, most=regular - fixed.ravel()[loaded])


def _ample_runs(network: Network) -> Floats:
    """More than any plan needs to make of each product, unless it does so only to use up components."""
    data = network.data
    routes = data.routes
    own = data.mean.sum(axis=1) + _AMPLE_SDS * data.sd.sum(axis=1) + stock_floor(data).max(axis=1).clip(0)
    own -= np.minimum(data.initial_stock, 0) + np.minimum(data.receipts, 0).sum(axis=1)
    own += np.maximum.reduceat(network.smallest, routes.first) + np.nansum(network.totals, axis=1)
    own += (routes.totals(network.kept) + parents_use(data, network.kept)).sum(axis=1)
    ample = own
    for _ in range(network.depth.max()):
        ample = own + network.bill.T @ ample
    return ample


def is_exact(network: Network) -> bool:
    """Whether the `WHOLE` program of all free runs admits the best plan at its true cost, so that its bound holds."""
    data = network.data
    routes = data.routes
    if network.is_uncertain.any() or data.loses_units.any() or network.rates.write_off.any():
        return False
    if (data.receipts < 0).any() or (data.distribution == "poisson").any():
        return False
    # The program has no run whose only use is to be rid of surplus components.
    is_lumpy = routes.on_any((routes.min_quantity > 0) | (routes.multiple > 0) | network.kept.any(axis=1))
    has_surplus = is_lumpy | (data.initial_stock > 0) | data.receipts.any(axis=1)
    for _ in range(network.depth.max()):
        has_surplus |= network.bill @ has_surplus > 0
    is_cheaper_to_hold = (network.holding[routes.product] < network.takes @ network.holding).any(axis=1)
    return not ((network.takes @ has_surplus > 0) & (is_cheaper_to_hold | (routes.lead_time > 0))).any()
