"""Threads that share the work, while the calling thread watches the clock and the cancel button."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self, TypeVar

import numpy as np

from solvers.plan import StoppedBy
from solvers.search import Search

Job = TypeVar("Job")
Result = TypeVar("Result")

_MOST_THREADS = 4
_SECONDS_BETWEEN_LOOKS = 0.02


class Halted(Exception):
    """The time is up, or the run was cancelled."""


class Crew:
    """Results never depend on the number of threads. Kernels leave early once `halt[0]` is set."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.halt = np.zeros(1, dtype=np.int64)
        self.halted_by: StoppedBy | None = None
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        # A pool of this run's own is safe in a forked worker.
        self._pool = ThreadPoolExecutor(min(cores, _MOST_THREADS))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.halt[0] = 1
        self._pool.shutdown(cancel_futures=True)

    def check(self) -> None:
        """For use inside a job."""
        if self.halt[0]:
            raise Halted

    def look(self) -> None:
        """Only the calling thread asks whether to stop, because that may query a database."""
        if not self.halted_by and (reason := self.search.reason_to_stop()):
            self.halted_by, self.halt[0] = reason, 1

    def map(self, function: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
        """Every job's result, or `Halted`."""
        results = self.attempt(function, jobs)
        if any(result is None for result in results):
            raise Halted
        return [result for result in results if result is not None]

    def attempt(self, function: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result | None]:
        """Each job's result, and None for those that a halt cut off."""

        def run(job: Job) -> Result | None:
            try:
                self.check()
                return function(job)
            except Halted:
                return None

        self.look()
        futures = [self._pool.submit(run, job) for job in jobs]
        while wait(futures[-1:], _SECONDS_BETWEEN_LOOKS).not_done or wait(futures, _SECONDS_BETWEEN_LOOKS).not_done:
            self.look()
        return [future.result() for future in futures]
