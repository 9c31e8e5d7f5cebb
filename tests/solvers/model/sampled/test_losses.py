import numpy as np
import pytest
from scipy import stats

from solvers import evaluate, simulate
from solvers.model.arrays import to_arrays
from solvers.model.distributions import Demand
from solvers.model.sampled.lattice import demand_paths
from solvers.model.targets import counted_fill_rates
from solvers.simulation.sampling import Sampler
from tests.solvers.problems import FAMILIES, problem, product

UNITS = np.arange(120)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("mean", "sd"), [(0.3, 1), (9, 5), (500, 200)])
def test_the_lattice_has_each_weeks_mean_and_tail(family, mean, sd):
    data = to_arrays(problem(product(mean=[mean] * 3, sd=[sd] * 3, orders=[0, mean / 2, 0], distribution=family)))
    paths = demand_paths(data)[0]
    weeks = Demand.of(data, 0, np.arange(3), np.arange(3))
    level = weeks.mean + weeks.sd
    assert paths.mean(axis=1) == pytest.approx(mean)
    assert np.maximum(paths - level[:, None], 0).mean(axis=1) == pytest.approx(weeks.shortage(level), rel=0.025)


@pytest.mark.parametrize("family", ["normal", "gamma", "poisson", "negative_binomial"])
@pytest.mark.parametrize("mean", [0.8, 20])
def test_paths_have_the_persistence_asked_for(family, mean):
    item = product(mean=[mean] * 8, sd=[1.5 * mean**0.5] * 8, distribution=family, persistence=0.3)
    data = to_arrays(problem(item))
    total = Demand.of(data, 0, 0, 7).sd
    assert demand_paths(data)[0].sum(axis=0).std() == pytest.approx(total, rel=0.06)
    assert Sampler(data, 0, 0).demand(range(8000)).sum(axis=0).std() == pytest.approx(total, rel=0.06)


def test_a_cycle_without_lead_time_depends_only_on_its_level():
    item = product(mean=[5, 5, 5], sd=[0] * 3, distribution="poisson", unmet="lost")
    result = evaluate(problem(item), [[11, 0, 4]])

    def left(level, mean):
        return stats.poisson.pmf(UNITS, mean) @ np.maximum(level - UNITS, 0)

    second_level = left(11, 10) + 4
    on_hand = [left(11, 5), left(11, 10), left(second_level, 5)]
    lost = 15 - (11 + 4 - on_hand[2])
    assert result.net_stock[0] == pytest.approx(on_hand)
    assert result.expected_cost == pytest.approx(300 + 2 * sum(on_hand) + 50 * lost)
    assert (result.fill_rate, result.backlog.any()) == (pytest.approx(1 - lost / 15), False)


def test_fixed_runs_with_lost_sales_against_the_exact_distribution():
    plan = [6, 4, 0, 12, 5, 0, 0, 0]
    item = product(mean=[5] * 8, sd=[0] * 8, distribution="poisson", unmet="lost", lead_time=2, initial_stock=9)
    result = evaluate(problem(item, execution="fixed"), [plan])
    chances, on_hand = 1.0 * (UNITS == 9), []
    for arriving in [0, 0, *plan[:-2]]:
        after = np.clip(UNITS[:, None] + arriving - UNITS, 0, UNITS[-1])
        chances = np.bincount(after.ravel(), np.outer(chances, stats.poisson.pmf(UNITS, 5)).ravel())
        on_hand.append(chances @ UNITS)
    assert result.on_hand[0] == pytest.approx(on_hand, abs=0.03)


def test_what_is_lost_in_the_lead_time_is_not_made_up():
    result = evaluate(problem(product(sd=[0] * 5, unmet="lost", lead_time=2)), [[49, 0, 0, 0, 0]])
    assert result.lost.tolist() == [[25, 17, 0, 0, 0]]
    assert result.net_stock.tolist() == [[0, 0, 26, 10, 0]]


def test_overdue_units_join_the_first_orders_where_sales_are_lost():
    data = to_arrays(problem(product(unmet="lost", initial_stock=-8, orders=[20, 0, 0, 0, 0])))
    assert (data.initial_stock[0], data.orders[0, 0], data.mean[0, 0]) == (0, 28, 28)


def test_stock_expires_oldest_first_and_is_not_held_in_its_last_week():
    item = product(mean=[2] * 4, sd=[0] * 4, shelf_life=3, initial_stock=16, initial_ages=[6, 5, 4, 1], unit_cost=7)
    result = evaluate(problem(item), [[0, 3, 0, 0]])
    assert result.waste[0] == pytest.approx([3, 3, 4, 1])
    assert (result.costs.write_off, result.costs.holding) == pytest.approx((77, 2 * (11 + 9 + 3)))


@pytest.mark.parametrize("seed", range(24))
def test_expected_cost_with_a_shelf_life_is_within_3_percent_of_the_simulation(seed):
    rng = np.random.default_rng(seed)
    mean = rng.choice([1.5, 8, 200]) * rng.uniform(0.5, 1.5, 12)
    cycle, lead_time = int(rng.integers(1, 4)), int(rng.integers(0, 3))
    item = product(mean=mean.tolist(), sd=(mean * rng.uniform(0.2, 0.9)).tolist(), distribution=FAMILIES[2 + seed % 4])
    item |= {"shelf_life": int(rng.integers(cycle, 6)), "lead_time": lead_time, "unit_cost": 10, "setup_cost": 20}
    item |= {"unmet": ["lost", "backlog"][seed % 3 // 2], "initial_stock": round(mean[0] * (lead_time + 0.5))}
    case = problem(item | {"persistence": [0, 0.2][seed % 5 // 4]}, execution=["top_up", "fixed"][seed % 7 // 5])
    plan = [np.ceil(1.1 * cycle * mean.mean()) * (np.arange(12) % cycle == 0)]
    assert evaluate(case, plan).expected_cost == pytest.approx(simulate(case, plan, paths=20_000).mean_cost, rel=0.03)


@pytest.mark.parametrize("lead_time", [0, 1, 3])
def test_lost_sales_cost_what_a_simulation_finds(lead_time):
    item = product(mean=[40] * 12, sd=[14] * 12, distribution="gamma", unmet="lost", lead_time=lead_time)
    case = problem(item | {"initial_stock": 40 * lead_time, "shortage_cost": 12})
    plan = [[100, 0, 78, 0, 78, 0, 78, 0, 78, 0, 0, 0]]
    expected, simulated = evaluate(case, plan), simulate(case, plan, paths=20_000)
    assert expected.expected_cost == pytest.approx(simulated.mean_cost, rel=0.01)
    assert expected.fill_rate == pytest.approx(simulated.fill_rate, abs=0.003)
    assert expected.shortage_chance == pytest.approx(simulated.shortage_chance, abs=0.03)


def test_weeks_after_the_opening_stock_has_expired_count_towards_a_target():
    case = problem(product(sd=[0] * 5, shelf_life=2, initial_stock=500))
    newly_short = evaluate(case, [[0, 0, 39, 0, 0]]).newly_short
    assert counted_fill_rates(to_arrays(case), newly_short) == pytest.approx([39 / 49])
