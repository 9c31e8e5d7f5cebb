"""The one plan that a plant works to, and the record of those before it."""

from django.db import transaction
from django.utils import timezone

from planner.demand.working import make_working
from planner.facts import baseline
from planner.plans.handing_down import hand_down
from planner.plans.models import Adoption
from planner.plants.models import Plant
from planner.runs.models import Run


def current_adoption(plant: Plant) -> Adoption | None:
    return Adoption.objects.filter(plant=plant, valid_run__isnull=False).select_related("author").first()


@transaction.atomic
def put_in_force(run: Run) -> Adoption:
    """Its forecast becomes the working one. Putting a plan in force twice leaves one entry."""
    plant = run.plant
    plant.take_turn()
    if current := current_adoption(plant):
        if current.valid_run_id == run.pk:
            return current
        withdraw(current)
    if run.scenario:
        make_working(run.scenario.forecast)
    hand_down(run)
    return Adoption.objects.create(plant=plant, run=run, valid_run=run, name=run.name)


@transaction.atomic
def withdraw(adoption: Adoption) -> None:
    if Adoption.objects.filter(pk=adoption.pk, ended_at=None).update(valid_run=None, ended_at=timezone.now()):
        baseline.forget(adoption.plant_id)
