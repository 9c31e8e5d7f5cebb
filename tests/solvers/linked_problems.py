"""Seeded random problems with routes, families and components, on top of every feature of a single line."""

import numpy as np

from solvers import Problem
from tests.solvers.problems import FAMILIES, random_problem

_ROUTE_KEYS = ("resource", "capacity_use", "setup_time")


def linked_problem(seed, products=4, weeks=5, scale=6.0, families=FAMILIES, features=0.3, most_routes=3):
    """A problem as a dictionary. It has no locks, so making nothing obeys its rules."""
    rng = np.random.default_rng([seed, 1])
    problem = random_problem(seed, products, weeks, scale, 2, families, features).to_dict()
    problem["resources"].append({"name": "crew", "capacity": scale * products / 2})
    problem["families"] = [
        {"name": name, "setup_cost": round(rng.uniform(0, 3) * scale, 1), "setup_time": float(rng.choice([0, 1]))}
        for name in ("F0", "F1")
    ]
    records = problem["products"]
    for row, record in enumerate(records):
        record.pop("locked", None)
        if row == 0 or rng.random() < 0.5:
            for key in _ROUTE_KEYS:
                record.pop(key, None)
            lines = rng.permutation(["L0", "L1", ""])[: rng.integers(1 + (row == 0), most_routes + 1)]
            record["routes"] = [_route(rng, str(line), scale, features) for line in lines]
        if rng.random() < 0.4:
            record["family"] = str(rng.choice(["F0", "F1"]))
        parts = {later["sku"]: float(rng.choice([1, 1, 2, 0.5])) for later in records[row + 1 :] if rng.random() < 0.4}
        if parts:
            record["components"] = parts
        if rng.random() < features / 2:
            record["orders"] = (np.array(record["mean"]) * rng.choice([0, 0.5, 1.2], weeks)).round().tolist()
        if rng.random() < features / 2:
            record["persistence"] = 0.3
    components = {sku for record in records for sku in record.get("components", {})}
    for record in records:
        if record["sku"] in components and rng.random() < 0.7:
            for key in ("mean", "sd", "orders", "persistence", "shortage_cost", "distribution"):
                record.pop(key, None)
            record["initial_stock"] = max(record.get("initial_stock", 0), 0)
    return problem


def _route(rng, line, scale, features):
    route = {"extra_unit_cost": float(rng.choice([0, 0.4]) if line else 2)}
    if line:
        route |= {
            "resource": line,
            "capacity_use": float(rng.choice([0.5, 1, 1.5])),
            "setup_time": rng.choice([0, 0.5]),
        }
    options = [{"also_uses": {"crew": 0.5}}, {"setup_cost": scale}, {"max_quantity": 4 * max(round(scale / 2), 1)}]
    for option in options:
        if rng.random() < features:
            route |= option
    return route


def with_locks(problem, plan, seed, share=0.3):
    """The problem with some of a plan's runs locked or firm, as totals or by route, so that a plan exists."""
    rng = np.random.default_rng([seed, 2])
    records = []
    for record, planned in zip(problem["products"], plan.products, strict=True):
        key = str(rng.choice(["locked", "firm"]))

        def some(quantities, key=key):
            return {key: [quantity if rng.random() < share else None for quantity in quantities]}

        if planned.routes and rng.random() < 0.5:
            routes = [route | some(made.quantity) for route, made in zip(record["routes"], planned.routes, strict=True)]
            records.append(record | {"routes": routes})
        else:
            records.append(record | some(planned.quantity))
    return Problem.from_dict(problem | {"products": records})


def with_losses_and_targets(problem, seed):
    """The problem with some lost sales, shelf lives and fill-rate targets, and sometimes an automatic reserve."""
    rng = np.random.default_rng([seed, 3])
    for record in problem["products"]:
        if rng.random() < 0.3:
            record["shelf_life"] = int(rng.integers(1, 4))
        if record.get("mean") and record.get("initial_stock", 0) >= 0 and rng.random() < 0.3:
            record["unmet"] = "lost"
        if record.get("mean") and rng.random() < 0.2:
            del record["shortage_cost"]
            record["fill_rate"] = 0.9
    return problem | {"capacity_reserve": "auto" if rng.random() < 0.3 else 0}
