"""Fits a job with a schedule, such as an anneal, into the time that is left."""

from solvers.methods.optimize.thread_pool import ThreadPool

# A job may lag behind the clock by this share of its time, so that a slow start alone does not hurry it.
_LAG = 0.05


class Deadline:
    """A job that is ahead of the clock keeps its own pace, and is then repeatable."""

    def __init__(self, pool: ThreadPool, end: float) -> None:
        self._pool = pool
        self._end = end
        self._began: float | None = None

    def __call__(self, done: float) -> float:
        """The share of its schedule that the job must have reached, if it has `done` so much by itself."""
        now = self._pool.search.seconds
        if self._began is None:
            self._began = now
        span = max(self._end - self._began, 1e-9)
        if self._pool.wind_up[0]:
            return 1.0
        if not self._pool.is_past(self._began + span * (_LAG + (1 - _LAG) * done)):
            return done
        return min(max(((now - self._began) / span - _LAG) / (1 - _LAG), done), 1.0)
