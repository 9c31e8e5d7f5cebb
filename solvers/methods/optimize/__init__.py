"""The optimizer: a plan for any problem, with a bound that no plan can beat. `docs/optimizer.md` explains it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from solvers.formats.plan import StoppedBy
from solvers.formats.problem import Problem
from solvers.methods.optimize.alone import FINE, ROUGH, best_alone, improve_alone, is_instant, solve_instantly
from solvers.methods.optimize.compiled import announcing
from solvers.methods.optimize.crew import Crew, HaltedError
from solvers.methods.optimize.line import LineSearch
from solvers.methods.optimize.part import Part, exact_costs, split
from solvers.methods.optimize.shelf import batches
from solvers.methods.search import Outcome, Search, Stop
from solvers.model.arrays import Arrays, Floats, to_arrays


def plan(data: Arrays, search: Search, start: Floats | None = None) -> Outcome:
    """The best plan found before the search must stop. It is no worse than `start`, if that obeys the rules."""
    bound = 0.0
    if start is None and is_instant(data):
        start, bound = solve_instantly(data)
        if reason := search.reason_to_stop(float(exact_costs(data, start).sum()), bound):
            return Outcome(start, reason, bound)
    began = search.seconds
    parts = split(data, start)
    parts[0].bound = bound
    # A plan found at the last moment takes as long to fit and to judge as these first ones did.
    with Crew(search.until(search.stop.time_limit - (search.seconds - began) / len(parts))) as crew:
        stopped_by = _improve(parts, crew)
    quantities, prices = np.zeros(data.mean.shape), np.zeros(data.lines.capacity.shape)
    for part in parts:
        quantities[part.rows] = part.quantities
        if part.line >= 0:
            prices[part.line] = part.price
    return Outcome(quantities, stopped_by, sum(part.bound for part in parts), prices)


def plan_alone(data: Arrays, search: Search, rough: bool = False) -> Floats | None:
    """Each product's best quantities if it had no line; None if the search stops first. `rough` is much faster."""
    error = ROUGH if rough else FINE
    with Crew(replace(search, progress=None)) as crew:
        try:
            rows = batches(np.arange(data.products), data.weeks, error)
            return np.concatenate(crew.map(lambda rows: best_alone(data.take(rows), error, crew.check), rows))
        except HaltedError:
            return None


@cache
def warm_up() -> None:
    """Compile the kernels, or load them from the cache, so that no run pays for that out of its time limit."""
    product = {"mean": [4, 4], "sd": [1, 1], "setup_cost": 9, "holding_cost": 1, "shortage_cost": 9, "resource": "L"}
    products = [product | {"sku": sku} for sku in "AB"]
    data = to_arrays(Problem.from_dict({"resources": [{"name": "L", "capacity": 11}], "products": products}))
    with announcing():
        plan(data, Search(Stop(time_limit=np.inf, gap=1)))


def _improve(parts: list[Part], crew: Crew) -> StoppedBy:
    """The parts get a plan and a bound one after another. After that, steps go to where the gap is widest."""
    sizes = np.array([len(part.rows) for part in parts])
    searches: dict[int, Iterator[bool]] = {
        k: improve_alone(part, crew)
        if part.line < 0
        else LineSearch(part, crew, sizes[k] / sizes.sum(), sizes[k] / sizes[k:].sum()).steps()
        for k, part in enumerate(parts)
    }
    costs, bounds = np.array([part.cost for part in parts]), np.array([part.bound for part in parts])
    steps = np.zeros(len(parts))
    while True:
        cost, bound = float(costs.sum()), float(bounds.sum())
        crew.report(cost, bound or None)
        crew.look()
        reason = crew.halted_by or crew.search.reason_to_stop(cost, bound)
        if reason or not searches:
            return "time_limit" if crew.hurried and reason != "cancelled" else reason or "done"
        k = min(searches, key=lambda k: (bounds[k] - costs[k]) / steps[k] if steps[k] else -np.inf)
        try:
            steps[k] += next(searches[k])
        except (StopIteration, HaltedError):
            del searches[k]
        costs[k], bounds[k] = parts[k].cost, parts[k].bound
        if steps[k] and costs[k] - bounds[k] <= 0.5 * crew.search.stop.gap * bounds[k]:
            searches.pop(k, None)
