import pytest
from django.urls import reverse

from planner.catalog.models import Line, Product, Route
from planner.scenarios.change_forms import KINDS
from planner.scenarios.models import Scenario
from tests.plant import as_shown, small_scenario

STATED = {
    "supplier_late": ({"supplier": "Acme", "weeks": "2"}, "Acme is 2 weeks late"),
    "route_closed": ({"line": "Press", "skus": "A"}, "Press cannot make A in every week"),
    "route_added": ({"line": "", "skus": "B", "extra_unit_cost": "1"}, "A subcontractor can make B too"),
    "supplier_terms": ({"supplier": "Acme", "price_by": "5", "multiple": "6"}, "Acme: price up 5%, packs of 6 for all"),
    "supplier_out": ({"supplier": "Acme", "skus": "A"}, "Acme takes no orders for A in every week"),
    "supplier_added": ({"supplier": "Bolt", "skus": "B"}, "Bolt can supply B too"),
    "changeovers": ({"by": "-50"}, "Changeover times down 50% on every line"),
    "crew_short": ({"line": "Crew", "absent": "25"}, "Capacity of Crew down 25% in every week"),
    "demand": ({"by": "-20", "skus": "A\r\nB", "first_week": "2027-W01"}, "Demand down 20% for A, B, from 2027-W01 on"),
    "uncertainty": ({"by": "50%"}, "Uncertainty up 50% for all products, in every week"),
    "line_down": ({"line": "Press", "first_week": "2026-W53"}, "Press is down in 2026-W53"),
    "extra_shift": ({"line": "Press", "amount": "40"}, "Press has 40 more capacity a week in every week"),
    "capacity": ({"line": "Press", "by": "10", "last_week": "2027-W01"}, "Capacity of Press up 10% until 2027-W01"),
    "cost": ({"field": "setup_cost", "by": "5", "skus": "B"}, "Set-up cost up 5% for B"),
    "values": ({"fill_rate": "98", "lead_time": "1"}, "Fill-rate target (%) = 98; Lead time (weeks) = 1 for all"),
    "run_out": ({"risk": "high", "skus": "A"}, "High risk that demand ends for A"),
    "method": ({"method": "unit_cost"}, "Method: Least unit cost"),
}


@pytest.fixture
def scenario(plant):
    return small_scenario(plant)


def state(client, scenario, kind, **typed):
    return client.post(reverse("scenarios:add_change", args=[scenario.pk, kind]), typed, follow=True)


@pytest.mark.parametrize("kind", KINDS)
def test_each_change_is_listed_in_words_and_can_be_removed(as_owner, scenario, kind):
    typed, words = STATED[kind]
    Line.objects.create(plant=scenario.plant, name="Crew", capacity=1000)
    Route.objects.create(
        plant=scenario.plant, product=Product.objects.get(sku="A"), supplier="Acme", also_uses={"Crew": 1}
    )
    page = state(as_owner, scenario, kind, **typed)
    assert words in page.text
    removal = {"change": page.context["changes"][0]["id"]}
    assert words not in as_owner.post(reverse("scenarios:remove_change", args=[scenario.pk]), removal, follow=True).text


@pytest.mark.parametrize(
    ("kind", "typed", "field"),
    [
        ("demand", {"by": "5", "skus": "A, typo"}, "skus"),
        ("demand", {"by": "-101"}, "by"),
        ("demand", {"by": "5", "first_week": "2027-W02", "last_week": "2027-W01"}, "last_week"),
        ("values", {"fill_rate": "100"}, "fill_rate"),
        ("values", {"fill_rate": "90", "shortage_cost": "3"}, "fill_rate"),
        ("run_out", {}, "last_week"),
    ],
)
def test_a_bad_change_gets_its_error_beside_the_field(as_owner, scenario, kind, typed, field):
    assert list(state(as_owner, scenario, kind, **typed).context["form"].errors) == [field]
    assert Scenario.objects.get().changes == []


def test_a_copy_keeps_its_changes_when_its_parent_goes(as_owner, scenario):
    state(as_owner, scenario, "uncertainty", by="10")
    assert "Also in the original" in as_owner.post(reverse("scenarios:copy", args=[scenario.pk]), follow=True).text
    as_owner.post(reverse("scenarios:delete", args=[scenario.pk]))
    assert [change["by"] for change in Scenario.objects.get().changes] == [0.1]


def test_the_second_tab_is_told_and_keeps_what_it_typed(as_owner, scenario):
    url = reverse("scenarios:settings", args=[scenario.pk])
    opened = as_shown(as_owner.get(url))
    as_owner.post(url, opened | {"name": "First"})
    refused = as_owner.post(url, opened | {"name": "Second"})
    assert "changed elsewhere" in refused.text
    assert Scenario.objects.get().name == "First"
    as_owner.post(url, as_shown(refused))
    assert Scenario.objects.get().name == "Second"


def test_another_users_forecast_cannot_be_chosen(as_outsider, other_plant, scenario):
    small_scenario(other_plant)
    url = reverse("scenarios:new")
    page = as_outsider.post(url, as_shown(as_outsider.get(url)) | {"forecast": scenario.forecast_id})
    assert list(page.context["form"].errors) == ["forecast"]


def test_a_copy_is_named_after_its_own_changes_until_its_owner_names_it(as_owner, scenario):
    state(as_owner, scenario, "cost", field="setup_cost", by="5")
    twin = as_owner.post(reverse("scenarios:copy", args=[scenario.pk]), follow=True).context["scenario"]
    page = state(as_owner, twin, "line_down", line="Press", first_week="2026-W53")
    assert page.context["scenario"].name == "Press is down in 2026-W53 (Base)"
    as_owner.post(reverse("scenarios:remove_change", args=[twin.pk]), {"change": page.context["changes"][1]["id"]})
    assert [item.name for item in Scenario.objects.order_by("pk")] == ["Base", "Copy of Base"]
    Scenario.objects.filter(pk=twin.pk).update(name="Mine")
    assert state(as_owner, twin, "demand", by="5").context["scenario"].name == "Mine"


def test_a_figure_that_cannot_be_meant_is_named_before_planning(as_owner, scenario):
    product = scenario.forecast.rows.first().product
    product.values |= {"min_quantity": 10**7}
    product.save()
    assert f"{product.sku}: its smallest run" in as_owner.get(scenario.get_absolute_url()).content.decode()


def test_a_large_scenario_shows_its_inputs_after_its_page_has_come(plant, as_owner, monkeypatch):
    monkeypatch.setattr("planner.scenarios.views._BUILT_AT_ONCE", 7)
    address = small_scenario(plant).get_absolute_url()
    pages = [as_owner.get(address, headers=headers).text for headers in ({}, {"HX-Request": "true"})]
    assert [("hx-select-oob" in page, "Total demand" in page) for page in pages] == [(True, False), (False, True)]
