"""What holds for both methods that walk through the weeks."""

from dataclasses import replace

import numpy as np
import pytest

from solvers.methods import method_named
from solvers.methods.search import Search, Stop
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays
from solvers.model.rules import broken_rules
from solvers.planning.service import with_shortage_costs
from tests.solvers.problems import random_problem

pytestmark = [pytest.mark.parametrize("method", ["unit_cost", "lot_for_lot"]), pytest.mark.filterwarnings("error")]


def random_data(seed):
    """Every feature, with both policies, some contracts and some fractions."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 8))
    data = to_arrays(random_problem(seed, count, weeks=7, scale=rng.choice([2.0, 40.0]), lines=2))
    contract = rng.random(count) < 0.3
    varied = replace(
        data,
        capacity_policy=rng.choice(["service", "cost"], count),
        multiple=data.multiple * (rng.random(count) < 0.7),
        shortage_cost=np.where(contract, np.nan, data.shortage_cost),
        allowed_shortage=np.where(contract, rng.choice([0, 0.3, 5], count), np.nan),
        shortage_basis=rng.choice(["expected", "below_mean", "worst_case"], count),
    )
    return with_shortage_costs(varied)


@pytest.mark.parametrize("seed", range(25))
def test_no_rule_is_broken(method, seed):
    data = random_data(seed)
    outcome = method_named(method)(data, Search())
    assert outcome.stopped_by == "done"
    assert (outcome.quantities >= 0).all()
    assert not broken_rules(data, outcome.quantities)


def test_a_cancelled_walk_keeps_the_weeks_that_it_finished(method):
    data, reports = random_data(3), []
    stop = Stop(cancelled=lambda: len(reports) >= 2)
    outcome, whole = method_named(method)(data, Search(stop, reports.append)), method_named(method)(data, Search())
    assert outcome.stopped_by == "cancelled"
    assert (outcome.quantities[:, :2] == whole.quantities[:, :2]).all()
    assert outcome.quantities.sum() < whole.quantities.sum()
    assert not broken_rules(data, outcome.quantities)
    assert reports[-1].cost == evaluate_arrays(data, outcome.quantities).expected_cost


def test_a_walk_with_no_time_left_makes_only_what_is_locked(method):
    data = random_data(3)
    outcome = method_named(method)(data, Search(started=-1e9))
    assert outcome.stopped_by == "time_limit"
    assert (outcome.quantities == np.nan_to_num(data.locked)).all()
