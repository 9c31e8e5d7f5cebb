from urllib.parse import quote

import pytest

from planner.catalog.models import Catalog, Line, Product
from planner.catalog.values import FIELDS
from tests.plant import COSTS, small_scenario


def send(api, *items, to="products"):
    return api("PATCH", to, {"items": items})


@pytest.mark.parametrize("sku", ["A/B", "../1", "50% #2?&=+", "Kő 😀", " padded ", "007", "two\nlines"])
def test_any_text_is_a_sku(api, sku):
    send(api, {"sku": sku}, {"sku": "other"})
    assert [item["sku"] for item in api("GET", f"products?sku={quote(sku)}")["items"]] == [sku]
    api("DELETE", f"products?sku={quote(sku)}", expect=204)
    assert Product.objects.get().sku == "other"


def test_an_update_keeps_what_it_leaves_out_and_null_clears(api, plant):
    small_scenario(plant, values=COSTS | {"min_stock": 5})
    sent = {"sku": "A", "initial_stock": 7, "fill_rate": 0.9, "min_stock": None, "receipts": {"2027-01-06": 4}}
    assert send(api, sent, {"sku": "B", "setup_cost": 100}, {"sku": "C"}) == {
        "created": 1,
        "changed": 1,
        "unchanged": 1,
    }
    a, b, _c = Product.objects.all()
    assert a.values == {"setup_cost": 100, "holding_cost": 1, "fill_rate": 0.9, "initial_stock": 7}
    assert (a.line.name, a.receipts) == ("Press", {"2027-W01": 4})
    assert (a.version, b.version) == (2, 1)
    send(api, {"sku": "A", "line": None, "last_week": "2027-W02"})
    shown = api("GET", "products?sku=A")["items"][0]
    assert (shown["line"], shown["last_week"]) == (None, "2027-W02")


def test_what_is_read_can_be_sent_back_and_inherited_values_stay_inherited(api, plant):
    small_scenario(plant)
    item = Catalog.objects.create(name="Group").items.create(sku="A", values={"unit_cost": 3.0})
    Product.objects.filter(sku="A").update(source=item)
    assert api("GET", "products")["items"][0]["inherited"] == {"unit_cost": 3}
    for kind, count in (("products", 2), ("lines", 1)):
        assert send(api, *api("GET", kind)["items"], to=kind) == {"created": 0, "changed": 0, "unchanged": count}


@pytest.mark.parametrize(
    ("bad", "field"),
    [
        ({"setup_cost": -1}, "setup_cost"),
        ({"setup_cost": "12"}, "setup_cost"),
        ({"setup_cost": float("nan")}, "setup_cost"),
        ({"setup_cost": 10**400}, "setup_cost"),
        ({"lead_time": True}, "lead_time"),
        ({"setupcost": 1}, "setupcost"),
        ({"line": "Oven"}, "line"),
        ({"sku": "new"}, "sku"),
        ({"sku": "\ud800"}, "sku"),
        ({"name": "a\0"}, "name"),
        ({"max_quantity": 5}, "max_quantity"),
        ({"shortage_cost": 5, "fill_rate": 0.9}, "fill_rate"),
        ({"receipts": {"2027-W54": 1}}, "receipts.2027-W54"),
        ({"receipts": {"2027-W01": 1, "2027-01-05": 2}}, "receipts.2027-01-05"),
    ],
)
def test_one_bad_product_is_named_and_nothing_is_saved(api, plant, bad, field):
    Product.objects.create(plant=plant, sku="old", values={"min_quantity": 10})
    assert list(api.faults("PATCH", "products", {"items": [{"sku": "new"}, {"sku": "old"} | bad]})) == [
        f"items.1.{field}"
    ]
    assert list(Product.objects.values_list("sku", "version")) == [("old", 1)]


def test_thousands_of_products_take_one_call_and_come_back_in_pages(api, django_assert_max_num_queries):
    skus = [f"P/{number}" for number in range(2000)]
    # In batches, a third of them for the activity log.
    with django_assert_max_num_queries(90):
        assert send(api, *({"sku": sku, **COSTS} for sku in skus))["created"] == 2000
    # In batches, a third of them for the activity log.
    with django_assert_max_num_queries(90):
        assert send(api, *({"sku": sku, "initial_stock": 1} for sku in skus))["changed"] == 2000
    first = api("GET", "products?limit=1000")
    api("DELETE", "products?sku=P/0", expect=204)
    second = api("GET", first["next"])
    assert [item["sku"] for item in first["items"] + second["items"]] == skus
    assert (first["count"], second["count"], second["next"]) == (2000, 1999, None)


def test_a_late_fault_keeps_its_position_and_a_flood_of_faults_is_cut_short(api):
    items = [{"sku": str(row), "setup_cost": 1 if row < 250 else "1"} for row in range(5000)]
    assert list(api.faults("PATCH", "products", {"items": items})) == [f"items.{n}.setup_cost" for n in range(250, 350)]


def test_the_schema_draws_on_the_declared_fields(api):
    published = api("GET", "openapi.json")["components"]["schemas"]["StoredProduct"]["properties"]
    assert {name: published[name]["description"] for name in FIELDS} == {n: f.description for n, f in FIELDS.items()}
    assert published["fill_rate"]["anyOf"][0] == {"type": "number", "exclusiveMinimum": 0, "exclusiveMaximum": 1}


def test_a_new_line_needs_a_capacity_and_a_line_in_use_stays(api, plant):
    small_scenario(plant)
    assert api.faults("PATCH", "lines", {"items": [{"name": "Oven"}]}) == {
        "items.0.capacity": "must be given for a new line"
    }
    send(api, {"name": "Oven", "capacity": 5}, {"name": "Press", "weekly_capacity": {"2027-W01": 0}}, to="lines")
    api("DELETE", "lines?name=Press", expect=409)
    api("DELETE", "lines?name=Oven", expect=204)
    assert list(Line.objects.values_list("capacity", "overtime_cost", "weekly_capacity")) == [(100, 3, {"2027-W01": 0})]
