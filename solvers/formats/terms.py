"""The costs and rules of a product that do not change from week to week."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from solvers.formats.fields import LARGEST, Amount, Record, Signed, Whole, about, left_out
from solvers.formats.text import gettext_noop as _

MAX_PRODUCTS = 50_000
MAX_WEEKS = 260
MAX_SHELF_LIFE = 1_000

Distribution = Literal["normal", "uniform", "gamma", "poisson", "negative_binomial", "auto"]
ShortageBasis = Literal["expected", "below_mean", "worst_case"]
Unmet = Literal["backlog", "lost"]
Risk = Literal["low", "medium", "high"]

# A named risk is a run-out week, as a multiple of the horizon.
RISK_HORIZONS: dict[str, float] = {"low": 2.0, "medium": 1.0, "high": 0.5}
SERVICE_FIELDS = ("shortage_cost", "fill_rate", "allowed_shortage")


def either(message: str) -> WrapValidator:
    """Report a value that fits no member of a union once, not once for each member."""

    def check(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(message) from None

    return WrapValidator(check)


def _countable(pack: float) -> float:
    """Packs finer than the tolerance of the rules could not be told apart."""
    if 0 < pack < 1e-5:
        raise ValueError(_("must be 0, which allows fractions, or at least 0.00001"))
    return pack


RunOut = Annotated[
    Annotated[float, Field(gt=0, le=LARGEST)] | Risk,
    either(_("must be a week above 0, or low, medium or high")),
]
LeadTime = Annotated[Whole, Field(ge=0, le=MAX_WEEKS)]
Multiple = Annotated[Amount, AfterValidator(_countable)]


class Terms(Record):
    """What a product costs and which rules it follows."""

    setup_cost: Amount = about(
        _("Set-up cost"), _("Paid in each week in which the product is made."), _("{currency} a run")
    )
    holding_cost: Amount = about(
        _("Holding cost"), _("Paid for each unit in stock at the end of a week."), _("{currency} a unit a week")
    )
    shortage_cost: Amount | None = about(
        _("Shortage cost"),
        _("Paid for each unit that a customer still waits for at the end of a week."),
        _("{currency} a unit a week"),
        default=None,
    )
    fill_rate: float | None = about(
        _("Fill-rate target"), _("The share of demand to ship in its own week."), "%", default=None, gt=0, lt=1
    )
    allowed_shortage: Amount | None = about(
        _("Allowed shortage"), _("Units that a contract lets you be short between runs."), _("units"), default=None
    )
    shortage_basis: ShortageBasis = about(
        _("Shortage basis"), _("How the contract counts the allowed shortage."), default="expected"
    )
    unit_cost: Amount = about(
        _("Unit cost"),
        _("What one unit costs to make; reported, but not optimized."),
        _("{currency} a unit"),
        default=0.0,
    )
    distribution: Distribution = about(
        _("Demand pattern"), _("How demand scatters around its forecast."), default="normal"
    )
    initial_stock: Signed = about(
        _("Opening stock"), _("On hand before the first week; negative for a backlog."), _("units"), default=0.0
    )
    min_stock: Amount | None = about(
        _("Minimum stock"), _("Planned stock should not fall below this in any week."), _("units"), default=None
    )
    closing_stock: Amount | None = about(
        _("Closing stock"), _("Planned stock should reach this in the last week."), _("units"), default=None
    )
    lead_time: Whole = about(
        _("Lead time"), _("Whole weeks from production to stock."), _("weeks"), default=0, ge=0, le=MAX_WEEKS
    )
    capacity_use: Amount = about(
        _("Capacity per unit"), _("How much of its line one unit takes."), _("line capacity"), default=1.0
    )
    setup_time: Amount = about(
        _("Set-up time"),
        _("How much of its line each run takes before it makes anything."),
        _("line capacity"),
        default=0.0,
    )
    min_quantity: Amount = about(_("Smallest run"), _("A run makes at least this much."), _("units"), default=0.0)
    max_quantity: Amount | None = about(_("Largest run"), _("A run makes at most this much."), _("units"), default=None)
    multiple: Multiple = about(
        _("Multiple"), _("Runs come in packs of this size; 0 allows fractions."), _("units"), default=1.0
    )
    capacity_policy: Literal["service", "cost"] = about(
        _("When a run is too large"),
        _("What the least-unit-cost method protects; others ignore it."),
        default="service",
    )
    run_out_week: RunOut | None = about(
        _("Run-out"), _("The week in which demand is expected to end for good, or a level of risk."), default=None
    )
    write_off_cost: Amount | None = about(
        _("Write-off cost"),
        _("Lost on each unit in stock when demand ends; the unit cost if empty."),
        _("{currency} a unit"),
        default=None,
    )
    leftover_cost: Amount = about(
        _("Leftover cost"), _("Paid for each unit in stock after the last week."), _("{currency} a unit"), default=0.0
    )
    unmet: Unmet = about(
        _("Unmet demand"),
        _("Whether customers wait for what is out of stock. A lost sale pays the shortage cost once."),
        **left_out("backlog"),
    )
    shelf_life: Annotated[Whole, Field(ge=1, le=MAX_SHELF_LIFE)] | None = about(
        _("Shelf life"), _("Weeks in which a unit can be shipped, from its arrival on."), _("weeks"), **left_out(None)
    )
