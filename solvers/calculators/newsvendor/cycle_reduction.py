"""Shorten several products' cycles so that their runs fit on one line."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from solvers.calculators.newsvendor import inputs as shared
from solvers.calculators.protocol import Calculator, Chart, Mark, Question, Result, Series
from solvers.cycles.knapsack import choose
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Amount, Record, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats

MAX_CYCLES = 52
MAX_STATES = 20_000

_ByLength = Annotated[list[Amount], Field(min_length=1, max_length=MAX_CYCLES)]


class ProductCycles(Record):
    quantities: _ByLength = about(_("Run sizes"), _("What a run of 1, 2, 3 ... weeks makes."), _("units"))
    unit_costs: _ByLength = about(_("Costs per unit"), _("What a unit costs in each run."), _("{currency} a unit"))
    capacity_use: Amount = shared.capacity_use()
    setup_time: Amount = shared.setup_time()

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = shared.falling_runs(self.quantities)
        if len(self.unit_costs) != len(self.quantities):
            message = Message(_("needs one entry for each of the {count} run sizes"), count=len(self.quantities))
            faults.append(Fault(message, ("unit_costs",)))
        if faults:
            raise InputError(faults)
        return self


class CycleReductionInputs(Record):
    capacity: Amount = shared.line_capacity()
    products: Annotated[list[ProductCycles], Field(min_length=1, max_length=shared.MAX_PRODUCTS)] = about(
        _("Products"), _("The products whose runs start this week."), _("Product")
    )


class CycleReductionResult(Result):
    weeks: list[int] = about(_("Weeks covered"), _("The cycle of each product."), _("weeks"))
    quantities: list[float] = about(_("Quantities to make"), _("The run of each product."), _("units"))
    capacity_used: float = about(_("Capacity used"), _("Set-up times included."), _("line capacity"))
    unit_cost_rise: float = about(
        _("Rise in cost per unit"), _("Over each product's best cycle, added up."), _("{currency} a unit")
    )


def cycle_reduction(inputs: CycleReductionInputs) -> CycleReductionResult:
    """Choose a cycle n[j] for each product j with the least total rise in unit cost (Mileff, 2007).

        minimize    sum(j) unit_costs[j][n[j]]
        subject to  sum(j) (capacity_use[j] quantities[j][n[j]] + setup_time[j]) <= capacity

    This multiple-choice knapsack is solved exactly, where the thesis searches greedily. A problem that needs more
    than `MAX_STATES` candidates at once is refused.

    Assumes that every product is made this week, and weighs each product's unit cost equally, whatever its volume.
    """
    load, cost = _tables(inputs)
    choice = choose(load, cost, inputs.capacity, MAX_STATES)
    if choice is None:
        template = _("must be at least {needed:,.10g} to fit one week of every product; share the capacity instead")
        raise InputError(Fault(Message(template, needed=float(load[:, 0].sum())), ("capacity",)))
    if not choice.proven:
        template = _("leave more than {limit:,} nearly equal choices to compare; use fewer products or round the runs")
        raise InputError(Fault(Message(template, limit=MAX_STATES), ("products",)))
    chosen = np.arange(len(load)), choice.options
    return CycleReductionResult(
        weeks=(choice.options + 1).tolist(),
        quantities=[product.quantities[n] for product, n in zip(inputs.products, choice.options, strict=True)],
        capacity_used=load[chosen].sum(),
        unit_cost_rise=(cost[chosen] - cost.min(axis=1)).sum(),
    )


def _tables(inputs: CycleReductionInputs) -> tuple[Floats, Floats]:
    shape = len(inputs.products), max(len(product.quantities) for product in inputs.products)
    load = np.zeros(shape)
    cost = np.full(shape, np.inf)
    for row, product in enumerate(inputs.products):
        runs = np.array(product.quantities)
        load[row, : len(runs)] = runs * product.capacity_use + (runs > 0) * product.setup_time
        cost[row, : len(runs)] = product.unit_costs
    return load, cost


def _answer(inputs: CycleReductionInputs, result: CycleReductionResult) -> str:
    template = (
        _("Shorten these products' cycles: {products}. The runs then take {used:,.1f} of {capacity:,.1f} capacity.")
        if result.unit_cost_rise
        else _("The best cycles fit: they take {used:,.1f} of {capacity:,.1f} capacity.")
    )
    chosen = enumerate(zip(inputs.products, result.weeks, strict=True), 1)
    shortened = [f"#{row}" for row, (item, weeks) in chosen if item.unit_costs[weeks - 1] > min(item.unit_costs)]
    return Message(template, products=", ".join(shortened), used=result.capacity_used, capacity=inputs.capacity)


def _cost_curve(inputs: CycleReductionInputs, result: CycleReductionResult) -> Chart:
    load, cost = _tables(inputs)
    rows = np.arange(len(load))
    rise = cost - cost.min(axis=1, keepdims=True)
    points = {inputs.capacity: result.unit_cost_rise}
    for capacity in np.linspace(load[:, 0].sum(), load[rows, cost.argmin(axis=1)].sum(), 31).tolist():
        # A narrow search keeps the chart quick, and is off by less than a line's width.
        if choice := choose(load, cost, capacity, max_states=100):
            points.setdefault(capacity, float(rise[rows, choice.options].sum()))
    capacities = sorted(points)
    return Chart(
        _("Rise in cost per unit by capacity"),
        _("Capacity"),
        _("Rise in cost per unit"),
        [Series(_("Best cycles that fit"), capacities, [points[capacity] for capacity in capacities])],
        [Mark(_("Your capacity"), inputs.capacity, result.unit_cost_rise)],
    )


CALCULATOR = Calculator(
    title=_("Shorten cycles to fit a line"),
    question=Question.CAPACITY,
    summary=_("Several products' best runs do not fit together. Which should cover fewer weeks?"),
    credit="Mileff (2007)",
    inputs=CycleReductionInputs,
    result=CycleReductionResult,
    solve=cycle_reduction,
    example={
        "capacity": 805,
        "products": [
            {"quantities": [57, 114, 171, 228, 285], "unit_costs": [2.63, 1.32, 0.88, 0.66, 0.53]},
            {"quantities": [168, 334, 500], "unit_costs": [1.9, 0.96, 0.64]},
            {"quantities": [46, 91, 137, 182], "unit_costs": [8.7, 4.4, 2.92, 2.2]},
        ],
    },
    answer=_answer,
    cost_curve=_cost_curve,
)
