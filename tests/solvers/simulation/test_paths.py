import numpy as np
import pytest

from solvers import InputError, evaluate, simulate
from solvers.model.arrays import to_arrays
from solvers.simulation import paths as simulation
from solvers.simulation.paths import paired_difference, simulate_arrays
from solvers.simulation.sampling import Sampler
from tests.solvers.brute_force import allowed, fitted
from tests.solvers.problems import FAMILIES, five_weeks, problem, product, random_problem

BEST = [[47, 0, 50, 0, 0]]


@pytest.mark.parametrize("family", sorted(set(FAMILIES) - {"uniform"}))
@pytest.mark.parametrize(("mean", "sd"), [(0.3, 1), (9, 5), (14, 3), (500, 200)])
def test_draws_follow_their_distribution(family, mean, sd):
    data = to_arrays(problem(product(mean=[mean], sd=[sd], distribution=family)))
    draws, reference = Sampler(data, 1, 0).demand(range(50_000)).ravel(), fitted(family, mean, sd**2)
    levels = reference.ppf([0.3, 0.6, 0.9, 0.99])
    assert (draws[:, None] <= levels).mean(axis=0) == pytest.approx(reference.cdf(levels), abs=0.008)
    assert draws.mean() == pytest.approx(mean, abs=4 * reference.std() / len(draws) ** 0.5)


def test_weeks_and_products_are_independent():
    draws = Sampler(to_arrays(problem(product(), product(sku="BOX-2"))), 0, 0).demand(range(20_000))
    assert np.corrcoef(draws.transpose(0, 2, 1).reshape(10, -1)) == pytest.approx(np.eye(10), abs=0.03)


@pytest.mark.parametrize("family", FAMILIES)
def test_firm_quantities_cost_what_evaluate_expects(family):
    mean = np.array([8.0, 12, 5, 10, 14])
    item = product(mean=mean.tolist(), sd=(3 * mean**0.5).tolist(), distribution=family, lead_time=1, min_stock=9)
    item |= {"run_out_week": 5, "write_off_cost": 9, "leftover_cost": 4, "receipts": [9, 0, 3, 0, 0]}
    case = problem(item, capacity=20, overtime=(9, 2), execution="fixed")
    expected, simulated = evaluate(case, [[25, 0, 20, 0, 0]]), simulate(case, [[25, 0, 20, 0, 0]], paths=40_000)
    assert simulated.mean_cost == pytest.approx(expected.expected_cost, abs=4 * simulated.standard_error)
    assert simulated.costs.model_dump() == pytest.approx(expected.costs.model_dump(), rel=0.05)
    assert simulated.shortage_chance == pytest.approx(expected.shortage_chance, abs=0.015)


def test_small_top_ups_cost_what_evaluate_expects():
    case = problem(product(lead_time=1, initial_stock=28, multiple=0))
    expected, simulated = evaluate(case, [[44, 0, 28, 0, 0]]), simulate(case, [[44, 0, 28, 0, 0]], paths=40_000)
    assert simulated.mean_cost == pytest.approx(expected.expected_cost, abs=4 * simulated.standard_error)
    assert simulated.fill_rate == pytest.approx(expected.fill_rate, abs=0.001)
    assert np.mean(
        (simulated.total_costs > simulated.cost_range[0]) & (simulated.total_costs < simulated.cost_range[1])
    ) == pytest.approx(0.9, abs=0.001)


def test_a_product_above_its_level_makes_nothing_and_pays_no_set_up():
    case = problem(product(mean=[1000, 20], sd=[300, 0]))
    assert simulate(case, [[1500, 1]], paths=4000).costs.setup == pytest.approx(150 * 1.5, rel=0.02)


def test_an_overfull_week_shrinks_in_proportion_after_set_ups():
    items = [product(sku=sku, setup_time=5, multiple=pack) for sku, pack in (("A", 1), ("B", 4))]
    path = simulate(problem(*items, capacity=50, overtime=(5, 3)), [[60, 0, 0, 0, 0], [120, 0, 0, 0, 0]]).path
    assert path.made[:, 0].tolist() == [15, 28]
    assert path.total_cost - path.cost.sum() == pytest.approx(3 * 3)


@pytest.mark.parametrize("seed", range(15))
def test_a_path_obeys_every_rule_and_adds_up(seed):
    case = random_problem(seed, products=4, weeks=8, scale=10, lines=2, features=0.3)
    data = to_arrays(case)
    planned = np.random.default_rng(seed).choice([0, 10, 20], data.mean.shape)
    result = simulate(case, planned, paths=3, seed=seed)
    free = [item.model_copy(update={"locked": None}) for item in case.products]
    assert all(allowed(item, 0, made) for item, row in zip(free, result.path.made, strict=True) for made in row)
    assert (evaluate(case, result.path.made).load <= data.lines.capacity + data.lines.overtime_limit + 1e-6).all()
    assert not result.path.made[planned == 0].any()
    assert result.path.total_cost == pytest.approx(result.total_costs[0])
    assert sum(result.costs.model_dump().values()) == pytest.approx(result.mean_cost)


def test_luck_follows_the_sku_and_the_calendar_week():
    first = simulate(problem(start="2027-01-04"), BEST).path.demand[0]
    later = product(mean=[34, 46, 32, 20], sd=[6, 6, 6, 4])
    other = problem(later | {"sku": "NEW"}, later, start="2027-01-11")
    assert simulate(other, np.zeros((2, 4))).path.demand[1] == pytest.approx(2 * first[1:])
    assert simulate(problem(start="2027-01-04"), BEST, seed=1).path.demand[0] != pytest.approx(first)


def test_batches_do_not_change_the_result(monkeypatch):
    whole = simulate(five_weeks(), BEST, paths=50)
    monkeypatch.setattr(simulation, "_BATCH", 35)
    assert simulate(five_weeks(), BEST, paths=50).total_costs == pytest.approx(whole.total_costs)


def test_only_counted_cells_are_charged():
    data = to_arrays(problem(product(), product(sku="B")))
    counted = np.array([[True, True, False, False, False], [False] * 5])
    short = problem(product(mean=[25, 17], sd=[2, 3]))
    part = simulate_arrays(data, BEST * 2, counted=counted)
    assert part.total_costs == pytest.approx(simulate(short, [[47, 0]]).total_costs)


def test_a_difference_within_noise_is_called_that():
    best, near, poor = (simulate(five_weeks(), [[first, 0, 97 - first, 0, 0]], paths=100) for first in (47, 48, 40))
    assert paired_difference(best.total_costs, best.total_costs).within_noise
    assert paired_difference(best.total_costs, near.total_costs).within_noise
    assert paired_difference(best.total_costs, near.total_costs).standard_error < best.standard_error / 2
    worse = paired_difference(best.total_costs, poor.total_costs)
    assert worse.mean > 0 and not worse.within_noise


@pytest.mark.parametrize("settings", [{"paths": 0}, {"paths": 2.5}, {"paths": 10**9}, {"seed": -1}])
def test_unusable_settings_are_refused(settings):
    with pytest.raises(InputError, match=f"{next(iter(settings))}: must be a whole number"):
        simulate(five_weeks(), BEST, **settings)
