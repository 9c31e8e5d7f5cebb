"""Seeded small plants that mix the features of real ones: a bill of material, routes, suppliers, crews, families,
packs, shelf lives, lost sales and firm runs, on lines from half idle to overloaded.

python -m benchmarks.plants.make_mixed --seed 1 > problem.json
"""

import argparse
import json
from typing import Any

import numpy as np

Record = dict[str, Any]

# A unit's weekly holding cost, as a share of its value.
HOLDING_RATE = 0.05


class _Plant:
    """Each feature is used by a random share of a plant's products, and by none in about half of all plants."""

    def __init__(self, seed: int, size: float) -> None:
        self.random = np.random.default_rng([seed, 23])
        self.weeks = int(self.random.integers(6, 13))
        self.goods = max(round(size * self.random.integers(2, 7)), 1)
        self.hours = {f"L{number}": 0.0 for number in range(self.random.integers(1, 4))} | {"crew": 0.0}
        self._shares: dict[str, float] = {}

    def has(self, feature: str) -> bool:
        share = self._shares.setdefault(feature, float(self.random.choice([0, 0, 0.4, 0.8])))
        return bool(self.random.random() < share)

    def good(self, sku: str) -> Record:
        rate = float(self.random.lognormal(4.3, 0.8))
        mean = (rate * self.random.uniform(0.6, 1.4, self.weeks)).round()
        record = self.product(sku, rate, value=float(self.random.uniform(5, 40)))
        record |= {"mean": mean.tolist(), "sd": (mean * self.random.choice([0, 0.1, 0.3])).round(1).tolist()}
        record["shortage_cost"] = round(record["unit_cost"] * self.random.uniform(0.5, 2.5), 2)
        if self.has("lost sales"):
            record["unmet"] = "lost"
        if self.has("orders"):
            record["orders"] = (mean * self.random.choice([0, 0.5, 1.2], self.weeks)).round().tolist()
        return record

    def product(self, sku: str, rate: float, value: float) -> Record:
        random = self.random
        holding = round(HOLDING_RATE * value, 3)
        lead_time = int(random.integers(1, 3)) * self.has("lead times")
        record: Record = {
            "sku": sku,
            "rate": rate,
            "unit_cost": round(value, 2),
            "holding_cost": holding,
            "setup_cost": round(holding * rate * random.uniform(0.5, 4) ** 2 / 2),
            "initial_stock": round(rate * random.uniform(0.5, 2.5)),
            "lead_time": lead_time,
            "receipts": [round(rate)] * lead_time + [0] * (self.weeks - lead_time),
            "routes": [self.route(rate, line) for line in self.lines_of_a_product()],
        }
        first = record["routes"][0]
        self.hours[first["resource"]] += first["capacity_use"] * rate + first["setup_time"] / 2
        self.hours["crew"] += first.get("also_uses", {}).get("crew", 0) * rate
        options: dict[str, Record] = {
            "shelf lives": {"shelf_life": int(random.integers(2, 7))},
            "packs": {"multiple": max(round(rate * random.uniform(0.1, 0.6)), 1)},
            "smallest runs": {"min_quantity": round(rate * random.uniform(0.5, 1.5))},
            "floors": {"min_stock": round(rate * random.uniform(0.2, 1))},
            "families": {"family": f"F{random.integers(2)}"},
        }
        for feature, keys in options.items():
            if self.has(feature):
                record |= keys
        if self.has("suppliers"):
            terms = {"lead_time": int(random.integers(0, 4)), "multiple": int(random.choice([1, 10])), "components": {}}
            record["routes"].append({"supplier": "Outside", "extra_unit_cost": round(0.3 * value, 2), **terms})
        return record

    def lines_of_a_product(self) -> list[str]:
        return self.random.permutation(list(self.hours)[:-1])[: 1 + self.has("routes")].tolist()

    def route(self, rate: float, line: str) -> Record:
        use = round(self.random.uniform(3, 12) / rate, 4)
        route: Record = {"resource": line, "capacity_use": use, "setup_time": round(self.random.uniform(0, 2), 1)}
        if self.has("a crew"):
            route["also_uses"] = {"crew": round(0.7 * use, 5)}
        return route

    def components_of(self, parents: list[Record], level: int) -> list[Record]:
        """Give most parents one of a few new components, and return those."""
        rates = np.zeros(max(len(parents) // 2, 1))
        for parent in parents:
            if self.random.random() < 0.8:
                number = int(self.random.integers(len(rates)))
                per_unit = float(self.random.choice([0.5, 1, 2]))
                parent["components"] = {f"C{level}-{number}": per_unit}
                rates[number] += per_unit * parent["rate"]
        used = np.flatnonzero(rates).tolist()
        return [self.product(f"C{level}-{n}", float(rates[n]), float(self.random.uniform(0.5, 3))) for n in used]

    def lines(self) -> list[Record]:
        lines = []
        for name, hours in self.hours.items():
            capacity = np.full(self.weeks, round(max(hours, 5) / self.random.uniform(0.5, 1.1), 1))
            line: Record = {"name": name}
            if self.has("overtime"):
                line |= {"overtime_limit": round(0.2 * capacity[0], 1), "overtime_cost": 20}
            if self.has("shutdowns"):
                capacity[self.random.integers(2, self.weeks)] = 0
            lines.append(line | {"capacity": capacity.tolist()})
        return lines


def make_mixed(seed: int, size: float = 1.0) -> Record:
    """A problem file with about `size` times four finished goods."""
    plant = _Plant(seed, size)
    random = plant.random
    products = level = [plant.good(f"P{number}") for number in range(plant.goods)]
    for depth in range(random.integers(0, 4)):
        level = plant.components_of(level, depth)
        products = products + level
    for product in products:
        del product["rate"]
        if plant.has("firm runs"):
            product["firm"] = [0, *[None] * (plant.weeks - 1)]
    families = [{"name": name, "setup_cost": int(random.integers(200)), "setup_time": 0.8} for name in ("F0", "F1")]
    execution = str(random.choice(["top_up", "top_up", "fixed"]))
    return {"execution": execution, "resources": plant.lines(), "families": families, "products": products}


def with_capacity(problem: Record, factor: float) -> Record:
    """The problem with so many times the capacity on every line."""
    lines = [line | {"capacity": [factor * hours for hours in line["capacity"]]} for line in problem["resources"]]
    return problem | {"resources": lines}


def with_news(problem: Record, seed: int) -> Record:
    """The problem with other stock counts and a little less capacity, which an earlier plan no longer fits."""
    random = np.random.default_rng([seed, 24])
    products = [
        product | {"initial_stock": round(product["initial_stock"] * random.uniform(0.6, 1.1))}
        for product in problem["products"]
    ]
    return with_capacity(problem, 0.97) | {"products": products}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--size", type=float, default=1.0, help="times the usual number of products")
    print(json.dumps(make_mixed(**vars(parser.parse_args()))))
