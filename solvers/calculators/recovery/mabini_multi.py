"""Which items to repair when they share a shop with too little time for all."""

from functools import partial
from typing import Any

import numpy as np

from solvers.calculators.figures import Positive, rounded
from solvers.calculators.minimize import first_cheapest, golden_section
from solvers.calculators.protocol import Calculator, Chart, Mark, Question, Result, Series
from solvers.calculators.recovery.common import fields
from solvers.calculators.recovery.common.classic import classic_new_lot
from solvers.calculators.recovery.common.report import BEST, COST_AXIS
from solvers.formats.fields import Record, Signed, about
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _
from solvers.model.arrays import Floats

# The work doubles with each item.
MAX_ITEMS = 12
_REFINED = 12
# Denser towards 0, where set-ups are squeezed hardest and the cost turns sharply.
_SCAN = np.concatenate([[0], np.geomspace(1e-7, 1e-2, 20), np.linspace(0, 1, 81)[1:]])
_LEAST_SLACK = 1e-60


class RepairItem(fields.BaseInputs):
    new_unit_cost: fields.NewUnitCost = 0.0
    recovery_unit_cost: fields.RecoveryUnitCost = 0.0
    salvage_value: Signed = about(
        _("Salvage value"), _("Earned for a return that is not repaired."), fields.PER_UNIT, default=0.0
    )
    recovery_unit_time: Positive = about(_("Repair time"), _("Shop time for one unit."), _("hours a unit"))
    recovery_setup_time: Positive = about(_("Set-up time"), _("Shop time for each repair lot."), _("hours a lot"))


class MabiniMultiInputs(Record):
    recovery_capacity: Positive = about(_("Shop time"), _("What the repair shop has in all."), _("hours a period"))
    items: list[RepairItem] = about(
        _("Items"), _("Every unit used comes back repairable."), _("Item"), min_length=1, max_length=MAX_ITEMS
    )


class MabiniMultiResult(Result):
    recovery_fractions: list[float] = about(_("Share repaired"), _("The rest is bought new."), "%")
    recovery_lots: list[float] = about(_("Recovery lot"), _("Units repaired or recycled at once."), fields.UNITS)
    new_lots: list[float] = about(_("New lot"), _("Units made or bought at once."), fields.UNITS)
    capacity_used: float = about(_("Shop time used"), _("For repairs and their set-ups."), _("hours a period"))
    total_cost: fields.TotalCost


def mabini_multi(inputs: MabiniMultiInputs) -> MabiniMultiResult:
    """Mabini, Pintelon and Gelders (1992).

    Each item repairs the share a of its demand, buys the rest and sells the other returns at v. With t and ts the
    shop time for a unit and for a set-up, and A the shop's capacity:

        minimize  sum(Schrady's classical cost(a, Qn, Qr) + D ((1 - a) (cn - v) + a cr))
        so that   sum(a D (t + ts / Qr)) <= A

    At a price y on shop time, Qr = sqrt(2 D (Kr + y ts) / (hs + hr)). For fixed lots the cost is concave in the
    shares, so at most one item is split, and only if the shop is full. Every such choice is tried.

    Assumptions: the capacity constraint is ours; cost alone decides what is bought, even with time to spare; runs
    are not scheduled against one another.
    """
    shop = _Shop(inputs)
    count = len(inputs.items)
    whole = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(float)
    slack = shop.slack_for(whole)
    cheapest = int(shop.cost_if_feasible(whole, slack).argmin())
    options = [(whole[cheapest], slack[cheapest]), *_splits(shop, whole, slack)]
    shares, best_slack = first_cheapest(options, lambda option: float(shop.cost(*option)))
    return MabiniMultiResult(
        recovery_fractions=shares.tolist(),
        recovery_lots=np.where(shares > 0, shop.lots(best_slack), 0).tolist(),
        new_lots=[classic_new_lot(item, share) for item, share in zip(inputs.items, shares, strict=True)],
        capacity_used=min(shares @ shop.loads(best_slack), shop.capacity),
        total_cost=shop.cost(shares, best_slack),
    )


class _Shop:
    """The items as arrays, whose last axis is the item.

    The price y runs from 0 to infinity, so the searches use the slack 1 / sqrt(1 + y / y0) in its place. That lies
    in (0, 1], and the time spent on set-ups is nearly proportional to it.
    """

    def __init__(self, inputs: MabiniMultiInputs) -> None:
        def column(name: str) -> Floats:
            return np.array([getattr(item, name) for item in inputs.items])

        self.capacity = inputs.recovery_capacity
        self.demand = column("demand_rate")
        self.kr = column("recovery_setup_cost")
        self.kn = column("new_setup_cost")
        self.hs = column("serviceable_holding_cost")
        self.hr = column("returns_holding_cost")
        self.t = column("recovery_unit_time")
        self.ts = column("recovery_setup_time")
        self.cr = column("recovery_unit_cost")
        self.net_new = column("new_unit_cost") - column("salvage_value")
        self.y0 = np.exp(np.log(self.kr / self.ts).mean())

    def lots(self, slack: Any) -> Floats:
        price = self.y0 * (np.asarray(slack)[..., None] ** -2.0 - 1)
        return np.sqrt(2 * self.demand * (self.kr + price * self.ts) / (self.hs + self.hr))

    def loads(self, slack: Any) -> Floats:
        """The shop time that each item would take if all of it were repaired."""
        return self.demand * (self.t + self.ts / self.lots(slack))

    def cost(self, shares: Floats, slack: Any) -> Any:
        lots = self.lots(slack)
        rest = 1 - shares
        repair = self.demand * (self.kr / lots + self.cr) + (self.hs + self.hr) * lots / 2
        purchases = np.sqrt(2 * self.kn * self.demand * rest * (self.hs * rest + self.hr * shares))
        return (shares * repair + purchases + rest * self.demand * self.net_new).sum(axis=-1)

    def cost_if_feasible(self, shares: Floats, slack: Floats) -> Floats:
        return np.where(self._fits(shares, slack), self.cost(shares, slack), np.inf)

    def slack_for(self, shares: Floats) -> Floats:
        """The most slack at which each row of shares fits the shop, by bisection of its logarithm."""
        low = np.full(len(shares), _LEAST_SLACK)
        high = np.ones(len(shares))
        ample = self._fits(shares, high)
        for _step in range(60):
            middle = np.sqrt(low * high)
            fits = self._fits(shares, middle)
            low = np.where(fits, middle, low)
            high = np.where(fits, high, middle)
        return np.where(ample, 1.0, low)

    def filled(self, shares: Floats, split: Any, slack: Any) -> Floats:
        """`shares`, with the item that the mask `split` picks taking the time that is left."""
        loads = self.loads(slack)
        left = self.capacity - (shares * loads).sum(axis=-1, keepdims=True)
        return np.where(split, np.clip(left / loads, 0, 1), shares)

    def _fits(self, shares: Floats, slack: Floats) -> Any:
        return (shares * self.loads(slack)).sum(axis=-1) <= self.capacity


def _splits(shop: _Shop, whole: Floats, slack: Floats) -> list[tuple[Floats, float]]:
    """The most promising ways to fill the shop with part of one more item.

    Scanning the slack, between its values without and with that item, gives the item's share in closed form.
    """
    row, item = np.nonzero((whole == 0) & (slack > _LEAST_SLACK)[:, None])
    low = slack[row + 2**item]
    high = slack[row]
    full = low < 1
    shares = whole[row[full]]
    split = np.eye(whole.shape[1], dtype=bool)[item[full]]
    low = low[full]
    high = high[full]

    def slack_at(which: Any, step: float) -> Any:
        return low[which] + step * (high[which] - low[which])

    def cost(which: Any, step: float) -> Any:
        at = slack_at(which, step)
        return shop.cost(shop.filled(shares[which], split[which], at), at)

    scanned = np.array([cost(slice(None), step) for step in _SCAN])
    options: list[tuple[Any, ...]] = []
    for which in scanned.min(axis=0).argsort()[:_REFINED]:
        nearest = int(scanned[:, which].argmin())
        between = _SCAN[max(nearest - 1, 0)], _SCAN[min(nearest + 1, len(_SCAN) - 1)]
        for step in (_SCAN[nearest], golden_section(partial(cost, which), *between)):
            at = slack_at(which, step)
            options.append((shop.filled(shares[which], split[which], at), at))
    return options


def _split_item(result: MabiniMultiResult) -> int | None:
    return next((item for item, share in enumerate(result.recovery_fractions) if 0 < share < 1), None)


def _answer(inputs: MabiniMultiInputs, result: MabiniMultiResult) -> str:
    shares = result.recovery_fractions
    split = _split_item(result)
    values = {"whole": shares.count(1), "count": len(inputs.items), "cost": rounded(result.total_cost)}
    if split is None:
        template = _("Repair {whole} of the {count} items in full and buy any others, for {cost:,} a period.")
        return Message(template, **values)
    template = _(
        "Repair {whole} of the {count} items in full and {share:,}% of item {item}, which fills the shop. "
        "Buy the rest, for a total of {cost:,} a period."
    )
    return Message(template, share=rounded(100 * shares[split]), item=split + 1, **values)


def _cost_curve(inputs: MabiniMultiInputs, result: MabiniMultiResult) -> Chart:
    shop = _Shop(inputs)
    item = _split_item(result) or 0
    best = result.recovery_fractions[item]
    shares = np.tile(result.recovery_fractions, (102, 1))
    shares[:, item] = np.sort(np.append(np.linspace(0, 1, 101), best))
    costs = shop.cost_if_feasible(shares, shop.slack_for(shares))
    # Cost soars as repairs alone come to fill the shop, which would flatten the rest of the curve.
    shown = (costs <= costs[0] + 2 * (costs[0] - result.total_cost)) | (shares[:, item] <= best) | (best == 0)
    shown &= np.isfinite(costs)
    return Chart(
        Message(_("Cost by the share repaired of item {item}"), item=item + 1),
        _("Share repaired (%)"),
        COST_AXIS,
        [Series(_("Total cost"), (100 * shares[shown, item]).tolist(), costs[shown].tolist())],
        [Mark(BEST, 100 * best, result.total_cost)],
    )


_EXAMPLE_ITEMS = ((1000, 50, 200, 5, 2, 25, 8, 4, 0.5, 4), (600, 80, 150, 8, 3, 40, 15, 6, 1, 6))

CALCULATOR = Calculator(
    title=_("Several items, one repair shop"),
    question=Question.REPAIR_OR_SCRAP,
    summary=_("Shop time is limited. Finds the items to repair, the items to buy, and their lots."),
    credit="Mabini, Pintelon & Gelders (1992)",
    inputs=MabiniMultiInputs,
    result=MabiniMultiResult,
    solve=mabini_multi,
    example={
        "recovery_capacity": 800,
        "items": [dict(zip(RepairItem.model_fields, item, strict=True)) for item in _EXAMPLE_ITEMS],
    },
    answer=_answer,
    cost_curve=_cost_curve,
)
