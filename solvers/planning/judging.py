"""Judging a plan that already exists. Service targets are priced first, which is why this is not in `model`."""

from numpy.typing import ArrayLike

from solvers.formats.plan import Plan
from solvers.formats.problem import Problem
from solvers.model.evaluation import Evaluation, evaluate_arrays
from solvers.planning.service import plan_arrays, priced_arrays
from solvers.simulation.paths import Simulation, simulate_arrays


def evaluate(problem: Problem, quantities: ArrayLike) -> Evaluation:
    """Judge `quantities`, products down and weeks across. A broken rule is listed in `broken`, not raised."""
    return evaluate_arrays(priced_arrays(problem), quantities)


def simulate(problem: Problem, plan: Plan | ArrayLike, *, paths: int = 1000, seed: int = 0) -> Simulation:
    """Carry out a plan, or a table of quantities, `paths` times. One seed gives every plan the same luck."""
    if isinstance(plan, Plan):
        return simulate_arrays(plan_arrays(problem, plan), plan.quantities, paths, seed, problem.start)
    return simulate_arrays(priced_arrays(problem), plan, paths, seed, problem.start)
