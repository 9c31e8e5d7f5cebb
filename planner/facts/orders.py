"""Open customer orders as weekly demand."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

import numpy as np

from planner.facts.models import CustomerOrder, Policy
from planner.plants.models import Plant
from solvers.model.arrays import Floats


class OpenOrder(NamedTuple):
    pk: int
    number: str
    customer: str
    product_id: int
    due: date
    quantity: float


def open_orders(plant: Plant, before: date) -> dict[int, list[OpenOrder]]:
    """By product id, in the order in which they ship."""
    book = defaultdict(list)
    rows = CustomerOrder.objects.filter(plant=plant, due__lt=before, quantity__gt=0).values_list(*OpenOrder._fields)
    for order in map(OpenOrder._make, rows):
        book[order.product_id].append(order)
    return book


def by_week(orders: Iterable[OpenOrder], start: date, weeks: int) -> tuple[float, Floats]:
    """The units that were due before `start`, and those due in each week from it."""
    overdue, weekly = 0.0, np.zeros(weeks)
    for order in orders:
        if order.due < start:
            overdue += order.quantity
        else:
            weekly[(order.due - start).days // 7] += order.quantity
    return overdue, weekly


def consume(mean: Floats, sd: Floats, orders: Floats, policy: Policy) -> tuple[Floats, Floats]:
    """The forecast, once orders above their week's have taken what nearby weeks have left.

    They take from the weeks before first, and from the nearest first. What is taken moves to the order's week, so that
    the total stays and consuming again changes nothing. A week's variance shrinks with its mean.
    """
    left = mean.copy()
    for week in np.flatnonzero(orders > mean).tolist():
        before = range(week - 1, max(week - policy.consume_back, 0) - 1, -1)
        after = range(week + 1, min(week + policy.consume_ahead + 1, len(mean)))
        for other in (*before, *after):
            taken = min(orders[week] - left[week], max(left[other] - orders[other], 0.0))
            left[other] -= taken
            left[week] += taken
    kept = np.divide(left, mean, out=np.ones(len(mean)), where=left < mean)
    return left, sd * np.sqrt(kept)
