"""What a planner would do without an optimizer. None of this shares code with the optimizer's own first plans."""

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.flow import Shelves, arrivals, components_lacking, parents_use
from solvers.model.groups import bill_levels
from solvers.model.load import line_load
from solvers.model.rules import kept_quantities, overloaded
from solvers.model.run_sizes import route_limits, run_within
from solvers.model.stock import stock_floor

# The foreman refills a product that has under so many weeks of cover, up to the second figure, judging by the third.
LOW_COVER = 1.8
FULL_COVER = 3
WEEKS_AHEAD = 4


def lot_for_lot(data: Arrays) -> Floats:
    """Textbook MRP: each week's net need on the first route, level by level, and then cut to what the plant allows."""
    quantities = kept_quantities(data)
    first = data.routes.first
    smallest = route_limits(data)[0][first]
    pack = np.maximum(data.multiple, 1e-9)
    levels = bill_levels(data)
    for level in range(levels.max() + 1):
        used = parents_use(data, quantities)
        inflow = data.receipts + arrivals(data, quantities)
        shelves = Shelves(data, paths=1)
        for week in range(data.weeks):
            left = shelves.net[:, 0] + inflow[:, week] - used[:, week] - data.mean[:, week]
            need = np.maximum(stock_floor(data)[:, week], 0) - left
            for row in np.flatnonzero((levels == level) & (need > 1e-9) & (data.lead_time <= week)):
                if np.isnan(data.locked[row, start := week - data.lead_time[row]]):
                    run = max(np.ceil(need[row] / pack[row] - 1e-9) * pack[row], smallest[row])
                    quantities[first[row], start] = run
                    inflow[row, week] += run
            shelves.pass_week(inflow[:, [week]], used[:, [week]], data.mean[:, [week]])
    return cut_back(data, quantities)


def cut_back(data: Arrays, quantities: Floats) -> Floats:
    """A plan with its free runs cut in proportion, week by week, until they have capacity and components."""
    routes = data.routes
    quantities = quantities.copy()
    is_free = np.isnan(data.locked)[routes.product] & np.isnan(routes.locked)
    smallest = route_limits(data)[0]
    for week in range(data.weeks):
        while True:
            share = np.ones(len(routes))
            load = line_load(data, quantities)[:, week]
            for line in np.flatnonzero(overloaded(load, data.lines.limit[:, week])).tolist():
                share[routes.uses(line)] = min(data.lines.limit[line, week] / load[line], 0.999)
            if routes.components is not None:
                used = parents_use(data, quantities)[:, week]
                lacking = components_lacking(data, quantities)[:, week]
                for row in np.flatnonzero(lacking):
                    share[routes.components[:, [row]].nonzero()[0]] *= 1 - lacking[row] / used[row]
            cut = is_free[:, week] & (share < 1) & (quantities[:, week] > 0)
            if not cut.any():
                break
            quantities[cut, week] = run_within(quantities[:, week] * share, routes.multiple, smallest)[cut]
    return quantities


def refill(data: Arrays) -> Floats:
    """A foreman's rule for many machines and lost sales.

    Each week, the least flexible product first, one that is low is filled up: on idle machines before busy ones, and
    on fast ones before slow.
    """
    routes = data.routes
    quantities = np.zeros((len(routes), data.weeks))
    stock = data.initial_stock.copy()
    for week in range(data.weeks):
        capacity = data.lines.capacity[:, week]
        free = capacity.copy()
        for product in np.argsort(routes.counts, kind="stable"):
            rate = data.mean[product, week : week + WEEKS_AHEAD].mean()
            fills_a_machine = rate * data.capacity_use[product] > capacity.max()
            is_low = fills_a_machine or stock[product] < LOW_COVER * rate
            need = (FULL_COVER * rate - stock[product]) * is_low
            rows = routes.rows_of(np.array([product]))
            for route in rows[np.lexsort((routes.capacity_use[rows], (free < capacity)[routes.line[rows]]))]:
                line = routes.line[route]
                use = routes.capacity_use[route]
                units = int(min(need, (free[line] - routes.setup_time[route]) / use))
                if units * use >= 2 * routes.setup_time[route]:
                    quantities[route, week] = units
                    need -= units
                    stock[product] += units
                    free[line] -= units * use + routes.setup_time[route]
        stock = np.maximum(stock - data.mean[:, week], 0)
    return quantities
