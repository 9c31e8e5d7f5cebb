from datetime import date

import numpy as np
import pytest

from planner.demand.models import Forecast, History
from planner.demand.working import running_history
from planner.facts.models import CustomerOrder, ProductionOrder, StockCount
from planner.home.example import load_example
from planner.home.example_files import FILE_NAMES
from planner.jobs.attempt import work_off
from planner.monday.week import week_state
from planner.plans.alerts.finding import alerts_of
from planner.plans.reading import read
from planner.replays.past import gather
from planner.review.figures import Valuation
from planner.review.review import Review
from planner.uploads.dropping import drop
from tests.planner.decisions.made import planned, url
from tests.planner.plans.plans import words


def test_a_newcomer_plays_the_next_monday_from_the_examples_files_and_meets_few_alerts(plant, as_owner):
    scenario = load_example(plant)
    scenario.time_limit = 2
    scenario.save()
    first = planned(scenario)
    as_owner.post(url("put_in_force", first))
    as_owner.post("/monday/release/", {"plan": first.pk})
    files = [(f"{name}.csv", as_owner.get(f"/example/news/{name}/").content) for name in FILE_NAMES]
    as_owner.post("/example/news/")
    assert (StockCount.objects.count(), CustomerOrder.objects.count()) == (25, 5)
    assert {order.status for order in ProductionOrder.objects.all()} == {"done"}
    assert not any(each.changes_anything for each in drop(plant, files, trusted=True))

    as_owner.post("/monday/plan/")
    work_off()
    page = words(as_owner.get("/"))
    assert "Not in force yet" in page
    assert "Stale" not in page
    assert max(len(alerts_of(read(run))) for run in (first, week_state(plant).plan)) <= 5
    record = as_owner.get("/review/").context["record"]
    assert 0 < record["error_1"] < 0.2
    assert (record["made"], record["fill_achieved"]) == pytest.approx((1, 1), abs=0.01)


def test_the_example_has_sales_to_forecast_and_replay_and_a_budget_near_them(plant):
    load_example(plant)
    load_example(plant)
    history = History.objects.get()
    made = history.foresee(history.next_week, 26, None, None).made
    typed = np.array(Forecast.objects.first().rows.order_by("product__sku").values_list("mean", flat=True))[:, :26]
    assert made.mean.sum(axis=0) == pytest.approx(typed.sum(axis=0), rel=0.15)
    assert len(gather(history, 52).past.plant.products) == 25
    review = Review(plant, None)
    sources = review.tables(review.by_group, Valuation.MARGIN)
    assert sources["plan"]["sales"][-1, :12] == pytest.approx(sources["budget"]["sales"][-1, :12], rel=0.1)


def test_the_example_leaves_a_plants_own_sales_running(plant):
    own = History.objects.create(plant=plant, name="Ours", start=date(2026, 1, 5), periods=1)
    load_example(plant)
    assert running_history(plant) == own
