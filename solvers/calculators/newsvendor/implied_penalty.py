"""The shortage cost that a contract's allowed shortage implies."""

import numpy as np

from solvers.calculators.newsvendor import inputs as shared
from solvers.calculators.newsvendor.charts import stock_chart
from solvers.calculators.protocol import Calculator, Chart, Mark, Question, Result, Series
from solvers.cycles.bisection import tidy
from solvers.cycles.contracts import contract_level, penalty_at
from solvers.cycles.levels import Cycles
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Amount, Record, about
from solvers.formats.terms import ShortageBasis
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# A rarer shortage leaves too few digits in 1 - F to price it.
LEAST_RISK = 1e-9


class ImpliedPenaltyInputs(Record):
    allowed_shortage: Amount = about(
        _("Allowed shortage"), _("Units that a contract lets you be short between runs."), _("units")
    )
    basis: ShortageBasis = about(
        _("Shortage basis"), _("How the contract counts the allowed shortage."), default="expected"
    )
    unit_cost: Amount = shared.unit_cost()
    holding_cost: Amount = shared.holding_cost()
    demand: shared.CycleWeeks = about(_("Demand"), _("The weeks that one run covers."), _("Week"))


class ImpliedPenaltyResult(Result):
    shortage_cost: float = about(
        _("Implied shortage cost"), _("At this cost the allowed shortage is the best choice."), _("{currency} a unit")
    )
    stock_level: float = about(_("Stock level"), _("The stock after a run that just keeps the contract."), _("units"))
    service_level: float = about(_("Service level"), _("The chance that the stock level lasts the cycle."), "%")
    expected_shortage: float = about(_("Expected shortage"), _("In a cycle, at the stock level."), _("units"))


def implied_penalty(inputs: ImpliedPenaltyInputs) -> ImpliedPenaltyResult:
    """The shortage cost p at which an allowed shortage v is optimal in `newsvendor` (Mileff, 2007).

        p = (cv + h sum(i <= n) F[i](q)) / (1 - F[n](q))

    The level q follows from `basis`. For "expected" it solves E[D[n] - q]+ = v. For "below_mean" it is E[D[n]] - v,
    which is short by more than v on average. For "worst_case" it is the largest demand less v.

    Assumes what `newsvendor` does. Demand with no upper end is taken to end at the mean plus 3 sd of D[n].
    """
    cycle = _cycle(inputs)
    level = tidy(contract_level(cycle, np.array([inputs.allowed_shortage]), inputs.basis)[0])
    service = float(cycle.service_level(level)[0])
    if 1 - service < LEAST_RISK:
        raise InputError(Fault(_("is too small: never running short implies no finite cost"), ("allowed_shortage",)))
    if level < 0:
        raise InputError(Fault(_("is so large that the contract is kept with no stock at all"), ("allowed_shortage",)))
    return ImpliedPenaltyResult(
        shortage_cost=penalty_at(cycle, level, inputs.unit_cost, LEAST_RISK)[0],
        stock_level=level,
        service_level=service,
        expected_shortage=cycle.shortage(level)[0],
    )


def _cycle(inputs: ImpliedPenaltyInputs) -> Cycles:
    return Cycles(shared.outlook_of(inputs.demand, inputs.holding_cost), 0, len(inputs.demand))


def _answer(inputs: ImpliedPenaltyInputs, result: ImpliedPenaltyResult) -> str:
    template = _("The contract implies a shortage cost of {cost:,.2f} a unit, and a stock of {level:,.1f} after a run.")
    return Message(template, cost=result.shortage_cost, level=result.stock_level)


def _cost_curve(inputs: ImpliedPenaltyInputs, result: ImpliedPenaltyResult) -> Chart:
    cycle = _cycle(inputs)
    level = result.stock_level
    reach = cycle.sd[0] or inputs.allowed_shortage
    levels = np.linspace(level - reach, level + 2 * reach, 121)
    costs = inputs.unit_cost * levels + cycle.cost(levels[:, None], result.shortage_cost)[:, 0]
    return Chart(
        _("Expected cost at the implied shortage cost"),
        _("Stock after production (units)"),
        _("Cost of the cycle"),
        [Series(_("Without a set-up"), levels.tolist(), costs.tolist())],
        [Mark(_("Best"), level, float(inputs.unit_cost * level + cycle.cost(level, result.shortage_cost)[0]))],
    )


CALCULATOR = Calculator(
    title=_("Penalty implied by a contract"),
    question=Question.PENALTY,
    summary=_("Turns the shortage that a contract allows into a cost for each unit short."),
    credit="Mileff (2007)",
    inputs=ImpliedPenaltyInputs,
    result=ImpliedPenaltyResult,
    solve=implied_penalty,
    example={
        "allowed_shortage": 0.5,
        "basis": "expected",
        "unit_cost": 5,
        "holding_cost": 2,
        "demand": [{"distribution": "normal", "mean": 15, "sd": 3}] * 2,
    },
    answer=_answer,
    cost_curve=_cost_curve,
    stock=lambda inputs, result: stock_chart(inputs.demand, result.stock_level),
)
