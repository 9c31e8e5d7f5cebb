"""A first guess at the prices, from a plant with certain demand, no set-ups and only a few classes of product."""

import highspy
import numpy as np
from scipy import sparse

from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.pricing.stages import Product, Stage
from solvers.methods.optimize.records import Records, RecordTable
from solvers.model.arrays import Floats

_CLASSES = 4
# Where stock is free, it is set-ups that a lack of capacity adds: about this share of a set-up in every week.
_SHARE_OF_SETUPS = 0.01
_LEAST_HOLDING_TO_SHORTAGE = 1e-4


def early_cost(products: Records[Product], stages: RecordTable[Stage]) -> float:
    """The usual cost of making a unit of load one week early, which sets the scale of all prices."""
    demand = stages["demand"].sum(axis=1) + 1e-9
    shortage = stages["shortage"].max(axis=1)
    holding = np.clip(stages["holding"].mean(axis=1), _LEAST_HOLDING_TO_SHORTAGE * shortage, shortage)
    spent = demand @ holding + _SHARE_OF_SETUPS * np.abs(stages["setup"]).sum()
    load = demand @ products["use"] + products["setup_time"] @ (stages.shape[1] / products["cycle"])
    return float(spent / load) if spent > 0 and load > 0 else 1.0


def fluid_prices(products: Records[Product], stages: RecordTable[Stage], supply: Supply) -> Floats:
    """The duals of a linear program in each class's production, stock and backlog, all counted in load."""
    loading = products["use"] > 0
    if not loading.any() or not supply.limit.any():
        return np.zeros(len(supply.limit))
    products = products[loading]
    stages = stages[loading]
    use = products["use"][:, None]
    level = np.maximum.accumulate(np.maximum(np.maximum(stages["need"], stages["floor"]), 0), axis=1)
    setup_load = (products["setup_time"] / products["cycle"])[:, None] * (level > 0)
    wanted = use * np.diff(level, prepend=0) + setup_load
    if (wanted.sum(axis=0) <= supply.regular).all():
        return np.zeros(len(supply.limit))

    holding = stages["holding"] / use
    shortage = stages["shortage"] / use
    weight = wanted.sum(axis=1) + 1e-12
    classes = np.array_split(np.argsort(shortage.mean(axis=1), kind="stable"), min(_CLASSES, len(products)))
    return _capacity_duals(
        wanted=np.concatenate([wanted[rows].sum(axis=0) for rows in classes]),
        holding=np.concatenate([weight[rows] @ holding[rows] / weight[rows].sum() for rows in classes]),
        shortage=np.concatenate([weight[rows] @ shortage[rows] / weight[rows].sum() for rows in classes]),
        supply=supply,
    )


def _capacity_duals(wanted: Floats, holding: Floats, shortage: Floats, supply: Supply) -> Floats:
    """The first three arguments have each class's weeks in turn."""
    weeks = len(supply.limit)
    # Costs and loads are scaled to be near 1.
    money = shortage.mean() + 1e-300
    unit = supply.limit.max()
    costs = np.concatenate([0 * holding, holding, shortage, np.full(weeks, supply.overtime_cost)]) / money
    most = np.append(np.full(3 * len(wanted), np.inf), (supply.limit - supply.regular) / unit)
    lower = np.append(np.full(weeks, -np.inf), wanted / unit)
    upper = np.append(supply.regular, wanted) / unit
    matrix = _constraints(len(wanted), weeks)

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)  # the search has threads of its own
    highs.setOptionValue("presolve", "off")
    highs.addCols(len(costs), costs, 0 * costs, most, 0, np.zeros(len(costs), np.int32), np.zeros(0, np.int32), [])
    highs.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.run()
    solution = highs.getSolution()
    if not solution.dual_valid:
        return np.zeros(weeks)
    return np.maximum(-np.array(solution.row_dual[:weeks]), 0) * money * (supply.limit > 0)


def _constraints(cells: int, weeks: int) -> sparse.csr_array:
    """Rows are each week's capacity and each cell's balance. Columns are production, stock, backlog and overtime."""
    cell = np.arange(cells)
    balance = weeks + cell
    carried = cell[cell % weeks > 0]
    entries = [
        (cell % weeks, cell, 1.0),
        (np.arange(weeks), 3 * cells + np.arange(weeks), -1.0),
        (balance, cell, 1.0),
        (balance, cells + cell, -1.0),
        (balance, 2 * cells + cell, 1.0),
        (weeks + carried, cells + carried - 1, 1.0),
        (weeks + carried, 2 * cells + carried - 1, -1.0),
    ]
    rows = np.concatenate([row for row, _, _ in entries])
    columns = np.concatenate([column for _, column, _ in entries])
    values = np.concatenate([np.full(len(row), value) for row, _, value in entries])
    return sparse.csr_array((values, (rows, columns)))
