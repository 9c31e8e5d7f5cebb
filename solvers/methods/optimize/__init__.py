"""The optimizer: a plan for any problem, with a bound that no plan can beat. `docs/optimizer.md` explains it."""

from collections import deque
from functools import cache

import numpy as np

from solvers.arrays import Arrays, Floats, to_arrays
from solvers.methods.optimize.alone import best_alone, improve_alone
from solvers.methods.optimize.crew import Crew, Halted
from solvers.methods.optimize.line import LineSearch
from solvers.methods.optimize.part import split
from solvers.methods.optimize.shelf import batches
from solvers.plan import StoppedBy
from solvers.problem import Problem
from solvers.search import Outcome, Search

_TABLE_BYTES = 2e9


def plan(data: Arrays, search: Search, start: Floats | None = None) -> Outcome:
    """The best plan found before the search must stop. It is no worse than `start`, if that obeys the rules."""
    parts = split(data, start)

    def totals() -> tuple[float, float]:
        return sum(part.cost for part in parts), sum(part.bound for part in parts)

    stopped_by: StoppedBy | None = None
    with Crew(search) as crew:
        queue = deque(
            improve_alone(part, crew)
            if part.line < 0
            else LineSearch(part, crew, _TABLE_BYTES * len(part.rows) / data.products).steps()
            for part in parts
        )
        while queue and not (stopped_by := search.reason_to_stop(*totals())):
            try:
                next(queue[0])
                queue.rotate(-1)
            except StopIteration:
                queue.popleft()
            except Halted:
                stopped_by = crew.halted_by
                break
            search.report(*totals())

    quantities, prices = np.zeros(data.mean.shape), np.zeros(data.lines.capacity.shape)
    for part in parts:
        quantities[part.rows] = part.quantities
        if part.line >= 0:
            prices[part.line] = part.price
    return Outcome(quantities, stopped_by or "done", totals()[1], prices)


def plan_alone(data: Arrays) -> Floats:
    """Each product's best quantities if it had no line."""
    return np.concatenate(
        [best_alone(data.take(rows), 1e-4) for rows in batches(np.arange(data.products), data.weeks, 1e-4)]
    )


@cache
def warm_up() -> None:
    """Compile the kernels, or load them from the cache, so that no run pays for that out of its time limit."""
    product = {"mean": [4, 4], "sd": [1, 1], "setup_cost": 9, "holding_cost": 1, "shortage_cost": 9, "resource": "L"}
    products = [product | {"sku": sku} for sku in "AB"]
    data = to_arrays(Problem.from_dict({"resources": [{"name": "L", "capacity": 11}], "products": products}))
    from solvers.search import Stop

    plan(data, Search(Stop(time_limit=np.inf, gap=0)))
