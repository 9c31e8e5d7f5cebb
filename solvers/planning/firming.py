"""Firm quantities come from the shop floor, which does not ask whether they obey the plan's rules."""

import numpy as np

from solvers.formats.problem import Problem, Product, Resource, Route
from solvers.model.arrays import Arrays, Bools, Floats, to_arrays
from solvers.model.flow import arrivals, components_lacking
from solvers.model.groups import bill_levels
from solvers.model.load import line_load
from solvers.model.ordering import as_runs
from solvers.model.rules import SLACK, kept_quantities, overloaded
from solvers.model.run_sizes import route_limits, run_limits
from solvers.model.setups import setups


def fitted(problem: Problem) -> Problem:
    """The problem with firm quantities that allow a plan.

    One is set free if it lacks room on its line, or components that cannot be had in time. Of one that breaks a lot
    rule, the part that obeys it stays firm, and the rest is a receipt that takes its share of the line.
    """
    if not any(product.firm or product.routes for product in problem.products):
        return problem
    data = to_arrays(problem)
    routes = data.routes
    freed = _impossible(data, np.zeros(data.firm.shape, dtype=bool))
    is_firm = routes.firm | (data.firm & (routes.counts == 1)[:, None])[routes.product]
    firm = np.where(is_firm & ~freed[routes.product], kept_quantities(data), 0.0)
    smallest, largest = route_limits(data)
    goes_on = setups(data, as_runs(data, firm)).continues
    rest = firm - _within(firm, routes.multiple, np.where(goes_on, 0.0, smallest[:, None]), largest)
    rest[rest <= SLACK] = 0
    return _with_receipts(_set_free(problem, freed), data, firm, rest)


def frozen(problem: Problem, weeks: int) -> Problem:
    """The problem with its `previous` firm in the first weeks, empty cells too, as far as it still obeys the rules."""
    if weeks <= 0:
        return problem
    data = to_arrays(problem)
    previous = np.nan_to_num(data.previous)
    held = ~np.isnan(data.previous) & np.isnan(data.locked) & (np.arange(data.weeks) < weeks)
    routes = data.routes
    goes_on = routes.on_any(setups(data, as_runs(data, routes.on_first(previous))).continues)
    smallest, largest = run_limits(data)
    allowed = _within(previous, data.multiple, np.where(goes_on, 0.0, smallest[:, None]), largest)
    held &= (previous - allowed <= SLACK) | (routes.counts > 1)[:, None]
    products = [
        _held(product, np.flatnonzero(row).tolist()) for product, row in zip(problem.products, held, strict=True)
    ]
    problem = problem.model_copy(update={"products": products})
    return _set_free(problem, _impossible(to_arrays(problem), data.firm))


def _within(quantities: Floats, multiple: Floats, smallest: Floats, largest: Floats) -> Floats:
    """The largest run within each quantity that the lot rules allow, which may be none."""
    packed = multiple[:, None] > 0
    pack = np.where(packed, multiple[:, None], 1)
    runs = np.minimum(np.where(packed, np.floor(quantities / pack + 1e-9) * pack, quantities), largest[:, None])
    return np.where(runs >= smallest - SLACK, runs, 0.0)


def _held(product: Product, weeks: list[int]) -> Product:
    if not weeks or product.previous is None:
        return product
    firm = list(product.firm or [None] * len(product.previous))
    for week in weeks:
        firm[week] = product.previous[week]
    return product.model_copy(update={"firm": firm})


def _impossible(data: Arrays, preferred: Bools) -> Bools:
    freed = _without_room(data, preferred)
    return freed if data.bill is None else _without_components(data, preferred, freed)


def _without_components(data: Arrays, preferred: Bools, freed: Bools) -> Bools:
    """`freed`, and the firm cells whose components are not there even if those are made wherever they may be."""
    routes = data.routes
    assert routes.components is not None
    freed = freed.copy()
    kept = kept_quantities(data)
    is_firm = routes.firm | data.firm[routes.product]
    # A total may still be moved to a route that takes less, so it counts only where all routes take the same.
    kept *= ~routes.differ[routes.product, None] | ~np.isnan(routes.locked)
    while True:
        by_route = np.where(freed[routes.product], 0.0, kept)
        made = routes.totals(by_route)
        lacking = components_lacking(data, by_route)
        if lacking.any():
            lacking *= lacking > _most_to_be_had(data, by_route, freed) + SLACK
        takers = routes.on_any((routes.components @ lacking > 0) & is_firm & (by_route > 0))
        if not takers.any():
            return freed
        week = int(takers.any(axis=0).argmax())
        rows = np.flatnonzero(takers[:, week])
        freed[rows[np.lexsort((made[rows, week], preferred[rows, week]))[0]], week] = True


def _most_to_be_had(data: Arrays, made: Floats, freed: Bools) -> Floats:
    """Products by weeks: no plan has more than this beyond `made` by then. Set-ups are left out, to err upwards."""
    routes = data.routes
    open_total = np.isnan(data.locked) | routes.differ[:, None]
    is_free = (open_total[routes.product] & np.isnan(routes.locked)) | freed[routes.product]
    # The last row is the time of no line.
    time = np.vstack([data.lines.limit - routes.unit_load(made, len(data.lines.names)), np.full(data.weeks, np.inf)])
    # A total that is kept may still move to another route, and leave its line.
    if (~np.isnan(data.locked[routes.counts > 1])).any():
        time[:-1] = data.lines.limit
    use = routes.capacity_use[:, None]
    room = np.divide(np.maximum(time[routes.line], 0), use, out=np.full(made.shape, np.inf), where=use > 0)
    makeable = np.cumsum(np.where(is_free, np.minimum(room, routes.max_quantity[:, None]), 0), axis=1)
    supply = np.maximum(data.initial_stock, 0)[:, None] + np.cumsum(data.receipts + arrivals(data, made), axis=1)
    more = np.zeros(supply.shape)
    for _ in range(bill_levels(data).max()):
        more = routes.totals(routes.on_arrival(np.minimum(makeable, routes.units_from(supply + more))))
    return more


def _without_room(data: Arrays, preferred: Bools) -> Bools:
    """The firm cells to give up. The `preferred` get room first, and then the products with the least stock cover."""
    routes = data.routes
    kept = kept_quantities(data)
    is_firm = (routes.firm | data.firm[routes.product]) & (kept > 0)
    over = overloaded(line_load(data, kept), data.lines.limit)
    cover = data.initial_stock / np.maximum(data.mean.mean(axis=1), SLACK)
    freed = np.zeros(data.firm.shape, dtype=bool)
    for week in np.flatnonzero(over.any(axis=0)).tolist():
        uses_full_line = np.append(over[:, week], False)[routes.line]
        if routes.also_uses is not None:
            uses_full_line |= routes.also_uses @ over[:, week].astype(float) > 0
        rivals = np.flatnonzero(is_firm[:, week] & uses_full_line)
        made = kept * ~freed[routes.product]
        made[rivals, week] = 0
        products = routes.product[rivals]
        for route in rivals[np.lexsort((cover[products], ~preferred[products, week]))].tolist():
            made[route, week] = kept[route, week]
            if overloaded(_load_in(data, made, week), data.lines.limit[:, week]).any():
                made[route, week] = 0
                freed[routes.product[route], week] = True
    return freed


def _load_in(data: Arrays, made: Floats, week: int) -> Floats:
    """Each line's load in one week. The other weeks have a say only where a line is sequenced."""
    if data.lines.changeovers:
        return line_load(data, made)[:, week]
    return line_load(data, made[:, [week]])[:, 0]


def _set_free(problem: Problem, freed: Bools) -> Problem:
    def free(firm: list[float | None] | None, weeks: Bools) -> dict[str, object]:
        return {"firm": firm and [None if is_freed else units for units, is_freed in zip(firm, weeks, strict=True)]}

    products = list(problem.products)
    for row in np.flatnonzero(freed.any(axis=1)).tolist():
        product = products[row]
        routes = product.routes and [route.model_copy(update=free(route.firm, freed[row])) for route in product.routes]
        products[row] = product.model_copy(update=free(product.firm, freed[row]) | {"routes": routes})
    return problem.model_copy(update={"products": products})


def _with_receipts(problem: Problem, data: Arrays, firm: Floats, rest: Floats) -> Problem:
    """`rest` is the part of each route's `firm` quantity that becomes a receipt."""
    if not rest.any():
        return problem

    def less(way: Product | Route, parts: Floats) -> dict[str, object]:
        weeks = zip(way.firm or (), parts.tolist(), strict=False)
        return {"firm": [units and round(units - part, 9) for units, part in weeks] or None}

    products = list(problem.products)
    totals = data.routes.totals(rest)
    receipts = data.receipts + arrivals(data, rest)
    for row in np.flatnonzero(totals.any(axis=1)).tolist():
        product = products[row]
        update = less(product, totals[row]) | {"receipts": receipts[row].tolist()}
        if product.routes:
            parts = zip(product.routes, rest[data.routes.first[row] :], strict=False)
            update["routes"] = [route.model_copy(update=less(route, part)) for route, part in parts]
        products[row] = product.model_copy(update=update)
    taken = line_load(data, firm) - line_load(data, firm - rest)
    lines = [_less(line, data.lines.capacity[row], taken[row]) for row, line in enumerate(problem.resources)]
    return problem.model_copy(update={"products": products, "resources": lines})


def _less(line: Resource, capacity: Floats, taken: Floats) -> Resource:
    return line.model_copy(update={"capacity": np.maximum(capacity - taken, 0).tolist()}) if taken.any() else line
