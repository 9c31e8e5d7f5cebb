import pytest
from django.urls import reverse

from planner.catalog.models import Line, Product
from planner.catalog.value_forms import ALL_NAMES
from planner.catalog.values import FIELDS
from tests.plant import COSTS, as_shown, small_scenario

TABLE = reverse("catalog:products")


def submit(client, url, **typed):
    return client.post(url, as_shown(client.get(url)) | typed)


def test_the_form_asks_for_every_declared_value():
    assert set(FIELDS) <= set(ALL_NAMES)


def test_a_product_is_stored_as_typed_and_saves_again_unchanged(as_owner):
    typed = {"sku": "007", "setup_cost": "1,200.5", "interest_rate": "7", "fill_rate": "98.3", "run_out_risk": "low"}
    receipts = {"receipts_week": ["2026-W53", ""], "receipts_amount": ["40", ""]}
    submit(as_owner, reverse("catalog:new_product"), **typed, **receipts)
    assert submit(as_owner, Product.objects.get().get_absolute_url()).status_code == 302
    product = Product.objects.get(sku="007")
    assert product.values == {"setup_cost": 1200.5, "interest_rate": 0.07, "fill_rate": 0.983, "run_out_week": "low"}
    assert product.receipts == {"2026-W53": 40}


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"sku": "A"}, "sku"),
        ({"setup_cost": "1,5"}, "setup_cost"),
        ({"holding_cost": "-1"}, "holding_cost"),
        ({"holding_cost": "1", "storage_cost": "1"}, "holding_cost"),
        ({"lead_time": "1.5"}, "lead_time"),
        ({"min_quantity": "5", "max_quantity": "4"}, "max_quantity"),
        ({"run_out_risk": "low", "run_out_week": "9"}, "run_out_risk"),
        ({"receipts_week": "2027-W53", "receipts_amount": "1"}, "receipts"),
    ],
)
def test_an_error_stands_beside_its_field_and_keeps_what_was_typed(as_owner, plant, typed, field):
    small_scenario(plant)
    page = submit(as_owner, reverse("catalog:new_product"), **{"sku": "new"} | typed)
    assert list(page.context["form"].errors) == [field]
    assert all(as_shown(page)[name][0] == value for name, value in typed.items())
    assert Product.objects.count() == 2


def test_another_users_line_cannot_be_chosen(as_outsider, plant):
    small_scenario(plant)
    page = submit(as_outsider, reverse("catalog:new_product"), sku="X", line_id=Line.objects.get().pk)
    assert list(page.context["form"].errors) == ["line_id"]


def test_the_table_saves_all_edited_rows_or_none(as_owner, plant):
    small_scenario(plant, values=COSTS | {"multiple": 6})
    first, second = (product.pk for product in Product.objects.all())
    refused = submit(as_owner, TABLE, **{f"{first}-setup_cost": "5", f"{second}-setup_cost": "x"})
    assert [product.values["setup_cost"] for product in Product.objects.all()] == [100, 100]
    as_owner.post(TABLE, as_shown(refused) | {f"{second}-setup_cost": "6"})
    assert [(item.values["setup_cost"], item.values["multiple"]) for item in Product.objects.all()] == [(5, 6), (6, 6)]


def test_two_tabs_conflict_only_over_a_cell_that_both_edited(as_owner, plant):
    small_scenario(plant)
    first, second = (product.pk for product in Product.objects.all())
    opened = as_shown(as_owner.get(TABLE))
    as_owner.post(TABLE, opened | {f"{first}-name": "one"})
    as_owner.post(TABLE, opened | {f"{second}-name": "two"})
    refused = as_owner.post(TABLE, opened | {f"{first}-name": "three"})
    assert "changed this to “one”; you typed “three”" in refused.text
    assert as_shown(refused)[f"{first}-name"] == ["three"]
    assert [product.name for product in Product.objects.all()] == ["one", "two"]


def test_an_outsider_cannot_post_a_row(as_owner, as_outsider, plant, other_plant):
    small_scenario(plant)
    pk = Product.objects.first().pk
    as_outsider.post(TABLE, as_shown(as_owner.get(TABLE)) | {f"{pk}-name": "taken", "in_plant": other_plant.pk})
    assert Product.objects.get(pk=pk).name == ""


def test_a_line_keeps_its_exceptions_and_its_products_outlive_it(as_owner, plant):
    small_scenario(plant)
    line = Line.objects.get()
    submit(as_owner, line.get_absolute_url(), weekly_capacity_week="2027-W01", weekly_capacity_amount="0")
    assert Line.objects.get().weekly_capacity == {"2027-W01": 0}
    url = reverse("catalog:delete_line", args=[line.pk])
    assert "no capacity limit: 2" in as_owner.get(url).text
    as_owner.post(url)
    assert [product.line for product in Product.objects.all()] == [None, None]


def test_saving_a_row_that_was_deleted_says_so(as_owner, plant):
    small_scenario(plant)
    opened = as_shown(as_owner.get(TABLE))
    product = Product.objects.get(sku="A")
    edited = opened | {f"{product.pk}-name": "one"}
    product.delete()
    page = as_owner.post(TABLE, edited, follow=True)
    assert "deleted 1 of these products" in page.text
    assert "0 products saved" not in page.text
