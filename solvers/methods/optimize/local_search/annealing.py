"""Simulated annealing on the set-up weeks. Each trial gets its best quantities from the flow."""

import numpy as np

from solvers.methods.optimize.compiled import inner, kernel
from solvers.methods.optimize.local_search.flow import Schedule, balance, copy_packs, keep, lift, place, undo
from solvers.methods.optimize.local_search.moves import below, drop_run, move_run, mutate, nearby
from solvers.methods.optimize.pricing.runs import limit_runs, take_plan
from solvers.methods.optimize.pricing.tables import Tables
from solvers.model.arrays import Floats


@kernel
def anneal(tables: Tables, plan: Schedule, room: Floats, packs: Floats, heat: float, trials: int, seed: int) -> float:
    """Cool from `heat` to a twentieth of it, starting at `packs`. Leave the best plan there, and return its cost."""
    np.random.seed(seed)
    cost = best = _load(tables, plan, room, packs)
    copy_packs(plan, packs)
    for trial in range(trials):
        if plan.halt[0]:
            break
        if not _propose(tables, plan):
            undo(plan)
            continue
        temperature = heat * 0.05 ** (trial / trials)
        trial_cost = balance(tables, plan, cost - temperature * np.log(1 - np.random.random()))
        if trial_cost == np.inf:
            undo(plan)
            continue
        keep(tables, plan)
        cost = trial_cost
        if cost < best * (1 - 1e-10):
            best = cost
            copy_packs(plan, packs)
    return best


@inner
def _load(tables: Tables, plan: Schedule, room: Floats, packs: Floats) -> float:
    """Take the set-ups of `packs`, and give them their best quantities."""
    for i in range(len(packs)):
        limit_runs(tables, i, plan.runs[i], room)
        take_plan(tables, i, plan.runs[i], packs[i])
        place(tables, plan, i)
        plan.changed[i] = True
    cost = balance(tables, plan, np.inf)
    keep(tables, plan)
    return cost


@inner
def _propose(tables: Tables, plan: Schedule) -> bool:
    """Change one product's set-ups. Often let a second one move the other way, to make room."""
    count, weeks = plan.runs.shape[0], plan.runs.shape[1] - 1
    i = below(count)
    lift(tables, plan, i)
    done, left, entered = mutate(tables, i, plan.runs[i])
    if not done:
        return False
    place(tables, plan, i)

    if 0 <= entered < weeks and np.random.random() < 0.5:
        for _ in range(8):
            other = below(count)
            runs = plan.runs[other]
            if other != i and runs[entered].on:
                lift(tables, plan, other)
                target = left if left >= 0 and np.random.random() < 0.7 else entered + nearby()
                done = move_run(tables, other, runs, entered, target) or drop_run(tables, other, runs, entered)
                place(tables, plan, other)
                return done
    return True
