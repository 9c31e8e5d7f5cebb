import pytest

from planner.catalog.changeover_forms import Place
from planner.catalog.models import Changeover, Family, KeptOrder, Line, Product
from planner.scenarios.build import build
from tests.plant import START, as_shown, small_scenario


@pytest.fixture
def scenario(plant):
    scenario = small_scenario(plant, skus="ABC")
    Product.objects.filter(sku__in="AB").update(family=Family.objects.create(plant=plant, name="dark"))
    return scenario


def address(query=""):
    return f"/lines/{Line.objects.get().pk}/changeovers/{query}"


def cell(before, after, measure="time"):
    return Place(measure, before, after).key


def table(scenario):
    entries = build(scenario).problem.resources[0].changeovers
    return {(entry.before, entry.after): (entry.time, entry.cost) for entry in entries}


def test_cells_and_rows_are_typed_and_emptied(as_owner, scenario):
    matrix = as_shown(as_owner.get(address("?by=product")))
    as_owner.post(address(), matrix | {cell("A", "B"): "1.5", cell("B", "A"): "0", cell("C", "A"): "-"})
    as_owner.post(address(), {cell("A", "B", "cost"): "40", "before": "dark", "after": "C", "time": "3"})
    assert table(scenario) == {("A", "B"): (1.5, 40), ("B", "A"): (0, 0), ("dark", "C"): (3, 0)}
    assert as_owner.get(address()).context["view"] == "rows"

    as_owner.post(address(), {cell("A", "B"): "", cell("B", "A"): ""})
    assert table(scenario) == {("A", "B"): (0, 40), ("dark", "C"): (3, 0)}


@pytest.mark.parametrize(
    ("fields", "refusal"),
    [
        ({cell("B", "C"): "soon"}, "B → C: Enter a number"),
        ({cell("B", "C"): "-1"}, "at least 0"),
        ({cell("B", "typo"): "1"}, "no product or family named typo"),
        ({"before": "A", "after": "A", "time": "1"}, "to itself"),
        ({"before": "A", "time": "1"}, "needs a from, a to"),
    ],
)
def test_one_wrong_cell_saves_nothing_and_keeps_what_was_typed(as_owner, scenario, fields, refusal):
    page = as_owner.post(address("?by=product"), {cell("A", "B"): "2"} | fields)
    assert refusal in page.text
    assert as_shown(page)[cell("A", "B")] == ["2"]
    assert not Changeover.objects.exists()


def test_names_follow_a_rename_and_go_with_a_deletion(as_owner, plant, scenario):
    as_owner.post(address(), {cell("A", "C"): "1", cell("B", "C"): "2", cell("dark", "C"): "3"})
    Line.objects.update(carry_over=True, set_up_for="A")
    KeptOrder.objects.create(plant=plant, line=Line.objects.get(), week=START, skus=["C", "B", "A"])
    Product.objects.filter(sku="B").delete()
    assert table(scenario).keys() == {("A", "C"), ("dark", "C")}

    product, family = Product.objects.get(sku="A"), Family.objects.get()
    product.sku, family.name = "B", "black"
    product.save()
    family.save()
    line = build(scenario).problem.resources[0]
    assert table(scenario) == {("B", "C"): (1, 0), ("black", "C"): (3, 0)}
    assert (line.set_up_for, line.locked_sequence) == ("B", [["C", "B"], None, None, None])


def test_only_a_line_that_keeps_its_set_up_is_set_up_for_one_of_its_products(as_owner, scenario):
    page = Line.objects.get().get_absolute_url()
    opened = as_shown(as_owner.get(page))
    assert "keeps its set-up" in as_owner.post(page, opened | {"set_up_for": "A"}).text
    assert "makes no product" in as_owner.post(page, opened | {"carry_over": "on", "set_up_for": "typo"}).text
    assert not build(scenario).problem.resources[0].sequenced

    assert as_owner.post(page, opened | {"carry_over": "on", "set_up_for": "A", "then": "changeovers"}).url == address()
    line = build(scenario).problem.resources[0]
    assert (line.carry_over, line.set_up_for) == (True, "A")
