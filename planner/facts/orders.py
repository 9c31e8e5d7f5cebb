"""Open customer orders as weekly demand."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple

import numpy as np

from planner.facts.models import CustomerOrder, Policy, narrowed
from planner.plants.models import Plant
from planner.workdays import weeks_between
from solvers.interface import Floats, consume


class OpenOrder(NamedTuple):
    pk: int
    number: str
    customer: str
    product_id: int
    due: date
    quantity: float
    priority: int | None


def open_orders(plant: Plant, before: date, ids: Collection[int] | None = None) -> dict[int, list[OpenOrder]]:
    """By product id, and then by due date."""
    book = defaultdict(list)
    rows = narrowed(CustomerOrder.objects.filter(plant=plant, due__lt=before, quantity__gt=0), "product", ids)
    for order in map(OpenOrder._make, rows.values_list(*OpenOrder._fields)):
        book[order.product_id].append(order)
    return book


def by_week(orders: Iterable[OpenOrder], start: date, weeks: int) -> tuple[float, Floats]:
    """The units that were due before `start`, and those due in each week from it."""
    overdue = 0.0
    weekly = np.zeros(weeks)
    for order in orders:
        if order.due < start:
            overdue += order.quantity
        else:
            weekly[weeks_between(start, order.due)] += order.quantity
    return overdue, weekly


def consumed(mean: Floats, sd: Floats, orders: Floats, policy: Policy) -> tuple[Floats, Floats]:
    """The forecast after consumption. A week's variance shrinks with its mean."""
    left = consume(mean, orders, policy.consume_back, policy.consume_ahead)
    kept = np.divide(left, mean, out=np.ones(len(mean)), where=left < mean)
    return left, sd * np.sqrt(kept)
