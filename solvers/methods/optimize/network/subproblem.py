"""Part of a plan as a mixed-integer program on HiGHS, while the rest stays as it is.

The unknowns are some runs' quantities, some of their set-ups, and the stock of the products that they make or use. A
week's stock is a sum of stretches, on each of which its convex cost is taken as straight.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, kron

from solvers.methods.optimize.network.program import Program, Solution, picking
from solvers.methods.optimize.network.stretches import stock_costs
from solvers.methods.optimize.network.structure import Network
from solvers.model.arrays import Bools, Floats
from solvers.model.load import line_load
from solvers.model.stock import net_stock, parents_use

# A run whose set-up is open may grow to this many times the product's largest so far. A tight limit speeds HiGHS up.
_GROWTH = 1.6
# A pack under this share of a week's flow is left to rounding.
_FINE_PACK = 0.05


@dataclass(frozen=True)
class Part:
    """Routes by weeks: the runs whose quantity may change, and those of them that may be opened or closed.

    A product that tops up may have no open set-ups, since they would change the cost of its stock.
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
        # The rest, and a single unit for each run that is resized but stays set up.
        self._set_up = np.where(part.resized, ~part.opened, plan)
        self.program = Program()
        self._add_runs()
        self._add_setups()
        self._add_run_limits()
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
        network = self._network
        route = self._route
        week = self._week
        biggest_run = network.data.routes.totals(self._plan).max(axis=1)
        grown = _GROWTH * np.maximum(biggest_run, network.rate * network.cycle)[self._product]
        smallest = network.smallest[route]
        largest = network.largest[route, week]
        largest = np.where(self._is_open, np.minimum(largest, np.maximum(grown, smallest)), largest)
        least = np.where(self._is_open | network.needs_no_setup[route, week], 0.0, smallest)
        costs = network.rates.extra_unit[route, week]
        self._quantities = self.program.add_columns(costs, least, largest, self._plan[route, week])

    def _add_setups(self) -> None:
        """Each open run has a gate: its own set-up, or its family's if it has nothing of its own to pay or obey."""
        network = self._network
        routes = network.data.routes
        families = network.families
        weeks = network.data.weeks
        route = self._route[self._is_open]
        week = self._week[self._is_open]
        is_plain = network.needs_no_setup[route, week]
        place = families.place[route]
        needs_family = place >= 0
        needs_family[needs_family] = families.runs(self._set_up)[place[needs_family], week[needs_family]] == 0
        shared, shared_of = np.unique((place * weeks + week)[needs_family], return_inverse=True)
        shared_place, shared_week = np.divmod(shared, weeks)
        # The runs' own set-ups come first among the unknowns, and then the families'.
        own = ~(is_plain & needs_family)
        family_gate = own.sum() + shared_of
        gate = np.cumsum(own) - 1
        gate[~own] = family_gate[~own[needs_family]]

        now = self._plan[route, week]
        costs = np.append(network.rates.route_setup[route, week][own], families.setup_cost[shared_place])
        running = np.append(now[own], np.bincount(shared_of, now[needs_family], len(shared))) > 0
        always = np.append(is_plain[own], np.zeros(len(shared), dtype=bool))
        self._setups = self.program.add_columns(costs, always, 1.0, running | always, is_whole=~always)
        self._gates = picking(gate, len(costs))
        both = own[needs_family]
        nested = picking(gate[needs_family][both], len(costs)) - picking(family_gate[both], len(costs))
        self.program.add_rows({self._setups: nested}, most=0)

        line = np.append(routes.line[route][own], families.line[shared_place])
        cell = np.maximum(line, 0) * weeks + np.append(week[own], shared_week)
        time = np.append(routes.setup_time[route][own], families.setup_time[shared_place]) * (line >= 0)
        self._setup_load = (diags_array(time) @ picking(cell, max(network.data.lines.limit.size, weeks))).T.tocsr()

    def _add_run_limits(self) -> None:
        route = self._route[self._is_open]
        runs = picking(np.flatnonzero(self._is_open), len(self._is_open))
        ceilings = diags_array(self._quantities.most[self._is_open]) @ self._gates
        self.program.add_rows({self._quantities: runs, self._setups: -ceilings}, most=0)
        floored = np.flatnonzero(self._network.data.routes.min_quantity[route] > 0)
        floors = diags_array(self._network.smallest[route[floored]]) @ self._gates[floored]
        self.program.add_rows({self._quantities: runs[floored], self._setups: -floors}, least=0)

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
        bends, slopes = stock_costs(network, self._plan, products, net)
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
            self._setups: self._setup_load[loaded],
            overtime: -eye_array(len(loaded)),
        }
        fixed = line_load(self._network.data, self._set_up) - self._network.uses.T @ (self._set_up - self._rest)
        self.program.add_rows(terms, most=regular - fixed.ravel()[loaded])
