"""The one cost evaluator: what the move under way changes, and how it is kept or taken back.

Capacity is soft. A week's load pays the term of an augmented Lagrangian, and every other rule has a fine.
"""

from solvers.methods.optimize.compiled import inner
from solvers.methods.optimize.sequencing.lines import PACK_ROUNDING, order_charge
from solvers.methods.optimize.sequencing.records import NONE, Load, Place, Run, Shop
from solvers.methods.optimize.sequencing.stock import stock_cost_change


@inner
def _run_cost(shop: Shop, r: int, run: Run) -> float:
    cost = run.paid + run.unit_cost * run.quantity
    if run.starts and run.quantity < shop.routes[r].smallest * (1 - PACK_ROUNDING):
        cost += shop.move[0].fine
    return cost


@inner
def _load_cost(place: Place, load: Load, hours: float) -> float:
    pressure = max(load.price + place.stiffness * (hours - load.limit), 0.0)
    return pressure * pressure / (2 * place.stiffness) + place.overtime_cost * max(hours - load.capacity, 0.0)


@inner
def move_cost(shop: Shop) -> float:
    """How much dearer the plan is than before the move."""
    move = shop.move[0]
    change = 0.0
    for k in range(move.runs):
        r, week = shop.touched_runs[k, 0], shop.touched_runs[k, 1]
        run = shop.runs[week, r]
        if r >= len(shop.routes) and (run.kept_rank != NONE or run.setup_cost):
            run.paid = order_charge(shop, r, week)
        change += _run_cost(shop, r, run) - _run_cost(shop, r, shop.saved_runs[week, r])
    for k in range(move.loads):
        place = shop.places[shop.touched_loads[k, 0]]
        load = shop.loads[shop.touched_loads[k, 0], shop.touched_loads[k, 1]]
        change += _load_cost(place, load, load.load) - _load_cost(place, load, load.saved)
    for k in range(move.products):
        change += stock_cost_change(shop, shop.touched_products[k])
    return change


@inner
def plan_cost(shop: Shop) -> float:
    """The whole plan's cost and fines, without the price of capacity."""
    cost = 0.0
    for week in range(len(shop.runs)):
        for r in range(shop.runs.shape[1]):
            cost += _run_cost(shop, r, shop.runs[week, r])
        for p in range(len(shop.products)):
            cost += shop.stocks[p, week].cost
        for place in range(len(shop.places)):
            load = shop.loads[place, week]
            cost += shop.places[place].overtime_cost * max(load.load - load.capacity, 0.0)
    return cost


@inner
def end_move(shop: Shop, keep: bool) -> None:
    """Keep the move, whose cost must have been worked out, or take it back."""
    move = shop.move[0]
    runs, old_runs = (shop.runs, shop.saved_runs) if keep else (shop.saved_runs, shop.runs)
    for k in range(move.runs):
        r, week = shop.touched_runs[k, 0], shop.touched_runs[k, 1]
        runs[week, r].is_touched = False
        old_runs[week, r] = runs[week, r]
    for k in range(move.loads):
        load = shop.loads[shop.touched_loads[k, 0], shop.touched_loads[k, 1]]
        load.load = load.saved = load.load if keep else load.saved
        load.is_touched = False
    stocks, old_stocks = (shop.stocks, shop.saved_stocks) if keep else (shop.saved_stocks, shop.stocks)
    for k in range(move.products):
        p = shop.touched_products[k]
        product = shop.products[p]
        for week in range(product.low, product.high + 1):
            old_stocks[p, week] = stocks[p, week]
        product.high = NONE
        product.needs_resizing = False
    move.runs = move.loads = move.products = 0
