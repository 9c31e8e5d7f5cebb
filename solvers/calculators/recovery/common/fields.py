"""The inputs and outputs that several recovery models have in common."""

from typing import Annotated, Any

from solvers.calculators.figures import InnerShare, Positive, Share
from solvers.calculators.protocol import Result
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Record, Signed, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

UNITS = _("units")
RATE = _("units a period")
PER_LOT = _("{currency} a lot")
PER_UNIT = _("{currency} a unit")
PER_PERIOD = _("{currency} a period")
HOLDING = _("{currency} a unit a period")

RETURNED = about(_("Share returned"), _("The share of demand that comes back used."), "%")
ReturnFraction = Annotated[Share, RETURNED]
InnerReturnFraction = Annotated[InnerShare, RETURNED]
DemandRate = Annotated[
    Positive, about(_("Demand"), _("A period is any length of time; use the same one in every field."), RATE)
]
RecoverySetupCost = Annotated[
    Positive, about(_("Recovery set-up cost"), _("Paid for each lot that is repaired or recycled."), PER_LOT)
]
NewSetupCost = Annotated[
    Positive, about(_("New-lot set-up cost"), _("Paid for each lot that is made or bought new."), PER_LOT)
]
ServiceableHoldingCost = Annotated[
    Positive, about(_("Holding cost, ready items"), _("For an item that is ready to ship."), HOLDING)
]
ReturnsHoldingCost = Annotated[
    Positive, about(_("Holding cost, returns"), _("For a used item that waits for recovery."), HOLDING)
]
RecoveryRate = Annotated[
    Positive | None, about(_("Recovery rate"), _("Faster than demand; empty if a lot is ready at once."), RATE)
]
ProductionRate = Annotated[
    Positive | None, about(_("Production rate"), _("Faster than demand; empty if a lot is ready at once."), RATE)
]
NewUnitCost = Annotated[Signed, about(_("Cost of a new item"), _("To make or buy one unit."), PER_UNIT)]
RecoveryUnitCost = Annotated[Signed, about(_("Cost of recovery"), _("To repair or recycle one unit."), PER_UNIT)]
DisposalUnitCost = Annotated[
    Signed, about(_("Cost of scrapping"), _("To scrap one return; negative if it is sold."), PER_UNIT)
]
FirstRecoverySetupCost = Annotated[
    Positive | None,
    about(_("First recovery set-up cost"), _("The whole cost of the first repair lot after production."), PER_LOT),
]
FirstNewSetupCost = Annotated[
    Positive | None,
    about(_("First new-lot set-up cost"), _("The whole cost of the first new lot after repair."), PER_LOT),
]
BACKORDER_CAP = about(_("Backorders allowed"), _("The most units that may be waiting, on average over time."), UNITS)

RecoveryLot = Annotated[float, about(_("Recovery lot"), _("Units repaired or recycled at once."), UNITS)]
NewLot = Annotated[float, about(_("New lot"), _("Units made or bought at once."), UNITS)]
CycleTime = Annotated[float, about(_("Cycle length"), _("The time until the pattern repeats."), _("periods"))]
InventoryCost = Annotated[float, about(_("Set-up and holding cost"), _("The cost that lot sizes decide."), PER_PERIOD)]
TotalCost = Annotated[float, about(_("Total cost"), _("Set-up, holding and unit costs together."), PER_PERIOD)]
BEST_COST = about(_("Total cost at the best share"), _("Never above the published rule's cost."), PER_PERIOD)

BASE_EXAMPLE = {
    "demand_rate": 1000,
    "recovery_setup_cost": 50,
    "new_setup_cost": 200,
    "serviceable_holding_cost": 5,
    "returns_holding_cost": 2,
}


class BaseInputs(Record):
    """Demand, and the set-up and holding costs of the two flows that meet it."""

    demand_rate: DemandRate
    recovery_setup_cost: RecoverySetupCost
    new_setup_cost: NewSetupCost
    serviceable_holding_cost: ServiceableHoldingCost
    returns_holding_cost: ReturnsHoldingCost


class CycleResult(Result):
    """The lots of one cycle and what they cost."""

    recovery_lot: RecoveryLot
    new_lot: NewLot
    recovery_setups: int = about(_("Recovery lots a cycle"), _("How many recovery lots one cycle has."))
    new_setups: int = about(_("New lots a cycle"), _("How many new lots one cycle has."))
    cycle_quantity: float = about(_("Demand in a cycle"), _("All lots of one cycle together."), UNITS)
    cycle_time: CycleTime
    inventory_cost: InventoryCost


def _relaxed(title: str, unit: str = "") -> Any:
    return about(title, _("If a cycle could hold fractions of a lot."), unit, default=None)


class ContinuousResult(Result):
    """The optimum with real-valued numbers of lots, whose cost is a lower bound. Absent if one flow is missing."""

    continuous_recovery_setups: float | None = _relaxed(_("Recovery lots a cycle, unrounded"))
    continuous_new_setups: float | None = _relaxed(_("New lots a cycle, unrounded"))
    continuous_recovery_lot: float | None = _relaxed(_("Recovery lot, unrounded"), UNITS)
    continuous_new_lot: float | None = _relaxed(_("New lot, unrounded"), UNITS)
    continuous_cost: float | None = _relaxed(_("Set-up and holding cost, unrounded"), PER_PERIOD)


def busy_share(demand_rate: float, rate: float | None) -> float:
    """The share of time that a shop at `rate` would need to meet all demand: g or p."""
    return 0.0 if rate is None else demand_rate / rate


def require_above_demand(inputs: Any, *rates: str) -> None:
    slow = [name for name in rates if (rate := getattr(inputs, name)) is not None and rate <= inputs.demand_rate]
    if slow:
        message = Message(_("must be more than the demand, {demand:g}"), demand=inputs.demand_rate)
        raise InputError(Fault(message, (name,)) for name in slow)


def require_both_or_neither(inputs: Record, first: str, second: str, message: str) -> None:
    missing = [name for name in (first, second) if getattr(inputs, name) is None]
    if len(missing) == 1:
        raise InputError(Fault(message, (missing[0],)))
