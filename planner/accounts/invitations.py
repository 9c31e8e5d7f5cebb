"""One-time links that create an account, make someone a member of a plant, or both."""

import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from planner.accounts.models import Invitation, User
from planner.plants.members import found, join, plant_of
from planner.plants.models import Membership, Plant, Role

VALID_DAYS = 7


def issue(invitation: Invitation) -> str:
    """Save the invitation and return its link's path, which cannot be shown again."""
    Invitation.objects.filter(expires_at__lt=timezone.now()).delete()
    token = secrets.token_urlsafe(32)
    invitation.token_hash = _hashed(token)
    invitation.expires_at = timezone.now() + timedelta(days=VALID_DAYS)
    invitation.save()
    # Not reversed: that would load every view before the server can start.
    return f"/accounts/join/{token}/"


def first_administrator_path() -> str | None:
    return None if _has_administrator() else issue(Invitation(administrator=True))


def open_invitations() -> QuerySet[Invitation]:
    """An invitation lapses with its author's right to make it, and a first-start link once it is not needed."""
    unexpired = Invitation.objects.filter(expires_at__gte=timezone.now())
    to_portal = (
        Q(invited_by__is_active=True, invited_by__is_superuser=True) if _has_administrator() else Q(invited_by=None)
    )
    owners = Membership.objects.filter(plant=OuterRef("plant"), role=Role.OWNER, user__is_active=True)
    return unexpired.filter(Q(to_portal, plant=None) | Exists(owners.filter(user=OuterRef("invited_by"))))


def drop_lapsed(plant: Plant) -> None:
    """Or else the links of a former owner would work again once they were an owner again."""
    plant.invitations.exclude(pk__in=list(open_invitations().filter(plant=plant).values_list("pk", flat=True))).delete()


def find(token: str) -> Invitation | None:
    return open_invitations().filter(token_hash=_hashed(token)).first()


@transaction.atomic
def accept(invitation: Invitation, user: User) -> bool:
    """Saves the user if they are new. False if someone else has used the link meanwhile."""
    groups = list(invitation.groups.all())
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        return False
    if invitation.plant:
        if user.pk is None:
            user.save()
        join(user, invitation.plant, invitation.role)
        return True
    Invitation.objects.filter(invited_by=None).delete()
    user.is_staff = user.is_superuser = invitation.administrator
    user.save()
    user.groups.set(groups)
    if invitation.invited_by:
        found(user, Plant(name=user.get_username(), currency=plant_of(invitation.invited_by).currency))
    return True


def _has_administrator() -> bool:
    return User.objects.filter(is_superuser=True, is_active=True).exists()


def _hashed(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
