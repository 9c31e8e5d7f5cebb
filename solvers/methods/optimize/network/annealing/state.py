"""Keeps a plan's stock, loads and cost up to date while its runs change, so that a move is judged by what it touches.

Capacity is soft here: a week's load pays the term of an augmented Lagrangian. Other broken rules pay a fine.
"""

import math

from solvers.methods.optimize.compiled import as_bool, as_int, inner
from solvers.methods.optimize.network.annealing.curves import expected_shortage
from solvers.methods.optimize.network.annealing.records import NONE, Cell, Load, PlanState, Product, Resource

# How a product's runs are to be resized once a move has changed it.
SETTLED = 0
FOLLOW = 1
RELEVEL = 2
# Differences under this share of a week's flow are rounding errors.
ROUNDING = 1e-10


@inner
def load_cost(resource: Resource, week: Load) -> float:
    pressure = max(week.price + resource.stiffness * (week.load - week.limit), 0.0)
    overtime = resource.overtime_cost * max(week.load - week.capacity, 0.0)
    return overtime + pressure * pressure / (2 * resource.stiffness)


@inner
def _add_load(state: PlanState, resource: int, week: int, amount: float) -> float:
    load = state.loads[resource, week]
    before = load_cost(state.resources[resource], load)
    load.load += amount
    return load_cost(state.resources[resource], load) - before


@inner
def _add_stock(state: PlanState, p: int, week: int, amount: float) -> None:
    net = state.net[p, week:]
    for t in range(len(net)):
        net[t] += amount


@inner
def total_fine(state: PlanState, p: int, week: int) -> float:
    cell = state.cells[p, week]
    miss = abs(cell.made - cell.total) / state.products[p].rate
    return state.move[0].fine * (1 + miss) if cell.total != NONE and miss > ROUNDING else 0.0


@inner
def write_run(state: PlanState, r: int, week: int, quantity: float) -> float:
    """Change a run for good. Returns the change in all costs but those of stock."""
    route = state.routes[r]
    run = state.runs[r, week]
    cell = state.cells[route.product, week]
    more = quantity - run.quantity
    setups = as_int(quantity > 0) - as_int(run.quantity > 0)
    cost = run.unit_cost * more + run.setup_cost * setups - total_fine(state, route.product, week)
    run.quantity = quantity
    cell.made += more
    cell.top_ups += setups * run.tops_up

    setup_time = route.setup_time * setups
    if setups and route.family != NONE:
        shared = state.family_weeks[route.family, week]
        family_setups = as_int(shared.runs + setups > 0) - as_int(shared.runs > 0)
        shared.runs += setups
        cost += shared.setup_cost * family_setups
        setup_time += state.families[route.family].setup_time * family_setups
    for u in range(route.first_use, route.end_use):
        use = state.uses[u]
        cost += _add_load(state, use.resource, week, use.per_unit * more + setup_time * (use.resource == route.line))

    arrival = week + route.lead_time
    if arrival < state.net.shape[1]:
        state.cells[route.product, arrival].arrived += more
        _add_stock(state, route.product, arrival, more)
    for k in range(route.first_link, route.end_link):
        link = state.links[k]
        state.cells[link.component, week].used += link.per_unit * more
        _add_stock(state, link.component, week, -link.per_unit * more)
    return cost + total_fine(state, route.product, week)


@inner
def touch(state: PlanState, p: int, week: int, pending: int) -> None:
    product = state.products[p]
    move = state.move[0]
    # A locked run may arrive after the last week.
    week = min(week, state.net.shape[1])
    if not product.touched:
        state.touched[move.touched] = p
        move.touched += 1
        product.touched = True
        product.low = week
        product.high = week
    product.low = min(product.low, week)
    product.high = max(product.high, week)
    product.pending = max(product.pending, pending)


@inner
def try_run(state: PlanState, r: int, week: int, quantity: float) -> None:
    """Change a run as part of the move under way."""
    move = state.move[0]
    if quantity == state.runs[r, week].quantity or move.changes == len(state.changes):
        return
    change = state.changes[move.changes]
    change.route = r
    change.week = week
    change.quantity = state.runs[r, week].quantity
    move.changes += 1
    move.cost += write_run(state, r, week, quantity)
    route = state.routes[r]
    touch(state, route.product, week + route.lead_time, as_int(SETTLED))
    for k in range(route.first_link, route.end_link):
        touch(state, state.links[k].component, week, as_int(FOLLOW))


@inner
def allowed(state: PlanState, r: int, week: int, quantity: float, rounding: float) -> float:
    """The nearest run that the route allows. `rounding` is 0 to round packs down, 0.5 to the nearest and 1 up."""
    route = state.routes[r]
    product = state.products[route.product]
    if route.pack:
        quantity = route.pack * math.floor(quantity / route.pack + 1e-7 + rounding * (1 - 2e-7))
    if quantity <= ROUNDING * product.rate or quantity < route.smallest * (1 - rounding) * (1 - 1e-12):
        return 0.0
    return min(max(quantity, route.smallest), state.runs[r, week].largest)


@inner
def _lacking(product: Product, cell: Cell, before: float, net: float) -> float:
    """How much more of a component its parents take than is on hand, in a week that takes it from `before` to `net`."""
    if cell.used <= ROUNDING * product.rate:
        return 0.0
    # Its own customers' backlog waits for the parents.
    waiting = max(-before, 0.0) if product.is_sold else 0.0
    lack = -(net + cell.demand + waiting)
    return lack if lack > ROUNDING * product.rate else 0.0


@inner
def gone_in(state: PlanState, p: int, week: int, net: float) -> float:
    """The units that expire in a week that ends at `net`, less the sales that it loses, at mean demand."""
    product = state.products[p]
    if net < 0:
        return max(net, -state.cells[p, week].demand) if product.loses_sales else 0.0
    if not product.life:
        return 0.0
    young = state.cells[p, week].lasting
    for t in range(max(week + 2 - product.life, 0), week + 1):
        young += state.cells[p, t].arrived
    return net - young if net - young > ROUNDING * product.rate else 0.0


@inner
def _error_start(state: PlanState, p: int, week: int, start: int) -> int:
    """The first week whose forecast error the stock of `week` bears, given that of the week before."""
    product = state.products[p]
    if product.shortest_lead_time == product.longest_lead_time:
        made = week - product.shortest_lead_time
        return made if made >= 0 and state.cells[p, made].top_ups else start
    for r in range(product.first_route, product.end_route):
        made = week - state.routes[r].lead_time
        if made > start and state.runs[r, made].quantity > 0 and state.runs[r, made].tops_up:
            start = made
    return start


@inner
def spread_at(state: PlanState, product: Product, start: int, week: int) -> tuple[float, int]:
    """The sd and the curve of demand from `start` to `week`. Past the oldest age on record, variance grows evenly."""
    ages = state.spreads.shape[1]
    age = week - start
    spread = state.spreads[product.first_spread + week, min(age, ages - 1)]
    if age < ages or ages == 1:
        return float(spread.sd), as_int(spread.curve)
    return spread.sd * math.sqrt((age + 1) / ages), as_int(spread.curve)


@inner
def stock_cost_change(state: PlanState, p: int, low: int, high: int, keep: bool) -> float:
    """What the product's stock costs more than on record, after changes in the weeks from `low` to `high`."""
    product = state.products[p]
    start = state.cells[p, low - 1].start if low else 0
    is_uncertain = product.first_spread != NONE
    loses_units = product.loses_sales or product.life > 0
    before = state.cells[p, low - 1].net - state.cells[p, low - 1].gone if low else product.opening
    more_gone = 0.0
    change = 0.0
    for t in range(low, state.net.shape[1]):
        cell = state.cells[p, t]
        net = state.net[p, t] - more_gone
        if is_uncertain:
            start = _error_start(state, p, t, start)
        if t > high and start == cell.start and abs(net - cell.net) < ROUNDING * product.rate:
            break
        backlog = max(-net, 0.0)
        if is_uncertain:
            sd, curve = spread_at(state, product, start, t)
            backlog = expected_shortage(state.curves, curve, sd, net)
        cost = cell.holding * (net + backlog) + cell.write_off * (net + max(cell.demand, backlog))
        gone = 0.0
        if loses_units:
            gone = gone_in(state, p, t, net)
            cost += (cell.expiry - cell.holding) * max(gone, 0.0)
            if not keep:
                more_gone += gone - cell.gone
            elif gone != cell.gone:
                _add_stock(state, p, t + 1, cell.gone - gone)
        cost += cell.shortage * (backlog + max(cell.floor - net + gone, 0.0))
        lack = _lacking(product, cell, before, net) if product.is_component else 0.0
        if lack:
            cost += state.move[0].fine * (1 + lack / product.rate)
        change += cost - cell.cost
        before = net - gone
        if keep:
            cell.start = start
            cell.net = net
            cell.gone = gone
            cell.cost = cost
    return change


@inner
def move_cost(state: PlanState, keep: bool) -> float:
    cost = state.move[0].cost
    for k in range(state.move[0].touched):
        product = state.products[state.touched[k]]
        # What parents can take of a sold component also depends on the week before, and waste on a life's arrivals.
        high = product.high + (product.is_component and product.is_sold) + product.life
        cost += stock_cost_change(state, state.touched[k], product.low, high, keep)
    return cost


@inner
def end_move(state: PlanState, keep: bool) -> None:
    move = state.move[0]
    if keep:
        move_cost(state, as_bool(True))
    else:
        for k in range(move.changes - 1, -1, -1):
            change = state.changes[k]
            write_run(state, change.route, change.week, change.quantity)
    for k in range(move.touched):
        product = state.products[state.touched[k]]
        product.touched = False
        product.moved = False
        product.pending = SETTLED
    move.cost = 0.0
    move.changes = 0
    move.touched = 0
