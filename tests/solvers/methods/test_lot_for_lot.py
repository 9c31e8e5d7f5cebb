from statistics import NormalDist

import numpy as np
import pytest

from solvers import solve
from tests.solvers.calculators.newsvendor.examples import run
from tests.solvers.problems import problem, product

MEAN, SD = np.array(product()["mean"]), np.array(product()["sd"])
SAFETY_FACTOR = NormalDist().inv_cdf(50 / 52)


@pytest.mark.parametrize(("execution", "sd"), [("top_up", SD), ("fixed", np.sqrt(np.cumsum(SD**2)))])
def test_each_week_reaches_its_newsvendor_level(execution, sd):
    [made] = solve(problem(product(multiple=0), execution=execution), "lot_for_lot").quantities
    assert np.cumsum(made - MEAN) == pytest.approx(SAFETY_FACTOR * sd, abs=1e-5)


def test_safety_stock_covers_the_lead_time():
    [made] = solve(problem(product(multiple=0, lead_time=1)), "lot_for_lot").quantities
    assert np.cumsum(made[:-1]) - np.cumsum(MEAN)[1:] == pytest.approx(SAFETY_FACTOR * np.hypot(SD[:-1], SD[1:]))
    assert made[-1] == 0


def test_certain_demand_is_made_in_its_own_week():
    assert solve(problem(product(sd=[0] * 5)), "lot_for_lot").quantities.tolist() == [MEAN.tolist()]


def test_a_full_line_is_divided_by_shared_capacity():
    terms = [
        {"setup_cost": 9, "holding_cost": 2, "shortage_cost": cost, "capacity_use": use, "setup_time": 1}
        for cost, use in ((50, 1), (60, 2), (20, 0.5))
    ]
    products = [product(sku=str(number), multiple=0, **record) for number, record in enumerate(terms)]
    made = solve(problem(*products, capacity=92), "lot_for_lot").quantities[:, 0]
    shared = run("shared_capacity", capacity=92, products=[t | {"demand": [{"mean": 25, "sd": 2}]} for t in terms])
    assert made == pytest.approx(shared["quantities"], abs=0.01)
