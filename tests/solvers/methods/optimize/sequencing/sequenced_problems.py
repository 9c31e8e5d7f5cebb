"""Seeded random problems with sequenced lines, on top of every other feature."""

from itertools import product

import numpy as np

from solvers import Problem
from tests.solvers.linked_problems import linked_problem


def sequenced(problem, seed):
    """A problem's dictionary with its first line sequenced, and often its second. Routes get terms of their own."""
    rng = np.random.default_rng([seed, 4])
    records = problem["products"]
    skus = [record["sku"] for record in records]
    names = skus + [family["name"] for family in problem.get("families", [])]
    weeks = Problem.from_dict(problem).weeks
    for line in problem["resources"][: rng.integers(1, 3)]:
        line["changeovers"] = [
            {"from": old, "to": new, "time": float(rng.choice([0, 0.5, 3])), "cost": int(rng.integers(0, 30))}
            for old, new in product(names, names)
            if old != new and (rng.random() < 0.5 or [old, new] == skus[:2])
        ]
        if rng.random() < 0.75:
            line |= {"carry_over": True, "set_up_for": [None, *skus][rng.integers(len(skus) + 1)]}
        if rng.random() < 0.3:
            line["locked_sequence"] = [rng.permutation(skus)[:3].tolist() for _ in range(weeks)]
    for route in (route for record in records for route in record.get("routes", [])):
        for option in ({"lead_time": int(rng.integers(3))}, {"multiple": 2}, {"components": {}}):
            if rng.random() < 0.25:
                route |= option
    return problem


def sequenced_problem(seed, **keys):
    """A `linked_problem` that is sequenced, as a dictionary."""
    return sequenced(linked_problem(seed, **keys), seed)


def paints(**line):
    """A mixer on which dark to light is dear. Its best plan costs 80."""
    terms = {"resource": "Mixer", "sd": [0, 0, 0], "setup_cost": 20, "setup_time": 2}
    terms |= {"holding_cost": 1, "shortage_cost": 50}
    mixer = {"name": "Mixer", "capacity": 40, "carry_over": True, "set_up_for": "WHITE"}
    mixer["changeovers"] = [{"from": "dark", "to": "light", "time": 8, "cost": 90}]
    return {
        "resources": [mixer | line],
        "families": [{"name": "light", "setup_cost": 5}, {"name": "dark", "setup_cost": 5}],
        "products": [
            terms | {"sku": "WHITE", "family": "light", "mean": [10, 10, 10]},
            terms | {"sku": "CREAM", "family": "light", "mean": [5, 0, 5]},
            terms | {"sku": "BLACK", "family": "dark", "mean": [0, 12, 12]},
        ],
    }
