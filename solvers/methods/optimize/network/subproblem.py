"""Part of a plan as a mixed-integer program on HiGHS, while the rest stays as it is.

The unknowns are some runs' quantities, some of their set-ups, and the stock of the products that they make or use. A
week's stock is a sum of stretches, on each of which its convex cost is taken as straight.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, kron

from solvers.methods.optimize.network.program import Program, Solution, picking
from solvers.methods.optimize.network.structure import Network
from solvers.model.arrays import Bools, Floats, Ints
from solvers.model.distributions import Demand
from solvers.model.load import line_load
from solvers.model.stock import error_start, net_stock, parents_use, stock_floor

# The stretches of an uncertain stock end this many sds from where it is now.
_BENDS = np.array([-2.0, -0.6, -0.2, -0.06, 0.0, 0.06, 0.2, 0.6, 2.0])
# A run whose set-up is open may grow to this many times the product's largest so far. A tight limit speeds HiGHS up.
_GROWTH = 1.6
# A pack under this share of a week's flow is left to rounding.
_FINE_PACK = 0.05


@dataclass(frozen=True)
class Part:
    """Routes by weeks: the runs whose quantity may change, and those of them that may be opened or closed.

    Only products with certain demand may have open set-ups, since a set-up of any other changes the cost of stock.
    """

    resized: Bools
    opened: Bools


def solved(network: Network, plan: Floats, part: Part, seconds: float, halted: Callable[[], bool]) -> Floats | None:
    """The plan with the best that HiGHS finds for `part`, still to be rounded to packs; None if it finds nothing."""
    subproblem = _Subproblem(network, plan, part)
    solution = subproblem.program.solve(seconds, halted)
    return None if solution is None else subproblem.plan_from(solution)


class _Subproblem:
    def __init__(self, network: Network, plan: Floats, part: Part) -> None:
        self._network = network
        self._plan = plan
        self._route, self._week = np.nonzero(part.resized)
        self._product = network.data.routes.product[self._route]
        self._is_open = part.opened[part.resized]
        self._rest = np.where(part.resized, 0.0, plan)
        self.program = Program()
        self._add_runs()
        self._add_stock()
        self._add_totals()
        self._add_packs()
        self._add_capacity()

    def plan_from(self, solution: Solution) -> Floats:
        plan = self._rest.copy()
        quantities = solution[self._quantities]
        # HiGHS lets a closed run make a little.
        quantities[self._is_open] *= (self._gates @ solution[self._setups]) > 0.5
        plan[self._route, self._week] = np.where(quantities > 1e-9 * self._network.rate[self._product], quantities, 0)
        return plan

    def _add_runs(self) -> None:
        """Each open run has a gate: its own set-up, or its family's if it has nothing of its own to pay or obey."""
        network = self._network
        routes = network.data.routes
        route, week, is_open = self._route, self._week, self._is_open
        now = self._plan[route, week]
        usual = np.maximum(routes.totals(self._plan).max(axis=1), network.rate * network.cycle)[self._product]
        smallest = network.smallest[route]
        largest = network.largest[route, week]
        largest = np.where(is_open, np.minimum(largest, np.maximum(_GROWTH * usual, smallest)), largest)
        is_plain = network.needs_no_setup[route, week]
        least = np.where(is_open | is_plain, 0.0, smallest)
        self._quantities = self.program.add_columns(network.rates.extra_unit[route, week], least, largest, now)

        weeks = network.data.weeks
        families = network.families
        fixed_runs = self._rest.copy()
        fixed_runs[route[~is_open], week[~is_open]] = 1.0
        self._fixed_load = line_load(network.data, fixed_runs) - network.uses.T @ (fixed_runs - self._rest)
        route, week, now, smallest, largest, is_plain = (
            values[is_open] for values in (route, week, now, smallest, largest, is_plain)
        )
        place = families.place[route]
        needs_family = place >= 0
        needs_family[needs_family] = families.runs(fixed_runs)[place[needs_family], week[needs_family]] == 0
        shared, shared_of = np.unique((place * weeks + week)[needs_family], return_inverse=True)
        shared_place, shared_week = np.divmod(shared, weeks)
        own = ~(is_plain & needs_family)
        family_gate = own.sum() + shared_of
        gate = np.cumsum(own) - 1
        gate[~own] = family_gate[~own[needs_family]]

        costs = np.append(network.rates.route_setup[route, week][own], families.setup_cost[shared_place])
        running = np.append(now[own], np.bincount(shared_of, now[needs_family], len(shared))) > 0
        is_binary = np.append(~is_plain[own], np.ones(len(shared), dtype=bool))
        always = np.append(is_plain[own], np.zeros(len(shared), dtype=bool))
        self._setups = self.program.add_columns(costs, 1.0 * always, 1.0, 1.0 * (running | always), is_binary)
        self._gates = picking(gate, len(costs))
        open_runs = picking(np.flatnonzero(is_open), len(is_open))
        self.program.add_rows({self._quantities: open_runs, self._setups: -diags_array(largest) @ self._gates}, most=0)
        floored = np.flatnonzero(routes.min_quantity[route] > 0)
        floors = diags_array(smallest[floored]) @ self._gates[floored]
        self.program.add_rows({self._quantities: open_runs[floored], self._setups: -floors}, least=0)
        both = own[needs_family]
        nested = picking(gate[needs_family][both], len(costs)) - picking(family_gate[both], len(costs))
        self.program.add_rows({self._setups: nested}, most=0)

        line = np.append(routes.line[route][own], families.line[shared_place])
        cell = line * weeks + np.append(week[own], shared_week)
        time = np.append(routes.setup_time[route][own], families.setup_time[shared_place]) * (line >= 0)
        self._setup_load = (diags_array(time) @ picking(np.maximum(cell, 0), max(self._fixed_load.size, weeks))).T

    def _add_stock(self) -> None:
        network = self._network
        data = network.data
        weeks = data.weeks
        takes = network.bill[self._product].tocoo()
        products = np.union1d(self._product, takes.col)
        first_cell = np.searchsorted(products, np.arange(data.products)) * weeks
        arrival = self._week + data.lead_time[self._product]
        arrives = np.flatnonzero(arrival < weeks)
        cells = np.append((first_cell[self._product] + arrival)[arrives], first_cell[takes.col] + self._week[takes.row])
        amounts = np.append(np.ones(len(arrives)), -takes.data)
        inflow = csr_array((amounts, (cells, np.append(arrives, takes.row))), (len(products) * weeks, len(arrival)))

        net = net_stock(data, self._plan)[products]
        bends, slopes = _stock_costs(network, self._plan, products, net)
        is_bounded = (network.is_component & ~network.is_sold)[products]
        widths = np.diff(bends, append=np.inf)
        below = np.broadcast_to(np.where(is_bounded, 0.0, np.inf)[:, None, None], (*net.shape, 1))
        # The first stretch runs down from the lowest bend, and the others up.
        widths = np.concatenate([below, widths], axis=2)
        filled = np.concatenate([bends[..., :1] - net[..., None], net[..., None] - bends], axis=2).clip(0, widths)
        sign = np.broadcast_to(np.append(-1.0, np.ones(bends.shape[2])), widths.shape)
        used = widths > 0
        stretches = self.program.add_columns((slopes * sign)[used], 0.0, widths[used], filled[used])
        stock = (diags_array(sign[used]) @ picking(np.nonzero(used.reshape(net.size, -1))[0], net.size)).T.tocsr()
        growth = kron(eye_array(len(products)), eye_array(weeks) - eye_array(weeks, k=-1)).tocsr()
        rest = net_stock(data, self._rest)[products]
        balance = growth @ (rest - bends[..., 0]).ravel()
        self.program.add_rows({stretches: growth @ stock, self._quantities: -inflow}, balance, balance)

        # Parents take a sold component from stock, or from the week's arrivals where its customers wait as of now.
        is_taken = parents_use(data, self._rest)[products] > 0
        is_taken.ravel()[cells[len(arrives) :]] = True
        is_taken &= network.is_sold[products, None]
        opening = data.initial_stock[products, None]
        waits = np.hstack([opening, net[:, :-1]]) < 0
        demand = data.mean[products]
        stocked = np.flatnonzero(is_taken & ~waits)
        self.program.add_rows({stretches: stock[stocked]}, least=(-demand - bends[..., 0]).ravel()[stocked])
        fresh = np.flatnonzero(is_taken & waits)
        spare = np.diff(rest, prepend=opening) + demand
        self.program.add_rows({self._quantities: inflow[fresh]}, least=-spare.ravel()[fresh])

    def _add_totals(self) -> None:
        network = self._network
        cells = self._product * network.data.weeks + self._week
        asked = (network.totals - network.data.routes.totals(self._rest)).ravel()
        locked = np.unique(cells[~np.isnan(asked[cells])])
        sums = picking(cells, len(asked)).T.tocsr()[locked]
        self.program.add_rows({self._quantities: sums}, asked[locked], asked[locked])

    def _add_packs(self) -> None:
        """Open runs count whole packs, unless those are so small that rounding does no harm."""
        network = self._network
        pack = network.data.multiple[self._product]
        counted = np.flatnonzero(self._is_open & (pack > _FINE_PACK * network.rate[self._product]))
        now = self._plan[self._route, self._week][counted] / pack[counted]
        packs = self.program.add_columns(np.zeros(len(counted)), 0.0, np.inf, now.round(), is_whole=True)
        self.program.add_rows({self._quantities: picking(counted, len(pack)), packs: -diags_array(pack[counted])}, 0, 0)

    def _add_capacity(self) -> None:
        lines = self._network.data.lines
        weeks = self._network.data.weeks
        uses = self._network.uses[self._route].tocoo()
        cells = uses.col * weeks + self._week[uses.row]
        loaded = np.unique(cells)
        load = csr_array((uses.data, (cells, uses.row)), (lines.limit.size, len(self._route)))
        regular = np.minimum(lines.capacity, lines.limit).ravel()[loaded]
        now = line_load(self._network.data, self._plan).ravel()[loaded]
        most = lines.limit.ravel()[loaded] - regular
        overtime = self.program.add_columns(lines.overtime_cost[loaded // weeks], 0.0, most, (now - regular).clip(0))
        terms = {
            self._quantities: load[loaded],
            self._setups: self._setup_load.tocsr()[loaded],
            overtime: -eye_array(len(loaded)),
        }
        self.program.add_rows(terms, most=regular - self._fixed_load.ravel()[loaded])


def _stock_costs(network: Network, plan: Floats, products: Ints, net: Floats) -> tuple[Floats, Floats]:
    """By product and week: the stocks at which cost bends, and its slopes below, between and above them."""
    data = network.data
    start = error_start(data, plan)[products, :, None]
    demand = Demand.of(data, products[:, None, None], start, np.arange(data.weeks)[:, None])
    holding, shortage, write_off, floor, mean = (
        table[products, :, None]
        for table in (network.holding, network.rates.shortage, network.rates.write_off, stock_floor(data), data.mean)
    )
    near = np.where(demand.sd > 0, net[..., None] + demand.sd * _BENDS, 0.0)
    kinks = [np.where(np.isfinite(floor), floor, near[..., :1]), np.where(write_off > 0, -mean, near[..., :1])]
    bends = np.sort(np.concatenate([near, *kinks], axis=2))
    is_bounded = (network.is_component & ~network.is_sold)[products]
    bends[is_bounded] = bends[is_bounded].clip(0)
    backlog = demand.shortage(bends + demand.mean)
    costs = holding * (bends + backlog) + shortage * (backlog + np.maximum(floor - bends, 0))
    costs += write_off * (bends + np.maximum(mean, backlog))
    widths = np.diff(bends)
    between = np.divide(np.diff(costs), widths, out=np.zeros(widths.shape), where=widths > 0)
    return bends, np.concatenate([-shortage * (1 + np.isfinite(floor)), between, holding + write_off], axis=2)
