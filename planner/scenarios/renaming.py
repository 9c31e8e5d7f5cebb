"""Changes name products and lines, so they must follow when one is renamed."""

from typing import Any

from django.db.models.signals import pre_save
from django.dispatch import receiver

from planner.catalog.models import Line, Product
from planner.scenarios.models import Scenario


@receiver(pre_save, sender=Product)
@receiver(pre_save, sender=Line)
def follow_rename(sender: type[Product | Line], instance: Product | Line, raw: bool, **_signal: Any) -> None:
    if raw or instance.pk is None:
        return
    key = "sku" if sender is Product else "name"
    old = sender.objects.filter(pk=instance.pk).values_list(key, flat=True).first()
    new = getattr(instance, key)
    if old in (None, new):
        return
    rename = _rename_product if sender is Product else _rename_line
    for scenario in Scenario.objects.filter(plant_id=instance.plant_id):
        if (changes := [rename(change, old, new) for change in scenario.changes]) != scenario.changes:
            scenario.advance()
            Scenario.objects.filter(pk=scenario.pk).update(changes=changes)


def _rename_line(change: dict[str, Any], old: Any, new: str) -> dict[str, Any]:
    return change | {"line": new} if change.get("line") == old else change


def _rename_product(change: dict[str, Any], old: Any, new: str) -> dict[str, Any]:
    renamed = dict(change)
    if "skus" in change:
        renamed["skus"] = [new if sku == old else sku for sku in change["skus"]]
    for table in change.keys() & {"stock", "under_way"}:
        renamed[table] = {new if sku == old else sku: value for sku, value in change[table].items()}
    return renamed
