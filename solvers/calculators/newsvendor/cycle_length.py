"""How many weeks to make at once."""

import numpy as np

from solvers.calculators.newsvendor.charts import stock_chart
from solvers.calculators.newsvendor.inputs import NewsvendorInputs
from solvers.calculators.protocol import Calculator, Chart, Mark, Question, Result, Series
from solvers.cycles.bisection import tidy
from solvers.cycles.levels import Cycles
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


class CycleLengthResult(Result):
    best_weeks: int = about(_("Weeks to make at once"), _("The cycle with the least cost per unit."), _("weeks"))
    quantity: float = about(_("Quantity to make"), _("From the opening stock, within capacity."), _("units"))
    stock_levels: list[float] = about(_("Stock levels"), _("The best for a run of 1, 2, 3 ... weeks."), _("units"))
    unit_costs: list[float | None] = about(
        _("Costs per unit"), _("For each of those runs; none if it holds no stock."), _("{currency} a unit")
    )


def cycle_length(inputs: NewsvendorInputs) -> CycleLengthResult:
    """The cycle of least unit cost (Mileff, 2007).

    For each n, `newsvendor` gives the best level q*(n) of the first n weeks and its cost K. The best cycle has the
    least K(q*(n)) / q*(n).

    Assumes what `newsvendor` does, and looks at one cycle only. As K pays nothing for the opening stock, that favors
    short cycles where there is a unit cost. Capacity limits the quantity and leaves the cycle as it is.
    """
    cycles = Cycles(inputs.outlook(), 0, np.arange(1, len(inputs.demand) + 1))
    best_levels = cycles.best_level(inputs.shortage_cost, inputs.unit_cost)
    if not np.isfinite(best_levels).all():
        message = (
            _("must be more than the unit cost, or producing never pays")
            if inputs.shortage_cost <= inputs.unit_cost or inputs.run_out_week is None
            else _("is too low for this risk of run-out: producing never pays")
        )
        raise InputError(Fault(message, ("shortage_cost",)))
    levels = np.array([tidy(level) for level in best_levels])
    if not (levels > 0).any():
        raise InputError(Fault(_("is too small or too uncertain for any stock to pay"), ("demand",)))
    making = inputs.setup_cost + inputs.unit_cost * (levels - inputs.initial_stock)
    costs = making + cycles.cost(levels, inputs.shortage_cost)
    unit_costs = np.divide(costs, levels, out=np.full(len(levels), np.inf), where=levels > 0)
    best = int(unit_costs.argmin())
    return CycleLengthResult(
        best_weeks=best + 1,
        quantity=np.clip(levels[best] - inputs.initial_stock, 0, inputs.capacity),
        stock_levels=levels.tolist(),
        unit_costs=[cost if level > 0 else None for cost, level in zip(unit_costs.tolist(), levels, strict=True)],
    )


def _answer(inputs: NewsvendorInputs, result: CycleLengthResult) -> str:
    level = result.stock_levels[result.best_weeks - 1]
    cost = result.unit_costs[result.best_weeks - 1]
    if result.quantity < level - inputs.initial_stock:
        template = _("A {weeks}-week cycle is best, but needs a stock of {level:,.1f}: more than capacity allows.")
    elif result.best_weeks == len(inputs.demand):
        template = _("A {weeks}-week cycle is best so far, at {cost:,.2f} a unit. Add weeks to try longer ones.")
    else:
        template = _("A {weeks}-week cycle is best: bring stock to {level:,.1f}, at {cost:,.2f} a unit.")
    return Message(template, weeks=result.best_weeks, level=level, cost=cost)


def _cost_curve(inputs: NewsvendorInputs, result: CycleLengthResult) -> Chart:
    costs = {weeks: cost for weeks, cost in enumerate(result.unit_costs, 1) if cost is not None}
    return Chart(
        _("Cost per unit by length of cycle"),
        _("Weeks made at once"),
        _("Cost per unit"),
        [Series(_("Cost per unit"), list(costs), list(costs.values()))],
        [Mark(_("Best"), result.best_weeks, costs[result.best_weeks])],
    )


CALCULATOR = Calculator(
    title=_("Weeks to make at once"),
    question=Question.HOW_MUCH,
    summary=_("The length of cycle with the least cost per unit, and the stock that each length needs."),
    credit="Mileff (2007)",
    inputs=NewsvendorInputs,
    result=CycleLengthResult,
    solve=cycle_length,
    example={
        "setup_cost": 120,
        "unit_cost": 5,
        "holding_cost": 2,
        "shortage_cost": 40,
        "demand": [{"distribution": "normal", "mean": 15, "sd": 3}] * 7,
    },
    answer=_answer,
    cost_curve=_cost_curve,
    stock=lambda inputs, result: stock_chart(
        inputs.demand[: result.best_weeks], inputs.initial_stock + result.quantity
    ),
)
