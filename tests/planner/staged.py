"""A small plant that needs both of its lines every week, a crew, and a bought part."""

from planner.catalog.models import Component, Line, Product, Route
from planner.common.weeks import this_monday
from planner.demand.models import Forecast, ForecastRow
from planner.jobs.attempt import work_off
from planner.runs.submit import submit_scenario
from planner.scenarios.models import Scenario


def staged_scenario(plant):
    """A sells exactly 10 a week. North makes 6, and South the dearer rest. Each takes two of M, two weeks away."""
    north = Line.objects.create(plant=plant, name="North", capacity=6, unit="hours")
    south = Line.objects.create(plant=plant, name="South", capacity=12, unit="hours")
    Line.objects.create(plant=plant, name="Crew", capacity=8, unit="hours")
    values = {"setup_cost": 1.0, "holding_cost": 2.0, "shortage_cost": 50.0}
    sold = Product.objects.create(plant=plant, sku="A", line=north, values=values)
    values = {"setup_cost": 1.0, "holding_cost": 0.1, "lead_time": 2, "initial_stock": 40.0, "unit_cost": 3.0}
    part = Product.objects.create(plant=plant, sku="M", values=values)
    figures = {"capacity_use": 2.0, "extra_unit_cost": 0.5}
    Route.objects.create(plant=plant, product=sold, line=south, figures=figures, also_uses={"Crew": 1.0})
    Route.objects.create(plant=plant, product=part, supplier="Acme")
    Component.objects.create(plant=plant, product=sold, part=part, quantity=2)
    forecast = Forecast.objects.create(plant=plant, name="Budget", start=this_monday(), weeks=10, uncertainty=0)
    ForecastRow.objects.create(forecast=forecast, product=sold, mean=[10.0] * 10)
    return Scenario.objects.create(
        plant=plant, name="Base", forecast=forecast, weeks=5, time_limit=20, capacity_reserve=0
    )


def planned(scenario):
    run = submit_scenario(scenario)
    work_off()
    run.refresh_from_db()
    assert run.status == "done", run.faults
    return run


def split(run):
    """A on North, A on South, and M."""
    return run.load_plan().route_quantities.tolist()
