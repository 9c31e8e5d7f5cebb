import csv
import io
import itertools

import pytest
from django.db import connection
from django.test import Client

from planner.accounts.models import User
from planner.activity.models import Change, Entry
from planner.activity.remembering import until_changed
from planner.catalog.models import Product
from planner.plants.members import plant_of
from planner.plants.models import Role
from tests.conftest import client_of
from tests.planner.api.calling import Api
from tests.planner.uploads.visit import Visit
from tests.plant import as_shown, small_scenario


@pytest.fixture
def scenario(plant):
    return small_scenario(plant)


def edit_table(client, **typed):
    cells = {f"{Product.objects.get(sku=name[0]).pk}-{name[2:]}": text for name, text in typed.items()}
    return client.post("/products/", as_shown(client.get("/products/")) | cells)


def told(entry):
    return [(change.sku, change.action, *cell) for change in entry.changes.all() for cell in change.cells]


def test_a_page_an_upload_and_a_call_are_told_alike(owner, as_owner, scenario):
    edit_table(as_owner, A_setup_cost="7")
    Visit(as_owner, "products", "SKU,Set-up cost\nA,8\nB,100\n", name="costs.csv").save()
    Api(owner)("PATCH", "products", {"items": [{"sku": "A", "setup_cost": 9}]})
    entries = Entry.objects.order_by("pk")
    assert [(entry.person, entry.source, entry.through) for entry in entries] == [
        ("owner", "page", ""),
        ("owner", "upload", "costs.csv"),
        ("owner", "api", "ERP"),
    ]
    steps = [(100, 7), (7, 8), (8, 9)]
    assert list(map(told, entries)) == [[("A", "changed", "Set-up cost", "", old, new)] for old, new in steps]


def test_what_is_refused_or_changes_nothing_is_not_logged(as_owner, scenario):
    edit_table(as_owner, A_setup_cost="7", B_setup_cost="many")
    edit_table(as_owner, A_setup_cost="100.0")
    assert not Entry.objects.exists()


def test_a_replaced_forecast_is_compared_week_by_week_even_if_it_moves(owner, scenario):
    products = [{"sku": "A", "mean": [20, 33, 40, 50]}, {"sku": "C", "mean": [1, 2, 3, 4]}]
    body = {"name": "Budget", "start": "2026-12-28", "uncertainty": 0.1, "products": products}
    Api(owner)("PUT", f"forecasts/{scenario.forecast_id}", body)
    assert set(told(Entry.objects.get())) == {
        ("", "changed", "First week", "", "2026-12-21", "2026-12-28"),
        ("A", "changed", "Forecast (units)", "2026-W52", 10, None),
        ("A", "changed", "Forecast (units)", "2027-W01", 30, 33),
        ("A", "changed", "Forecast (units)", "2027-W03", None, 50),
        ("B", "removed", "Forecast (units)", "Σ 2026-W52 – 2027-W02", 100, None),
        ("C", "added", "Forecast (units)", "Σ 2026-W53 – 2027-W03", None, 10),
    }


def test_an_upload_of_10000_products_is_one_entry_that_opens(as_owner, django_assert_max_num_queries):
    Visit(as_owner, "products", "SKU,Set-up cost\n" + "".join(f"P{row},{row + 1}\n" for row in range(10_000))).save()
    address = Entry.objects.get().get_absolute_url()
    with django_assert_max_num_queries(20):
        assert "Product · Added: 10,000" in as_owner.get("/activity/").text
        assert "1–30 of 10,000" in as_owner.get(address).text
    (shown,) = as_owner.get(address, {"product": "P9876"}).context["changes"]
    assert [(cell.what, cell.new) for cell in shown.cells] == [("Set-up cost", "9877")]


def test_the_log_is_filtered_and_downloaded_and_outlives_its_people(owner, as_owner, member, scenario):
    edit_table(client_of(leaver := member(Role.PLANNER, "ann")), A_name="=1+1", B_name="Lid")
    edit_table(as_owner, B_name="Cap")
    leaver.delete()

    def rows(**filters):
        text = as_owner.get("/activity/download/", filters).getvalue().decode("utf-8-sig")
        found = [(row["Person"], row["SKU"], row["Old"], row["New"]) for row in csv.DictReader(io.StringIO(text))]
        assert len(as_owner.get("/activity/", filters).context["rows"]) == len({row[0] for row in found})
        return found

    assert rows(product="B") == [("owner", "B", "Lid", "Cap"), ("ann", "B", "", "Lid")]
    assert rows(person="ann") == [("ann", "A", "", "'=1+1"), ("ann", "B", "", "Lid")]
    assert rows(person="owner", product="A") == []
    api = Api(owner)
    (entry,) = api("GET", "activity?person=ann")["items"]
    assert entry["change_count"] == 2
    (change,) = api("GET", f"activity/{entry['id']}/changes?sku=B")["items"]
    assert change["values"] == [{"label": "Name", "week": "", "old": None, "new": "Lid"}]


def test_products_that_a_forecast_brings_are_logged_as_added(as_owner, scenario):
    as_owner.post(f"/forecasts/{scenario.forecast_id}/products/", {"skus": "A\nNEW"})
    assert set(Change.objects.values_list("kind", "sku", "action")) == {
        ("Product", "NEW", "added"),
        ("Forecast of a product", "NEW", "added"),
    }


def test_an_upload_does_not_undo_an_edit_made_since_its_preview(as_owner, as_planner, scenario):
    visit = Visit(as_owner, "products", "SKU,Set-up cost\nA,100\nB,5\n")
    edit_table(as_planner, A_setup_cost="7")
    assert visit.refuses_to_save()
    assert "A, Set-up cost: 100 → 7 (planner)" in visit.text
    assert [product.values["setup_cost"] for product in Product.objects.all()] == [7, 100]
    edit_table(as_planner, B_unit_cost="3")
    visit.save()
    assert [(each.values["setup_cost"], each.values.get("unit_cost")) for each in Product.objects.all()] == [
        (100, None),
        (5, 3),
    ]


def test_a_forecasters_file_may_bring_figures_but_no_costs(as_forecaster, scenario):
    visit = Visit(as_forecaster, "forecast", "SKU,Set-up cost,2027-W01,2027-W02\nA,1,5,6\n")
    assert visit.refuses_to_save()
    assert "only a planner may" in visit.text
    assert Product.objects.get(sku="A").values["setup_cost"] == 100
    Visit(as_forecaster, "forecast", "SKU,2027-W01,2027-W02\nA,5,6\nNEW,1,2\n").save()
    assert Product.objects.filter(sku="NEW").exists()


def _edit_while_the_log_is_out_of_reach():
    user = User.objects.create(username="planner")
    small_scenario(plant_of(user))
    client = Client(SERVER_NAME="localhost", raise_request_exception=False)
    client.force_login(user)
    with connection.cursor() as cursor:
        cursor.execute("ALTER TABLE activity_change RENAME TO elsewhere")
    status = edit_table(client, A_setup_cost="777").status_code
    return status, Product.objects.get(sku="A").values["setup_cost"] == 777


def test_on_postgresql_a_change_is_not_stored_without_its_entry(install, postgres_url):
    assert install(DATABASE_URL=postgres_url).call(_edit_while_the_log_is_out_of_reach) == (500, False)


def test_a_kept_answer_lasts_until_a_member_changes_something(scenario, as_owner, other_plant):
    answers = itertools.count()
    assert [until_changed(scenario.plant, "question", answers.__next__) for _ in range(2)] == [0, 0]
    assert until_changed(other_plant, "question", answers.__next__) == 1
    edit_table(as_owner, A_setup_cost="777")
    assert until_changed(scenario.plant, "question", answers.__next__) == 2
