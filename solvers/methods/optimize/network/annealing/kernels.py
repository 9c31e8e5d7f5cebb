"""What Python asks of a state: enter a plan, and anneal it."""

import math

from solvers.methods.optimize.compiled import as_bool, as_int, inner, kernel
from solvers.methods.optimize.network.annealing.moves import propose
from solvers.methods.optimize.network.annealing.records import PlanState
from solvers.methods.optimize.network.annealing.reference import by_reference
from solvers.methods.optimize.network.annealing.sizing import chance
from solvers.methods.optimize.network.annealing.state import (
    end_move,
    move_cost,
    stock_cost_change,
    total_fine,
    write_run,
)
from solvers.model.arrays import Floats

# An overload under this share of the limit is a rounding error. The model forgives ten times as much.
_LOAD_ROUNDING = 1e-10


@kernel
def enter(whole: PlanState, quantities: Floats) -> None:
    """Replace the state's plan. Entering its own plan again clears the rounding errors that moves pile up."""
    state = by_reference(whole)
    products, weeks = state.net.shape
    for t in range(weeks):
        for p in range(products):
            cell = state.cells[p, t]
            cell.made = 0.0
            cell.used = 0.0
            cell.gone = 0.0
            cell.arrived = cell.receipts
            cell.top_ups = 0
            before = state.net[p, t - 1] if t else state.products[p].opening
            state.net[p, t] = before + cell.receipts - cell.demand
        for k in range(len(state.loads)):
            state.loads[k, t].load = 0.0
        for k in range(len(state.families)):
            state.family_weeks[k, t].runs = 0
    for r in range(len(state.routes)):
        for t in range(weeks):
            state.runs[r, t].quantity = 0.0
            if quantities[r, t]:
                write_run(state, r, t, quantities[r, t])
    for p in range(products):
        stock_cost_change(state, p, as_int(0), as_int(weeks), as_bool(True))


@kernel
def sweep(
    whole: PlanState, sweeps: int, moves: int, temperature: float, resizing: float, pace: float, best: Floats
) -> None:
    """In each sweep, try `moves` for each product by the Metropolis rule, and then let prices follow the overloads.

    `pace` is the share of a full step of the method of multipliers. `best` gets each cheapest plan so far that fits.
    """
    state = by_reference(whole)
    for _ in range(sweeps):
        for p in range(len(state.products)):
            for _ in range(moves):
                propose(state, p, resizing)
                cost = move_cost(state, as_bool(False))
                heat = temperature * state.products[p].heat
                end_move(state, cost <= 0 or (cost < 20 * heat and chance(state) < math.exp(-cost / heat)))
        fits = True
        for k in range(len(state.loads)):
            for load in state.loads[k]:
                overload = load.load - load.limit
                load.price = max(load.price + pace * state.resources[k].stiffness * overload, 0.0)
                fits = fits and overload <= _LOAD_ROUNDING * (load.limit + 1)
        cost = _plan_cost(state) if fits else math.inf
        if cost < state.move[0].best_cost:
            state.move[0].best_cost = cost
            for r in range(len(best)):
                for t in range(best.shape[1]):
                    best[r, t] = state.runs[r, t].quantity


@inner
def _plan_cost(state: PlanState) -> float:
    cost = 0.0
    for t in range(state.net.shape[1]):
        for p in range(len(state.products)):
            cost += state.cells[p, t].cost + total_fine(state, p, t)
        for r in range(len(state.routes)):
            run = state.runs[r, t]
            cost += run.unit_cost * run.quantity + run.setup_cost * (run.quantity > 0)
        for k in range(len(state.families)):
            cost += state.family_weeks[k, t].setup_cost * (state.family_weeks[k, t].runs > 0)
        for k in range(len(state.loads)):
            cost += state.resources[k].overtime_cost * max(state.loads[k, t].load - state.loads[k, t].capacity, 0.0)
    return cost
