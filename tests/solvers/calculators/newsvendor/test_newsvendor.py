from statistics import NormalDist

import numpy as np
import pytest

from tests.solvers.calculators.newsvendor.examples import COSTS, fault_paths, poisson_chances, run, simulate, weeks


@pytest.mark.parametrize("seed", range(10))
def test_one_week_is_the_critical_fractile(seed):
    unit, holding, extra, mean, sd = np.random.default_rng(seed).uniform(0.5, 50, 5).tolist()
    costs = {"setup_cost": 0, "unit_cost": unit, "holding_cost": holding, "shortage_cost": unit + extra}
    result = run("newsvendor", costs, demand=weeks(1, mean, sd))
    fractile = extra / (unit + extra + holding)
    assert result["stock_level"] == pytest.approx(NormalDist(mean, sd).inv_cdf(fractile), abs=1e-6)
    assert result["service_level"] == pytest.approx(fractile)
    assert result["critical_stock"] == result["stock_level"]


def test_certain_demand_is_met_exactly():
    result = run("newsvendor", COSTS, demand=weeks(3, sd=0))
    assert (result["stock_level"], result["service_level"], result["expected_shortage"]) == (45, 1, 0)
    assert result["cycle_cost"] == pytest.approx(120 + 5 * 45 + 2 * (30 + 15))


def test_a_week_that_costs_more_to_hold_for_than_to_lack_is_left_short():
    assert run("newsvendor", COSTS, holding_cost=20, demand=weeks(4, sd=0))["stock_level"] == 30


@pytest.mark.parametrize("seed", range(10))
def test_poisson_demand_with_run_out_agrees_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    means, run_out, weight = rng.uniform(1, 8, 4), rng.uniform(3, 9), rng.uniform(0, 2)
    ended = np.minimum(1, weight * poisson_chances(run_out, 5).cumsum()[1:])
    units = np.arange(120)
    cost, short_before = 120 + 5.0 * units, 0
    for total, w in zip(means.cumsum(), ended, strict=True):
        net, chances = units[:, None] - units, poisson_chances(total, len(units))
        short = np.maximum(-net, 0) @ chances
        cost += ((1 - w) * 2 + w * 7) * (np.maximum(net, 0) @ chances) + (1 - w) * 40 * (short - short_before)
        short_before = short
    demand = [{"distribution": "poisson", "mean": mean} for mean in means.tolist()]
    result = run("newsvendor", COSTS, demand=demand, run_out_week=run_out, run_out_weight=weight, write_off_cost=7)
    assert result["stock_level"] == cost.argmin()
    assert result["cycle_cost"] == pytest.approx(cost.min())


@pytest.mark.parametrize("distribution", ["gamma", "uniform"])
def test_cost_and_service_agree_with_sampling(distribution):
    rng, shape = np.random.default_rng(0), (200_000, 3)
    draws = rng.gamma(9, 15 / 9, shape) if distribution == "gamma" else 15 + 5 * 3**0.5 * rng.uniform(-1, 1, shape)
    result = run("newsvendor", COSTS, demand=weeks(3, sd=5, distribution=distribution))

    def cost(level):
        net = level - draws.cumsum(axis=1)
        return 5 * level + (2 * np.maximum(net, 0).sum(axis=1) + 40 * np.maximum(-net[:, -1], 0)).mean()

    level = result["stock_level"]
    assert cost(level) < min(cost(level - 0.5), cost(level + 0.5))
    assert [120 + cost(level), cost(result["critical_stock"])] == pytest.approx([result["cycle_cost"]] * 2, rel=3e-3)
    assert (draws.sum(axis=1) <= level).mean() == pytest.approx(result["service_level"], abs=3e-3)


@pytest.mark.parametrize("risk", [{"run_out_week": 1e6}, {"run_out_week": 2, "run_out_weight": 0}])
def test_a_run_out_that_cannot_happen_changes_nothing(risk):
    assert run("newsvendor", COSTS, risk, demand=weeks(3)) == run("newsvendor", COSTS, demand=weeks(3))


def test_the_full_weight_stops_production_in_the_run_out_week():
    risk = {"run_out_week": 4, "run_out_weight": 1 / poisson_chances(4, 5).sum(), "unit_cost": 0, "holding_cost": 0.1}
    levels = run("cycle_length", COSTS, risk, demand=weeks(8, sd=0))["stock_levels"]
    assert levels == [15, 30, 45, 45, 45, 45, 45, 45]


def test_a_named_risk_is_a_multiple_of_the_weeks_given():
    named, numbered = (run("newsvendor", COSTS, demand=weeks(4), run_out_week=week) for week in ("low", 8))
    assert named == numbered


@pytest.mark.parametrize("shortage_cost", [0, 4, 5])
def test_producing_never_pays_unless_a_shortage_costs_more_than_a_unit(shortage_cost):
    result = run("newsvendor", COSTS, shortage_cost=shortage_cost, demand=weeks(sd=0))
    assert (result["production_pays"], result["quantity"], result["cycle_cost"]) == (False, 0, 15 * shortage_cost)
    assert fault_paths("cycle_length", COSTS, shortage_cost=shortage_cost, demand=weeks()) == [("shortage_cost",)]


@pytest.mark.parametrize(
    ("inputs", "path"),
    [
        ({"demand": []}, ("demand",)),
        ({"demand": weeks(105)}, ("demand",)),
        ({"demand": [{"mean": 5}]}, ("demand", 0, "sd")),
        ({"demand": [{"mean": 5, "sd": 1, "low": 2}]}, ("demand", 0, "low")),
        ({"demand": [{"distribution": "uniform", "low": 5, "high": 4}]}, ("demand", 0, "high")),
        ({"demand": [{"distribution": "uniform", "low": 5, "high": 9, "mean": 6}]}, ("demand", 0, "mean")),
        ({"demand": weeks() + weeks(distribution="gamma")}, ("demand", 1, "distribution")),
        ({"holding_cost": 0, "unit_cost": 0}, ("holding_cost",)),
        ({"capacity": -1}, ("capacity",)),
    ],
)
def test_a_fault_names_its_field(inputs, path):
    assert fault_paths("newsvendor", COSTS, {"demand": weeks()}, inputs) == [path]


def test_a_simulated_rule_under_certain_demand_costs_what_the_model_says():
    simulation = simulate("newsvendor", COSTS | {"demand": weeks(3, sd=0)}, weeks=150)
    assert simulation.figures.weekly_cost == pytest.approx((120 + 5 * 45 + 2 * 45) / 3)
    assert (simulation.figures.runs, simulation.figures.fill_rate) == (50, 1)
    production, average = simulation.charts[1].series
    assert (production.y[:4], average.y[:3]) == ([45, 0, 0, 45], [45, 22.5, 15])


def test_a_simulated_rule_produces_just_when_stock_is_below_the_critical_level():
    inputs = COSTS | {"demand": weeks(sd=6), "capacity": 22}
    critical, simulation = run("newsvendor", inputs)["critical_stock"], simulate("newsvendor", inputs, weeks=150)
    stock, made = (np.array(chart.series[0].y) for chart in simulation.charts)
    assert ((made[1:] > 0) == (stock[:-1] < critical)).all()
    assert (made.min(), made.max()) == (0, 22)
    assert simulation == simulate("newsvendor", inputs, weeks=150) != simulate("newsvendor", inputs, weeks=150, seed=2)


@pytest.mark.parametrize(("capacity", "quantity"), [(2, 0), (3, 0), (4, 4), (100, 15)])
def test_a_run_cut_short_by_capacity_is_made_only_if_it_saves_its_set_up(capacity, quantity):
    """Each unit of a certain demand saves 40 less 5, so the set-up of 120 takes four."""
    costs = {"setup_cost": 120, "unit_cost": 5, "holding_cost": 2, "shortage_cost": 40}
    assert run("newsvendor", costs, demand=weeks(1, 15, 0), capacity=capacity)["quantity"] == quantity
