"""The rules that a plan's runs must obey."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message, figure
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Arrays, Bools, Floats
from solvers.model.flow import components_lacking
from solvers.model.load import line_load, load_with
from solvers.model.ordering import as_runs
from solvers.model.run_sizes import SLACK, route_limits, run_limits
from solvers.model.runs import Runs
from solvers.model.setups import SequencedLine, sequenced_lines, setups

__all__ = ["SLACK", "line_load", "route_limits", "run_limits"]

_RUN_RULES = {
    "multiple": _("{sku}, week {week}: {quantity:,} is not a multiple of {limit:,}."),
    "min_quantity": _("{sku}, week {week}: {quantity:,} is under the smallest run of {limit:,}."),
    "max_quantity": _("{sku}, week {week}: {quantity:,} is over the largest run of {limit:,}."),
    "locked": _("{sku}, week {week}: {quantity:,} differs from the locked quantity of {limit:,}."),
    "firm": _("{sku}, week {week}: {quantity:,} differs from the firm quantity of {limit:,}."),
}
_OVERLOAD = _("{line}, week {week}: a load of {load:,} is over the limit of {limit:,}.")
_NOT_LISTED = _("{line}, week {week}: the sequence leaves out the run of {sku}.")
_NOT_MADE = _("{line}, week {week}: the sequence lists {sku}, which is not made.")
_NOT_NEXT = _("{line}, week {week}: the line was set up for {sku}, which it does not make next.")
_OUT_OF_ORDER = _("{line}, week {week}: {sku} is out of the order that is to be kept.")
_LACKING = _("{sku}, week {week}: its parents use {quantity:,} more than is on hand.")


@dataclass(frozen=True)
class BrokenRule:
    """`rule` is "capacity", "sequence" or "locked_sequence", with a `line`; "components", with the component as
    `product`; or the product's field that is broken. `route` is the route's place among its product's, where that has
    several. Indexes count from 0.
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


def broken_rules(data: Arrays, plan: Runs | Floats) -> list[BrokenRule]:
    """Every rule that a plan breaks, each with a sentence for the planner."""
    runs = as_runs(data, plan)
    made = runs.quantities
    their_setups = setups(data, runs)
    return [
        *_broken_runs(data, made, their_setups.continues),
        *_broken_totals(data, made),
        *_overloads(data, load_with(data, runs, their_setups)),
        *_lacking(data, made),
        *(rule for line in sequenced_lines(data) for rule in _broken_orders(data, runs, line)),
    ]


def broken_cells(data: Arrays, plan: Runs | Floats) -> dict[str, Bools]:
    """For each rule on a run, the products and weeks that break it on any route."""
    routes = data.routes
    runs = as_runs(data, plan)
    by_route = _broken_route_cells(data, runs.quantities, setups(data, runs).continues)
    cells = {rule: routes.totals(broken.astype(float)) > 0 for rule, broken in by_route.items()}
    cells["locked"] |= _differs(routes.totals(runs.quantities), data.locked)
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
    packs = wanted / np.where(routes.multiple > 0, routes.multiple, np.inf)[:, None]
    fits &= np.abs(packs - np.round(packs)) <= SLACK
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
    for broken in (*_broken_runs(data, made, _may_continue(data)), *totals, *_overloads(data, _least_load(data, made))):
        if broken.product is not None:
            faults.append(_fault_of_run(data, broken, broken.product))
        elif broken.line is not None:
            faults.append(Fault(broken.message, ("resources", broken.line, "capacity", broken.week), _("locked")))
    if faults:
        raise InputError(faults)


def _may_continue(data: Arrays) -> Bools:
    """Routes by weeks: where some plan lets a run go on from an earlier one."""
    may_continue = np.zeros((len(data.routes), data.weeks), dtype=bool)
    for line in sequenced_lines(data):
        may_continue[line.routes, 1:] = line.carry_over
        may_continue[line.routes, 0] = np.arange(len(line.routes)) == line.start
    return may_continue


def _least_load(data: Arrays, made: Floats) -> Floats:
    """Lines by weeks: a load that no plan with these runs can stay under, whatever its order and its other runs."""
    routes = data.routes
    load = line_load(data, Runs.unordered(made * ~routes.sequenced[:, None]))
    for line in sequenced_lines(data):
        on_line = np.zeros(made.shape)
        on_line[line.routes] = made[line.routes]
        load += routes.unit_load(on_line, len(load))
        from_another = np.where(np.eye(len(line.routes) + 1, len(line.routes), dtype=bool), np.inf, line.time)
        quickest = from_another.min(axis=0)[:, None] * (made[line.routes] > 0)
        # One set-up may be left from an earlier week.
        spared = quickest.max(axis=0) * line.carry_over
        spared[0] = quickest[line.start, 0] if line.start < len(line.routes) else 0
        load[line.line] += quickest.sum(axis=0) - spared
    return load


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
        "multiple": routes.multiple[:, None],
        "min_quantity": routes.min_quantity[:, None],
        "max_quantity": routes.max_quantity[:, None],
        "locked": routes.locked,
    }


def _broken_route_cells(data: Arrays, made: Floats, continues: Bools) -> dict[str, Bools]:
    limits = _route_figures(data)
    packed = limits["multiple"] > 0
    pack = np.where(packed, limits["multiple"], 1)
    return {
        "multiple": packed & _differs(made, np.round(made / pack) * pack),
        "min_quantity": (made > 0) & ~continues & (made < limits["min_quantity"] - _slack(made)),
        "max_quantity": made > limits["max_quantity"] + _slack(made),
        "locked": _differs(made, limits["locked"]),
    }


def _run_message(rule: str, sku: str, week: int, quantity: float, limit: float) -> Message:
    return Message(_RUN_RULES[rule], sku=sku, week=week + 1, quantity=figure(quantity, 6), limit=figure(limit, 6))


def _broken_runs(data: Arrays, made: Floats, continues: Bools) -> Iterator[BrokenRule]:
    routes = data.routes
    figures = _route_figures(data)
    for key, cells in _broken_route_cells(data, made, continues).items():
        limits = np.broadcast_to(figures[key], cells.shape)
        for row, week in np.argwhere(cells).tolist():
            product = int(routes.product[row])
            name = data.sku[product]
            number = None
            if routes.counts[product] > 1:
                number = row - int(routes.first[product])
                name = f"{name} ({data.place_of(row) or f'#{number + 1}'})"
            rule = "firm" if key == "locked" and routes.firm[row, week] else key
            message = _run_message(rule, name, week, made[row, week], limits[row, week])
            yield BrokenRule(rule, week, message, product=product, route=number)


def _broken_totals(data: Arrays, made: Floats) -> Iterator[BrokenRule]:
    totals = data.routes.totals(made)
    for row, week in np.argwhere(_differs(totals, data.locked)).tolist():
        rule = "firm" if data.firm[row, week] else "locked"
        message = _run_message(rule, data.sku[row], week, totals[row, week], data.locked[row, week])
        yield BrokenRule(rule, week, message, product=row)


def _overloads(data: Arrays, load: Floats) -> Iterator[BrokenRule]:
    limit = data.lines.limit
    for line, week in np.argwhere(overloaded(load, limit)).tolist():
        digits = 2 if load[line, week] - limit[line, week] > 0.01 else 6
        figures = {"load": figure(load[line, week], digits), "limit": figure(limit[line, week], digits)}
        message = Message(_OVERLOAD, line=data.lines.names[line], week=week + 1, **figures)
        yield BrokenRule("capacity", week, message, line=line)


def _broken_orders(data: Arrays, runs: Runs, line: SequencedLine) -> Iterator[BrokenRule]:
    slots, weeks = runs.entries(line.routes)
    cells = (line.routes[slots], weeks)
    empty = runs.quantities[cells] == 0
    ends_week = np.diff(weeks, append=data.weeks) > 0
    prepares = empty & ends_week & line.carry_over
    not_next = prepares[:-1] & ((slots[1:] != slots[:-1]) | empty[1:])
    kept = np.flatnonzero((line.locked[slots, weeks] >= 0) & ~empty)
    too_early = (np.diff(line.locked[slots[kept], weeks[kept]]) < 0) & (np.diff(weeks[kept]) == 0)
    # Each fault has the entries that it names, and how many entries later it shows.
    for rule, template, entries, later in (
        ("sequence", _NOT_LISTED, np.flatnonzero(runs.position[cells] < 0), 0),
        ("sequence", _NOT_MADE, np.flatnonzero(empty & ~prepares), 0),
        ("sequence", _NOT_NEXT, np.flatnonzero(not_next), 1),
        ("locked_sequence", _OUT_OF_ORDER, kept[:-1][too_early], 0),
    ):
        for entry in entries.tolist():
            week = int(weeks[entry + later])
            sku = data.sku[data.routes.product[cells[0][entry]]]
            message = Message(template, line=data.lines.names[line.line], week=week + 1, sku=sku)
            yield BrokenRule(rule, week, message, line=line.line)


def _lacking(data: Arrays, made: Floats) -> Iterator[BrokenRule]:
    if data.bill is None:
        return
    lacking = components_lacking(data, made)
    for row, week in np.argwhere(lacking > 0).tolist():
        message = Message(_LACKING, sku=data.sku[row], week=week + 1, quantity=figure(lacking[row, week], 6))
        yield BrokenRule("components", week, message, product=row)
