"""Chosen shares and real-valued lots, against dense grids."""

from math import sqrt

import numpy as np
import pytest
from pytest import approx

from solvers.calculators import calculator_named
from solvers.formats.errors import InputError
from tests.solvers.calculators.recovery.samples import as_teunter, base, run, samples


def near_break_even(draw, inputs):
    """Unit costs at which the two pure policies cost about the same, so that a mix has its best chance."""
    d, kr, kn, hs, hr = inputs.values()
    gap = (sqrt(2 * d * kn * hs) - sqrt(2 * d * kr * (hs + hr))) / d
    return {"new_unit_cost": 10, "recovery_unit_cost": 10 + gap + draw.uniform(-0.3, 0.3)}


def test_teunters_best_share_is_the_least_of_a_dense_grid():
    inside, k = 0, np.arange(1, 200)[:, None]
    for draw, inputs in samples(60):
        d, kr, kn, hs, hr = inputs.values()
        a, prices = draw.choice([1, draw.uniform(0.3, 1), draw.uniform(0.3, 1)]), near_break_even(draw, inputs)
        prices["recovery_unit_cost"] -= draw.random() * sqrt(2 * kn * hs / d) / 2
        result = run("teunter", as_teunter(inputs | prices), return_fraction=a)
        u = np.linspace(0, a, 500)[1:-1]
        v0, vm, vn = hr * u**2 * (1 - a) / a, (hs + hr) * u**2, hs * (1 - u) ** 2
        products = np.minimum((k * kr + kn) * (v0 + vm / k + vn), (kr + k * kn) * (v0 + vm + vn / k)).min(axis=0)
        grid = np.sqrt(2 * d * products) + d * ((1 - u) * 10 + u * prices["recovery_unit_cost"])
        assert result["best_total_cost"] <= min(grid.min(), result["total_cost"]) * (1 + 2e-9)
        assert result["best_total_cost"] == approx(min(grid.min(), result["total_cost"]), rel=1e-5)
        inside += 0 < result["best_reuse_fraction"] < a
    assert inside >= 5


def test_an_end_point_is_best_where_the_theory_says_so():
    for draw, inputs in samples(25):
        priced = inputs | near_break_even(draw, inputs)
        scrapping, recycling = (
            run(model, priced)["total_cost"] for model in ("repair_disposal", "production_recycling")
        )
        for _ in range(10):
            assert scrapping <= run("repair_disposal", priced, disposal_fraction=draw.random())["total_cost"]
            mixed = run("production_recycling", priced, buyback_fraction=draw.random(), use_fraction=draw.random())
            assert recycling <= mixed["total_cost"]


def test_with_limited_quality_a_share_in_between_can_beat_the_published_rule():
    prices = {"recovery_unit_cost": 10.3, "buyback_unit_cost": 0, "disposal_unit_cost": 0}
    inputs = dict(calculator_named("production_recycling").example) | prices
    result = run("production_recycling", inputs)
    best = {"buyback_fraction": result["best_buyback_fraction"], "use_fraction": result["best_use_fraction"]}
    grid = [
        run("production_recycling", inputs, buyback_fraction=a / 10, use_fraction=d / 50)["total_cost"]
        for a in range(8)
        for d in range(51)
    ]
    assert result["best_total_cost"] < result["total_cost"] - 1
    assert result["best_total_cost"] == approx(min(grid), rel=1e-4)
    assert result["best_total_cost"] == run("production_recycling", inputs | best)["total_cost"]


def test_lots_with_backorders_beat_a_grid_of_lots_and_backlogs():
    for draw, inputs in samples(12):
        d, kr, kn, hs, hr = inputs.values()
        a, cap = draw.uniform(0.1, 0.9), 10 ** draw.uniform(-1, 3)
        result = run("mabini_single", inputs, return_fraction=a, max_mean_backorders=cap)
        scale = np.geomspace(0.5, 2, 41)
        qn, qr, b = np.meshgrid(*(result[name] * scale for name in ("new_lot", "recovery_lot", "max_backorder")))
        cost = kn * d * (1 - a) / qn + kr * d * a / qr + hr * a * (qn + qr) / 2
        cost += hs * ((1 - a) * (qn - b) ** 2 / qn + a * (qr - b) ** 2 / qr) / 2
        allowed = (b**2 * ((1 - a) / qn + a / qr) / 2 <= cap * (1 + 1e-9)) & (b <= np.minimum(qn, qr) * (1 + 1e-9))
        assert result["inventory_cost"] == approx(cost[allowed].min())


def shop_items(draw, count):
    return [
        base(draw)
        | {"new_unit_cost": draw.uniform(8, 20), "recovery_unit_cost": draw.uniform(4, 10), "salvage_value": 1}
        | {"recovery_unit_time": draw.uniform(0.2, 1), "recovery_setup_time": draw.uniform(1, 60)}
        for _ in range(count)
    ]


def item_cost_and_load(item, a, qr):
    d, kr, kn, hs, hr, cn, cr, v, t, ts = item.values()
    purchases = np.sqrt(2 * kn * d * (1 - a) * (hs * (1 - a) + hr * a))
    cost = purchases + a * (kr * d / qr + (hs + hr) * qr / 2) + d * ((1 - a) * (cn - v) + a * cr)
    return np.ravel(cost), np.ravel(a * d * (t + ts / qr))


def test_a_shared_shop_is_feasible_and_beats_a_grid_of_shares_and_lots():
    grid, splits = np.meshgrid(np.linspace(0, 1, 31), np.geomspace(10, 10_000, 60)), 0
    for draw, _inputs in samples(6):
        items = shop_items(draw, 3)
        capacity = draw.uniform(0.1, 1.3) * sum(item["demand_rate"] * item["recovery_unit_time"] for item in items)
        result = run("mabini_multi", {"recovery_capacity": capacity, "items": items})
        chosen = zip(items, result["recovery_fractions"], result["recovery_lots"], strict=True)
        cost, load = np.sum([item_cost_and_load(item, a, lot or 1) for item, a, lot in chosen], axis=0).ravel()
        assert (result["total_cost"], result["capacity_used"]) == approx((cost, load))
        assert load <= capacity * (1 + 1e-9)
        costs, loads = np.zeros((2, 1))
        for item in items:
            item_costs, item_loads = undominated(*item_cost_and_load(item, *grid))
            costs, loads = undominated(np.add.outer(costs, item_costs).ravel(), np.add.outer(loads, item_loads).ravel())
        assert result["total_cost"] <= costs[loads <= capacity].min() * (1 + 1e-9)
        splits += any(0 < share < 1 for share in result["recovery_fractions"])
    assert splits >= 2


def undominated(costs, loads):
    order = loads.argsort()
    kept = order[costs[order] < np.minimum.accumulate(np.append(np.inf, costs[order]))[:-1]]
    return costs[kept], loads[kept]


def test_with_ample_time_each_item_takes_its_cheaper_pure_policy():
    for draw, _inputs in samples(10):
        items, expected = shop_items(draw, 4), 0
        for item in items:
            d, kr, kn, hs, hr, cn, cr, v, *_times = item.values()
            expected += min(sqrt(2 * d * kn * hs) + d * (cn - v), sqrt(2 * d * kr * (hs + hr)) + d * cr)
        assert run("mabini_multi", {"recovery_capacity": 1e9, "items": items})["total_cost"] == approx(expected)


def test_too_many_items_are_refused():
    [(draw, _inputs)] = samples(1)
    with pytest.raises(InputError, match="items: may have at most 12"):
        run("mabini_multi", {"recovery_capacity": 100, "items": shop_items(draw, 13)})
