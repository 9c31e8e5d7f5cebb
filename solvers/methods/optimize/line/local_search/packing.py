"""From the flow's quantities to whole packs that fit the line."""

import numpy as np

from solvers.methods.optimize.compiled import inner, kernel
from solvers.methods.optimize.line.local_search.flow import balance
from solvers.methods.optimize.line.local_search.schedule import Schedule, keep, lift, place
from solvers.methods.optimize.pricing.tables import Tables

# A quantity this near to a whole number of packs is that number.
_WHOLE = 1e-6


@kernel
def round_to_packs(tables: Tables, plan: Schedule) -> None:
    """Round a balanced plan from the last week back, so that earlier weeks can make up what a later one drops."""
    for t in range(len(plan.weeks) - 2, -1, -1):
        if not _pin_week(tables, plan, t):
            continue
        for i in range(len(plan.cost)):
            run = plan.runs[i, t]
            if run.on and not run.least - _WHOLE <= run.quantity <= run.most + _WHOLE:
                lift(tables, plan, i)
                if run.previous >= 0:
                    plan.runs[i, run.previous].level += run.quantity - run.least
                place(tables, plan, i)
        balance(tables, plan, np.inf)
    keep(tables, plan)


@inner
def _pin_week(tables: Tables, plan: Schedule, t: int) -> bool:
    """Limit the week's runs to whole packs: down, and then the largest remainders up. Whether any had a remainder."""
    week = plan.weeks[t]
    room = (week.regular if week.load <= week.regular + week.slack else week.limit) - week.load + week.slack
    has_remainder = False
    for i in range(len(plan.cost)):
        run = plan.runs[i, t]
        if run.on and tables.products[i].whole:
            run.least = run.most = np.floor(run.quantity + _WHOLE)
            room += (run.quantity - run.least) * tables.products[i].use
            has_remainder = has_remainder or run.quantity - run.least > _WHOLE
    while has_remainder:
        chosen = -1
        largest = _WHOLE
        for i in range(len(plan.cost)):
            run = plan.runs[i, t]
            product = tables.products[i]
            if run.on and product.whole and run.quantity - run.least > largest and product.use <= room:
                chosen = i
                largest = run.quantity - run.least
        if chosen < 0:
            break
        run = plan.runs[chosen, t]
        run.least = run.most = run.least + 1
        room -= tables.products[chosen].use
    return has_remainder
