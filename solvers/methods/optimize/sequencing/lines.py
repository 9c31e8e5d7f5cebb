"""Changes runs and their order, and keeps set-ups and loads up to date: a compiled twin of `solvers.model.setups`."""

import math

from solvers.methods.optimize.compiled import inner
from solvers.methods.optimize.sequencing.records import NONE, Run, Shop
from solvers.methods.optimize.sequencing.stock import touch_stock

# A number of packs that misses a whole one by this much is a rounding error.
PACK_ROUNDING = 1e-7


@inner
def anchor_of(shop: Shop, r: int) -> int:
    return len(shop.routes) + shop.routes[r].place


@inner
def touch_run(shop: Shop, r: int, week: int) -> Run:
    run = shop.runs[week, r]
    if not run.is_touched:
        run.is_touched = True
        move = shop.move[0]
        shop.touched_runs[move.runs, 0] = r
        shop.touched_runs[move.runs, 1] = week
        move.runs += 1
    return run


@inner
def _add_load(shop: Shop, place: int, week: int, hours: float) -> None:
    load = shop.loads[place, week]
    load.load += hours
    if hours and not load.is_touched:
        load.is_touched = True
        move = shop.move[0]
        shop.touched_loads[move.loads, 0] = place
        shop.touched_loads[move.loads, 1] = week
        move.loads += 1


@inner
def neighbor(shop: Shop, r: int, week: int, step: int) -> tuple[int, int]:
    """The route and week of the run before (`step` -1) or after (1) a run or an anchor; NONE if no set-up links one."""
    routes = len(shop.routes)
    while True:
        r = shop.runs[week, r].after if step > 0 else shop.runs[week, r].before
        if r < routes:
            return r, week
        week += step
        if not (shop.places[r - routes].carries_over and 0 <= week < len(shop.runs)):
            return NONE, week


@inner
def _setup(shop: Shop, before: int, r: int, week: int) -> tuple[bool, float, float]:
    """Whether route `r` needs a set-up after route `before`, and its cost and time. NONE is the place as it opens."""
    route = shop.routes[r]
    if before == NONE:
        place = shop.places[route.place]
        before, family, column = place.opening_route, NONE, place.opening_column
    else:
        family, column = shop.routes[before].family, shop.routes[before].column
    if before == r:
        return False, 0.0, 0.0
    changeover = shop.changeovers[route.changeovers + column]
    cost = shop.runs[week, r].setup_cost + changeover.cost
    time = route.setup_time + changeover.time
    if family != route.family:
        return True, cost + route.family_cost, time + route.family_time
    return True, cost, time


@inner
def renew_setup(shop: Shop, r: int, week: int) -> None:
    """Work out a run's set-up again, after a change to what comes before it."""
    run = touch_run(shop, r, week)
    place = shop.routes[r].place
    _add_load(shop, place, run.setup_week, -run.time)
    run.setup_week = week
    if run.before == NONE:
        run.starts, run.paid, run.time = False, 0.0, 0.0
        return
    before, before_week = neighbor(shop, r, week, -1)
    friday = shop.loads[place, week].friday if shop.places[place].carries_over else NONE
    if run.on_friday and friday != NONE and before_week <= friday and shop.runs[friday, r].before == NONE:
        run.setup_week = friday
    run.starts, run.paid, run.time = _setup(shop, before, r, run.setup_week)
    _add_load(shop, place, run.setup_week, run.time)


@inner
def _renew_around(shop: Shop, r: int, week: int, before: int) -> None:
    """Renew the set-ups that depend on a run which has come or gone behind `before`."""
    renew_setup(shop, r, week)
    is_linked = shop.runs[week, r].before != NONE
    after, after_week = neighbor(shop, r if is_linked else before, week, 1)
    if after != NONE:
        renew_setup(shop, after, after_week)
    monday = shop.loads[shop.routes[r].place, week].monday
    if monday != NONE and shop.runs[monday, r].before >= len(shop.routes):
        renew_setup(shop, r, monday)
    touch_run(shop, anchor_of(shop, r), week)


@inner
def unlink(shop: Shop, r: int, week: int) -> None:
    """Take a run out of its week's order, if it is there."""
    run = shop.runs[week, r]
    before, after = run.before, run.after
    if before != NONE:
        touch_run(shop, before, week).after = after
        touch_run(shop, after, week).before = before
        run.before = NONE
        _renew_around(shop, r, week, before)


@inner
def link(shop: Shop, r: int, week: int, before: int) -> None:
    """Put a run that is not in its week's order behind `before`, which is a route or the anchor."""
    run = shop.runs[week, r]
    run.before, run.after = before, shop.runs[week, before].after
    touch_run(shop, run.after, week).before = r
    touch_run(shop, before, week).after = r
    _renew_around(shop, r, week, before)


@inner
def _priced_setup(shop: Shop, before: int, r: int, week: int, price: float) -> float:
    if r == NONE:
        return 0.0
    _, cost, time = _setup(shop, before, r, week)
    return cost + price * time


@inner
def cheapest_spot(shop: Shop, r: int, week: int) -> int:
    """The route or anchor behind which a run adds the least set-up, within the order that must be kept."""
    anchor = anchor_of(shop, r)
    place = shop.routes[r].place
    # Time is never quite free, so it decides between equal costs.
    price = shop.loads[place, week].price + 1e-6
    rank = shop.runs[week, r].kept_rank
    best, least = anchor, math.inf
    spot, before = anchor, neighbor(shop, anchor, week - 1, -1)[0] if week and shop.places[place].carries_over else NONE
    while True:
        after = neighbor(shop, spot, week, 1)[0]
        added = _priced_setup(shop, before, r, week, price) + _priced_setup(shop, r, after, week, price)
        added -= _priced_setup(shop, before, after, week, price)
        if added < least:
            best, least = spot, added
        spot = before = shop.runs[week, spot].after
        passed = shop.runs[week, spot].kept_rank
        if spot == anchor or NONE < rank < passed:
            return best
        if NONE < passed < rank:
            least = math.inf


@inner
def order_charge(shop: Shop, anchor: int, week: int) -> float:
    """The fine for each break in a week's kept order, and the charge for each in its previous order."""
    charge = 0.0
    kept = previous = NONE
    r = shop.runs[week, anchor].after
    while r != anchor:
        run = shop.runs[week, r]
        if run.kept_rank != NONE:
            charge += shop.move[0].fine * (run.kept_rank < kept)
            kept = run.kept_rank
        if run.previous_rank != NONE:
            charge += shop.runs[week, anchor].setup_cost * (run.previous_rank < previous)
            previous = run.previous_rank
        r = run.after
    return charge


@inner
def open_run(shop: Shop, r: int, week: int) -> None:
    """Give a run its cheapest spot in the week, unless it has one. It still needs a quantity."""
    if shop.runs[week, r].before == NONE:
        link(shop, r, week, cheapest_spot(shop, r, week))


@inner
def set_quantity(shop: Shop, r: int, week: int, quantity: float) -> None:
    """A run that is new gets its cheapest spot, and one of no units leaves the order."""
    if quantity:
        open_run(shop, r, week)
    else:
        unlink(shop, r, week)
    run = touch_run(shop, r, week)
    route = shop.routes[r]
    more = quantity - run.quantity
    opened = int(quantity > 0) - int(run.quantity > 0)
    run.quantity = quantity
    _add_load(shop, route.place, week, more * route.hours)
    for k in range(route.first_use, route.end_use):
        _add_load(shop, shop.uses[k].of, week, more * shop.uses[k].per_unit)
    for k in range(route.first_part, route.end_part):
        part = shop.parts[k]
        touch_stock(shop, part.of, week)
        shop.stocks[part.of, week].used += more * part.per_unit
        shop.products[part.of].needs_resizing = True
    p = route.product
    if shop.weeks[p, week].total != NONE:
        touch_stock(shop, p, week)
        shop.stocks[p, week].made += more
    arrival = week + route.lead_time
    if arrival < len(shop.runs):
        touch_stock(shop, p, arrival)
        stock = shop.stocks[p, arrival]
        stock.inflow += more
        stock.arrivals += opened * run.is_free
        stock.top_ups += opened * run.tops_up


@inner
def least_quantity(shop: Shop, r: int, week: int) -> float:
    """The smallest that a run may be where it stands."""
    return shop.routes[r].smallest if shop.runs[week, r].starts else shop.routes[r].token


@inner
def allowed(shop: Shop, r: int, week: int, wanted: float, rounding: float) -> float:
    """A quantity near `wanted` that a run may have where it stands. `rounding` is 0 for down, 1 for up, or between."""
    route = shop.routes[r]
    least = least_quantity(shop, r, week)
    largest = shop.runs[week, r].largest
    if wanted < least * max(1 - rounding, PACK_ROUNDING) * (1 - PACK_ROUNDING) or largest < least:
        return 0.0
    wanted = min(wanted, largest)
    if route.pack:
        wanted = route.pack * math.floor(wanted / route.pack + min(max(rounding, PACK_ROUNDING), 1 - PACK_ROUNDING))
    return max(wanted, least)
