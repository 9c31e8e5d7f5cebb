import numpy as np
import pytest
from scipy import stats

from solvers import InputError, Plan, evaluate, simulate
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from solvers.model.groups import bill_levels, independent_groups, networked, take_group
from solvers.planning.rolling import roll_forward
from solvers.planning.solving import check, manual_plan
from tests.solvers.plain_plant import play_plant, random_plant
from tests.solvers.problems import problem, product


def random_runs(case, seed):
    """Random runs, less the parents' runs that find too little."""
    rng = np.random.default_rng(seed)
    runs = rng.integers(1, 15, (7, case.weeks)) * (rng.random((7, case.weeks)) < 0.5)
    runs[5:] *= 4
    while lacking := play_plant(case, runs)[2]:
        sku, week = lacking[0]
        runs[[3, 4] if sku == "BULK" else [4, 5], week] = 0
    return runs


@pytest.mark.parametrize("execution", ["top_up", "fixed"])
@pytest.mark.parametrize("seed", range(12))
def test_certain_demand_costs_what_plain_loops_say(seed, execution):
    case = random_plant(seed, execution=execution)
    runs = random_runs(case, seed)
    cost, load, _ = play_plant(case, runs)
    plan = Plan.from_dict(manual_plan(case, runs).to_dict())
    result = evaluate(case, plan)
    assert (result.expected_cost, result.broken) == (pytest.approx(cost), [])
    assert result.load == pytest.approx(load)
    assert result.product_costs.sum() + result.costs.overtime == pytest.approx(cost)
    simulated = simulate(case, plan, paths=2)
    assert simulated.costs.model_dump() == pytest.approx(result.costs.model_dump())
    assert simulated.fill_rates == pytest.approx(result.fill_rates)


@pytest.mark.parametrize("seed", range(12))
def test_the_first_lack_of_each_component_is_found(seed):
    case = random_plant(seed)
    runs = np.random.default_rng(seed).integers(0, 25, (7, case.weeks))
    runs[6] = 0
    found = [(case.products[rule.product].sku, rule.week) for rule in evaluate(case, runs).broken]
    assert found and dict(found[::-1]) == dict(play_plant(case, runs)[2][::-1])


@pytest.mark.parametrize("seed", range(8))
def test_a_simulated_path_keeps_to_lines_and_components(seed):
    case = random_plant(seed, certain=False, capacity=18)
    runs = np.random.default_rng(seed).integers(0, 25, (7, case.weeks))
    runs[1:3] = 0
    path = simulate(case, runs, paths=1, seed=seed).path
    met = case.to_dict()
    for record, demand in zip(met["products"][:4], path.demand, strict=False):
        record["mean"] = demand.tolist()
    made = to_arrays(case).routes.on_first(path.made)
    cost, load, lacking = play_plant(type(case).from_dict(met), made)
    assert (path.total_cost, lacking) == (pytest.approx(cost), [])
    assert (load <= [[18], [18], [23]]).all() and (path.made < runs[[0, 3, 4, 5, 6]]).any()


def test_a_bare_table_goes_on_first_routes():
    case = random_plant(0)
    plan = manual_plan(case, np.ones((5, 6)))
    assert [(route.resource, route.quantity[0]) for route in plan.products[0].routes] == [
        ("L1", 1),
        ("L2", 0),
        (None, 0),
    ]
    assert "routes" not in plan.to_dict()["products"][1]


def test_a_plan_with_other_routes_is_refused():
    case = random_plant(0)
    stored = manual_plan(case, np.ones((5, 6))).to_dict()
    stored["products"][0]["routes"].reverse()
    with pytest.raises(InputError, match="routes that the problem gives A"):
        evaluate(case, Plan.from_dict(stored))


def test_groups_share_nothing_and_cost_the_same_apart():
    lines = [{"name": name, "capacity": 60, "overtime_limit": 99, "overtime_cost": 1} for name in ("X", "Y", "Z", "W")]
    items = [
        product(sku="A", resource="W", family="F"),
        product(sku="B", resource="X"),
        product(sku="C", family="F", components={"E": 1}),
        product(sku="D"),
        product(sku="E", routes=[{}, {"resource": "Y", "also_uses": {"Z": 2}}]),
        product(sku="G", resource="X"),
    ]
    data = to_arrays(problem(*items, resources=lines, families=[{"name": "F", "setup_cost": 5}]))
    groups = [take_group(data, rows) for rows in independent_groups(data)]
    assert [(g.products.tolist(), g.lines.tolist()) for g in groups] == [
        ([0, 2, 4], [1, 2, 3]),
        ([1, 5], [0]),
        ([3], []),
    ]
    assert networked(data).tolist() == [True, False, True, False, True, False]
    assert bill_levels(data).tolist() == [0, 0, 0, 0, 1, 0]
    runs = np.random.default_rng(0).integers(0, 70, (7, 5))
    apart = sum(evaluate_arrays(group.data, runs[group.routes]).expected_cost for group in groups)
    assert apart == pytest.approx(evaluate_arrays(data, runs).expected_cost)


def test_only_the_rest_of_demand_is_random():
    item = product(mean=[10, 4], sd=[3, 3], orders=[6, 7], distribution="poisson", setup_cost=0)
    result = evaluate(problem(item), [[12, 0]])
    units = np.arange(60)
    chances = stats.poisson.pmf(units, 4)
    assert result.backlog[0] == pytest.approx([chances @ np.maximum(units + extra - 12, 0) for extra in (6, 13)])
    normal = evaluate(problem(product(mean=[10, 4, 0], sd=[3, 3, 2], orders=[6, 7, 0])), [[12, 0, 0]])
    assert normal.stock_sd[0] ** 2 == pytest.approx([3.6, 3.6, 7.6])


@pytest.mark.parametrize("family", ["normal", "uniform", "gamma", "poisson", "negative_binomial"])
@pytest.mark.parametrize("keys", [{"orders": [9, 0, 30, 4, 0]}, {"persistence": 0.4}])
def test_orders_and_persistence_cost_what_a_simulation_finds(family, keys):
    mean = np.array([25.0, 17, 23, 16, 10])
    item = product(sd=(1.5 * mean**0.5).tolist(), distribution=family, setup_cost=0, **keys)
    case = problem(item, execution="fixed")
    simulated = simulate(case, [[50, 0, 60, 0, 0]], paths=20_000)
    assert simulated.mean_cost == pytest.approx(evaluate(case, [[50, 0, 60, 0, 0]]).expected_cost, rel=0.025)


def test_persistent_errors_add_up_faster():
    result = evaluate(problem(product(mean=[9, 9], sd=[3, 4], persistence=0.5)), [[20, 0]])
    assert result.stock_sd[0] ** 2 == pytest.approx([9, 25 + 0.5 * (49 - 25)])


def test_a_firm_run_cancels_no_error_and_is_never_resized():
    firm = problem(product(firm=[None, None, 50, None, None]), product(sku="B"), capacity=100)
    plan = [[47, 0, 50, 0, 0]] * 2
    assert evaluate(firm, plan).stock_sd[0] ** 2 == pytest.approx([4, 13, 22, 31, 35])
    made = np.array([simulate(firm, plan, paths=1, seed=seed).path.made[:, 2] for seed in range(12)])
    assert set(made[:, 0]) == {50} and made[:, 1].min() < made[:, 1].max() == 50
    assert [rule.rule for rule in evaluate(firm, [[47, 0, 49, 0, 0]] * 2).broken] == ["firm"]


def test_a_route_keeps_its_own_quantities():
    routes = [{"max_quantity": 30, "firm": [20, None, None, None, None]}, {"max_quantity": 30}, {"max_quantity": 30}]
    case = problem(product(routes=routes, locked=[70, None, None, None, None]))
    check(case)
    broken = evaluate(case, [[10, 0, 0, 0, 0], [40, 0, 0, 0, 0], [0] * 5]).broken
    assert [(rule.rule, rule.route) for rule in broken] == [("max_quantity", 1), ("firm", 0), ("locked", None)]
    with pytest.raises(InputError, match="20 differs from the locked quantity of 10"):
        check(problem(product(routes=routes, locked=[10, None, None, None, None])))


def test_rolling_on_moves_every_weekly_key_and_ages_the_stock():
    routes = [{"firm": [40, None, None, 5, None]}, {"previous": [0, 1, 2, 3, 4]}]
    item = product(sd=[0] * 5, routes=routes, orders=[1, 2, 3, 4, 5], shelf_life=3, initial_stock=30, initial_ages=[30])
    case = problem(item)
    rolled = roll_forward(case, manual_plan(case, [[40, 0, 0, 5, 0], [0] * 5]), {}).products[0]
    assert (rolled.orders, rolled.routes[0].firm) == ([2, 3, 4, 5], [None, None, 5, None])
    assert (rolled.routes[1].previous, rolled.initial_ages) == ([1, 2, 3, 4], [0, 45, 0])
