"""The one plan that a user works to, and the record of those before it."""

from django.db import transaction
from django.utils import timezone

from planner.accounts.models import User
from planner.plans.models import Adoption
from planner.runs.models import Run


def current_adoption(user: User) -> Adoption | None:
    return Adoption.objects.filter(owner=user, valid_run__isnull=False).first()


def valid_plan(user: User) -> Run | None:
    return Run.objects.filter(valid_adoption__owner=user).first()


@transaction.atomic
def adopt(run: Run) -> Adoption:
    """Make a finished plan its owner's valid one. Adopting it twice leaves one entry."""
    owner = run.owner
    owner.take_turn()
    if current := current_adoption(owner):
        if current.valid_run_id == run.pk:
            return current
        withdraw(current)
    return Adoption.objects.create(owner=owner, run=run, valid_run=run, name=run.name)


def withdraw(adoption: Adoption) -> None:
    Adoption.objects.filter(pk=adoption.pk, ended_at=None).update(valid_run=None, ended_at=timezone.now())
