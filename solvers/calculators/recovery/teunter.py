"""How much of what returns to reuse, when recovered and new items cost differently to hold."""

import math
from functools import partial
from itertools import product
from typing import Annotated, Self

from pydantic import model_validator

from solvers.calculators.figures import Positive, PositiveShare, Share, rounded
from solvers.calculators.minimize import first_cheapest, golden_section
from solvers.calculators.protocol import Calculator, Chart, Mark, Question, Simulation, Simulator
from solvers.calculators.recovery.common import fields
from solvers.calculators.recovery.common.report import BEST, share_curve
from solvers.calculators.recovery.common.simulation import Randomness, simulate_lots
from solvers.calculators.recovery.common.store import Store, UnitCosts
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Record, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


class TeunterInputs(Record):
    demand_rate: fields.DemandRate
    return_fraction: Annotated[PositiveShare, fields.RETURNED]
    recovery_setup_cost: fields.RecoverySetupCost
    new_setup_cost: fields.NewSetupCost
    recovered_holding_cost: Positive = about(
        _("Holding cost, recovered items"), _("For a recovered item that is ready to ship."), fields.HOLDING
    )
    new_holding_cost: Positive = about(
        _("Holding cost, new items"), _("For a new item that is ready to ship."), fields.HOLDING
    )
    returns_holding_cost: fields.ReturnsHoldingCost
    new_unit_cost: fields.NewUnitCost = 0.0
    recovery_unit_cost: fields.RecoveryUnitCost = 0.0
    disposal_unit_cost: fields.DisposalUnitCost = 0.0
    reuse_fraction: Share | None = about(
        _("Share of demand reused"), _("Leave empty to compare reusing no return and every return."), "%", default=None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.reuse_fraction is not None and self.reuse_fraction > self.return_fraction:
            raise InputError(Fault(_("must not be more than the share returned"), ("reuse_fraction",)))
        return self


class TeunterResult(fields.ContinuousResult, fields.CycleResult):
    total_cost: fields.TotalCost
    reuse_fraction: float = about(
        _("Share of demand reused"), _("As given, or the cheaper of no return and every return."), "%"
    )
    best_reuse_fraction: float = about(
        _("Best share to reuse"), _("The cheapest of all shares, not only of the two ends."), "%"
    )
    best_total_cost: Annotated[float, fields.BEST_COST]


def teunter(inputs: TeunterInputs) -> TeunterResult:
    """Teunter (2001).

    Of the returns a D only u D are recovered; the others are scrapped as they arrive. Lots take no time, and either
    m or n is 1. With h1 and h2 the holding costs of recovered and of new items:

        V0 = hr u^2 (1 - a) / a    Vm = (h1 + hr) u^2    Vn = h2 (1 - u)^2
        total cost = sqrt(2 D K V) + D ((1 - u) cn + u cr + (a - u) cw)

    If u is not given, the published rule takes the cheaper of 0 and a. A share between them can beat both, so
    `best_reuse_fraction` is the optimum over the whole range.
    """
    cost = partial(_total_cost, inputs)
    u = inputs.reuse_fraction
    if u is None:
        u = first_cheapest((0.0, inputs.return_fraction), cost)
    cycle = _store(inputs, u).cycle
    best = first_cheapest((0.0, inputs.return_fraction, u, *_inner_candidates(inputs)), cost)
    return TeunterResult(
        **cycle.outputs(*cycle.one_sided()),
        **cycle.continuous_outputs(),
        reuse_fraction=u,
        total_cost=cost(u),
        best_reuse_fraction=best,
        best_total_cost=cost(best),
    )


def _store(inputs: TeunterInputs, u: float) -> Store:
    return Store(
        demand=inputs.demand_rate,
        a=inputs.return_fraction,
        u=u,
        kr=inputs.recovery_setup_cost,
        kn=inputs.new_setup_cost,
        h1=inputs.recovered_holding_cost,
        h2=inputs.new_holding_cost,
        hr=inputs.returns_holding_cost,
    )


def _unit_costs(inputs: TeunterInputs) -> UnitCosts:
    return UnitCosts(inputs.new_unit_cost, inputs.recovery_unit_cost, inputs.disposal_unit_cost)


def _cost_with(inputs: TeunterInputs, counts: tuple[float, float], u: float) -> float:
    store = _store(inputs, u)
    return store.cycle.cost(*counts) + _unit_costs(inputs).per_period(store)


def _total_cost(inputs: TeunterInputs, u: float) -> float:
    return _cost_with(inputs, _store(inputs, u).cycle.one_sided(), u)


def _inner_candidates(inputs: TeunterInputs) -> list[float]:
    """Shares between 0 and a, among which is the best such share.

    With real m and n the cost is convex in u, and the true cost touches it wherever they are whole. So the best pair
    is a rounding of the real optimum's, and for a fixed pair the cost is convex again.
    """

    def real_counts(u: float) -> tuple[float, float]:
        return _store(inputs, u).cycle.real_counts()

    a = inputs.return_fraction
    m, n = real_counts(golden_section(lambda u: _cost_with(inputs, real_counts(u), u), 0, a))
    pairs = product({math.floor(m), math.ceil(m)}, {math.floor(n), math.ceil(n)})
    return [golden_section(partial(_cost_with, inputs, pair), 0, a) for pair in sorted(pairs)]


def _answer(inputs: TeunterInputs, result: TeunterResult) -> str:
    if result.reuse_fraction != result.best_reuse_fraction:
        template = _(
            "Meet {best:,}% of demand from returns, in recovery lots of {recovery:,} and new lots of {new:,}, for "
            "{best_cost:,} a period. The figures below are for {share:,}%, which costs {cost:,}."
        )
    elif result.reuse_fraction == 0:
        template = _("Scrap every return. The total cost is {cost:,} a period, and no share of reuse costs less.")
    elif result.reuse_fraction == inputs.return_fraction:
        template = _("Reuse every return. The total cost is {cost:,} a period, and no other share costs less.")
    else:
        template = _("Meet {share:,}% of demand from returns, for {cost:,} a period. No other share costs less.")
    cycle = _store(inputs, result.best_reuse_fraction).cycle
    best_lots = cycle.outputs(*cycle.one_sided())
    return Message(
        template,
        recovery=rounded(best_lots["recovery_lot"]),
        new=rounded(best_lots["new_lot"]),
        share=rounded(100 * result.reuse_fraction),
        cost=rounded(result.total_cost),
        best=rounded(100 * result.best_reuse_fraction),
        best_cost=rounded(result.best_total_cost),
    )


def _cost_curve(inputs: TeunterInputs, result: TeunterResult) -> Chart:
    marks = [Mark(BEST, result.best_reuse_fraction, result.best_total_cost)]
    if result.reuse_fraction != result.best_reuse_fraction:
        label = _("Published rule") if inputs.reuse_fraction is None else _("Your share")
        marks.append(Mark(label, result.reuse_fraction, result.total_cost))
    return share_curve(_("Share of demand reused (%)"), partial(_total_cost, inputs), inputs.return_fraction, marks)


def _simulate(inputs: TeunterInputs, result: TeunterResult, settings: Randomness) -> Simulation:
    return simulate_lots(_store(inputs, result.reuse_fraction), result, settings, _unit_costs(inputs))


CALCULATOR = Calculator(
    title=_("How much to reuse"),
    question=Question.REPAIR_OR_SCRAP,
    summary=_("Returns arrive steadily and may be scrapped on arrival. Recovered and new items differ in value."),
    credit="Teunter (2001)",
    inputs=TeunterInputs,
    result=TeunterResult,
    solve=teunter,
    example={
        "demand_rate": 1000,
        "return_fraction": 0.8,
        "recovery_setup_cost": 50,
        "new_setup_cost": 200,
        "recovered_holding_cost": 4,
        "new_holding_cost": 5,
        "returns_holding_cost": 2,
        "new_unit_cost": 10,
        "recovery_unit_cost": 10.9,
        "disposal_unit_cost": 0.5,
    },
    answer=_answer,
    cost_curve=_cost_curve,
    stock=lambda inputs, result: _store(inputs, result.reuse_fraction).stock(result),
    simulator=Simulator(Randomness, _simulate),
)
