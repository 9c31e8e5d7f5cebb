"""Seeded lines of uncertain products in five shades. Going to a lighter shade takes longer than going to a darker."""

from itertools import permutations
from typing import Any

import numpy as np

from benchmarks.make_problem import make_lines

SHADES = 5
# For each shade that is passed: the hours, and the cost as a share of the line's mean set-up cost.
HOURS = 0.3
COST = 0.2
# Going darker takes this share of that.
DARKER = 0.3


def make_shaded(lines: int, products: int, weeks: int, seed: int = 1, shared: bool = False) -> dict[str, Any]:
    """`products` is for each line. With `shared`, every third can also be made on the next line, a little slower."""
    rng = np.random.default_rng(seed)
    problem = make_lines(lines, products, weeks, seed=seed)
    names = [line["name"] for line in problem["resources"]]
    problem["families"] = [{"name": f"shade {shade}"} for shade in range(SHADES)]
    usual_cost = np.mean([product["setup_cost"] for product in problem["products"]])
    for line in problem["resources"]:
        line["carry_over"] = True
        line["changeovers"] = [_changeover(old, new, usual_cost) for old, new in permutations(range(SHADES), 2)]
    for number, product in enumerate(problem["products"]):
        product["family"] = f"shade {rng.integers(SHADES)}"
        if shared and number % 3 == 0:
            own = {key: product.pop(key) for key in ("resource", "capacity_use", "setup_time")}
            other = {"resource": names[names.index(own["resource"]) - 1], "capacity_use": 1.2 * own["capacity_use"]}
            product["routes"] = [own, own | other]
    return problem


def _changeover(old: int, new: int, usual_cost: float) -> dict[str, Any]:
    steps = max(old - new, DARKER * (new - old))
    pair = {"from": f"shade {old}", "to": f"shade {new}"}
    return pair | {"time": round(HOURS * steps, 2), "cost": round(COST * usual_cost * steps)}
