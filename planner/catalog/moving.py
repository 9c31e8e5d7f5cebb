"""A product's own line is always one of its routes, so the two must move together."""

from collections.abc import Mapping, Sequence

from django.db.models import Exists, F, OuterRef, QuerySet

from planner.catalog.changeovers import made_on
from planner.catalog.models import Line, Product, Route
from planner.common.models import save_all


def move_own_line(route: Route, line: Line | None) -> None:
    """Take the product along if its own line is that of a route which is about to move to `line`."""
    if route.line_id is not None and route.line != line:
        Product.objects.filter(pk=route.product_id, line=route.line_id).update(line=line, version=F("version") + 1)


def move_routes(plant_id: int, moves: Mapping[int, tuple[int | None, int | None]]) -> tuple[list[Route], list[Route]]:
    """Take routes along with products that change their line. `moves` has the old and new line's id by product id.

    Returns the routes that moved, and those that stay because the product has no new line or a route on it already.
    """
    routes = Route.objects.filter(plant_id=plant_id, line__isnull=False).select_related("line", "product")
    if len(moves) == 1:
        routes = routes.filter(product__in=moves)
    stored = {(route.product_id, route.line_id): route for route in routes}
    lines = Line.objects.filter(plant_id=plant_id).in_bulk()
    moved = []
    staying = []
    for product_id, (old, new) in moves.items():
        route = stored.get((product_id, old))
        if route is None or old == new:
            continue
        if new is None or (product_id, new) in stored:
            staying.append(route)
            continue
        route.line = lines[new]
        route.also_uses.pop(lines[new].name, None)
        route.version += 1
        moved.append(route)
    save_all(moved, ["line", "also_uses", "version"])
    return moved, staying


def made_only_on(line: Line) -> QuerySet[Product]:
    """The products that would have neither a line nor a supplier without it."""
    elsewhere = Route.objects.filter(product=OuterRef("pk")).exclude(line=line)
    other_lines = Line.objects.filter(plant_id=line.plant_id).exclude(pk=line.pk)
    return made_on(line).filter(~Exists(elsewhere)).exclude(line__in=other_lines)


def move_products(products: Sequence[Product], old: Line, new: Line) -> None:
    """Make these products on `new` instead of `old`, with their routes' figures."""
    move_routes(old.plant_id, {product.pk: (old.pk, new.pk) for product in products})
    for product in products:
        product.line = new
        product.version += 1
    save_all(products, ["line", "version"])
