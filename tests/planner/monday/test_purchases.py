import io

import openpyxl
import pytest

from planner.catalog.models import Route
from planner.facts.book import erp
from planner.facts.models import Policy, PurchaseOrder
from planner.monday.review import review_for
from planner.sheets.values.dates import iso_week
from tests.planner.plans.plans import words
from tests.plant import as_shown


def receipts(shop):
    shop.scenario.refresh_from_db()
    return shop.planned("M")[0].receipts


def bought(shop):
    return [row for row in shop.api("POST", "releases", {"weeks": 2})["orders"] if row["sku"] == "M"]


def advice(shop):
    return {(each["number"], each["action"]): each for each in shop.api("GET", "buying")["change"]}


def test_each_line_arrives_on_its_date_blocks_nothing_and_is_not_sent_back(shop):
    shop.purchase("P1", 100, week=1, days=2, order_line="10", received=40)
    shop.purchase("P1", 7, week=3, order_line="20")
    part = shop.planned("M")[0]
    assert (part.receipts[:5], part.firm) == ([0, 60, 0, 7, 0], None)
    shop.press("plan")
    assert sum(shop.state.plan.load_plan().products[2].quantity) == 120 - 67
    shop.press("release", weeks=8)
    assert "P1" not in [row[0] for row in shop.erp_file()]


def test_a_released_purchase_is_on_its_way_and_is_no_change_of_plan(shop):
    Policy.objects.create(plant=shop.plant, frozen_weeks=2)
    [row] = bought(shop)
    assert (row["kind"], row["supplier"], row["due"], row["quantity"]) == ("purchase", "Acme", str(shop.day(3)), 60)
    shop.press("plan")
    assert (shop.made["M"][1], receipts(shop)[3]) == (0, 60)
    assert [change for change in review_for(shop.state).changes if change.sku == "M"] == []
    shop.press("release", weeks=2)
    assert PurchaseOrder.objects.count() == 1
    # A rush order needs more in the same week.
    shop.purchase(row["order"], 10, week=3)
    shop.press("plan")
    shop.press("release", weeks=2)
    assert sum(order.quantity for order in PurchaseOrder.objects.filter(week__lte=shop.day(1))) >= 60


def test_an_order_goes_to_the_supplier_of_its_route_with_that_lead_time(shop):
    Route.objects.create(plant=shop.plant, product=shop.product("M"), supplier="Quick", figures={"extra_unit_cost": 1})
    shop.monday(0, M=0)
    assert shop.state.proposal, shop.state.last_job.failure
    shop.press("release", weeks=2)
    placed = {(order.supplier, (order.due - order.week).days) for order in PurchaseOrder.objects.all()}
    assert placed == {("Quick", 0), ("Acme", 14)}


def test_an_overdue_purchase_is_late_only_if_somebody_says_so(shop):
    shop.purchase("P1", 50, week=1, days=2)
    shop.monday(2, M=50)
    assert not receipts(shop)
    assert "taken as received: 1 (P1)" in words(shop.client.get("/facts/"))
    shop.purchase("P1", 50, week=1, days=2)
    assert receipts(shop)[0] == 50


def test_a_delivery_counts_once_whether_it_came_before_or_after_the_count(shop):
    shop.purchase("P1", 50, week=2)
    shop.count("M", 60, week=0)
    page = shop.client.get(shop.stored("P1").get_absolute_url())
    shop.client.post(page.request["PATH_INFO"], as_shown(page) | {"made": "20", "received_on": shop.day(0, 1)})
    assert receipts(shop)[:3] == [20, 0, 30]
    shop.count("M", 80, week=0, days=3)
    assert receipts(shop)[:3] == [0, 0, 30]


def test_a_whole_list_closes_what_it_lacks_and_finds_our_order_under_the_erps_number(shop):
    shop.purchase("P1", 5, week=2)
    [ours] = bought(shop)
    line = {"number": "4500", "order_line": "10", "sku": "M", "quantity": 60, "due": str(shop.day(4))}
    for _repeat in range(2):
        shop.api("PUT", "purchase-orders", {"items": [line]})
        listed = shop.api("GET", "purchase-orders")["items"]
        assert [(each["number"], each["status"], each["reference"]) for each in listed] == [
            ("P1", "done", None),
            (ours["order"], "released", "4500/10"),
        ]
    assert receipts(shop)[:5] == [0, 0, 0, 0, 60]
    assert bought(shop) == []


def test_the_route_of_release_0_2_still_stores_and_lists_a_purchase(shop):
    order = {"number": "7", "sku": "M", "week": iso_week(shop.day(0)), "quantity": 9}
    shop.api("PATCH", "production-orders", {"items": [order]})
    shop.purchase("P1", 5, week=4)
    assert receipts(shop)[:5] == [0, 0, 9, 0, 5]
    shop.api("PATCH", "production-orders", {"items": [{"number": "7", "made": 9}]})
    [listed] = shop.api("GET", "production-orders")["items"]
    assert listed.items() >= (order | {"status": "done", "line": None, "kind": "purchase"}).items()
    assert shop.client.get(f"/facts/production/{shop.stored('7').pk}/", follow=True).status_code == 200


def test_the_buyer_is_told_what_to_expedite_though_the_plan_has_worked_around_it(shop):
    Route.objects.update(figures={"lead_time": 8})
    shop.purchase("P1", 60, week=4)
    shop.order("A", 10, week=1, number="S1")
    shop.monday(0, M=0)
    shop.press("release")
    found = advice(shop)["P1", "expedite"]
    assert (found["needed"], found["customer_orders"]) == (str(shop.day(0)), ["S1"])
    assert found["stake"] > 0
    [answer] = shop.api("GET", "customer-orders")["items"]
    assert (answer["expected_ship_date"], answer["chance_on_time"]) == (str(shop.day(4, 4)), 0)
    assert [(wait["kind"], wait["sku"], wait["orders"]) for wait in answer["waits_for"]] == [
        ("run", "A", []),
        ("purchase", "M", ["P1"]),
    ]
    assert f"↳ M, bought for {shop.label(4)} (Acme, P1)" in words(shop.client.get("/facts/orders/"))


def test_the_buyer_is_told_what_to_order_defer_and_cancel(shop):
    shop.count("M", 0, week=1)
    assert [(each["sku"], each["needed"], each["value"]) for each in shop.api("GET", "buying")["order_now"]] == [
        ("M", str(shop.day(3)), 180)
    ]
    shop.purchase("EARLY", 120, week=1)
    shop.purchase("SPARE", 50, week=2)
    found = advice(shop)
    assert found.keys() == {("EARLY", "defer"), ("SPARE", "cancel")}
    assert (found["EARLY", "defer"]["needed"], found["EARLY", "defer"]["stake"]) == (
        str(shop.day(3)),
        pytest.approx(24),
    )
    assert found["SPARE", "cancel"]["stake"] == 150
    assert "Defer EARLY Acme" in words(shop.client.get("/facts/buying/"))
    book = openpyxl.load_workbook(io.BytesIO(shop.client.get("/facts/buying/?format=xlsx").content))
    assert [row[:2] for row in book.worksheets[1].values][1:] == [("Cancel", "SPARE"), ("Defer", "EARLY")]


def test_with_a_connector_an_order_waits_for_the_erps_word(shop):
    Policy.objects.create(plant=shop.plant, erp_acknowledges=True)
    assert "not yet acknowledged 2 orders" in shop.press("release")
    first, second = erp.waiting(shop.plant)
    erp.refuse(second, "The product is archived.")
    shop.save(shop.edit({"0-0": "20"}))
    assert "B: The product is archived." in shop.press("release")
    # The answer is to the older entry.
    erp.acknowledge(first, "MO/1")
    assert [(each.pending["change"], each.pending["quantity"]) for each in erp.waiting(shop.plant)] == [
        ("changed", 20),
        ("new", 30),
    ]
    page = words(shop.client.get("/facts/production/"))
    assert "Not yet acknowledged In the ERP: MO/1" in page and "Refused by the ERP The product is archived." in page
