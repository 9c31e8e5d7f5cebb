"""The rules that a table of quantities must obey. A table has a row for each route, or for each product."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message, figure
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.components import components_lacking
from solvers.model.load import line_load
from solvers.model.run_sizes import SLACK, route_limits, run_limits

__all__ = ["SLACK", "line_load", "route_limits", "run_limits"]

_RUN_RULES = {
    "multiple": _("{sku}, week {week}: {quantity:,} is not a multiple of {limit:,}."),
    "min_quantity": _("{sku}, week {week}: {quantity:,} is under the smallest run of {limit:,}."),
    "max_quantity": _("{sku}, week {week}: {quantity:,} is over the largest run of {limit:,}."),
    "locked": _("{sku}, week {week}: {quantity:,} differs from the locked quantity of {limit:,}."),
    "firm": _("{sku}, week {week}: {quantity:,} differs from the firm quantity of {limit:,}."),
}
_OVERLOAD = _("{line}, week {week}: a load of {load:,} is over the limit of {limit:,}.")
_LACKING = _("{sku}, week {week}: its parents use {quantity:,} more than is on hand.")


@dataclass(frozen=True)
class BrokenRule:
    """`rule` is "capacity", with a `line`, "components", with the component as `product`, or the product's field that
    is broken. `route` is the route's place among its product's, where that has several. Indexes count from 0.
    """

    rule: str
    week: int
    message: Message
    product: int | None = None
    line: int | None = None
    route: int | None = None


def overloaded(load: Floats, limit: Floats) -> Bools:
    """Where a load is over its limit by more than a rounding error."""
    return load > limit + SLACK + 1e-9 * limit


def broken_rules(data: Arrays, quantities: Floats) -> list[BrokenRule]:
    """Every rule that `quantities` break, each with a sentence for the planner."""
    made = data.routes.split(quantities)
    return [*_broken_runs(data, made), *_broken_totals(data, made), *_overloads(data, made), *_lacking(data, made)]


def broken_cells(data: Arrays, quantities: Floats) -> dict[str, Bools]:
    """For each rule on a run, the products and weeks that break it on any route."""
    routes = data.routes
    made = routes.split(quantities)
    cells = {rule: routes.totals(broken.astype(float)) > 0 for rule, broken in _broken_route_cells(data, made).items()}
    cells["locked"] |= _differs(routes.totals(made), data.locked)
    return cells


def kept_quantities(data: Arrays) -> Floats:
    """Routes by weeks: what is locked or firm, and nothing else.

    What a product's total asks beyond its routes' own quantities goes on the first free route that can make it.
    """
    routes = data.routes
    made = np.nan_to_num(routes.locked)
    rest = np.maximum(np.nan_to_num(data.locked) - routes.totals(made), 0)
    if len(routes) == data.products:
        return rest
    wanted = rest[routes.product]
    fits = (wanted >= routes.min_quantity[:, None]) & (wanted <= routes.max_quantity[:, None])
    rank = np.arange(len(routes))[:, None] + len(routes) * (~fits + 2 * ~np.isnan(routes.locked))
    chosen = rank == np.minimum.reduceat(rank, routes.first, axis=0)[routes.product]
    return made + wanted * (chosen & np.isnan(routes.locked))


def check_locked(data: Arrays) -> None:
    """Raise `InputError` if the locked and firm quantities alone break a rule, for then no plan exists.

    A total that can be split over routes, and components that can still be made, are left to the method.
    """
    routes = data.routes
    free_routes = routes.totals(1.0 * np.isnan(routes.locked))
    own = routes.totals(np.nan_to_num(routes.locked))
    open_split = (free_routes > 1) & (data.locked > own)
    made = np.where(open_split[routes.product], np.nan_to_num(routes.locked), kept_quantities(data))
    totals = [rule for rule in _broken_totals(data, made) if not open_split[rule.product, rule.week]]
    faults = []
    for broken in (*_broken_runs(data, made), *totals, *_overloads(data, made)):
        if broken.product is not None:
            faults.append(_fault_of_run(data, broken, broken.product))
        elif broken.line is not None:
            faults.append(Fault(broken.message, ("resources", broken.line, "capacity", broken.week), _("locked")))
    if faults:
        raise InputError(faults)


def _fault_of_run(data: Arrays, broken: BrokenRule, product: int) -> Fault:
    firm = data.firm[product, broken.week]
    path: tuple[str | int, ...] = ("products", product)
    if broken.route is not None:
        row = data.routes.first[product] + broken.route
        if not np.isnan(data.routes.locked[row, broken.week]):
            firm = data.routes.firm[row, broken.week]
            path = (*path, "routes", broken.route)
    key = _("firm") if firm else _("locked")
    return Fault(broken.message, (*path, key, broken.week), key)


def _slack(quantities: Floats) -> Floats:
    return SLACK + 1e-12 * quantities


def _differs(quantities: Floats, kept: Floats) -> Bools:
    return np.abs(quantities - kept) > _slack(quantities)


def _route_figures(data: Arrays) -> dict[str, Floats]:
    routes = data.routes
    return {
        "multiple": data.multiple[routes.product, None],
        "min_quantity": routes.min_quantity[:, None],
        "max_quantity": routes.max_quantity[:, None],
        "locked": routes.locked,
    }


def _broken_route_cells(data: Arrays, made: Floats) -> dict[str, Bools]:
    limits = _route_figures(data)
    packed = limits["multiple"] > 0
    pack = np.where(packed, limits["multiple"], 1)
    return {
        "multiple": packed & _differs(made, np.round(made / pack) * pack),
        "min_quantity": (made > 0) & (made < limits["min_quantity"] - _slack(made)),
        "max_quantity": made > limits["max_quantity"] + _slack(made),
        "locked": _differs(made, limits["locked"]),
    }


def _run_message(rule: str, sku: str, week: int, quantity: float, limit: float) -> Message:
    return Message(_RUN_RULES[rule], sku=sku, week=week + 1, quantity=figure(quantity, 6), limit=figure(limit, 6))


def _broken_runs(data: Arrays, made: Floats) -> Iterator[BrokenRule]:
    routes = data.routes
    figures = _route_figures(data)
    for key, cells in _broken_route_cells(data, made).items():
        limits = np.broadcast_to(figures[key], cells.shape)
        for row, week in np.argwhere(cells).tolist():
            product = int(routes.product[row])
            name = data.sku[product]
            number = None
            if routes.counts[product] > 1:
                number = row - int(routes.first[product])
                line = routes.line[row]
                name = f"{name} ({data.lines.names[line] if line >= 0 else f'#{number + 1}'})"
            rule = "firm" if key == "locked" and routes.firm[row, week] else key
            message = _run_message(rule, name, week, made[row, week], limits[row, week])
            yield BrokenRule(rule, week, message, product=product, route=number)


def _broken_totals(data: Arrays, made: Floats) -> Iterator[BrokenRule]:
    totals = data.routes.totals(made)
    for row, week in np.argwhere(_differs(totals, data.locked)).tolist():
        rule = "firm" if data.firm[row, week] else "locked"
        message = _run_message(rule, data.sku[row], week, totals[row, week], data.locked[row, week])
        yield BrokenRule(rule, week, message, product=row)


def _overloads(data: Arrays, made: Floats) -> Iterator[BrokenRule]:
    load = line_load(data, made)
    limit = data.lines.limit
    for line, week in np.argwhere(overloaded(load, limit)).tolist():
        digits = 2 if load[line, week] - limit[line, week] > 0.01 else 6
        figures = {"load": figure(load[line, week], digits), "limit": figure(limit[line, week], digits)}
        message = Message(_OVERLOAD, line=data.lines.names[line], week=week + 1, **figures)
        yield BrokenRule("capacity", week, message, line=line)


def _lacking(data: Arrays, made: Floats) -> Iterator[BrokenRule]:
    if data.bill is None:
        return
    lacking = components_lacking(data, made)
    for row, week in np.argwhere(lacking > 0).tolist():
        message = Message(_LACKING, sku=data.sku[row], week=week + 1, quantity=figure(lacking[row, week], 6))
        yield BrokenRule("components", week, message, product=row)
