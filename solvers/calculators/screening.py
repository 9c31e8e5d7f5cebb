"""Lot size and inspection speed, when a random share of each lot is defective."""

import math
from typing import Literal, Self

from pydantic import model_validator

from solvers.calculators.figures import InnerShare, Positive, rounded
from solvers.calculators.minimize import evenly, first_cheapest, scan_and_refine
from solvers.calculators.protocol import Calculator, Chart, Mark, Question, Result, Series
from solvers.calculators.recovery.common.fields import HOLDING, PER_LOT, PER_PERIOD, RATE, UNITS, DemandRate
from solvers.calculators.recovery.common.report import BEST, COST_AXIS
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Amount, Record, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_SPEED_COSTS = {"inverse": lambda z: 1 / z, "inverse_square": lambda z: z**-2, "exponential": lambda z: math.exp(-z)}


class ScreeningInputs(Record):
    demand_rate: DemandRate
    setup_cost: Positive = about(_("Set-up cost"), _("Paid for each lot."), PER_LOT)
    holding_cost: Positive = about(_("Holding cost"), _("For a unit in stock, good or defective."), HOLDING)
    backlog_cost: Amount = about(_("Backlog cost"), _("For a unit that a customer waits for."), HOLDING)
    max_defect_fraction: InnerShare = about(
        _("Largest share defective"), _("Any share from 0 to this is equally likely."), "%"
    )
    current_screening_rate: Positive = about(_("Current speed"), _("At least demand; it costs nothing extra."), RATE)
    max_screening_rate: Positive = about(_("Highest speed"), _("The fastest that inspection can be made."), RATE)
    speed_cost_coefficient: Amount = about(
        _("Cost of speed, C"), _("Scales what faster inspection costs while it runs."), PER_PERIOD
    )
    speed_cost_form: Literal["inverse", "inverse_square", "exponential"] = about(
        _("Shape of that cost"), _("C / z, C / z² or C exp(−z), where z is demand over speed.")
    )
    cycles: Literal["connected", "independent"] = about(
        _("Defects from lot to lot"), _("Whether one share holds for all lots, or each lot draws its own.")
    )
    lot_arrival: Literal["gradual", "instant"] = about(
        _("A lot arrives"), _("As it is inspected, or all at once beforehand."), default="gradual"
    )
    screening_rate: Positive | None = about(
        _("Fixed speed"), _("Leave empty to find the best speed."), RATE, default=None
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        current = self.current_screening_rate
        highest = self.max_screening_rate
        faults = []
        if current < self.demand_rate:
            faults.append(Fault(_("must not be less than the demand"), ("current_screening_rate",)))
        if highest < current:
            faults.append(Fault(_("must not be less than the current speed"), ("max_screening_rate",)))
        elif self.screening_rate is not None and not current <= self.screening_rate <= highest:
            faults.append(Fault(_("must lie between the current speed and the highest"), ("screening_rate",)))
        if faults:
            raise InputError(faults)
        return self


class ScreeningResult(Result):
    screening_rate: float = about(_("Inspection speed"), _("Units inspected in a period of inspection."), RATE)
    lot_size: float = about(_("Lot size"), _("Good and defective units together."), UNITS)
    cost: float = about(_("Expected cost"), _("Set-ups, holding, backlog and speed."), PER_PERIOD)
    demand_to_speed_ratio: float = about(_("Demand over speed, z"), _("1 if inspection only keeps up with demand."))


def screening_speed(inputs: ScreeningInputs) -> ScreeningResult:
    """Hauck, extending Salameh and Jaber (2000), Vörös (2013), and Hauck and Vörös (2015).

    A lot Q is inspected at the speed D / z. Its defective share f, uniform on [0, a], leaves when inspection ends,
    and an outside supplier clears any backlog then. With holding and backlog costs h and b, and e = 1 if the lot
    arrives at once and 0 if not, one cycle has

                    length           holding and backlog cost
        f <= 1 - z  Q (1 - f) / D    Q^2 / (2 D) h (2 z f + (1 - f)^2 - z + e z)
        f >  1 - z  Q z / D          Q^2 / (2 D) z (h (f + e) + b (z + f - 1))

    and also pays the set-up and G(z) Q z / D for speed. G is 0 at the current speed and jumps to its full value at
    any higher one. Connected cycles average cost / length over f; independent ones divide mean cost by mean length.
    The cost can dip more than once in z, so the range is scanned. The current speed wins a tie.
    """
    demand = inputs.demand_rate
    rate = inputs.screening_rate
    if rate is None:
        current = inputs.current_screening_rate
        highest = inputs.max_screening_rate
        grid = evenly(demand / highest, demand / current, 1000)
        inner = demand / scan_and_refine(lambda z: _lot_and_cost(inputs, z, paid=True)[1], grid)
        rate = first_cheapest((current, highest, min(max(inner, current), highest)), lambda x: _at(inputs, x)[1])
    lot, cost = _at(inputs, rate)
    return ScreeningResult(screening_rate=rate, lot_size=lot, cost=cost, demand_to_speed_ratio=demand / rate)


def _at(inputs: ScreeningInputs, rate: float) -> tuple[float, float]:
    return _lot_and_cost(inputs, inputs.demand_rate / rate, paid=rate > inputs.current_screening_rate)


def _lot_and_cost(inputs: ScreeningInputs, z: float, *, paid: bool) -> tuple[float, float]:
    """The expectations over f in closed form: lots with f up to c have no backlog, and t is the rest of the range."""
    a = inputs.max_defect_fraction
    h = inputs.holding_cost
    b = inputs.backlog_cost
    c = min(a, 1 - z)
    t = a - c
    uninspected = h * z if inputs.lot_arrival == "instant" else 0.0
    speed = z * inputs.speed_cost_coefficient * _SPEED_COSTS[inputs.speed_cost_form](z) if paid else 0.0
    setups = 2 * inputs.setup_cost * inputs.demand_rate
    if inputs.cycles == "connected":
        log = -math.log1p(-c)
        frequency = (log + t / z) / a
        holding = (h * (c * (1 - z - c) + z * (log - c) + a**2 / 2) + b * t**2 / 2) / a + uninspected * frequency
        return math.sqrt(setups * frequency / holding), math.sqrt(setups * frequency * holding) + speed * frequency
    length = (c - c**2 / 2 + z * t) / a
    holding = (h * (c * (1 - z - c) + c**3 / 3 + z * (a**2 + c**2) / 2) + b * z * t**2 / 2) / a + uninspected
    return math.sqrt(setups / holding), (math.sqrt(setups * holding) + speed) / length


def _answer(inputs: ScreeningInputs, result: ScreeningResult) -> str:
    if result.screening_rate == inputs.current_screening_rate:
        template = _("Keep inspecting {rate:,} units a period, in lots of {lot:,}. That costs {cost:,} a period.")
    else:
        template = _(
            "Inspect {rate:,} units a period, in lots of {lot:,}. "
            "That costs {cost:,} a period, against {current:,} at the current speed."
        )
    return Message(
        template,
        rate=rounded(result.screening_rate),
        lot=rounded(result.lot_size),
        cost=rounded(result.cost),
        current=rounded(_at(inputs, inputs.current_screening_rate)[1]),
    )


def _cost_curve(inputs: ScreeningInputs, result: ScreeningResult) -> Chart:
    current = inputs.current_screening_rate
    chosen = result.screening_rate
    last = min(inputs.max_screening_rate, 4 * chosen)
    rates = sorted({chosen, *(current * (last / current) ** power for power in evenly(0, 1, 200))})
    marks = [Mark(BEST if inputs.screening_rate is None else _("Your speed"), chosen, result.cost)]
    if chosen != current:
        marks.append(Mark(_("Current speed"), current, _at(inputs, current)[1]))
    series = Series(_("Expected cost"), rates, [_at(inputs, rate)[1] for rate in rates])
    return Chart(_("Cost by inspection speed"), _("Speed (units a period)"), COST_AXIS, [series], marks)


def _stock(inputs: ScreeningInputs, result: ScreeningResult) -> Chart:
    lot = result.lot_size
    z = result.demand_to_speed_ratio
    f = inputs.max_defect_fraction / 2
    opening = lot if inputs.lot_arrival == "instant" else 0.0
    inspected = lot / result.screening_rate
    good_left = lot * (1 - f - z)
    on_hand = max(good_left, 0)
    times = [0, inspected, inspected, inspected + on_hand / inputs.demand_rate]
    series = [Series(_("Stock, with defective units"), times, [opening, on_hand + f * lot, on_hand, 0])]
    if good_left < 0:
        series.append(Series(_("Backlog"), times[:3], [0, good_left, 0]))
    return Chart(_("Stock over the cycle of an average lot"), _("Time (periods)"), _("Stock (units)"), series)


CALCULATOR = Calculator(
    title=_("Inspection speed"),
    question=Question.INSPECTION,
    summary=_("Every unit is inspected before sale. Faster inspection costs more but keeps customers from waiting."),
    credit=_("Hauck, after Salameh & Jaber (2000), Vörös (2013), and Hauck & Vörös (2015)"),
    inputs=ScreeningInputs,
    result=ScreeningResult,
    solve=screening_speed,
    example={
        "demand_rate": 137,
        "setup_cost": 100,
        "holding_cost": 1,
        "backlog_cost": 2,
        "max_defect_fraction": 0.5,
        "current_screening_rate": 137,
        "max_screening_rate": 1370,
        "speed_cost_coefficient": 5,
        "speed_cost_form": "inverse",
        "cycles": "independent",
    },
    answer=_answer,
    cost_curve=_cost_curve,
    stock=_stock,
)
