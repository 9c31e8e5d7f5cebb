"""The runs of many products on one line, in a form that a kernel can change, judge, and then keep or undo."""

from typing import NamedTuple, Self

import numpy as np

from solvers.methods.optimize.compiled import inner
from solvers.methods.optimize.line.supply import Supply
from solvers.methods.optimize.pricing.runs import Run, Transfer, link, product_cost, settle
from solvers.methods.optimize.pricing.stages import pack_load
from solvers.methods.optimize.pricing.tables import Tables
from solvers.methods.optimize.records import Record, Records, RecordTable
from solvers.model.arrays import Bools, Floats, Ints


class Week(Record):
    """The entry after the last week is the outside: the source of capacity, and the place of what is never made."""

    regular: float
    limit: float
    overtime_cost: float
    overload_cost: float  # prohibitive; it keeps every choice of set-ups solvable
    slack: float  # a difference in load that is only rounding error
    load: float
    kept_load: float
    # The rest is the flow's.
    drawn: float
    distance: float
    reached: bool
    origin: int  # the cheapest chain arrives from this week,
    carrier: int  # by a transfer of this product, or by drawing on capacity (-1)


class Schedule(NamedTuple):
    """Runs by product and week, and a copy of whatever has `changed` since the last `keep`."""

    runs: RecordTable[Run]
    weeks: Records[Week]
    price: Floats
    cost: Floats
    kept_runs: RecordTable[Run]
    kept_price: Floats
    changed: Bools
    transfers: Records[Transfer]
    halt: Ints

    @classmethod
    def empty(cls, tables: Tables, supply: Supply, price: Floats, halt: Ints) -> Self:
        count, horizon = tables.stages.shape
        overload_cost = _prohibitive_price(tables, supply)
        weeks = Week.zeros(horizon + 1)
        weeks["regular"][:-1] = supply.regular
        weeks["limit"][:-1] = supply.limit
        weeks["overtime_cost"] = supply.overtime_cost
        weeks["overload_cost"] = overload_cost
        weeks["slack"] = 1e-8 + 1e-12 * supply.limit.max()
        price = np.append(np.minimum(price, overload_cost), 0.0)
        return cls(
            runs=Run.table(count, horizon + 1),
            weeks=weeks,
            price=price,
            cost=np.zeros(count),
            kept_runs=Run.table(count, horizon + 1),
            kept_price=price.copy(),
            changed=np.zeros(count, bool),
            transfers=Transfer.zeros(horizon + 1),
            halt=halt,
        )


def _prohibitive_price(tables: Tables, supply: Supply) -> float:
    """Far more than a unit of capacity can save, be it by making a little more or by allowing a set-up."""
    use = tables.products["use"]
    shortage = tables.stages["shortage"]
    by_quantity = np.max(shortage.sum(axis=1)[use > 0] / use[use > 0], initial=0.0)
    all_shortage = (shortage * np.maximum(tables.stages["need"], 1)).sum()
    by_setup = 100 * all_shortage / (supply.limit.max() + 1e-9)
    return float(10 * (by_quantity + by_setup + supply.overtime_cost) + 1)


@inner
def capacity_cost(week: Week, load: float) -> float:
    overload = max(load - week.limit - week.slack, 0.0)
    return week.overtime_cost * max(load - week.regular, 0.0) + week.overload_cost * overload


@inner
def products_cost(tables: Tables, plan: Schedule) -> float:
    cost = 0.0
    for i in range(len(plan.cost)):
        cost += product_cost(tables, i, plan.runs[i]) if plan.changed[i] else plan.cost[i]
    return cost


@inner
def add_load(tables: Tables, plan: Schedule, i: int, sign: float) -> None:
    product = tables.products[i]
    for t in range(len(plan.weeks) - 1):
        run = plan.runs[i, t]
        if run.on:
            plan.weeks[t].load += sign * pack_load(product, run.quantity)


@inner
def lift(tables: Tables, plan: Schedule, i: int) -> None:
    """Take a product off the line, so that its runs can be edited."""
    remember(plan, i)
    add_load(tables, plan, i, -1.0)


@inner
def place(tables: Tables, plan: Schedule, i: int) -> None:
    """Put a product on the line, with its best quantities at the current prices."""
    link(tables, i, plan.runs[i])
    settle(tables, i, plan.runs[i], plan.price, plan.transfers)
    add_load(tables, plan, i, 1.0)


@inner
def remember(plan: Schedule, i: int) -> None:
    """Call this before changing a product's runs."""
    if not plan.changed[i]:
        plan.changed[i] = True
        for t in range(len(plan.weeks)):
            plan.kept_runs[i, t] = plan.runs[i, t]


@inner
def keep(tables: Tables, plan: Schedule) -> None:
    for i in range(len(plan.cost)):
        if plan.changed[i]:
            plan.cost[i] = product_cost(tables, i, plan.runs[i])
            plan.changed[i] = False
    for t in range(len(plan.weeks)):
        plan.weeks[t].kept_load = plan.weeks[t].load
        plan.kept_price[t] = plan.price[t]


@inner
def undo(plan: Schedule) -> None:
    for i in range(len(plan.cost)):
        if plan.changed[i]:
            plan.changed[i] = False
            for t in range(len(plan.weeks)):
                plan.runs[i, t] = plan.kept_runs[i, t]
    for t in range(len(plan.weeks)):
        plan.weeks[t].load = plan.weeks[t].kept_load
        plan.price[t] = plan.kept_price[t]


@inner
def copy_packs(plan: Schedule, packs: Floats) -> None:
    for i in range(packs.shape[0]):
        for t in range(packs.shape[1]):
            packs[i, t] = plan.runs[i, t].quantity
