"""Whether to buy used items back and recycle them, when both production and recycling take time."""

from functools import partial
from itertools import product
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from solvers.calculators.figures import PositiveShare, Share, rounded
from solvers.calculators.minimize import evenly, first_cheapest
from solvers.calculators.protocol import Calculator, Chart, Mark, Question
from solvers.calculators.recovery.common import fields
from solvers.calculators.recovery.common.cycle import Pair
from solvers.calculators.recovery.common.report import BEST, cycle_curve, lot_figures, share_curve
from solvers.calculators.recovery.common.store import Store, UnitCosts
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Signed, Whole, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MAX_SETUPS = 1000

# The share bought back and, of that, the share recycled: a and d.
Fractions = tuple[float, float]


class ProductionRecyclingInputs(fields.BaseInputs):
    recovery_rate: fields.RecoveryRate = None
    production_rate: fields.ProductionRate = None
    new_unit_cost: fields.NewUnitCost = 0.0
    recovery_unit_cost: fields.RecoveryUnitCost = 0.0
    disposal_unit_cost: fields.DisposalUnitCost = 0.0
    buyback_unit_cost: Signed = about(_("Buy-back price"), _("Paid for one used item."), fields.PER_UNIT, default=0.0)
    buyback_fraction: Share | None = about(
        _("Share bought back"), _("Of demand; leave both shares empty to have them chosen."), "%", default=None
    )
    use_fraction: Share | None = about(_("Share recycled"), _("Of what is bought back."), "%", default=None)
    usable_fraction: PositiveShare = about(
        _("Share usable"), _("Of used items, those good enough to recycle."), "%", default=1.0
    )
    quality_policy: Literal["buy_all_and_inspect", "buy_usable_only"] = about(
        _("Quality check"), _("Whether used items are sorted after buying or before."), default="buy_all_and_inspect"
    )
    max_setups: Annotated[Whole, Field(ge=1, le=MAX_SETUPS)] = about(
        _("Most lots of a kind"), _("Applies only when all is bought back and part is recycled."), default=20
    )

    @property
    def corner(self) -> Fractions:
        """The largest fractions that the quality policy allows."""
        usable = self.usable_fraction
        return (1.0, usable) if self.quality_policy == "buy_all_and_inspect" else (usable, 1.0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = ("buyback_fraction", "use_fraction")
        fields.require_above_demand(self, "recovery_rate", "production_rate")
        fields.require_both_or_neither(self, *names, _("is required when the other share is given"))
        for name, most in zip(names, self.corner, strict=True):
            if (getattr(self, name) or 0) > most:
                raise InputError(Fault(_("must not be more than the share usable"), (name,)))
        return self


def _best(title: str) -> Any:
    return about(title, _("The cheapest found among all shares, not only the two ends."), "%", default=None)


class ProductionRecyclingResult(fields.CycleResult):
    """The `best_` outputs are present when the fractions were not given."""

    total_cost: fields.TotalCost
    buyback_fraction: float = about(_("Share bought back"), _("Of demand."), "%")
    use_fraction: float = about(_("Share recycled"), _("Of what is bought back."), "%")
    initial_returns_stock: float = about(
        _("Returns needed at the start"), _("In store when the first recycling run begins."), fields.UNITS
    )
    best_buyback_fraction: float | None = _best(_("Best share to buy back"))
    best_use_fraction: float | None = _best(_("Best share to recycle"))
    best_total_cost: Annotated[float | None, fields.BEST_COST] = None


def production_recycling(inputs: ProductionRecyclingInputs) -> ProductionRecyclingResult:
    """Dobos and Richter (2003, 2004; with quality, 2006).

    The share a of demand is bought back and the share d of that is recycled, in m runs ahead of n production runs.

        u = a d    V0 = hr a (1 - a) d^2    Vm = (hs + hr) (1 - g) u^2    Vn = hs (1 - p) (1 - u)^2
        total cost = sqrt(2 D K V) + D ((1 - u) cn + u cr + (a - u) cw + a cb)

    With a = 1 only m / n matters and no pair need be best, so both are kept to `max_setups`. Fractions that are not
    given are the cheaper of (0, 0) and the most that quality allows. That is optimal if every item is usable and
    cb + cw >= 0; otherwise the `best_` outputs come from a grid search between the two.

    Assumptions: we derived V from the stock movements, and the unit costs are ours.
    """
    cost = partial(_total_cost, inputs)
    best = {}
    if inputs.buyback_fraction is None or inputs.use_fraction is None:
        fractions = first_cheapest([(0.0, 0.0), inputs.corner], cost)
        a, d = _best_fractions(inputs, fractions)
        best = {"best_buyback_fraction": a, "best_use_fraction": d, "best_total_cost": cost((a, d))}
    else:
        fractions = inputs.buyback_fraction, inputs.use_fraction
    store = _store(inputs, fractions)
    m, n = _pair(inputs, store)
    outputs = store.cycle.outputs(m, n)
    return ProductionRecyclingResult(
        **outputs,
        **best,
        total_cost=cost(fractions),
        buyback_fraction=fractions[0],
        use_fraction=fractions[1],
        initial_returns_stock=store.opening_returns(outputs["recovery_lot"], m),
    )


def _store(inputs: ProductionRecyclingInputs, fractions: Fractions) -> Store:
    a, d = fractions
    g, p = (fields.busy_share(inputs.demand_rate, rate) for rate in (inputs.recovery_rate, inputs.production_rate))
    return Store.of(inputs, a=a, u=a * d, g=g, p=p)


def _pair(inputs: ProductionRecyclingInputs, store: Store) -> Pair:
    return store.cycle.search_up_to(inputs.max_setups) if store.a == 1 else store.cycle.full_search()


def _total_cost(inputs: ProductionRecyclingInputs, fractions: Fractions) -> float:
    store = _store(inputs, fractions)
    prices = UnitCosts(
        inputs.new_unit_cost, inputs.recovery_unit_cost, inputs.disposal_unit_cost, inputs.buyback_unit_cost
    )
    return store.cycle.cost(*_pair(inputs, store)) + prices.per_period(store)


def _best_fractions(inputs: ProductionRecyclingInputs, best: Fractions) -> Fractions:
    """Improve on the published choice with three grids, each closing in on the best point of the one before."""
    if inputs.usable_fraction == 1 and inputs.buyback_unit_cost + inputs.disposal_unit_cost >= 0:
        return best
    for reach in (1, 0.1, 0.02):
        shares, uses = (
            evenly(max(center - reach * most, 0), min(center + reach * most, most), 10)
            for center, most in zip(best, inputs.corner, strict=True)
        )
        best = first_cheapest([best, *product(shares, uses)], partial(_total_cost, inputs))
    return best


def _better_between(result: ProductionRecyclingResult) -> Fractions | None:
    a = result.best_buyback_fraction
    d = result.best_use_fraction
    return None if a is None or d is None or (a, d) == (result.buyback_fraction, result.use_fraction) else (a, d)


def _answer(_inputs: ProductionRecyclingInputs, result: ProductionRecyclingResult) -> str:
    values = lot_figures(result) | {
        "bought": rounded(100 * result.buyback_fraction),
        "used": rounded(100 * result.use_fraction),
        "cost": rounded(result.total_cost),
    }
    if better := _better_between(result):
        template = _(
            "Buy back {best_bought:,}% of demand and recycle {best_used:,}% of that, for {best_cost:,} a period. "
            "The published rule buys back {bought:,}% and costs {cost:,}; the lots below are for that rule."
        )
        values |= {"best_bought": rounded(100 * better[0]), "best_used": rounded(100 * better[1])}
        values["best_cost"] = rounded(result.best_total_cost or 0)
    elif not result.recovery_setups:
        template = _("Recycle nothing and produce in lots of {new:,}. The total cost is {cost:,} a period.")
    elif not result.new_setups:
        template = _("Buy everything back and recycle it in lots of {recovery:,}. The total cost is {cost:,} a period.")
    else:
        template = _(
            "Buy back {bought:,}% of demand and recycle {used:,}% of that: {m} × {recovery:,} units recycled and "
            "{n} × {new:,} produced in each cycle. The total cost is {cost:,} a period."
        )
    return Message(template, **values)


def _cost_curve(inputs: ProductionRecyclingInputs, result: ProductionRecyclingResult) -> Chart:
    if result.best_buyback_fraction is None or result.best_total_cost is None:
        return cycle_curve(inputs, result)
    use = (result.best_use_fraction or 0.0) if result.best_buyback_fraction else inputs.corner[1]
    label = Message(_("Share bought back (%), with {used:,}% of it recycled"), used=rounded(100 * use))
    best = Mark(BEST, result.best_buyback_fraction, result.best_total_cost)
    return share_curve(label, lambda a: _total_cost(inputs, (a, use)), inputs.corner[0], [best])


CALCULATOR = Calculator(
    title=_("Buy back and recycle"),
    question=Question.REPAIR_OR_SCRAP,
    summary=_("Used items must be bought back, and some may be unusable. Finds how much to buy back and recycle."),
    credit="Dobos & Richter (2003, 2004, 2006)",
    inputs=ProductionRecyclingInputs,
    result=ProductionRecyclingResult,
    solve=production_recycling,
    example=fields.BASE_EXAMPLE
    | {
        "recovery_rate": 2500,
        "production_rate": 4000,
        "new_unit_cost": 10,
        "recovery_unit_cost": 6,
        "disposal_unit_cost": 1,
        "buyback_unit_cost": 2,
        "usable_fraction": 0.7,
        "quality_policy": "buy_usable_only",
    },
    answer=_answer,
    cost_curve=_cost_curve,
    stock=lambda inputs, result: _store(inputs, (result.buyback_fraction, result.use_fraction)).stock(result),
)
