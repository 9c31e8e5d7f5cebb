"""Changeover tables and kept orders name products and families, so they follow when one is renamed."""

from collections import defaultdict

from django.db.models import F, Q, QuerySet
from django.db.models.signals import pre_save
from django.dispatch import receiver

from planner.catalog.models import Changeover, Family, KeptOrder, Line, Product


def live_changeovers(plant_id: int) -> QuerySet[Changeover]:
    """The plant's changeovers, without those of a product or family that has been deleted."""
    skus = Product.objects.filter(plant_id=plant_id).values("sku")
    families = Family.objects.filter(plant_id=plant_id).values("name")
    return Changeover.objects.filter(
        Q(from_name__in=skus) | Q(from_name__in=families),
        Q(to_name__in=skus) | Q(to_name__in=families),
        plant_id=plant_id,
    )


def changeovers_by_line(plant_id: int) -> dict[int, list[dict[str, object]]]:
    """By line id, as a problem file states them."""
    tables = defaultdict(list)
    rows = live_changeovers(plant_id).values_list("line", "from_name", "to_name", "time", "cost")
    for line_id, before, after, time, cost in rows:
        tables[line_id].append({"from": before, "to": after, "time": time, "cost": cost})
    return dict(tables)


def made_on(line: Line) -> QuerySet[Product]:
    """The products that the line can make, as their own line or by a route."""
    return Product.objects.filter(Q(line=line) | Q(pk__in=line.routes.values("product")))


@receiver(pre_save, sender=Product)
@receiver(pre_save, sender=Family)
def _follow_rename(sender: type[Product | Family], instance: Product | Family, raw: bool, **_signal: object) -> None:
    if raw or instance.pk is None:
        return
    key = "sku" if sender is Product else "name"
    old = sender.objects.filter(pk=instance.pk).values_list(key, flat=True).first()
    new = getattr(instance, key)
    if old is None or old == new:
        return
    _rename_in_tables(instance.plant_id, old, new)
    if sender is Product:
        _rename_in_orders(instance.plant_id, old, new)


def _rename_in_tables(plant_id: int, old: str, new: str) -> None:
    tables = Changeover.objects.filter(plant_id=plant_id)
    # What a deleted product of that name left behind would be in the way.
    tables.filter(Q(from_name=new) | Q(to_name=new)).exclude(pk__in=live_changeovers(plant_id)).delete()
    tables.filter(from_name=old).update(from_name=new)
    tables.filter(to_name=old).update(to_name=new)


def _rename_in_orders(plant_id: int, old: str, new: str) -> None:
    Line.objects.filter(plant_id=plant_id, set_up_for=old).update(set_up_for=new, version=F("version") + 1)
    for kept in KeptOrder.objects.filter(plant_id=plant_id):
        if old in kept.skus:
            kept.skus = [new if sku == old else sku for sku in kept.skus if sku != new]
            kept.save()
