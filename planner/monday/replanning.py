"""Asking for the week's plan. `next_plan` makes it."""

from django.db import transaction
from django.utils import timezone

from planner.demand.working import make_working, working_forecast
from planner.jobs.queue import enqueue
from planner.monday.models import WeeklyPlan
from planner.monday.next_plan import stem
from planner.monday.week import WeekState, held_week_state
from planner.plants.models import Plant
from planner.runs.models import Run
from planner.runs.submit import check_room, search_on
from planner.scenarios.copying import copy_of
from planner.scenarios.models import Scenario


@transaction.atomic
def plan_the_week(plant: Plant) -> None:
    """Queue it, unless that has been done already. Raises `InputError`."""
    state = held_week_state(plant)
    if not state.busy_job:
        check_room(plant)
        scenario = weekly_scenario(state)
        enqueue(WeeklyPlan(plant=plant, week=state.week, based_on=state.in_force, scenario=scenario))


def weekly_scenario(state: WeekState) -> Scenario | None:
    """The one scenario that serves every week: that of the plan in force, or a copy if that must stay as it is."""
    in_force = state.in_force
    scenario = Scenario.objects.filter(pk=state.scenario_id or 0).first()
    if scenario is None:
        return None
    forecast = working_forecast(state.plant) or make_working(scenario.forecast)
    swept = in_force.labels.swept if scenario.pk == in_force.scenario_id else None
    if scenario.forecast_id == forecast.pk and not swept:
        return scenario
    twin = copy_of(scenario, stem(scenario.name))
    twin.forecast = forecast
    twin.changes += [swept] if swept else []
    twin.save()
    return twin


@transaction.atomic
def search_on_the_week(plant: Plant, plan: int | None) -> None:
    """Go on with the search for the plan that is being worked on. Raises `InputError`."""
    state = held_week_state(plant)
    state.require_plan(plan)
    propose(state, search_on(state.plan))


def propose(state: WeekState, run: Run) -> WeeklyPlan:
    """Make a run that comes from the plan being worked on the week's proposal."""
    earlier = state.proposal
    proposal = {
        "plant": state.plant,
        "week": state.week,
        "based_on": state.in_force,
        "scenario_id": earlier.scenario_id if earlier else None,
        "notes": earlier.notes if earlier else [],
        "status": WeeklyPlan.Status.DONE,
        "finished_at": timezone.now(),
    }
    return WeeklyPlan.objects.get_or_create(run=run, defaults=proposal)[0]
