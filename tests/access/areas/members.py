from datetime import timedelta

from django.utils import timezone

from planner.accounts.models import Invitation, User
from planner.plants.models import Membership, Role

EVERYONES = {"/plant/leave/", "/plant/new/", "/plant/switch/"}
OWNERS = {
    "/plant/",
    "/plant/settings/",
    "/plant/delete/",
    "/plant/invitations/<pk>/withdraw/",
    "/plant/members/<pk>/role/",
    "/plant/members/<pk>/remove/",
    "/plant/members/<pk>/hand-over/",
}


def hold(held):
    colleague = held.make(User, username=f"{held.word[:100]} {held.first_id // 1000}")
    held.colleague = held.make(Membership, user=colleague, role=Role.VIEWER)
    held.plant_invitation = held.make(
        Invitation,
        invited_by=held.user,
        email=f"{held.word}@example.com",
        token_hash=f"plant {held.first_id}",
        expires_at=timezone.now() + timedelta(days=1),
    )


def fillings(held):
    return {
        "/plant/members/<pk>": [f"/plant/members/{held.colleague.pk}"],
        "/plant/invitations/<pk>": [f"/plant/invitations/{held.plant_invitation.pk}"],
    }
