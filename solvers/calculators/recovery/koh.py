"""Recovery runs that start whenever enough returns have gathered."""

from dataclasses import replace
from typing import Self

from pydantic import model_validator

from solvers.calculators.figures import rounded
from solvers.calculators.protocol import Calculator, Chart, Question
from solvers.calculators.recovery.common import fields
from solvers.calculators.recovery.common.cycle import Cycle, cheaper_form
from solvers.calculators.recovery.common.report import cycle_curve, lot_figures
from solvers.calculators.recovery.common.stock import READY, RETURNS, Move, drawable, runs, stock_chart
from solvers.formats.fields import about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


class KohInputs(fields.BaseInputs):
    return_fraction: fields.InnerReturnFraction
    recovery_rate: fields.RecoveryRate = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        fields.require_above_demand(self, "recovery_rate")
        return self


class KohResult(fields.CycleResult):
    trigger_level: float = about(_("Trigger level"), _("Start a run when this many returns wait."), fields.UNITS)


def koh(inputs: KohInputs) -> KohResult:
    """Koh, Hwang, Sohn and Ko (2002).

    A run starts when returns reach a trigger level and ends when none is left. A cycle has one run or one order.

        m runs, one order:  V = hs (1 - a) + a (hs (2 a - 1 - a g) + hr (1 - a g)) / m
        one run, n orders:  V = hs a^2 (1 - g) + hr a (1 - a g) + hs (1 - a)^2 / n
        trigger level = recovery lot (1 - a g)

    Assumptions: we derived these from a description of the model. Runs are evenly spaced, orders are equal and
    arrive as ready stock runs out, and recovery is faster than demand.
    """
    a = inputs.return_fraction
    g = fields.busy_share(inputs.demand_rate, inputs.recovery_rate)
    hs = inputs.serviceable_holding_cost
    hr = inputs.returns_holding_cost
    many_runs = Cycle(
        demand=inputs.demand_rate,
        share=a,
        kr=inputs.recovery_setup_cost,
        kn=inputs.new_setup_cost,
        v0=hs * (1 - a),
        vm=a * (hs * (2 * a - 1 - a * g) + hr * (1 - a * g)),
    )
    many_orders = replace(many_runs, v0=hs * a**2 * (1 - g) + hr * a * (1 - a * g), vm=0, vn=hs * (1 - a) ** 2)
    cycle, pair = cheaper_form(many_runs, many_orders)
    outputs = cycle.outputs(*pair)
    return KohResult(**outputs, trigger_level=outputs["recovery_lot"] * (1 - a * g))


def _answer(_inputs: KohInputs, result: KohResult) -> str:
    template = _(
        "Start a run when {trigger:,} returns wait. A cycle then recovers {m} × {recovery:,} units and buys "
        "{n} × {new:,}. Set-ups and holding cost {cost:,} a period."
    )
    return Message(
        template, trigger=rounded(result.trigger_level), cost=rounded(result.inventory_cost), **lot_figures(result)
    )


def _stock(inputs: KohInputs, result: KohResult) -> Chart | None:
    m = result.recovery_setups
    n = result.new_setups
    x = result.cycle_quantity
    if not drawable(m, n):
        return None
    a = inputs.return_fraction
    g = fields.busy_share(inputs.demand_rate, inputs.recovery_rate)
    recovery = runs(m, result.recovery_lot, every=1 / m, duration=g * a / m)
    orders = runs(n, result.new_lot, start=a / m, every=(1 - a) / n)
    stores = {
        READY: [*recovery, *orders, Move(0, 1, -x)],
        RETURNS: [Move(0, 1, a * x), *(run.reversed() for run in recovery)],
    }
    return stock_chart(result.cycle_time, stores)


CALCULATOR = Calculator(
    title=_("Recover at a trigger level"),
    question=Question.RECOVERY_LOTS,
    summary=_("A run starts whenever enough returns have gathered, and works until they are gone."),
    credit="Koh, Hwang, Sohn & Ko (2002)",
    inputs=KohInputs,
    result=KohResult,
    solve=koh,
    example=fields.BASE_EXAMPLE | {"return_fraction": 0.8, "recovery_rate": 2500},
    answer=_answer,
    cost_curve=cycle_curve,
    stock=_stock,
)
