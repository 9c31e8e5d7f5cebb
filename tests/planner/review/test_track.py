from datetime import date

import numpy as np
from pytest import approx

from planner.decisions.in_force.record import put_in_force
from planner.demand.hidden import Event
from planner.demand.models import Forecast
from planner.demand.overrides import override
from planner.facts.models import ProductionOrder, StockCount
from planner.review.models import PlanRecord
from planner.runs.models import Run
from planner.scenarios.models import Scenario
from tests.planner.decisions.made import planned
from tests.planner.review.reviewing import FEBRUARY, figure, in_force, review_of


def record_of(plant, sku="A"):
    review = review_of(plant)
    scope = review.of_products(review.products.rows_of_skus([sku]))
    return {name: table[-1, -1] for name, table in review.track.rates(scope).items()}


def test_forecasts_and_runs_are_judged_by_the_last_plan_of_each_monday_even_if_it_was_deleted(plant, goods, sales):
    in_force(plant, start="2027-02-01", mean=[99] * 4)
    first = in_force(plant, start="2027-02-01", mean=[12, 20, 30, 6])
    in_force(plant, start="2027-02-08", mean=[7, 20, 30, 10], made=(20, 0, 50, 0))
    in_force(plant)
    for number, (day, made) in enumerate([(1, 24), (8, 26)]):
        week = date(2027, 2, day)
        ProductionOrder.objects.create(plant=plant, product=goods["A"], number=number, week=week, quantity=1, made=made)
    review_of(plant)
    Run.objects.filter(pk=first.pk).delete()
    record = record_of(plant)
    assert (record["error_1"], record["bias_1"]) == approx((5 / 20, -1 / 20))
    assert (record["error_4"], record["bias_4"]) == approx((4 / 20, -4 / 20))
    assert (record["made"], record["made_as_planned"]) == approx((1, 44 / 50))
    assert np.isnan(record["fill_achieved"])


def test_an_override_is_judged_against_the_forecast_that_it_hid(
    plant, goods, sales, django_capture_on_commit_callbacks
):
    forecast = Forecast.objects.create(plant=plant, name="F", start=date(2027, 3, 15), weeks=4, uncertainty=0.1)
    row = forecast.rows.create(product=goods["A"], mean=[16] * 4)
    override(row, 0, "2027-W11", 11)
    row.save()
    run = planned(
        Scenario.objects.create(plant=plant, name="S", forecast=forecast, method="lot_for_lot", start=forecast.start)
    )
    with django_capture_on_commit_callbacks(execute=True):
        put_in_force(run)
    assert PlanRecord.objects.count() == 1
    record = record_of(plant)
    assert (record["error_overridden"], record["error_unaided"]) == approx((0.1, 0.6))


def test_the_achieved_fill_rate_counts_empty_shelves_and_a_growing_backlog(plant, goods, sales):
    sales.rows.filter(product=goods["A"]).update(sales=[4, 10, 10, 10, 10, 10, 10])
    in_force(plant, start="2027-02-01", mean=[10] * 4, made=[10] * 4)
    in_force(plant, start="2027-02-15", mean=[10] * 4, made=[13, 10, 10, 10], initial_stock=0)
    in_force(plant, start="2027-02-22", mean=[10] * 4, made=[13, 10, 10, 10], initial_stock=-3)
    in_force(plant)
    Event.objects.create(plant=plant, kind="stockouts", product=goods["A"], first=FEBRUARY, last=date(2027, 2, 5))
    review = review_of(plant)
    assert (figure(review, "short", FEBRUARY), figure(review, "demand", FEBRUARY)) == (6 + 3, 40)
    record = record_of(plant)
    assert (record["fill_promised"], record["fill_achieved"]) == approx((1, 1 - 9 / 73))


def test_stock_is_dead_without_sales_or_demand_and_in_excess_beyond_half_a_year(plant, goods, sales):
    StockCount.objects.create(plant=plant, product=goods["B"], date=date(2027, 3, 15), quantity=7)
    StockCount.objects.create(plant=plant, product=goods["A"], date=date(2027, 3, 15), quantity=300)
    dead, excess = review_of(plant).idle_stock
    assert (dead.tolist(), excess.tolist()) == ([0, 7, 0], [40, 0, 0])
    in_force(plant, initial_stock=700)
    dead, excess = review_of(plant).idle_stock
    assert (dead.tolist(), excess.tolist()) == ([0, 0, 0], [700 - 26 * 25, 0, 0])
