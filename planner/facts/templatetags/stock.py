"""Lets the product pages say when a plan opens from something newer than the product's own opening stock."""

from collections.abc import Iterable, Mapping

from django import template

from planner.catalog.models import Product
from planner.facts.baseline import baseline_of
from planner.facts.calendar import planning_week
from planner.facts.opening import Opening, Source
from planner.facts.stock import Position

register = template.Library()


@register.simple_tag
def newer_openings(shown: Product | Iterable[Product]) -> dict[int, Opening]:
    """By product id."""
    products = [product for product in ([shown] if isinstance(shown, Product) else shown) if product.pk]
    if not products:
        return {}
    plant = products[0].plant
    openings = Position(plant, products, planning_week(plant), baseline_of(plant), follows=True).openings
    return {each.pk: openings[each.sku] for each in products if openings[each.sku].source != Source.PRODUCT}


@register.inclusion_tag("facts/newer_opening.html")
def newer_opening(openings: Mapping[int, Opening], product: Product) -> dict[str, object]:
    return {"opening": openings.get(product.pk), "product": product}
