"""The ways to make or buy a product, as the portal stores them and as a problem file states them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from planner.sheets.plain import ROUTE_FIGURES, RouteRecord
from planner.sheets.values.vocabulary import PER_HOUR, time_unit
from solvers.formats.errors import InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# A route that leaves these out takes 1 and 0 in a problem file, but its product's own in a sheet and in the portal.
_NOT_INHERITED = ("capacity_use", "setup_time")
# What an only route leaves to its product.
_OF_AN_ONLY_ROUTE = ("lead_time", "multiple", "components")

Weeks = list[float | None]


@dataclass
class Way:
    """On a `line`, or without one from a `supplier`. `figures` has those of `ROUTE_FIGURES` that are its own.

    A bought unit takes none of our components, unless `we_supply` them.
    """

    line: str | None
    supplier: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    also_uses: dict[str, float] = field(default_factory=dict)
    we_supply: bool = False

    @property
    def lines(self) -> list[str]:
        """Every line and crew that it takes time of."""
        return [*filter(None, [self.line]), *self.also_uses]


def way_of(record: RouteRecord, unit_of: Callable[[str], str]) -> Way:
    """With its times in the unit of each line. Raises `InputError` if such a line does not count time."""

    def converted(name: str, value: float, line: str) -> float:
        if name not in record.in_hours or not line:
            return value
        unit = unit_of(line)
        clock = time_unit(unit) if unit else "hours"
        if clock not in PER_HOUR:
            template = _("{name} counts its capacity in {unit}, so it cannot be given a time or an hourly rate")
            raise InputError(Message(template, name=line, unit=unit))
        return _tidy(value * PER_HOUR[clock])

    given = {name: value for name in ROUTE_FIGURES if (value := getattr(record, name)) is not None}
    figures = {name: converted(name, value, record.line) for name, value in given.items()}
    also_uses = {crew: converted("also_uses", use, crew) for crew, use in record.also_uses.items()}
    return Way(record.line or None, record.supplier, figures, also_uses, record.we_supply)


def with_scrap(quantity: float, scrap: float) -> float:
    """What a unit takes of a component when the share `scrap` comes on top."""
    return _tidy(quantity * (1 + scrap))


def units_to_start(good: float, yield_rate: float) -> float:
    """How many units to start so that `good` come out; in whole units if `good` is."""
    started = _tidy(good / yield_rate)
    return float(math.ceil(started)) if float(good).is_integer() else started


def takes_components(way: Way, ways: Sequence[Way]) -> bool:
    """Whether a unit on one of a product's `ways` takes our components. A nameless way beside others is bought."""
    is_bought = way.line is None and (bool(way.supplier) or len(ways) > 1)
    return way.we_supply or not is_bought


def with_ways(
    product: Mapping[str, Any], ways: Sequence[Way], kept: Sequence[Mapping[str, Weeks]] = ()
) -> dict[str, Any]:
    """A problem file's product, made in these ways. `kept` has the "locked" and "firm" of each of several ways.

    One way needs no list of routes unless it has a supplier or costs extra, so a simple plant's problem stays simple.
    """
    stated = {name: value for name, value in product.items() if name not in ("resource", *_NOT_INHERITED)}
    routes = [_route(product, way, takes_components(way, ways)) for way in ways]
    if any("price" in route for route in routes):
        stated["unit_cost"] = _fold_prices(routes, product.get("unit_cost", 0.0))
    for route, weeks in zip(routes, kept, strict=False):
        route.update(weeks)
    if len(routes) > 1:
        return stated | {"routes": routes}
    (only,) = routes
    if "supplier" in only or only.get("extra_unit_cost"):
        hoisted = {name: only.pop(name) for name in _OF_AN_ONLY_ROUTE if name in only}
        return stated | hoisted | {"routes": routes}
    only.pop("extra_unit_cost", None)
    return stated | only


def _route(product: Mapping[str, Any], way: Way, is_made_from_ours: bool) -> dict[str, Any]:
    """A problem file's route, but for its price. Its quantities are good units, so a yield raises what each takes."""
    inherited = {name: product[name] for name in _NOT_INHERITED if name in product}
    route: dict[str, Any] = {"resource": way.line, **inherited, **way.figures, "also_uses": way.also_uses}
    if way.supplier and way.line is None:
        route["supplier"] = way.supplier
    components = product.get("components", {})
    if (yield_rate := route.pop("yield_rate", 1.0)) < 1:
        route["capacity_use"] = _tidy(route.get("capacity_use", 1.0) / yield_rate)
        route["also_uses"] = {crew: _tidy(use / yield_rate) for crew, use in way.also_uses.items()}
        if components:
            route["components"] = {part: _tidy(units / yield_rate) for part, units in components.items()}
    if components and not is_made_from_ours:
        route["components"] = {}
    return route


def _fold_prices(routes: Sequence[dict[str, Any]], unit_cost: float) -> float:
    """Turn each route's price into what it costs more than the cheapest route, and return that one's unit cost."""
    costs = [route.pop("price", unit_cost + route.get("extra_unit_cost", 0.0)) for route in routes]
    cheapest = float(min(costs))
    for route, cost in zip(routes, costs, strict=True):
        route["extra_unit_cost"] = _tidy(cost - cheapest)
    return cheapest


def _tidy(figure: float) -> float:
    """Without the binary noise that arithmetic leaves."""
    return float(f"{figure:.12g}")
