"""From the flow's quantities to whole packs that fit the line."""

import numpy as np

from solvers.methods.optimize.compiled import as_bool, inner, kernel
from solvers.methods.optimize.local_search.flow import (
    Schedule,
    add_load,
    balance,
    capacity_cost,
    copy_packs,
    keep,
    lift,
    place,
    undo,
)
from solvers.methods.optimize.local_search.moves import below
from solvers.methods.optimize.pricing.dynamic_program import Workspace, cheapest_runs
from solvers.methods.optimize.pricing.runs import limit_runs, link, product_cost, take_plan
from solvers.methods.optimize.pricing.tables import Tables
from solvers.model.arrays import Floats


@kernel
def round_to_packs(tables: Tables, plan: Schedule) -> None:
    """Round a balanced plan from the last week back, so that earlier weeks can make up what a later one drops."""
    count = len(plan.cost)
    for t in range(len(plan.weeks) - 2, -1, -1):
        week, split = plan.weeks[t], False
        room = (week.regular if week.load <= week.regular + week.slack else week.limit) - week.load + week.slack
        for i in range(count):
            run = plan.runs[i, t]
            if run.on and tables.products[i].whole:
                run.least = run.most = np.floor(run.quantity + 1e-6)
                room += (run.quantity - run.least) * tables.products[i].use
                split = split or run.quantity - run.least > 1e-6
        while split:
            chosen, largest = -1, 1e-6
            for i in range(count):
                run, product = plan.runs[i, t], tables.products[i]
                if run.on and product.whole and run.quantity - run.least > largest and product.use <= room:
                    chosen, largest = i, run.quantity - run.least
            if chosen < 0:
                break
            run = plan.runs[chosen, t]
            run.least = run.most = run.least + 1
            room -= tables.products[chosen].use
        for i in range(count if split else 0):
            run = plan.runs[i, t]
            if run.on and not run.least - 1e-6 <= run.quantity <= run.most + 1e-6:
                lift(tables, plan, i)
                if run.previous >= 0:
                    plan.runs[i, run.previous].level += run.quantity - run.least
                place(tables, plan, i)
        if split:
            balance(tables, plan, np.inf)
    keep(tables, plan)


@kernel
def replan(
    tables: Tables,
    plan: Schedule,
    work: Workspace,
    offer: Floats,
    room: Floats,
    packs: Floats,
    heat: float,
    trials: int,
    seed: int,
) -> None:
    """Take a few products off the line and plan each afresh in the room that is left. Leave the best plan in `packs`.

    The first trials take each product alone. In a later trial, all but the last to return pay random prices, which
    leaves room for the others. `offer` has space for those prices and that room, and then a usual price.
    """
    np.random.seed(seed)
    count, weeks = len(plan.cost), len(plan.weeks) - 1
    for i in range(count):
        limit_runs(tables, i, plan.runs[i], room)
        take_plan(tables, i, plan.runs[i], packs[i])
        link(tables, i, plan.runs[i])
        add_load(tables, i, plan.runs[i], plan.weeks, 1.0)
        plan.changed[i] = True
    keep(tables, plan)
    cost = best = _cost(tables, plan)
    for trial in range(trials):
        if plan.halt[0]:
            break
        waiting = 1 if trial < count else min(2 + below(2), count)
        for _ in range(waiting):
            i = trial if trial < count else below(count)
            while plan.changed[i]:
                i = (i + 1) % count
            lift(tables, plan, i)
        left, i = waiting, below(count)
        while left:
            i = (i + 1) % count
            if plan.changed[i]:
                left -= 1
                _make_offer(plan, offer, left > 0, trial >= count)
                cheapest_runs(tables, i, offer[0], offer[1, :weeks], as_bool(False), work)
                for t in range(weeks + 1):
                    plan.runs[i, t] = work.runs[t]
                add_load(tables, i, plan.runs[i], plan.weeks, 1.0)
        trial_cost = _cost(tables, plan)
        if trial_cost <= cost - heat * (1 - trial / trials) * (trial >= count) * np.log(1 - np.random.random()):
            cost = trial_cost
            keep(tables, plan)
            if cost < best:
                best = cost
                copy_packs(plan, packs)
        else:
            undo(plan)


@inner
def _make_offer(plan: Schedule, offer: Floats, others_wait: bool, at_random: bool) -> None:
    markup, overtime_odds = 2 * np.random.random() * others_wait, np.random.random() * at_random
    for t in range(len(plan.weeks) - 1):
        week = plan.weeks[t]
        overtime = plan.kept_weeks[t].load > week.regular + week.slack
        if np.random.random() < overtime_odds**2:
            overtime = not overtime
        price = week.overtime_cost if overtime and week.load >= week.regular else 0.0
        if others_wait and np.random.random() < 0.1:
            price += (offer[2, t]) * 4 * np.random.random()
        offer[0, t] = price + markup * np.random.random() * plan.price[t]
        offer[1, t] = (week.limit if overtime else week.regular) - week.load


@inner
def _cost(tables: Tables, plan: Schedule) -> float:
    cost = 0.0
    for i in range(len(plan.cost)):
        cost += product_cost(tables, i, plan.runs[i]) if plan.changed[i] else plan.cost[i]
    for t in range(len(plan.weeks) - 1):
        cost += capacity_cost(plan.weeks[t], plan.weeks[t].load)
    return cost
