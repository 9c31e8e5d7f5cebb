"""A planner types a product's total for a week, and this shares it out over the product's routes."""

import numpy as np

from planner.plans.reading import Reading
from solvers.model.arrays import Floats
from solvers.model.load import line_load
from solvers.model.rules import overloaded


def split_like_the_plan(reading: Reading, totals: Floats) -> Floats:
    """Routes by weeks. Less comes off a week's smallest runs, and more goes to the largest that has room for it."""
    routes = reading.data.routes
    if len(routes) == reading.data.products:
        return totals
    planned = reading.evaluation.route_quantities
    table = planned.copy()
    cells = np.argwhere(totals != reading.evaluation.quantities).tolist()
    # What shrinks goes first, as it makes room.
    for row, week in sorted(cells, key=lambda cell: totals[*cell] > reading.evaluation.quantities[*cell]):
        own = np.array(reading.routes_of(row))
        largest_first = own[np.lexsort((-planned[own].sum(axis=1), -planned[own, week]))]
        held = np.minimum(np.cumsum(planned[largest_first, week]), totals[row, week])
        table[largest_first, week] = np.diff(held, prepend=0)
        more = totals[row, week] - held[-1]
        if more > 0:
            choices = largest_first.tolist()
            roomy = (route for route in choices if len(choices) > 1 and _has_room(reading, table, route, week, more))
            table[next(roomy, choices[0]), week] += more
    return table


def _has_room(reading: Reading, table: Floats, route: int, week: int, more: float) -> bool:
    data = reading.data
    is_closed = data.routes.locked[route, week] == 0 and not data.routes.firm[route, week]
    before = table[:, [week]]
    after = before.copy()
    after[route] += more
    limit = np.maximum(data.lines.limit[:, [week]], line_load(data, before))
    return not is_closed and not overloaded(line_load(data, after), limit).any()
