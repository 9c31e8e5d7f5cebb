"""Schrady's solution with any real number of repair lots for each purchase, which three other models build on."""

import math
from typing import Any

from solvers.calculators.recovery.common.fields import PER_PERIOD, UNITS, BaseInputs, CycleResult
from solvers.calculators.recovery.common.store import Store
from solvers.formats.fields import about
from solvers.formats.text import gettext_noop as _


def _classic(title: str, unit: str) -> Any:
    return about(title, _("As published, where a cycle may hold fractions of a lot."), unit, default=None)


class OnePurchaseResult(CycleResult):
    """The classical figures are absent if nothing or everything returns. Their cost is a lower bound."""

    classic_recovery_lot: float | None = _classic(_("Recovery lot, classical"), UNITS)
    classic_new_lot: float | None = _classic(_("New lot, classical"), UNITS)
    classic_cost: float | None = _classic(_("Set-up and holding cost, classical"), PER_PERIOD)


def classic_new_lot(inputs: BaseInputs, a: float) -> float:
    """sqrt(2 Kn D (1 - a) / (hs (1 - a) + hr a))"""
    holding = inputs.serviceable_holding_cost * (1 - a) + inputs.returns_holding_cost * a
    return math.sqrt(2 * inputs.new_setup_cost * inputs.demand_rate * (1 - a) / holding)


def classic_recovery_lot(inputs: BaseInputs, g: float = 0.0) -> float:
    """sqrt(2 Kr D / ((hs + hr) (1 - g)))"""
    holding = (inputs.serviceable_holding_cost + inputs.returns_holding_cost) * (1 - g)
    return math.sqrt(2 * inputs.recovery_setup_cost * inputs.demand_rate / holding)


def one_purchase(inputs: BaseInputs, a: float, g: float = 0.0) -> OnePurchaseResult:
    """The best cycle with a single purchase in which every return is repaired."""
    cycle = Store.of(inputs, a=a, u=a, g=g).cycle
    outputs = cycle.outputs(*cycle.one_new_lot())
    if cycle.mixed:
        new = classic_new_lot(inputs, a)
        recovery = classic_recovery_lot(inputs, g)
        # At these lots holding costs as much as the set-ups do.
        setups = inputs.demand_rate * (
            inputs.new_setup_cost * (1 - a) / new + inputs.recovery_setup_cost * a / recovery
        )
        outputs |= {"classic_new_lot": new, "classic_recovery_lot": recovery, "classic_cost": 2 * setups}
    return OnePurchaseResult(**outputs)
