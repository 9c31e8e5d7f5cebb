"""Searches that begin at an earlier plan, and those that stop early."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.make_problem import make_problem
from solvers import Problem, Stop
from solvers.methods import optimize
from solvers.methods.optimize.line.column_generation.prices import ColumnGeneration
from solvers.methods.search import Search
from solvers.model.arrays import to_arrays
from solvers.model.evaluation import evaluate_arrays

PLANT = to_arrays(Problem.from_dict(make_problem(60, 26)))


def quick_plan(data, start=None, prices=None, seconds=600):
    return optimize.plan(data, Search(Stop(time_limit=seconds, patient=False)), start, prices)


def with_capacity(data, capacity):
    return replace(data, lines=replace(data.lines, capacity=capacity))


def cost(data, outcome):
    evaluation = evaluate_arrays(data, outcome.quantities)
    assert not evaluation.broken
    return evaluation.expected_cost


@pytest.fixture(scope="module")
def parent():
    return quick_plan(PLANT)


def test_a_search_that_is_not_patient_ends_by_itself_near_the_optimum(parent):
    assert parent.stopped_by == "done"
    assert cost(PLANT, parent) <= 1.01 * parent.lower_bound


@pytest.mark.parametrize("seconds", [0, 0.03, 0.3])
def test_a_looser_problem_never_costs_more(parent, seconds):
    looser = with_capacity(PLANT, 1.001 * PLANT.lines.capacity)
    assert cost(looser, quick_plan(looser, parent.runs, parent.prices, seconds)) <= cost(PLANT, parent)


def test_a_start_that_no_longer_fits_is_repaired_and_improved(parent):
    tighter = with_capacity(PLANT, 0.93 * PLANT.lines.capacity)
    repaired = quick_plan(tighter, parent.runs, parent.prices, seconds=0)
    improved = quick_plan(tighter, parent.runs, parent.prices)
    assert cost(tighter, improved) <= 1.01 * improved.lower_bound < cost(tighter, repaired)


def test_start_prices_save_rounds_of_pricing(parent, monkeypatch):
    rounds = []
    price_products = ColumnGeneration._price_products
    monkeypatch.setattr(ColumnGeneration, "_price_products", lambda self: rounds.append(1) or price_products(self))
    quick_plan(PLANT)
    cold = len(rounds)
    quick_plan(PLANT, prices=parent.prices)
    assert len(rounds) - cold < cold


@pytest.mark.parametrize(("products", "load"), [(30, 0.85), (30, 0.6), (450, 0.85)])
def test_a_shutdown_week_is_priced_at_what_opening_it_saves(products, load):
    data = to_arrays(Problem.from_dict(make_problem(products, 13, load)))
    usual = data.lines.capacity.max()
    opened = with_capacity(data, np.full((1, 13), usual))
    shut = quick_plan(data)
    saving = cost(data, shut) - cost(opened, quick_plan(opened))
    assert shut.prices[data.lines.capacity == 0] * usual == pytest.approx([saving], rel=0.3)
