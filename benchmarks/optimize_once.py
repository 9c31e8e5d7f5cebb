"""One timed search with whichever `solvers` is on the path, so that a released version can run it too.

    python optimize_once.py PROBLEM.json SECONDS GAP

It prints the figures as JSON. Loading and compiling come before the clock starts.
"""

import json
import resource
import sys
import time
from pathlib import Path

import solvers

# Planning this loads the kernels for one line, in every release.
_TINY = {"sku": "A", "mean": [4], "sd": [1], "setup_cost": 9, "holding_cost": 1, "shortage_cost": 9}


def peak_megabytes() -> float:
    """Linux hands a parent's peak down to its child in `ru_maxrss`, but not in the process's status."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main(file: str, seconds: str, gap: str) -> None:
    problem = solvers.Problem.from_json(Path(file).read_bytes())
    solvers.solve(solvers.Problem.from_dict({"products": [_TINY]}))
    began = time.monotonic()
    processor_began = time.process_time()
    plan = solvers.solve(problem, stop=solvers.Stop(time_limit=float(seconds), gap=float(gap)))
    figures = {
        "seconds": time.monotonic() - began,
        "processor_seconds": time.process_time() - processor_began,
        "megabytes": peak_megabytes(),
        "cost": plan.expected_cost,
        "gap": plan.gap,
        "folder": str(Path(solvers.__file__).resolve().parent.parent),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main(*sys.argv[1:])
