"""What a run and a unit cost in each week, and the cycle that balances the two."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers.model.arrays import Arrays, Floats
from solvers.model.distributions import survival


@dataclass(frozen=True)
class CostRates:
    """Each rate is weighted by the chance that demand has not run out. Tables are products by weeks.

    | Rate | Paid for |
    |---|---|
    | `setup` | a run on the first route, with the week's `setup_charge` |
    | `route_setup`, `extra_unit` | a run and a unit made; these two are routes by weeks |
    | `holding`, `leftover` | a unit on hand at the week's end; `leftover` is 0 before the last week |
    | `shortage` | a unit of backlog at the week's end, a sale lost in the week, or a unit under the floor |
    | `write_off` | a unit on hand before the week's demand, in case demand ends |
    | `expiry` | a unit that expires at the week's end |
    """

    setup: Floats
    route_setup: Floats
    extra_unit: Floats
    holding: Floats
    leftover: Floats
    shortage: Floats
    write_off: Floats
    expiry: Floats


def cost_rates(data: Arrays, alive: Floats | None = None) -> CostRates:
    """The rates of every product and week. `alive` replaces the chances that `survival` gives."""
    if alive is None:
        alive = survival(data.run_out_week, data.weeks)
    at_start = alive[:, :-1]
    at_end = alive[:, 1:]
    routes = data.routes
    route_setup = routes.setup_cost[:, None] * at_start[routes.product] + data.setup_charge[routes.product]
    leftover = np.zeros(data.mean.shape)
    leftover[:, -1] = data.leftover_cost * at_end[:, -1]
    return CostRates(
        setup=route_setup[routes.first],
        route_setup=route_setup,
        extra_unit=routes.extra_unit_cost[:, None] * at_start[routes.product],
        holding=data.holding_cost[:, None] * at_end,
        leftover=leftover,
        shortage=data.shortage_cost[:, None] * at_end,
        write_off=data.write_off_cost[:, None] * (at_start - at_end),
        expiry=data.write_off_cost[:, None] * at_end,
    )


def economic_cycle(setup_cost: ArrayLike, holding_cost: ArrayLike, weekly_demand: ArrayLike) -> Floats:
    """The weeks between runs that balance set-up and holding cost at steady demand, unrounded (Harris's formula).

    It is huge where stock is free or there is no demand.

    >>> float(economic_cycle(setup_cost=90, holding_cost=2, weekly_demand=10))
    3.0
    """
    weekly_holding = np.maximum(np.multiply(holding_cost, weekly_demand), 1e-30)
    return np.sqrt(2 * np.asarray(setup_cost) / weekly_holding)
