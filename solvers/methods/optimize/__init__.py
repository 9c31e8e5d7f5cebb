"""The optimizer: a plan for any problem, with a bound that no plan can beat. `docs/optimizer.md` explains it."""

from functools import cache

import numpy as np

from solvers.formats.plan import StoppedBy
from solvers.formats.problem import Problem
from solvers.methods.optimize.alone import AloneSolver, is_instant, plan_alone, solve_instantly
from solvers.methods.optimize.compiled import announcing
from solvers.methods.optimize.groups import Group, GroupSolver, Start, independent_groups
from solvers.methods.optimize.incumbent import exact_costs
from solvers.methods.optimize.line import LineSolver
from solvers.methods.optimize.network.solver import NetworkSolver
from solvers.methods.optimize.scheduling import improve
from solvers.methods.optimize.thread_pool import ThreadPool
from solvers.methods.search import Outcome, Search, Stop
from solvers.model.arrays import Arrays, Floats, to_arrays
from solvers.model.groups import networked

__all__ = ["plan", "plan_alone", "warm_up"]


def plan(data: Arrays, search: Search, start: Floats | None = None, prices: Floats | None = None) -> Outcome:
    """The best plan found before the search must stop, a bound, and each line's prices.

    The search begins at the quantities `start` and the `prices`, such as those of an earlier `Outcome`. A start is
    repaired where it breaks a rule. The plan is never dearer than one that breaks none, however short the time.
    """
    bound = None
    if start is None and is_instant(data) and not networked(data).any():
        start, bound = solve_instantly(data)
        if reason := search.reason_to_stop(float(exact_costs(data, start).sum()), bound):
            return Outcome(start, reason, bound)
    began = search.seconds
    groups = independent_groups(data)
    whole_start = Start(None if start is None else data.routes.split(start), prices)
    solvers = [_solver_for(group.data, whole_start.of(group)) for group in groups]
    if bound is not None:
        solvers[0].incumbent.bound = bound
    # A plan found at the last moment takes as long to fit and to judge as these first ones did.
    seconds_to_finish = (search.seconds - began) / len(groups)
    with ThreadPool(search.until(search.stop.time_limit - seconds_to_finish)) as pool:
        stopped_by = improve(solvers, pool)
    return _joined(data, groups, solvers, stopped_by)


def _solver_for(data: Arrays, start: Start) -> GroupSolver:
    """The solver that suits one group. A new kind of group gets its line here."""
    if networked(data).any():
        return NetworkSolver(data, start)
    if data.lines.names:
        return LineSolver(data, start)
    return AloneSolver(data, start)


def _joined(data: Arrays, groups: list[Group], solvers: list[GroupSolver], stopped_by: StoppedBy) -> Outcome:
    quantities = np.zeros((len(data.routes), data.weeks))
    prices = np.zeros(data.lines.capacity.shape)
    bound = 0.0
    for group, solver in zip(groups, solvers, strict=True):
        quantities[group.routes] = solver.incumbent.quantities
        prices[group.lines] = solver.incumbent.prices
        bound += solver.incumbent.bound
    return Outcome(quantities, stopped_by, bound, prices)


@cache
def warm_up(network: bool = False) -> None:
    """Compile the kernels, or load them from the cache, so that no run pays for that out of its time limit.

    Those for routes, families and components are apart, and only `network` loads them.
    """
    product = {"mean": [4, 4], "sd": [1, 1], "setup_cost": 9, "holding_cost": 1, "shortage_cost": 9, "resource": "L"}
    products = [product | {"sku": sku} for sku in "AB"]
    if network:
        products[0] |= {"components": {"B": 1}}
    data = to_arrays(Problem.from_dict({"resources": [{"name": "L", "capacity": 13}], "products": products}))
    with announcing():
        plan(data, Search(Stop(time_limit=np.inf, gap=1, patient=False)))
