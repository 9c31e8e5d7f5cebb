"""Random changes to a plan. Nearly all are *transfers*, which take units from one run of a product to another."""

import math
from random import random

from solvers.methods.optimize.compiled import inner
from solvers.methods.optimize.sequencing.lines import (
    allowed,
    anchor_of,
    link,
    neighbor,
    open_run,
    renew_setup,
    set_quantity,
    unlink,
)
from solvers.methods.optimize.sequencing.records import Shop
from solvers.methods.optimize.sequencing.sizing import add_run, ask_to_resize, is_free, nearest_run, pick, settle

_LOAD_ROUNDING = 1e-9


@inner
def _either_way() -> int:
    return 1 if random() < 0.5 else -1


@inner
def _nearby(week: int, reach: float) -> int:
    return week + _either_way() * (1 + int(reach * random() ** 3))


@inner
def _any_route(shop: Shop, r: int) -> int:
    product = shop.products[shop.routes[r].product]
    return pick(product.first_route, product.end_route)


@inner
def _any_run(shop: Shop, anchor: int, week: int) -> int:
    """One of the routes that run in a place's week, or the anchor if none does."""
    count = 0
    r = shop.runs[week, anchor].after
    while r != anchor:
        count += 1
        r = shop.runs[week, r].after
    for _ in range(pick(0, count) + 1):
        r = shop.runs[week, r].after
    return r


@inner
def _to_edge(shop: Shop, r: int, week: int, step: int) -> None:
    """Make a run the first (`step` -1) or the last (1) of its week."""
    anchor = anchor_of(shop, r)
    if (shop.runs[week, anchor].before if step > 0 else shop.runs[week, anchor].after) != r:
        unlink(shop, r, week)
        link(shop, r, week, shop.runs[week, anchor].before if step > 0 else anchor)


@inner
def _transfer(shop: Shop, r: int, week: int, to: int, to_week: int, amount: float, rounding: float) -> float:
    """Move about `amount` from one run to another, and return what has left the first."""
    if not (is_free(shop, r, week) and is_free(shop, to, to_week)) or (r == to and week == to_week):
        return 0.0
    source, target = shop.runs[week, r].quantity, shop.runs[to_week, to].quantity
    if amount >= source:
        # The target's spot is then chosen without the source.
        unlink(shop, r, week)
    open_run(shop, to, to_week)
    amount = allowed(shop, to, to_week, target + min(amount, source), rounding) - target
    left = 0.0
    if source - amount > shop.routes[r].token / 2:
        open_run(shop, r, week)
        left = allowed(shop, r, week, source - amount, 0.5)
    set_quantity(shop, r, week, left)
    set_quantity(shop, to, to_week, allowed(shop, to, to_week, target + max(source - left, amount), 0.5))
    return source - left


@inner
def _excess(shop: Shop, place: int, week: int) -> float:
    """The overload that the move has added to a week."""
    load = shop.loads[place, week]
    return load.load - max(load.limit * (1 + _LOAD_ROUNDING), load.saved + _LOAD_ROUNDING)


@inner
def _slide(shop: Shop, place: int, week: int, step: int) -> None:
    """Let what overloads a week spill over its edge into the next, and so on, which keeps the order of the runs."""
    anchor = len(shop.routes) + place
    while _excess(shop, place, week) > 0:
        load = shop.loads[place, week]
        to_week = load.monday if step > 0 else load.friday
        while _excess(shop, place, week) > 0:
            r = shop.runs[week, anchor].before if step > 0 else shop.runs[week, anchor].after
            if r == anchor or not (is_free(shop, r, week) and is_free(shop, r, to_week) and shop.routes[r].hours):
                return
            amount = (load.load - max(load.limit, load.saved)) / shop.routes[r].hours
            _to_edge(shop, r, to_week, -step)
            target = shop.runs[to_week, r].quantity
            amount = min(amount, shop.runs[week, r].quantity)
            if shop.routes[r].pack:
                amount = shop.routes[r].pack * math.ceil(amount / shop.routes[r].pack - 1e-7)
            left = allowed(shop, r, week, shop.runs[week, r].quantity - amount, 0.0)
            amount = shop.runs[week, r].quantity - left
            set_quantity(shop, r, week, left)
            set_quantity(shop, r, to_week, allowed(shop, r, to_week, target + amount, 1.0))
            if not amount:
                return
        week = to_week


@inner
def _partner(shop: Shop, r: int, week: int) -> tuple[int, int]:
    """Where units of a run could go: mostly to another run of its product, sometimes to a new one."""
    route = shop.routes[r]
    kind = random()
    if kind < 0.6:
        step = _either_way()
        to, arrival = nearest_run(shop, route.product, week + route.lead_time + step * (random() < 0.9), step)
        return to, arrival - shop.routes[to].lead_time
    to = r if kind < 0.8 else _any_route(shop, r)
    week += route.lead_time - shop.routes[to].lead_time
    return to, week if to != r and random() < 0.5 else _nearby(week, 3.0)


@inner
def _room(shop: Shop, r: int, week: int) -> float:
    """The units for which a run's place has room, or less than 0 for those that are too many."""
    route = shop.routes[r]
    load = shop.loads[route.place, week]
    full = load.limit if load.capacity >= load.limit or random() < 0.5 else load.capacity
    return min((full - load.load) / route.hours, shop.runs[week, r].largest) if route.hours else 0.0


@inner
def _some_units(shop: Shop, r: int) -> float:
    return max(shop.products[shop.routes[r].product].rate * math.exp(1 - 9 * random() ** 2), shop.routes[r].pack)


@inner
def _shift(shop: Shop, r: int, week: int) -> None:
    """Transfer what overloads the week, what fits elsewhere, what a week between holds or lacks, or just some units."""
    to, to_week = _partner(shop, r, week)
    kind = random()
    p = shop.routes[r].product
    if not is_free(shop, to, to_week):
        more = _either_way() * _some_units(shop, r)
        if kind < 0.3:
            more = _room(shop, r, week)
        elif kind < 0.6:
            more = -shop.stocks[p, len(shop.runs) - 1 - int(3 * random() ** 3) % len(shop.runs)].net
        set_quantity(shop, r, week, allowed(shop, r, week, shop.runs[week, r].quantity + more, 0.5))
        return
    amount = 0.0
    if kind < 0.15:
        amount = -_room(shop, r, week)
    elif kind < 0.35:
        open_run(shop, to, to_week)
        amount = _room(shop, to, to_week)
    elif kind < 0.65 and to_week != week:
        between = max(week, to_week) - 1 - int(abs(to_week - week) * random() ** 3) + shop.routes[r].lead_time
        stock = shop.stocks[p, min(between, len(shop.runs) - 1)].net
        amount = stock if to_week > week else -stock
    elif kind < 0.75:
        amount = math.inf
    if amount <= shop.routes[r].token:
        amount = _some_units(shop, r)
    _transfer(shop, r, week, to, to_week, amount, 0.5)


@inner
def _split_total(shop: Shop, r: int, week: int) -> None:
    """Give a route another share of a locked total, and the rest to a second route."""
    p = shop.routes[r].product
    total = shop.weeks[p, week].total
    # Half of the random shares are all or nothing.
    wanted = total * min(max(2 * random() - 0.5, 0.0), 1.0)
    open_run(shop, r, week)
    if random() < 0.3:
        wanted = min(shop.runs[week, r].quantity + _room(shop, r, week), total)
    set_quantity(shop, r, week, allowed(shop, r, week, wanted, 0.0))
    other = _any_route(shop, r)
    if shop.runs[week, other].is_split:
        open_run(shop, other, week)
        wanted = shop.runs[week, other].quantity + total - shop.stocks[p, week].made
        set_quantity(shop, other, week, allowed(shop, other, week, wanted, 0.5))


@inner
def _reorder(shop: Shop, r: int, week: int) -> None:
    """Move a few runs within their week, join a run to the next week's, or move its set-up to or from Friday."""
    anchor = anchor_of(shop, r)
    kind = random()
    if kind < 0.2:
        first = shop.runs[week, anchor].after
        shop.runs[week, first].on_friday = not shop.runs[week, first].on_friday
        renew_setup(shop, first, week)
    elif kind < 0.5:
        step = _either_way()
        _to_edge(shop, r, week, step)
        other = neighbor(shop, r, week, step)[1]
        if 0 <= other < len(shop.runs) and shop.runs[other, r].quantity:
            _to_edge(shop, r, other, -step)
    else:
        spot = _any_run(shop, anchor, week)
        if spot == r:
            spot = anchor
        while r != anchor and r != spot:
            after = shop.runs[week, r].after
            unlink(shop, r, week)
            link(shop, r, week, spot)
            spot, r = r, after
            if random() < 0.4:
                return


@inner
def _carry(shop: Shop, r: int, week: int, to: int, to_week: int, is_campaign: bool, spread: int) -> None:
    """Transfer a whole run, or the rest of its campaign too."""
    step = _either_way()
    while True:
        after, after_week = neighbor(shop, r, week, step)
        _transfer(shop, r, week, to, to_week, math.inf, 0.5)
        if not is_campaign or after != r or (r == to and after_week == to_week):
            return
        to_week += spread * (after_week - week)
        week = after_week


@inner
def _move_run(shop: Shop, r: int, week: int) -> None:
    """Move a run or a campaign to another week or route. Sometimes one from there takes its place."""
    product = shop.products[shop.routes[r].product]
    to = r if random() < 0.5 else _any_route(shop, r)
    to_week = week + shop.routes[r].lead_time - shop.routes[to].lead_time
    if to == r or random() < 0.5:
        to_week = _nearby(to_week, 2.0 * product.cycle)
    if not is_free(shop, to, to_week):
        return
    other = _any_run(shop, anchor_of(shop, to), to_week)
    is_campaign = random() < 0.3
    _carry(shop, r, week, to, to_week, is_campaign, int(to != r))
    resizes = random() < 0.5
    if resizes:
        ask_to_resize(shop, r)
    if other < len(shop.routes) and other != to and random() < 0.4:
        rival = shop.products[shop.routes[other].product]
        back = _any_route(shop, other)
        for candidate in range(rival.first_route, rival.end_route):
            if shop.routes[candidate].place == shop.routes[r].place:
                back = candidate
        _carry(shop, other, to_week, back, week, is_campaign, int(to != r))
        if resizes:
            ask_to_resize(shop, other)


@inner
def _relieve(shop: Shop, place: int, week: int) -> None:
    """Transfer what overloads a week out of any run there, and so on."""
    for _ in range(3):
        excess = _excess(shop, place, week)
        r = _any_run(shop, len(shop.routes) + place, week)
        if excess <= 0 or r >= len(shop.routes) or not shop.routes[r].hours:
            return
        to, to_week = _partner(shop, r, week)
        if not _transfer(shop, r, week, to, to_week, excess / shop.routes[r].hours, 1.0):
            return
        place, week = shop.routes[to].place, to_week


@inner
def _make_room(shop: Shop) -> bool:
    """Relieve one of the weeks that the move has overloaded. Returns whether there was one."""
    touched = shop.move[0].loads
    first = pick(0, touched)
    for k in range(touched):
        place, week = shop.touched_loads[(first + k) % touched, 0], shop.touched_loads[(first + k) % touched, 1]
        if _excess(shop, place, week) <= 0:
            continue
        kind = random()
        if kind < 0.4:
            _relieve(shop, place, week)
            return True
        step = _either_way()
        for other in range(touched if kind < 0.9 else 0):
            load = shop.loads[place, shop.touched_loads[other, 1]]
            if load.load < load.saved:
                step = 1 if shop.touched_loads[other, 1] > week else -1
        _slide(shop, place, week, step)
        return True
    return False


@inner
def propose(shop: Shop, r: int, week: int) -> None:
    """Begin a move at a route's week."""
    kind = random()
    if shop.runs[week, r].is_split and (kind > 0.2 or not shop.runs[week, r].quantity):
        _split_total(shop, r, week)
    elif not shop.runs[week, r].quantity:
        add_run(shop, r, week, _some_units(shop, r))
        if kind < 0.8:
            ask_to_resize(shop, r)
    elif kind < 0.2 or not shop.runs[week, r].is_free:
        _reorder(shop, r, week)
    elif kind < 0.6:
        _shift(shop, r, week)
    elif kind < 0.7:
        set_quantity(shop, r, week, shop.runs[week, r].quantity if kind < 0.63 else 0.0)
        ask_to_resize(shop, r)
    else:
        _move_run(shop, r, week)
    while True:
        settle(shop)
        if random() < 0.35 or not _make_room(shop):
            return
