import pytest

from planner.catalog.models import Component, Family, Line, Product, Route
from planner.scenarios.build import build
from tests.planner.plans.plans import words
from tests.planner.staged import staged_scenario
from tests.plant import as_shown


@pytest.fixture
def scenario(plant):
    return staged_scenario(plant)


def typed(client, address, **fields):
    return client.post(address, as_shown(client.get(address)) | fields)


def test_a_route_and_a_family_are_typed_and_planned_with(as_owner, scenario):
    north = Line.objects.get(name="North")
    typed(as_owner, "/routes/new/", sku="A", line=north.pk, setup_time="0.5", crew_0="Crew", use_0="0.25")
    typed(as_owner, "/families/new/", name="Red", setup_cost="7", members="A")
    problem = build(scenario).problem.to_dict()
    assert problem["products"][0]["routes"][0] == {"resource": "North", "setup_time": 0.5, "also_uses": {"Crew": 0.25}}
    assert (problem["products"][0]["family"], problem["families"]) == ("Red", [{"name": "Red", "setup_cost": 7}])
    assert "Made from M 2 a unit" in words(as_owner.get(Product.objects.get(sku="A").get_absolute_url()))

    as_owner.post(f"/routes/{Route.objects.get(line=north).pk}/delete/")
    assert [route.resource for route in build(scenario).problem.products[0].routes] == ["South"]


@pytest.mark.parametrize(
    ("address", "fields", "field", "message"),
    [
        ("/components/new/", {"sku": "M", "part": "A", "quantity": "1"}, "part", "made from itself"),
        ("/components/new/", {"sku": "A", "part": "typo", "quantity": "1"}, "part", "no product"),
        ("/components/new/", {"sku": "A", "part": "M", "quantity": "1"}, "part", "already"),
        ("/routes/new/", {"sku": "M", "supplier": "acme"}, "supplier", "supplier already"),
        ("/routes/new/", {"sku": "M", "supplier": "Other", "yield_rate": "0"}, "yield_rate", "at least"),
        ("/routes/new/", {"sku": "M", "supplier": "Other", "price": "2", "extra_unit_cost": "1"}, "price", "not both"),
        ("/components/new/", {"sku": "A", "part": "M", "quantity": "0"}, "quantity", "more than 0"),
        ("/routes/new/", {"sku": "A", "supplier": "Other", "setup_cost": "-1"}, "setup_cost", "at least 0"),
        ("/routes/new/", {"sku": "A", "supplier": "Other", "crew_0": "Crew"}, "use_0", "both"),
        ("/families/new/", {"name": "Red", "members": "A\ntypo"}, "members", "typo"),
    ],
)
def test_a_wrong_entry_is_refused_beside_its_field(as_owner, scenario, address, fields, field, message):
    assert message in typed(as_owner, address, **fields).context["form"].errors[field][0]
    assert [model.objects.count() for model in (Route, Component, Family)] == [2, 1, 0]


def test_routes_follow_a_crew_that_is_renamed_or_deleted(scenario):
    crew = Line.objects.get(name="Crew")
    crew.name = "Team"
    crew.save()
    assert build(scenario).problem.products[0].routes[1].also_uses == {"Team": 1}
    crew.delete()
    assert build(scenario).problem.products[0].routes[1].also_uses == {}
