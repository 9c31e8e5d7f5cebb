"""Late orders, rush orders, and the lists for the lines."""

from planner.catalog.models import Calendar, Changeover, Line, Route
from planner.facts.models import Policy
from planner.monday.review import review_for
from planner.runs.models import Run
from planner.sheets.values.dates import iso_week
from tests.planner.plans.plans import words


def report(shop, number, **fields):
    shop.api("PATCH", "production-orders", {"items": [{"number": number} | fields]})


def test_a_late_order_waits_for_its_line_and_takes_its_room_and_components(shop):
    shop.press("release")
    shop.count("M", 60, week=1)
    report(shop, "LW-000001", made=0)
    report(shop, "LW-000002", made=30)
    shop.shut(1)
    shop.monday(1, A=0, B=20)
    problem = shop.state.plan.load_problem()
    assert problem.products[0].receipts[:2] == [0, 30]
    assert problem.resources[0].capacity[:3] == [0, 70, 100]
    assert problem.products[2].initial_stock == 0
    shop.press("release", weeks=2)
    shop.save(shop.edit({"1-1": "10"}))
    shop.press("release", weeks=2)
    assert f"LW-000001 {shop.label(2)} A 30 Late" in words(shop.client.get("/monday/lists/"))


def test_a_printed_list_counts_only_what_is_released(routine):
    routine.release("A", 30, week=0)
    assert "30 of 100 units" in words(routine.client.get("/monday/lists/"))


def test_a_lines_list_and_the_erp_get_the_order_the_days_and_the_picks(shop):
    Calendar.objects.create(plant=shop.plant, weekdays=[0, 1, 2, 3, 4])
    press = Line.objects.get(name="Press")
    Line.objects.update(unit="hours")
    Changeover.objects.create(plant=shop.plant, line=press, from_name="A", to_name="B", time=9)
    Changeover.objects.create(plant=shop.plant, line=press, from_name="B", to_name="A", time=2)
    Route.objects.create(plant=shop.plant, product=shop.product("A"), line=press, figures={"yield_rate": 0.75})
    shop.count("M", 80, week=0)
    shop.put_in_force(A={0: 30}, B={0: 30}, M={})
    rows = {row["sku"]: row for row in shop.api("POST", "releases", {"weeks": 1})["orders"]}
    # Each day has 20 hours. B takes 30, the changeover 2, and the 40 A that are started 40.
    assert [(rows[sku]["position"], rows[sku]["start"], rows[sku]["due"]) for sku in "BA"] == [
        (1, str(shop.day(0)), str(shop.day(0, 1))),
        (2, str(shop.day(0, 1)), str(shop.day(0, 3))),
    ]
    assert [each["position"] for each in shop.api("GET", "production-orders")["items"]] == [2, 1]
    page = words(shop.client.get("/monday/lists/"))
    assert "2 LW-000001 A 30 40 Tue–Thu 2.0 40.0" in page and "LW-000001 A M 80" in page
    press.kept_orders.create(plant=shop.plant, week=shop.day(0), skus=["A", "B"])
    again = shop.api("POST", "releases", {"weeks": 1})["orders"]
    assert [(row["sku"], row["change"], row["position"]) for row in again] == [("A", "changed", 1), ("B", "changed", 2)]
    assert shop.api("POST", "releases", {"weeks": 1})["orders"] == []


def test_last_weeks_forecast_is_the_one_before_orders_consumed_it(routine):
    order = routine.order("A", 40, week=1)
    routine.put_in_force(A={1: 40, 4: 30}, B={0: 30, 3: 30})
    order.delete()
    routine.sell(0, A=[9], B=[10])
    page = routine.monday(1, A=0, B=20)
    assert review_for(routine.state).sold["planned"] == 20
    assert "Forecast 10 higher" not in page and "Forecast 20 higher" not in page


def test_a_higher_priority_is_served_first_though_it_is_due_later(shop):
    shop.put_in_force(B={4: 200})
    shop.forecast.rows.update(mean=[0.0] * 20)
    shop.count("B", 50, week=0)
    book = [
        {"number": "small", "sku": "B", "quantity": 30, "due": str(shop.day(0, 2))},
        {"number": "key", "sku": "B", "quantity": 40, "due": str(shop.day(1, 2)), "priority": 1},
    ]
    shop.api("PUT", "customer-orders", {"items": book})
    answers = shop.api("GET", "customer-orders")["items"]
    assert [(each["expected_ship_date"], each["chance_on_time"], each["waits_for"][0]["kind"]) for each in answers] == [
        (str(shop.day(4, 4)), 0, "run"),
        (str(shop.day(1, 2)), 1, "stock"),
    ]


def test_a_promise_holds_once_it_is_entered_and_planned(routine):
    routine.forecast.uncertainty = 0.2
    routine.forecast.save()
    Line.objects.update(capacity=5000)
    asked = {"product": "a", "quantity": 3000, "due": routine.day(2, 2)}
    page = routine.client.get("/facts/promise/", asked)
    assert page.context["answer"].replanning.chance >= 0.95 and '<option value="B">' in page.text
    routine.client.post("/facts/orders/new/", asked)
    routine.press("plan")
    routine.press("release")
    [(_order, answer)] = routine.client.get("/facts/orders/").context["rows"]
    assert answer.chance >= 0.95 and not answer.is_late


def test_a_safe_promise_shows_no_cost_of_replanning(routine):
    routine.count("A", 500, week=0)
    page = words(routine.client.get("/facts/promise/", {"product": "A", "quantity": 5, "due": routine.day(1)}))
    assert "Yes." in page and "Cost of replanning" not in page


def test_monday_searches_up_to_the_plants_limit_and_says_first_that_a_plan_is_unfinished(shop):
    Policy.objects.create(plant=shop.plant, search_limit=7)
    shop.press("plan")
    first = shop.state.plan
    assert first.time_limit == 7
    Run.objects.filter(pk=first.pk).update(unfinished="still_gaining", time_limit=0.1)
    page = words(shop.client.get("/"))
    assert page.index("This plan is unfinished") < page.index("Bring the news")
    assert next(iter(shop.api("GET", "monday").items())) == ("unfinished", "still_gaining")
    assert "This plan is unfinished" not in shop.press("search-on")
    assert (shop.state.plan.parent, shop.state.in_force) == (first, shop.first_plan)


def test_a_count_that_skips_a_week_is_asked_about_first(routine):
    fields = {"day": routine.day(2), f"count-{routine.product('A').pk}": "5"}
    page = routine.client.post("/facts/stock/", fields)
    assert f"to {iso_week(routine.day(2))}. Is it right?" in words(page) and routine.state.week == routine.start
    routine.client.post("/facts/stock/", fields | {"asked_about": page.context["form"]["asked_about"].value()})
    assert routine.state.week == routine.day(2)


def test_a_steady_plan_keeps_its_order_and_what_changed_names_a_new_one(routine):
    press = Line.objects.get()
    Line.objects.update(carry_over=True)
    routine.put_in_force(A={0: 30, 3: 30, 6: 30}, B={0: 30, 3: 30, 6: 30})
    order = routine.state.plan.load_plan().resources[0].sequence[0]
    page = routine.press("plan")
    assert routine.state.plan.load_plan().resources[0].sequence[0] == order
    assert "Press runs in another order" not in page and "What each line is running" in page
    press.kept_orders.create(plant=routine.plant, week=routine.start, skus=order[::-1])
    assert f"Press runs in another order in {routine.label(0)}: {order[1]} → {order[0]}" in routine.press("plan")
