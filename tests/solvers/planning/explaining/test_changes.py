"""Each test changes one input, plans again, and expects that input to be named."""

import numpy as np
import pytest

from solvers import Stop, solve
from solvers.model.arrays import to_arrays
from solvers.planning.explaining.changes import run_changes
from solvers.planning.rolling import roll_forward
from tests.solvers.problems import problem, product

WEEKS = 9


def plant(seed, capacity):
    rng = np.random.default_rng(seed)
    products = []
    for sku in "ABC":
        mean = np.round(rng.uniform(80, 120, WEEKS))
        terms = {"setup_cost": float(rng.integers(150, 500)), "holding_cost": 1, "shortage_cost": 20}
        stock = {"initial_stock": float(rng.integers(120, 260)), "lead_time": int(sku == "C")}
        products.append(product(sku=sku, mean=mean.tolist(), sd=(0.1 * mean).tolist(), **terms, **stock))
    return problem(*products, capacity=[capacity] * WEEKS)


def planned(case):
    return solve(case, stop=Stop(time_limit=60, gap=0.02))


def next_week(seed, news, capacity=5000):
    """The changes after `news` has edited the problem file of the week after."""
    old = plant(seed, capacity)
    plan = planned(old)
    rolled = roll_forward(old, plan, {}).to_dict()
    news(rolled["products"][0], rolled["resources"][0], plan.quantities[:, 1:])
    new = old.from_dict(rolled)
    return run_changes(to_arrays(old), plan.quantities, to_arrays(new), planned(new).quantities, 1)


def scaled(key, factor):
    return lambda item, line, made: item.update({key: (factor * np.array(item[key])).tolist()})


NEWS = {
    "short count": ("stock", lambda item, line, made: item.update(initial_stock=item["initial_stock"] - 85)),
    "high count": ("stock", lambda item, line, made: item.update(initial_stock=item["initial_stock"] + 150)),
    "higher forecast": ("forecast", scaled("mean", 1.5)),
    "lower forecast": ("forecast", scaled("mean", 0.5)),
    "rush order": ("orders", lambda item, line, made: item.update(orders=[0, 400] + [0] * (WEEKS - 3))),
    "order that consumes forecast": (
        "orders",
        lambda item, line, made: item.update(orders=[0, 900] + [0] * (WEEKS - 3), mean=[0] * 4 + item["mean"][4:]),
    ),
    "receipt": ("receipts", lambda item, line, made: item.update(receipts=[200] + [0] * (WEEKS - 2))),
    "uncertainty": ("uncertainty", scaled("sd", 4)),
    "set-up cost": ("terms", scaled("setup_cost", 0.1)),
    "firm order": ("fixed", lambda item, line, made: item.update(firm=[777] + [None] * (WEEKS - 2))),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", NEWS)
def test_news_of_one_product_is_the_cause_of_all_its_changes_and_of_no_others(seed, name):
    reason, news = NEWS[name]
    changes = next_week(seed, news)
    assert {change.cause.reason for change in changes if change.sku == "A"} == {reason}
    assert {change.cause.reason for change in changes if change.sku != "A"} <= {"cheaper"}


def test_the_cause_has_the_figures_of_the_news():
    short, rush = (
        next(change.cause for change in next_week(0, NEWS[name][1]) if change.sku == "A")
        for name in ("short count", "rush order")
    )
    assert short.amount == pytest.approx(-85)
    assert (rush.amount, rush.week) == (400, 1)


@pytest.mark.parametrize("seed", range(3))
def test_a_line_that_is_down_is_named_with_its_week(seed):
    down = []

    def news(item, line, made):
        down.append(int(np.flatnonzero(made[0, 1:])[0]) + 1)
        line["capacity"][down[0]] = 0

    causes = {change.cause for change in next_week(seed, news) if change.old_week == down[0]}
    assert {(cause.reason, cause.name, cause.week, cause.amount) for cause in causes} == {
        ("capacity", "Press", down[0], -5000)
    }


def test_a_run_that_another_products_order_pushes_aside_blames_the_full_line():
    quiet = [product(sku=sku, mean=[0, 0, 50, 0], sd=[0] * 4) for sku in "AB"]
    rush = [quiet[0] | {"orders": [0, 0, 100, 0], "holding_cost": 2}, quiet[1]]
    old, new = (to_arrays(problem(*products, capacity=100)) for products in (quiet, rush))
    before = np.array([[0, 0, 50, 0], [0, 0, 50, 0.0]])
    pushed, own = run_changes(old, before, new, np.array([[0, 0, 100, 0], [0, 50, 0, 0.0]]), 0)
    assert (own.sku, own.kind, own.cause.reason) == ("A", "resized", "orders")
    assert (pushed.sku, pushed.kind, pushed.cause.reason, pushed.cause.week) == ("B", "moved", "full_line", 2)


@pytest.mark.parametrize("seed", range(20))
def test_the_changes_turn_the_old_coming_weeks_into_the_new(seed):
    rng = np.random.default_rng(seed)
    data = to_arrays(plant(seed, 5000))
    old, new = rng.choice([0.0, 0.0, 100.0, 200.0], (2, 3, WEEKS))
    patched = old[:, 1:].copy()
    for change in run_changes(data, old, data, new, 1):
        row = "ABC".index(change.sku)
        if change.old_week is not None:
            patched[row, change.old_week] -= change.old_quantity
        if change.new_week is not None:
            patched[row, change.new_week] += change.new_quantity
    assert patched[:, :4].tolist() == new[:, :4].tolist()


def test_products_that_come_and_go():
    old, new = (to_arrays(problem(product(sku=sku))) for sku in ("OLD", "NEW"))
    made = np.array([[47, 0, 0, 0, 0.0]])
    found = {(change.sku, change.kind, change.cause.reason) for change in run_changes(old, made, new, made, 0)}
    assert found == {("NEW", "added", "new_product"), ("OLD", "dropped", "removed_product")}
    assert run_changes(old, made, new, made, 5) == []
