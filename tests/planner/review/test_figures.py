from datetime import date

import numpy as np
import pytest
from pytest import approx

from planner.demand.budget import Budget
from planner.demand.models import History
from planner.facts.models import ProductionOrder, PurchaseOrder, StockCount
from planner.plans.reading import read
from planner.review.figures import Valuation
from tests.planner.plans.plans import product, stored
from tests.planner.review.reviewing import APRIL, FEBRUARY, MARCH, PLAN, figure, in_force, plan_of, review_of


def test_a_week_that_spans_two_months_is_split_by_its_working_days(plant, sales):
    in_force(plant)
    review = review_of(plant)
    # March has three sold weeks of A, the plan's first week, and three of the five days of its second.
    assert figure(review, "demand", MARCH) == approx(30 + 2 * (10 + 0.6 * 20))
    assert figure(review, "demand", APRIL) == approx(2 * (0.4 * 20 + 30 + 40))
    assert figure(review, "sales", FEBRUARY, None) == 440
    assert figure(review, "stock", MARCH) == approx(20 - 0.6 * 20)
    assert np.isnan(figure(review, "sales", date(2027, 1, 1)))
    assert (review.months[0], review.months[-1]) == (date(2026, 3, 1), APRIL)


@pytest.mark.parametrize(("terms", "worth"), [("revenue", 5 + 10), ("margin", 2 + 6), ("cost", 3 + 4)])
def test_units_are_valued_at_each_products_own_price_and_cost(plant, goods, terms, worth):
    in_force(plant)
    assert figure(review_of(plant), "sales", PLAN, terms=terms) == approx(100 * worth)


@pytest.mark.parametrize("seed", range(4))
def test_the_months_add_up_to_the_weekly_table_and_keep_the_stock_balance(plant, goods, seed):
    rng = np.random.default_rng(seed)
    products = [
        product(sku, mean=rng.integers(0, 50, 12).tolist(), sd=[8] * 12, initial_stock=40, unmet=unmet)
        for sku, unmet in zip("ABCZ", ["lost", "backlog"] * 2, strict=True)
    ]
    made = (rng.integers(0, 90, (4, 12)) * (rng.random((4, 12)) < 0.5)).tolist()
    run = stored(plant, products, made, start="2027-03-22", line={"capacity": 1000})
    evaluation = read(run).evaluation
    review = review_of(plant)
    total = {name: table[-1] for name, table in review.tables(review.by_group, Valuation.UNITS)["plan"].items()}
    weekly = {"demand": read(run).data.mean, "production": evaluation.quantities, "short": evaluation.newly_short}
    for name, table in weekly.items():
        assert np.nansum(total[name][:-1]) == approx(table.sum()) == total[name][-1]
    assert total["stock"][-2] == approx(evaluation.net_stock[:, -1].sum())
    assert 160 + total["production"][-1] - total["sales"][-1] == approx(evaluation.on_hand[:, -1].sum(), rel=0.01)
    assert review.loads(run)[0].load[-1] == approx(evaluation.load.sum())
    assert review.groups == ["<b>Nuts</b>", "Bolts", ""]


def test_the_past_has_what_was_reported_and_counted(plant, goods, sales):
    orders = {"plant": plant, "product": goods["A"], "week": date(2027, 2, 8)}
    ProductionOrder.objects.create(number="1", quantity=50, made=45, status="done", **orders)
    ProductionOrder.objects.create(number="2", quantity=70, status="cancelled", **orders)
    PurchaseOrder.objects.create(number="3", kind="purchase", quantity=8, status="released", **orders)
    for day, units in ((date(2027, 2, 15), 99), (date(2027, 3, 1), 25)):
        StockCount.objects.create(plant=plant, product=goods["A"], date=day, quantity=units)
    review = review_of(plant)
    assert [figure(review, name, FEBRUARY) for name in ("production", "purchases", "stock")] == [45, 8, 25]
    assert figure(review, "cover", FEBRUARY) == approx(2.5)


def test_sales_by_month_stay_in_their_months(plant, goods):
    history = History.objects.create(plant=plant, name="Sales", period="month", start=date(2027, 1, 1), periods=2)
    history.rows.create(product=goods["A"], sales=[500, 20])
    in_force(plant)
    assert figure(review_of(plant), "sales", FEBRUARY) == 20


def test_the_budget_counts_only_for_its_groups_and_for_the_known_part_of_a_month(plant, sales):
    in_force(plant)
    Budget.objects.create(plant=plant, group="Bolts", month=FEBRUARY, revenue=250, margin=100)
    Budget.objects.create(plant=plant, group="Bolts", month=APRIL, revenue=2200)
    review = review_of(plant)
    assert figure(review, "sales", FEBRUARY, None, "revenue", "budget_gap") == 200 - 250
    assert figure(review, "sales", FEBRUARY, None, "cost", "budget") == 150
    # The plan has 12 of April's 22 working days.
    assert figure(review, "sales", APRIL, terms="revenue", source="budget") == approx(1200)
    assert "budget" not in review.tables(review.by_group, Valuation.UNITS)


def test_a_closed_month_keeps_its_figures_whatever_changes_later(plant, goods, sales):
    in_force(plant)
    closed = review_of(plant).close(FEBRUARY)
    sales.rows.filter(product=goods["A"]).update(sales=[12] * 7)
    in_force(plant, mean=[10, 20, 30, 90], made=(30, 0, 120, 0))
    review = review_of(plant, closed=closed)
    assert figure(review, "sales", FEBRUARY, source="closed") == 40
    assert figure(review, "sales", FEBRUARY, source="closed_gap") == 8
    assert figure(review, "production", APRIL, terms="cost", source="closed_gap") == approx(150)
    assert review.months_to_close() == [MARCH]


def test_a_what_if_is_compared_only_in_months_that_both_plans_have_alike(plant, sales):
    in_force(plant)
    review = review_of(plant, what_if=plan_of(plant, made=(100, 0, 0, 0)))
    assert figure(review, "stock", MARCH, source="what_if_gap") == approx(70)
    later = review_of(plant, what_if=plan_of(plant, start="2027-03-29"))
    assert np.isnan(figure(later, "sales", APRIL, source="what_if_gap"))


def test_a_lines_need_is_what_it_would_take_without_building_ahead_or_buying(plant, goods):
    routes = [{"resource": "Press"}, {"supplier": "Acme", "extra_unit_cost": 2}]
    terms = product("A", routes=routes, mean=[10, 0, 150, 150], unit_cost=3)
    del terms["resource"]
    run = stored(
        plant,
        [terms],
        [[100, 0, 100, 100], [0, 0, 0, 10]],
        start="2027-03-22",
        amend={"resources": [{"name": "Press", "load": [0] * 4, "price": [0, 0, 2, 1]}]},
        labels={"units": {"Press": "hours"}},
    )
    review = review_of(plant)
    [press] = review.loads(run)
    assert (press.load[-3:].tolist(), press.need[-3:].tolist()) == ([100, 200, 300], [10, 300, 310])
    assert (press.shift, press.shift_worth[-1]) == (40, (2 + 1) * 40 * (1 - 40 / 100 / 2))
    assert figure(review, "purchases", APRIL, terms="cost") == 10 * (3 + 2)
