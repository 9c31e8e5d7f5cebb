"""Ruin and recreate: take a few products off the line, and plan each afresh in the room that is left."""

import numpy as np

from solvers.methods.optimize.compiled import as_bool, inner, kernel
from solvers.methods.optimize.line.local_search.moves import below, exponential
from solvers.methods.optimize.line.local_search.schedule import (
    Schedule,
    add_load,
    capacity_cost,
    copy_packs,
    keep,
    lift,
    products_cost,
    undo,
)
from solvers.methods.optimize.pricing.dynamic_program import Workspace, cheapest_runs
from solvers.methods.optimize.pricing.runs import limit_runs, link, take_plan
from solvers.methods.optimize.pricing.tables import Tables
from solvers.model.arrays import Floats

# While others wait, a product pays up to this many times the line's prices, which leaves room for them.
_HIGHEST_MARKUP = 2
# It also meets a toll in this share of the weeks, of up to this many usual prices.
_TOLLED_WEEKS = 0.1
_HIGHEST_TOLL = 4


@kernel
def replan(
    tables: Tables,
    plan: Schedule,
    work: Workspace,
    room: Floats,
    step: float,
    packs: Floats,
    heat: float,
    trials: int,
    seed: int,
) -> None:
    """The first trials take each product alone, and later ones two or three. Leave the best plan in `packs`.

    `room` starts as the line's limit, and is overwritten. `step` is a usual change of price.
    """
    np.random.seed(seed)
    count = len(plan.cost)
    for i in range(count):
        limit_runs(tables, i, plan.runs[i], room)
        take_plan(tables, i, plan.runs[i], packs[i])
        link(tables, i, plan.runs[i])
        add_load(tables, plan, i, 1.0)
        plan.changed[i] = True
    keep(tables, plan)
    cost = best = _cost(tables, plan)
    for trial in range(trials):
        if plan.halt[0]:
            break
        at_random = trial >= count
        waiting = min(2 + below(2), count) if at_random else 1
        for _ in range(waiting):
            i = below(count) if at_random else trial
            while plan.changed[i]:
                i = (i + 1) % count
            lift(tables, plan, i)
        i = below(count)
        while waiting:
            i = (i + 1) % count
            if plan.changed[i]:
                waiting -= 1
                _offer_room(plan, work.price, room, step, waiting > 0, at_random)
                cheapest_runs(tables, i, room, as_bool(False), work)
                for t in range(len(plan.weeks)):
                    plan.runs[i, t] = work.runs[t]
                add_load(tables, plan, i, 1.0)
        trial_cost = _cost(tables, plan)
        temperature = heat * (1 - trial / trials) * at_random
        if trial_cost > cost + temperature * exponential():
            undo(plan)
            continue
        cost = trial_cost
        keep(tables, plan)
        if cost < best:
            best = cost
            copy_packs(plan, packs)


@inner
def _offer_room(plan: Schedule, price: Floats, room: Floats, step: float, others_wait: bool, at_random: bool) -> None:
    """Set each week's room and price for the next product. Overtime is on offer where it was worked, or by chance."""
    markup = _HIGHEST_MARKUP * np.random.random() * others_wait
    chance_of_change = (np.random.random() * at_random) ** 2
    for t in range(len(room)):
        week = plan.weeks[t]
        overtime = week.kept_load > week.regular + week.slack
        if np.random.random() < chance_of_change:
            overtime = not overtime
        room[t] = (week.limit if overtime else week.regular) - week.load
        price[t] = week.overtime_cost if overtime and week.load >= week.regular else 0.0
        price[t] += markup * np.random.random() * plan.price[t]
        if others_wait and np.random.random() < _TOLLED_WEEKS:
            price[t] += _HIGHEST_TOLL * np.random.random() * (plan.price[t] + step)


@inner
def _cost(tables: Tables, plan: Schedule) -> float:
    cost = products_cost(tables, plan)
    for t in range(len(plan.weeks) - 1):
        cost += capacity_cost(plan.weeks[t], plan.weeks[t].load)
    return cost
