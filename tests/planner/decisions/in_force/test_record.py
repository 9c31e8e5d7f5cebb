from datetime import timedelta

import pytest
from django.db.models import RestrictedError

from planner.common.weeks import this_monday
from planner.decisions.in_force.record import adopt, valid_plan
from planner.plans.models import Adoption
from planner.runs.models import Run
from planner.runs.submit import submit_scenario
from planner.scenarios.models import Scenario
from tests.planner.decisions.made import planned, product, typed, url


def test_adopting_replaces_the_valid_plan_and_the_history_keeps_both(owner, plant, as_owner, scenario, plan):
    assert as_owner.get(url("adopt", plan)).status_code == 200
    assert valid_plan(plant) is None
    later = planned(scenario)
    for run in (plan, plan, later):
        as_owner.post(url("adopt", run))
    assert valid_plan(plant) == later
    as_owner.post(url("plans:delete", plan))
    new, old = as_owner.get(url("history")).context["page"]
    assert (new.run, new.author, new.ended_at) == (later, owner, None)
    assert (old.run, old.name) == (None, "Base")
    assert old.created_at < old.ended_at <= new.created_at


def test_the_valid_plan_survives_every_deletion_until_it_is_withdrawn(plant, as_owner, scenario, plan):
    adopt(plan)
    with pytest.raises(RestrictedError):
        Run.objects.all().delete()
    as_owner.post(url("plans:delete", plan))
    as_owner.post(url("scenarios:delete", scenario))
    scenario.forecast.delete()
    assert not Scenario.objects.exists()
    assert as_owner.get("/").context["valid"].run == plan
    as_owner.post(url("withdraw", plan))
    assert valid_plan(plant) is None
    as_owner.post(url("plans:delete", plan))
    assert not Run.objects.exists()


def test_it_survives_its_forecast_but_not_its_plant(plant, scenario, plan):
    adopt(plan)
    scenario.forecast.delete()
    assert valid_plan(plant) == plan
    plant.delete()
    assert not Adoption.objects.exists()


def test_a_run_without_a_plan_cannot_be_adopted(as_owner, scenario):
    assert as_owner.post(url("adopt", submit_scenario(scenario))).status_code == 404


def test_adopting_warns_of_a_broken_rule(plant, as_owner):
    run = typed(plant, product("A", [5], [5], min_quantity=10))
    assert "It breaks a rule." in as_owner.get(url("adopt", run)).text


@pytest.mark.parametrize(
    ("weeks_ago", "heading", "orders"),
    [
        (-2, "first week", [("A", 11, 4)]),
        (0, "this week", [("A", 11, 4)]),
        (1, "this week", [("A", 12, 5), ("B", 7, 0)]),
        (2, "Nothing is to be made", []),
        (3, "last week has passed", []),
    ],
)
def test_home_lists_what_to_make_in_the_present_week(plant, as_owner, as_outsider, weeks_ago, heading, orders):
    products = product("A", [10, 10, 5], [11, 12, 0], initial_stock=4), product("B", [0, 7, 0], [0, 7, 0])
    adopt(typed(plant, *products, start=this_monday() - timedelta(weeks=weeks_ago)))
    home = as_owner.get("/")
    listed = [
        (each.sku, each.quantity, each.opening_stock) for line in home.context["valid"].lines for each in line.orders
    ]
    assert listed == orders
    assert heading in home.text
    assert as_outsider.get("/").context["valid"] is None


def test_an_id_too_large_for_the_database_is_not_found(as_owner):
    assert as_owner.get(f"/plans/{10**25}/withdraw/").status_code == 404
