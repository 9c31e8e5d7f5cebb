"""What-ifs, steady plans and fill-rate targets, each with the settings that the portal gives them.

Usage: python -m benchmarks.steady [--seeds N]. It exits with 1 if a target is missed.
"""

import argparse
import sys
import time

import numpy as np

from benchmarks.make_problem import make_problem
from solvers import Problem, Stop, evaluate, solve
from solvers.model.targets import counted_fill_rates
from solvers.planning.service import plan_arrays
from solvers.planning.solving import solve_from

STOP = Stop(time_limit=10, patient=False)
WHAT_IF_SECONDS = 2.0
WHAT_IF_STEADINESS = 0.2
SHUT_WEEK = 24
FILL_RATE = 0.97
MOST_POINTS_MISSED = 0.1


def plant(seed: int, demand: float = 1, capacity: float = 1, shut: int | None = None, steadiness: float = 1) -> Problem:
    file = make_problem(products=100, weeks=26, load=0.85, seed=seed)
    for product in file["products"]:
        product["mean"] = [demand * units for units in product["mean"]]
    line = file["resources"][0]
    line["capacity"] = [capacity * hours * (week != shut) for week, hours in enumerate(line["capacity"])]
    return Problem.from_dict(file | {"capacity_reserve": "auto", "steadiness": steadiness})


def what_ifs(seed: int) -> bool:
    parent = solve(plant(seed), stop=STOP)
    seconds = []
    for demand, capacity, shut in ((1.1, 1.0, None), (1.0, 1.0, 5), (1.0, 1.1, None)):
        problem = plant(seed, demand, capacity, shut, WHAT_IF_STEADINESS)
        began = time.monotonic()
        child = solve_from(problem, parent, stop=STOP)
        seconds.append(time.monotonic() - began)
    unchanged = (solve_from(plant(seed), parent, stop=STOP).quantities == parent.quantities).all()
    after_shutdown = solve_from(plant(seed, shut=SHUT_WEEK), parent, stop=STOP)
    moved = int((after_shutdown.quantities[:, :4] != parent.quantities[:, :4]).sum())
    gain = child.expected_cost / parent.expected_cost - 1
    print(
        f"seed {seed}, 100 x 26: first plan {parent.seconds:.2f} s, what-ifs up to {max(seconds):.2f} s,"
        f" more capacity {gain:+.2%}; unchanged without news: {unchanged}; cells that a late shutdown moved: {moved}"
    )
    return max(seconds) < WHAT_IF_SECONDS and gain <= 0 and bool(unchanged) and not moved


def fill_rates(seed: int) -> bool:
    file = make_problem(products=60, weeks=26, load=0.7, seed=seed)
    for product in file["products"]:
        del product["shortage_cost"]
        product["fill_rate"] = FILL_RATE
    problem = Problem.from_dict(file)
    plan = solve(problem, stop=STOP)
    rates = counted_fill_rates(plan_arrays(problem, plan), evaluate(problem, plan).newly_short)
    print(f"seed {seed}, 60 at {FILL_RATE:.0%}: lowest {rates.min():.2%}, gap {plan.gap:.2%}, {plan.seconds:.1f} s")
    return bool(np.all(100 * (FILL_RATE - rates) <= MOST_POINTS_MISSED))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = range(1, parser.parse_args().seeds + 1)
    met = [check(seed) for check in (what_ifs, fill_rates) for seed in seeds]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
