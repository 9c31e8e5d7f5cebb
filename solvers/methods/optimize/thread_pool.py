"""Threads that share the work, while the calling thread watches the clock and the cancel button."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self, TypeVar

import numpy as np

from solvers.formats.plan import StoppedBy
from solvers.methods.search import Search

Job = TypeVar("Job")
Result = TypeVar("Result")

# More threads would mostly wait for Python's lock.
_MOST_THREADS = 4
_SECONDS_BETWEEN_LOOKS = 0.02
_SECONDS_BETWEEN_REPORTS = 0.5
# Searching ends this share of the time early, but no more than these seconds, so that its last plan can be finished.
_WIND_UP_SHARE = 0.03
_LONGEST_WIND_UP = 0.3


class HaltedError(Exception):
    """The time is up, or the search was cancelled."""


class ThreadPool:
    """Results never depend on the number of threads. A job may hand out jobs of its own, and then does them itself.

    Kernels that search leave once `wind_up[0]` is set, shortly before the end. Those that finish a plan go on until
    `halt[0]` is set. A search is `hurried` once the clock has changed its course, which makes it unrepeatable.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        self.hurried = False
        self.halted_by: StoppedBy | None = None
        self.wind_up = np.zeros(1, dtype=np.int64)
        self.halt = np.zeros(1, dtype=np.int64)
        self._best: tuple[float | None, float | None] = (None, None)
        self._reported = search.seconds
        self._last_moments = min(_WIND_UP_SHARE * search.remaining, _LONGEST_WIND_UP)
        self._caller = threading.get_ident()
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        # Threads of this search's own are safe in a forked worker.
        self._executor = ThreadPoolExecutor(min(cores, _MOST_THREADS))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.wind_up[0] = self.halt[0] = 1
        self._executor.shutdown(cancel_futures=True)

    @property
    def is_inside_job(self) -> bool:
        return threading.get_ident() != self._caller

    def check(self) -> None:
        """For use inside a job."""
        if self.halt[0]:
            raise HaltedError

    def report(self, cost: float | None, bound: float | None) -> None:
        if self.is_inside_job:
            return
        self._best = (cost, bound)
        self._reported = self.search.seconds
        self.search.report(cost, bound)

    def look(self) -> None:
        """Only the calling thread reports and asks whether to stop, because both may query a database."""
        if self.is_inside_job:
            return
        if self.search.seconds > self._reported + _SECONDS_BETWEEN_REPORTS:
            self.report(*self._best)
        if not self.halt[0] and (reason := self.search.reason_to_stop()):
            self.halted_by = reason
            self.wind_up[0] = self.halt[0] = 1
        elif not self.halted_by and self.search.remaining < self._last_moments:
            self.halted_by = "time_limit"
            self.wind_up[0] = 1

    def is_past(self, seconds: float) -> bool:
        """Whether the clock shows `seconds`, for a caller who will then cut something short."""
        past = self.search.seconds > seconds
        if past:
            self.hurried = True
        return past

    def map(self, function: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
        """Every job's result, or `HaltedError`."""
        results = self.attempt(lambda job: (function(job),), jobs)
        if any(result is None for result in results):
            raise HaltedError
        return [result[0] for result in results if result is not None]

    def attempt(self, function: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result | None]:
        """Each job's result, and None for those that a halt cut off."""

        def run(job: Job) -> Result | None:
            try:
                self.check()
                return function(job)
            except HaltedError:
                return None

        if self.is_inside_job:
            return [run(job) for job in jobs]
        self.look()
        futures = [self._executor.submit(run, job) for job in jobs]
        while wait(futures, _SECONDS_BETWEEN_LOOKS).not_done:
            self.look()
        self.look()
        return [future.result() for future in futures]
