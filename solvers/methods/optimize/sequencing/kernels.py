"""What Python asks of a shop: enter a plan, anneal it, and cut it down to what the rules allow."""

import math
import random

from solvers.methods.optimize.compiled import inner, kernel
from solvers.methods.optimize.network.annealing.reference import by_reference
from solvers.methods.optimize.sequencing.judging import end_move, move_cost, plan_cost
from solvers.methods.optimize.sequencing.lines import allowed, anchor_of, least_quantity, link, set_quantity
from solvers.methods.optimize.sequencing.moves import propose
from solvers.methods.optimize.sequencing.records import NONE, Shop
from solvers.methods.optimize.sequencing.sizing import is_free, nearest_run, pick
from solvers.methods.optimize.sequencing.stock import lacking, touch_stock
from solvers.model.arrays import Floats, Ints

# An overload under this share of the limit is a rounding error. The model forgives ten times as much.
_LOAD_ROUNDING = 1e-10
# The share of moves that begin where there may be no run yet, and the draws in which the others must find one.
_OPENING = 0.1
_MOST_DRAWS = 50


@kernel
def enter(whole: Shop, quantities: Floats, listed: Ints) -> None:
    """Give an empty shop its plan. `listed` has the route and week of each run, each week's in their order."""
    shop = by_reference(whole)
    for p in range(len(shop.products)):
        touch_stock(shop, p, 0)
        touch_stock(shop, p, len(shop.runs) - 1)
    for k in range(len(listed)):
        r, week = listed[k, 0], listed[k, 1]
        link(shop, r, week, shop.runs[week, anchor_of(shop, r)].before)
        set_quantity(shop, r, week, quantities[r, week])
    move_cost(shop)
    end_move(shop, True)


@inner
def _overload(shop: Shop, place: int, week: int, per_unit: float) -> float:
    """The units that are too many for a resource's week."""
    load = shop.loads[place, week]
    if load.load <= load.limit + _LOAD_ROUNDING * (load.limit + 1):
        return 0.0
    return (load.load - load.limit) / per_unit if per_unit else math.inf


@inner
def _review(shop: Shop, pace: float) -> None:
    """Let prices follow the overloads, and note the plan if it is the best so far."""
    fits = True
    for place in range(len(shop.places)):
        for week in range(len(shop.runs)):
            load = shop.loads[place, week]
            load.price = max(load.price + pace * shop.places[place].stiffness * (load.load - load.limit), 0.0)
            fits = fits and not _overload(shop, place, week, 1.0)
    cost = plan_cost(shop) if fits else math.inf
    if cost < shop.move[0].best_cost:
        shop.move[0].best_cost = cost
        for week in range(len(shop.runs)):
            for r in range(shop.runs.shape[1]):
                shop.best_runs[week, r] = shop.runs[week, r]


@kernel
def sweep(whole: Shop, sweeps: int, moves: int, temperature: float, pace: float, seed: int) -> None:
    """In each sweep, try so many moves by the Metropolis rule.

    `pace` is the share of a full step of the method of multipliers that prices then take.
    """
    shop = by_reference(whole)
    random.seed(seed)
    for _ in range(sweeps):
        for _ in range(moves):
            for _ in range(1 if random.random() < _OPENING else _MOST_DRAWS):
                r, week = pick(0, len(shop.routes)), pick(0, len(shop.runs))
                if shop.runs[week, r].quantity:
                    break
            propose(shop, r, week)
            cost = move_cost(shop)
            heat = temperature * shop.products[shop.routes[r].product].heat
            end_move(shop, cost <= 0 or (cost < 20 * heat and random.random() < math.exp(-cost / heat)))
        _review(shop, pace)


@inner
def _cut(shop: Shop, r: int, week: int) -> bool:
    """Cut a run down to the capacity and the components that there are. The product's next run makes up for it."""
    route = shop.routes[r]
    quantity = shop.runs[week, r].quantity
    if not (quantity and is_free(shop, r, week)):
        return False
    excess = _overload(shop, route.place, week, route.hours)
    if shop.runs[week, r].time and _overload(shop, route.place, shop.runs[week, r].setup_week, 1.0) and not excess:
        excess = math.inf
    for k in range(route.first_use, route.end_use):
        excess = max(excess, _overload(shop, shop.uses[k].of, week, shop.uses[k].per_unit))
    for k in range(route.first_part, route.end_part):
        excess = max(excess, lacking(shop, shop.parts[k].of, week) / shop.parts[k].per_unit)
    if not excess and quantity >= least_quantity(shop, r, week):
        return False
    left = allowed(shop, r, week, quantity - excess, 0.0)
    if left >= quantity:
        left = allowed(shop, r, week, quantity - max(route.pack, route.token), 0.0)
    set_quantity(shop, r, week, left)
    later, arrival = nearest_run(shop, route.product, week + route.lead_time + 1, 1)
    later_week = arrival - shop.routes[later].lead_time
    if later != NONE and later_week > week:
        more = shop.runs[later_week, later].quantity + quantity - left
        set_quantity(shop, later, later_week, allowed(shop, later, later_week, more, 0.5))
    move_cost(shop)
    end_move(shop, True)
    return True


@kernel
def cut_to_fit(whole: Shop, parents_first: Ints) -> None:
    """Week by week, cut free runs until no rule is broken. Only locked runs may still not fit."""
    shop = by_reference(whole)
    # A cut can lengthen a set-up that is made in an earlier week, so the weeks are gone through until none needs one.
    week = clean_weeks = 0
    while clean_weeks < len(shop.runs):
        has_cut = False
        for r in parents_first:
            has_cut |= _cut(shop, r, week)
        if has_cut:
            clean_weeks = 0
        else:
            clean_weeks += 1
            week = (week + 1) % len(shop.runs)
