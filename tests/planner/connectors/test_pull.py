"""The expected figures are worked out from what `benchmarks.odoo.workshop` enters into Odoo."""

from datetime import date

import pytest

from benchmarks.odoo.portal import morning_of
from benchmarks.odoo.story import MONDAY, NEXT_MONDAY, Story
from benchmarks.odoo.workshop import sold
from planner.activity.models import Entry
from planner.catalog.calendar import calendar_of
from planner.catalog.models import Component, Line, Product, Route
from planner.connectors.odoo import client
from planner.demand.working import running_history
from planner.facts.models import CustomerOrder, StockCount
from planner.runs.models import Run
from tests.planner.connectors.recorded import KEY


def route(sku, **where):
    return Route.objects.get(product__sku=sku, **where)


def fetch_again(site):
    with morning_of(MONDAY), pytest.MonkeyPatch.context() as patch:
        patch.setattr("planner.connectors.first_plan.is_due", lambda _connector: False)
        site.act("fetch")


def test_the_preview_says_what_would_come_and_stores_nothing(site, odoo, as_owner):
    Story(site, odoo.begin).connect(odoo.url, KEY)
    page = as_owner.get("/connectors/").text
    assert "Preview: nothing is stored yet" in page
    assert "not tracked in stock: 1 (Glue)" in page
    assert not Product.objects.exists()
    assert not site.connector.confirmed


def test_bills_come_for_one_unit_of_each_variant_with_kits_and_units_worked_out(story):
    assert {(c.product.sku, c.part.sku): c.quantity for c in Component.objects.all()} == pytest.approx(
        {
            ("CHAIR-RED", "FRAME"): 1,
            ("CHAIR-RED", "SCREW"): 12,
            ("CHAIR-RED", "PAINT-RED"): 0.2,
            ("CHAIR-BLUE", "FRAME"): 1,
            ("CHAIR-BLUE", "SCREW"): 12,
            ("CHAIR-BLUE", "PAINT-BLUE"): 0.15,
            ("FRAME", "WOOD"): 2.5,
        }
    )
    chair = Product.objects.get(sku="CHAIR-RED")
    assert (chair.name, chair.group) == ("Chair (Red)", "Seating")
    assert (chair.values["unit_cost"], chair.values["selling_price"], chair.values["setup_cost"]) == (40, 90, 60)
    assert "multiple" not in chair.values
    assert Product.objects.get(sku="WOOD").values["multiple"] == 0


def test_operations_and_suppliers_become_routes(story, plant):
    bench, spare = route("CHAIR-RED", line__name="Bench"), route("CHAIR-RED", line__name="Old bench")
    assert (bench.figures["capacity_use"], bench.figures["setup_time"]) == (0.25, 0.5)
    assert (spare.figures["capacity_use"], spare.figures["setup_time"]) == pytest.approx((0.25 / 0.8, 0.75))
    assert bench.also_uses == spare.also_uses == pytest.approx({"Paint booth": 0.1})
    assert route("WOOD", supplier="Sawmill").figures == {"min_quantity": 200, "lead_time": 2, "price": 3}
    assert route("WOOD", supplier="Timber yard").figures["lead_time"] == 1
    assert route("SCREW").figures == pytest.approx({"min_quantity": 600, "lead_time": 1, "multiple": 6, "price": 0.1})
    line = Line.objects.get(name="Bench")
    assert (line.capacity, line.weekly_capacity) == (40, {"2026-W06": 32})
    calendar = calendar_of(plant.pk)
    assert (sorted(calendar.weekdays), set(calendar.holidays)) == ([0, 1, 2, 3, 4], {date(2026, 2, 2)})


def test_sales_follow_the_plants_clock_and_stock_and_orders_come_in_its_units(story, plant):
    history = running_history(plant)
    assert history.next_week == MONDAY
    assert history.rows.get(product__sku="CHAIR-BLUE").sales == [sold("CHAIR-BLUE", week) for week in range(26)]
    stock = {count.product.sku: count.quantity for count in StockCount.objects.all()}
    assert (stock["SCREW"], stock["CHAIR-RED"], stock["VARNISH"]) == (2400, 30, 7)
    order = CustomerOrder.objects.get()
    assert (order.customer, order.product.sku, order.due, order.quantity) == (
        "Hotel Example",
        "CHAIR-RED",
        NEXT_MONDAY,
        30,
    )
    assert story.portal.still_to_come() == {"P00001": 300}
    assert Entry.objects.filter(through="Odoo").count() == 1


def test_a_pull_keeps_what_odoo_does_not_know(story, site, plant):
    Product.objects.filter(sku="FRAME").update(values={"setup_cost": 9, "holding_cost": 1, "shortage_cost": 7})
    Component.objects.filter(product__sku="FRAME").update(scrap=0.1)
    Line.objects.create(plant=plant, name="Crew", capacity=80)
    Line.objects.filter(name="Bench").update(carry_over=True, weekly_capacity={"2026-W09": 0})
    bench = route("CHAIR-RED", line__name="Bench")
    Route.objects.filter(pk=bench.pk).update(figures={"yield_rate": 0.9}, also_uses={"Crew": 1})
    Route.objects.create(plant=plant, product=bench.product, supplier="Joiner")
    fetch_again(site)
    site.require_success()
    kept = {"setup_cost": 9, "holding_cost": 1, "shortage_cost": 7, "unit_cost": 20, "selling_price": 1}
    assert Product.objects.get(sku="FRAME").values == kept
    assert Component.objects.get(product__sku="FRAME").scrap == 0.1
    line = Line.objects.get(name="Bench")
    assert (line.carry_over, line.weekly_capacity) == (True, {"2026-W06": 32, "2026-W09": 0})
    bench.refresh_from_db()
    assert (bench.figures["yield_rate"], bench.figures["capacity_use"]) == (0.9, 0.25)
    assert set(bench.also_uses) == {"Crew", "Paint booth"}
    assert route("CHAIR-RED", supplier="Joiner")


def test_a_tenfold_change_stores_nothing_until_somebody_has_looked(story, site, as_owner):
    Component.objects.filter(part__sku="WOOD").update(quantity=0.1)
    CustomerOrder.objects.all().delete()
    fetch_again(site)
    assert not CustomerOrder.objects.exists()
    assert "tenfold" in as_owner.get("/connectors/").text
    assert "stored nothing" in as_owner.get("/").text
    story.accept()
    assert Component.objects.get(part__sku="WOOD").quantity == 2.5
    assert "stored nothing" not in as_owner.get("/").text


@pytest.mark.slow
def test_the_first_fetch_leads_to_a_plan_with_no_question(site, odoo, as_owner):
    Story(site, odoo.begin).connect(odoo.url, KEY)
    with morning_of(MONDAY):
        site.accept()
    run = Run.objects.get()
    assert {"CHAIR-RED", "FRAME", "WOOD"} <= {product.sku for product in run.load_plan().products}
    assert run.get_absolute_url() in as_owner.get("/connectors/").text


def test_long_lists_are_paged(story, site, odoo, monkeypatch):
    monkeypatch.setattr(client, "PAGE_ROWS", 3)
    rows = [{"id": pk} for pk in (2, 3, 5, 7, 11, 13)]
    odoo.answer = lambda _path, body: (200, [row for row in rows if row["id"] > body["domain"][-1][2]][: body["limit"]])
    assert client.Client(site.connector).rows("res.partner", [], ["id"]) == rows
