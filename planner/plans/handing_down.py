"""Hands the plan in force down to the facts, which lie below the plans and cannot ask for it."""

import zlib
from contextlib import suppress

from planner.facts import baseline
from planner.facts.labels import FactLabels
from planner.facts.models import PlanInForce
from planner.runs.models import Run
from solvers.formats.errors import InputError


def hand_down(run: Run) -> None:
    """Store what the facts need of a plan that is put in force. One without dates can stand in for nothing."""
    # Imported here, because SciPy would slow every command's start.
    from planner.plans.reading import read

    reading = read(run)
    if reading.start is None:
        baseline.forget(run.plant_id)
        return
    data = reading.data
    labels = reading.labels
    details = baseline.Details(
        skus=data.sku.tolist(),
        labels=FactLabels(changes=labels.changes, opening=labels.opening, under_way=labels.under_way),
        sequences={line.name: line.sequence for line in reading.plan.resources if line.sequence},
        set_ups={name: line.set_up_for for name, line in data.lines.changeovers.items() if line.set_up_for},
    )
    tables = baseline.Tables(
        initial_stock=data.initial_stock,
        initial_ages=data.initial_ages,
        mean=data.mean,
        used=reading.used,
        product=data.routes.product,
        lead_time=data.routes.lead_time,
        is_purchase=reading.is_purchase,
        quantities=reading.evaluation.route_quantities,
    )
    baseline.keep(baseline.Baseline(run.plant_id, reading.start, run.created_at), details, tables)


def hand_down_missing() -> None:
    """For the plans that release 0.2.0 put in force."""
    in_force = Run.objects.filter(valid_adoption__isnull=False)
    for run in in_force.exclude(plant__in=PlanInForce.objects.values("plant")):
        # One plan that cannot be read must not keep the portal from starting.
        with suppress(InputError, zlib.error):
            hand_down(run)
