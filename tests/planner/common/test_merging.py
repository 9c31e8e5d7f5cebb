"""Two people who have the same page open."""

import pytest

from planner.catalog.models import Line, Product
from tests.plant import COSTS, as_shown, small_scenario


@pytest.fixture
def forecast(plant):
    return small_scenario(plant).forecast


def test_different_cells_of_a_product_are_both_saved_from_the_table_and_from_its_page(as_owner, as_planner, forecast):
    product = Product.objects.first()
    table, page = as_shown(as_owner.get("/products/")), as_shown(as_planner.get(product.get_absolute_url()))
    as_owner.post("/products/", table | {f"{product.pk}-setup_cost": "1"})
    as_owner.post("/products/", table | {f"{product.pk}-unit_cost": "2"})
    as_planner.post(product.get_absolute_url(), page | {"lead_time": "3"})
    assert Product.objects.first().values == COSTS | {"setup_cost": 1, "unit_cost": 2, "lead_time": 3}


def test_a_clash_shows_both_values_and_saving_again_keeps_ones_own(as_owner, as_planner, forecast):
    pk = Product.objects.first().pk
    mine, theirs = (as_shown(client.get("/products/")) for client in (as_owner, as_planner))
    as_planner.post("/products/", theirs | {f"{pk}-setup_cost": "1", f"{pk}-name": "Theirs"})
    refused = as_owner.post("/products/", mine | {f"{pk}-setup_cost": ""})
    assert "changed this to “1”; you typed “empty”" in refused.text
    assert Product.objects.first().values["setup_cost"] == 1
    as_owner.post("/products/", as_shown(refused))
    assert (Product.objects.first().name, "setup_cost" in Product.objects.first().values) == ("Theirs", False)


def test_a_lines_weeks_are_cells_too(as_owner, forecast):
    Line.objects.update(weekly_capacity={"2027-W01": 1, "2027-W02": 2})
    address = Line.objects.get().get_absolute_url()
    opened = as_shown(as_owner.get(address))

    def save(*rows):
        weeks, amounts = [f"2027-W0{week}" for week, _ in rows], [amount for _, amount in rows]
        return as_owner.post(address, opened | {"weekly_capacity_week": weeks, "weekly_capacity_amount": amounts})

    save((2, "2"), (3, "3"))
    save((1, "1"), (2, "5"))
    assert "2027-W02: Someone else has changed this to “5”; you typed “6”" in save((1, "1"), (2, "6")).text
    assert "listed twice" in save((1, "1"), (2, "2"), (4, "4"), (4, "5")).text
    assert "required" in save((1, "1"), (2, "2"), (4, "")).text
    assert Line.objects.get().weekly_capacity == {"2027-W02": 5, "2027-W03": 3}


def test_cells_of_a_forecast(as_owner, as_forecaster, forecast):
    address, row = forecast.get_absolute_url(), forecast.rows.get(product__sku="A")
    mine, theirs = (as_shown(client.get(address)) for client in (as_owner, as_forecaster))
    first, second = f"mean:{row.pk}:2026-W52", f"mean:{row.pk}:2026-W53"
    as_forecaster.post(address, theirs | {first: "11"})
    assert as_owner.post(address, mine | {second: "22"}).status_code == 302
    refused = as_owner.post(address, mine | {first: "12"})
    assert "A, 2026-W52: Someone else has changed this to “11”; you typed “12”" in refused.text
    assert forecast.rows.get(pk=row.pk).mean == [11, 22, 30, 40]
    as_owner.post(address, as_shown(refused))
    assert forecast.rows.get(pk=row.pk).mean == [12, 22, 30, 40]
    row.delete()
    assert (
        "removed the product or week of these figures: 2026-W52: 13"
        in as_owner.post(address, mine | {first: "13"}).text
    )
