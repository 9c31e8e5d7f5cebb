"""The speed of the simulation, and what the automatic reserve saves in it.

    python -m benchmarks.simulate [--time-limit SECONDS]

Exits 1 if a target is missed.
"""

import argparse
import sys
import timeit

from benchmarks.make_problem import make_problem
from solvers import Problem, Stop, simulate, solve

MOST_SECONDS = 1.0
LEAST_SAVING = 0.02


def speed() -> bool:
    problem = Problem.from_dict(make_problem(100, 52))
    plan = solve(problem, stop=Stop(gap=0.01))
    seconds = sorted(timeit.repeat(lambda: simulate(problem, plan, paths=1000), number=1, repeat=5))[2]
    print(f"1,000 paths of 100 products x 52 weeks: {seconds:.2f} s (target: under {MOST_SECONDS:g} s)")
    return seconds < MOST_SECONDS


def reserve(time_limit: float) -> bool:
    """Both plans meet the same 10,000 paths, none of which the choice of reserve has seen."""
    costs = []
    for setting in (0, "auto"):
        problem = Problem.from_dict(make_problem(20, 26) | {"capacity_reserve": setting})
        plan = solve(problem, stop=Stop(time_limit=time_limit))
        costs.append(simulate(problem, plan, paths=10_000).mean_cost)
        print(
            f"20 products x 26 weeks, reserve {setting}: {plan.capacity_reserve:.0%} kept free, expected cost "
            f"{plan.expected_cost:,.0f}, simulated cost {costs[-1]:,.0f}, in {plan.seconds:.1f} s"
        )
    saving = 1 - costs[1] / costs[0]
    print(f"The automatic reserve saves {saving:.1%} of simulated cost (target: at least {LEAST_SAVING:.0%})")
    return saving >= LEAST_SAVING


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--time-limit", type=float, default=5, help="seconds for each plan of 20 products; default: 5")
    options = parser.parse_args()
    met = [speed(), reserve(options.time_limit)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
