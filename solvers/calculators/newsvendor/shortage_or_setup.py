"""When the best cycle does not fit: run short, or set up again sooner?"""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from solvers.calculators.newsvendor import inputs as shared
from solvers.calculators.protocol import Calculator, Chart, Mark, Question, Result, Series
from solvers.cycles.shortening import shorten
from solvers.formats.errors import InputError
from solvers.formats.fields import Amount, Record, about
from solvers.formats.terms import MAX_WEEKS
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


class ShortageOrSetupInputs(Record):
    quantities: Annotated[list[Amount], Field(min_length=1, max_length=MAX_WEEKS)] = about(
        _("Run sizes"), _("What a run of 1, 2, 3 ... weeks makes, up to the best cycle."), _("units")
    )
    capacity: Amount = about(_("Capacity"), _("The most that one run can make."), _("units"))
    setup_cost: Amount = shared.setup_cost()
    holding_cost: Amount = shared.holding_cost()
    shortage_cost: Amount = shared.shortage_cost()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if faults := shared.falling_runs(self.quantities):
            raise InputError(faults)
        return self


class ShortageOrSetupResult(Result):
    quantity: float = about(_("Quantity to make"), _("The size of this run."), _("units"))
    weeks: int = about(_("Weeks covered"), _("How long until the next run."), _("weeks"))
    accept_shortage: bool = about(_("Accept the shortage"), _("Whether running short is the cheaper way."))
    cost_of_shortage: float = about(
        _("Cost of running short"), _("What it costs to fill the capacity and keep the best cycle."), _("{currency}")
    )


def shortage_or_setup(inputs: ShortageOrSetupInputs) -> ShortageOrSetupResult:
    """Choose between a full run that falls short and a shorter cycle (Mileff, 2007).

    The best cycle needs Q[n], the capacity is C, and a is the longest cycle that fits. With shortage cost p and
    holding cost h, making C and keeping the cycle costs

        p (Q[n] - C) + h a (C - Q[a])

    If that is at most the set-up cost the shortage is accepted; otherwise the run makes Q[a].

    Assumes that a shorter cycle costs exactly one more set-up, and that a unit short is charged once. Where not even
    one week fits, the run makes C either way.
    """
    best_weeks = len(inputs.quantities)
    shorter = shorten(
        np.array([inputs.quantities]),
        np.array([best_weeks]),
        np.array([inputs.capacity]),
        inputs.holding_cost,
        inputs.shortage_cost,
    )
    cost = float(shorter.cost_of_shortage[0])
    accept = bool(shorter.shortage[0] > 0) and cost <= inputs.setup_cost
    return ShortageOrSetupResult(
        quantity=inputs.capacity if accept else shorter.quantity[0],
        weeks=best_weeks if accept else shorter.weeks[0],
        accept_shortage=accept,
        cost_of_shortage=cost,
    )


def _answer(inputs: ShortageOrSetupInputs, result: ShortageOrSetupResult) -> str:
    if inputs.quantities[-1] <= inputs.capacity:
        return Message(_("The best cycle fits: make {quantity:,.1f} units."), quantity=result.quantity)
    template = (
        _("Make {quantity:,.1f} units and accept the shortage: it costs {cost:,.2f}, and a set-up {setup:,.2f}.")
        if result.accept_shortage
        else _("Make {quantity:,.1f} units and set up sooner: that costs {setup:,.2f}, and the shortage {cost:,.2f}.")
    )
    return Message(template, quantity=result.quantity, cost=result.cost_of_shortage, setup=inputs.setup_cost)


def _cost_curve(inputs: ShortageOrSetupInputs, result: ShortageOrSetupResult) -> Chart:
    low = 0.8 * min(inputs.quantities[0], inputs.capacity)
    high = 1.1 * max(inputs.quantities[-1], inputs.capacity)
    capacities = np.unique([*np.linspace(low, high, 161), inputs.capacity])
    costs = shorten(
        np.tile(inputs.quantities, (len(capacities), 1)),
        np.full(len(capacities), len(inputs.quantities)),
        capacities,
        inputs.holding_cost,
        inputs.shortage_cost,
    ).cost_of_shortage
    return Chart(
        _("Extra cost by capacity"),
        _("Capacity (units)"),
        _("Extra cost"),
        [
            Series(_("Run short"), capacities.tolist(), costs.tolist()),
            Series(_("Set up sooner"), [low, high], [inputs.setup_cost] * 2, "dashed"),
        ],
        [Mark(_("Best"), inputs.capacity, min(result.cost_of_shortage, inputs.setup_cost))],
    )


CALCULATOR = Calculator(
    title=_("Run short or set up again"),
    question=Question.CAPACITY,
    summary=_("One product's best run does not fit. Is a shortage cheaper than another set-up?"),
    credit="Mileff (2007)",
    inputs=ShortageOrSetupInputs,
    result=ShortageOrSetupResult,
    solve=shortage_or_setup,
    example={"quantities": [28, 55, 80], "capacity": 70, "setup_cost": 300, "holding_cost": 2, "shortage_cost": 20},
    answer=_answer,
    cost_curve=_cost_curve,
)
