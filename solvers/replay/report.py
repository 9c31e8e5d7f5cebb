"""A replay's result as it is printed, stored and sent, and what it comes to in words."""

from datetime import date

import numpy as np
from pydantic import BaseModel, ConfigDict

from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.stock import share_shipped
from solvers.replay.past import Past
from solvers.replay.results import COST_KINDS, Replay, Tally

# A smaller difference in cost is called none.
_SAME_COST = 0.005
# A fill rate this far under the promised one is pointed out.
_BROKEN_PROMISE = 0.02
# For a saving, for a loss, and for neither.
_AGAINST_RULE = (
    _("Lotwise would have cost {amount:,} less than the weeks-of-cover rule, a saving of {percent}%."),
    _("Lotwise would have done worse than the weeks-of-cover rule: it costs {amount:,} more, or {percent}%."),
    _("Lotwise would have cost about the same as the weeks-of-cover rule."),
)
_AGAINST_ACTUAL = (
    _("Lotwise would have cost {amount:,} less than what was really made, a saving of {percent}%."),
    _("Lotwise would have done worse than what was really made: it costs {amount:,} more, or {percent}%."),
    _("Lotwise would have cost about the same as what was really made."),
)
_WITH_LOWER_FILL_RATE = _("{verdict} Its fill rate is lower: {own}% against {other}%.")


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class ReplayedWay(_Part):
    """How one way of planning fared. `costs` has the parts of `cost`; stock and waste are in units."""

    cost: float
    costs: dict[str, float]
    fill_rate: float
    mean_stock: float
    waste: float
    runs: int
    churn: float | None
    weekly_cost: list[float]
    weekly_stock: list[float]
    weekly_fill_rate: list[float]


class ReplayedProduct(_Part):
    """One product's figures, each keyed by the way of planning. `quantity` is what Lotwise made in each week."""

    sku: str
    demand: float
    cost: dict[str, float]
    fill_rate: dict[str, float]
    mean_stock: dict[str, float]
    quantity: list[float]

    @property
    def saving(self) -> float:
        return self.cost["rule"] - self.cost["lotwise"]


class Report(_Part):
    """A whole replay. `actual` is what was really made, and covers only the products for which that is known.

    `assumed_stock` counts the products whose opening stock was not known, and `missing_figures` the replayed weeks
    of a product that had no figure. `priced_targets` counts the products whose shortage cost comes from a service
    target, and `stated_shortage_costs` those that have their own. `safety_at_limit` tells that the rule's best
    setting was the least or the most that was tried.
    """

    start: date | None
    weeks: int
    safety_weeks: float
    promised_fill_rate: float
    promised_weekly_cost: float
    assumed_stock: int
    missing_figures: int
    lotwise: ReplayedWay
    rule: ReplayedWay
    actual: ReplayedWay | None
    products: list[ReplayedProduct]
    priced_targets: int = 0
    stated_shortage_costs: int = 0
    safety_at_limit: bool = False

    @property
    def ways(self) -> dict[str, ReplayedWay]:
        return {"lotwise": self.lotwise, "rule": self.rule} | ({"actual": self.actual} if self.actual else {})

    @property
    def cost_kinds(self) -> list[str]:
        """The kinds of cost that any way of planning paid."""
        return [kind for kind in COST_KINDS if any(way.costs[kind] for way in self.ways.values())]

    @property
    def with_actual(self) -> list[ReplayedProduct]:
        return [product for product in self.products if "actual" in product.cost]

    def gaining(self) -> list[ReplayedProduct]:
        """The products that cost less than with the rule, the greatest saving first."""
        return sorted((each for each in self.products if each.saving > 0), key=lambda each: -each.saving)

    def losing(self) -> list[ReplayedProduct]:
        return sorted((each for each in self.products if each.saving < 0), key=lambda each: each.saving)

    def verdicts(self, *, with_fill_rates: bool = True) -> list[Message]:
        """What the replay comes to. The first sentence compares Lotwise with the rule."""
        against_rule = _verdict(self.lotwise.cost, self.rule.cost, _AGAINST_RULE)
        compared = [(against_rule, self.lotwise.fill_rate, self.rule.fill_rate)]
        if self.actual:
            same_products = self.with_actual
            cost = sum(product.cost["lotwise"] for product in same_products)
            demand = sum(product.demand for product in same_products)
            short = sum(product.demand * (1 - product.fill_rate["lotwise"]) for product in same_products)
            against_actual = _verdict(cost, self.actual.cost, _AGAINST_ACTUAL)
            compared.append((against_actual, float(share_shipped(short, demand)), self.actual.fill_rate))
        verdicts = [_with_fill_rates(*each) if with_fill_rates else each[0] for each in compared]
        if self.lotwise.fill_rate < self.promised_fill_rate - _BROKEN_PROMISE:
            template = _("Its plans promised a fill rate of {promised}%, and achieved only {achieved}%.")
            rates = {"promised": _percent(self.promised_fill_rate), "achieved": _percent(self.lotwise.fill_rate)}
            verdicts.append(Message(template, **rates))
        return verdicts

    def notes(self) -> list[Message]:
        """What a reader must know to weigh the verdicts."""
        template = _("The rule has the same forecasts, and the safety stock that was best in hindsight: {weeks} weeks.")
        notes = [Message(template, weeks=self.safety_weeks)]
        if self.actual and len(self.with_actual) < len(self.products):
            template = _("What was really made is known for {count} of {all} products, and is compared on those.")
            notes.append(Message(template, count=len(self.with_actual), all=len(self.products)))
        if self.assumed_stock:
            template = _("Products without a stock count on the first Monday, which open with a usual stock: {count}.")
            notes.append(Message(template, count=self.assumed_stock))
        if self.missing_figures:
            template = _("Weekly sales figures that are missing, and count as no demand: {count}.")
            notes.append(Message(template, count=self.missing_figures))
        return notes

    def explanations(self) -> list[Message]:
        """What the rule is, how its tuning ended, and where the cost of a shortage came from."""
        rule = _(
            "The rule makes a product's economic lot whenever its stock and open runs would not last through the lead "
            "time, one more week and a safety stock."
        )
        notes = [Message(rule)]
        if self.safety_weeks < 0:
            notes.append(Message(_("A safety stock below 0 means that the rule did best by letting stock run out.")))
        if self.safety_at_limit:
            notes.append(Message(_("No further safety stock was tried, so the rule might do better still.")))
        return notes + self._shortage_notes()

    def _shortage_notes(self) -> list[Message]:
        """Where the cost of a shortage came from."""
        notes = []
        if self.stated_shortage_costs:
            template = _("Products whose shortage cost is the one entered for them: {count}.")
            notes.append(Message(template, count=self.stated_shortage_costs))
        if self.priced_targets:
            template = _(
                "Products with a service target instead of a shortage cost: {count}. Their shortages are charged at "
                "the cost for which that target is the cheapest plan, so that cost is no money that was spent."
            )
            notes.append(Message(template, count=self.priced_targets))
        return notes


def report_of(result: Replay, past: Past) -> Report:
    """Report on a `result` for all the products of `past`, in any order."""
    tallies = {"lotwise": result.lotwise, "rule": result.rule, "actual": result.actual}
    products = []
    for row, sku in enumerate(result.skus):
        own = {name: tally for name, tally in tallies.items() if name != "actual" or result.actual_known[row]}
        products.append(_product(sku, row, own, result.quantities[row].tolist()))
    ever_sold = ~np.isnan(past.sales).all(axis=1)
    terms = past.plant.products
    return Report(
        start=past.plant.start,
        weeks=past.weeks,
        safety_weeks=result.safety_weeks,
        promised_fill_rate=result.promise.fill_rate,
        promised_weekly_cost=float(result.promise.weekly_cost.mean()),
        assumed_stock=sum(sku not in past.counted for sku in result.skus),
        missing_figures=int(np.isnan(past.sales[ever_sold, past.first :]).sum()),
        lotwise=_way(result.lotwise),
        rule=_way(result.rule),
        actual=_way(result.actual) if any(result.actual_known) else None,
        products=products,
        priced_targets=sum(each.fill_rate is not None or each.allowed_shortage is not None for each in terms),
        stated_shortage_costs=sum(bool(each.shortage_cost) for each in terms),
        safety_at_limit=result.safety_weeks in (min(result.rules), max(result.rules)),
    )


def _way(tally: Tally) -> ReplayedWay:
    return ReplayedWay(
        cost=tally.total("cost"),
        costs={kind: tally.total(kind) for kind in COST_KINDS},
        fill_rate=tally.fill_rate,
        mean_stock=tally.mean_stock,
        waste=tally.total("wasted"),
        runs=round(tally.total("runs")),
        churn=tally.churn,
        weekly_cost=tally.by_week["cost"].tolist(),
        weekly_stock=tally.by_week["on_hand"].tolist(),
        weekly_fill_rate=share_shipped(tally.by_week["short"], tally.by_week["demand"]).tolist(),
    )


def _product(sku: str, row: int, tallies: dict[str, Tally], quantity: list[float]) -> ReplayedProduct:
    def each(measure: str) -> dict[str, float]:
        return {name: float(tally.by_product[measure][row]) for name, tally in tallies.items()}

    demand = each("demand")["lotwise"]
    return ReplayedProduct(
        sku=sku,
        demand=demand,
        cost=each("cost"),
        fill_rate={name: float(share_shipped(short, demand)) for name, short in each("short").items()},
        mean_stock={name: stock / len(quantity) for name, stock in each("on_hand").items()},
        quantity=quantity,
    )


def _verdict(cost: float, other: float, templates: tuple[str, str, str]) -> Message:
    saving, loss, neither = templates
    difference = abs(cost - other)
    if difference <= _SAME_COST * other:
        return Message(neither)
    return Message(
        saving if cost < other else loss, amount=round(difference), percent=_percent(difference / (other or cost))
    )


def _with_fill_rates(verdict: Message, own: float, other: float) -> Message:
    """A cost is not named without the service that it was bought with, where Lotwise's is visibly worse."""
    if _percent(own) >= _percent(other):
        return verdict
    return Message(_WITH_LOWER_FILL_RATE, verdict=verdict, own=_percent(own), other=_percent(other))


def _percent(share: float) -> float:
    return round(100 * share, 1)
