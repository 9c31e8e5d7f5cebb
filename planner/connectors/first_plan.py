"""From a first pull to a first plan, with no question on the way."""

from collections.abc import Callable

from django.utils.translation import gettext

from planner.connectors.models import Connector
from planner.connectors.outcomes import Outcome
from planner.demand.models import Forecast, ForecastRow, Foreseen
from planner.demand.working import make_working, running_history
from planner.facts.calendar import planning_week
from planner.runs.submit import submit_scenario
from planner.scenarios.models import Scenario

_WEEKS = 26


def is_due(connector: Connector) -> bool:
    """Only where the connector has brought the costs too. Otherwise Home's first-plan steps ask for them."""
    return "setup_cost" in connector.settings and not Scenario.objects.filter(plant=connector.plant_id).exists()


def forecast(connector: Connector, cancelled: Callable[[], bool]) -> Foreseen | None:
    """None for a plant without past sales."""
    history = running_history(connector.plant)
    return history.foresee(planning_week(connector.plant), _WEEKS, None, cancelled) if history else None


def start_search(connector: Connector, foreseen: Foreseen | None) -> Outcome:
    """Without past sales, the forecast is empty and the plan serves the open orders."""
    plant = connector.plant
    plant.take_turn()
    made = Forecast.objects.create(
        plant=plant,
        name=gettext("Working forecast"),
        start=planning_week(plant),
        weeks=_WEEKS,
        history=running_history(plant),
    )
    ForecastRow.objects.bulk_create(foreseen.rows(made) if foreseen else [], batch_size=1000)
    scenario = Scenario.objects.create(
        plant=plant, forecast=make_working(made), name=gettext("Base plan"), weeks=_WEEKS
    )
    return Outcome(search=submit_scenario(scenario).pk)
