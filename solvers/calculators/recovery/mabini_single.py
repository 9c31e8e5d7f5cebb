"""Repair and buy, with customers who will wait a little."""

import math
from functools import partial
from typing import Annotated

from solvers.calculators.figures import rounded
from solvers.calculators.minimize import evenly, golden_section
from solvers.calculators.protocol import Calculator, Chart, Mark, Question, Result, Series
from solvers.calculators.recovery.common import fields
from solvers.calculators.recovery.common.classic import classic_new_lot, classic_recovery_lot
from solvers.calculators.recovery.common.report import BEST, COST_AXIS
from solvers.formats.fields import Amount, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


class MabiniSingleInputs(fields.BaseInputs):
    return_fraction: fields.InnerReturnFraction
    max_mean_backorders: Annotated[Amount, fields.BACKORDER_CAP]


class MabiniSingleResult(Result):
    recovery_lot: fields.RecoveryLot
    new_lot: fields.NewLot
    max_backorder: float = about(_("Largest backlog"), _("Units waiting when a lot arrives."), fields.UNITS)
    mean_backorders: float = about(_("Average backlog"), _("Units waiting, on average over time."), fields.UNITS)
    inventory_cost: fields.InventoryCost


def mabini_single(inputs: MabiniSingleInputs) -> MabiniSingleResult:
    """Mabini, Pintelon and Gelders (1992).

    Schrady's classical model, in which lots Qn and Qr arrive when the backlog reaches B. Waiting is free, but its
    time average is at most M.

        cost = Kn D (1 - a) / Qn + Kr D a / Qr + hr a (Qn + Qr) / 2
               + hs ((1 - a) (Qn - B)^2 / Qn + a (Qr - B)^2 / Qr) / 2
        B^2 W / 2 <= M,  where W = (1 - a) / Qn + a / Qr,  and  0 <= B <= min(Qn, Qr)

    Assumption: the published limit counts unit-months a year, so it is 12 M.
    """
    a = inputs.return_fraction
    demand = inputs.demand_rate
    # No single term of the best cost is above a trial's whole cost. That bounds each lot, often loosely, so the
    # searches run over logarithms.
    trial = _cost(inputs, classic_new_lot(inputs, a), classic_recovery_lot(inputs))
    largest = math.log(2 * trial / (inputs.returns_holding_cost * a))
    least_new = math.log(inputs.new_setup_cost * demand * (1 - a) / trial)
    least_recovery = math.log(inputs.recovery_setup_cost * demand * a / trial)

    def best_recovery(new: float) -> float:
        return math.exp(golden_section(lambda log: _cost(inputs, new, math.exp(log)), least_recovery, largest))

    def least_cost(new: float) -> float:
        return _cost(inputs, new, best_recovery(new))

    new = math.exp(golden_section(lambda log: least_cost(math.exp(log)), least_new, largest))
    recovery = best_recovery(new)
    backlog = _backlog(inputs, new, recovery)
    return MabiniSingleResult(
        recovery_lot=recovery,
        new_lot=new,
        max_backorder=backlog,
        mean_backorders=min(backlog**2 * ((1 - a) / new + a / recovery) / 2, inputs.max_mean_backorders),
        inventory_cost=_cost(inputs, new, recovery),
    )


def _backlog(inputs: MabiniSingleInputs, new: float, recovery: float) -> float:
    """The largest B allowed, which is the cheapest."""
    a = inputs.return_fraction
    return min(new, recovery, math.sqrt(2 * inputs.max_mean_backorders / ((1 - a) / new + a / recovery)))


def _cost(inputs: MabiniSingleInputs, new: float, recovery: float) -> float:
    a = inputs.return_fraction
    backlog = _backlog(inputs, new, recovery)
    setups = inputs.demand_rate * (inputs.new_setup_cost * (1 - a) / new + inputs.recovery_setup_cost * a / recovery)
    ready = ((1 - a) * (new - backlog) ** 2 / new + a * (recovery - backlog) ** 2 / recovery) / 2
    return setups + inputs.serviceable_holding_cost * ready + inputs.returns_holding_cost * a * (new + recovery) / 2


def _answer(_inputs: MabiniSingleInputs, result: MabiniSingleResult) -> str:
    return Message(
        _(
            "Repair in lots of {recovery:,} and buy in lots of {new:,}, each arriving when the backlog is {backlog:,}. "
            "Set-ups and holding cost {cost:,} a period."
        ),
        recovery=rounded(result.recovery_lot),
        new=rounded(result.new_lot),
        backlog=rounded(result.max_backorder),
        cost=rounded(result.inventory_cost),
    )


def _cost_curve(inputs: MabiniSingleInputs, result: MabiniSingleResult) -> Chart:
    cost = partial(_cost, inputs)
    recovery, new = (evenly(0.4 * lot, 2.5 * lot, 84) for lot in (result.recovery_lot, result.new_lot))
    series = [
        Series(_("Recovery lot"), recovery, [cost(result.new_lot, lot) for lot in recovery]),
        Series(_("New lot"), new, [cost(lot, result.recovery_lot) for lot in new]),
    ]
    marks = [Mark(BEST, lot, result.inventory_cost) for lot in (result.recovery_lot, result.new_lot)]
    return Chart(_("Cost by lot size, with the other lot at its best"), _("Lot (units)"), COST_AXIS, series, marks)


CALCULATOR = Calculator(
    title=_("Repair with backorders"),
    question=Question.RECOVERY_LOTS,
    summary=_("Customers may wait, up to a limit on the average backlog, so less stock is held."),
    credit="Mabini, Pintelon & Gelders (1992)",
    inputs=MabiniSingleInputs,
    result=MabiniSingleResult,
    solve=mabini_single,
    example=fields.BASE_EXAMPLE | {"return_fraction": 0.6, "max_mean_backorders": 2},
    answer=_answer,
    cost_curve=_cost_curve,
)
