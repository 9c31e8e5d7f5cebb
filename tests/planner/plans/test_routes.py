import csv
import io
import json
from datetime import timedelta

import pytest

from planner.catalog.models import Line, Product
from planner.common.weeks import this_monday
from planner.decisions.in_force.record import put_in_force
from planner.facts.models import Policy, ProductionOrder, StockCount
from planner.home.tablet_plant import load_tablet_plant
from planner.jobs.attempt import work_off
from planner.monday.models import Release
from planner.monday.outlook.promising import answer
from planner.monday.week import week_state
from planner.runs.models import Run
from planner.scenarios.build import build
from planner.scenarios.changes import read_change
from planner.scenarios.copying import copy_of
from planner.sheets.options import Findings, Options
from planner.sheets.problem import Defaults, build_problem
from planner.sheets.reader import read_forecast
from planner.sheets.values.dates import iso_week
from solvers import evaluate
from tests.planner.plans.plans import words
from tests.planner.staged import planned, split, staged_scenario
from tests.plant import small_scenario

WEEK = timedelta(weeks=1)
BEST = [[6] * 5, [4] * 5, [20, 20, 20, 0, 0]]


@pytest.fixture
def scenario(plant):
    return staged_scenario(plant)


@pytest.fixture
def run(scenario):
    return planned(scenario)


def what_if(scenario, **change):
    twin = copy_of(scenario, extra_changes=[read_change(change)])
    twin.save()
    return twin


def rows_of(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_a_plan_shows_its_lines_its_purchases_and_what_is_made_from_what(as_owner, run):
    assert split(run) == BEST
    address = run.get_absolute_url()
    assert "Dearer routes" in words(as_owner.get(address))
    loads = {each.name: each.overall for each in as_owner.get(f"{address}lines/").context["loads"]}
    assert loads == pytest.approx({"North": 1, "South": 8 / 12, "Crew": 0.5})
    assert "Made from M 2 a unit" in words(as_owner.get(f"{address}products/0/"))
    assert "Used in A 2 a unit" in words(as_owner.get(f"{address}products/1/"))
    first = rows_of(as_owner.get(f"{address}download/purchases/"))[0]
    assert (first["supplier"], first["order_date"], first["value"]) == ("Acme", str(this_monday()), "60")
    assert first["arrival_week"] == iso_week(this_monday() + 2 * WEEK)
    assert {row["line"] for row in rows_of(as_owner.get(f"{address}download/csv/"))} == {"North", "South"}
    assert "Acme" in words(as_owner.get(f"{address}purchases/"))
    assert as_owner.get(address).context["simulated"].mean_cost == pytest.approx(run.expected_cost)

    workbook = read_forecast(as_owner.get(f"{address}download/xlsx/").content)
    again = evaluate(build_problem(workbook, Defaults(), Findings(Options())), run.load_plan())
    assert (again.expected_cost, again.broken) == (pytest.approx(run.expected_cost), [])


@pytest.mark.slow
def test_a_workbook_with_changeovers_suppliers_and_yields_reads_back_as_the_same_problem(as_owner, plant):
    scenario = load_tablet_plant(plant)
    scenario.time_limit = 0.3
    run = planned(scenario)
    workbook = read_forecast(as_owner.get(f"/plans/{run.pk}/download/xlsx/").content)
    again = build_problem(workbook, Defaults(), Findings(Options()))
    stated = run.load_problem()
    assert any(line.changeovers for line in stated.resources)
    plan = run.load_plan()
    assert evaluate(again, plan).load == pytest.approx(evaluate(stated, plan).load)
    assert evaluate(again, plan).net_stock == pytest.approx(evaluate(stated, plan).net_stock)
    assert evaluate(again, plan).costs.setup == pytest.approx(plan.costs.setup)


def test_an_edit_keeps_the_split_and_can_be_compared(as_owner, run):
    fields = {"edits": json.dumps({"0-4": "7"}), "locks": "[]", "name": "Less"}
    as_owner.post(f"/plans/{run.pk}/edit/", fields)
    edited = Run.objects.get(name="Less")
    assert split(edited) == [[6] * 5, [4, 4, 4, 4, 1], BEST[2]]
    assert as_owner.post(f"/plans/{run.pk}/edit/preview/", fields).json()["broken"] == {}
    assert "Crew" in words(as_owner.get(f"/plans/compare/?plan={run.pk}&plan={edited.pk}"))
    assert as_owner.get(f"/plans/compare/download/xlsx/?plan={run.pk}&plan={edited.pk}").status_code == 200

    as_owner.post(f"/plans/{run.pk}/edit/", fields | {"locks": '["0-4"]', "name": "Rest", "optimize": ""})
    work_off()
    assert split(Run.objects.get(name="Rest"))[0] == [6] * 5


def test_a_shortage_is_traced_to_the_late_part_or_the_short_crew(as_owner, scenario):
    late = planned(what_if(scenario, kind="supplier_late", supplier="Acme", weeks=1))
    assert late.load_problem().products[1].lead_time == 3
    assert "It lacks M. No new M can arrive before week" in words(as_owner.get(late.get_absolute_url()))
    short = planned(what_if(scenario, kind="capacity", line="Crew", by=-0.875))
    assert split(short)[1] == [1] * 5
    assert "Crew has no room for more A" in words(as_owner.get(short.get_absolute_url()))


def test_a_closed_route_makes_nothing_and_an_added_one_takes_over(scenario):
    closed = what_if(scenario, kind="route_closed", line="South")
    north, south, subcontracted, _part = split(
        planned(what_if(closed, kind="route_added", line=None, skus=["A"], extra_unit_cost=1.0))
    )
    assert (north, south, subcontracted) == ([6] * 5, [0] * 5, [4] * 5)


def test_monday_releases_each_line_and_supplier_and_keeps_them_next_week(as_owner, plant, run):
    put_in_force(run)
    as_owner.post("/monday/release/", {"plan": run.pk, "weeks": 2})
    sent = rows_of(as_owner.get(Release.objects.get().get_absolute_url()))
    assert {(row["line"], row["supplier"], row["quantity"]) for row in sent} == {
        ("North", "", "6"),
        ("South", "", "4"),
        ("", "Acme", "20"),
    }
    assert [sheet.name for sheet, *_layout in as_owner.get("/monday/lists/").context["sheets"]] == [
        "North",
        "South",
        "Acme",
    ]

    StockCount.objects.create(plant=plant, product=Product.objects.get(sku="A"), date=this_monday() + WEEK, quantity=0)
    as_owner.post("/monday/plan/", {"plan": run.pk})
    work_off()
    following = week_state(plant).plan
    sold, part = following.load_problem().products
    assert [route.firm[0] for route in sold.routes] == [6, 4]
    # Nobody counted the part, but last week's runs took half of it.
    assert (part.initial_stock, part.receipts[:2]) == (20, [0, 20])
    # The released purchase is a receipt by now.
    assert (part.receipts[2], split(following)) == (20, [*BEST[:2], [0, 20, 20, 0, 0]])
    page = as_owner.get("/")
    assert (page.status_code, list(page.context["conflicts"])) == (200, [])


def test_a_typed_total_becomes_an_order_on_each_line(as_owner, plant, run):
    put_in_force(run)
    fields = {"edits": json.dumps({"0-1": "11"}), "locks": '["0-1"]', "shown": "[]", "save": ""}
    as_owner.post(f"/monday/table/?plan={run.pk}", fields)
    assert sorted(ProductionOrder.objects.values_list("line__name", "quantity")) == [("North", 6), ("South", 5)]
    assert split(week_state(plant).plan)[1] == [4, 5, 4, 4, 4]


def test_an_order_that_lacks_its_parts_does_not_stop_the_plan(plant, scenario):
    sold = Product.objects.get(sku="A")
    ProductionOrder.objects.create(
        plant=plant, number="1", product=sold, line=sold.line, week=this_monday(), quantity=6
    )
    count = StockCount(plant=plant, product=Product.objects.get(sku="M"), date=this_monday())
    count.restate(4)
    count.save()
    assert split(planned(scenario))[0][0] == 2


def test_a_promise_counts_the_runs_on_every_line(run):
    put_in_force(run)
    sold = Product.objects.get(sku="A")
    assert answer(sold, 10, this_monday()).chance == 1
    assert answer(sold, 11, this_monday()).chance == 0


def test_a_plant_with_one_line_sees_none_of_it(as_owner, plant):
    scenario = small_scenario(plant)
    run = planned(scenario)
    pages = ["/lines/", Product.objects.first().get_absolute_url(), scenario.get_absolute_url(), run.get_absolute_url()]
    text = " ".join(words("<main" + as_owner.get(page).text.split("<main")[1]) for page in pages).lower()
    assert [word for word in ("route", "crew", "supplier", "component", "purchase", "famil") if word in text] == []


def test_lost_sales_and_expiry_are_shown_in_their_own_words(as_owner, plant):
    scenario = small_scenario(plant)
    scenario.forecast.uncertainty = 0
    scenario.forecast.save()
    Policy.objects.create(plant=plant, unmet="lost")
    for sku, values in {
        "A": {"lead_time": 2},
        "B": {"initial_stock": 100.0, "shelf_life": 2, "unmet": "backlog"},
    }.items():
        product = Product.objects.get(sku=sku)
        product.values |= values
        product.save()
    assert [product.unmet for product in build(scenario).problem.products] == ["lost", "backlog"]
    address = planned(scenario).get_absolute_url()
    text = words(as_owner.get(address))
    assert "Sales of about 30 units will be lost" in text
    assert "About 70 units will expire" in text
    assert "Expected lost sales 10 20" in words(as_owner.get(f"{address}products/0/"))
    assert "Expected waste 70" in words(as_owner.get(f"{address}products/1/"))


def test_the_ages_of_stock_follow_from_what_was_made(plant):
    scenario = small_scenario(plant)
    start = scenario.forecast.start
    product = Product.objects.get(sku="A")
    product.values["shelf_life"] = 4
    product.save()
    for weeks_ago, quantity in ((1, 5), (3, 30)):
        week = start - weeks_ago * WEEK
        ProductionOrder.objects.create(
            plant=plant, number=str(week), product=product, week=week, quantity=quantity, status="done"
        )
    StockCount.objects.create(plant=plant, product=product, date=start, quantity=12)
    assert build(scenario).problem.products[0].initial_ages == [0, 5, 0, 7]


def test_what_changed_names_a_run_that_has_moved_to_another_line(as_owner, run):
    put_in_force(run)
    Line.objects.filter(name="North").update(weekly_capacity={iso_week(this_monday() + WEEK): 0})
    Line.objects.exclude(name="North").update(capacity=20)
    as_owner.post("/monday/plan/", {"plan": run.pk})
    work_off()
    (change,) = as_owner.get("/monday/changes/").context["changes"]
    assert (change.sku, change.label, change.new_week) == ("A", "On another line", this_monday() + WEEK)
    assert change.why.startswith("North is down")
