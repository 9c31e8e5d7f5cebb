"""Problems for tests: small ones built by hand, and seeded random ones that use every feature."""

import numpy as np

from solvers import Problem

FAMILIES = ("normal", "uniform", "gamma", "poisson", "negative_binomial", "auto")


def product(**changes):
    """The five-week example, whose best plan makes 47 and 50 in weeks 1 and 3. A value of None removes a key."""
    record = {
        "sku": "BOX-1",
        "mean": [25, 17, 23, 16, 10],
        "sd": [2, 3, 3, 3, 2],
        "setup_cost": 150,
        "holding_cost": 2,
        "shortage_cost": 50,
    }
    if "fill_rate" in changes or "allowed_shortage" in changes:
        del record["shortage_cost"]
    return {key: value for key, value in (record | changes).items() if value is not None}


def problem(*products, capacity=None, overtime=(0, 0), **keys):
    """With a `capacity`, all products share the line "Press"; `overtime` is its limit and its cost."""
    products = products or [product()]
    if capacity is not None:
        products = [record | {"resource": "Press"} for record in products]
        line = {"name": "Press", "capacity": capacity, "overtime_limit": overtime[0], "overtime_cost": overtime[1]}
        keys["resources"] = [line]
    return Problem.from_dict({"products": list(products), **keys})


def five_weeks():
    return problem(capacity=[120, 120, 120, 0, 120])


def random_problem(seed, products=2, weeks=3, scale=2.0, lines=1, families=FAMILIES, features=0.25):
    """Weekly demand is about `scale` units, and each optional feature appears with the chance `features`."""
    rng = np.random.default_rng(seed)
    records = [_random_product(rng, f"P{row}", weeks, scale, families, features) for row in range(products)]
    resources = []
    for line in range(lines):
        members = [record for record in records[line::lines] if rng.random() >= features / 2]
        capacity = np.round(rng.uniform(0.5, 2.5, weeks) * scale * max(len(members), 1) * (rng.random(weeks) > 0.15), 1)
        reserved = np.zeros(weeks)
        for record in members:
            record["resource"] = f"L{line}"
            locked = np.array([cell or 0 for cell in record.get("locked", [0] * weeks)])
            reserved += record["capacity_use"] * locked + record["setup_time"] * (locked > 0)
        resources.append({"name": f"L{line}", "capacity": np.maximum(capacity, reserved / 0.8).tolist()})
        if rng.random() < features:
            resources[-1] |= {"overtime_limit": scale, "overtime_cost": round(rng.uniform(0, 4), 1)}
    return Problem.from_dict(
        {
            "execution": str(rng.choice(["top_up", "fixed"])),
            "capacity_reserve": 0.1 if rng.random() < features / 2 else 0,
            "resources": resources,
            "products": records,
        }
    )


def _random_product(rng, sku, weeks, scale, families, features):
    mean = np.round(rng.uniform(0.2, 1.8, weeks) * scale * (rng.random(weeks) > 0.15), 1)
    step = max(round(scale / 2), 1)
    record = {
        "sku": sku,
        "mean": mean.tolist(),
        "sd": np.round(mean * rng.choice([0, 0.15, 0.3, 0.6, 1.0]), 2).tolist(),
        "distribution": str(rng.choice(families)),
        "setup_cost": round(rng.uniform(0, 4) * scale, 1),
        "holding_cost": round(rng.uniform(0.3, 2), 1),
        "shortage_cost": round(rng.uniform(2, 15), 1),
        "capacity_use": float(rng.choice([0.5, 1, 1, 1.5])),
        "setup_time": float(rng.choice([0, 0, 0.5])) * scale,
    }
    options = [
        {"initial_stock": round(rng.uniform(-1, 2) * scale, 1)},
        {"lead_time": int(rng.integers(1, 3))},
        {"receipts": (rng.integers(0, 2, weeks) * step).tolist()},
        {"min_stock": step},
        {"closing_stock": 2 * step},
        {"min_quantity": 2 * step},
        {"max_quantity": 4 * step},
        {"multiple": 2 * step},
        {"run_out_week": round(rng.uniform(0.5, 2) * weeks, 1), "write_off_cost": round(rng.uniform(0, 8), 1)},
        {"leftover_cost": round(rng.uniform(0, 5), 1)},
        {"locked": [int(rng.choice([0, 2 * step])) if rng.random() < 0.3 else None for _ in range(weeks)]},
    ]
    for option in options:
        if rng.random() < features:
            record |= option
    return record
