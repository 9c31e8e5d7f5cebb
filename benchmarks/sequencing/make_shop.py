"""Seeded, made-up plants in the shape of real ones.

`machines`: few products of very unequal volume on many small machines, most of which can make most products. The best
seller fills several machines. Sales are uncertain and lost, and holding is cheap beside a lost sale.
`campaigns`: certain demand on a few nearly full lines, with long smallest runs, carry-over and a changeover matrix.

python -m benchmarks.sequencing.make_shop campaigns --products 12 --lines 3 --weeks 16 > problem.json
"""

import argparse
import json
from typing import Any

import numpy as np

HOURS = 168
UNIT_VALUE = 10


def machines(products: int, lines: int, weeks: int, load: float, rng: np.random.Generator) -> dict[str, Any]:
    share = np.sort(rng.lognormal(0, 1.1, products))[::-1]
    hours = share / share.sum() * load * lines * HOURS
    season = 1 + 0.25 * np.sin(2 * np.pi * (np.arange(weeks) - 10) / 52)
    records: list[dict[str, Any]] = []
    for number, needed in enumerate(hours):
        rate = rng.uniform(5, 30)
        fewest = int(np.ceil(2.5 * needed / HOURS))
        count = min(max(fewest, int(rng.choice([2, 4, 0.4 * lines, 0.8 * lines]))), lines)
        routes = []
        for line in np.sort(rng.permutation(lines)[:count]):
            speed = rate * rng.uniform(0.9, 1.1)
            route = {"resource": f"machine {line + 1}", "capacity_use": round(1 / speed, 5), "setup_time": 3}
            routes.append(route | {"setup_cost": round(3 * speed * UNIT_VALUE)})
        mean = needed * rate * season * np.repeat(rng.uniform(0.85, 1.15, weeks), 4)[:weeks]
        records.append(
            {
                "sku": f"P{number + 1:03d}",
                "mean": mean.round(1).tolist(),
                "sd": (mean / 4).round(1).tolist(),
                "distribution": "auto",
                "unmet": "lost",
                "setup_cost": 900,
                "holding_cost": 0.04,
                "shortage_cost": UNIT_VALUE,
                "initial_stock": round(mean[0] * rng.uniform(3, 6)),
                "routes": routes,
            }
        )
    resources = [{"name": f"machine {line + 1}", "capacity": HOURS} for line in range(lines)]
    return {"capacity_reserve": "auto", "resources": resources, "products": records}


def campaigns(products: int, lines: int, weeks: int, load: float, rng: np.random.Generator) -> dict[str, Any]:
    share = rng.lognormal(0, 0.8, products)
    home = np.arange(products) % lines
    size = rng.integers(0, 4, products)
    members: list[list[int]] = [[] for _ in range(lines)]
    records: list[dict[str, Any]] = []
    for number in range(products):
        rate = rng.uniform(40, 200)
        needed = load * HOURS * share[number] / share[home == home[number]].sum()
        mean = needed * rate * np.repeat(rng.uniform(0.7, 1.3, weeks), 4)[:weeks]
        holding = round(rng.uniform(0.1, 0.7), 3)
        routes = []
        for line in dict.fromkeys([int(home[number]), int(rng.integers(lines))]):
            speed = rate * (1 if line == home[number] else rng.uniform(0.7, 1))
            members[line].append(number)
            routes.append(
                {
                    "resource": f"line {line + 1}",
                    "capacity_use": round(1 / speed, 6),
                    "min_quantity": round(24 * speed),
                    "extra_unit_cost": round(holding * rng.uniform(1, 1.5), 3),
                }
            )
        records.append(
            {
                "sku": f"P{number + 1:03d}",
                "mean": mean.round().tolist(),
                "sd": [0] * weeks,
                "multiple": 0,
                "setup_cost": 0,
                "holding_cost": holding,
                "shortage_cost": round(10 * holding, 2),
                "initial_stock": round(mean[0] * rng.uniform(0, 5)),
                "routes": routes,
            }
        )
    resources = []
    for line, made in enumerate(members):
        cost_an_hour = round(rng.uniform(80, 300))
        changeovers = []
        for before in made:
            for after in made:
                if before != after:
                    time = int(2 + 2 * abs(size[before] - size[after]) + rng.integers(0, 3) * (before > after))
                    pair = {"from": records[before]["sku"], "to": records[after]["sku"]}
                    changeovers.append(pair | {"time": time, "cost": time * cost_an_hour})
        resources.append(
            {"name": f"line {line + 1}", "capacity": HOURS, "carry_over": True, "changeovers": changeovers}
        )
    return {"execution": "fixed", "resources": resources, "products": records}


SHAPES = {"machines": machines, "campaigns": campaigns}


def make_shop(shape: str, products: int, lines: int, weeks: int, load: float = 0.8, seed: int = 1) -> dict[str, Any]:
    return SHAPES[shape](products, lines, weeks, load, np.random.default_rng(seed))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shape", choices=SHAPES)
    parser.add_argument("--products", type=int, required=True)
    parser.add_argument("--lines", type=int, required=True)
    parser.add_argument("--weeks", type=int, required=True)
    parser.add_argument("--load", type=float, default=0.8, help="mean load without set-ups")
    parser.add_argument("--seed", type=int, default=1)
    print(json.dumps(make_shop(**vars(parser.parse_args()))))
