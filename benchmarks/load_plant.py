"""The load benchmark's side inside the portal: its made-up planners, and how their runs ended."""

from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.test import Client

import solvers
from planner.accounts.models import User
from planner.catalog.models import Line, Product
from planner.common.weeks import this_monday
from planner.demand.models import Forecast, ForecastRow
from planner.plants.members import plant_of
from planner.plants.models import Plant
from planner.runs.models import Run
from planner.scenarios.build import build
from planner.scenarios.models import Scenario
from solvers.formats.plan import Plan

_LINES = 2
_first_plan: list[Plan] = []


class Desk(NamedTuple):
    session: str
    scenario: int
    plan: int


class Ending(NamedTuple):
    has_plan: bool
    attempts: int
    seconds: float


@transaction.atomic
def new_desk(name: str, products: int, weeks: int, method: str, time_limit: float) -> Desk:
    """A signed-in planner with a plant and a plan. Each has the same figures, so one solve serves them all."""
    user, client = User.objects.create(username=name), Client()
    client.force_login(user)
    plant = plant_of(user)
    forecast = _fill(plant, products, weeks)
    scenario = Scenario.objects.create(
        plant=plant, name="Base", forecast=forecast, method=method, time_limit=time_limit
    )
    built = build(scenario)
    if not _first_plan:
        _first_plan.append(solvers.solve(built.problem, method, solvers.Stop(time_limit=time_limit)))
    run = Run(plant=plant, name="First", scenario=scenario, status=Run.Status.DONE, currency="EUR", labels=built.labels)
    run.set_problem(built.problem)
    run.save()
    run.store(_first_plan[0])
    return Desk(str(client.session.session_key), scenario.pk, run.pk)


def _fill(plant: Plant, count: int, weeks: int) -> Forecast:
    """Its lines are about 85% loaded, and overloaded at the seasonal peak."""
    rng = np.random.default_rng(1)
    season = 1 + 0.3 * np.sin(np.linspace(-np.pi, np.pi, weeks))
    mean = np.round(rng.lognormal(5, 0.8, (count, 1)) * season * rng.lognormal(0, 0.1, (count, weeks)))
    capacity = round(mean.sum() / weeks / _LINES / 0.85)
    lines = [Line.objects.create(plant=plant, name=f"Line {n + 1}", capacity=capacity) for n in range(_LINES)]
    costs = {"setup_cost": 200, "holding_cost": 0.3, "shortage_cost": 5}
    products = Product.objects.bulk_create(
        Product(plant=plant, sku=f"P{n:04}", line=lines[n % _LINES], values=costs | {"initial_stock": 2 * row[0]})
        for n, row in enumerate(mean.tolist())
    )
    forecast = Forecast.objects.create(plant=plant, name="Budget", start=this_monday(), weeks=weeks, uncertainty=0.25)
    ForecastRow.objects.bulk_create(
        ForecastRow(forecast=forecast, product=product, mean=row)
        for product, row in zip(products, mean.tolist(), strict=True)
    )
    return forecast


def endings() -> dict[int, Ending]:
    """Of every run that a planner submitted."""
    return {
        run.pk: Ending(
            run.status == Run.Status.DONE and bool(run.load_plan().products),
            run.attempts,
            (run.finished_at - run.started_at).total_seconds() if run.finished_at and run.started_at else 0,
        )
        for run in Run.objects.exclude(name="First")
    }


def has_unfinished() -> bool:
    return Run.objects.filter(status__in=Run.ACTIVE).exists()
