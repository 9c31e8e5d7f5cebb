"""Make every week, up to that week's newsvendor level."""

import numpy as np

from solvers.methods.search import Outcome, Search
from solvers.methods.walk import Starts, walk
from solvers.model.arrays import Arrays, Floats, Ints


def plan(data: Arrays, search: Search) -> Outcome:
    """A full line is divided by `shared_capacity`. Nothing is made ahead of a peak or a shutdown."""
    return walk(data, search, _decide, longest=1, precision=1e-8)


def _decide(starts: Starts) -> tuple[Floats, Ints]:
    quantities = np.minimum(starts.runs[:, 0], starts.lots.largest)
    crowded = np.isin(starts.data.line, starts.full_lines(quantities))
    if crowded.any():
        quantities[crowded] = starts.share(crowded)
    return quantities, np.ones(len(quantities), dtype=np.int64)
