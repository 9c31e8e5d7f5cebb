"""The optimal weekly (s, S) rule for one product."""

from dataclasses import dataclass

import numpy as np

from solvers.calculators.newsvendor import inputs as shared
from solvers.calculators.newsvendor.simulation import Path, PathSettings, repeated
from solvers.calculators.protocol import Calculator, Chart, Mark, Question, Result, Series, Simulation, Simulator
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import LARGEST, Amount, Record, Whole, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats

# Stock levels times weeks; about two seconds of work.
MAX_STATES = 10_000_000
MAX_LEVELS = 1_000_000
# Demand beyond this chance at either end is counted at that end.
_TAIL = 1e-12


class DynamicPolicyInputs(Record):
    setup_cost: Amount = shared.setup_cost()
    holding_cost: Amount = shared.holding_cost()
    shortage_cost: float = about(
        _("Shortage cost"),
        _("Paid for each unit that a customer still waits for at the end of a week."),
        _("{currency} a unit a week"),
        gt=0,
        le=LARGEST,
    )
    initial_stock: Whole = shared.initial_stock(ge=-int(LARGEST), le=int(LARGEST))
    demand: shared.Weeks = about(_("Demand"), _("The weeks to plan."), _("Week"))


class DynamicPolicyResult(Result):
    expected_cost: float = about(_("Expected cost"), _("Of all weeks, from the opening stock."), _("{currency}"))
    reorder_levels: list[int] = about(_("Reorder levels"), _("Produce when stock is at most this."), _("units"))
    stock_levels: list[int] = about(_("Stock levels"), _("A run brings stock up to this."), _("units"))


@dataclass(frozen=True)
class _Solution:
    """`first_week` is G of week 1 at each of `levels`."""

    policy: DynamicPolicyResult
    levels: np.ndarray
    first_week: Floats


def dynamic_policy(inputs: DynamicPolicyInputs) -> DynamicPolicyResult:
    """Scarf's (1960) optimal rule: in week t, produce up to S[t] if stock is at most s[t].

    With set-up, holding and shortage costs cf, h and p, demand D[t], and V = 0 after the last week,

        G[t](y) = h E[y - D[t]]+ + p E[D[t] - y]+ + E V[t+1](y - D[t])
        V[t](x) = min(G[t](x), cf + min(y >= x) G[t](y))

    S[t] minimizes G[t], and s[t] is the highest stock at which a run up to S[t] is cheaper than none.

    Assumes whole units, no capacity and no lead time. Backlog is charged every week, as in a plan. Demand is rounded
    to whole units, and to 0 from below. The stock levels searched provably hold the optimum; more than `MAX_LEVELS`
    of them, or `MAX_STATES` over all weeks, are refused.
    """
    return _solve(inputs).policy


def _solve(inputs: DynamicPolicyInputs) -> _Solution:
    ends = shared.weekly_demand(inputs.demand).quantile(np.array([[_TAIL], [1 - _TAIL]]))
    least = np.maximum(np.floor(ends[0]), 0)
    most = np.maximum(np.ceil(ends[1]), 0)
    levels = _levels(inputs, most)
    future = cost = np.zeros(len(levels))
    reorder = []
    target = []
    for week, low, high in zip(inputs.demand[::-1], least[::-1], most[::-1], strict=True):
        cost = _cost_to_go(inputs, levels, future, _chances(week, int(low), int(high)))
        noise = 1e-13 * (future.max() + cost.min())
        best = int(np.argmax(cost <= cost.min() + noise))
        idle_from = int(np.argmax(cost <= cost[best] + inputs.setup_cost + noise))
        future = np.where(levels < levels[idle_from], cost[best] + inputs.setup_cost, cost)
        reorder.append(int(levels[idle_from]) - 1)
        target.append(int(levels[best]))
    # Stock above the highest level outlasts all demand, so it is only held.
    idle = max(inputs.initial_stock - int(levels[-1]), 0) * inputs.holding_cost * len(inputs.demand)
    expected_cost = max(future[np.clip(inputs.initial_stock - levels[0], 0, len(levels) - 1)], 0) + idle
    policy = DynamicPolicyResult(expected_cost=expected_cost, reorder_levels=reorder[::-1], stock_levels=target[::-1])
    return _Solution(policy, levels, cost)


def _levels(inputs: DynamicPolicyInputs, most: Floats) -> np.ndarray:
    """A backlog or a surplus that costs more than a set-up in one week is never chosen (Veinott and Wagner, 1965)."""
    backlog = inputs.setup_cost / inputs.shortage_cost + 2
    surplus = inputs.setup_cost / inputs.holding_cost if inputs.holding_cost else np.inf
    top = min(max(float(most.max()) + surplus, inputs.initial_stock), most.sum()) + 1
    limit = min(MAX_LEVELS, MAX_STATES // len(most))
    if not backlog + top <= limit:
        template = _("needs more than {limit:,} stock levels to be searched; count in packs, or use fewer weeks")
        field = "shortage_cost" if backlog > top else "initial_stock" if inputs.initial_stock > limit else "demand"
        raise InputError(Fault(Message(template, limit=limit), (field,)))
    return np.arange(-int(backlog), int(top) + 1)


def _chances(week: shared.Week, low: int, high: int) -> Floats:
    """The chance of a demand of 0, 1, ... `high` units. They add up to 1."""
    below = shared.weekly_demand([week]).cdf(np.arange(low, high) + 0.5)
    return np.append(np.zeros(low), np.diff(below, prepend=0, append=1))


def _cost_to_go(inputs: DynamicPolicyInputs, levels: np.ndarray, future: Floats, chances: Floats) -> Floats:
    """G at each level, given next week's V."""
    most = len(chances) - 1
    held = np.append(0, chances.cumsum()[:-1].cumsum())
    short = np.append(chances[:0:-1].cumsum().cumsum()[::-1], 0)
    inside = np.clip(levels, 0, most)
    now = inputs.holding_cost * (held[inside] + np.maximum(levels - most, 0))
    now += inputs.shortage_cost * (short[inside] + np.maximum(-levels, 0))
    # Below the lowest level a run is certain, so V is flat there and only its difference needs convolving.
    size = 1 << (len(levels) + most).bit_length()
    later = np.fft.irfft(np.fft.rfft(future - future[0], size) * np.fft.rfft(chances, size), size)
    return np.maximum(now + future[0] + later[: len(levels)], 0)


def _answer(inputs: DynamicPolicyInputs, result: DynamicPolicyResult) -> str:
    reorder = result.reorder_levels[0]
    level = result.stock_levels[0]
    template = (
        _("Make {quantity:,} units now, to bring stock to {level:,}. The rule is expected to cost {cost:,.2f} in all.")
        if inputs.initial_stock <= reorder
        else _("Make nothing now, as stock is above {reorder:,}. The rule is expected to cost {cost:,.2f} in all.")
    )
    quantity = level - inputs.initial_stock
    return Message(template, quantity=quantity, level=level, reorder=reorder, cost=result.expected_cost)


def _cost_curve(inputs: DynamicPolicyInputs, result: DynamicPolicyResult) -> Chart:
    solution = _solve(inputs)
    reorder = result.reorder_levels[0]
    level = result.stock_levels[0]
    reach = max(level - reorder, inputs.demand[0].moments[1], 4)
    span = np.linspace(reorder - reach / 4, level + reach, 200).round()
    levels = np.unique(np.clip([*span, reorder, level], solution.levels[0], solution.levels[-1])).astype(int)

    def cost(stock: np.ndarray | int) -> Floats:
        return solution.first_week[stock - solution.levels[0]]

    return Chart(
        _("Expected cost by stock in the first week"),
        _("Stock after production (units)"),
        _("Cost of all weeks"),
        [
            Series(_("With a set-up"), levels.tolist(), (cost(levels) + inputs.setup_cost).tolist()),
            Series(_("Without a set-up"), levels.tolist(), cost(levels).tolist(), "dashed"),
        ],
        [
            Mark(_("Best"), level, float(cost(level)) + inputs.setup_cost),
            Mark(_("Reorder level"), reorder, float(cost(reorder))),
        ],
    )


def _level_chart(inputs: DynamicPolicyInputs, result: DynamicPolicyResult) -> Chart:
    weeks = list(range(1, len(inputs.demand) + 1))
    return Chart(
        _("The rule, week by week"),
        _("Week"),
        _("Stock (units)"),
        [
            Series(_("Stock level"), weeks, result.stock_levels),
            Series(_("Reorder level"), weeks, result.reorder_levels, "dashed"),
        ],
    )


def _simulate(inputs: DynamicPolicyInputs, result: DynamicPolicyResult, settings: PathSettings) -> Simulation:
    """A shorter rule is solved again for the whole path, as its last weeks let stock run down."""
    if len(inputs.demand) < settings.weeks:
        result = dynamic_policy(inputs.model_copy(update={"demand": repeated(inputs.demand, settings.weeks)}))

    def rule(week: int, stock: float) -> float:
        return result.stock_levels[week] - stock if stock <= result.reorder_levels[week] else 0.0

    path = Path(inputs.demand, settings, inputs.initial_stock, rule, whole_units=True)
    holding = inputs.holding_cost * path.on_hand.sum()
    shortage = inputs.shortage_cost * path.backlog.sum()
    return path.report(inputs.setup_cost * path.runs + holding + shortage)


CALCULATOR = Calculator(
    title=_("Best weekly reorder rule"),
    question=Question.HOW_MUCH,
    summary=_("For each week, the stock at which to produce and the level to produce up to."),
    credit="Scarf (1960)",
    inputs=DynamicPolicyInputs,
    result=DynamicPolicyResult,
    solve=dynamic_policy,
    example={
        "setup_cost": 100,
        "holding_cost": 1,
        "shortage_cost": 10,
        "demand": [{"distribution": "normal", "mean": mean, "sd": mean / 4} for mean in (20, 40, 60, 40)],
    },
    answer=_answer,
    cost_curve=_cost_curve,
    stock=_level_chart,
    simulator=Simulator(PathSettings, _simulate),
)
