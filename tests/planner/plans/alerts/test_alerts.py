import pytest

from planner.plans.alerts.dismissing import sorted_alerts
from planner.plans.alerts.finding import alerts_of
from planner.plans.reading import read
from tests.planner.plans.plans import product, stored, words

ROOMY = {"capacity": 1000}


def said(run):
    return [f"{alert.kind} {alert.subject}: {alert.text} {alert.action}" for alert in alerts_of(read(run))]


def test_a_full_line_a_small_risk_and_a_cheap_shortage_need_no_action(plant):
    products = [
        product("FULL"),
        product("RISKY", sd=[3] * 4, resource=None),
        product("CHEAP", shortage_cost=2, resource=None),
    ]
    run = stored(plant, products, [[100, 0, 0, 0], [32, 0, 71, 0], [60, 0, 0, 0]])
    assert read(run).evaluation.shortage_chance[1].max() > 0.25
    assert said(run) == []


def test_what_needs_action_this_week_comes_first_and_then_the_most_money(plant):
    products = [product("LATER"), product("DEAR", shortage_cost=90), product("NOW", lead_time=1, shortage_cost=1)]
    run = stored(plant, products, [[60, 0, 0, 10], [60, 0, 0, 10], [100, 0, 0, 0]], line=ROOMY)
    assert said(run) == [
        "shortage NOW: 100% chance of running short in week W52, by about 10 units. "
        "No run arrives before week W53. Buy it in, or tell the customers.",
        "shortage DEAR: 100% chance of running short in week W02, by about 30 units. Make 30 more in week W02.",
        "shortage LATER: 100% chance of running short in week W02, by about 30 units. Make 30 more in week W02.",
    ]


def test_a_line_that_lacks_capacity_is_one_alert_and_what_it_asks_for_ends_it(plant):
    products = [product(f"P{row}", setup_time=1) for row in range(50)]
    starved = stored(plant, products, [[10, 2, 88, 0]] * 50, line={"capacity": [550, 150, 5000, 0]})
    (alert,) = alerts_of(read(starved))
    assert (alert.kind, alert.subject, len(alert.rows)) == ("capacity", "Press", 50)
    assert alert.action == "Add about 900 units by week W53, or tell the customers."
    assert said(stored(plant, products, [[10, 20, 70, 0]] * 50, line={"capacity": [550, 150 + 900, 5000, 0]})) == []


def test_a_flood_of_shortages_is_summed_up_and_none_is_lost(plant):
    products = [product(f"P{row}", resource=None, shortage_cost=20 + row) for row in range(130)]
    alerts = alerts_of(read(stored(plant, products, [[60, 0, 0, 10]] * 130)))
    (summary,) = [alert for alert in alerts if not alert.is_of_product]
    assert (summary.text, sorted(summary.rows)) == ("30 more products run short, from week W02.", list(range(30)))
    assert sorted(row for alert in alerts for row in alert.rows) == list(range(130))


@pytest.mark.parametrize(
    ("terms", "made", "line", "wanted"),
    [
        ({}, [100, 0, 0, 0], {"capacity": 90, "overtime_limit": 20}, "overtime Press: Works 10 units over"),
        ({}, [30, 0, 70, 0], {"capacity": 60, "overtime_limit": 20}, None),
        ({"orders": [0, 20, 0, 0], "sd": [3] * 4}, [30, 0, 80, 0], {}, "orders A: The chance that orders for 20 units"),
        ({"orders": [0, 10, 0, 0], "sd": [3] * 4}, [30, 0, 80, 0], {}, None),
        ({"min_stock": 50}, [30, 0, 120, 0], ROOMY, "low_stock A: Stock is far under its minimum of 50 from week W52"),
        ({"min_stock": 50}, [78, 0, 72, 0], ROOMY, None),
        ({"leftover_cost": 3}, [30, 0, 90, 0], {}, "surplus A: About 20 units will be left"),
        ({"leftover_cost": 3, "closing_stock": 20}, [30, 0, 90, 0], {}, None),
        ({"shortage_cost": None, "fill_rate": 0.99}, [30, 0, 66, 0], {}, "target A: The fill rate is 96.0%"),
        ({"shortage_cost": None, "fill_rate": 0.961}, [30, 0, 66, 0], {}, None),
    ],
)
def test_each_kind_and_what_falls_short_of_it(plant, terms, made, line, wanted):
    found = said(stored(plant, [product("A", **terms)], [made], line=line))
    assert [text[: len(wanted or "")] for text in found] == ([wanted] if wanted else [])


def test_a_dismissed_alert_comes_back_only_when_it_is_worse(plant, as_owner, as_viewer):
    def short(made, start="2026-12-21"):
        return stored(plant, [product("A B")], [made], start=start)

    def shown(run):
        return [len(alerts) for alerts in sorted_alerts(run, read(run))]

    run = short([60, 0, 0, 20])
    assert "Dismiss" not in words(as_viewer.get(run.get_absolute_url()))
    page = as_owner.post(f"/plans/{run.pk}/dismiss/", {"dismiss": "shortage A B"}, follow=True)
    assert "Nothing needs action. Dismissed until they get worse: 1" in words(page)
    assert shown(short([60, 0, 0, 18])) == [0, 1]
    larger = short([60, 0, 0, 10])
    sooner = short([50, 0, 0, 30])
    another = short([60, 0, 0, 20], "2026-12-28")
    assert [shown(larger), shown(sooner), shown(another)] == [[1, 0]] * 3
    as_owner.post(f"/plans/{run.pk}/dismiss/", {"bring_back": "shortage A B"})
    assert shown(run) == [1, 0]


@pytest.mark.parametrize(
    ("shelf_life", "advice"), [(1, "A run would cost more than these sales."), (4, "Make 10 more")]
)
def test_lost_sales_call_for_a_run_only_if_it_keeps_long_enough_to_pay(plant, shelf_life, advice):
    costs = {"setup_cost": 50, "holding_cost": 0.1, "shortage_cost": 3}
    slow = product("A", mean=[10] * 4, unmet="lost", shelf_life=shelf_life, resource=None, **costs)
    (alert,) = alerts_of(read(stored(plant, [slow], [[0] * 4])))
    assert alert.text.startswith("Sales of about 40 units will be lost")
    assert alert.action.startswith(advice)
