"""How the solvers of independent groups share one clock."""

from collections.abc import Sequence

import numpy as np

from solvers.formats.plan import StoppedBy
from solvers.methods.optimize.groups import GroupSolver, Share
from solvers.methods.optimize.thread_pool import HaltedError, ThreadPool


def improve(solvers: Sequence[GroupSolver], pool: ThreadPool) -> StoppedBy:
    """The groups get a plan and a bound one after another. After that, steps go to where the gap is widest."""
    sizes = np.array([len(solver.incumbent.quantities) for solver in solvers])
    searches = {
        k: solver.steps(pool, Share(sizes[k] / sizes.sum(), sizes[k] / sizes[k:].sum()))
        for k, solver in enumerate(solvers)
    }
    costs = np.array([solver.incumbent.cost for solver in solvers])
    bounds = np.array([solver.incumbent.bound for solver in solvers])
    steps = np.zeros(len(solvers))
    while True:
        cost = float(costs.sum())
        bound = float(bounds.sum())
        pool.report(cost, bound or None)
        pool.look()
        reason = pool.halted_by or pool.search.reason_to_stop(cost, bound)
        if reason or not searches:
            return "time_limit" if pool.hurried and reason != "cancelled" else reason or "done"
        k = min(searches, key=lambda k: (bounds[k] - costs[k]) / steps[k] if steps[k] else -np.inf)
        try:
            steps[k] += next(searches[k])
        except (StopIteration, HaltedError):
            del searches[k]
        costs[k] = solvers[k].incumbent.cost
        bounds[k] = solvers[k].incumbent.bound
        if steps[k] and costs[k] - bounds[k] <= 0.5 * pool.search.stop.gap * bounds[k]:
            searches.pop(k, None)
