"""Plans for sequenced lines against their targets, beside a MILP on HiGHS in the same time.

    python -m benchmarks.sequencing [CASE ...] [--data FOLDER] [--seed N] [--no-baseline]

A case is a word of a row's name, such as `pigments` or `set1`. With another seed than 1, the references of the
generated problems are worked out, which takes ten minutes each. Exits 1 if a target is missed.
"""

import argparse
import os
import sys
from pathlib import Path

from benchmarks.sequencing import milp
from benchmarks.sequencing.cases import Case, Record, cases
from solvers import Plan, Problem, Stop, evaluate, simulate, solve
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays

HEADER = ("Problem", "Limit (s)", "Time (s)", "Cost", "Reference", "To reference", "MILP", "Target")
# What a run may take beyond its time limit before it counts as late.
GRACE = 1.05
LONGER = 10
ROUNDING = 1e-9


def milp_cost(problem: Problem, seconds: float) -> float:
    """The cost of the MILP's plan; infinite if it finds none that obeys the rules."""
    data = to_arrays(problem)
    runs = milp.plan(data, seconds)
    if runs is None or (evaluation := evaluate_arrays(data, runs)).broken:
        return float("inf")
    return evaluation.expected_cost


def cost_and_reference(case: Case, record: Record, plan: Plan) -> tuple[float, float]:
    problem = Problem.from_dict(record)
    if case.reference is not None:
        return plan.expected_cost, case.reference
    if case.rival == "MILP":
        return plan.expected_cost, milp_cost(problem, LONGER * case.seconds)
    if case.rival == "longer":
        return plan.expected_cost, solve(problem, stop=Stop(time_limit=LONGER * case.seconds)).expected_cost
    without = Problem.from_dict(record | {"resources": [line | {"carry_over": False} for line in record["resources"]]})
    rival = solve(without, stop=Stop(time_limit=case.seconds))
    return simulate(problem, plan).mean_cost, simulate(without, rival).mean_cost


def measure(case: Case, has_baseline: bool) -> bool:
    """Print the case's row, and return whether it meets its target."""
    record = case.make()
    if record is None:
        print_row(case.name, "skipped: --data does not name the folder of public data")
        return True
    problem = Problem.from_dict(record)
    plan = solve(problem, stop=Stop(time_limit=case.seconds))
    cost, reference = cost_and_reference(case, record, plan)
    baseline = ""
    if has_baseline and case.rival == "MILP":
        rival = milp_cost(problem, case.seconds)
        baseline = f"{rival / cost - 1:+.2%}" if rival < float("inf") else "no plan"
    met = {
        "rules": not evaluate(problem, plan).broken,
        "cost": cost <= reference * (1 + case.excess + ROUNDING),
        "time": plan.seconds <= GRACE * case.seconds,
    }
    missed = ", ".join(target for target, is_met in met.items() if not is_met)
    figures = (f"{case.seconds:g}", f"{plan.seconds:.1f}", f"{cost:,.0f}", f"{reference:,.0f}")
    print_row(case.name, *figures, f"{cost / reference - 1:+.2%}", baseline, f"MISSED: {missed}" if missed else "met")
    return not missed


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help="default: all")
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("LOTWISE_PUBLIC_DATA") or None,
        help="the folder of public data; default: LOTWISE_PUBLIC_DATA",
    )
    parser.add_argument("--seed", type=int, default=1, help="of the generated problems; default: 1")
    parser.add_argument("--no-baseline", action="store_true", help="leave out the MILP, which doubles the time")
    options = parser.parse_args()
    every_case = cases(options.data, options.seed)
    if unknown := set(options.cases) - {word for case in every_case for word in case.name.split()}:
        parser.error(f"unknown case: {', '.join(sorted(unknown))}")

    print_row(*HEADER)
    print_row("---", *["--:"] * (len(HEADER) - 2), "---")
    chosen = [case for case in every_case if not options.cases or set(options.cases) & set(case.name.split())]
    met = [measure(case, not options.no_baseline) for case in chosen]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
