"""The plan that a plant works to."""

from planner.common.acting import once_a_page
from planner.plants.models import Plant
from planner.runs.models import Run


@once_a_page
def plan_in_force(plant: Plant) -> Run | None:
    return Run.objects.filter(valid_adoption__plant=plant).first()
