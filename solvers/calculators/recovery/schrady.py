"""Every return is repaired at once, and one purchase a cycle covers the rest."""

from solvers.calculators.protocol import Calculator, Question, Simulation, Simulator
from solvers.calculators.recovery.common import fields
from solvers.calculators.recovery.common.classic import OnePurchaseResult, one_purchase
from solvers.calculators.recovery.common.report import cycle_curve, lots_answer
from solvers.calculators.recovery.common.simulation import Randomness, simulate_lots
from solvers.calculators.recovery.common.store import Store, UnitCosts
from solvers.formats.text import gettext_noop as _


class SchradyInputs(fields.BaseInputs):
    return_fraction: fields.ReturnFraction


def schrady(inputs: SchradyInputs) -> OnePurchaseResult:
    """Schrady (1967).

    Returns flow back steadily. A cycle has m repair lots and one purchase, and lead times only move the order dates.

        u = a    n = 1    V0 = hr a (1 - a)    Vm = (hs + hr) a^2    Vn = hs (1 - a)^2

    The classical outputs let m be any positive number. With lots Qn and Qr they minimize

        Kn D (1 - a) / Qn + Kr D a / Qr + hs ((1 - a) Qn + a Qr) / 2 + hr a (Qn + Qr) / 2
    """
    return one_purchase(inputs, inputs.return_fraction)


def _store(inputs: SchradyInputs) -> Store:
    return Store.of(inputs, a=inputs.return_fraction, u=inputs.return_fraction)


def _simulate(inputs: SchradyInputs, result: OnePurchaseResult, settings: Randomness) -> Simulation:
    return simulate_lots(_store(inputs), result, settings, UnitCosts())


CALCULATOR = Calculator(
    title=_("Repair and buy"),
    question=Question.RECOVERY_LOTS,
    summary=_("The simplest case: every return is repaired, repair takes no time, and one purchase covers the rest."),
    credit="Schrady (1967)",
    inputs=SchradyInputs,
    result=OnePurchaseResult,
    solve=schrady,
    example=fields.BASE_EXAMPLE | {"return_fraction": 0.6},
    answer=lots_answer,
    cost_curve=cycle_curve,
    stock=lambda inputs, result: _store(inputs).stock(result),
    simulator=Simulator(Randomness, _simulate),
)
