from planner.catalog.calendar import calendar_of
from planner.catalog.models import Product
from planner.demand.models import Forecast
from planner.home.tablet_plant import load_tablet_plant
from planner.scenarios.build import build
from planner.workdays import WorkCalendar
from tests.plant import small_scenario


def test_loading_it_again_adds_only_what_was_deleted(plant):
    scenario = load_tablet_plant(plant)
    problem = build(scenario).problem
    Product.objects.filter(sku="TB-111").delete()
    assert load_tablet_plant(plant) == scenario
    assert Forecast.objects.count() == 1
    assert build(scenario).problem == problem


def test_only_an_empty_plant_takes_its_calendar(plant, other_plant):
    small_scenario(other_plant)
    load_tablet_plant(plant)
    load_tablet_plant(other_plant)
    assert (len(calendar_of(plant.pk).weekdays), calendar_of(other_plant.pk)) == (5, WorkCalendar())
