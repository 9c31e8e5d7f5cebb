from dataclasses import replace

import numpy as np
import pytest

from solvers.formats.problem import Problem
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from solvers.planning.rescheduling import OpenPurchase, advise

WEEKS = 10
TERMS = {"setup_cost": 1, "holding_cost": 1, "shortage_cost": 9, "sd": [0] * WEEKS}


def receipts(purchases):
    return np.bincount([each.week for each in purchases], [each.units for each in purchases], WEEKS)


@pytest.mark.parametrize("seed", range(40))
def test_following_the_advice_saves_what_is_at_stake_and_leaves_none(seed):
    random = np.random.default_rng(seed)
    purchases = [OpenPurchase(0, int(random.integers(WEEKS)), 10.0 * random.integers(1, 6)) for _ in range(3)]
    product = {"sku": "M", "mean": (10.0 * random.integers(0, 3, WEEKS)).tolist(), "initial_stock": 20}
    data = to_arrays(Problem.from_dict({"products": [TERMS | product | {"receipts": receipts(purchases).tolist()}]}))
    nothing, is_bought = np.zeros((1, WEEKS)), np.array([True])
    advice = advise(data, nothing, is_bought, purchases)
    moved = [old._replace(week=each.week) if each else old for old, each in zip(purchases, advice, strict=True)]
    moved = [each for each in moved if each.week is not None]
    followed = replace(data, receipts=receipts(moved)[None].astype(float))
    before, after = (evaluate_arrays(each, nothing).cell_costs["shortage"].sum() for each in (data, followed))
    assert before - after == pytest.approx(sum(each.stake for each in advice if each and each.action == "expedite"))
    assert not any(each and each.action == "expedite" for each in advise(followed, nothing, is_bought, moved))


@pytest.mark.parametrize(
    ("capacity", "needed"), [([50] * WEEKS, 0), ([0, 0] + [50] * 8, 2), ([0] * 4 + [50] * 6, None)]
)
def test_a_parents_shortage_asks_for_its_component_once_its_line_has_room(capacity, needed):
    purchases = [OpenPurchase(1, 4, 100.0)]
    parent = TERMS | {"sku": "A", "mean": [5] * WEEKS, "resource": "Press", "components": {"M": 2}}
    part = TERMS | {"sku": "M", "mean": [0] * WEEKS, "shortage_cost": 0.1, "receipts": receipts(purchases).tolist()}
    data = to_arrays(
        Problem.from_dict({"resources": [{"name": "Press", "capacity": capacity}], "products": [parent, part]})
    )
    made = np.zeros((2, WEEKS))
    made[0, 4] = 50
    [advice] = advise(data, made, np.array([False, True]), purchases)
    assert (advice and advice.week) == needed
    if advice:
        assert advice.stake == 9 * sum(5 * (week + 1) for week in range(needed, 4))
