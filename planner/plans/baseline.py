"""Hands the plan in force to the facts."""

from planner.facts.baseline import Baseline
from planner.plants.models import Plant
from planner.runs.models import Run


def plan_in_force(plant: Plant) -> Baseline | None:
    run = Run.objects.filter(valid_adoption__plant=plant).first()
    if run is None:
        return None
    # Imported here, because SciPy would slow every command's start.
    from planner.plans.reading import read

    reading = read(run)
    if reading.start is None:
        return None
    return Baseline(
        name=run.name,
        url=run.get_absolute_url(),
        start=reading.start,
        made_at=run.created_at,
        data=reading.data,
        quantities=reading.evaluation.quantities,
        labels=reading.labels,
    )
