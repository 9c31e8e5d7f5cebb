"""Replays of small plants, whose searches end at their gap and so do not depend on the machine's speed."""

from dataclasses import replace

import numpy as np
import pytest

from solvers import InputError, Problem, Stop, evaluate
from solvers.replay.cover import CoverRule, gross_demand
from solvers.replay.past import Past, forecast_mondays
from solvers.replay.playing import CancelledError, play_rule, replay, replay_products
from solvers.replay.report import report_of
from solvers.replay.results import churn_tables, join
from solvers.replay.setting import setting_of
from solvers.replay.stock import Stock, in_a_row
from tests.solvers.plain_plant import play_plant

COSTS = {"setup_cost": 60, "holding_cost": 1, "shortage_cost": 12, "distribution": "auto", "mean": [0], "sd": [0]}
QUICK = {"horizon": 6, "time_limit": 60}


def plant(*products, **keys):
    named = [COSTS | {"sku": "ABCD"[row]} | product for row, product in enumerate(products)]
    return Problem.from_dict({"products": named} | keys)


def sales(products, weeks=20, seed=0):
    return np.random.default_rng(seed).poisson(20, (products, weeks)).astype(float)


def by_hand(made, demand, stock, lead_time, lost=False, life=99):
    """Unit by unit, each with the week of its arrival: the cost, and the units short in their own week."""
    shelf, owed, cost, short = [0] * stock, 0, 0, 0
    for week, asked in enumerate(demand):
        shelf += [week] * int(made[week - lead_time] if week >= lead_time else 0)
        owed += int(asked)
        shipped = min(owed, len(shelf))
        shelf, owed = shelf[shipped:], owed - shipped
        fresh = [arrived for arrived in shelf if week < arrived + life - 1]
        cost += 60 * (made[week] > 0) + len(fresh) + 12 * owed + 3 * (len(shelf) - len(fresh))
        short += min(owed, asked)
        shelf, owed = fresh, 0 if lost else owed
    return cost, short


@pytest.mark.parametrize("keys", [{}, {"unmet": "lost"}, {"shelf_life": 2}, {"unmet": "lost", "shelf_life": 1}])
def test_costs_and_fill_rates_are_those_of_moving_each_unit_by_hand(keys):
    history, made = sales(1), np.array([[0, 70, 0, 0, 0, 45, 0, 0.0]])
    product = {"lead_time": 1, "initial_stock": 30, "write_off_cost": 3} | keys
    result = replay(Past(plant(product), history, 8, counted={"A"}, made=made), **QUICK)
    for tally, quantities in ((result.lotwise, result.quantities), (result.actual, made)):
        cost, short = by_hand(quantities[0], history[0, -8:], 30, 1, "unmet" in keys, keys.get("shelf_life", 99))
        assert tally.total("cost") == pytest.approx(cost)
        assert tally.fill_rate == pytest.approx(1 - short / history[0, -8:].sum())


def test_later_sales_change_no_earlier_decision():
    products = plant({"lead_time": 1}, {"shortage_cost": None, "fill_rate": 0.95})
    history = sales(2)
    changed = history.copy()
    changed[:, -4:] *= 3
    first, second = (replay(Past(products, table, 8), **QUICK) for table in (history, changed))
    # The fifth week's runs are decided before its sales are known.
    assert (first.quantities[:, :5] == second.quantities[:, :5]).all()
    assert (first.quantities[:, 5:] != second.quantities[:, 5:]).any()
    for weeks, tally in first.rules.items():
        assert (tally.by_week["on_hand"][:4] == second.rules[weeks].by_week["on_hand"][:4]).all()


def test_with_steady_sales_both_make_the_economic_quantity_and_the_promise_holds():
    past = Past(plant({"setup_cost": 90}), np.full((1, 24), 20.0), 12, counted={"A"})
    result = replay(past, horizon=12, time_limit=60)
    assert result.quantities.tolist() == [[60, 0, 0] * 4]
    assert result.lotwise.total("cost") == result.rule.total("cost") == 4 * (90 + 40 + 20)
    assert result.promise.fill_rate == pytest.approx(1, abs=0.001)
    assert (result.safety_weeks, result.rule.churn) == (0, 0)
    assert "about the same" in report_of(result, past).verdicts()[0]


def test_groups_replayed_apart_join_to_the_whole():
    past = Past(plant({"shortage_cost": 2}, {"shortage_cost": 90}), sales(2), 5)
    forecasts = forecast_mondays(past, 6, lambda done: None)

    def part(*rows):
        return replay_products(past, np.array(rows), forecasts, Stop(time_limit=60, gap=0), lambda done: None)

    whole, joined = part(0, 1), join([part(0), part(1)])
    assert joined.quantities.tolist() == whole.quantities.tolist()
    assert joined.safety_weeks == whole.safety_weeks
    assert joined.rule.by_product["cost"] == pytest.approx(whole.rule.by_product["cost"])
    assert joined.promise.fill_rate == pytest.approx(whole.promise.fill_rate)


@pytest.mark.parametrize("seed", range(5))
def test_the_rule_breaks_no_rule_and_is_charged_what_the_model_charges(seed):
    """With the sales as a certain forecast, `evaluate` judges the rule's runs on its own."""
    routes = [{"resource": "L", "setup_time": 4, "max_quantity": 40}, {"extra_unit_cost": 2, "min_quantity": 25}]
    products = [
        {"routes": routes, "multiple": 5, "components": {"C": 2}, "family": "F"},
        {"resource": "L", "capacity_use": 1.5, "also_uses": {"WorkerPool": 1}, "family": "F", "lead_time": 1},
        {"resource": "L", "capacity_use": 0.2, "lead_time": seed % 2},
    ]
    lines = [
        {"name": "L", "capacity": 55, "overtime_limit": 15, "overtime_cost": 2},
        {"name": "WorkerPool", "capacity": 30},
    ]
    keys = {"resources": lines, "families": [{"name": "F", "setup_cost": 9, "setup_time": 3}]}
    history = sales(3, seed=seed) * [[1], [1], [0]]
    past = Past(plant(*products, **keys), history, 8, counted={"A", "B", "C"})
    setting = setting_of(past, np.arange(3), forecast_mondays(past, 6, lambda done: None), Stop())
    stock, rule, made = Stock(setting.data), CoverRule(setting.data), []
    for week, mean in enumerate(setting.forecasts.mean):
        made.append(rule.runs(stock, gross_demand(setting.data, mean), 1.0))
        stock.pass_week(made[-1], past.demand[:, week])
    certain = [own | {"mean": row.tolist(), "sd": [0] * 8} for own, row in zip(products, past.demand, strict=True)]
    judged = evaluate(plant(*certain, **keys), np.hstack([runs.quantities for runs in made]))
    assert judged.broken == []
    assert judged.quantities.any(axis=1).all()
    assert play_rule(setting, past.demand, 1.0).total("cost") == pytest.approx(judged.expected_cost)


def test_stock_that_nobody_counted_is_enough_for_what_was_really_sold():
    made = np.array([[0, 0, 0, 0, 0, 0.0], [np.nan] * 6])
    past = Past(plant({}, {}), sales(2), 6, made=made)
    report = report_of(replay(past, **QUICK), past)
    assert report.actual.fill_rate == 1
    assert report.actual.weekly_stock[-1] == 0
    assert [product.sku for product in report.with_actual] == ["A"]
    assert "known for 1 of 2 products" in report.notes()[1]


def test_it_says_so_when_lotwise_does_worse():
    """The plant knew of a jump in sales that no forecast could."""
    history = np.array([[10.0] * 12 + [200.0] * 4])
    past = Past(plant({}), history, 6, counted={"A"}, made=np.array([[20.0, 0, 200, 200, 200, 200]]))
    verdicts = report_of(replay(past, **QUICK), past).verdicts()
    assert "done worse than what was really made" in verdicts[1]
    assert "achieved only" in verdicts[2]


def test_churn_counts_the_runs_that_move():
    monday, next_monday = [[9, 0, 9, 0, 9]], [[0, 9, 9, 0, 0]]
    tables = churn_tables(np.array([monday, next_monday]))
    assert (tables["planned"].tolist(), tables["moved"].tolist()) == ([[0, 2]], [[0, 1]])


def test_progress_rises_to_the_end_and_cancelling_stops_it():
    past, shares = Past(plant({}), sales(1), 2), []
    replay(past, progress=shares.append, **QUICK)
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(1)
    shares.clear()
    with pytest.raises(CancelledError):
        replay(past, progress=shares.append, cancelled=lambda: len(shares) == 3, **QUICK)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"weeks": 13}, "From 1 to 12 weeks"),
        ({"sales": sales(1, 8)}, "more than 8 weeks"),
        ({"sales": np.array([[np.nan] * 18 + [1, 1]])}, "no figures before"),
    ],
)
def test_too_little_history_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        replace(Past(plant({}), sales(1), 2), **change)


UNSOLD = {"shortage_cost": None, "setup_cost": 10, "holding_cost": 0.1}


def test_components_without_sales_are_bought_and_used_up():
    history = sales(2) * [[1], [np.nan]]
    past = Past(plant({"components": {"B": 2}}, UNSOLD | {"lead_time": 2}), history, 8, counted={"A", "B"})
    result = replay(past, horizon=6, time_limit=0.3)
    made, bought = result.quantities
    assert not made[:2].any() and made.any()
    assert (2 * np.cumsum(made)[2:] <= np.cumsum(bought)[:-2]).all()
    assert result.lotwise.by_product["on_hand"][1] == (np.cumsum(bought)[:-2] - 2 * np.cumsum(made)[2:]).sum()
    assert result.lotwise.by_product["demand"][1] == 0


def mixer(**line):
    changeovers = [{"from": "C", "to": "A", "time": 9, "cost": 500}, {"from": "B", "to": "A", "time": 5, "cost": 70}]
    return {"resources": [{"name": "L", "capacity": 110, "changeovers": changeovers} | line]}


@pytest.mark.parametrize("carry_over", [False, True])
def test_the_rule_orders_its_runs_and_is_charged_for_that_order(carry_over):
    products = [{"resource": "L", "setup_time": 4}] * 3
    keys = mixer(carry_over=carry_over)
    past = Past(plant(*products, **keys), sales(3), 8, counted={"A", "B", "C"})
    setting = setting_of(past, np.arange(3), forecast_mondays(past, 6, lambda done: None), Stop())
    stock, rule, made = Stock(setting.data), CoverRule(setting.data), []
    for week, mean in enumerate(setting.forecasts.mean):
        made.append(rule.runs(stock, mean, 1.0))
        stock.pass_week(made[-1], past.demand[:, week])
    runs = in_a_row(setting.data, made)
    certain = [own | {"mean": row.tolist(), "sd": [0] * 8} for own, row in zip(products, past.demand, strict=True)]
    sequence = runs.sequences(setting.data)["L"][:8]
    cost, load, _ = play_plant(plant(*certain, **keys), runs.quantities[:, :8], {"L": sequence})
    assert sequence[0][0] == "A" and load.max() <= 110
    assert play_rule(setting, past.demand, 1.0).total("cost") == pytest.approx(cost)


@pytest.mark.slow
def test_a_line_that_keeps_its_set_up_is_not_set_up_again_on_monday():
    line = {"resources": [{"name": "L", "capacity": 100, "carry_over": True}]}
    result = replay(Past(plant({"resource": "L"}, **line), sales(1), 4, counted={"A"}), horizon=4, time_limit=0.3)
    assert result.lotwise.total("runs") > 1
    assert result.lotwise.total("setup") == result.rule.total("setup") == 60
