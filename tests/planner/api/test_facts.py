from urllib.parse import quote

import pytest

from planner.facts.models import CustomerOrder, StockCount
from planner.plants.models import Role
from planner.sheets.values.dates import iso_week
from tests.planner.api.calling import Api
from tests.planner.facts.running import Running


@pytest.fixture
def running(plant):
    return Running(plant)


def order(running, number, sku, quantity, week, **more):
    return {"number": number, "sku": sku, "quantity": quantity, "due": str(running.day(week, 2))} | more


def tally(answer):
    return answer["created"], answer["changed"], answer["unchanged"]


def test_every_fact_is_sent_read_and_sent_back_unchanged(api, running):
    running.put_in_force(A={0: 30})
    week = iso_week(running.day(2))
    sent = {
        "PATCH sales": {"start": str(running.day(-2)), "products": [{"sku": "A", "sales": [9, None]}]},
        "PATCH stock-counts": {"items": [{"sku": "A", "quantity": 31}]},
        "PUT customer-orders": {"items": [order(running, "1", "A", 8, week=1)]},
        "PATCH production-orders": {"items": [{"number": "P1", "sku": "A", "week": week, "quantity": 25}]},
    }
    for call, body in sent.items():
        assert tally(api(*call.split(), body)) == (1, 0, 0)
    api("PATCH", "working-forecast/overrides", {"items": [{"sku": "A", "week": week, "mean": 44, "reason": "Fair"}]})
    product, _label = running.planned()
    assert (product.initial_stock, product.orders[1], product.firm[2], product.mean[2]) == (31, 8, 25, 44)
    for call in [*sent, "PATCH working-forecast"]:
        method, path = call.split()
        read = api("GET", path)
        assert tally(api(method, path, {"items": read["items"]} if "items" in read else read))[:2] == (0, 0)
    assert api("GET", "customer-orders")["items"][0]["chance_on_time"] == 1
    [override] = api("GET", "working-forecast")["overrides"]
    assert (override["original"], override["author"], override["reason"]) == (10, "owner", "Fair")


def test_a_first_forecast_becomes_the_working_one(api, running):
    api("GET", "working-forecast", expect=404)
    body = {"start": str(running.start), "uncertainty": 0.2, "products": [{"sku": "A", "mean": [5, 6]}]}
    api("PATCH", "working-forecast", body)
    assert api("GET", "working-forecast")["products"] == [{"sku": "A", "mean": [5, 6], "sd": None}]


def test_one_customers_orders_are_replaced_and_the_call_is_undone(member, running):
    api = Api(member(Role.FORECASTER))
    book = [order(running, "1", "A", 8, 1, customer="Acme"), order(running, "2", "B", 3, 1, customer="Bolt")]
    api("PUT", "customer-orders", {"items": book})
    api("PUT", "customer-orders", {"customer": "Acme", "items": []})
    assert CustomerOrder.objects.get().customer == "Bolt"
    api("POST", "facts/undo", {"kind": "orders"}, expect=204)
    assert CustomerOrder.objects.count() == 2
    api("POST", "facts/undo", {"kind": "orders"}, expect=204)
    api("POST", "facts/undo", {"kind": "orders"}, expect=404)
    api("POST", "facts/undo", {"kind": "stock"}, expect=403)


def test_faults_name_their_place_and_nothing_is_saved(api, running):
    counts = [{"sku": "A", "quantity": 1}, {"sku": "B", "quantity": 1, "date": "2999-01-01"}]
    assert list(api.faults("PATCH", "stock-counts", {"items": counts})) == ["items.1.date"]
    assert not StockCount.objects.exists()
    twice = [order(running, "1", "A", 8, 1)] * 2
    assert api.faults("PUT", "customer-orders", {"items": twice}) == {"items.1.number": "is used more than once"}
    report = {"items": [{"number": "P9", "made": 3}]}
    assert "there is no order P9" in api.faults("PATCH", "production-orders", report)["items.0.number"]
    uneven = [{"sku": "A", "sales": [1, 2]}, {"sku": "B", "sales": [1]}]
    assert list(api.faults("PATCH", "sales", {"start": "2026-01-05", "products": uneven})) == ["products.1.sales"]


def test_a_file_is_sent_as_it_is_and_shows_in_the_checklist(api, running):
    path = "facts/files?kind=stock&name=stock.csv"
    assert "many" in str(api.faults("POST", path, "SKU,Stock\nA,many\nB,2\n"))
    assert tally(api("POST", path, "SKU,Stock\nA,31\n")) == (1, 0, 0)
    stock = next(item for item in api("GET", "facts")["items"] if item["kind"] == "stock")
    assert (stock["state"], stock["date"], stock["can_be_undone"]) == ("ok", str(running.start), True)
    assert stock["remarks"] == ["Products missing from the count, whose stock is an estimate: 1 (B)."]


def test_a_file_of_answers_settles_a_question(api, running):
    path, content = "facts/files?kind=stock", "SKU,North,South\nA,3,4\n"
    assert "Which column" in str(api.faults("POST", path, content))
    assert "not a possible answer" in str(api.faults("POST", path + "&answers=" + quote('{"decimal": "dot"}'), content))
    api("POST", path + "&answers=" + quote('{"columns": {"*": "quantity"}}'), content)
    assert StockCount.objects.get(product__sku="A", date=running.start).quantity == 7


def test_sales_are_screened(api, running):
    sales = {"start": str(running.day(-12)), "products": [{"sku": "A", "sales": [9] * 10 + [900, 9]}]}
    assert "A sold 900" in api("PATCH", "sales", sales)["warnings"][0]


def test_a_promise_is_asked_for_in_the_query(api, running):
    path = f"promise?sku=A&quantity=80&due={running.day(1, 2)}"
    api("GET", path, expect=409)
    running.put_in_force()
    assert api("PATCH", "facts/settings", {"consume_back": 0}) == {
        "steadiness": "steady",
        "unmet": "backlog",
        "frozen_weeks": 0,
        "consume_back": 0,
        "consume_ahead": 2,
        "search_limit": None,
        "unusable_places": [],
        "unusable_statuses": [],
    }
    answer = api("GET", path)
    assert (answer["chance"], answer["is_safe"]) == (0, False)
    assert answer["replanning"]["safe_date"] == str(running.day(1, 2))
    assert list(api.faults("GET", path.replace("=80", "=nan"))) == ["quantity"]
