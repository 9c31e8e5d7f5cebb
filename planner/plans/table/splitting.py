"""A planner types a product's total for a week. This shares it out over its routes, and keeps each line's order."""

import numpy as np

from planner.plans.reading import Reading
from solvers.interface import Floats, Runs, line_load, overloaded, with_quantities


def runs_like_the_plan(reading: Reading, totals: Floats) -> Runs:
    """The plan's runs stay in their order, and a new one goes where it costs least."""
    return with_quantities(reading.data, reading.evaluation.runs, split_like_the_plan(reading, totals))


def split_like_the_plan(reading: Reading, totals: Floats) -> Floats:
    """Routes by weeks. Less comes off a week's smallest runs, and more goes to the largest that can take it."""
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
            able = (route for route in choices if len(choices) > 1 and _can_take(reading, table, route, week, more))
            table[next(able, choices[0]), week] += more
    return table


def _can_take(reading: Reading, table: Floats, route: int, week: int, more: float) -> bool:
    """Whether the route is open, the run stays of a size that it allows, and its lines have room."""
    routes = reading.data.routes
    before = table[:, [week]]
    after = before.copy()
    after[route] += more
    size = after[route, 0]
    pack = routes.multiple[route]
    if routes.locked[route, week] == 0 and not routes.firm[route, week]:
        return False
    if not routes.min_quantity[route] <= size <= routes.max_quantity[route]:
        return False
    if pack and not np.isclose(size / pack, round(size / pack)):
        return False
    # One week has no order of its own, so it keeps the time that the plan's changeovers take.
    data = reading.data.without_sequencing()
    changeovers = reading.evaluation.load[:, [week]] - line_load(data, reading.evaluation.route_quantities[:, [week]])
    limit = np.maximum(data.lines.limit[:, [week]] - changeovers, line_load(data, before))
    return not overloaded(line_load(data, after), limit).any()
