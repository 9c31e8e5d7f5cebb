"""Warnings of stock that will expire."""

from collections.abc import Iterator

import numpy as np

from solvers.formats.text import Message, figure
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Arrays
from solvers.model.evaluation import Evaluation
from solvers.model.flow import arrivals

# Some waste is the price of good service. It is worth a warning from one unit and this share of the supply on.
_NOTABLE_SHARE = 0.05
# The week named is that by which this share of the waste is expected.
_ONSET = 0.1
OLD_STOCK = _("{sku}: about {units:,} units in stock or on order will expire, from week {week} on.")
NEW_RUNS = _("{sku}: about {units:,} units are expected to expire, which is {percent}% of its supply.")


def expiry_notices(data: Arrays, evaluation: Evaluation) -> Iterator[Message]:
    """One for each product with notable waste, dearest first.

    What expires before this plan's first run can is stock that the plant already has, and may still sell off.
    """
    waste = evaluation.waste
    stock = np.maximum(data.initial_stock, 0) + data.receipts.sum(axis=1)
    supply = stock + evaluation.quantities.sum(axis=1)
    arriving = arrivals(data, evaluation.route_quantities) > 0
    first_arrival = np.where(arriving.any(axis=1), arriving.argmax(axis=1), data.weeks)
    old_waste = waste * (np.arange(data.weeks) < (first_arrival + data.shelf_life - 1)[:, None])
    total = waste.sum(axis=1)
    rows = np.flatnonzero(total >= 1)
    for row in rows[np.argsort(-(data.write_off_cost * total)[rows], kind="stable")]:
        old = old_waste[row].sum()
        if old >= max(1, _NOTABLE_SHARE * stock[row]):
            week = int(np.argmax(np.cumsum(old_waste[row]) >= _ONSET * old))
            yield Message(OLD_STOCK, sku=data.sku[row], units=figure(old, 0), week=week + 1)
        elif total[row] >= _NOTABLE_SHARE * supply[row]:
            percent = figure(100 * total[row] / supply[row], 0)
            yield Message(NEW_RUNS, sku=data.sku[row], units=figure(total[row], 0), percent=percent)
