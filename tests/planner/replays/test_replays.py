import io
from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest

from planner.catalog.models import Component, Line, Product
from planner.demand.models import History
from planner.facts.models import ProductionOrder, StockCount
from planner.jobs.attempt import Attempt, work_off
from planner.jobs.queue import claim_next
from planner.replays.models import Replay
from planner.replays.past import gather
from tests.planner.api.calling import Api
from tests.planner.plans.plans import charts

FIRST = date(2026, 3, 2)
START = FIRST + timedelta(weeks=12)
COSTS = {"setup_cost": 90.0, "holding_cost": 1.0, "shortage_cost": 20.0}


@pytest.fixture
def history(plant):
    """16 whole weeks and one that has only begun. BOX sells 20 in each, and NUT has no costs."""
    history = History.objects.create(plant=plant, name="Sales", start=FIRST, periods=17)
    lumpy = np.random.default_rng(0).poisson(9, 16).tolist()
    for sku, values, sales in (("BOX", COSTS, [20] * 16), ("<b>LID</b>", COSTS, lumpy), ("NUT", {}, [1] * 16)):
        history.rows.create(product=Product.objects.create(plant=plant, sku=sku, values=values), sales=[*sales, None])
    return history


def made(plant, sku, week, quantity, **more):
    product = Product.objects.get(plant=plant, sku=sku)
    fields = {"number": f"{sku}{week}", "week": START + timedelta(weeks=week), "status": "done"} | more
    ProductionOrder.objects.create(plant=plant, product=product, quantity=quantity, **fields)


def start(client, history, weeks="4"):
    return client.post("/replays/", {"history": history.pk, "weeks": weeks})


def test_a_replay_runs_once_and_shows_each_way_of_planning(as_owner, as_viewer, plant, history):
    StockCount.objects.create(plant=plant, product=Product.objects.get(sku="BOX"), date=START, quantity=0)
    for week in range(4):
        made(plant, "BOX", week, 25, made=20)
    address = start(as_owner, history).url
    assert start(as_owner, history).url == address
    assert "<progress" in as_owner.get(address, headers={"HX-Request": "true"}).text
    work_off()
    assert as_owner.get(address, headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    page = as_viewer.get(address)
    box = next(product for product in page.context["report"].products if product.sku == "BOX")
    # A run in every week, against a run of three weeks' demand in the first and the last.
    assert (box.cost["actual"], box.cost["rule"]) == (4 * 90, 2 * 90 + 40 + 20 + 40)
    assert page.context["weeks"] == ["2026-W22", "2026-W23", "2026-W24", "2026-W25"]
    for words in ("less than what was really made", "known for 1 of 2 products", "incomplete: 1 (NUT)", "Churn"):
        assert words in page.text
    assert "<b>LID" not in page.text
    book = openpyxl.load_workbook(io.BytesIO(as_viewer.get(f"{address}download/").content))
    assert book["Summary"]["B2"].value == pytest.approx(page.context["report"].lotwise.cost)
    assert "BOX,,80," in as_viewer.get(f"{address}download/?format=csv").text
    history.delete()
    assert "really made" in as_owner.get(address).text


def test_the_past_has_its_own_capacity_stock_and_runs_under_way(plant, history):
    line = Line.objects.create(plant=plant, name="Press", capacity=100, weekly_capacity={"2026-W23": 0})
    Product.objects.filter(sku="BOX").update(line=line, values=COSTS | {"lead_time": 2, "initial_stock": 999.0})
    StockCount.objects.create(plant=plant, product=Product.objects.get(sku="BOX"), date=START, quantity=7)
    for week, quantity in ((-3, 11), (-1, 22), (1, 33)):
        made(plant, "BOX", week, quantity)
    made(plant, "BOX", 2, 44, status="released")
    past = gather(history, 4).past
    row = [product.sku for product in past.plant.products].index("BOX")
    box = past.plant.products[row]
    assert (box.initial_stock, box.receipts[:4], list(past.counted)) == (7, [0, 22, 0, 0], ["BOX"])
    assert past.plant.resources[0].capacity[:3] == [100, 0, 100]
    assert past.made[row].tolist() == [0, 33, 0, 0]


def test_components_with_costs_are_replayed_too(plant, history):
    box = Product.objects.get(sku="BOX")
    for sku, values in (("CARD", {"setup_cost": 5.0, "holding_cost": 0.1}), ("GLUE", {})):
        part = Product.objects.create(plant=plant, sku=sku, values=values)
        Component.objects.create(plant=plant, product=box, part=part, quantity=2)
    products = {product.sku: product.components for product in gather(history, 4).past.plant.products}
    assert products == {"<b>LID</b>": {}, "BOX": {"CARD": 2}, "CARD": {}}


def test_production_that_begins_late_is_not_compared(plant, history):
    made(plant, "BOX", 3, 20)
    gathered = gather(history, 4)
    assert gathered.past.made is None
    assert "not on record" in gathered.notes[-1]


def test_a_running_replay_can_be_cancelled(as_owner, history):
    address = start(as_owner, history).url
    attempt = Attempt(claim_next())
    as_owner.post(f"{address}cancel/")
    attempt.run()
    assert (Replay.objects.get().status, Replay.objects.get().result) == ("cancelled", None)
    assert "was cancelled" in as_owner.get(address).text
    assert as_owner.get(f"{address}download/").status_code == 404


def test_what_cannot_be_replayed_is_refused_with_its_cause(as_owner, history):
    assert start(as_owner, history, "9").context["form"].errors["weeks"] == [
        "From 1 to 8 weeks of this history can be replayed."
    ]
    Product.objects.update(values={})
    assert "Products without a set-up cost: 3" in start(as_owner, history).text
    assert not Replay.objects.exists()


def test_a_plant_cannot_fill_the_queue_with_replays(as_owner, history):
    assert [start(as_owner, history, weeks).status_code for weeks in "1234"] == [302, 302, 302, 200]


def test_the_api_starts_polls_and_fetches_one(owner, outsider, other_plant, history):
    api = Api(owner)
    assert "weeks" in api.faults("POST", "replays", {"weeks": 50})
    assert "history" in Api(outsider).faults("POST", "replays", {"history": history.pk})
    address = f"replays/{api('POST', 'replays', {'weeks': 2}, expect=202)['id']}"
    api("GET", f"{address}/result", expect=409)
    work_off()
    status, result = api("GET", address), api("GET", f"{address}/result")
    assert (status["status"], status["percent_done"]) == ("done", 100)
    assert status["saving"] == pytest.approx(1 - result["lotwise"]["cost"] / result["rule"]["cost"])
    assert "weeks-of-cover rule" in result["sentences"][0]
    api("DELETE", address, expect=204)
    assert api("GET", "replays")["count"] == 0


def test_the_page_explains_the_rule_and_the_shortage_costs_and_links_to_missing_ones(as_owner, history):
    Product.objects.filter(sku="BOX").update(values={"setup_cost": 90.0, "holding_cost": 1.0, "fill_rate": 0.9})
    link = f'href="{Product.objects.get(sku="NUT").get_absolute_url()}"'
    assert link in as_owner.get("/replays/").text
    address = start(as_owner, history).url
    work_off()
    page = as_owner.get(address)
    for words in (link, "economic lot", "entered for them: 1.", "instead of a shortage cost: 1."):
        assert words in page.text
    report = page.context["report"]
    saved = charts(page)["What Lotwise had saved by each week"]["Saving against the rule"]["y"]
    assert saved[-1] == pytest.approx(report.rule.cost - report.lotwise.cost)
    for fill_rate, is_named in ((0.9, True), (0.99, False)):
        ways = {"lotwise": fill_rate, "rule": 0.95}
        changed = {name: report.ways[name].model_copy(update={"fill_rate": rate}) for name, rate in ways.items()}
        assert ("lower: 90.0% against 95.0%" in report.model_copy(update=changed).verdicts()[0]) == is_named


def test_where_shortage_is_cheap_the_rule_is_tuned_below_no_safety_stock(as_owner, history):
    Product.objects.update(values={"setup_cost": 200.0, "holding_cost": 2.0, "shortage_cost": 1.0})
    address = start(as_owner, history, weeks="8").url
    work_off()
    page = as_owner.get(address)
    assert page.context["report"].safety_weeks < 0
    assert "by letting stock run out" in page.text
