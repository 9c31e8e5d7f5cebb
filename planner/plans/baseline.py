"""Hands the plan in force to the facts."""

from collections.abc import Collection
from copy import copy
from datetime import date
from functools import partial

from django.utils.translation import gettext_noop as _

from planner.common.acting import once_a_page
from planner.demand.working import working_forecast
from planner.facts.baseline import Baseline
from planner.plants.models import Plant
from planner.runs.models import Run
from planner.scenarios.build import build
from planner.scenarios.labels import Labels
from planner.scenarios.models import Scenario
from solvers.formats.errors import InputError
from solvers.formats.problem import Problem


@once_a_page
def plan_in_force(plant: Plant) -> Run | None:
    return Run.objects.filter(valid_adoption__plant=plant).first()


@once_a_page
def baseline_in_force(plant: Plant) -> Baseline | None:
    run = plan_in_force(plant)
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
        route_quantities=reading.evaluation.route_quantities,
        labels=reading.labels,
        rebuild=partial(_rebuilt, run),
    )


def _rebuilt(run: Run, start: date, weeks: int, product_ids: Collection[int]) -> tuple[Problem, Labels]:
    """As next Monday's plan would see it: on the working forecast, even if that is yet to be named so."""
    scenario = copy(run.scenario) or Scenario(plant=run.plant)
    forecast = copy(working_forecast(run.plant) or (run.scenario and run.scenario.forecast))
    if not forecast:
        raise InputError(_("The plan in force has no scenario, so it cannot be set against today's facts."))
    forecast.working = True
    scenario.forecast = forecast
    scenario.start = start
    scenario.weeks = weeks
    built = build(scenario, only=product_ids)
    return built.problem, Labels.model_validate(built.labels)
