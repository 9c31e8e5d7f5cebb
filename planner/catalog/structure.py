"""How a plant's products are made: their ways and their components."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from planner.catalog.models import Component, Family, Line, Product, Route
from planner.catalog.values import figures_model
from planner.sheets.records.bills import MADE_FROM_ITSELF, cycle_path
from planner.sheets.ways import Way, with_scrap
from solvers.formats import problem
from solvers.formats.bill import bill_faults, find_cycle
from solvers.formats.errors import Fault, faults_of
from solvers.formats.product import MAX_COMPONENTS
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# By SKU, what one unit takes of each component.
Bill = dict[str, dict[str, float]]


def has_structure(plant_id: int) -> bool:
    return any(model.objects.filter(plant_id=plant_id).exists() for model in (Route, Component, Family))


def shows_structure(plant_id: int) -> bool:
    """A plant with one line and none of it is spared these pages."""
    return Line.objects.filter(plant_id=plant_id).count() > 1 or has_structure(plant_id)


def stored_routes(plant_id: int) -> dict[int, list[Route]]:
    """By product id."""
    routes = defaultdict(list)
    for route in Route.objects.filter(plant_id=plant_id).select_related("line"):
        routes[route.product_id].append(route)
    return dict(routes)


def ways_of(own_line: str | None, routes: Sequence[Route]) -> list[Way]:
    """A product's own line comes first. One that has neither a line nor a route is made without a limit."""
    ways = [
        Way(
            route.line.name if route.line else None,
            route.supplier,
            dict(route.figures),
            dict(route.also_uses),
            route.we_supply,
        )
        for route in routes
    ]
    if not ways or (own_line and all(way.line != own_line for way in ways)):
        ways.append(Way(own_line))
    return sorted(ways, key=lambda way: own_line is None or way.line != own_line)


def all_ways(plant_id: int) -> Iterable[tuple[Product, Way]]:
    """Of every product that has a line or a route."""
    routes = stored_routes(plant_id)
    for product in Product.objects.filter(plant_id=plant_id).select_related("line"):
        if product.line or product.pk in routes:
            for way in ways_of(product.line.name if product.line else None, routes.get(product.pk, [])):
                yield product, way


def way_faults(way: Way, product_values: Mapping[str, Any] | None = None) -> list[Fault]:
    """What is wrong with a route's figures, alone or together with those that it takes from its product."""
    try:
        figures_model().model_validate(way.figures)
        problem.Route.model_validate({"also_uses": way.also_uses})
    except ValidationError as error:
        return list(faults_of(error))
    figures = {**(product_values or {}), **way.figures}
    if figures.get("max_quantity", float("inf")) < figures.get("min_quantity", 0):
        if "max_quantity" in way.figures:
            return [Fault(_("must not be less than the smallest run"), ("max_quantity",))]
        return [Fault(_("must not be more than the product's largest run"), ("min_quantity",))]
    if "price" in way.figures and way.figures.get("extra_unit_cost"):
        return [Fault(_("give a price or an extra unit cost, not both"), ("price",))]
    if way.line in way.also_uses:
        return [
            Fault(
                Message(_("{name} is this route's own line, so it cannot be its crew too"), name=way.line),
                ("also_uses",),
            )
        ]
    return []


def bill_of(plant_id: int, *, gross: bool = False) -> Bill:
    """The plant's bill of material. Its `gross` quantities include scrap."""
    bill: Bill = defaultdict(dict)
    rows = Component.objects.filter(plant_id=plant_id).values_list("product__sku", "part__sku", "quantity", "scrap")
    for sku, part, units, scrap in rows:
        bill[sku][part] = with_scrap(units, scrap) if gross and scrap else units
    return dict(bill)


def with_parts(skus: Iterable[str], bill: Mapping[str, Iterable[str]]) -> set[str]:
    """These products and all that they are made from."""
    found: set[str] = set()
    level = set(skus)
    while level:
        found |= level
        level = {part for sku in level for part in bill.get(sku, ())} - found
    return found


def bill_fault(bill: Bill) -> tuple[list[str], str] | None:
    """What keeps a bill from being planned, with the products that it concerns."""
    if cycle := find_cycle(bill):
        return cycle, Message(MADE_FROM_ITSELF, name=cycle[0], path=cycle_path(cycle))
    for sku, parts in bill.items():
        if len(parts) > MAX_COMPONENTS:
            return [sku], Message(_("{name} may have at most {most:,} components"), name=sku, most=MAX_COMPONENTS)
    skus = sorted(with_parts(bill, bill))
    for fault in bill_faults([problem.Product.model_construct(sku=sku, components=bill.get(sku, {})) for sku in skus]):
        sku = skus[int(fault.path[1])]
        return [sku], Message("{name}: {fault}", name=sku, fault=fault.message)
    return None
