"""The kinds of array that the model works with, and how records become arrays."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
# Some rows of a table: their indexes, a mask or a slice.
Rows = Ints | Bools | Sequence[int] | slice


def weekly_table(records: Sequence[object], key: str, weeks: int, absent: float = np.nan) -> Floats:
    """One row for each record's weekly list `key`; `absent` where it has no list, and NaN for a null in a list."""
    table = np.full((len(records), weeks), absent)
    for row, record in enumerate(records):
        if values := getattr(record, key, None):
            table[row] = np.array(values, dtype=float)
    return table


def in_any_week(cells: Bools) -> Bools:
    """The rows in which some week is marked."""
    return np.asarray(cells.any(axis=1))


def sum_by(owner: Ints, table: Floats, owners: int) -> Floats:
    """The rows of `table` added up by their owner. Rows whose owner is -1 are left out."""
    total = np.zeros((owners + 1, *table.shape[1:]))
    np.add.at(total, owner, table)
    return total[:-1]
