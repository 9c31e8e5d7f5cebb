import numpy as np
import pytest

from solvers import InputError, evaluate
from solvers.planning.rolling import roll_forward
from solvers.planning.solving import manual_plan
from tests.solvers.problems import five_weeks, problem, product, random_problem


def test_counted_stock_opens_the_week_and_runs_on_their_way_become_receipts():
    item = product(lead_time=2, receipts=[5, 0, 6, 0, 0], run_out_week=9)
    case = problem(item, capacity=[90, 80, 70, 60, 50], start="2027-01-04")
    rolled = roll_forward(case, manual_plan(case, [[40, 30, 0, 0, 0]]), {"BOX-1": -12})
    (item,) = rolled.products
    assert (item.initial_stock, item.receipts, item.mean) == (-12, [0, 46, 0, 0], [17, 23, 16, 10])
    assert (str(rolled.start), rolled.resources[0].capacity, item.run_out_week) == ("2027-01-11", [80, 70, 60, 50], 8)


@pytest.mark.parametrize("seed", range(10))
def test_the_rest_of_a_plan_gives_the_same_stock_when_all_went_as_planned(seed):
    case, weeks = random_problem(seed, products=3, weeks=6, features=0.6), 1 + seed % 3
    quantities = np.random.default_rng(seed).integers(0, 5, (3, 6))
    rolled = roll_forward(case, manual_plan(case, quantities), {}, weeks)
    expected = evaluate(case, quantities).net_stock[:, weeks:]
    assert evaluate(rolled, quantities[:, weeks:]).net_stock == pytest.approx(expected)


def test_an_unknown_product_or_too_many_weeks_are_refused():
    plan = manual_plan(five_weeks(), [[47, 0, 50, 0, 0]])
    with pytest.raises(InputError, match="no product BOX-9"):
        roll_forward(five_weeks(), plan, {"BOX-9": 1})
    with pytest.raises(InputError, match="from 1 to 4"):
        roll_forward(five_weeks(), plan, {}, 5)
