"""The time of each calculator's worked example, of a year's reorder rule, and of starting the command.

    python -m benchmarks.calculators

Exits 1 if a target is missed.
"""

import json
import subprocess
import sys
import timeit
from collections.abc import Callable
from functools import partial
from statistics import median

from benchmarks.servers import LOTWISE
from solvers.calculators import calculator_named, calculators

YEAR = {
    "setup_cost": 500,
    "holding_cost": 1,
    "shortage_cost": 10,
    "demand": [{"distribution": "normal", "mean": 100, "sd": 25}] * 52,
}
YEAR_COST = 16_123.37
# What stockpyl's finite_horizon_dp took on YEAR. It is no dependency, so it is not run here.
STOCKPYL_SECONDS = 69


def seconds(work: Callable[[], object], times: int = 5) -> float:
    return median(timeit.repeat(work, number=1, repeat=times))


def main() -> int:
    met = True
    print("model                 example ms  command s")
    for name, calculator in calculators().items():
        content = json.dumps(dict(calculator.example)).encode()
        command = partial(subprocess.run, [*LOTWISE, "calc", name, "-"], input=content, capture_output=True, check=True)
        example = seconds(partial(calculator.run, calculator.example))
        whole = seconds(command, 3)
        met &= example < 0.1 and whole < 1.5
        print(f"{name:<20}  {1000 * example:10.2f}  {whole:9.2f}")
    solve_year = partial(calculator_named("dynamic_policy").run, YEAR)
    cost = solve_year()["expected_cost"]
    took = seconds(solve_year)
    speedup = STOCKPYL_SECONDS / took
    print(f"dynamic_policy, 52 weeks: cost {cost:,.2f} in {1000 * took:.1f} ms, {speedup:,.0f} times stockpyl's speed")
    return 0 if met and speedup >= 500 and abs(cost - YEAR_COST) < 0.01 else 1


if __name__ == "__main__":
    sys.exit(main())
