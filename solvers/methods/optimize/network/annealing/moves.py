"""Random changes to a plan: runs are moved, opened, closed, exchanged or partly shifted, and components follow."""

import math

from solvers.methods.optimize.compiled import as_bool, as_int, inner
from solvers.methods.optimize.network.annealing.ledger import RELEVEL, SETTLED, allowed, touch, try_run
from solvers.methods.optimize.network.annealing.records import NONE, Ledger
from solvers.methods.optimize.network.annealing.sizing import chance, nearest_run, open_run, pick, running_route, settle

# A random amount lies between e^-7 and e^1 weeks of the product's flow.
_SMALLEST_LOG_AMOUNT = -7.0
_LARGEST_LOG_AMOUNT = 1.0


@inner
def _is_free(ledger: Ledger, r: int, week: int) -> bool:
    return r != NONE and 0 <= week < ledger.net.shape[1] and ledger.runs[r, week].free


@inner
def _mark(ledger: Ledger, r: int, week: int, relevel: bool) -> None:
    p = ledger.routes[r].product
    touch(ledger, p, week + ledger.routes[r].lead_time, RELEVEL if relevel else SETTLED)
    ledger.products[p].moved = True


@inner
def _transfer(ledger: Ledger, r: int, week: int, to_route: int, to_week: int, amount: float, relevel: bool) -> None:
    """Move up to `amount` from one run to another."""
    if not _is_free(ledger, to_route, to_week) or (r == to_route and week == to_week):
        return
    source = ledger.runs[r, week].quantity
    target = ledger.runs[to_route, to_week].quantity
    amount = min(amount, ledger.runs[to_route, to_week].largest - target)
    left = allowed(ledger, r, week, source - amount, 0.0)
    try_run(ledger, r, week, left)
    try_run(ledger, to_route, to_week, allowed(ledger, to_route, to_week, target + source - left, 1.0))
    _mark(ledger, r, week, relevel)
    _mark(ledger, to_route, to_week, relevel)


@inner
def _nearby_week(ledger: Ledger, week: int) -> int:
    distance = 1 if chance(ledger) < 0.8 else pick(ledger, as_int(2), as_int(4))
    return week + distance if chance(ledger) < 0.5 else week - distance


@inner
def _same_arrival(ledger: Ledger, r: int, week: int, other: int) -> int:
    """The week in which a run on the `other` route must start to arrive with this one."""
    return week + ledger.routes[r].lead_time - ledger.routes[other].lead_time


@inner
def _any_route(ledger: Ledger, p: int) -> int:
    return pick(ledger, ledger.products[p].first_route, ledger.products[p].end_route)


@inner
def _running_member(ledger: Ledger, resource: int, week: int) -> int:
    """A route with a free run on the resource in this week, or NONE."""
    first = ledger.resources[resource].first_member
    end = ledger.resources[resource].end_member
    k = pick(ledger, first, end)
    for _ in range(end - first):
        run = ledger.runs[ledger.members[k], week]
        if run.quantity > 0 and run.free:
            return ledger.members[k]
        k = k + 1 if k + 1 < end else first
    return NONE


@inner
def _room(ledger: Ledger, r: int, week: int) -> float:
    """The units that the route's fullest resource can still take, or less than 0 for those that are too many."""
    route = ledger.routes[r]
    room = ledger.runs[r, week].largest
    for u in range(route.first_use, route.end_use):
        use = ledger.uses[u]
        load = ledger.loads[use.resource, week]
        full = load.limit if load.capacity >= load.limit or chance(ledger) < 0.5 else load.capacity
        if use.resource == route.line and ledger.runs[r, week].quantity == 0:
            full -= route.setup_time
        if use.per_unit:
            room = min(room, (full - load.load) / use.per_unit)
    return room


@inner
def _partner(ledger: Ledger, r: int, week: int) -> tuple[int, int]:
    """Where part of a run could go: mostly to the run before or after it, sometimes to a new one."""
    p = ledger.routes[r].product
    kind = chance(ledger)
    if kind < 0.4:
        return nearest_run(ledger, p, week - 1, as_int(-1))
    if kind < 0.75:
        return nearest_run(ledger, p, week + 1, as_int(1))
    other = _any_route(ledger, p)
    # The runs of a locked total start in one week.
    if ledger.cells[p, week].total == NONE:
        week = _same_arrival(ledger, r, week, other)
    if kind < 0.88 and other != r:
        return other, week
    return other, _nearby_week(ledger, week)


@inner
def _shift_part(ledger: Ledger, r: int, week: int) -> None:
    """Shift what overloads the week, what fits elsewhere, what is built ahead, or a random amount."""
    p = ledger.routes[r].product
    product = ledger.products[p]
    to_route, to_week = _partner(ledger, r, week)
    amount = product.rate * math.exp(
        _SMALLEST_LOG_AMOUNT + (_LARGEST_LOG_AMOUNT - _SMALLEST_LOG_AMOUNT) * math.sqrt(chance(ledger))
    )
    kind = chance(ledger)
    if not _is_free(ledger, to_route, to_week):
        # With nowhere to go, the product's total changes.
        room = _room(ledger, r, week)
        more = amount if kind < 0.35 else -amount if kind < 0.7 else min(room, product.rate)
        try_run(ledger, r, week, allowed(ledger, r, week, ledger.runs[r, week].quantity + more, 0.0))
        _mark(ledger, r, week, as_bool(False))
        return
    pack = ledger.routes[to_route].pack
    if kind < 0.2:
        exact = -_room(ledger, r, week)
    elif kind < 0.45:
        # A transfer rounds up to packs.
        exact = _room(ledger, to_route, to_week) - pack * (1 - 1e-6)
    elif kind < 0.65:
        arrival = week + ledger.routes[r].lead_time
        to_arrival = to_week + ledger.routes[to_route].lead_time
        later_arrival = max(arrival, to_arrival)
        stock = ledger.net[p, max(min(later_arrival, ledger.net.shape[1]) - 1, 0)]
        exact = stock - pack * (1 - 1e-6) if to_arrival > arrival else -stock
    else:
        exact = 0.0
    _transfer(ledger, r, week, to_route, to_week, exact if exact > 0 else amount, as_bool(False))


@inner
def _move_run(ledger: Ledger, r: int, week: int) -> None:
    """Move a whole run to another week or route. Sometimes a run from there takes its place."""
    to_route = r if chance(ledger) < 0.5 else _any_route(ledger, ledger.routes[r].product)
    to_week = week
    if ledger.cells[ledger.routes[r].product, week].total == NONE:
        to_week = _same_arrival(ledger, r, week, to_route)
    if to_route == r or chance(ledger) >= 0.6:
        to_week = _nearby_week(ledger, to_week)
    if not _is_free(ledger, to_route, to_week):
        return
    relevel = to_week != week and chance(ledger) < 0.75
    line = ledger.routes[to_route].line
    other = _running_member(ledger, line, to_week) if line != NONE and chance(ledger) < 0.4 else NONE
    _transfer(ledger, r, week, to_route, to_week, math.inf, relevel)
    if other != NONE and other != to_route:
        product = ledger.products[ledger.routes[other].product]
        back = _any_route(ledger, ledger.routes[other].product)
        for candidate in range(product.first_route, product.end_route):
            if ledger.routes[candidate].line == ledger.routes[r].line:
                back = candidate
        _transfer(ledger, other, to_week, back, week, math.inf, relevel)


@inner
def _move_family(ledger: Ledger, r: int, week: int) -> None:
    """Move all of a family's runs on a line to another week, or close them."""
    family = ledger.families[ledger.routes[r].family]
    to_week = _nearby_week(ledger, week)
    kind = chance(ledger)
    for k in range(family.first_member, family.end_member):
        member = ledger.members[k]
        run = ledger.runs[member, week]
        if not run.free or run.quantity == 0:
            continue
        if kind < 0.6:
            _transfer(ledger, member, week, member, to_week, math.inf, kind < 0.45)
        elif kind < 0.8:
            try_run(ledger, member, week, 0.0)
            _mark(ledger, member, week, as_bool(True))
        elif _is_free(ledger, member, to_week):
            open_run(ledger, member, to_week)
            _mark(ledger, member, to_week, as_bool(True))


@inner
def _change_setups(ledger: Ledger, p: int, near: int) -> None:
    r, week = nearest_run(ledger, p, near, as_int(-1))
    if ledger.cells[p, near].total > 0:
        r = running_route(ledger, p, near)
        week = near
    kind = chance(ledger)
    if r == NONE or kind < 0.2:
        r = _any_route(ledger, p) if r == NONE or chance(ledger) < 0.5 else r
        if ledger.runs[r, near].free:
            open_run(ledger, r, near)
            _mark(ledger, r, near, as_bool(True))
    elif kind < 0.35:
        try_run(ledger, r, week, 0.0)
        _mark(ledger, r, week, as_bool(True))
    elif kind < 0.5 and ledger.routes[r].family != NONE:
        _move_family(ledger, r, week)
    else:
        _move_run(ledger, r, week)


@inner
def _relieve(ledger: Ledger) -> None:
    """Where the move has overloaded a week, shift the excess out of any run there."""
    change = ledger.changes[pick(ledger, as_int(0), ledger.move[0].changes)]
    route = ledger.routes[change.route]
    for u in range(route.first_use, route.end_use):
        load = ledger.loads[ledger.uses[u].resource, change.week]
        if load.load > load.limit:
            r = _running_member(ledger, ledger.uses[u].resource, change.week)
            if r != NONE:
                to_route, to_week = _partner(ledger, r, change.week)
                _transfer(
                    ledger, r, change.week, to_route, to_week, max(-_room(ledger, r, change.week), 0.0), as_bool(False)
                )
            return


@inner
def propose(ledger: Ledger, p: int, resizing: float) -> None:
    """Begin a move with product `p`. The share `resizing` of moves only shifts part of a run."""
    weeks = ledger.net.shape[1]
    near = pick(ledger, as_int(0), as_int(weeks))
    if chance(ledger) < resizing:
        r, week = nearest_run(ledger, p, near, as_int(-1))
        if ledger.cells[p, near].total > 0:
            r = running_route(ledger, p, near)
            week = near
        if r == NONE:
            return
        if chance(ledger) < 0.1:
            _mark(ledger, r, week + 1, as_bool(True))
        else:
            _shift_part(ledger, r, week)
    else:
        _change_setups(ledger, p, near)
        # Cycles can only change their number or phase by way of two changes close together.
        if chance(ledger) < 0.3:
            _change_setups(ledger, p, min(max(near + pick(ledger, as_int(-4), as_int(5)), 0), weeks - 1))
    settle(ledger)
    if ledger.move[0].changes and chance(ledger) < 0.5:
        _relieve(ledger)
        settle(ledger)
