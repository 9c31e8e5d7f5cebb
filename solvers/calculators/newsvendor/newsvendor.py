"""How much to make in one run that covers one or several weeks."""

import numpy as np

from solvers.calculators.newsvendor.charts import stock_chart
from solvers.calculators.newsvendor.inputs import NewsvendorInputs
from solvers.calculators.newsvendor.simulation import Path, PathSettings
from solvers.calculators.protocol import Calculator, Chart, Mark, Question, Result, Series, Simulation, Simulator
from solvers.cycles.bisection import tidy
from solvers.cycles.levels import Cycles
from solvers.formats.fields import about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats


class NewsvendorResult(Result):
    quantity: float = about(_("Quantity to make"), _("From the opening stock, within capacity."), _("units"))
    stock_level: float = about(_("Stock level"), _("The best stock to have after the run."), _("units"))
    critical_stock: float | None = about(_("Critical stock"), _("A run pays only below this stock."), _("units"))
    cycle_cost: float = about(_("Cost of the cycle"), _("Expected, at the stock level."), _("{currency}"))
    service_level: float = about(_("Service level"), _("The chance that the stock level lasts the cycle."), "%")
    expected_shortage: float = about(_("Expected shortage"), _("In a cycle, at the stock level."), _("units"))
    production_pays: bool = about(_("Producing pays"), _("Whether a unit short costs more than a unit made."))


def newsvendor(inputs: NewsvendorInputs) -> NewsvendorResult:
    """The best stock level q* for a run that covers n weeks (Mileff, 2007; n = 1 is the classic newsvendor).

    With set-up, unit, holding and shortage costs cf, cv, h and p, opening stock I, and D[i] the demand of weeks 1..i,

        K(q) = cf + cv (q - I) + h sum(i <= n) E[q - D[i]]+ + p E[D[n] - q]+

    is least where (p + h) F[n](q) + h sum(i < n) F[i](q) = p - cv. The critical stock s < q* solves
    K(s) - cf = K(q*). Below it the run makes q* - I. A run that capacity cuts short is made only if it still saves
    its set-up.

    With run-out, w[i] = min(1, run_out_weight PoissonCdf(i, run_out_week)). Stock left in week i then costs
    (1 - w[i]) h + w[i] write_off_cost, and a unit newly short (1 - w[i]) p.

    Assumes independent weeks, a shortage that is charged once, and leftovers of no value. If producing never pays,
    the figures are those of the opening stock with no run.
    """
    cycle = _cycle(inputs)
    best = cycle.best_level(inputs.shortage_cost, inputs.unit_cost)
    pays = bool(np.isfinite(best[0]))
    level = inputs.initial_stock
    critical = None
    if pays:
        level = tidy(best[0])
        critical = tidy(cycle.critical_stock(best, inputs.setup_cost, inputs.shortage_cost, inputs.unit_cost)[0])
    return NewsvendorResult(
        quantity=_quantity(inputs, level, critical, inputs.initial_stock),
        stock_level=level,
        critical_stock=critical,
        cycle_cost=_cost_without_setup(inputs, cycle, np.array([level]))[0] + pays * inputs.setup_cost,
        service_level=cycle.service_level(level)[0],
        expected_shortage=cycle.shortage(level)[0],
        production_pays=pays,
    )


def _cycle(inputs: NewsvendorInputs) -> Cycles:
    return Cycles(inputs.outlook(), 0, len(inputs.demand))


def _cost_without_setup(inputs: NewsvendorInputs, cycle: Cycles, levels: Floats) -> Floats:
    return inputs.unit_cost * (levels - inputs.initial_stock) + cycle.cost(levels[:, None], inputs.shortage_cost)[:, 0]


def _quantity(inputs: NewsvendorInputs, level: float, critical: float | None, stock: float) -> float:
    if critical is None or stock >= critical:
        return 0.0
    if inputs.capacity is None or level - stock <= inputs.capacity:
        return level - stock
    without_run, with_run = _cost_without_setup(inputs, _cycle(inputs), np.array([stock, stock + inputs.capacity]))
    return inputs.capacity if without_run - with_run > inputs.setup_cost else 0.0


def _answer(inputs: NewsvendorInputs, result: NewsvendorResult) -> str:
    if result.critical_stock is None:
        return _("Make nothing: producing never pays, because a unit short costs no more than a unit made.")
    if inputs.initial_stock >= result.critical_stock:
        template = _("Make nothing now. Once stock is below {critical:,.1f}, bring it up to {level:,.1f}.")
    elif not result.quantity:
        template = _("Make nothing: the largest run that capacity allows saves less than its set-up costs.")
    elif result.quantity < result.stock_level - inputs.initial_stock:
        template = _("Make {quantity:,.1f} units, all that capacity allows. The best stock would be {level:,.1f}.")
    else:
        template = _("Make {quantity:,.1f} units to bring stock to {level:,.1f}. A run pays below {critical:,.1f}.")
    return Message(template, quantity=result.quantity, level=result.stock_level, critical=result.critical_stock)


def _cost_curve(inputs: NewsvendorInputs, result: NewsvendorResult) -> Chart:
    cycle = _cycle(inputs)
    level = result.stock_level
    critical = level if result.critical_stock is None else result.critical_stock
    reach = max(1.5 * (level - critical), 3 * cycle.sd[0], abs(level - cycle.mean[0]), 0.1 * abs(level)) or 1.0
    levels = np.unique([*np.linspace(level - reach, level + reach, 121), level, critical])
    costs = _cost_without_setup(inputs, cycle, levels)
    marks = [Mark(_("Best"), level, result.cycle_cost)]
    if critical < level:
        marks.append(Mark(_("Critical stock"), critical, result.cycle_cost))
    return Chart(
        _("Expected cost by stock level"),
        _("Stock after production (units)"),
        _("Cost of the cycle"),
        [
            Series(_("With a set-up"), levels.tolist(), (costs + inputs.setup_cost).tolist()),
            Series(_("Without a set-up"), levels.tolist(), costs.tolist(), "dashed"),
        ],
        marks,
    )


def _simulate(inputs: NewsvendorInputs, result: NewsvendorResult, settings: PathSettings) -> Simulation:
    """Stock is checked at the start of each cycle, and demand never runs out."""

    def rule(week: int, stock: float) -> float:
        due = week % len(inputs.demand) == 0
        return _quantity(inputs, result.stock_level, result.critical_stock, stock) if due else 0.0

    path = Path(inputs.demand, settings, inputs.initial_stock, rule)
    making = inputs.setup_cost * path.runs + inputs.unit_cost * path.made.sum()
    holding = inputs.holding_cost * path.on_hand.sum()
    shortage = inputs.shortage_cost * path.newly_short.sum()
    return path.report(making + holding + shortage)


CALCULATOR = Calculator(
    title=_("Size one run (newsvendor)"),
    question=Question.HOW_MUCH,
    summary=_("How much to make for one or several uncertain weeks, and below which stock a run pays."),
    credit="Mileff (2007)",
    inputs=NewsvendorInputs,
    result=NewsvendorResult,
    solve=newsvendor,
    example={
        "setup_cost": 120,
        "unit_cost": 5,
        "holding_cost": 2,
        "shortage_cost": 40,
        "demand": [{"distribution": "normal", "mean": 15, "sd": 3}] * 3,
    },
    answer=_answer,
    cost_curve=_cost_curve,
    stock=lambda inputs, result: stock_chart(inputs.demand, inputs.initial_stock + result.quantity),
    simulator=Simulator(PathSettings, _simulate),
)
