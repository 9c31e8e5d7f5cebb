"""What Python asks of a ledger: enter a plan, size its runs, anneal it, and cut it down to what the rules allow."""

import math

from solvers.methods.optimize.compiled import as_bool, as_int, inner, kernel
from solvers.methods.optimize.network.annealing.ledger import (
    allowed,
    end_move,
    lacking,
    move_cost,
    stock_cost_change,
    total_fine,
    write_run,
)
from solvers.methods.optimize.network.annealing.moves import propose
from solvers.methods.optimize.network.annealing.records import NONE, Ledger
from solvers.methods.optimize.network.annealing.reference import by_reference
from solvers.methods.optimize.network.annealing.sizing import chance, nearest_run, resize_runs, set_up_for_parents
from solvers.model.arrays import Floats, Ints

# An overload under this share of the limit is a rounding error. The model forgives ten times as much.
_LOAD_ROUNDING = 1e-10


@kernel
def enter(whole: Ledger, quantities: Floats) -> None:
    """Replace the ledger's plan. Entering its own plan again clears the rounding errors that moves pile up."""
    ledger = by_reference(whole)
    products, weeks = ledger.net.shape
    for t in range(weeks):
        for p in range(products):
            cell = ledger.cells[p, t]
            cell.made = 0.0
            cell.used = 0.0
            cell.top_ups = 0
            before = ledger.net[p, t - 1] if t else ledger.products[p].opening
            ledger.net[p, t] = before + cell.receipts - cell.demand
        for k in range(len(ledger.loads)):
            ledger.loads[k, t].load = 0.0
        for k in range(len(ledger.families)):
            ledger.family_weeks[k, t].runs = 0
    for r in range(len(ledger.routes)):
        for t in range(weeks):
            ledger.runs[r, t].quantity = 0.0
            if quantities[r, t]:
                write_run(ledger, r, t, quantities[r, t])
    for p in range(products):
        stock_cost_change(ledger, p, as_int(0), as_int(weeks), as_bool(True))


@kernel
def size_runs(whole: Ledger, parents_first: Ints, relevel: bool) -> None:
    """Give each cycle its best closing stock. Without `relevel`, only make up what parents lack."""
    ledger = by_reference(whole)
    last = ledger.net.shape[1] - 1
    for p in parents_first:
        product = ledger.products[p]
        if product.is_component:
            set_up_for_parents(ledger, p, as_int(0), last, as_bool(False))
        product.moved = True
        if relevel or product.is_component:
            resize_runs(ledger, p, as_int(0), last, relevel, as_bool(False))
        product.moved = False
        end_move(ledger, as_bool(True))


@kernel
def cut_to_fit(whole: Ledger, parents_first: Ints) -> None:
    """Week by week, cut the free runs that overload a resource or lack components. The next run makes up for it."""
    ledger = by_reference(whole)
    for week in range(ledger.net.shape[1]):
        for p in parents_first:
            _cut(ledger, p, week, as_bool(False))
        for k in range(len(parents_first) - 1, -1, -1):
            _cut(ledger, parents_first[k], week, as_bool(True))


@inner
def _cut(ledger: Ledger, p: int, week: int, for_components: bool) -> None:
    product = ledger.products[p]
    if ledger.cells[p, week].total != NONE:
        return
    for r in range(product.first_route, product.end_route):
        quantity = ledger.runs[r, week].quantity
        if not quantity or not ledger.runs[r, week].free:
            continue
        excess = 0.0
        if for_components:
            for k in range(product.first_link, product.end_link):
                excess = max(excess, lacking(ledger, ledger.links[k].component, week) / ledger.links[k].per_unit)
        else:
            for u in range(ledger.routes[r].first_use, ledger.routes[r].end_use):
                load = ledger.loads[ledger.uses[u].resource, week]
                if load.load > load.limit + _LOAD_ROUNDING * (load.limit + 1):
                    excess = max(excess, (load.load - load.limit) / ledger.uses[u].per_unit)
        if excess:
            left = allowed(ledger, r, week, max(quantity - excess, 0.0), 0.0)
            write_run(ledger, r, week, left)
            later_route, later = nearest_run(ledger, p, week + 1, as_int(1))
            if later_route != NONE:
                more = ledger.runs[later_route, later].quantity + quantity - left
                write_run(ledger, later_route, later, allowed(ledger, later_route, later, more, 0.5))


@kernel
def sweep(
    whole: Ledger, sweeps: int, moves: int, temperature: float, resizing: float, pace: float, best: Floats
) -> None:
    """In each sweep, try `moves` for each product by the Metropolis rule, and then let prices follow the overloads.

    `pace` is the share of a full step of the method of multipliers. `best` gets each cheapest plan so far that fits.
    """
    ledger = by_reference(whole)
    for _ in range(sweeps):
        for p in range(len(ledger.products)):
            for _ in range(moves):
                propose(ledger, p, resizing)
                cost = move_cost(ledger, as_bool(False))
                heat = temperature * ledger.products[p].heat
                end_move(ledger, cost <= 0 or (cost < 20 * heat and chance(ledger) < math.exp(-cost / heat)))
        fits = True
        for k in range(len(ledger.loads)):
            for load in ledger.loads[k]:
                overload = load.load - load.limit
                load.price = max(load.price + pace * ledger.resources[k].stiffness * overload, 0.0)
                fits = fits and overload <= _LOAD_ROUNDING * (load.limit + 1)
        cost = _plan_cost(ledger) if fits else math.inf
        if cost < ledger.move[0].best_cost:
            ledger.move[0].best_cost = cost
            for r in range(len(best)):
                for t in range(best.shape[1]):
                    best[r, t] = ledger.runs[r, t].quantity


@inner
def _plan_cost(ledger: Ledger) -> float:
    cost = 0.0
    for t in range(ledger.net.shape[1]):
        for p in range(len(ledger.products)):
            cost += ledger.cells[p, t].cost + total_fine(ledger, p, t)
        for r in range(len(ledger.routes)):
            run = ledger.runs[r, t]
            cost += run.unit_cost * run.quantity + run.setup_cost * (run.quantity > 0)
        for k in range(len(ledger.families)):
            cost += ledger.family_weeks[k, t].setup_cost * (ledger.family_weeks[k, t].runs > 0)
        for k in range(len(ledger.loads)):
            cost += ledger.resources[k].overtime_cost * max(ledger.loads[k, t].load - ledger.loads[k, t].capacity, 0.0)
    return cost
