"""Who belongs to which plant."""

from typing import TYPE_CHECKING

from django.contrib.auth import get_user_model
from django.db import transaction
from django.utils import timezone

from planner.plants.models import Membership, Plant, Role

if TYPE_CHECKING:
    from planner.accounts.models import User


def plant_of(user: "User") -> Plant:
    """The plant that the user works in now. Whoever is a member of none gets one of their own."""
    if plant := _last_opened(user):
        return plant
    with transaction.atomic():
        # Of two first requests, the second waits here and then finds the plant.
        get_user_model().objects.select_for_update(no_key=True).only("pk").get(pk=user.pk)
        return _last_opened(user) or found(user, Plant(name=user.get_username()))


@transaction.atomic
def found(user: "User", plant: Plant) -> Plant:
    """Save a new plant with the user as its owner."""
    plant.save()
    Membership.objects.create(plant=plant, user=user, role=Role.OWNER)
    return plant


def open_plant(user: "User", plant_id: int) -> bool:
    """Make it the plant that the user works in. False unless they are its member."""
    return bool(Membership.objects.filter(user=user, plant=plant_id).update(opened_at=timezone.now()))


def _last_opened(user: "User") -> Plant | None:
    latest = Membership.objects.filter(user=user).select_related("plant").order_by("opened_at", "pk").last()
    return latest.plant if latest else None
