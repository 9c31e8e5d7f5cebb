"""One-time links that create an account."""

import hashlib
import secrets
from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from planner.accounts.models import Invitation, User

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
    if _has_administrator():
        return unexpired.filter(invited_by__is_active=True, invited_by__is_superuser=True)
    return unexpired.filter(invited_by=None)


def find(token: str) -> Invitation | None:
    return open_invitations().filter(token_hash=_hashed(token)).first()


def _has_administrator() -> bool:
    return User.objects.filter(is_superuser=True, is_active=True).exists()


def _hashed(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
