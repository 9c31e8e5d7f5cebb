"""Simulated annealing on the set-up weeks. Each trial gets its best quantities from the flow."""

import numpy as np

from solvers.methods.optimize.compiled import inner, kernel
from solvers.methods.optimize.line.local_search.flow import balance
from solvers.methods.optimize.line.local_search.moves import below, drop_run, exponential, move_run, mutate, nearby
from solvers.methods.optimize.line.local_search.schedule import Schedule, copy_packs, keep, lift, place, undo
from solvers.methods.optimize.pricing.runs import limit_runs, take_plan
from solvers.methods.optimize.pricing.tables import Tables
from solvers.model.arrays import Floats

# The last temperature, as a share of the first.
_COOLING = 0.05
# How often a second product leaves the week that the first has entered, and how often it then takes the first's place.
_MAKING_ROOM = 0.5
_SWAPPING = 0.7
_TRIES_FOR_A_PARTNER = 8


@kernel
def anneal(tables: Tables, plan: Schedule, room: Floats, packs: Floats, heat: float, trials: int, seed: int) -> float:
    """Cool from `heat`, starting at the set-ups of `packs`. Leave the best plan there, and return its cost."""
    np.random.seed(seed)
    for i in range(len(packs)):
        limit_runs(tables, i, plan.runs[i], room)
        take_plan(tables, i, plan.runs[i], packs[i])
        place(tables, plan, i)
        plan.changed[i] = True
    cost = best = balance(tables, plan, np.inf)
    keep(tables, plan)
    copy_packs(plan, packs)
    for trial in range(trials):
        if plan.halt[0]:
            break
        temperature = heat * _COOLING ** (trial / trials)
        trial_cost = balance(tables, plan, cost + temperature * exponential()) if _propose(tables, plan) else np.inf
        if trial_cost == np.inf:
            undo(plan)
            continue
        keep(tables, plan)
        cost = trial_cost
        if cost < best - 1e-10 * abs(cost):
            best = cost
            copy_packs(plan, packs)
    return best


@inner
def _propose(tables: Tables, plan: Schedule) -> bool:
    """Change one product's set-ups. Often let a second one move the other way, to make room."""
    count = len(plan.cost)
    i = below(count)
    lift(tables, plan, i)
    done, left, entered = mutate(tables, i, plan.runs[i])
    if not done:
        return False
    place(tables, plan, i)

    if 0 <= entered < len(plan.weeks) - 1 and np.random.random() < _MAKING_ROOM:
        for _ in range(_TRIES_FOR_A_PARTNER):
            other = below(count)
            runs = plan.runs[other]
            if other != i and runs[entered].on:
                lift(tables, plan, other)
                target = left if left >= 0 and np.random.random() < _SWAPPING else entered + nearby()
                done = move_run(tables, other, runs, entered, target) or drop_run(tables, other, runs, entered)
                place(tables, plan, other)
                return done
    return True
