"""Random changes to a plan: runs are moved, opened, closed, exchanged or partly shifted, and components follow."""

import math

from solvers.methods.optimize.compiled import as_bool, as_int, inner
from solvers.methods.optimize.network.annealing.records import NONE, PlanState
from solvers.methods.optimize.network.annealing.sizing import chance, nearest_run, open_run, pick, running_route, settle
from solvers.methods.optimize.network.annealing.state import RELEVEL, SETTLED, allowed, touch, try_run

# A random amount lies between e^-7 and e^1 weeks of the product's flow.
_SMALLEST_LOG_AMOUNT = -7.0
_LARGEST_LOG_AMOUNT = 1.0


@inner
def _is_free(state: PlanState, r: int, week: int) -> bool:
    return r != NONE and 0 <= week < state.net.shape[1] and state.runs[r, week].free


@inner
def _mark(state: PlanState, r: int, week: int, relevel: bool) -> None:
    p = state.routes[r].product
    touch(state, p, week + state.routes[r].lead_time, RELEVEL if relevel else SETTLED)
    state.products[p].moved = True


@inner
def _transfer(state: PlanState, r: int, week: int, to_route: int, to_week: int, amount: float, relevel: bool) -> None:
    """Move up to `amount` from one run to another."""
    if not _is_free(state, to_route, to_week) or (r == to_route and week == to_week):
        return
    source = state.runs[r, week].quantity
    target = state.runs[to_route, to_week].quantity
    amount = min(amount, state.runs[to_route, to_week].largest - target)
    left = allowed(state, r, week, source - amount, 0.0)
    try_run(state, r, week, left)
    try_run(state, to_route, to_week, allowed(state, to_route, to_week, target + source - left, 1.0))
    _mark(state, r, week, relevel)
    _mark(state, to_route, to_week, relevel)


@inner
def _nearby_week(state: PlanState, week: int) -> int:
    distance = 1 if chance(state) < 0.8 else pick(state, as_int(2), as_int(4))
    return week + distance if chance(state) < 0.5 else week - distance


@inner
def _same_arrival(state: PlanState, r: int, week: int, other: int) -> int:
    """The week in which a run on the `other` route must start to arrive with this one."""
    return week + state.routes[r].lead_time - state.routes[other].lead_time


@inner
def _any_route(state: PlanState, p: int) -> int:
    return pick(state, state.products[p].first_route, state.products[p].end_route)


@inner
def _running_member(state: PlanState, resource: int, week: int) -> int:
    """A route with a free run on the resource in this week, or NONE."""
    first = state.resources[resource].first_member
    end = state.resources[resource].end_member
    k = pick(state, first, end)
    for _ in range(end - first):
        run = state.runs[state.members[k], week]
        if run.quantity > 0 and run.free:
            return state.members[k]
        k = k + 1 if k + 1 < end else first
    return NONE


@inner
def _room(state: PlanState, r: int, week: int) -> float:
    """The units that the route's fullest resource can still take, or less than 0 for those that are too many."""
    route = state.routes[r]
    room = state.runs[r, week].largest
    for u in range(route.first_use, route.end_use):
        use = state.uses[u]
        load = state.loads[use.resource, week]
        full = load.limit if load.capacity >= load.limit or chance(state) < 0.5 else load.capacity
        if use.resource == route.line and state.runs[r, week].quantity == 0:
            full -= route.setup_time
        if use.per_unit:
            room = min(room, (full - load.load) / use.per_unit)
    return room


@inner
def _partner(state: PlanState, r: int, week: int) -> tuple[int, int]:
    """Where part of a run could go: mostly to the run before or after it, sometimes to a new one."""
    p = state.routes[r].product
    kind = chance(state)
    if kind < 0.4:
        return nearest_run(state, p, week - 1, as_int(-1))
    if kind < 0.75:
        return nearest_run(state, p, week + 1, as_int(1))
    other = _any_route(state, p)
    # The runs of a locked total start in one week.
    if state.cells[p, week].total == NONE:
        week = _same_arrival(state, r, week, other)
    if kind < 0.88 and other != r:
        return other, week
    return other, _nearby_week(state, week)


@inner
def _shift_part(state: PlanState, r: int, week: int) -> None:
    """Shift what overloads the week, what fits elsewhere, what is built ahead, or a random amount."""
    p = state.routes[r].product
    product = state.products[p]
    to_route, to_week = _partner(state, r, week)
    amount = product.rate * math.exp(
        _SMALLEST_LOG_AMOUNT + (_LARGEST_LOG_AMOUNT - _SMALLEST_LOG_AMOUNT) * math.sqrt(chance(state))
    )
    kind = chance(state)
    if not _is_free(state, to_route, to_week):
        # With nowhere to go, the product's total changes.
        room = _room(state, r, week)
        more = amount if kind < 0.35 else -amount if kind < 0.7 else min(room, product.rate)
        try_run(state, r, week, allowed(state, r, week, state.runs[r, week].quantity + more, 0.0))
        _mark(state, r, week, as_bool(False))
        return
    pack = state.routes[to_route].pack
    if kind < 0.2:
        exact = -_room(state, r, week)
    elif kind < 0.45:
        # A transfer rounds up to packs.
        exact = _room(state, to_route, to_week) - pack * (1 - 1e-6)
    elif kind < 0.65:
        arrival = week + state.routes[r].lead_time
        to_arrival = to_week + state.routes[to_route].lead_time
        later_arrival = max(arrival, to_arrival)
        stock = state.net[p, max(min(later_arrival, state.net.shape[1]) - 1, 0)]
        exact = stock - pack * (1 - 1e-6) if to_arrival > arrival else -stock
    else:
        exact = 0.0
    _transfer(state, r, week, to_route, to_week, exact if exact > 0 else amount, as_bool(False))


@inner
def _move_run(state: PlanState, r: int, week: int) -> None:
    """Move a whole run to another week or route. Sometimes a run from there takes its place."""
    to_route = r if chance(state) < 0.5 else _any_route(state, state.routes[r].product)
    to_week = week
    if state.cells[state.routes[r].product, week].total == NONE:
        to_week = _same_arrival(state, r, week, to_route)
    if to_route == r or chance(state) >= 0.6:
        to_week = _nearby_week(state, to_week)
    if not _is_free(state, to_route, to_week):
        return
    relevel = to_week != week and chance(state) < 0.75
    line = state.routes[to_route].line
    other = _running_member(state, line, to_week) if line != NONE and chance(state) < 0.4 else NONE
    _transfer(state, r, week, to_route, to_week, math.inf, relevel)
    if other != NONE and other != to_route:
        product = state.products[state.routes[other].product]
        back = _any_route(state, state.routes[other].product)
        for candidate in range(product.first_route, product.end_route):
            if state.routes[candidate].line == state.routes[r].line:
                back = candidate
        _transfer(state, other, to_week, back, week, math.inf, relevel)


@inner
def _move_family(state: PlanState, r: int, week: int) -> None:
    """Move all of a family's runs on a line to another week, or close them."""
    family = state.families[state.routes[r].family]
    to_week = _nearby_week(state, week)
    kind = chance(state)
    for k in range(family.first_member, family.end_member):
        member = state.members[k]
        run = state.runs[member, week]
        if not run.free or run.quantity == 0:
            continue
        if kind < 0.6:
            _transfer(state, member, week, member, to_week, math.inf, kind < 0.45)
        elif kind < 0.8:
            try_run(state, member, week, 0.0)
            _mark(state, member, week, as_bool(True))
        elif _is_free(state, member, to_week):
            open_run(state, member, to_week)
            _mark(state, member, to_week, as_bool(True))


@inner
def _change_setups(state: PlanState, p: int, near: int) -> None:
    r, week = nearest_run(state, p, near, as_int(-1))
    if state.cells[p, near].total > 0:
        r = running_route(state, p, near)
        week = near
    kind = chance(state)
    if r == NONE or kind < 0.2:
        r = _any_route(state, p) if r == NONE or chance(state) < 0.5 else r
        if state.runs[r, near].free:
            open_run(state, r, near)
            _mark(state, r, near, as_bool(True))
    elif kind < 0.35:
        try_run(state, r, week, 0.0)
        _mark(state, r, week, as_bool(True))
    elif kind < 0.5 and state.routes[r].family != NONE:
        _move_family(state, r, week)
    else:
        _move_run(state, r, week)


@inner
def _relieve(state: PlanState) -> None:
    """Where the move has overloaded a week, shift the excess out of any run there."""
    change = state.changes[pick(state, as_int(0), state.move[0].changes)]
    route = state.routes[change.route]
    for u in range(route.first_use, route.end_use):
        load = state.loads[state.uses[u].resource, change.week]
        if load.load > load.limit:
            r = _running_member(state, state.uses[u].resource, change.week)
            if r != NONE:
                to_route, to_week = _partner(state, r, change.week)
                _transfer(
                    state, r, change.week, to_route, to_week, max(-_room(state, r, change.week), 0.0), as_bool(False)
                )
            return


@inner
def propose(state: PlanState, p: int, resizing: float) -> None:
    """Begin a move with product `p`. The share `resizing` of moves only shifts part of a run."""
    weeks = state.net.shape[1]
    near = pick(state, as_int(0), as_int(weeks))
    if chance(state) < resizing:
        r, week = nearest_run(state, p, near, as_int(-1))
        if state.cells[p, near].total > 0:
            r = running_route(state, p, near)
            week = near
        if r == NONE:
            return
        if chance(state) < 0.1:
            _mark(state, r, week + 1, as_bool(True))
        else:
            _shift_part(state, r, week)
    else:
        _change_setups(state, p, near)
        # Cycles can only change their number or phase by way of two changes close together.
        if chance(state) < 0.3:
            _change_setups(state, p, min(max(near + pick(state, as_int(-4), as_int(5)), 0), weeks - 1))
    settle(state)
    if state.move[0].changes and chance(state) < 0.5:
        _relieve(state)
        settle(state)
