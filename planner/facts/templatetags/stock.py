"""What other pages ask of the facts: a newer figure than a product's own opening stock, and whether a plant buys."""

from collections.abc import Iterable, Mapping

from django import template
from django.db.models import Q

from planner.catalog.models import Product
from planner.facts.baseline import baseline_of
from planner.facts.calendar import planning_week
from planner.facts.models import PurchaseOrder
from planner.facts.opening import Opening, Source
from planner.facts.stock import Position
from planner.plants.models import Plant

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


@register.simple_tag
def plant_buys(plant: Plant) -> bool:
    """Whether it has a purchase order, a supplier, or a component that is on no line."""
    is_bought = Q(routes__isnull=False, routes__line=None) | Q(uses__isnull=False, line=None)
    return PurchaseOrder.objects.filter(plant=plant).exists() or Product.objects.filter(is_bought, plant=plant).exists()
