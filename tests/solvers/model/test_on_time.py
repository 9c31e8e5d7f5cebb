import numpy as np
import pytest
from scipy import stats

from solvers.model.arrays import to_arrays
from solvers.model.on_time import on_time_chances
from tests.solvers.problems import problem, product

ORDERS = [(0, 4), (1, 6), (1, 3), (2, 8), (3, 5), (3, 5), (4, 9)]
MEAN = [12, 14, 12, 15, 12]
PLAN = [16, 0, 22, 0, 14]


def shipped_on_time(rng, lost, top_up):
    """One path, with a queue of orders and a queue for the rest."""
    stock, late, rest_waiting, behind, on_time = 6, 0, 0, 0, []
    for week, planned in enumerate(PLAN):
        made = max(planned + behind, 0) if planned and top_up else planned
        behind -= made - planned
        stock += made
        due = [units for when, units in ORDERS if when == week]
        on_time += [stock >= late + total for total in np.cumsum(due)]
        rest = rng.poisson(MEAN[week] - sum(due))
        behind += rest + sum(due) - MEAN[week]
        late, stock = max(late + sum(due) - stock, 0), max(stock - late - sum(due), 0)
        rest_waiting, stock = max(rest_waiting + rest - stock, 0), max(stock - rest_waiting - rest, 0)
        if lost:
            late = rest_waiting = 0
    return on_time


@pytest.mark.parametrize(("unmet", "execution"), [("backlog", "top_up"), ("backlog", "fixed"), ("lost", "fixed")])
def test_chances_agree_with_a_simulation(unmet, execution):
    weeks, units = zip(*ORDERS, strict=True)
    orders = np.bincount(weeks, units).tolist()
    item = product(mean=MEAN, orders=orders, distribution="poisson", initial_stock=6, unmet=unmet)
    data = to_arrays(problem(product(sku="OTHER"), item, execution=execution))
    chances = on_time_chances(data, np.array([PLAN, PLAN], float), [1] * 7, weeks, units)
    rng = np.random.default_rng(0)
    seen = np.mean([shipped_on_time(rng, unmet == "lost", execution == "top_up") for _ in range(6000)], axis=0)
    assert chances == pytest.approx(seen, abs=0.025)
    assert chances[1:3] == pytest.approx(stats.poisson.cdf([12, 9], 8), abs=0.003)


def test_overdue_orders_come_first_and_the_horizon_limits_the_answer():
    data = to_arrays(problem(product(orders=[20, 0, 0, 0, 0], initial_stock=-5)))
    chances = on_time_chances(data, np.array([[20.0, 0, 0, 0, 0]]), [0] * 4, [0, 0, -1, 5], [15, 5, 5, 1])
    assert chances == pytest.approx([1, 0, 0, np.nan], nan_ok=True)
