"""A plan on a line that keeps its set-up, in an order of a test's choosing."""

import numpy as np

from planner.runs.models import Run
from planner.scenarios.labels import Labels
from solvers.formats.problem import Problem
from solvers.model.arrays import to_arrays
from solvers.model.runs import Runs
from solvers.planning.solving import manual_plan

SKUS = "ABC"


def sequenced_plan(plant, orders):
    """Each run makes 10. Going down the alphabet is free, and going back takes 3 hours and costs 50."""
    back = [{"from": late, "to": early, "time": 3, "cost": 50} for late in SKUS for early in SKUS if early < late]
    line = {"name": "Filler", "capacity": 100, "carry_over": True, "changeovers": back}
    terms = {"resource": "Filler", "setup_cost": 1, "holding_cost": 1, "shortage_cost": 9}
    products = [{"sku": sku, "mean": [10] * len(orders), "sd": [0] * len(orders), **terms} for sku in SKUS]
    problem = Problem.from_dict({"start": "2027-01-04", "resources": [line], "products": products})
    made = np.array([[10.0 * (sku in order) for order in orders] for sku in SKUS])
    runs = Runs.from_orders(to_arrays(problem), made, {0: [[SKUS.index(sku) for sku in order] for order in orders]})
    labels = Labels(units={"Filler": "hours"}, yields={"B": {"Filler": 0.8}})
    run = Run(plant=plant, name="Ordered", method="manual", currency="EUR", status="done", labels=labels)
    run.set_problem(problem)
    run.set_plan(manual_plan(problem, runs))
    run.save()
    return run
