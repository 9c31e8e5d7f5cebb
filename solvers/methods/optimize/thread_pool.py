"""Threads that share the work, while the calling thread watches the clock and the cancel button."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self, TypeVar

import numpy as np

from solvers.formats.plan import StoppedBy
from solvers.methods.search import Search

Job = TypeVar("Job")
Result = TypeVar("Result")

_MOST_THREADS = 4
_SECONDS_BETWEEN_LOOKS, _SECONDS_BETWEEN_REPORTS = 0.02, 0.5


class HaltedError(Exception):
    """The time is up, or the run was cancelled."""


class ThreadPool:
    """Results never depend on the number of threads.

    Kernels that search leave once `wind_up[0]` is set, shortly before the end. Those that finish a plan go on until
    `halt[0]` is set. A run is `hurried` once the clock has changed its course, which makes it unrepeatable.
    """

    def __init__(self, search: Search) -> None:
        self.search, self.hurried = search, False
        self.wind_up, self.halt = np.zeros((2, 1), dtype=np.int64)
        self._best: tuple[float | None, float | None] = None, None
        self._reported = search.seconds
        self._last_moments = min(0.03 * search.remaining, 0.3)
        self.halted_by: StoppedBy | None = None
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        # A pool of this run's own is safe in a forked worker.
        self._executor = ThreadPoolExecutor(min(cores, _MOST_THREADS))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.wind_up[0] = self.halt[0] = 1
        self._executor.shutdown(cancel_futures=True)

    def check(self) -> None:
        """For use inside a job."""
        if self.halt[0]:
            raise HaltedError

    def report(self, cost: float | None, bound: float | None) -> None:
        self._best, self._reported = (cost, bound), self.search.seconds
        self.search.report(cost, bound)

    def look(self) -> None:
        """Only the calling thread reports and asks whether to stop, because both may query a database."""
        if self.search.seconds > self._reported + _SECONDS_BETWEEN_REPORTS:
            self.report(*self._best)
        if not self.halt[0] and (reason := self.search.reason_to_stop()):
            self.halted_by, self.wind_up[0], self.halt[0] = reason, 1, 1
        elif not self.halted_by and self.search.remaining < self._last_moments:
            self.halted_by, self.wind_up[0] = "time_limit", 1

    def is_past(self, seconds: float) -> bool:
        """Whether the clock shows `seconds`, for a caller who will then cut something short."""
        past = self.search.seconds > seconds
        self.hurried |= past
        return past

    def map(self, function: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
        """Every job's result, or `HaltedError`."""
        results = self.attempt(function, jobs)
        if any(result is None for result in results):
            raise HaltedError
        return [result for result in results if result is not None]

    def attempt(self, function: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result | None]:
        """Each job's result, and None for those that a halt cut off."""

        def run(job: Job) -> Result | None:
            try:
                self.check()
                return function(job)
            except HaltedError:
                return None

        self.look()
        futures = [self._executor.submit(run, job) for job in jobs]
        for future in futures:
            while wait([future], _SECONDS_BETWEEN_LOOKS).not_done:
                self.look()
            self.look()
        return [future.result() for future in futures]
