from datetime import timedelta

import pytest
from django.db.models import RestrictedError

from planner.common.weeks import this_monday
from planner.decisions.in_force.record import put_in_force
from planner.plans.baseline import plan_in_force
from planner.plans.models import Adoption
from planner.runs.models import Run
from planner.runs.submit import submit_scenario
from planner.scenarios.models import Scenario
from tests.planner.decisions.made import planned, product, typed, url


def test_a_plan_replaces_the_one_in_force_and_the_history_keeps_both(owner, plant, as_owner, scenario, plan):
    assert as_owner.get(url("put_in_force", plan)).status_code == 200
    assert plan_in_force(plant) is None
    later = planned(scenario)
    for run in (plan, plan, later):
        as_owner.post(url("put_in_force", run))
    assert plan_in_force(plant) == later
    as_owner.post(url("plans:delete", plan))
    new, old = as_owner.get(url("history")).context["page"]
    assert (new.run, new.author, new.ended_at) == (later, owner, None)
    assert (old.run, old.name) == (None, "Base")
    assert old.created_at < old.ended_at <= new.created_at


def test_the_plan_in_force_survives_every_deletion_until_it_is_withdrawn(plant, as_owner, scenario, plan):
    put_in_force(plan)
    with pytest.raises(RestrictedError):
        Run.objects.all().delete()
    as_owner.post(url("plans:delete", plan))
    as_owner.post(url("scenarios:delete", scenario))
    scenario.forecast.delete()
    assert not Scenario.objects.exists()
    assert as_owner.get("/").context["run"] == plan
    as_owner.post(url("withdraw", plan))
    assert plan_in_force(plant) is None
    as_owner.post(url("plans:delete", plan))
    assert not Run.objects.exists()


def test_it_survives_its_forecast_but_not_its_plant(plant, scenario, plan):
    put_in_force(plan)
    scenario.forecast.delete()
    assert plan_in_force(plant) == plan
    plant.delete()
    assert not Adoption.objects.exists()


def test_a_run_without_a_plan_cannot_be_put_in_force(as_owner, scenario):
    assert as_owner.post(url("put_in_force", submit_scenario(scenario))).status_code == 404


def test_putting_in_force_warns_of_a_broken_rule(plant, as_owner):
    run = typed(plant, product("A", [5], [5], min_quantity=10))
    assert "It breaks a rule." in as_owner.get(url("put_in_force", run)).text


@pytest.mark.parametrize(
    ("weeks_ago", "words", "orders"),
    [
        (-2, "1 run is not released", [("A", 11)]),
        (0, "1 run is not released", [("A", 11)]),
        (1, "is not planned yet", [("A", 12), ("B", 7)]),
        (2, "Nothing is to be made", []),
        (3, "last week has passed", []),
    ],
)
def test_home_lists_what_to_make_in_the_present_week(plant, as_owner, as_outsider, weeks_ago, words, orders):
    products = product("A", [10, 10, 5], [11, 12, 0], initial_stock=4), product("B", [0, 7, 0], [0, 7, 0])
    put_in_force(typed(plant, *products, start=this_monday() - timedelta(weeks=weeks_ago)))
    home = as_owner.get("/")
    assert [(each.slot.sku, each.quantity) for _line, entries in home.context["lists"] for each in entries] == orders
    assert words in home.text
    assert "Plan in force:" not in as_outsider.get("/").text


def test_an_id_too_large_for_the_database_is_not_found(as_owner):
    assert as_owner.get(f"/plans/{10**25}/withdraw/").status_code == 404
