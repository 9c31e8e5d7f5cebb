"""Seeded problems for one line, with a seasonal peak above its capacity and a week in which it is shut.

python -m benchmarks.make_problem --products 100 --weeks 52 > problem.json
"""

import argparse
import json
from typing import Any

import numpy as np


def make_problem(
    products: int, weeks: int, load: float = 0.85, seed: int = 1, execution: str = "top_up"
) -> dict[str, Any]:
    """Published costs depend on the order of the random draws, so it must not change."""
    rng = np.random.default_rng(seed)
    season = 1 + 0.3 * np.sin(2 * np.pi * np.arange(weeks) / weeks - np.pi / 2)
    rows = []
    hours = 0.0
    for number in range(products):
        level = rng.lognormal(np.log(200), 0.8)
        promotion = np.where(rng.random(weeks) < 0.05, 2.0, 1.0)
        mean = np.round(level * season * promotion * rng.lognormal(0, 0.2, weeks), 1)
        unit_cost = round(rng.uniform(5, 50), 2)
        holding = round(unit_cost * 0.01, 3)
        cycle = rng.uniform(1, 6)
        use = round(rng.uniform(0.01, 0.05), 3)
        setup_time = round(rng.uniform(0.5, 2.0), 1)
        hours += use * mean.mean() + setup_time / cycle
        rows.append(
            {
                "sku": f"P{number + 1:05d}",
                "mean": mean.tolist(),
                "sd": np.round(mean * rng.uniform(0.1, 0.3), 1).tolist(),
                "distribution": "normal",
                "setup_cost": round(holding * level * cycle**2 / 2, 2),
                "unit_cost": unit_cost,
                "holding_cost": holding,
                "shortage_cost": round(holding * rng.uniform(8, 30), 2),
                "initial_stock": round(mean[0] * rng.uniform(0.5, cycle + 1)),
                "resource": "line",
                "capacity_use": use,
                "setup_time": setup_time,
            }
        )
    capacity = np.full(weeks, round(hours / load, 1))
    capacity[int(weeks * 0.6)] = 0
    line = {"name": "line", "capacity": capacity.tolist()}
    return {"version": 1, "execution": execution, "resources": [line], "products": rows}


def make_lines(lines: int, products: int, weeks: int, load: float = 0.85, seed: int = 1) -> dict[str, Any]:
    """Independent lines, each one a `make_problem` with this many products."""
    resources = []
    rows = []
    for number in range(lines):
        name = f"L{number + 1}"
        one = make_problem(products, weeks, load, seed=1000 * seed + number)
        resources.append(one["resources"][0] | {"name": name})
        rows += [row | {"sku": f"{name}-{row['sku']}", "resource": name} for row in one["products"]]
    return {"version": 1, "resources": resources, "products": rows}


def make_slow_movers(products: int, weeks: int, seed: int = 1) -> dict[str, Any]:
    """Negative binomial demand of about one unit a week, and no line."""
    rng = np.random.default_rng(seed)
    rows = []
    for number in range(products):
        level = rng.lognormal(0, 0.9)
        mean = np.round(level * rng.lognormal(0, 0.15, weeks), 2)
        holding = round(rng.uniform(0.05, 0.5), 3)
        cycle = rng.uniform(2, 10)
        rows.append(
            {
                "sku": f"S{number + 1:05d}",
                "mean": mean.tolist(),
                "sd": np.round(np.sqrt(mean * rng.uniform(1.2, 4)), 2).tolist(),
                "distribution": "negative_binomial",
                "setup_cost": round(holding * level * cycle**2 / 2, 2),
                "holding_cost": holding,
                "shortage_cost": round(holding * rng.uniform(8, 30), 2),
                "initial_stock": round(level * rng.uniform(0, cycle)),
            }
        )
    return {"version": 1, "products": rows}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--products", type=int, default=100)
    parser.add_argument("--weeks", type=int, default=52)
    parser.add_argument("--load", type=float, default=0.85, help="mean load over a normal week's capacity")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--execution", choices=["top_up", "fixed"], default="top_up")
    print(json.dumps(make_problem(**vars(parser.parse_args()))))
