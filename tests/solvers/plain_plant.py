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


def with_own_routes_and_orders(problem, seed):
    """`random_plant` with routes that differ in what they take and when they deliver, and with sequenced lines."""
    rng = np.random.default_rng([seed, 1])
    data = problem.to_dict()
    a, b, c, bulk, raw = data["products"]
    a["routes"][0] |= {"components": {"RAW": 1}, "min_quantity": 4}
    a["routes"][1] |= {"lead_time": int(rng.integers(0, 3)), "multiple": 2}
    a["routes"][2] |= {"supplier": "North", "lead_time": int(rng.integers(0, 4))}
    a["routes"].append({"supplier": "South", "extra_unit_cost": 6, "lead_time": 0})
    raw |= {"family": "F", "routes": [{"supplier": "North"}]}
    bulk |= {"resource": "L1", "family": "G", "setup_time": 1, "min_quantity": 5}
    c["family"] = "G"
    data["families"].append({"name": "G", "setup_cost": 4, "setup_time": 1})
    names = ["A", "B", "C", "BULK", "F", "G"]
    for line in data["resources"][:2]:
        pairs = [(old, new) for old in names for new in names if rng.random() < 0.4]
        line["changeovers"] = [
            {"from": old, "to": new, "time": int(rng.integers(0, 9)), "cost": int(rng.integers(0, 40))}
            for old, new in pairs
        ]
        if rng.random() < 0.7:
            line |= {"carry_over": True, "set_up_for": [None, "A", b["sku"], "C"][rng.integers(4)]}
    return Problem.from_dict(data)


def play_line(problem, line, sequence, runs):
    """A sequenced line's set-up cost and weekly time, and the runs under their minimum.

    `runs` has each SKU's route and quantities.
    """
    items = {item.sku: item for item in problem.products}
    families = {family.name: family for family in problem.families}
    entries = {(entry.before, entry.after): entry for entry in line.changeovers}
    cost, time, too_small = 0.0, np.zeros(problem.weeks), []
    last, fresh = items.get(line.set_up_for), False
    for week, order in enumerate(sequence):
        last = last if line.carry_over else None
        for item in map(items.get, order):
            route, quantities = runs[item.sku]
            if item is not last:
                fresh = True
                parts = [(inherited(item, route, "setup_cost"), route.setup_time)]
                if item.family and (last is None or last.family != item.family):
                    parts.append((families[item.family].setup_cost, families[item.family].setup_time))
                if last:
                    pairs = [(old, new) for new in (item.sku, item.family) for old in (last.sku, last.family)]
                    parts += [(entries[pair].cost, entries[pair].time) for pair in pairs if pair in entries][:1]
                cost += sum(part[0] for part in parts)
                time[week] += sum(part[1] for part in parts)
            if fresh and 0 < quantities[week] < inherited(item, route, "min_quantity"):
                too_small.append((item.sku, week))
            last, fresh = item, not quantities[week]
    return cost, time, too_small


def inherited(item, route, key):
    return getattr(item, key) if getattr(route, key) is None else getattr(route, key)


def play_stock(item, made, used, demand, lead_time=None):
    """One product's cost of stock, its weekly waste, and the weeks in which its parents find too little."""
    lead_time = item.lead_time if lead_time is None else lead_time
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
        arriving = made[week - lead_time] if week >= lead_time else 0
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


def play_plant(problem, by_route, sequences=None, too_small=None):
    """The cost of a table with a row for each route when demand is its mean, each line's load, and what is lacking.

    `sequences` has the SKUs of each sequenced line by week. Its runs under their minimum are added to `too_small`.
    """
    sequences = sequences or {}
    rows = iter(np.asarray(by_route, float))
    load = {line.name: np.zeros(problem.weeks) for line in problem.resources}
    arriving, used, family_runs = (defaultdict(lambda: np.zeros(problem.weeks)) for _ in range(3))
    in_order = defaultdict(dict)
    cost, lacking = 0.0, []
    for item in problem.products:
        for route in item.routes or [item]:
            runs = next(rows)
            arriving[item.sku] += np.append(np.zeros(inherited(item, route, "lead_time")), runs)[: problem.weeks]
            for component, per_unit in inherited(item, route, "components").items():
                used[component] += per_unit * runs
            cost += getattr(route, "extra_unit_cost", 0) * runs.sum()
            for name, use in route.also_uses.items():
                load[name] += use * runs
            if route.resource:
                load[route.resource] += route.capacity_use * runs
            if route.resource in sequences:
                in_order[route.resource][item.sku] = route, runs
                continue
            cost += inherited(item, route, "setup_cost") * np.count_nonzero(runs)
            if route.resource:
                load[route.resource] += route.setup_time * (runs > 0)
            family_runs[item.family, route.resource, getattr(route, "supplier", None)] += runs
    for family in problem.families:
        for (name, line, _supplier), runs in family_runs.items():
            if name == family.name:
                cost += family.setup_cost * np.count_nonzero(runs)
                if line:
                    load[line] += family.setup_time * (runs > 0)
    for line in problem.resources:
        if line.name in sequences:
            line_cost, time, small = play_line(problem, line, sequences[line.name], in_order[line.name])
            cost += line_cost
            load[line.name] += time
            if too_small is not None:
                too_small += small
    for item in problem.products:
        demand = item.mean or [0] * problem.weeks
        stock_cost, _, weeks = play_stock(item, arriving[item.sku], used[item.sku], demand, lead_time=0)
        cost += stock_cost
        lacking += [(item.sku, week) for week in weeks]
    cost += sum(line.overtime_cost * np.maximum(load[line.name] - line.capacity, 0).sum() for line in problem.resources)
    return cost, np.array(list(load.values())), lacking
