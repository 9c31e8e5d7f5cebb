"""Routes name the crews that they also use, so they must follow when one is renamed or deleted."""

from django.db.models.signals import pre_delete, pre_save
from django.dispatch import receiver

from planner.catalog.models import Line, Route
from planner.common.models import save_all


def routes_using(plant_id: int, name: str) -> list[Route]:
    routes = Route.objects.filter(plant_id=plant_id).exclude(also_uses={})
    return [route for route in routes if name in route.also_uses]


def crew_names(plant_id: int) -> set[str]:
    return set().union(
        *Route.objects.filter(plant_id=plant_id).exclude(also_uses={}).values_list("also_uses", flat=True)
    )


@receiver(pre_save, sender=Line)
def _follow_rename(instance: Line, raw: bool, **_signal: object) -> None:
    if raw or instance.pk is None:
        return
    old = Line.objects.filter(pk=instance.pk).values_list("name", flat=True).first()
    if old is not None and old != instance.name:
        _replace(instance.plant_id, old, instance.name)


@receiver(pre_delete, sender=Line)
def _follow_deletion(instance: Line, **_signal: object) -> None:
    _replace(instance.plant_id, instance.name, None)


def _replace(plant_id: int, old: str, new: str | None) -> None:
    routes = routes_using(plant_id, old)
    for route in routes:
        use = route.also_uses.pop(old)
        if new is not None:
            route.also_uses[new] = use
        route.version += 1
    save_all(routes, ["also_uses", "version"])
