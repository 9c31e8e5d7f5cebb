"""The sizes that a run may have."""

import numpy as np

from solvers.model.arrays import Arrays, Floats

# A figure that misses its limit by no more than this is a rounding error.
SLACK = 1e-6
# The same for a number of packs.
_PACK_SLACK = 1e-9


def run_limits(data: Arrays) -> tuple[Floats, Floats]:
    """Each product's smallest and largest allowed run on its first route. The first exceeds the second if none is."""
    return _whole_packs(data.min_quantity, data.max_quantity, data.multiple)


def route_limits(data: Arrays) -> tuple[Floats, Floats]:
    """`run_limits` for each route."""
    routes = data.routes
    return _whole_packs(routes.min_quantity, routes.max_quantity, routes.multiple)


def nearest_run(wanted: Floats, multiple: Floats, smallest: Floats, largest: Floats) -> Floats:
    """The allowed run that is closest to `wanted`, which may be none. The arguments broadcast."""
    pack = np.maximum(multiple, SLACK)
    run = np.minimum(np.maximum(np.rint(wanted / pack) * pack, smallest), largest)
    return np.where((2 * wanted > smallest) & (largest >= smallest), run, 0.0)


def run_within(room: Floats, multiple: Floats, smallest: Floats) -> Floats:
    """The largest run of at most `room` units that is in whole packs and not too small. The arguments broadcast."""
    pack = np.maximum(multiple, SLACK)
    run = np.floor(room / pack + _PACK_SLACK) * pack
    return np.where(run < smallest * (1 - _PACK_SLACK), 0.0, run)


def _whole_packs(least: Floats, most: Floats, multiple: Floats) -> tuple[Floats, Floats]:
    packed = multiple > 0
    pack = np.where(packed, multiple, 1)
    smallest = np.maximum(np.ceil(least / pack - _PACK_SLACK), 1) * pack
    largest = np.floor(most / pack + _PACK_SLACK) * pack
    return np.where(packed, smallest, least), np.where(packed, largest, most)
