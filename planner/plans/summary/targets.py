"""Products that are planned to a service target, and the shortage cost that each target implies."""

from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from planner.common.numbers import number, percent
from planner.plans.reading import Reading
from solvers.interface import counted_fill_rates


@dataclass(frozen=True)
class Target:
    """`fill_rate` counts the weeks that a target counts: those that production can reach."""

    row: int
    sku: str
    name: str
    wanted: str
    fill_rate: float
    shortage_cost: float


def has_target(reading: Reading) -> NDArray[np.bool_]:
    return ~(np.isnan(reading.data.fill_rate) & np.isnan(reading.data.allowed_shortage))


def targets_of(reading: Reading, most: int = 50) -> tuple[list[Target], int]:
    """The `most` that lie furthest under their target, and how many there are in all."""
    data = reading.data
    rows = np.flatnonzero(has_target(reading))
    if not len(rows):
        return [], 0
    rates = counted_fill_rates(data, reading.evaluation.newly_short)
    margins = np.nan_to_num(rates - data.fill_rate)[rows]
    return [
        Target(row, data.sku[row], reading.names[row], _wanted(reading, row), rates[row], data.shortage_cost[row])
        for row in rows[np.argsort(margins, kind="stable")][:most].tolist()
    ], len(rows)


def _wanted(reading: Reading, row: int) -> str:
    if np.isnan(rate := reading.data.fill_rate[row]):
        return _("%(units)s units short a cycle") % {"units": number(reading.data.allowed_shortage[row])}
    return _("%(rate)s on time") % {"rate": percent(rate, None)}
