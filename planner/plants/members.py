"""Who belongs to which plant."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from django.contrib.auth import get_user_model
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from planner.plants.models import Membership, Plant, Role

if TYPE_CHECKING:
    from planner.accounts.models import User


class LastOwner(Exception):
    def __str__(self) -> str:
        return _("A plant needs an owner. Make another member its owner first, or delete the plant.")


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


def join(user: "User", plant: Plant, role: int) -> None:
    """Whoever is a member already keeps their role, so that an old link cannot demote an owner."""
    Membership.objects.get_or_create(plant=plant, user=user, defaults={"role": role})
    open_plant(user, plant.pk)


@contextmanager
def keeping_an_owner(plant: Plant) -> Iterator[None]:
    """Change members inside this. It raises `LastOwner` and undoes the change if no active owner would be left."""
    with transaction.atomic():
        plant.take_turn()
        yield
        if not plant.memberships.filter(role=Role.OWNER, user__is_active=True).exists():
            raise LastOwner


def _last_opened(user: "User") -> Plant | None:
    latest = Membership.objects.filter(user=user).select_related("plant").order_by("opened_at", "pk").last()
    return latest.plant if latest else None
