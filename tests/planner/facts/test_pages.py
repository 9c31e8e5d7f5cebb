import pytest
from django.urls import reverse
from scipy.stats import norm

from planner.activity.models import Change
from planner.facts.models import CustomerOrder, ProductionOrder, StockCount, policy_of
from planner.monday.outlook.answers import answers_for
from planner.sheets.values.dates import iso_week
from tests.planner.facts.running import Running
from tests.plant import COSTS, as_shown


def order_chances(plant, orders):
    return {pk: answer.chance for pk, answer in answers_for(plant, orders).items()}


def submit(client, url, **typed):
    return client.post(url, as_shown(client.get(url)) | typed)


def test_a_typed_count_opens_the_week_and_is_shown_with_its_date(as_planner, running):
    url, box = reverse("facts:stock"), f"count-{running.product('A').pk}"
    refused = submit(as_planner, url, **{box: "12", f"count-{running.product('B').pk}": "few"})
    assert 'value="few"' in refused.content.decode() and not StockCount.objects.exists()
    submit(as_planner, url, **{box: "12"})
    assert running.opens() == (12, "count")
    text = as_planner.get(url).content.decode()
    assert "counted on" in text and "as entered with the product" in text
    assert Change.objects.get().sku == "A"
    for page in (reverse("catalog:products"), running.product("A").get_absolute_url()):
        assert as_planner.get(page).content.decode().count("Now 12, counted on") == 1


def test_a_count_typed_meanwhile_by_another_is_not_overwritten_unseen(as_planner, running):
    url = reverse("facts:stock")
    opened = as_shown(as_planner.get(url))
    running.count("A", 5, week=0)
    page = as_planner.post(url, opened | {f"count-{running.product('A').pk}": "12"})
    assert "Someone else has changed this to “5”" in page.content.decode()
    as_planner.post(url, as_shown(page))
    assert running.opens() == (12, "count")


def test_a_forecaster_types_edits_and_deletes_an_order(as_forecaster, running):
    url, typed = reverse("facts:new_order"), {"product": "A", "quantity": "8", "due": str(running.day(1))}
    assert "no product with this SKU" in submit(as_forecaster, url, **typed | {"product": "Z"}).content.decode()
    submit(as_forecaster, url, **typed)
    order = CustomerOrder.objects.get()
    submit(as_forecaster, order.get_absolute_url(), quantity="9")
    assert running.planned()[0].orders[1] == 9
    submit(as_forecaster, reverse("facts:delete_order", args=[order.pk]))
    assert running.planned()[0].orders is None


def test_a_production_order_and_its_output_can_be_typed(as_planner, running):
    typed = {"number": "P1", "product": "A", "week": iso_week(running.day(-1)), "quantity": "30", "status": "released"}
    submit(as_planner, reverse("facts:new_production_order"), **typed)
    submit(as_planner, ProductionOrder.objects.get().get_absolute_url(), made="18")
    assert running.planned()[0].receipts[0] == 12
    assert "Late" in as_planner.get(reverse("facts:production")).content.decode()


def test_a_sale_can_be_typed_into_the_next_week_but_not_beyond(as_planner, running):
    history = running.sell(-3, A=[1, 2], B=[3, 4])
    submit(as_planner, reverse("facts:sale"), product="B", quantity="7")
    assert dict(history.rows.values_list("product__sku", "sales")) == {"A": [1, 2, None], "B": [3, 4, 7]}
    page = submit(as_planner, reverse("facts:sale"), product="B", quantity="7", day=str(running.day(3)))
    assert "Choose a day from" in page.content.decode()


def test_the_settings_are_saved(as_planner, plant):
    submit(as_planner, reverse("facts:settings"), frozen_weeks="2", consume_back="0")
    policy = policy_of(plant)
    assert (policy.frozen_weeks, policy.consume_back, policy.consume_ahead) == (2, 0, 2)


def test_an_override_keeps_its_author_and_reason(as_forecaster, running):
    running.put_in_force()
    row, week = running.forecast.rows.first(), running.forecast.labels[1]
    submit(as_forecaster, running.forecast.get_absolute_url(), **{f"mean:{row.pk}:{week}": "40", "reason": "Fair"})
    text = as_forecaster.get(row.get_absolute_url()).content.decode()
    assert "<td>Fair</td>" in text and "<td>forecaster " in text


def test_each_order_has_its_chance_from_the_newest_count_and_the_plan_in_force(as_viewer, plant):
    running = Running(plant, distribution="normal")
    running.put_in_force(A={3: 100})
    first, second = running.order("A", 4, week=2, days=0), running.order("A", 5, week=2)
    later, overdue, beyond = running.order("A", 9, week=3), running.order("B", 1, -1), running.order("B", 1, 30)
    running.count("A", 30, week=0)
    chances = order_chances(plant, [second, first, later, overdue, beyond])
    # Two weeks of 10 with an sd of 1 go before it, and the 4 units of the first order. It may lack under one unit.
    assert chances[second.pk] == pytest.approx(norm.cdf(30 - 8, 20, 2**0.5), abs=0.01)
    assert (chances[first.pk], chances[later.pk], chances[overdue.pk]) == pytest.approx((1, 1, 0), abs=0.001)
    assert beyond.pk not in chances
    text = as_viewer.get(reverse("facts:orders")).content.decode()
    assert "92%" in text and "At risk" in text and "Overdue" in text and "not planned" in text


def test_a_run_that_is_reported_done_does_not_count_twice(running):
    running.put_in_force(A={0: 100})
    running.release("A", 100, week=0, status="done", made=100, reported_on=running.start)
    running.count("A", 110, week=0)
    order = running.order("A", 150, week=0)
    assert order_chances(running.plant, [order]) == {order.pk: 0}


def ask(client, running, sku, quantity, week):
    return client.get(reverse("facts:promise"), {"product": sku, "quantity": quantity, "due": running.day(week, 2)})


def test_the_promise_page_says_yes_or_what_it_would_take(as_viewer, running):
    assert "Put a plan in force first." in ask(as_viewer, running, "A", 5, 1).content.decode()
    running.put_in_force(A={4: 40}, B={0: 110, 1: 110})
    assert "Yes. The plan as it stands" in ask(as_viewer, running, "A", 5, 1).content.decode()
    page = ask(as_viewer, running, "A", 120, 1)
    assert "Only if the plan changes." in page.content.decode()
    assert {run.sku for run in page.context["answer"].replanning.pushed_aside} == {"B"}
    assert "be within the plan in force" in ask(as_viewer, running, "A", 5, 8).content.decode()
    assert not CustomerOrder.objects.exists()


def test_frozen_weeks_put_a_promise_off_and_a_product_needs_no_forecast(as_viewer, running):
    running.put_in_force()
    policy = policy_of(running.plant)
    policy.frozen_weeks = 3
    policy.save()
    product = running.product("C")
    product.values = COSTS
    product.save()
    answer = ask(as_viewer, running, "C", 20, 1).context["answer"]
    assert (answer.chance, answer.earliest_safe_date) == (0, None)
    assert (answer.replanning.safe_date, answer.replanning.cost) == (running.day(3, 4), 100)
