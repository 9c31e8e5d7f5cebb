"""Judging a plan that already exists. Service targets are priced first, which is why this is not in `model`."""

from numpy.typing import ArrayLike

from solvers.formats.plan import Plan
from solvers.formats.problem import Problem
from solvers.model.arrays import Arrays
from solvers.model.evaluation import Evaluation, evaluate_arrays, planned_runs
from solvers.model.runs import Runs
from solvers.planning.service import plan_arrays, priced_arrays
from solvers.simulation.paths import Simulation, simulate_arrays


def evaluate(problem: Problem, quantities: Plan | ArrayLike) -> Evaluation:
    """The expected cost, stock and service of a plan, or of a table with products down and weeks across.

    A table puts each product's quantities on its first route, and gets a good order on sequenced lines. A broken rule
    is listed in the result's `broken`.
    Raises `InputError` if the plan or table does not have the problem's products and weeks.
    """
    return evaluate_arrays(*_judged(problem, quantities))


def simulate(problem: Problem, plan: Plan | ArrayLike, *, paths: int = 1000, seed: int = 0) -> Simulation:
    """Carry out a plan, or a table as for `evaluate`, against `paths` draws of demand.

    One `seed` gives every plan the same draws. Raises `InputError` as `evaluate` does, and for a count or seed that is
    out of range.
    """
    return simulate_arrays(*_judged(problem, plan), paths, seed, problem.start)


def _judged(problem: Problem, plan: Plan | ArrayLike) -> tuple[Arrays, Runs | ArrayLike]:
    if not isinstance(plan, Plan):
        return priced_arrays(problem), plan
    data = plan_arrays(problem, plan)
    return data, planned_runs(data, plan)
