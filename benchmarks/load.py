"""Planners browse and submit runs while workers are killed: `python -m benchmarks.load [--embedded]`.

Exits with 1 on any error, on a run that is lost or finished twice, or on pages slower than the target. Needs Linux.
"""

import argparse
import html
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from http.client import HTTPException
from pathlib import Path

import django
import numpy as np

from benchmarks.servers import LOTWISE, Installation, Postgres, Redis, running, stop, wait_for
from benchmarks.visitor import Answer, Visitor

TARGET_SECONDS = 0.5
LATER_PART = "part loaded later"
_LOADS_ITSELF = re.compile(r'hx-get="([^"]+)" hx-trigger="load"')
_HTMX = {"HX-Request": "true"}


class Planner(threading.Thread):
    """Reads their newest plan, and keeps one run under way until they have made their share."""

    def __init__(self, url: str, session: str, scenario: int, plan: int, runs: int, options: argparse.Namespace):
        super().__init__(daemon=True)
        self.visitor, self.options, self.random = Visitor(url, session), options, random.Random(plan)
        self.scenario, self.plan, self.run_page, self.runs_left = scenario, f"/plans/{plan}/", "", runs
        self.leaving = threading.Event()
        self.times: list[tuple[str, float]] = []
        self.errors: list[str] = []

    def run(self) -> None:
        self.leaving.wait(self.random.uniform(0, self.options.pause))
        round_ = [
            self.read_plan,
            self.tend_run,
            self.read_product,
            self.switch_table,
            self.read_product,
            self.read_list,
        ]
        step = 0
        while not self.leaving.is_set():
            try:
                round_[step % len(round_)]()
            except (OSError, HTTPException) as error:
                self.errors.append(repr(error))
            step += 1
            self.leaving.wait(self.options.pause * self.random.uniform(0.5, 1.5))

    def read_plan(self) -> None:
        self._open("plan", self.plan)

    def read_product(self) -> None:
        self._open("product", f"{self.plan}products/{self.random.randrange(self.options.products)}/")

    def switch_table(self) -> None:
        self._open("table", f"{self.plan}table/?view={self.random.choice(['stock', 'risk'])}", _HTMX)

    def read_list(self) -> None:
        self._open("list", "/plans/")

    def tend_run(self) -> None:
        if self.run_page:
            answer = self._timed("run", lambda: self.visitor.get(self.run_page), (200, 302))
            if answer.status == 302:
                self.plan = answer.headers["Location"]
            if "data-follow" not in answer.text:
                self.run_page = ""
        if self.runs_left and not self.run_page:
            try:
                answer = self._timed("submit", lambda: self.visitor.post(f"/runs/start/{self.scenario}/"), (302,))
                self.run_page = answer.headers.get("Location", "")
            finally:
                self.runs_left -= 1

    def _open(self, kind: str, path: str, headers: dict[str, str] | None = None) -> None:
        for part in _LOADS_ITSELF.findall(self._timed(kind, lambda: self.visitor.get(path, headers)).text):
            self._timed(LATER_PART, partial(self.visitor.get, html.unescape(part), _HTMX))

    def _timed(self, kind: str, request: Callable[[], Answer], expected: tuple[int, ...] = (200,)) -> Answer:
        started = time.perf_counter()
        answer = request()
        self.times.append((kind, time.perf_counter() - started))
        if answer.status not in expected:
            self.errors.append(f"{kind} answered {answer.status}")
        return answer


def measure(portal: Installation, options: argparse.Namespace) -> bool:
    from benchmarks import load_plant

    server = portal.serve("--workers", "0")
    planners = []
    for number in range(options.planners):
        plant = (options.products, options.weeks, options.method, options.time_limit)
        desk = portal.call(load_plant.new_desk, f"planner{number}", *plant)
        planners.append(Planner(portal.url, *desk, len(range(number, options.runs, options.planners)), options))
    workers = [portal.start([*LOTWISE, "worker"]) for _ in range(options.workers)]
    wait_for(lambda: portal.log.count("worker ready") == options.workers, "the workers", 600)

    started, cpu_before, kills, memory = time.monotonic(), _cpu_seconds(server.pid), 0, 0.0
    next_kill = started + options.kill_every
    deadline = started + 300 + 10 * options.runs * options.time_limit / options.workers
    for planner in planners:
        planner.start()
    while any(planner.runs_left for planner in planners) or portal.call(load_plant.has_unfinished):
        if time.monotonic() > deadline:
            break
        time.sleep(0.5)
        memory = max(memory, *(_peak_megabytes(worker) for worker in workers))
        # Only a worker that has started is killed, or on a slow machine none would ever get to work.
        if time.monotonic() > next_kill and f"[{workers[0].pid}] worker ready" in portal.log:
            stop(workers.pop(0), signal.SIGKILL)
            workers.append(portal.start([*LOTWISE, "worker"]))
            kills, next_kill = kills + 1, time.monotonic() + options.kill_every
    for planner in planners:
        planner.leaving.set()
    for planner in planners:
        planner.join()
    seconds, cpu = time.monotonic() - started, _cpu_seconds(server.pid) - cpu_before

    endings = portal.call(load_plant.endings)
    finishes = Counter(re.findall(r"run=(\d+) finished", portal.log))
    done, twice = sum(ending.has_plan for ending in endings.values()), sum(count > 1 for count in finishes.values())
    errors = [error for planner in planners for error in planner.errors]
    errors += re.findall(r"^.*(?: ERROR |database is locked).*$", portal.log, re.M)
    pages, slow = _print_times([sample for planner in planners for sample in planner.times])
    print(f"{options.planners} planners for {seconds:.0f} s: {pages / seconds:.1f} pages a second")
    print(f"web server: {1000 * cpu / pages:.0f} ms of CPU a page")
    print(f"runs: {done} of {options.runs} done, {twice} finished twice")
    print(f"workers: {kills} killed, {sum(ending.attempts > 1 for ending in endings.values())} runs taken up again")
    print(f"a run holds its worker for {np.mean([ending.seconds for ending in endings.values()]):.1f} s")
    print(f"a worker takes at most {memory:.0f} MB")
    print(f"errors: {len(errors)}", *list(dict.fromkeys(errors))[:10], sep="\n  ")
    return done == options.runs and not twice and not errors and slow < TARGET_SECONDS


def _print_times(samples: list[tuple[str, float]]) -> tuple[int, float]:
    """The number of pages, and their 95th percentile."""
    times = defaultdict(list)
    for kind, seconds in sorted(samples):
        times[kind].append(seconds)
    times["all pages"] = pages = [seconds for kind, seconds in samples if kind != LATER_PART]
    print(f"{'milliseconds':18}{'count':>7}{'median':>8}{'95%':>8}{'most':>8}")
    for kind, values in times.items():
        print(f"{kind:18}{len(values):7}" + "".join(f"{1000 * q:8.0f}" for q in np.quantile(values, [0.5, 0.95, 1])))
    return len(pages), float(np.quantile(pages, 0.95))


def _cpu_seconds(pid: int) -> float:
    """Of a process and all below it."""
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    own = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return own + sum(_cpu_seconds(int(child)) for child in children)


def _peak_megabytes(process: subprocess.Popen[bytes]) -> float:
    found = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--embedded", action="store_true", help="SQLite for data and broker, not PostgreSQL and Redis")
    parser.add_argument("--planners", type=int, help="default: 50, or 10 if embedded")
    parser.add_argument("--runs", type=int, help="default: 4 a planner")
    parser.add_argument("--method", default="optimize")
    defaults = {"workers": 2, "products": 100, "weeks": 26, "time-limit": 2.0, "pause": 2.0, "kill-every": 20.0}
    for name, default in defaults.items():
        parser.add_argument(f"--{name}", type=type(default), default=default, help="default: %(default)s")
    options = parser.parse_args()
    options.planners = options.planners or (10 if options.embedded else 50)
    options.runs = options.runs or 4 * options.planners
    return options


def main() -> int:
    options = _options()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lotwise-load-")))
        # Only so that the functions which run inside the portal can be imported here.
        os.environ.update(DJANGO_SETTINGS_MODULE="planner.settings", LOTWISE_DATA_DIR=str(folder / "data"))
        django.setup()
        services = {}
        if not options.embedded:
            services["DATABASE_URL"] = stack.enter_context(running(Postgres(durable=True))).new_database()
            services["REDIS_URL"] = stack.enter_context(running(Redis())).url
        met = measure(stack.enter_context(running(Installation(folder, **services))), options)
    print("target met" if met else "target missed")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
