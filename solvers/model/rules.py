"""The rules that a table of quantities must obey, and the load that it puts on the lines."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message, figure
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Arrays, Floats

SLACK = 1e-6

_CELL_RULES = {
    "multiple": _("{sku}, week {week}: {quantity:,} is not a multiple of {limit:,}."),
    "min_quantity": _("{sku}, week {week}: {quantity:,} is under the smallest run of {limit:,}."),
    "max_quantity": _("{sku}, week {week}: {quantity:,} is over the largest run of {limit:,}."),
    "locked": _("{sku}, week {week}: {quantity:,} differs from the locked quantity of {limit:,}."),
}
_OVERLOAD = _("{line}, week {week}: a load of {load:,} is over the limit of {limit:,}.")


@dataclass(frozen=True)
class BrokenRule:
    """`rule` is "capacity", with a `line`, or the product's field that is broken. Indexes count from 0."""

    rule: str
    week: int
    message: Message
    product: int | None = None
    line: int | None = None


def line_load(data: Arrays, quantities: Floats) -> Floats:
    """Lines by weeks, set-up times included."""
    load = np.zeros((len(data.lines.names) + 1, data.weeks))
    np.add.at(load, data.line, data.capacity_use[:, None] * quantities + data.setup_time[:, None] * (quantities > 0))
    return load[:-1]


def overloaded(load: Floats, limit: Floats) -> NDArray[np.bool_]:
    return load > limit + SLACK + 1e-9 * limit


def broken_rules(data: Arrays, quantities: Floats) -> list[BrokenRule]:
    broken = []
    for rule, cells in broken_cells(data, quantities).items():
        limits = np.broadcast_to(getattr(data, rule).reshape(data.products, -1), cells.shape)
        for row, week in np.argwhere(cells).tolist():
            figures = {"quantity": figure(quantities[row, week], 6), "limit": figure(limits[row, week], 6)}
            message = Message(_CELL_RULES[rule], sku=data.sku[row], week=week + 1, **figures)
            broken.append(BrokenRule(rule, week, message, product=row))
    load, limit = line_load(data, quantities), data.lines.limit
    for line, week in np.argwhere(overloaded(load, limit)).tolist():
        digits = 2 if load[line, week] - limit[line, week] > 0.01 else 6
        figures = {"load": figure(load[line, week], digits), "limit": figure(limit[line, week], digits)}
        message = Message(_OVERLOAD, line=data.lines.names[line], week=week + 1, **figures)
        broken.append(BrokenRule("capacity", week, message, line=line))
    return broken


def check_locked(data: Arrays) -> None:
    """Raise `InputError` if the locked quantities alone break a rule, for then no plan exists."""
    faults = []
    for broken in broken_rules(data, np.nan_to_num(data.locked)):
        if broken.product is not None:
            faults.append(Fault(broken.message, ("products", broken.product, "locked", broken.week), _("locked")))
        elif broken.line is not None:
            faults.append(Fault(broken.message, ("resources", broken.line, "capacity", broken.week), _("locked")))
    if faults:
        raise InputError(faults)


def run_limits(data: Arrays) -> tuple[Floats, Floats]:
    """Each product's smallest and largest allowed run. Where the first exceeds the second, it cannot be made."""
    packed = data.multiple > 0
    pack = np.where(packed, data.multiple, 1)
    smallest = np.maximum(np.ceil(data.min_quantity / pack - 1e-9), 1) * pack
    largest = np.floor(data.max_quantity / pack + 1e-9) * pack
    return np.where(packed, smallest, data.min_quantity), np.where(packed, largest, data.max_quantity)


def broken_cells(data: Arrays, quantities: Floats) -> dict[str, NDArray[np.bool_]]:
    slack = SLACK + 1e-12 * quantities
    packed = data.multiple[:, None] > 0
    pack = np.where(packed, data.multiple[:, None], 1)
    return {
        "multiple": packed & (np.abs(quantities - np.round(quantities / pack) * pack) > slack),
        "min_quantity": (quantities > 0) & (quantities < data.min_quantity[:, None] - slack),
        "max_quantity": quantities > data.max_quantity[:, None] + slack,
        "locked": np.abs(quantities - data.locked) > slack,
    }
