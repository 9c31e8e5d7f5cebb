"""Production from raw material, part of which is recycled returns."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import model_validator

from solvers.calculators.figures import Positive, ShareBelowOne, rounded
from solvers.calculators.protocol import Calculator, Chart, Question, Result
from solvers.calculators.recovery.common import fields
from solvers.calculators.recovery.common.cycle import Cycle, cheaper_form
from solvers.calculators.recovery.common.report import cycle_curve
from solvers.calculators.recovery.common.stock import READY, Move, drawable, runs, stock_chart
from solvers.formats.fields import Record, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


class OhHwangInputs(Record):
    demand_rate: fields.DemandRate
    production_rate: Positive = about(_("Production rate"), _("Faster than demand."), fields.RATE)
    return_fraction: Annotated[ShareBelowOne, fields.RETURNED]
    production_setup_cost: Positive = about(_("Production set-up cost"), _("Paid for each run."), fields.PER_LOT)
    material_order_cost: Positive = about(_("Material order cost"), _("Paid for each order."), fields.PER_LOT)
    serviceable_holding_cost: fields.ServiceableHoldingCost
    material_holding_cost: Positive = about(
        _("Holding cost, material"), _("For the raw material of one product."), fields.HOLDING
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        fields.require_above_demand(self, "production_rate")
        return self


class OhHwangResult(Result):
    production_lot: float = about(_("Production lot"), _("Units made in one run."), fields.UNITS)
    material_lot: float = about(_("Material lot"), _("Units of material in one order."), fields.UNITS)
    production_setups: int = about(_("Runs a cycle"), _("How many production runs one cycle has."))
    material_orders: int = about(_("Orders a cycle"), _("How many material orders one cycle has."))
    cycle_time: fields.CycleTime
    inventory_cost: fields.InventoryCost


def oh_hwang(inputs: OhHwangInputs) -> OhHwangResult:
    """Oh and Hwang (2006).

    Returns go straight into the material store, one unit for each product, and an order arrives whenever that store
    is empty. With n runs at Kp, o orders at Ko and hm the cost of holding material, K = n Kp + o Ko and

        n runs, one order:  V = hm (1 - a) + (1 - p) (hs + hm (2 a - 1 - a p) / (1 - a p)) / n
        one run, o orders:  V = hs (1 - p) + hm (a (1 - p)^2 + p (1 - a)^2 / o) / (1 - a p)
    """
    a = inputs.return_fraction
    p = inputs.demand_rate / inputs.production_rate
    hs = inputs.serviceable_holding_cost
    hm = inputs.material_holding_cost
    # The common cycle, with runs in the place of recovery lots and orders in the place of new lots.
    many_runs = Cycle(
        demand=inputs.demand_rate,
        share=a,
        kr=inputs.production_setup_cost,
        kn=inputs.material_order_cost,
        v0=hm * (1 - a),
        vm=(1 - p) * (hs + hm * (2 * a - 1 - a * p) / (1 - a * p)),
    )
    many_orders = replace(
        many_runs, v0=hs * (1 - p) + hm * a * (1 - p) ** 2 / (1 - a * p), vm=0, vn=hm * p * (1 - a) ** 2 / (1 - a * p)
    )
    cycle, (n, o) = cheaper_form(many_runs, many_orders)
    x = cycle.quantity(n, o)
    return OhHwangResult(
        production_lot=x / n,
        material_lot=(1 - a) * x / o,
        production_setups=n,
        material_orders=o,
        cycle_time=x / inputs.demand_rate,
        inventory_cost=cycle.cost(n, o),
    )


def _answer(_inputs: OhHwangInputs, result: OhHwangResult) -> str:
    return Message(
        _(
            "In each cycle, produce {runs} × {lot:,} units and order {orders} × {material:,} of material. "
            "Set-ups and holding cost {cost:,} a period."
        ),
        runs=result.production_setups,
        lot=rounded(result.production_lot),
        orders=result.material_orders,
        material=rounded(result.material_lot),
        cost=rounded(result.inventory_cost),
    )


def _stock(inputs: OhHwangInputs, result: OhHwangResult) -> Chart | None:
    n = result.production_setups
    o = result.material_orders
    if not drawable(n, o):
        return None
    a = inputs.return_fraction
    p = inputs.demand_rate / inputs.production_rate
    x = n * result.production_lot
    production = runs(n, result.production_lot, every=1 / n, duration=p / n)
    # A run drains the store at this rate, and starts on the returns that came while the line stood still.
    drain = 1 / p - a
    orders = runs(o, result.material_lot, start=a * (1 - p) / n / drain, every=(1 - a) / o / drain)
    stores = {
        READY: [*production, Move(0, 1, -x)],
        _("Raw material"): [Move(0, 1, a * x), *orders, *(run.reversed() for run in production)],
    }
    return stock_chart(result.cycle_time, stores)


CALCULATOR = Calculator(
    title=_("Recycle into raw material"),
    question=Question.RECOVERY_LOTS,
    summary=_("Returns become raw material. Finds the production lots and the material orders."),
    credit="Oh & Hwang (2006)",
    inputs=OhHwangInputs,
    result=OhHwangResult,
    solve=oh_hwang,
    example={
        "demand_rate": 1000,
        "production_rate": 2500,
        "return_fraction": 0.4,
        "production_setup_cost": 50,
        "material_order_cost": 400,
        "serviceable_holding_cost": 5,
        "material_holding_cost": 1,
    },
    answer=_answer,
    cost_curve=cycle_curve,
    stock=_stock,
)
