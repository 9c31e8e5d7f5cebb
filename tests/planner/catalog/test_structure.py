import pytest

from planner.catalog.models import Component, Family, Line, Product, Route
from planner.scenarios.build import build, plant_problem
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


def routes_of(scenario, sku):
    return next(each for each in build(scenario).problem.to_dict()["products"] if each["sku"] == sku)["routes"]


def test_each_supplier_has_its_own_terms_and_the_cheapest_sets_the_unit_cost(as_owner, scenario):
    terms = {"price": "2.5", "lead_time": "6", "min_quantity": "500", "multiple": "100"}
    typed(as_owner, "/routes/new/", sku="M", supplier="Far", **terms)
    assert routes_of(scenario, "M") == [
        {"supplier": "Acme", "extra_unit_cost": 0.5},
        {"supplier": "Far", "lead_time": 6, "min_quantity": 500, "multiple": 100},
    ]
    assert build(scenario).problem.products[1].unit_cost == 2.5


def test_a_bought_unit_takes_our_components_only_if_we_supply_them(as_owner, scenario):
    typed(as_owner, "/routes/new/", sku="A", supplier="Rival")
    typed(as_owner, "/routes/new/", sku="A", supplier="Helper", we_supply="on")
    assert routes_of(scenario, "A")[2:] == [{"supplier": "Rival", "components": {}}, {"supplier": "Helper"}]


def test_scrap_and_yield_raise_what_a_good_unit_takes(as_owner, scenario):
    typed(as_owner, Component.objects.get().get_absolute_url(), scrap="5")
    typed(as_owner, Route.objects.get(line__name="South").get_absolute_url(), yield_rate="80")
    built = build(scenario)
    north, south = built.problem.products[0].routes
    assert (built.problem.products[0].components, north.components) == ({"M": 2.1}, None)
    assert (south.capacity_use, south.also_uses, south.components) == (2.5, {"Crew": 1.25}, {"M": 2.625})
    assert built.labels.yields == {"A": {"South": 0.8}}


def test_a_minimum_cover_counts_sales_and_what_parents_use(scenario):
    for product in Product.objects.all():
        Product.objects.filter(pk=product.pk).update(values=product.values | {"min_cover": 1.5})
    assert [each.min_stock for each in build(scenario).problem.products] == [15, 30]
    lasting = plant_problem(scenario.plant, ["A"], scenario.forecast.start, 4, usual_sales={"A": 4})
    assert [each.min_stock for each in lasting.products] == [6, 12]


def test_a_route_cannot_be_its_own_crew_or_contradict_its_product(as_owner, scenario):
    south = Route.objects.get(line__name="South").get_absolute_url()
    assert "own line" in typed(as_owner, south, crew_0="South").context["form"].errors["crew_0"][0]
    Product.objects.filter(sku="A").update(values={"max_quantity": 5})
    assert "largest run" in typed(as_owner, south, min_quantity="6").context["form"].errors["min_quantity"][0]


def test_two_edits_of_a_route_clash_only_in_one_field(as_owner, scenario):
    address = Route.objects.get(line__name="South").get_absolute_url()
    opened = as_shown(as_owner.get(address))
    as_owner.post(address, opened | {"setup_time": "3"})
    as_owner.post(address, opened | {"use_0": "4"})
    assert "changed this to “3”" in as_owner.post(address, opened | {"setup_time": "5"}).text
    route = Route.objects.get(line__name="South")
    assert (route.figures["setup_time"], route.also_uses) == (3, {"Crew": 4})


def test_adding_a_route_first_saves_what_was_typed(as_owner, scenario):
    product = Product.objects.get(sku="A")
    assert (
        typed(as_owner, product.get_absolute_url(), name="Chair", then="route").url
        == f"/routes/new/?product={product.pk}"
    )
    assert Product.objects.get(sku="A").name == "Chair"


def test_a_route_moves_with_its_products_line_or_is_said_to_stay(as_owner, scenario):
    product = Product.objects.get(sku="A")
    east = Line.objects.create(plant=scenario.plant, name="East", capacity=9)
    Route.objects.create(plant=scenario.plant, product=product, line=product.line, figures={"setup_time": 2})
    typed(as_owner, product.get_absolute_url(), line_id=east.pk)
    assert [(route["resource"], route.get("setup_time")) for route in routes_of(scenario, "A")] == [
        ("East", 2),
        ("South", None),
    ]
    typed(as_owner, product.get_absolute_url(), line_id=Line.objects.get(name="South").pk)
    assert "A can still be made on East" in words(as_owner.get("/products/"))


def test_deleting_a_line_counts_what_only_a_route_puts_on_it_and_buys_nothing_from_nobody(as_owner, scenario):
    south, north = Line.objects.get(name="South"), Line.objects.get(name="North")
    Route.objects.filter(supplier="Acme").update(supplier="", line=south, figures={"capacity_use": 0.1})
    address = f"/lines/{south.pk}/delete/"
    assert "no capacity limit: 1. (M)" in words(as_owner.get(address))
    assert "bought from nobody: M" in as_owner.post(address).text
    as_owner.post(address, {"move_to": north.pk})
    products = build(scenario).problem.products
    assert [(each.resource, each.capacity_use) for each in products] == [("North", 1), ("North", 0.1)]
