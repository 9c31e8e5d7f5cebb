"""The values that a stored product or route may hold, and how they become the terms of a problem."""

from collections.abc import Mapping
from copy import copy
from functools import cache
from typing import Any

from pydantic import ValidationError, create_model
from pydantic.fields import FieldInfo

from solvers.formats.errors import Fault, InputError, faults_of
from solvers.formats.fields import Amount, Record, about
from solvers.formats.problem import Route
from solvers.formats.terms import MAX_WEEKS, SERVICE_FIELDS, Terms
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

WEEKS_A_YEAR = 52
LEAST_YIELD = 0.01
MOST_SCRAP = 10.0


class _HoldingParts(Record):
    interest_rate: float = about(
        _("Interest rate"), _("Yearly, on the unit cost; an alternative to a holding cost."), "%", ge=0, le=10
    )
    storage_cost: Amount = about(
        _("Storage cost"), _("Added to the interest to make the holding cost."), _("{currency} a unit a week")
    )


class _PortalValues(Record):
    """What the portal knows of a product, and a problem file does not."""

    selling_price: Amount = about(
        _("Selling price"), _("For revenue and margin; it does not change a plan."), _("{currency} a unit")
    )
    min_cover: float = about(
        _("Minimum cover"),
        _("Instead of a minimum stock: so many weeks of the plan's average demand."),
        _("weeks"),
        ge=0,
        le=MAX_WEEKS,
    )


class _PortalFigures(Record):
    """What the portal knows of a route, and folds into a problem file's other keys."""

    price: Amount = about(
        _("Price"), _("What a unit costs on this route; instead of an extra unit cost."), _("{currency} a unit")
    )
    yield_rate: float = about(
        _("Yield"), _("The share of the units started that come out good."), "%", ge=LEAST_YIELD, le=1
    )


FIELDS: dict[str, FieldInfo] = Terms.model_fields | _HoldingParts.model_fields | _PortalValues.model_fields
ROUTE_FIELDS: dict[str, FieldInfo] = {
    **{name: Route.model_fields[name] for name in ("capacity_use", "setup_time", "setup_cost")},
    **{name: Route.model_fields[name] for name in ("min_quantity", "max_quantity", "extra_unit_cost")},
    **{name: Terms.model_fields[name] for name in ("lead_time", "multiple")},
    **_PortalFigures.model_fields,
}
# Each set holds several ways to say one thing, so a value in one way replaces those in the others.
_ALTERNATIVES = (
    [{name} for name in SERVICE_FIELDS],
    [{"holding_cost"}, set(_HoldingParts.model_fields)],
    [{"min_stock"}, {"min_cover"}],
)


@cache
def values_model() -> type[Record]:
    """Every field with its own range, and none required."""
    return _all_optional("ProductValues", FIELDS)


@cache
def figures_model() -> type[Record]:
    """Every figure of a route with its own range, and none required."""
    return _all_optional("RouteFigures", ROUTE_FIELDS)


def _all_optional(model_name: str, declarations: Mapping[str, FieldInfo]) -> type[Record]:
    fields: dict[str, Any] = {}
    for name, declared in declarations.items():
        optional = copy(declared)
        optional.default = None
        fields[name] = (declared.annotation, optional)
    return create_model(model_name, __base__=Record, **fields)


def checked(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values without the empty ones. Raises `InputError` with each fault at its field."""
    given = {name: value for name, value in values.items() if value is not None}
    try:
        given = values_model().model_validate(given).model_dump(exclude_unset=True)
    except ValidationError as error:
        raise InputError(faults_of(error)) from None
    faults = []
    if len(service := [name for name in SERVICE_FIELDS if name in given]) > 1:
        faults.append(Fault(_("give only one of shortage cost, fill-rate target and allowed shortage"), (service[-1],)))
    if "holding_cost" in given and given.keys() & _HoldingParts.model_fields:
        faults.append(
            Fault(_("give a holding cost, or an interest rate and a storage cost, not both"), ("holding_cost",))
        )
    if "min_stock" in given and "min_cover" in given:
        faults.append(Fault(_("give a minimum stock or a minimum cover, not both"), ("min_cover",)))
    if given.get("max_quantity", float("inf")) < given.get("min_quantity", 0):
        faults.append(Fault(_("must not be less than the smallest run"), ("max_quantity",)))
    if faults:
        raise InputError(faults)
    return given


def checked_over(inherited: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """As `checked`, for a product's own values, which must not contradict those that it inherits from a catalog."""
    own = checked(values)
    both = overlay(inherited, own)
    if both.get("max_quantity", float("inf")) >= both.get("min_quantity", 0):
        return own
    if "min_quantity" in own:
        message = Message(
            _("must not be more than the catalog's largest run, {units:,.12g}"), units=both["max_quantity"]
        )
        raise InputError(Fault(message, ("min_quantity",)))
    message = Message(_("must not be less than the catalog's smallest run, {units:,.12g}"), units=both["min_quantity"])
    raise InputError(Fault(message, ("max_quantity",)))


def overlay(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """`over` on top of `base`; a fill rate on top replaces a shortage cost below, and so on."""
    replaced: set[str] = set()
    for ways in _ALTERNATIVES:
        if any(way & over.keys() for way in ways):
            replaced.update(*(way for way in ways if not way & over.keys()))
    return {name: value for name, value in base.items() if name not in replaced} | dict(over)


def to_terms(values: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a problem file's product. Demand is `auto` unless stated, which suits slow movers."""
    terms = {"distribution": "auto", **values}
    for name in _PortalValues.model_fields:
        terms.pop(name, None)
    interest = terms.pop("interest_rate", None)
    storage = terms.pop("storage_cost", None)
    if storage is not None or (interest is not None and "unit_cost" in terms):
        terms["holding_cost"] = terms.get("unit_cost", 0) * (interest or 0) / WEEKS_A_YEAR + (storage or 0)
    return terms


def missing(values: Mapping[str, Any], *, is_sold: bool = True) -> list[str]:
    """The fields without which a product cannot be planned. A mere component has no customers to serve."""
    terms = to_terms(values)
    lacking = [name for name in ("setup_cost", "holding_cost") if name not in terms]
    return lacking if terms.keys() & SERVICE_FIELDS or not is_sold else [*lacking, "shortage_cost"]
