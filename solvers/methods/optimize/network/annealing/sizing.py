"""Sizes a product's runs once its set-ups, or its parents' runs, have changed.

A run's *cycle* is the stock weeks from its arrival up to that of the next free run, and its *closing stock* is the
least planned stock in them. Sizing a run means choosing that stock.
"""

import numpy as np

from solvers.methods.optimize.compiled import as_bool, as_int, inner
from solvers.methods.optimize.network.annealing.curves import safety_factor
from solvers.methods.optimize.network.annealing.records import NONE, PlanState
from solvers.methods.optimize.network.annealing.state import (
    RELEVEL,
    ROUNDING,
    SETTLED,
    allowed,
    gone_in,
    spread_at,
    try_run,
)


@inner
def chance(state: PlanState) -> float:
    """A random number from 0 up to 1, by a linear congruential generator with Knuth's constants."""
    move = state.move[0]
    move.random = move.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(move.random >> np.uint64(11))) * 2.0**-53


@inner
def pick(state: PlanState, first: int, end: int) -> int:
    return first + int(chance(state) * (end - first))


@inner
def running_route(state: PlanState, p: int, week: int) -> int:
    """One of the routes on which the product has a free run in this week, or NONE."""
    product = state.products[p]
    found = NONE
    if state.cells[p, week].made > ROUNDING * product.rate:
        for r in range(product.first_route, product.end_route):
            run = state.runs[r, week]
            if run.quantity > 0 and run.free and (found == NONE or chance(state) < 0.5):
                found = r
    return found


@inner
def nearest_run(state: PlanState, p: int, week: int, step: int) -> tuple[int, int]:
    """The route and week of the first run that can be resized, going by `step` from `week`; NONE if there is none."""
    while 0 <= week < state.net.shape[1]:
        r = running_route(state, p, week)
        if r != NONE and state.cells[p, week].total == NONE:
            return r, week
        week += step
    return as_int(NONE), week


@inner
def open_run(state: PlanState, r: int, week: int) -> None:
    """Set up with the smallest run, which sizing then enlarges."""
    if state.runs[r, week].free and state.runs[r, week].quantity == 0:
        try_run(state, r, week, state.routes[r].smallest)


@inner
def _unit_price(state: PlanState, r: int, week: int) -> float:
    if r == NONE:
        return 0.0
    price = state.runs[r, week].unit_cost
    for u in range(state.routes[r].first_use, state.routes[r].end_use):
        price += state.uses[u].per_unit * state.loads[state.uses[u].resource, week].price
    return price


@inner
def _best_closing_stock(state: PlanState, p: int, week: int, first: int, last: int, dearer: float) -> float:
    """The newsvendor's stock for a run in `week` with a cycle from `first` to `last`.

    `dearer` is what a unit costs more than in the next run.
    """
    product = state.products[p]
    cell = state.cells[p, last]
    if product.first_spread == NONE:
        return max(cell.floor, 0.0)
    start = week if state.cells[p, week].top_ups else cell.start
    sd, curve = spread_at(state, product, start, last)
    overage = (cell.holding + cell.write_off) * (last + 1 - first) + dearer
    if 0 < product.life <= last + 1 - first:
        overage += cell.expiry
    shortage_chance = overage / (cell.holding + cell.shortage + 1e-300)
    return max(cell.floor, sd * safety_factor(state.quantiles, curve, shortage_chance))


@inner
def _resize(state: PlanState, p: int, r: int, week: int, more: float) -> None:
    """What the run on route `r` cannot take goes to the product's other runs in that week."""
    product = state.products[p]
    routes = product.end_route - product.first_route
    for k in range(routes):
        other = r + k if r + k < product.end_route else r + k - routes
        run = state.runs[other, week]
        if run.free and run.quantity > 0 and abs(more) > ROUNDING * product.rate:
            quantity = allowed(state, other, week, run.quantity + more, 1.0 if product.is_component else 0.5)
            more -= quantity - run.quantity
            try_run(state, other, week, quantity)
            if abs(more) < state.routes[other].pack:
                return


@inner
def resize_runs(state: PlanState, p: int, low: int, high: int, relevel: bool, keep_ahead: bool) -> None:
    """Size the runs whose cycles meet the stock weeks from `low` to `high`, and later ones until stock is as it was.

    With `relevel` those cycles get their best closing stock. Otherwise they keep the one they had, though without
    `keep_ahead` what was built ahead may be used up.
    """
    product = state.products[p]
    weeks = state.net.shape[1]
    loses_units = product.loses_sales or product.life > 0
    earliest = low - product.longest_lead_time - relevel
    r, week = nearest_run(state, p, earliest, as_int(-1))
    if r == NONE:
        r, week = nearest_run(state, p, max(earliest, 0), as_int(1))
    # What the weeks before `followed` waste and lose more than on record.
    more_gone = 0.0
    followed = low
    while r != NONE:
        next_route, next_week = nearest_run(state, p, week + 1, as_int(1))
        first = week + state.routes[r].lead_time
        last = weeks - 1 if next_route == NONE else min(next_week + state.routes[next_route].lead_time, weeks) - 1
        # A run that the next one overtakes has no cycle.
        if first <= last:
            if loses_units:
                more_gone = _more_gone(state, p, followed, first, more_gone)
            closing, before = _closing_stocks(state, p, first, last)
            closing -= more_gone
            if product.is_component and not product.is_sold:
                before = max(before, 0.0)
            target = before
            if relevel and first <= high and (last < high or not keep_ahead):
                dearer = _unit_price(state, r, week) - _unit_price(state, next_route, next_week)
                target = _best_closing_stock(state, p, week, first, last, dearer)
            elif product.moved and not relevel:
                target = max(closing, min(before, 0.0))
            elif not keep_ahead and not product.is_sold:
                target = min(before, max(closing, max(state.cells[p, last].floor, 0.0)))
            if product.is_component:
                target = max(target, 0.0 if relevel else min(before, 0.0))
            _resize(state, p, r, week, target - closing)
            if loses_units:
                more_gone = _more_gone(state, p, first, last + 1, more_gone)
                followed = last + 1
            change = state.net[p, last] - more_gone - state.cells[p, last].net
            if last >= high and abs(change) <= ROUNDING * product.rate:
                return
        r = next_route
        week = next_week


@inner
def _closing_stocks(state: PlanState, p: int, first: int, last: int) -> tuple[float, float]:
    """A cycle's closing stock now and on record, as if it lost no sale and its own run did not expire."""
    own_expiry = first + state.products[p].life - 1
    closing = np.inf
    before = np.inf
    undone = 0.0
    for t in range(first, last + 1):
        cell = state.cells[p, t]
        closing = min(closing, state.net[p, t] + undone)
        before = min(before, cell.net + undone)
        if cell.gone < 0 or t >= own_expiry:
            undone += cell.gone
    return closing, before


@inner
def _more_gone(state: PlanState, p: int, first: int, end: int, so_far: float) -> float:
    """`so_far`, plus what the weeks from `first` up to `end` waste and lose more than on record."""
    for t in range(first, end):
        so_far += gone_in(state, p, t, state.net[p, t] - so_far) - state.cells[p, t].gone
    return so_far


@inner
def set_up_for_parents(state: PlanState, p: int, low: int, high: int, just_in_time: bool) -> None:
    """Give a component a run where it runs out and has no fresh one before, or else wherever it is newly short."""
    product = state.products[p]
    more_gone = 0.0
    for t in range(low, state.net.shape[1]):
        net = state.net[p, t] - more_gone
        if t > high + product.life and net >= state.cells[p, t].net - ROUNDING * product.rate:
            return
        if product.life:
            more_gone = _more_gone(state, p, t, t + 1, more_gone)
        newly_short = net < -ROUNDING * product.rate and state.cells[p, t].used > 0
        if not newly_short or t < product.shortest_lead_time:
            continue
        r, earlier = nearest_run(state, p, t - product.shortest_lead_time, as_int(-1))
        if r != NONE:
            age = t - earlier - state.routes[r].lead_time
            is_fresh = age >= 0 and (not product.life or age < product.life)
            if age == 0 or (is_fresh and not just_in_time):
                return
        if r == NONE or chance(state) < 0.3:
            r = pick(state, product.first_route, product.end_route)
        week = max(t - state.routes[r].lead_time, 0)
        while week > 0 and not state.runs[r, week].free:
            week -= 1
        open_run(state, r, week)
        return


@inner
def settle(state: PlanState) -> None:
    """Resize what the move has left pending, parents before their components."""
    just_in_time = chance(state) < 0.25
    keep_ahead = chance(state) < 0.4
    while True:
        p = NONE
        for k in range(state.move[0].touched):
            other = state.products[state.touched[k]]
            if other.pending != SETTLED and (p == NONE or other.depth < state.products[p].depth):
                p = state.touched[k]
        if p == NONE:
            return
        product = state.products[p]
        relevel = as_bool(product.pending == RELEVEL)
        if not relevel:
            set_up_for_parents(state, p, product.low, product.high, just_in_time)
        resize_runs(state, p, product.low, product.high, relevel, keep_ahead)
        product.pending = SETTLED
