"""A first guess at the prices, from a plant with certain demand, no set-ups and only a few classes of product."""

import numpy as np
from scipy import sparse

from solvers.methods.optimize.column_generation.master import quiet_highs
from solvers.methods.optimize.compiled import Records
from solvers.methods.optimize.supply import Supply
from solvers.model.arrays import Floats

_CLASSES = 8


def early_cost(products: Records, stages: Records) -> float:
    """The usual cost of making a unit of load one week early, which sets the scale of all prices."""
    demand = stages["demand"].sum(axis=1) + 1e-9
    shortage = stages["shortage"].max(axis=1)
    holding = np.clip(stages["holding"].mean(axis=1), shortage / 1e4, shortage)
    # Where stock is free, it is set-ups that a lack of capacity adds.
    spent = demand @ holding + 0.01 * stages["setup"].sum()
    load = demand @ products["use"] + products["setup_time"] @ (stages.shape[1] / products["cycle"])
    return float(spent / load) if spent > 0 and load > 0 else 1.0


def fluid_prices(products: Records, stages: Records, supply: Supply) -> Floats:
    """The duals of a linear program in each class's production, stock and backlog, all counted in load."""
    weeks, rows = len(supply.limit), np.flatnonzero(products["use"] > 0)
    if not len(rows) or not supply.limit.any():
        return np.zeros(weeks)
    use, stages = products["use"][rows, None], stages[rows]
    level = np.maximum.accumulate(np.maximum(np.maximum(stages["need"], stages["floor"]), 0), axis=1)
    setups = (products["setup_time"] / products["cycle"])[rows, None] * (level > 0)
    wanted = use * np.diff(level, prepend=0) + setups
    weight = wanted.sum(axis=1) + 1e-12
    order = np.argsort(stages["shortage"].mean(axis=1) / use[:, 0], kind="stable")
    classes = np.array_split(order, min(_CLASSES, len(rows)))
    holding, shortage = (
        np.concatenate([np.average(stages[cost][c] / use[c], axis=0, weights=weight[c]) for c in classes])
        for cost in ("holding", "shortage")
    )
    money, unit = shortage.mean() + 1e-300, supply.limit.max()
    demand = np.concatenate([wanted[c].sum(axis=0) for c in classes]) / unit

    each = sparse.eye_array(weeks)
    carried = sparse.block_diag([each - sparse.eye_array(weeks, k=-1)] * len(classes))
    blocks = [
        [sparse.hstack([each] * len(classes)), None, None, -each],
        [sparse.eye_array(len(demand)), -carried, carried, None],
    ]
    matrix = sparse.block_array(blocks, format="csr")
    costs = np.concatenate([0 * holding, holding, shortage, np.full(weeks, supply.overtime_cost)]) / money
    most = np.append(np.full(3 * len(demand), np.inf), (supply.limit - supply.regular) / unit)
    highs, none = quiet_highs(), np.zeros(0, np.int32)
    highs.addCols(len(costs), costs, 0 * costs, most, 0, np.zeros(len(costs), np.int32), none, costs[:0])
    lower, upper = np.append(np.full(weeks, -np.inf), demand), np.append(supply.regular / unit, demand)
    highs.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.run()
    solution = highs.getSolution()
    if not solution.dual_valid:
        return np.zeros(weeks)
    return np.maximum(-np.array(solution.row_dual[:weeks]), 0) * money * (supply.limit > 0)
