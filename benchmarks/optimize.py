"""The speed of `optimize` beside the first release, and its plans beside one MILP on HiGHS and the classic methods.

    python -m benchmarks.optimize [CASE ...] [--data FOLDER] [--seed N] [--load SHARE] [--no-baseline] [--no-classic]

The case `speed` stands for all rows of the first table. The MILP gets ten times the time. `simple` is
lot-for-lot MRP or, on the shops of many machines, a foreman's refill rule; those shops are compared by simulation.
Every run has a process of its own, so that its peak memory can be told. Exits 1 if a target is missed.
"""

import argparse
import multiprocessing
import os
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks import cycle_milp, optimize_speed
from benchmarks.optimize_cases import CASES, Case
from benchmarks.optimize_once import peak_megabytes
from benchmarks.plants import milp as plant_milp
from benchmarks.plants import simple_rules
from solvers import InputError, Stop, evaluate, simulate, solve
from solvers.methods import METHODS
from solvers.model.arrays import to_arrays
from solvers.model.groups import networked
from solvers.planning.service import priced_arrays

BASELINE = "MILP"
SIMPLE = "simple"
# A plan that is judged by simulation must simulate within this share of its own expected cost.
HONESTY = 0.2
# Lot-for-lot MRP in plain Python is too slow for more product-weeks than this.
MOST_CELLS_FOR_MRP = 20_000
# What a run may take beyond its time limit before it counts as late.
GRACE = 1.05


@dataclass(frozen=True)
class Result:
    cost: float
    gap: float | None
    seconds: float
    megabytes: float
    expected_cost: float


def run(case: Case, method: str, folder: Path | None) -> Result | str:
    """A result, or the reason for having none."""
    problem = case.problem(folder)
    gap = None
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
    elif method == SIMPLE:
        if len(problem.products) * problem.weeks > MOST_CELLS_FOR_MRP:
            return "too large"
        quantities = (simple_rules.refill if case.shop else simple_rules.lot_for_lot)(priced_arrays(problem))
        seconds = 0.0
    else:
        # A run of milliseconds is timed warm, as the median of several.
        repeats = 9 if method == "optimize" and case.seconds < 1 else 1
        limit = case.seconds if method == "optimize" else max(case.seconds, 1)
        try:
            plans = [solve(problem, method, Stop(time_limit=limit, patient=case.patient)) for _ in range(repeats)]
        except InputError:
            return "refuses"
        plan = sorted(plans, key=lambda plan: plan.seconds)[repeats // 2]
        quantities = plan.route_quantities
        gap = plan.gap
        seconds = plan.seconds
    peak = peak_megabytes()
    evaluation = evaluate(problem, quantities)
    if evaluation.broken:
        return "breaks a rule"
    cost = simulate(problem, quantities).mean_cost if case.shop else evaluation.expected_cost
    return Result(cost, gap, seconds, peak, evaluation.expected_cost)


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
        "honesty": abs(result.cost / result.expected_cost - 1) <= HONESTY,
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


def print_header(*cells: str) -> None:
    print_row(*cells)
    print_row("---", *["--:"] * (len(cells) - 2), "---")


def speed_table(names: list[str], options: argparse.Namespace) -> bool:
    """Print the rows, and return whether all meet their targets."""
    bench = optimize_speed.prepare(options.data, options.seed, options.load)
    print_header(*optimize_speed.HEADER)
    all_met = True
    for name in names:
        row = optimize_speed.ROWS[name](bench)
        if row is None:
            print_row(name, "skipped: --data does not name the folder of public data")
        else:
            print_row(*row.cells, "met" if row.is_met else "MISSED")
            all_met &= row.is_met
    print()
    return all_met


def quality_table(cases: list[Case], options: argparse.Namespace) -> bool:
    classic = [method for method in METHODS if method != "optimize"]
    rivals = [SIMPLE] + [BASELINE] * (not options.no_baseline) + classic * (not options.no_classic)
    figures = ["Limit (s)", "Cost", "To reference", "Proven gap", "Time (s)", "Memory (MB)"]
    print_header("Problem", *figures, *rivals, "Targets")
    met = [measure(case, rivals, options.data) for case in cases]
    return all(met)


def main() -> int:
    names = ["speed", *optimize_speed.ROWS, *sorted({case.name.split()[0] for case in CASES})]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(names)}; default: all")
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("LOTWISE_PUBLIC_DATA") or None,
        help="the folder of public data; default: LOTWISE_PUBLIC_DATA",
    )
    parser.add_argument("--seed", type=int, default=1, help="of the speed table's generated problems; default: 1")
    parser.add_argument("--load", type=float, default=0.85, help="of their lines; default: 0.85")
    parser.add_argument("--no-baseline", action="store_true", help="leave out the MILP, which takes most of the time")
    parser.add_argument("--no-classic", action="store_true", help="leave out the classic methods")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(names):
        parser.error(f"unknown case: {', '.join(sorted(unknown))}")

    chosen = options.cases or names
    rows = [name for name in optimize_speed.ROWS if name in chosen or "speed" in chosen]
    cases = [case for case in CASES if case.name.split()[0] in chosen]
    is_fast = not rows or speed_table(rows, options)
    is_good = not cases or quality_table(cases, options)
    return 0 if is_fast and is_good else 1


if __name__ == "__main__":
    sys.exit(main())
