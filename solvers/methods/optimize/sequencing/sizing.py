"""Sizes a product's runs once its set-ups, or its parents' runs, have changed.

A run's *cycle* lasts from its arrival to that of the next free run. Sizing chooses the stock that the cycle ends with.
"""

import math
from random import random

from solvers.methods.optimize.compiled import inner
from solvers.methods.optimize.sequencing.lines import allowed, open_run, set_quantity
from solvers.methods.optimize.sequencing.records import NONE, Shop
from solvers.methods.optimize.sequencing.stock import ROUNDING, safety_stock


@inner
def pick(first: int, end: int) -> int:
    return first + int(random() * (end - first))


@inner
def is_free(shop: Shop, r: int, week: int) -> bool:
    return r != NONE and 0 <= week < len(shop.runs) and shop.runs[week, r].is_free


@inner
def nearest_run(shop: Shop, p: int, arrival: int, step: int) -> tuple[int, int]:
    """The route and arrival week of a free run, the first going by `step` from `arrival`; NONE if there is none."""
    product = shop.products[p]
    while 0 <= arrival < len(shop.runs):
        if shop.stocks[p, arrival].arrivals:
            left = pick(0, shop.stocks[p, arrival].arrivals) if shop.stocks[p, arrival].arrivals > 1 else 0
            for r in range(product.first_route, product.end_route):
                week = arrival - shop.routes[r].lead_time
                if is_free(shop, r, week) and shop.runs[week, r].quantity:
                    if not left:
                        return r, arrival
                    left -= 1
        arrival += step
    return NONE, arrival


@inner
def _unit_price(shop: Shop, r: int, arrival: int) -> float:
    if r == NONE:
        return 0.0
    route = shop.routes[r]
    week = arrival - route.lead_time
    return shop.runs[week, r].unit_cost + route.hours * shop.loads[route.place, week].price


@inner
def _gain(shop: Shop, p: int, week: int) -> float:
    """What the move has added to the stock up to this week."""
    gain = 0.0
    for t in range(shop.products[p].low, min(week, shop.products[p].high) + 1):
        stock, saved = shop.stocks[p, t], shop.saved_stocks[p, t]
        gain += stock.inflow - saved.inflow - stock.used + saved.used
    return gain


@inner
def _newsvendor_gap(shop: Shop, r: int, arrival: int, last: int, dearer: float) -> float:
    """What the run lacks of its best size, if it lasts to week `last` and a unit is `dearer` than in the next run."""
    p = shop.routes[r].product
    week = shop.weeks[p, last]
    short_weeks = (week.holding * (last + 1 - arrival) + dearer) / (week.holding + week.shortage + 1e-300)
    if shop.products[p].depth or shop.products[p].loses_sales:
        short_weeks = min(short_weeks, 0.5)
    covered = max(last - int(max(short_weeks, 0.0)), arrival)
    since = arrival - shop.routes[r].lead_time if shop.stocks[p, arrival].top_ups else shop.stocks[p, arrival].since
    wanted = safety_stock(shop, p, since, covered, short_weeks - (last - covered))
    return wanted - shop.stocks[p, covered].net - _gain(shop, p, covered)


@inner
def _resize(shop: Shop, p: int, keeps_stock: bool) -> None:
    """Size the runs whose cycles the move has touched, and later ones until the stock is as it was.

    With `keeps_stock`, what was built ahead stays built ahead.
    """
    product = shop.products[p]
    weeks = len(shop.runs)
    high = product.high
    r, arrival = nearest_run(shop, p, product.low - 1, -1)
    if r == NONE:
        r, arrival = nearest_run(shop, p, product.low, 1)
    while r != NONE:
        next_route, end = nearest_run(shop, p, arrival + 1, 1)
        gain = _gain(shop, p, end - 1)
        ended_here = end == weeks or shop.saved_stocks[p, end].arrivals > 0
        more = -gain
        if arrival <= high and not (keeps_stock and ended_here):
            dearer = _unit_price(shop, r, arrival) - _unit_price(shop, next_route, end)
            more = _newsvendor_gap(shop, r, arrival, end - 1, dearer)
            if keeps_stock:
                ahead = math.inf
                for t in range(max(arrival - 1, 0), end):
                    ahead = min(ahead, shop.stocks[p, t].net)
                more = max(more, ahead - shop.stocks[p, end - 1].net - gain)
        week = arrival - shop.routes[r].lead_time
        quantity = shop.runs[week, r].quantity
        sized = quantity
        if abs(more) > ROUNDING * product.rate:
            sized = allowed(shop, r, week, quantity + more, 1.0 if product.depth else 0.5)
            set_quantity(shop, r, week, sized)
        if end > high and abs(gain + sized - quantity) <= ROUNDING * product.rate:
            return
        r, arrival = next_route, end


@inner
def add_run(shop: Shop, r: int, week: int, units: float) -> None:
    """Open a run of at least so many units, if the week is free and has none."""
    if is_free(shop, r, week) and not shop.runs[week, r].quantity:
        open_run(shop, r, week)
        set_quantity(shop, r, week, allowed(shop, r, week, units, 1.0))


@inner
def ask_to_resize(shop: Shop, r: int) -> None:
    """Have `settle` size the runs of this route's product, if the move has changed its stock."""
    product = shop.products[shop.routes[r].product]
    product.needs_resizing = product.high != NONE


@inner
def _supply_in_time(shop: Shop, p: int) -> None:
    """Give a component a run for the first week in which its parents take more than they did."""
    product = shop.products[p]
    for t in range(product.low, product.high + 1):
        if shop.stocks[p, t].used > shop.saved_stocks[p, t].used and not shop.stocks[p, t].arrivals:
            r = pick(product.first_route, product.end_route)
            add_run(shop, r, t - shop.routes[r].lead_time, shop.routes[r].token)
            return


@inner
def settle(shop: Shop) -> None:
    """Resize the products that need it, parents before their components."""
    just_in_time = random() < 0.5
    keeps_stock = random() < 0.5
    while True:
        p = NONE
        for k in range(shop.move[0].products):
            other = shop.products[shop.touched_products[k]]
            if other.needs_resizing and (p == NONE or other.depth < shop.products[p].depth):
                p = shop.touched_products[k]
        if p == NONE:
            return
        if shop.products[p].depth and just_in_time:
            _supply_in_time(shop, p)
        _resize(shop, p, keeps_stock)
        shop.products[p].needs_resizing = False
