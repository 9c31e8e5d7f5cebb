"""The least cost with certain demand, lost sales and shelf lives on one line, as a facility-location MILP."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from solvers import Problem


def perishable_problem(seed, products=1, weeks=12, load=None, shelf_lives=(2, 3, 4, None)):
    """No opening stock, so that a best plan wastes nothing."""
    rng = np.random.default_rng(seed)
    records = []
    for row in range(products):
        mean = rng.integers(5, 40, weeks) * (rng.random(weeks) > 0.15)
        record = {"sku": f"P{row}", "mean": mean.tolist(), "sd": [0] * weeks, "unmet": "lost", "write_off_cost": 5}
        record |= {
            "setup_cost": int(rng.integers(20, 200)),
            "holding_cost": 1,
            "shortage_cost": int(rng.integers(4, 25)),
        }
        record |= {"lead_time": int(rng.integers(0, 3)), "shelf_life": rng.choice(shelf_lives)}
        records.append(record | {"resource": "L" if load else None})
    capacity = round(sum(np.mean(record["mean"]) for record in records) / (load or 1))
    records = [record | {"shelf_life": record["shelf_life"] and int(record["shelf_life"])} for record in records]
    return Problem.from_dict({"resources": [{"name": "L", "capacity": capacity}], "products": records})


def least_cost(problem, time_limit=20):
    """Columns are the set-ups, and then the share of each week's demand that each run serves."""
    weeks, items = problem.weeks, problem.products
    costs = [item.setup_cost for item in items for _ in range(weeks)]
    setups = len(costs)
    entries, limits = [], [1.0] * setups + [problem.resources[0].capacity] * weeks
    for row, item in enumerate(items):
        for made in range(weeks):
            arrives = made + item.lead_time
            for week in range(arrives, min(arrives + (item.shelf_life or weeks), weeks)):
                column, units = len(costs), item.mean[week]
                costs.append(units * (item.holding_cost * (week - arrives) - item.shortage_cost))
                entries += [(1, row * weeks + week, column), (units * bool(item.resource), setups + made, column)]
                entries += [(1, len(limits), column), (-1, len(limits), row * weeks + made)]
                limits.append(0)
    values, rows, columns = zip(*entries, strict=True)
    matrix = sparse.csr_array((values, (rows, columns)), shape=(len(limits), len(costs)), dtype=float)
    result = milp(
        costs,
        constraints=LinearConstraint(matrix, ub=limits),
        integrality=np.arange(len(costs)) < setups,
        bounds=Bounds(0, 1),
        options={"time_limit": time_limit, "mip_rel_gap": 1e-7},
    )
    return result.fun + sum(item.shortage_cost * sum(item.mean) for item in items)
