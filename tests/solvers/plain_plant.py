"""Routes, families, components, lost sales and shelf life on one path of demand, in plain loops over lots."""

from collections import defaultdict

import numpy as np

from solvers import Problem


def random_plant(seed, weeks=6, certain=True, losses=0.5, capacity=400, **keys):
    """Three goods on two lines and a crew, made from a bulk that is sold too, which is made from a bought material."""
    rng = np.random.default_rng(seed)
    products = []
    for sku in ("A", "B", "C", "BULK"):
        mean = rng.integers(0, 12, weeks)
        record = {"sku": sku, "mean": mean.tolist(), "sd": (mean * (0 if certain else 0.25)).tolist()}
        record |= {"setup_cost": int(rng.integers(0, 30)), "holding_cost": 1, "shortage_cost": int(rng.integers(5, 20))}
        record |= {"initial_stock": int(rng.integers(0, 20)), "lead_time": int(rng.integers(0, 3)), "unit_cost": 3}
        products.append(record)
    products.append({"sku": "RAW", "setup_cost": 9, "holding_cost": 0.1, "initial_stock": 90, "lead_time": 1})
    second = {"resource": "L2", "capacity_use": 2, "setup_cost": 7, "extra_unit_cost": 0.5, "also_uses": {"crew": 0.5}}
    products[0] |= {"routes": [{"resource": "L1", "setup_time": 2}, second, {"extra_unit_cost": 4}], "family": "F"}
    products[1] |= {"resource": "L2", "also_uses": {"crew": 1}, "family": "F", "components": {"BULK": 2}}
    products[2] |= {"resource": "L1", "components": {"BULK": 1, "RAW": 0.5}}
    products[3] |= {"components": {"RAW": 1}, "initial_stock": 40, "holding_cost": 0.3}
    for record in products:
        if "mean" in record and rng.random() < losses:
            record["unmet"] = "lost"
        if rng.random() < losses:
            record["shelf_life"] = int(rng.integers(1, 5))
            record["initial_ages"] = rng.multinomial(record["initial_stock"], [0.5, 0.3, 0.2]).tolist()
    lines = [{"name": name, "capacity": capacity} for name in ("L1", "L2")]
    lines.append({"name": "crew", "capacity": 5, "overtime_limit": capacity, "overtime_cost": 0.7})
    families = [{"name": "F", "setup_cost": 11, "setup_time": 3}]
    return Problem.from_dict({"resources": lines, "families": families, "products": products, **keys})


def play_stock(item, made, used, demand):
    """One product's cost of stock, its weekly waste, and the weeks in which its parents find too little."""
    life = item.shelf_life or 10**6
    lots = [[life - 1 - age, units] for age, units in enumerate(item.initial_ages or [max(item.initial_stock, 0)])][
        ::-1
    ]
    waiting = max(-item.initial_stock, 0)
    write_off = item.unit_cost if item.write_off_cost is None else item.write_off_cost
    cost, waste, lacking = 0.0, [], []

    def take(units, week):
        for lot in lots:
            taken = min(lot[1], units) if lot[0] >= week else 0
            lot[1] -= taken
            units -= taken
        return units

    for week in range(len(made)):
        arriving = made[week - item.lead_time] if week >= item.lead_time else 0
        lots.append([week + life - 1, arriving + (item.receipts[week] if item.receipts else 0)])
        if take(used[week], week) > 1e-9:
            lacking.append(week)
        short = take(waiting + demand[week], week)
        waiting = 0 if item.unmet == "lost" else short
        waste.append(sum(units for last_week, units in lots if last_week <= week))
        lots[:] = [lot for lot in lots if lot[0] > week]
        cost += (
            item.holding_cost * sum(lot[1] for lot in lots) + (item.shortage_cost or 0) * short + write_off * waste[-1]
        )
    return cost, waste, lacking


def play_plant(problem, by_route):
    """The cost of a table with a row for each route when demand is its mean, each line's load, and what is lacking."""
    rows = iter(np.asarray(by_route, float))
    load = {line.name: np.zeros(problem.weeks) for line in problem.resources}
    made, used, family_runs = (defaultdict(lambda: np.zeros(problem.weeks)) for _ in range(3))
    cost, lacking = 0.0, []
    for item in problem.products:
        for route in item.routes or [item]:
            runs = next(rows)
            made[item.sku] += runs
            cost += (item.setup_cost if route.setup_cost is None else route.setup_cost) * np.count_nonzero(runs)
            cost += getattr(route, "extra_unit_cost", 0) * runs.sum()
            if route.resource:
                load[route.resource] += route.capacity_use * runs + route.setup_time * (runs > 0)
            for name, use in route.also_uses.items():
                load[name] += use * runs
            family_runs[item.family, route.resource] += runs
        for component, per_unit in item.components.items():
            used[component] += per_unit * made[item.sku]
    for family in problem.families:
        for line in [None, *load]:
            cost += family.setup_cost * np.count_nonzero(family_runs[family.name, line])
            if line:
                load[line] += family.setup_time * (family_runs[family.name, line] > 0)
    for item in problem.products:
        stock_cost, _, weeks = play_stock(item, made[item.sku], used[item.sku], item.mean or [0] * problem.weeks)
        cost += stock_cost
        lacking += [(item.sku, week) for week in weeks]
    cost += sum(line.overtime_cost * np.maximum(load[line.name] - line.capacity, 0).sum() for line in problem.resources)
    return cost, np.array(list(load.values())), lacking
