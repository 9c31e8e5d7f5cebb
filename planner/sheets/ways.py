"""The ways to make or buy a product, as the portal stores them and as a problem file states them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from planner.sheets.records.routes import ROUTE_FIGURES, RouteRecord
from planner.sheets.values.vocabulary import PER_HOUR, time_unit
from solvers.formats.errors import InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# A route that leaves these out takes 1 and 0 in a problem file, but its product's own in a sheet and in the portal.
_NOT_INHERITED = ("capacity_use", "setup_time")

Weeks = list[float | None]


@dataclass
class Way:
    """On a `line`, or without one from a `supplier`. `figures` has those of `ROUTE_FIGURES` that are its own."""

    line: str | None
    supplier: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    also_uses: dict[str, float] = field(default_factory=dict)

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
        return float(f"{value * PER_HOUR[clock]:.12g}")

    given = {name: value for name in ROUTE_FIGURES if (value := getattr(record, name)) is not None}
    figures = {name: converted(name, value, record.line) for name, value in given.items()}
    also_uses = {crew: converted("also_uses", use, crew) for crew, use in record.also_uses.items()}
    return Way(record.line or None, record.supplier, figures, also_uses)


def with_ways(
    product: Mapping[str, object], ways: Sequence[Way], kept: Sequence[Mapping[str, Weeks]] = ()
) -> dict[str, object]:
    """A problem file's product, made in these ways. `kept` has the "locked" and "firm" of each of several ways.

    One way needs no list of routes unless it costs extra, so a simple plant's problem stays simple.
    """
    if len(ways) == 1 and not ways[0].figures.get("extra_unit_cost"):
        own = {name: value for name, value in ways[0].figures.items() if name != "extra_unit_cost"}
        return {**product, **own, "resource": ways[0].line, "also_uses": ways[0].also_uses}
    inherited = {name: product[name] for name in _NOT_INHERITED if name in product}
    routes = [{"resource": way.line, **inherited, **way.figures, "also_uses": way.also_uses} for way in ways]
    for route, weeks in zip(routes, kept, strict=False):
        route.update(weeks)
    rest = {name: value for name, value in product.items() if name not in ("resource", *_NOT_INHERITED)}
    return rest | {"routes": routes}
