"""Repair and production in one shop, where changing from one to the other costs extra."""

from typing import Self

from pydantic import model_validator

from solvers.calculators.protocol import Calculator, Question
from solvers.calculators.recovery.common import fields
from solvers.calculators.recovery.common.report import cycle_curve, lots_answer
from solvers.calculators.recovery.common.store import Store
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import gettext_noop as _


class ElSaadanyJaberInputs(fields.BaseInputs):
    return_fraction: fields.InnerReturnFraction
    first_recovery_setup_cost: fields.FirstRecoverySetupCost = None
    first_new_setup_cost: fields.FirstNewSetupCost = None

    @property
    def switching_costs(self) -> dict[str, float]:
        """What each first set-up costs beyond an ordinary one."""
        usual = {"first_recovery_setup_cost": self.recovery_setup_cost, "first_new_setup_cost": self.new_setup_cost}
        return {name: (getattr(self, name) or cost) - cost for name, cost in usual.items()}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if low := [name for name, extra in self.switching_costs.items() if extra < 0]:
            raise InputError(Fault(_("must not be less than the ordinary set-up cost"), (name,)) for name in low)
        return self


def el_saadany_jaber(inputs: ElSaadanyJaberInputs) -> fields.CycleResult:
    """El Saadany and Jaber (2008).

    The first repair lot of a cycle costs Fr to set up and the first new lot Fn. Both m and n may exceed 1.

        K0 = Fr - Kr + Fn - Kn    u = a    V0 = hr a (1 - a)    Vm = (hs + hr) a^2    Vn = hs (1 - a)^2

    Assumptions: Fr and Fn include the ordinary set-up, and a is the share repaired, not the share scrapped.
    """
    cycle = _store(inputs).cycle
    return fields.CycleResult(**cycle.outputs(*cycle.full_search()))


def _store(inputs: ElSaadanyJaberInputs) -> Store:
    a = inputs.return_fraction
    return Store.of(inputs, a=a, u=a, k0=sum(inputs.switching_costs.values()))


CALCULATOR = Calculator(
    title=_("Repair and make, with changeovers"),
    question=Question.RECOVERY_LOTS,
    summary=_("One shop does both, and the first lot after each changeover costs more to set up."),
    credit="El Saadany & Jaber (2008)",
    inputs=ElSaadanyJaberInputs,
    result=fields.CycleResult,
    solve=el_saadany_jaber,
    example=fields.BASE_EXAMPLE
    | {"return_fraction": 0.6, "first_recovery_setup_cost": 250, "first_new_setup_cost": 600},
    answer=lots_answer,
    cost_curve=cycle_curve,
    stock=lambda inputs, result: _store(inputs).stock(result),
)
