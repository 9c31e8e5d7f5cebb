"""The shortage cost with which a plan stands in for a product's allowed shortage."""

from dataclasses import replace

import numpy as np

from solvers.cycles.survey import survey_cycles
from solvers.model.arrays import Arrays, Floats


def contract_shortage_costs(data: Arrays) -> Floats:
    """For each product, the implied penalty of its cycle of least unit cost. Each must have an `allowed_shortage`.

    A contract is priced on demand alone, from the first week that has any: stock, lead time and run-out do not
    change what it means.
    """
    none = np.zeros(data.products)
    bare = replace(
        data, top_up=True, lead_time=(data.mean > 0).argmax(axis=1), run_out_week=none + np.nan, leftover_cost=none
    )
    survey = survey_cycles(bare, 0, -data.mean.cumsum(axis=1), data.weeks, precision=1e-9)
    return survey.shortage_cost[np.arange(data.products), survey.best_weeks - 1]
