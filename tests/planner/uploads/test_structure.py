import pytest

from planner.catalog.models import Component, Family, Line, Product, Route
from planner.facts.filing import undo
from planner.facts.models import Filing
from planner.home.tablet_plant import load_tablet_plant
from planner.scenarios.build import build
from tests.planner.sheets.test_structure import workbook
from tests.planner.staged import staged_scenario
from tests.planner.uploads.visit import Visit


@pytest.fixture
def scenario(plant):
    return staged_scenario(plant)


@pytest.mark.parametrize("query", ["", "?format=csv"])
def test_downloads_load_again_unchanged_and_rebuild_the_plant(as_owner, plant, query):
    scenario = load_tablet_plant(plant)
    problem = build(scenario).problem
    files = {
        kind: as_owner.get(f"/sheets/{kind}/download/{query}").content for kind in ("routes", "components", "families")
    }
    for kind, content in files.items():
        visit = Visit(as_owner, "any", content)
        assert visit.preview.upload.kind == kind
        assert not visit.page.context["report"].changes_anything
    for model in (Route, Component, Family):
        model.objects.all().delete()
    for kind, content in files.items():
        Visit(as_owner, kind, content).save()
    assert build(scenario).problem == problem


def test_a_table_of_rates_replaces_a_products_routes_in_each_lines_unit(as_owner, scenario):
    before = build(scenario).problem
    Line.objects.create(plant=scenario.plant, name="East", capacity=600, unit="minutes")
    visit = Visit(as_owner, "routes", "SKU,South,East\nA,4,30\n")
    visit.post(value_0="cells=rate").save()
    routes = build(scenario).problem.products[0].routes
    assert [(route.resource, route.capacity_use) for route in routes] == [("South", 0.25), ("East", 2)]
    undo(Filing.objects.get())
    assert build(scenario).problem == before


@pytest.mark.parametrize(
    ("kind", "text", "refusal"),
    [
        ("components", "Parent,Component,Quantity\nA,M,3\nA,typo,1\n", "row 3: there is no product named typo"),
        ("components", "Parent,Component,Quantity\nM,A,1\n", "row 2: A is made from itself: A > M > A"),
        ("routes", "SKU,Line,Units per hour\nA,Nowhere,5\n", "row 2: there is no line named Nowhere"),
        ("routes", "SKU,Line,Units per hour\nA,Pieces,5\n", "row 2: Pieces counts its capacity in pieces"),
    ],
)
def test_a_fault_is_refused_with_its_row(as_owner, scenario, kind, text, refusal):
    Line.objects.create(plant=scenario.plant, name="Pieces", capacity=600, unit="pieces")
    before = build(scenario).problem
    visit = Visit(as_owner, kind, text)
    assert refusal.lower().replace(":", "") in visit.text.lower().replace(":", "")
    assert visit.refuses_to_save()
    assert build(scenario).problem == before


def test_one_workbook_brings_a_whole_plant(as_owner, as_forecaster):
    visit = Visit(as_forecaster, "forecast", workbook("Wheel"), "plant.xlsx")
    as_forecaster.post(visit.url, visit.fields() | {"save": ""})
    assert not Route.objects.exists()

    Visit(as_owner, "forecast", workbook("Wheel"), "plant.xlsx").save()
    bike = Product.objects.get(sku="Bike")
    assert {route.line.name: route.figures["capacity_use"] for route in bike.routes.all()} == {"North": 30, "South": 15}
    assert (bike.family.setup_cost, bike.components.get().part.values["initial_stock"]) == (15, 30)
