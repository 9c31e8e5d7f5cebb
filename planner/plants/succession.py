"""Deleting an account takes no plant's data along, and leaves no plant without an owner."""

from datetime import UTC, datetime

from django.apps import apps
from django.contrib import messages
from django.contrib.auth import get_user_model
from django.utils.translation import gettext as _

from planner.common.acting import acting_request, acting_user_id
from planner.common.models import Owned
from planner.plants.models import Membership, Plant, Role

# An inherited plant must not become the one that its heir is working in.
_NEVER_OPENED = datetime(2000, 1, 1, tzinfo=UTC)


def pass_on_plants(**_signal: object) -> None:
    """After users are deleted. Their memberships have gone by then, those of all who go together included."""
    for plant in Plant.objects.exclude(memberships__role=Role.OWNER):
        heir = _heir(plant)
        if heir is None:
            plant.delete()
            continue
        heir.role = Role.OWNER
        heir.save()
        if request := acting_request():
            text = _("“{plant}” has lost its last owner, so {name} now owns it.")
            messages.warning(request, text.format(plant=plant, name=heir.user), fail_silently=True)


def _heir(plant: Plant) -> Membership | None:
    """The longest-serving planner, or else an administrator: a weaker member gains rights only as a last resort."""
    strongest = plant.memberships.order_by("-user__is_active", "-role", "pk").first()
    if strongest and strongest.user.is_active and strongest.role == Role.PLANNER:
        return strongest
    if strongest is None and not _has_data(plant):
        return None
    administrators = get_user_model().objects.filter(is_superuser=True, is_active=True).order_by("pk")
    administrator = administrators.filter(pk=acting_user_id() or 0).first() or administrators.first()
    if administrator is None:
        return strongest
    new = Membership(plant=plant, user=administrator, opened_at=_NEVER_OPENED)
    return plant.memberships.filter(user=administrator).first() or new


def _has_data(plant: Plant) -> bool:
    kinds = [model for model in apps.get_models() if issubclass(model, Owned) and model.logged]
    return any(kind._default_manager.filter(plant=plant).exists() for kind in kinds)
