"""Seeded plants. Finished goods are packed on one to three of the lines, which share a crew. With two levels they are
made from bulk, which has mixers of its own; with three the bulk is made from bought materials with a lead time.

python -m benchmarks.plants.make_plant --products 100 --weeks 26 --lines 6 --levels 3 > problem.json
"""

import argparse
import json
from typing import Any

import numpy as np

from benchmarks.make_problem import make_problem

Record = dict[str, Any]

GOODS_PER_BULK = 4
BULKS_PER_MATERIAL = 2
MATERIAL_LEAD_TIME = 2


def _add_routes(
    products: list[Record], names: list[str], load: float, weeks: int, rng: np.random.Generator
) -> list[Record]:
    """Replace each product's line by a choice of lines, and return those, sized for the first choices."""
    hours = dict.fromkeys(names, 0.0)
    for number, product in enumerate(products):
        use = product.pop("capacity_use")
        setup_time = product.pop("setup_time")
        del product["resource"]
        first = names[number % len(names)]
        others = rng.permutation([name for name in names if name != first])[: rng.integers(0, 3)]
        product["routes"] = [{"resource": first, "capacity_use": use, "setup_time": setup_time}] + [
            {
                "resource": str(name),
                "capacity_use": round(use * rng.uniform(1.0, 1.4), 4),
                "setup_time": setup_time,
                "extra_unit_cost": round(product["holding_cost"] * rng.uniform(0, 1), 3),
            }
            for name in others
        ]
        hours[first] += use * product.pop("rate") + setup_time / 3
    lines = []
    for name in names:
        capacity = np.full(weeks, round(hours[name] / load, 1))
        capacity[rng.integers(weeks // 3, weeks)] = 0
        lines.append({"name": name, "capacity": capacity.tolist()})
    return lines


def _add_components(parents: list[Record], prefix: str, count: int, rng: np.random.Generator) -> list[Record]:
    """Give each parent one or two of `count` new components, and return those."""
    rate = np.zeros(count)
    holding = np.full(count, np.inf)
    for number, parent in enumerate(parents):
        chosen = sorted({number % count, int(rng.integers(count))})
        parent["components"] = {}
        for index in chosen:
            per_unit = int(rng.integers(1, 4))
            parent["components"][f"{prefix}{index + 1:04d}"] = per_unit
            rate[index] += per_unit * parent["rate"]
            holding[index] = min(holding[index], 0.7 * parent["holding_cost"] / per_unit / len(chosen))
    return [
        {
            "sku": f"{prefix}{index + 1:04d}",
            "holding_cost": round(holding[index], 4),
            "setup_cost": round(holding[index] * rate[index] * rng.uniform(1.5, 5) ** 2 / 2, 2),
            "initial_stock": round(rate[index] * rng.uniform(2, 4)),
            "rate": rate[index],
        }
        for index in range(count)
    ]


def make_plant(
    products: int, weeks: int, lines: int, levels: int, load: float = 0.8, seed: int = 1, certain: bool = False
) -> Record:
    """Published costs depend on the order of the random draws, so it must not change."""
    rng = np.random.default_rng(seed)
    goods = make_problem(products, weeks, load, seed)["products"]
    for product in goods:
        product["rate"] = float(np.mean(product["mean"]))
        if certain:
            product |= {"mean": np.round(product["mean"]).tolist(), "sd": [0] * weeks}
    bulks = _add_components(goods, "B", max(products // GOODS_PER_BULK, 1), rng) if levels > 1 else []
    materials = _add_components(bulks, "M", max(len(bulks) // BULKS_PER_MATERIAL, 1), rng) if levels > 2 else []
    for material in materials:
        material |= {"lead_time": MATERIAL_LEAD_TIME, "min_quantity": round(material.pop("rate"))}
    for bulk in bulks:
        bulk |= {"resource": None, "capacity_use": round(rng.uniform(0.002, 0.01), 4), "setup_time": 1.0}

    resources = _add_routes(goods, [f"line {n + 1}" for n in range(lines)], load, weeks, rng)
    line_hours = sum(max(line["capacity"]) for line in resources)
    resources.append({"name": "crew", "capacity": round(0.9 * line_hours, 1)})
    for product in goods:
        for route in product["routes"]:
            route["also_uses"] = {"crew": route["capacity_use"]}
    if bulks:
        resources += _add_routes(bulks, [f"mixer {n + 1}" for n in range(max(lines // 3, 1))], load, weeks, rng)
    return {"execution": "top_up", "resources": resources, "products": goods + bulks + materials}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--products", type=int, default=100, help="finished goods")
    parser.add_argument("--weeks", type=int, default=26)
    parser.add_argument("--lines", type=int, default=5)
    parser.add_argument("--levels", type=int, choices=[1, 2, 3], default=1)
    parser.add_argument("--load", type=float, default=0.8, help="mean load over a normal week's capacity")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--certain", action="store_true", help="give every week an sd of 0")
    print(json.dumps(make_plant(**vars(parser.parse_args()))))
