"""The order of a week's runs on a line whose plan has none: the most urgent first, and families together."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from planner.plans.reading import Reading
from solvers.interface import Floats


def weeks_of_cover(reading: Reading, rows: Sequence[int], week: int) -> Floats:
    """How long the stock that these products have as the week begins would last without another run."""
    data = reading.data
    stock = reading.evaluation.net_stock[rows, week - 1] if week else data.initial_stock[rows]
    need = data.mean[rows, week:] + reading.used[rows, week:]
    left = stock[:, None] - (np.cumsum(need, axis=1) - need)
    covered = np.divide(left, need, out=(left >= 0).astype(float), where=need > 0)
    # A backlog is the more urgent, the more weeks of demand it holds.
    return np.clip(covered, 0, 1).sum(axis=1) + np.minimum(covered[:, 0], 0)


def by_urgency(reading: Reading, routes: Sequence[int], week: int, needs: Mapping[int, Sequence[int]]) -> list[int]:
    """These routes in order. `needs` has, for a route, the routes that make its components in the same week.

    A run comes after those that it needs on its own line, even if that splits a family.
    """
    data = reading.data
    rows = data.routes.product[routes].tolist()
    cover = dict(zip(routes, weeks_of_cover(reading, rows, week).tolist(), strict=True))
    # A run that waits for another line goes last, which gives that line the most time.
    urgent = sorted(routes, key=lambda route: (any(maker not in cover for maker in needs.get(route, ())), cover[route]))
    family = dict(zip(routes, data.family[rows].tolist(), strict=True))
    campaigns = defaultdict(list)
    for route in urgent:
        key = ("family", family[route]) if family[route] >= 0 else ("alone", route)
        campaigns[key].append(route)
    order: dict[int, None] = {}

    def place(route: int) -> None:
        if route in cover and route not in order:
            for maker in needs.get(route, ()):
                place(maker)
            order[route] = None

    for campaign in campaigns.values():
        for route in campaign:
            place(route)
    return list(order)
