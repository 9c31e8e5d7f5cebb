"""`optimize` beside one MILP on HiGHS, which gets ten times the time, and beside the classic methods.

    python -m benchmarks.optimize [CASE ...] [--data FOLDER] [--no-baseline] [--no-classic]

Every run has a process of its own, so that its peak memory can be told. Exits 1 if a target is missed.
"""

import argparse
import multiprocessing
import os
import resource
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks import cycle_milp
from benchmarks.optimize_cases import CASES, Case
from benchmarks.plants import milp as plant_milp
from solvers import InputError, Stop, evaluate, solve
from solvers.methods import METHODS
from solvers.model.arrays import to_arrays
from solvers.model.groups import networked

BASELINE = "MILP"
# What a run may take beyond its time limit before it counts as late.
GRACE = 1.05


@dataclass(frozen=True)
class Result:
    cost: float
    gap: float | None
    seconds: float
    megabytes: float


def run(case: Case, method: str, folder: Path | None) -> Result | str:
    """A result, or the reason for having none."""
    problem, gap = case.problem(folder), None
    if method == BASELINE:
        if len(problem.products) * problem.weeks > cycle_milp.MOST_CELLS:
            return "too large"
        # HiGHS prints debugging lines, which would break the table.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        began = time.monotonic()
        data = to_arrays(problem)
        quantities = (plant_milp if networked(data).any() else cycle_milp).plan(data, 10 * case.seconds)
        seconds = time.monotonic() - began
        if quantities is None:
            return "no plan"
    else:
        # A run of milliseconds is timed warm, as the median of several.
        repeats = 9 if method == "optimize" and case.seconds < 1 else 1
        limit = case.seconds if method == "optimize" else max(case.seconds, 1)
        try:
            plans = [solve(problem, method, Stop(time_limit=limit)) for _ in range(repeats)]
        except InputError:
            return "refuses"
        plan = sorted(plans, key=lambda plan: plan.seconds)[repeats // 2]
        quantities, gap, seconds = plan.route_quantities, plan.gap, plan.seconds
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    evaluation = evaluate(problem, quantities)
    return "breaks a rule" if evaluation.broken else Result(evaluation.expected_cost, gap, seconds, peak)


def run_apart(case: Case, method: str, folder: Path | None) -> Result | str:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            # HiGHS does not look at its clock in every phase.
            return pool.apply_async(run, (case, method, folder)).get(15 * case.seconds + 180)
        except multiprocessing.TimeoutError:
            return "no plan"


def misses(case: Case, result: Result) -> list[str]:
    met = {
        "cost": case.reference is None or result.cost <= case.reference * (1 + case.excess),
        "gap": case.gap is None or (result.gap is not None and result.gap <= case.gap),
        "time": result.seconds <= GRACE * case.seconds,
        "memory": case.megabytes is None or result.megabytes <= case.megabytes,
    }
    return [target for target, is_met in met.items() if not is_met]


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def measure(case: Case, rivals: list[str], folder: Path | None) -> bool:
    """Print the case's row, and return whether it meets its targets."""
    if case.file and not (folder and (folder / case.file).exists()):
        print_row(case.name, f"skipped: --data does not name a folder with {case.file}")
        return True
    result = run_apart(case, "optimize", folder)
    if isinstance(result, str):
        print_row(case.name, f"MISSED: {result}")
        return False
    others = [run_apart(case, method, folder) for method in rivals]
    missed = misses(case, result)
    print_row(
        case.name,
        f"{case.seconds:g}",
        f"{result.cost:,.0f}",
        f"{result.cost / case.reference - 1:+.2%}" if case.reference else "",
        "none" if result.gap is None else f"{result.gap:.2%}",
        f"{result.seconds:.3g}",
        f"{result.megabytes:,.0f}",
        *(other if isinstance(other, str) else f"{other.cost / result.cost - 1:+.2%}" for other in others),
        f"MISSED: {', '.join(missed)}" if missed else "met",
    )
    return not missed


def main() -> int:
    names = sorted({case.name.split()[0] for case in CASES})
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(names)}; default: all")
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("LOTWISE_PUBLIC_DATA") or None,
        help="the folder of public data; default: LOTWISE_PUBLIC_DATA",
    )
    parser.add_argument("--no-baseline", action="store_true", help="leave out the MILP, which takes most of the time")
    parser.add_argument("--no-classic", action="store_true", help="leave out the classic methods")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(names):
        parser.error(f"unknown case: {', '.join(sorted(unknown))}")

    classic = [method for method in METHODS if method != "optimize"]
    rivals = [BASELINE] * (not options.no_baseline) + classic * (not options.no_classic)
    header = [
        "Problem",
        "Limit (s)",
        "Cost",
        "To reference",
        "Proven gap",
        "Time (s)",
        "Memory (MB)",
        *rivals,
        "Targets",
    ]
    print_row(*header)
    print_row("---", *["--:"] * (len(header) - 2), "---")
    chosen = [case for case in CASES if case.name.split()[0] in (options.cases or names)]
    met = [measure(case, rivals, options.data) for case in chosen]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
