"""Laws that the optimizer must keep on random plants that mix every feature.

    python -m benchmarks.laws [--seeds N] [--first N] [--size TIMES] [--seconds S]

Each figure is a plan's cost over what the law compares it with. Exits 1 if a law is broken.
"""

import argparse
import sys
from dataclasses import dataclass

import numpy as np

from benchmarks.plants.make_mixed import Record, make_mixed, with_capacity, with_news
from benchmarks.plants.simple_rules import cut_back, lot_for_lot
from solvers import Plan, Problem, Stop, evaluate, solve
from solvers.model.arrays import to_arrays
from solvers.planning.solving import solve_from

NO_TIME = Stop(time_limit=0)
MORE_CAPACITY = 1.15


@dataclass(frozen=True)
class Law:
    """A ratio of costs must not exceed `most`, except on this share of plants."""

    name: str
    most: float
    exceptions: float = 0.0


LAWS = (
    Law("no time over lot-for-lot MRP", 1.05),
    Law("no time over the previous plan, cut back", 1.05),
    Law("more capacity over less", 1.01),
    Law("ten times the time over the default", 1.01),
    Law("the default over ten times the time", 1.03, exceptions=0.1),
)


def over_mrp(record: Record) -> float:
    """The cost of the plan that takes no time, over that of lot-for-lot MRP."""
    problem = Problem.from_dict(record)
    return _over(problem, solve(problem, stop=NO_TIME), lot_for_lot(to_arrays(problem)))


def over_previous(record: Record, previous: Plan, seed: int) -> float:
    """The same after news, from a previous plan, over the cost of that plan cut back to what still fits."""
    problem = Problem.from_dict(with_news(record, seed))
    plan = solve_from(problem, previous, stop=NO_TIME)
    return _over(problem, plan, cut_back(to_arrays(problem), previous.route_quantities))


def _over(problem: Problem, plan: Plan, quantities: np.ndarray) -> float:
    simple = evaluate(problem, quantities)
    if simple.broken:
        raise RuntimeError(f"The simple plan is no plan. {simple.broken[0].message}")
    return plan.expected_cost / simple.expected_cost


def ratios(seed: int, size: float, seconds: float) -> list[float]:
    """One plant's figure for each law."""
    record = make_mixed(seed, size)
    usual = Stop(time_limit=seconds, patient=False)
    plan = solve(Problem.from_dict(record), stop=usual)
    roomier = solve(Problem.from_dict(with_capacity(record, MORE_CAPACITY)), stop=usual)
    longer = solve(Problem.from_dict(record), stop=Stop(time_limit=10 * plan.seconds))
    return [
        over_mrp(record),
        over_previous(record, plan, seed),
        roomier.expected_cost / plan.expected_cost,
        longer.expected_cost / plan.expected_cost,
        plan.expected_cost / longer.expected_cost,
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=20, help="how many plants; default: 20")
    parser.add_argument("--first", type=int, default=1, help="the first plant's seed; default: 1")
    parser.add_argument("--size", type=float, default=1.0, help="times the usual number of products; default: 1")
    parser.add_argument("--seconds", type=float, default=10.0, help="the time limit; default: 10")
    options = parser.parse_args()
    table = []
    for seed in range(options.first, options.first + options.seeds):
        table.append(ratios(seed, options.size, options.seconds))
        print(f"seed {seed}:", *(f"{ratio:.3f}" for ratio in table[-1]), file=sys.stderr, flush=True)
    print("| Law | At most | Worst | Plants over | Target |\n| --- | --: | --: | --: | --- |")
    all_met = True
    for law, column in zip(LAWS, np.transpose(table), strict=True):
        over = int((column > law.most).sum())
        is_met = over <= law.exceptions * len(column)
        print(f"| {law.name} | {law.most} | {column.max():.3f} | {over} | {'met' if is_met else 'MISSED'} |")
        all_met &= is_met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
