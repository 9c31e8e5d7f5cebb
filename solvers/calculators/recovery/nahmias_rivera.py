"""Repair and buy, with a repair shop of limited speed."""

from typing import Self

from pydantic import model_validator

from solvers.calculators.protocol import Calculator, Chart, Question
from solvers.calculators.recovery.common import fields
from solvers.calculators.recovery.common.classic import OnePurchaseResult, one_purchase
from solvers.calculators.recovery.common.report import cycle_curve, lots_answer
from solvers.calculators.recovery.common.store import Store
from solvers.formats.text import gettext_noop as _


class NahmiasRiveraInputs(fields.BaseInputs):
    return_fraction: fields.ReturnFraction
    recovery_rate: fields.RecoveryRate = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        fields.require_above_demand(self, "recovery_rate")
        return self


def nahmias_rivera(inputs: NahmiasRiveraInputs) -> OnePurchaseResult:
    """Nahmias and Rivera (1979).

    Schrady's model, in which a repair run starts as ready stock runs out and works faster than demand.

        u = a    n = 1    V0 = hr a (1 - a)    Vm = (hs + hr) (1 - g) a^2    Vn = hs (1 - a)^2
    """
    return one_purchase(inputs, inputs.return_fraction, fields.busy_share(inputs.demand_rate, inputs.recovery_rate))


def _stock(inputs: NahmiasRiveraInputs, result: OnePurchaseResult) -> Chart | None:
    a = inputs.return_fraction
    g = fields.busy_share(inputs.demand_rate, inputs.recovery_rate)
    return Store.of(inputs, a=a, u=a, g=g).stock(result)


CALCULATOR = Calculator(
    title=_("Repair at a limited rate"),
    question=Question.RECOVERY_LOTS,
    summary=_("A repair run takes time and starts when ready stock runs out. One purchase covers the rest."),
    credit="Nahmias & Rivera (1979)",
    inputs=NahmiasRiveraInputs,
    result=OnePurchaseResult,
    solve=nahmias_rivera,
    example=fields.BASE_EXAMPLE | {"return_fraction": 0.6, "recovery_rate": 2500},
    answer=lots_answer,
    cost_curve=cycle_curve,
    stock=_stock,
)
