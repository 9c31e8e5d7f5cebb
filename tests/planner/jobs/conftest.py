import os
import re
import signal
import sqlite3
import sys
from contextlib import ExitStack, closing, contextmanager

import pytest

from benchmarks.servers import Installation, Redis, running, stop, wait_for
from tests.planner.jobs import inside
from tests.real import started


class Plant(Installation):
    """An installation whose workers and broker a test can kill, freeze and bring back.

    No heartbeat goes stale by itself, however busy the machine is; `inside.let_go_stale` stands for the wait.
    """

    def __init__(self, folder, redis=None, **environment):
        super().__init__(folder, LOTWISE_STALE_SECONDS="600", **environment)
        self.redis, self.workers = redis, []

    def start_worker(self):
        self.workers.append(self.start([sys.executable, "-m", "tests.planner.jobs.scripted_worker"]))
        return self.workers[-1]

    def living_workers(self):
        return [worker for worker in self.workers if worker.poll() is None]

    def keep_workers(self, count):
        """Exactly that many, all ready. Starting one is slow, so they pass from test to test."""
        for worker in self.living_workers()[count:]:
            stop(worker)
        while len(self.living_workers()) < count:
            self.start_worker()
        wait_for(lambda: all(f"[{w.pid}] worker ready" in self.log for w in self.living_workers()), "the workers")

    def are_idle(self):
        """A worker that has just finished a run looks for the next without waiting for a message."""
        said = dict(re.findall(r"\[(\d+)\] (looking|idle)", self.log))
        return all(said.get(str(worker.pid)) != "looking" for worker in self.living_workers())

    def wait_until(self, run, status):
        return wait_for(lambda: (state := self.call(inside.state, run))["status"] == status and state, f"run {status}")

    def worker_of(self, run):
        def find():
            return [worker for worker in self.living_workers() if f"run={run} computing in {worker.pid}" in self.log]

        return wait_for(find, "the run to start")[0]

    def release(self, run):
        (self.data / f"release-{run}").touch()

    def finishes(self, run):
        return self.log.count(f"run={run} finished")

    def freeze(self, worker):
        """Not in the instant in which it holds one of SQLite's locks, which would stop everyone."""
        with ExitStack() as locks:
            for file in self.data.glob("*.sqlite3"):
                locks.enter_context(closing(sqlite3.connect(file, timeout=30))).execute("BEGIN EXCLUSIVE")
            worker.send_signal(signal.SIGSTOP)
            os.waitpid(worker.pid, os.WUNTRACED)

    @contextmanager
    def broker_frozen(self):
        if self.redis:
            self.redis.process.send_signal(signal.SIGSTOP)
            try:
                yield
            finally:
                self.redis.process.send_signal(signal.SIGCONT)
        else:
            with closing(sqlite3.connect(self.data / "broker.sqlite3", timeout=30)) as lock:
                lock.execute("BEGIN EXCLUSIVE")
                yield

    @contextmanager
    def broker_down(self):
        """It comes back empty."""
        file = self.data / "broker.sqlite3"
        if self.redis:
            self.redis.stop()
        else:
            (self.data / "nowhere").symlink_to(self.data / "no" / "such" / "file")
            (self.data / "nowhere").replace(file)
        try:
            yield
        finally:
            self.redis.start() if self.redis else file.unlink()


@pytest.fixture(scope="module", params=["embedded", "redis"])
def _plant(request, tmp_path_factory, migrated):
    folder = tmp_path_factory.mktemp(request.param)
    if request.param == "embedded":
        with running(migrated(Plant(folder))) as site:
            yield site
    else:
        database = request.getfixturevalue("new_postgres_database")()
        with (
            started(Redis) as redis,
            running(Plant(folder, redis, DATABASE_URL=database, REDIS_URL=redis.url)) as site,
        ):
            yield site


@pytest.fixture
def site(_plant):
    """SQLite with the embedded broker, and PostgreSQL with Redis."""
    before = len(_plant.log)
    yield _plant
    print(_plant.log[before:])
    _plant.call(inside.delete_runs)
