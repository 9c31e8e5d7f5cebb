import numpy as np
import pytest
from django.contrib.auth.models import Group
from django.urls import reverse

from planner.catalog.calendar import calendar_of
from planner.catalog.models import Catalog, CatalogItem, Line, Product
from planner.demand.models import Forecast
from planner.runs.models import Run
from planner.scenarios.models import Scenario
from solvers.model.arrays import to_arrays
from tests.plant import COSTS, as_shown, small_scenario

ROUGH = {"setup_cost": "150", "holding_cost": "0.2", "fill_rate": "95"}
QUICK = reverse("home:quick_plan")
GRID = {"sku": ["Box", "", "Lid"], "cell": [*("5", "10", "", "30", ""), *[""] * 5, *("", "1", "2", "-", "")]}


def quick(client, **typed):
    return client.post(QUICK, as_shown(client.get(QUICK)) | ROUGH | GRID | typed)


@pytest.fixture
def url(plant):
    forecast = small_scenario(plant, values={}).forecast
    Scenario.objects.all().delete()
    Line.objects.all().delete()
    Forecast.objects.update(uncertainty=None)
    Product.objects.filter(sku="B").update(values={"setup_cost": 9, "shortage_cost": 4})
    return reverse("home:first_plan", args=[forecast.pk])


def test_rough_costs_fill_only_what_is_missing(as_owner, url):
    as_owner.post(url, as_shown(as_owner.get(url)) | ROUGH | {"capacity": "70", "weeks": "3"})
    problem = Run.objects.get().load_problem()
    costs = [(item.setup_cost, item.holding_cost, item.shortage_cost, item.fill_rate) for item in problem.products]
    assert costs == [(150, 0.2, None, 0.95), (9, 0.2, 4, None)]
    assert (problem.products[0].sd, problem.resources[0].capacity) == ([2.5, 5, 7.5], [70] * 3)


def test_rough_opening_stock_is_weeks_of_demand_and_spares_a_counted_product(as_owner, url):
    Product.objects.filter(sku="B").update(values={"initial_stock": 0})
    as_owner.post(url, as_shown(as_owner.get(url)) | ROUGH | {"cover": "2.5"})
    run = Run.objects.get()
    assert (run.name, [item.initial_stock for item in run.load_problem().products]) == ("Base plan", [10 + 20 + 15, 0])


def test_a_catalog_is_offered_before_rough_costs_and_leads_back(as_owner, owner, url):
    assert "Add from catalog" not in as_owner.get(url).text
    catalog, group = Catalog.objects.create(name="Boxes"), Group.objects.create(name="Plant")
    for sku in "AB":
        CatalogItem.objects.create(catalog=catalog, sku=sku, values=COSTS)
    catalog.groups.add(group)
    owner.groups.add(group)
    offer = reverse("catalog:catalogs", query={"forecast": Forecast.objects.get().pk})
    assert offer in as_owner.get(url).text
    assert "Every product has its costs" in as_owner.post(offer, {"all": ""}, follow=True).text


def test_nothing_is_saved_if_the_run_is_refused(as_owner, url, settings):
    settings.MAX_QUEUED_RUNS = 0
    page = as_owner.post(url, as_shown(as_owner.get(url)) | ROUGH | {"capacity": "70"})
    assert "at most 0 searches" in page.text
    assert (Scenario.objects.count(), Line.objects.count(), Product.objects.get(sku="A").values) == (0, 0, {})


@pytest.mark.parametrize("keep", ["on", ""])
def test_a_quick_plan_is_the_same_problem_whether_kept_or_not(as_owner, keep):
    quick(as_owner, keep=keep, limit="shared", capacity="25", risk="high")
    problem = Run.objects.get().load_problem()
    assert [(item.sku, item.initial_stock, item.mean) for item in problem.products] == [
        ("Box", 5, [10, 0, 30]),
        ("Lid", 0, [1, 2, 0]),
    ]
    assert to_arrays(problem).lines.capacity.tolist() == [[25] * 3]
    assert (problem.products[0].sd, problem.products[0].run_out_week) == ([2.5, 0, 7.5], "high")
    assert Product.objects.count() == (2 if keep else 0)


def test_a_quick_plan_marks_bad_cells_and_never_overwrites_a_product(as_owner, plant):
    Product.objects.create(plant=plant, sku="Box")
    page = quick(as_owner, keep="on", cell=[*GRID["cell"][:-1], "many"])
    assert "You already have this product" in page.text
    assert 'value="many" autocomplete="off" aria-invalid="true"' in page.text
    assert not Run.objects.exists()


def test_the_example_plant_has_a_peak_and_a_shutdown(as_owner):
    as_owner.post(reverse("home:example"))
    data = to_arrays(Run.objects.get().load_problem())
    assert (data.products, data.weeks, len(data.lines.names)) == (25, 26, 2)
    assert (data.lines.limit == 0).sum(axis=1).tolist() == [1, 1]
    demand = data.mean.sum(axis=0)
    assert demand.max() > 1.4 * np.median(demand[:8])
    # Both lines have work in the first week, and are nearly full at the peak even without set-ups.
    hours = data.mean * data.capacity_use[:, None]
    for line, capacity in enumerate(data.lines.capacity):
        rows = data.line == line
        assert (data.initial_stock[rows] < data.mean[rows, 0]).sum() >= 3
        assert hours[rows].sum() < capacity.sum()
        assert hours[rows].sum(axis=0).max() > 0.85 * capacity.max()


def test_the_first_plan_asks_for_the_working_days_once(as_owner, plant, url):
    opened = as_shown(as_owner.get(url))
    assert opened["weekdays"] == list("0123456")
    as_owner.post(url, opened | ROUGH | {"weekdays": list("01234")})
    assert calendar_of(plant.pk).weekdays == set(range(5))
    assert "weekdays" not in as_shown(as_owner.get(url))
