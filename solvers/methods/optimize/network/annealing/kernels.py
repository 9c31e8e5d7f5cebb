"""What Python asks of a ledger: enter a plan, and anneal it."""

import math

from solvers.methods.optimize.compiled import as_bool, as_int, inner, kernel
from solvers.methods.optimize.network.annealing.ledger import (
    end_move,
    move_cost,
    stock_cost_change,
    total_fine,
    write_run,
)
from solvers.methods.optimize.network.annealing.moves import propose
from solvers.methods.optimize.network.annealing.records import Ledger
from solvers.methods.optimize.network.annealing.reference import by_reference
from solvers.methods.optimize.network.annealing.sizing import chance
from solvers.model.arrays import Floats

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
            cell.gone = 0.0
            cell.arrived = cell.receipts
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
