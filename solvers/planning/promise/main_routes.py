"""A promise resizes each product's runs on one route, and leaves those on its other routes as they are."""

from dataclasses import fields, replace

import numpy as np

from solvers.model.arrays import Arrays, Floats
from solvers.model.load import line_load
from solvers.model.routes import ROUTE_FIGURES, unless_empty
from solvers.model.stock import arrivals, parents_use


def on_main_routes(data: Arrays, route_quantities: Floats) -> tuple[Arrays, Floats]:
    """The problem and the plan with only the route of each product that makes the most.

    Runs on the others become receipts, which take their share of the lines and of the components.
    """
    routes = data.routes
    if len(routes) == data.products:
        return data, route_quantities
    main = np.lexsort((-route_quantities.sum(axis=1), routes.product))[routes.first]
    others = route_quantities.copy()
    others[main] = 0
    taken = line_load(data, route_quantities) - line_load(data, route_quantities - others)
    # The limit, which leaves out the reserve, has to fall by the load.
    lines = replace(data.lines, capacity=data.lines.capacity - taken / (1 - data.lines.reserve))
    columns = {field.name: getattr(routes, field.name) for field in fields(routes)}
    kept = {name: None if column is None else column[main] for name, column in columns.items()}
    quantities = route_quantities[main]
    is_locked = ~np.isnan(data.locked) | ~np.isnan(routes.locked[main])
    listed = replace(
        routes,
        **kept | {"also_uses": unless_empty(kept["also_uses"]), "locked": np.full(quantities.shape, np.nan)},  # type: ignore[arg-type]
    )
    narrowed = replace(
        data,
        lines=lines,
        listed_routes=listed,
        receipts=data.receipts + arrivals(data, others) - parents_use(data, others),
        locked=np.where(is_locked, quantities, np.nan),
        **{name: getattr(listed, name) for name in ROUTE_FIGURES},
    )
    return narrowed, quantities
