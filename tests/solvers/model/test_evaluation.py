import numpy as np
import pytest

from solvers import InputError, Problem, evaluate
from tests.solvers.brute_force import allowed, fitted, plan_cost
from tests.solvers.problems import FAMILIES, five_weeks, problem, product, random_problem

PATHS = 40_000


def test_the_five_week_example():
    best = evaluate(five_weeks(), [[47, 0, 50, 0, 0]])
    assert (best.costs.setup, best.costs.holding, best.costs.shortage) == pytest.approx((300, 162.72, 17.97), abs=0.005)
    assert best.fill_rate == pytest.approx(0.996, abs=0.0005)
    assert best.net_stock.tolist() == [[22, 5, 32, 16, 6]]
    assert best.stock_sd[0] ** 2 == pytest.approx([4, 13, 9, 18, 22])
    assert evaluate(five_weeks(), [[44, 0, 48, 0, 0]]).expected_cost == pytest.approx(527.85, abs=0.005)


def idealized(case, planned, rng):
    """Carry out one product's plan with exact top-ups, which may be negative. Returns each path's figures."""
    item, line = case.products[0], case.resources[0]
    receipts, weeks = item.receipts or [0] * case.weeks, case.weeks
    last_week = rng.poisson(item.run_out_week, PATHS) - 1 if item.run_out_week else np.full(PATHS, weeks)
    stock, planned_stock = np.full(PATHS, item.initial_stock), item.initial_stock
    made, error, cost, newly_short, times_short = [], np.zeros(PATHS), np.zeros(PATHS), np.zeros(PATHS), []
    for week in range(weeks):
        tops_up = planned[week] > 0 and case.execution == "top_up"
        made.append(planned[week] + error * tops_up)
        error = error * (not tops_up)
        arriving = week - item.lead_time
        stock = stock + receipts[week] + (made[arriving] if arriving >= 0 else 0)
        planned_stock += receipts[week] + (planned[arriving] if arriving >= 0 else 0) - item.mean[week]
        started, survives = (last_week >= week) | (week == 0), last_week > week
        cost += started * item.setup_cost * (planned[week] > 0)
        cost += (started & ~survives) * (item.write_off_cost or 0) * np.maximum(stock, 0) if item.run_out_week else 0
        if not item.run_out_week:
            survives = True
        mean, sd = item.mean[week], item.sd[week]
        if item.distribution == "uniform":
            demand = rng.uniform(mean - sd * 3**0.5, mean + sd * 3**0.5, PATHS)
        else:
            demand = fitted(item.distribution, mean, sd**2).rvs(PATHS, random_state=rng)
        newly_short += np.maximum(demand - stock, 0) - np.maximum(-stock, 0)
        stock, error = stock - demand, error + demand - mean
        floors = [item.min_stock, item.closing_stock if week == weeks - 1 else None]
        below = max([0, *(floor - planned_stock for floor in floors if floor is not None)])
        holding = item.holding_cost + item.leftover_cost * (week == weeks - 1)
        cost += survives * (holding * np.maximum(stock, 0) + item.shortage_cost * (np.maximum(-stock, 0) + below))
        cost += line.overtime_cost * max(planned[week] + item.setup_time * (planned[week] > 0) - line.capacity, 0)
        times_short.append(np.mean(stock < -1e-9))
    return cost, newly_short, times_short


FEATURES = {
    "plain": {},
    "pipeline": {"lead_time": 1, "receipts": [9, 0, 0, 4, 0, 0], "initial_stock": -3},
    "floors": {"min_stock": 6, "closing_stock": 25, "leftover_cost": 7, "setup_time": 9},
    "run_out": {"run_out_week": 5, "write_off_cost": 20, "leftover_cost": 7, "lead_time": 2, "initial_stock": 20},
}


@pytest.mark.parametrize("execution", ["top_up", "fixed"])
@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("family", FAMILIES)
def test_expectations_match_a_simulation_of_the_same_assumptions(family, feature, execution):
    # With variance in proportion to the mean, weeks add up within each family.
    mean = np.array([8.0, 12, 5, 10, 14, 6])
    item = product(mean=mean.tolist(), sd=(3 * mean**0.5).tolist(), distribution=family, setup_cost=30)
    case = problem(item | FEATURES[feature], capacity=24, overtime=(20, 3), execution=execution)
    planned = [26, 0, 14, 0, 22, 0]
    expected = evaluate(case, [planned])
    cost, newly_short, times_short = idealized(case, planned, np.random.default_rng(5))
    assert expected.expected_cost == pytest.approx(cost.mean(), abs=4 * cost.std() / PATHS**0.5)
    assert expected.fill_rate == pytest.approx(1 - newly_short.mean() / mean.sum(), abs=0.008)
    assert expected.shortage_chance[0] == pytest.approx(times_short, abs=0.01)


@pytest.mark.parametrize("seed", range(25))
def test_random_plans_against_the_plain_model(seed):
    case, rng = random_problem(seed, products=3, weeks=4, lines=2, features=0.4), np.random.default_rng(seed)
    options = [[[q for q in range(4) if allowed(item, week, q)] for week in range(4)] for item in case.products]
    quantities = np.array([[rng.choice(cell) for cell in row] for row in options]) * (rng.random((3, 4)) < 0.6)
    result = evaluate(case, quantities)
    assert bool(result.broken) == np.isinf(plan_cost(case, quantities))
    # A plan that breaks a rule still has a cost: the one that it would have without the rules.
    unruled = case.to_dict() | {"capacity_reserve": 0}
    for record in unruled["products"]:
        record |= {"locked": None, "min_quantity": 0, "max_quantity": None, "multiple": 0}
    for record in unruled["resources"]:
        record["overtime_limit"] = 1000
    assert result.expected_cost == pytest.approx(plan_cost(Problem.from_dict(unruled), quantities))
    assert sum(result.costs.model_dump().values()) == pytest.approx(result.expected_cost)
    assert result.product_costs.sum() + result.costs.overtime == pytest.approx(result.expected_cost)
    assert result.on_hand - result.backlog == pytest.approx(result.net_stock)


def test_each_broken_rule_names_its_cell():
    item = product(multiple=5, min_quantity=10, max_quantity=50, locked=[None, None, None, 20, None], setup_time=2)
    broken = evaluate(problem(item, capacity=50, capacity_reserve=0.1), [[12, 5, 55, 0, 40]]).broken
    assert [(rule.rule, rule.week, rule.product, rule.line) for rule in broken] == [
        ("multiple", 0, 0, None),
        ("min_quantity", 1, 0, None),
        ("max_quantity", 2, 0, None),
        ("locked", 3, 0, None),
        ("capacity", 2, None, 0),
    ]
    assert broken[-1].message == "Press, week 3: a load of 57 is over the limit of 45."


def test_production_cost_stays_outside_the_objective():
    result = evaluate(problem(product(unit_cost=5)), [[47, 0, 50, 0, 0]])
    assert (result.production_cost, result.expected_cost) == pytest.approx((485, 480.69), abs=0.005)


@pytest.mark.parametrize("quantities", [[1] * 5, [[1, 2]], [[1, 2], [3]], "plan", None, [["x"] * 5]])
def test_a_table_of_the_wrong_shape_is_refused(quantities):
    with pytest.raises(InputError, match="1 products down and 5 weeks across"):
        evaluate(five_weeks(), quantities)


@pytest.mark.parametrize("cell", [-1, np.nan, np.inf])
def test_an_unusable_quantity_is_refused(cell):
    with pytest.raises(InputError, match="product BOX-1, quantity, week 2"):
        evaluate(five_weeks(), [[0, cell, 0, 0, 0]])
