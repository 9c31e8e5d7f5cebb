from datetime import timedelta

import pytest

from planner.catalog.models import Product
from planner.decisions.models import Sweep
from planner.jobs.attempt import work_off
from planner.plans.summary.headline import is_outdated
from planner.runs.models import Run
from planner.scenarios.models import Scenario
from tests.planner.decisions.made import finished, planned, product, typed, url, what_if
from tests.plant import COSTS, START, as_shown, small_scenario


def post(client, run, weeks=1, **entered):
    address = f"{url('next_week', run)}?weeks={weeks}"
    return client.post(address, as_shown(client.get(address)) | entered)


def rolled(client, run, weeks=1, **entered):
    answer = post(client, run, weeks, **entered)
    assert answer.status_code == 302, answer.context["form"].errors
    return finished(Run.objects.order_by("pk").last())


def stock_of(run):
    return [each.initial_stock for each in run.load_problem().products]


def test_the_horizon_rolls_on_from_the_actual_stock(as_owner, scenario):
    scenario.weeks = 3
    scenario.save()
    plan = planned(scenario)
    new = rolled(as_owner, plan, **{"stock-0": "-4"})
    problem = new.load_problem()
    assert (problem.start, problem.products[0].mean) == (START + timedelta(weeks=1), [20, 30, 40])
    assert stock_of(new) == [-4, plan.load_plan().quantities[1, 0] - 10]
    assert new.has_plan
    assert not is_outdated(new)
    assert not is_outdated(Run.objects.get(pk=plan.pk))
    assert (new.name, rolled(as_owner, new).name) == ("Base · 2026-W53", "Base · 2027-W01")


def test_production_on_its_way_is_received_once_however_often_the_plan_rolls(as_owner, scenario):
    Product.objects.filter(sku="A").update(values=COSTS | {"lead_time": 2}, receipts={"2027-W01": 7})
    plan = planned(scenario)
    made_first = plan.load_plan().quantities[0, 0]
    second = rolled(as_owner, plan)
    made_second = second.load_plan().quantities[0, 0]
    assert min(made_first, made_second) > 0
    assert second.load_problem().products[0].receipts == [0, made_first + 7, 0]
    third = rolled(as_owner, second)
    assert third.load_problem().products[0].receipts == [made_first + 7, made_second]
    assert [change["kind"] for change in third.scenario.changes] == ["actuals"]
    corrected = rolled(as_owner, plan, **{"due-0-2027-W01": "3"})
    assert corrected.load_problem().products[0].receipts == [0, 10, 0]


@pytest.mark.parametrize("start", ["2027-01-04", None])
def test_a_plan_without_a_scenario_rolls_its_own_problem(plant, as_owner, start):
    terms = {"lead_time": 2, "initial_stock": 30, "receipts": [0, 0, 1, 2]}
    plan = typed(plant, product("A", [10, 11, 12, 13], [5, 6, 0, 0], **terms), start=start)
    (new,) = rolled(as_owner, plan, weeks=2).load_problem().products
    assert (new.mean, new.initial_stock, new.receipts) == ([12, 13], 9, [6, 8])


def test_what_ifs_go_along_until_their_weeks_have_passed(as_owner, scenario):
    plan = what_if(scenario, kind="demand", by=1, last_week="2026-W53")
    second = rolled(as_owner, plan)
    assert second.load_problem().products[0].mean == [40, 30, 40]
    assert len(rolled(as_owner, second).scenario.changes) == 1


def test_a_plan_from_a_sweep_keeps_its_value(as_owner, scenario):
    as_owner.post(url("sweep_new", scenario), {"low": "50", "high": "100", "steps": "2", "time_limit": "1"})
    work_off()
    doubled = Sweep.objects.get().points.last().run
    assert rolled(as_owner, rolled(as_owner, doubled)).load_problem().products[0].mean == [60, 80]


@pytest.mark.parametrize(
    "pasted",
    ["SKU\tOn hand\r\nB\t1,250\r\nA\t0\r\n", "A;Apples;0\n\nB;Beans;1250", 'A,0\n"B","1,250"', "A 0\nB   1,250"],
)
def test_pasted_stock(as_owner, plan, pasted):
    assert stock_of(rolled(as_owner, plan, pasted=pasted)) == [0, 1250]


@pytest.mark.parametrize(
    ("entered", "fault"),
    [
        ({"pasted": "A\t1\nZ\t2"}, "Row 2, Z: This plan has no such product."),
        ({"pasted": "Z\t2\nA\t1"}, "Row 1, Z: This plan has no such product."),
        ({"pasted": "A\t1\nA\t2"}, "Row 2, A: It is listed twice."),
        ({"pasted": "A\t1\t2"}, "several numbers"),
        ({"pasted": "A,1,250"}, "several numbers"),
        ({"pasted": "B\t1\nA\t"}, "Row 2, A: It has no stock."),
        ({"pasted": "A\tmany"}, "Row 1, A: Enter a number"),
        ({"pasted": "Z\t1", "skip_unknown": "on"}, "No row starts with"),
        ({"pasted": "A\t1", "stock-0": "2"}, "The pasted stock is 1."),
        ({"stock-1": "12x"}, 'value="12x"'),
    ],
)
def test_doubtful_stock_is_refused_and_nothing_is_saved(as_owner, plan, entered, fault):
    assert fault in post(as_owner, plan, **entered).text
    assert (Run.objects.count(), Scenario.objects.count()) == (1, 1)


def test_other_products_in_a_stock_list_can_be_skipped(as_owner, plan):
    assert stock_of(rolled(as_owner, plan, pasted="Z\t9\nA\t1\nB\t2", skip_unknown="on")) == [1, 2]


def test_a_second_click_starts_no_second_run(as_owner, plan):
    assert post(as_owner, plan).url == post(as_owner, plan).url
    assert (Run.objects.count(), Scenario.objects.count()) == (2, 2)


def test_what_cannot_roll_says_why(plant, other_plant, as_owner, plan, settings):
    assert "The forecast does not cover 2027-W03" in post(as_owner, plan, weeks=4).text
    assert "Select a valid choice" in post(as_owner, plan, forecast=small_scenario(other_plant).forecast_id).text
    settings.MAX_QUEUED_RUNS = 0
    assert "at most 0 searches" in post(as_owner, plan).text
    assert Scenario.objects.filter(plant=plant).count() == 1
    assert "only one week" in as_owner.get(url("next_week", typed(plant, product("A", [1], [1]))), follow=True).text


def test_the_page_names_what_does_not_roll_by_itself(as_owner, scenario):
    Product.objects.filter(sku="A").update(values=COSTS | {"run_out_week": 8})
    plan = planned(scenario)
    Product.objects.filter(sku="B").update(sku="C")
    new, ending = as_owner.get(url("next_week", plan)).context["notes"]
    assert new.endswith("opening stock on their product page: C.")
    assert ending.endswith("as time passes: A.")
