"""Planners do Monday's routine while workers are killed and the servers restart: `python -m benchmarks.load`.

Exits with 1 if anything is lost or done twice, and on errors or slow pages outside the restarts. Needs Linux.
"""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import django
import numpy as np

from benchmarks.load_planners import LATER_PART, Planner, Routine, Sample
from benchmarks.servers import LOTWISE, Installation, Postgres, Redis, running, stop, wait_for

TARGET_SECONDS = 0.5
# A restart keeps its server away for this long, and counts until this long after its return.
_AWAY_SECONDS = 3
_RECOVERY_SECONDS = 2
# How long the plants may take to end the rounds that they have begun.
_LONGEST_ENDING = 600


@dataclass(frozen=True)
class Restart:
    """When it began and ended, and what was logged meanwhile."""

    began: float
    ended: float
    log: str

    def touches(self, sample: Sample) -> bool:
        return sample.started < self.ended and sample.started + sample.seconds > self.began


class Mishaps:
    """Kills the oldest worker at intervals, and does each restart once, evenly spread over the time."""

    def __init__(self, portal: Installation, restarts: list[Callable[[], None]], options: argparse.Namespace) -> None:
        self.kills = 0
        self.memory = 0.0
        self.restarts: list[Restart] = []
        self._portal = portal
        self._due = restarts
        self._options = options
        self._workers = [portal.start([*LOTWISE, "worker"]) for _ in range(options.workers)]
        wait_for(lambda: portal.log.count("worker ready") == options.workers, "the workers", 600)

    def happen(self) -> None:
        options = self._options
        started = time.monotonic()
        next_kill = options.kill_every
        while (seconds := time.monotonic() - started) < options.seconds or len(self.restarts) < len(self._due):
            time.sleep(0.5)
            self.memory = max(self.memory, *map(_peak_megabytes, self._workers))
            # Only a worker that has started is killed, or on a slow machine none would ever get to work.
            if seconds > next_kill and f"[{self._workers[0].pid}] worker ready" in self._portal.log:
                stop(self._workers.pop(0), signal.SIGKILL)
                self._workers.append(self._portal.start([*LOTWISE, "worker"]))
                self.kills += 1
                next_kill = seconds + options.kill_every
            done = len(self.restarts)
            if done < len(self._due) and seconds > options.seconds * (done + 1) / (len(self._due) + 1):
                self._restart(self._due[done])

    def _restart(self, restart: Callable[[], None]) -> None:
        began = time.monotonic()
        logged = len(self._portal.log)
        restart()
        time.sleep(_RECOVERY_SECONDS)
        self.restarts.append(Restart(began, time.monotonic(), self._portal.log[logged:]))


def _restart_postgres(server: Postgres) -> None:
    with server.down():
        time.sleep(_AWAY_SECONDS)


def _restart_redis(server: Redis) -> None:
    server.stop()
    time.sleep(_AWAY_SECONDS)
    server.start()


def measure(portal: Installation, restarts: list[Callable[[], None]], options: argparse.Namespace) -> bool:
    from benchmarks import load_plant

    server = portal.serve("--workers", "0")
    size = (options.planners // options.plants, options.products, options.weeks, options.time_limit)
    teams = [portal.call(load_plant.new_team, f"plant{number}", *size) for number in range(options.plants)]
    routines = [Routine(team.files) for team in teams]
    desks = [(session, routine) for team, routine in zip(teams, routines, strict=True) for session in team.sessions]
    planners = [Planner(portal.url, *desk, options.pause, seed) for seed, desk in enumerate(desks)]
    mishaps = Mishaps(portal, restarts, options)

    started = time.monotonic()
    cpu_before = _cpu_seconds(server.pid)
    for planner in planners:
        planner.start()
    mishaps.happen()
    for routine in routines:
        routine.is_ending = True
    while not all(routine.has_ended for routine in routines):
        if time.monotonic() > started + options.seconds + _LONGEST_ENDING:
            break
        time.sleep(0.5)
    for planner in planners:
        planner.leaving.set()
    for planner in planners:
        planner.join()
    seconds = time.monotonic() - started
    cpu = _cpu_seconds(server.pid) - cpu_before

    wait_for(lambda: portal.call(load_plant.is_idle), "the connectors", _LONGEST_ENDING)
    audits = (portal.call(load_plant.audit, team, each.rounds) for team, each in zip(teams, routines, strict=True))
    faults = [fault for audit in audits for fault in audit]
    finishes = Counter(re.findall(r"(\w+=\d+) finished", portal.log))
    faults += [f"{job} finished twice" for job, count in finishes.items() if count > 1]
    samples = [sample for planner in planners for sample in planner.samples]
    calm = [sample for sample in samples if not any(restart.touches(sample) for restart in mishaps.restarts)]
    errors = [sample.error for sample in calm if sample.error]
    logged = re.findall(r"^.*(?: ERROR |database is locked).*$", portal.log, re.M)
    errors += [line for line in logged if not any(line in restart.log for restart in mishaps.restarts)]
    slow = _print_times(calm)
    pages = sum(sample.kind != LATER_PART for sample in samples)
    again, search_seconds = portal.call(load_plant.searches)
    print(f"{len(planners)} planners in {len(teams)} plants for {seconds:.0f} s: {pages / seconds:.1f} pages a second")
    print(f"web server: {1000 * cpu / pages:.0f} ms of CPU a page")
    print(f"rounds of the routine: {sum(routine.rounds for routine in routines)}")
    print(f"workers: {mishaps.kills} killed, {again} jobs taken up again, at most {mishaps.memory:.0f} MB each")
    print(f"a search holds its worker for {search_seconds:.1f} s")
    refused = sum(bool(sample.error) for sample in samples) - sum(bool(sample.error) for sample in calm)
    print(f"restarts: {len(mishaps.restarts)}, with {len(samples) - len(calm)} requests, of which {refused} failed")
    print(f"lost or done twice: {len(faults)}", *faults[:10], sep="\n  ")
    print(f"errors outside the restarts: {len(errors)}", *list(dict.fromkeys(errors))[:10], sep="\n  ")
    return all(routine.has_ended for routine in routines) and not faults and not errors and slow < TARGET_SECONDS


def _print_times(samples: list[Sample]) -> float:
    """Returns the 95th percentile of the pages."""
    times = defaultdict(list)
    for sample in sorted(samples, key=lambda sample: sample.kind):
        times[sample.kind].append(sample.seconds)
    times["all pages"] = pages = [sample.seconds for sample in samples if sample.kind != LATER_PART]
    print(f"{'milliseconds':20}{'count':>7}{'median':>8}{'95%':>8}{'most':>8}")
    for kind, values in times.items():
        print(f"{kind:20}{len(values):7}" + "".join(f"{1000 * q:8.0f}" for q in np.quantile(values, [0.5, 0.95, 1])))
    return float(np.quantile(pages, 0.95))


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
    parser.add_argument("--embedded", action="store_true", help="SQLite for data and broker, and so no restarts")
    sizes = {"planners": 200, "plants": 20, "workers": 2, "products": 100, "weeks": 26}
    seconds = {"seconds": 120.0, "time-limit": 1.0, "pause": 10.0, "kill-every": 25.0}
    for name, default in {**sizes, **seconds}.items():
        parser.add_argument(f"--{name}", type=type(default), default=default, help="default: %(default)s")
    options = parser.parse_args()
    if not 1 <= options.plants <= options.planners:
        parser.error("each plant needs a planner")
    return options


def main() -> int:
    options = _options()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lotwise-load-")))
        # Only so that the functions which run inside the portal can be imported here.
        os.environ.update(DJANGO_SETTINGS_MODULE="planner.settings", LOTWISE_DATA_DIR=str(folder / "data"))
        django.setup()
        services = {"LOTWISE_CONNECTOR_FOLDERS": str(folder / "exports")}
        restarts: list[Callable[[], None]] = []
        if not options.embedded:
            postgres = stack.enter_context(running(Postgres(durable=True)))
            redis = stack.enter_context(running(Redis()))
            services |= {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url}
            restarts = [partial(_restart_postgres, postgres), partial(_restart_redis, redis)]
        met = measure(stack.enter_context(running(Installation(folder, **services))), restarts, options)
    print("target met" if met else "target missed")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
