"""The best cost and bound over time, kept short however often the solver reports."""

import math

from solvers.search import Progress

MOST_POINTS = 200
Trace = list[list[float | None]]


def extended(trace: Trace, progress: Progress) -> Trace:
    """A new list, as another thread may be saving the old one. The first and the latest point always stay."""
    values = [
        float(value) if value is not None and math.isfinite(value) else None
        for value in (progress.cost, progress.lower_bound)
    ]
    if values == [None, None] or (trace and trace[-1][1:] == values):
        return trace
    if len(trace) >= MOST_POINTS:
        trace = trace[::2]
    return [*trace, [round(progress.seconds, 3), *values]]
