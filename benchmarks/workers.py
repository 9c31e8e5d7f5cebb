"""One large plan on one worker and on two, each pinned to a core of its own: `python -m benchmarks.workers`.

A search ends at the gap, or once it stops improving. Exits with 1 unless two workers get as far, and fast enough.
Needs Linux.
"""

import argparse
import os
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks.make_problem import make_problem
from benchmarks.pages import migrate
from benchmarks.servers import Installation, running, wait_for
from solvers.formats.problem import Problem

TARGET_SPEED_UP = 1.7
_TIME_LIMIT = 3600
# A gap up to this many times another counts as the same.
_SAME_GAP = 1.02


@dataclass(frozen=True)
class Ending:
    seconds: float
    cost: float
    gap: float | None


def many_lines(lines: int, products: int, weeks: int) -> Problem:
    """Each line has `products` of its own."""
    resources = []
    rows = []
    for number in range(1, lines + 1):
        name = f"L{number}"
        problem = make_problem(products, weeks, seed=number)
        resources.append(problem["resources"][0] | {"name": name})
        rows += [row | {"sku": f"{name}-{row['sku']}", "resource": name} for row in problem["products"]]
    return Problem.from_dict({"resources": resources, "products": rows})


def _submit(lines: int, products: int, weeks: int) -> int:
    from planner.accounts.models import User
    from planner.plants.members import plant_of
    from planner.runs.submit import submit

    plant = plant_of(User.objects.get_or_create(username="planner")[0])
    return submit(plant, many_lines(lines, products, weeks), name="Large", time_limit=_TIME_LIMIT).pk


def _ready_workers() -> int:
    from planner.jobs.models import Worker

    return Worker.alive().filter(state=Worker.State.READY).count()


def _ending(pk: int) -> Ending:
    """From the moment that the search was queued until its plan was stored."""
    from planner.runs.models import Run

    run = Run.objects.get(pk=pk)
    if run.finished_at is None or not run.has_plan:
        raise RuntimeError(f"the search is {run.status}: {run.failure}")
    return Ending((run.finished_at - run.created_at).total_seconds(), run.expected_cost or 0, run.load_plan().gap)


def _work(core: int, gap: float) -> int:
    """`lotwise worker` on one core, whose searches end at this gap."""
    os.sched_setaffinity(0, {core})
    from planner.cli import main
    from planner.hosting.startup import start_django

    start_django(None)
    from planner.runs.models import Run

    Run.gap = gap
    return main(["worker"])


def _measure(portal: Installation, workers: int, options: argparse.Namespace) -> Ending:
    wait_for(lambda: portal.call(_ready_workers) == workers, "the workers", 600)
    run = portal.call(_submit, options.lines, options.products, options.weeks)
    wait_for(lambda: f"run={run} finished" in portal.log, "the plan", 2 * _TIME_LIMIT)
    return portal.call(_ending, run)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"lines": 40, "products": 250, "weeks": 52, "gap": 0.001}.items():
        parser.add_argument(f"--{name}", type=type(default), default=default, help="default: %(default)s")
    parser.add_argument("--work-on", type=int, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.work_on is not None:
        return _work(options.work_on, options.gap)
    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        parser.error("this needs two cores")
    endings = []
    print(f"{'workers':>7}{'parts':>7}{'seconds':>9}{'cost':>16}{'gap':>9}")
    with (
        tempfile.TemporaryDirectory() as folder,
        running(Installation(Path(folder), LOTWISE_MAX_TIME_LIMIT=str(_TIME_LIMIT))) as portal,
    ):
        portal.call(migrate)
        for workers, core in enumerate(cores, 1):
            portal.start([sys.executable, "-m", "benchmarks.workers", f"--work-on={core}", f"--gap={options.gap}"])
            endings.append(ending := _measure(portal, workers, options))
            parts = sum("part=" in line and line.endswith("finished: done") for line in portal.log.splitlines())
            print(f"{workers:7}{parts or 1:7}{ending.seconds:9.1f}{ending.cost:16,.0f}{ending.gap or 0:9.3%}")
    one, two = (ending.seconds for ending in endings)
    print(f"two workers are {one / two:.2f} times as fast; the target is {TARGET_SPEED_UP}")
    print(f"{2 * two - one:.1f} s are not shared, and {2 * (one - two):.1f} s are")
    alone, together = (1.0 if ending.gap is None else ending.gap for ending in endings)
    reached = together <= max(options.gap, _SAME_GAP * alone)
    return 0 if reached and one / two >= TARGET_SPEED_UP else 1


if __name__ == "__main__":
    sys.exit(main())
