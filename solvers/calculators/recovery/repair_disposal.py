"""Repair or scrap, with one shop that makes and repairs for another."""

import math
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from solvers.calculators.figures import Share, rounded
from solvers.calculators.minimize import first_cheapest
from solvers.calculators.protocol import Calculator, Chart, Mark, Question
from solvers.calculators.recovery.common import fields
from solvers.calculators.recovery.common.cycle import Cycle
from solvers.calculators.recovery.common.report import BEST, cycle_curve, lot_figures, share_curve
from solvers.calculators.recovery.common.stock import READY, Move, back_to_back, drawable, stock_chart
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Whole, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

Count = Annotated[Whole, Field(ge=1, le=1_000_000)]


class RepairDisposalInputs(fields.BaseInputs):
    new_unit_cost: fields.NewUnitCost = 0.0
    recovery_unit_cost: fields.RecoveryUnitCost = 0.0
    disposal_unit_cost: fields.DisposalUnitCost = 0.0
    disposal_fraction: Share | None = about(
        _("Share scrapped"), _("Leave empty to find the best share."), "%", default=None
    )
    recovery_setups: Count | None = about(
        _("Recovery lots a cycle"), _("Leave empty to find the best number."), default=None
    )
    new_setups: Count | None = about(_("New lots a cycle"), _("Leave empty to find the best number."), default=None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        fields.require_both_or_neither(
            self, "recovery_setups", "new_setups", _("is required when the other number of lots is given")
        )
        if self.recovery_setups and self.disposal_fraction in (None, 0, 1):
            message = _("must be more than none and less than all when the numbers of lots are given")
            raise InputError(Fault(message, ("disposal_fraction",)))
        return self


def _boundary(title: str, unit: str = "") -> Any:
    return about(title, _("The best cycle in which one kind has a single lot."), unit, default=None)


def _coefficient(title: str) -> Any:
    return about(title, _("In K V = A m/n + B n/m + C m + D n + E."), default=None)


class RepairDisposalResult(fields.ContinuousResult, fields.CycleResult):
    total_cost: fields.TotalCost
    disposal_fraction: float = about(_("Share scrapped"), _("The share of used items that is not repaired."), "%")
    boundary_recovery_setups: int | None = _boundary(_("Recovery lots a cycle, one-sided"))
    boundary_new_setups: int | None = _boundary(_("New lots a cycle, one-sided"))
    boundary_cost: float | None = _boundary(_("Set-up and holding cost, one-sided"), fields.PER_PERIOD)
    lower_threshold: float | None = about(
        _("Lower threshold"), _("Below this share scrapped, unrounded recovery lots exceed one."), "%", default=None
    )
    upper_threshold: float | None = about(
        _("Upper threshold"), _("Above this share scrapped, unrounded new lots exceed one."), "%", default=None
    )
    coefficient_a: float | None = _coefficient(_("Coefficient A"))
    coefficient_b: float | None = _coefficient(_("Coefficient B"))
    coefficient_c: float | None = _coefficient(_("Coefficient C"))
    coefficient_d: float | None = _coefficient(_("Coefficient D"))
    coefficient_e: float | None = _coefficient(_("Coefficient E"))


def repair_disposal(inputs: RepairDisposalInputs) -> RepairDisposalResult:
    """Richter (1996); Richter and Dobos (1999, 2000).

    A second shop scraps the share w of what it has used and sends the rest back once a cycle, where it waits to be
    repaired ahead of the new lots. Lots take no time.

        u = 1 - w    V0 = hr (u + u^2)    Vm = (hs - hr) u^2    Vn = hs w^2
        total cost = sqrt(2 D K V) + D (w (cn + cw) + u cr)

    If w is not given, the cheaper of 1 and 0 is taken, for no share between them can cost less. The full search
    finds m and n: the published test for when one of them is 1 passes cycles that are not optimal.
    """
    w = inputs.disposal_fraction
    if w is None:
        w = first_cheapest((1.0, 0.0), lambda share: _total_cost(inputs, share))
    cycle = _cycle(inputs, w)
    m = inputs.recovery_setups
    n = inputs.new_setups
    outputs = cycle.outputs(*((m, n) if m and n else cycle.full_search()))
    return RepairDisposalResult(
        **outputs,
        **(_analysis(inputs, cycle) if cycle.mixed else {}),
        disposal_fraction=w,
        total_cost=outputs["inventory_cost"] + _unit_costs(inputs, w),
    )


def _cycle(inputs: RepairDisposalInputs, w: float) -> Cycle:
    u = 1 - w
    hs = inputs.serviceable_holding_cost
    hr = inputs.returns_holding_cost
    return Cycle(
        demand=inputs.demand_rate,
        share=u,
        kr=inputs.recovery_setup_cost,
        kn=inputs.new_setup_cost,
        v0=hr * (u + u**2),
        vm=(hs - hr) * u**2,
        vn=hs * w**2,
    )


def _unit_costs(inputs: RepairDisposalInputs, w: float) -> float:
    replacing = inputs.new_unit_cost + inputs.disposal_unit_cost
    return inputs.demand_rate * (w * replacing + (1 - w) * inputs.recovery_unit_cost)


def _total_cost(inputs: RepairDisposalInputs, w: float) -> float:
    cycle = _cycle(inputs, w)
    return cycle.cost(*cycle.full_search()) + _unit_costs(inputs, w)


def _analysis(inputs: RepairDisposalInputs, cycle: Cycle) -> dict[str, Any]:
    m, n = cycle.one_sided()
    lower, upper = _thresholds(inputs)
    return cycle.continuous_outputs() | {
        "boundary_recovery_setups": m,
        "boundary_new_setups": n,
        "boundary_cost": cycle.cost(m, n),
        "lower_threshold": lower,
        "upper_threshold": upper,
        "coefficient_a": cycle.kr * cycle.vn,
        "coefficient_b": cycle.kn * cycle.vm,
        "coefficient_c": cycle.kr * cycle.v0,
        "coefficient_d": cycle.kn * cycle.v0,
        "coefficient_e": cycle.kr * cycle.vm + cycle.kn * cycle.vn,
    }


def _thresholds(inputs: RepairDisposalInputs) -> tuple[float, float]:
    """The w at which B = A + C, or 0 if there is none, and the w at which A = B + D.

    Divided by u^2, each is a quadratic in r = w / u, since 1 / u = 1 + r.
    """
    hs = inputs.serviceable_holding_cost
    hr = inputs.returns_holding_cost
    ratio = inputs.new_setup_cost / inputs.recovery_setup_cost
    # hs r^2 + hr r = excess
    excess = max(ratio * (hs - hr) - 2 * hr, 0)
    lower = 2 * excess / (hr + math.sqrt(hr**2 + 4 * hs * excess))
    # hs r^2 - ratio hr r = ratio (hs + hr)
    upper = (ratio * hr + math.sqrt((ratio * hr) ** 2 + 4 * hs * ratio * (hs + hr))) / (2 * hs)
    return lower / (1 + lower), upper / (1 + upper)


def _answer(_inputs: RepairDisposalInputs, result: RepairDisposalResult) -> str:
    if not result.new_setups:
        template = _("Repair every return, in lots of {recovery:,}. The total cost is {cost:,} a period.")
    elif not result.recovery_setups:
        template = _("Scrap every return and make new items in lots of {new:,}. The total cost is {cost:,} a period.")
    else:
        template = _(
            "With {scrapped:,}% scrapped, repair {m} × {recovery:,} units and make {n} × {new:,} in each cycle. "
            "The total cost is {cost:,} a period."
        )
    scrapped = rounded(100 * result.disposal_fraction)
    return Message(template, scrapped=scrapped, cost=rounded(result.total_cost), **lot_figures(result))


def _cost_curve(inputs: RepairDisposalInputs, result: RepairDisposalResult) -> Chart:
    if inputs.disposal_fraction is not None:
        return cycle_curve(inputs, result)
    best = Mark(BEST, result.disposal_fraction, result.total_cost)
    return share_curve(_("Share scrapped (%)"), lambda w: _total_cost(inputs, w), 1, [best])


def _stock(_inputs: RepairDisposalInputs, result: RepairDisposalResult) -> Chart | None:
    if not drawable(result.recovery_setups, result.new_setups):
        return None
    recovery, new = back_to_back(result)
    stores = {READY: [*recovery, *new, Move(0, 1, -result.cycle_quantity)]}
    if recovery:
        returned = result.recovery_lot * result.recovery_setups
        stores[_("Returns being collected")] = [Move(0, 1, returned), Move(1, 0, -returned)]
        stores[_("Returns waiting for repair")] = [Move(0, 0, returned), *(run.reversed() for run in recovery)]
    return stock_chart(result.cycle_time, stores)


CALCULATOR = Calculator(
    title=_("Repair or scrap"),
    question=Question.REPAIR_OR_SCRAP,
    summary=_("Used items come back once a cycle. Finds the share to scrap, and the lots to repair and to make."),
    credit="Richter (1996); Richter & Dobos (1999, 2000)",
    inputs=RepairDisposalInputs,
    result=RepairDisposalResult,
    solve=repair_disposal,
    example={
        "demand_rate": 1000,
        "recovery_setup_cost": 200,
        "new_setup_cost": 1450,
        "serviceable_holding_cost": 650,
        "returns_holding_cost": 5,
        "new_unit_cost": 250,
        "recovery_unit_cost": 150,
        "disposal_unit_cost": 100,
    },
    answer=_answer,
    cost_curve=_cost_curve,
    stock=_stock,
)
