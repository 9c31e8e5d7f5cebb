"""The stock with which a week opens: its count, or else an estimate from the last figure that is known."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from planner.catalog.calendar import calendar_of
from planner.catalog.models import Product
from planner.common.models import save_all
from planner.common.weeks import parse_week
from planner.facts.baseline import Baseline
from planner.facts.calendar import mondays
from planner.facts.lots import Lot, usable_lots, usable_units, used_up
from planner.facts.models import StockCount, narrowed, policy_of
from planner.facts.opening import Opening, Source
from planner.facts.sales import sold_in
from planner.facts.supply import OpenBook
from planner.plants.models import Plant
from planner.sheets.values.dates import iso_week, monday_of
from planner.workdays import WEEK, weeks_between


def has_counts(plant: Plant) -> bool:
    return StockCount.objects.filter(plant=plant).exists()


def newest_counts(plant: Plant, before: date = date.max, ids: Collection[int] | None = None) -> dict[int, StockCount]:
    """By product id."""
    return {count.product_id: count for count in newest_of_each(plant, before, ids)}


def newest_of_each(plant: Plant, before: date = date.max, ids: Collection[int] | None = None) -> QuerySet[StockCount]:
    """It looks up one count for each product, however many are stored."""
    products = narrowed(Product.objects.filter(plant=plant).order_by(), "pk", ids)
    earlier = StockCount.objects.filter(product=OuterRef("pk"), date__lt=before).order_by("-date")
    newest = products.annotate(count=Subquery(earlier.values("pk")[:1])).values("count")
    return StockCount.objects.filter(pk__in=newest)


def set_aside(plant: Plant, places: Collection[str], statuses: Collection[str]) -> None:
    """Say which places and statuses hold stock that cannot be used, and add up the stored counts again."""
    policy = policy_of(plant)
    policy.unusable_places = sorted(set(places))
    policy.unusable_statuses = sorted(set(statuses))
    policy.save()
    unusable = policy.set_aside
    changed = []
    for count in StockCount.objects.filter(plant=plant).exclude(lots=[]).iterator():
        usable = usable_units(count.counted_lots, unusable, count.date)
        if usable != count.quantity:
            count.quantity = usable
            count.stored_at = timezone.now()
            changed.append(count)
    save_all(changed, ["quantity", "stored_at"])


@dataclass(frozen=True)
class _Anchor:
    """The last figure that is known: `opening` was the stock at the start of `day`."""

    opening: Opening
    day: date
    from_plan: bool = False


class Position:
    """Where some products stand when the week of `start` begins: `openings` and `supplies` are by SKU.

    A scenario that `follows` the plant from week to week also takes over from the plan in force what was never counted
    or ordered. Any other opens such a product from the stock that was entered with it.
    """

    def __init__(
        self, plant: Plant, products: Sequence[Product], start: date, baseline: Baseline | None, *, follows: bool
    ) -> None:
        self.start = start
        self.follows = follows
        self.baseline = baseline if baseline and baseline.start <= start else None
        ids = [product.pk for product in products]
        self.calendar = calendar_of(plant.pk)
        self._policy = policy_of(plant)
        self.counts = newest_counts(plant, start + WEEK, ids)
        anchors = {product.sku: self._anchor(product) for product in products}
        days = [anchor.day for anchor in anchors.values()]
        earliest = min([start, *days, *([self.baseline.start] if self.baseline else [])])
        longest_life = max((product.effective_values.get("shelf_life", 0) for product in products), default=0)
        self.book = OpenBook(plant, start, products, since=earliest - WEEK * (longest_life + 1))
        self._sold = sold_in(plant, mondays(min(days), start), ids) if days and min(days) < start else {}
        self.supplies = {product.sku: self.book.supply(product, self.baseline) for product in products}
        # By SKU, the lots of the opening stock that have an expiry date, the soonest first.
        self.dated_lots: dict[str, list[Lot]] = {}
        self.openings = {product.sku: self._opening(product, anchors[product.sku]) for product in products}

    def _anchor(self, product: Product) -> _Anchor:
        count = self.counts.get(product.pk)
        if count and count.is_overtaken(product):
            count = None
        if count and count.with_product and count.date < self.start and not self.follows:
            count = None
        if (count is None or count.date < self.start) and (planned := self._plan_anchor(product, count)):
            return planned
        if count:
            return _Anchor(Opening(count.quantity, Source.COUNT, count.date.isoformat()), count.date)
        return _Anchor(Opening(product.effective_values.get("initial_stock", 0.0), Source.PRODUCT), self.start)

    def _plan_anchor(self, product: Product, count: StockCount | None) -> _Anchor | None:
        """What the plan in force opened with, unless something newer is known than it knew."""
        baseline = self.baseline
        if baseline is None or product.sku not in baseline.rows:
            return None
        opening = baseline.labels.opening.get(product.sku) or _unlabelled(baseline, product)
        if count:
            is_current = count.stored_at <= baseline.made_at and count.date < baseline.start + WEEK
        else:
            is_current = self.follows and product.values.get("initial_stock") in (None, opening.product_stock)
        # In its own first week a plan adds nothing to a figure that can be looked up afresh.
        if not is_current or (baseline.start == self.start and opening.source in (Source.COUNT, Source.PRODUCT)):
            return None
        return _Anchor(opening, opening.day_in(baseline.start), from_plan=True)

    def _opening(self, product: Product, anchor: _Anchor) -> Opening:
        opening = anchor.opening
        arrived = 0.0
        if anchor.day < self.start:
            arrived = self._arrived(product, anchor)
            opening = self._estimate(product, anchor, arrived)
        count = self.counts.get(product.pk)
        if count and count.lots and not count.is_overtaken(product) and opening.source != Source.SCENARIO:
            opening = self._without_expired(product, count, anchor, opening, arrived)
        return replace(opening, overdue=0.0, product_stock=product.values.get("initial_stock"))

    def _without_expired(
        self, product: Product, count: StockCount, anchor: _Anchor, opening: Opening, arrived: float
    ) -> Opening:
        """Note the product's dated lots, and take those that have expired unused since the anchor off an estimate."""
        counted = usable_lots(count.counted_lots, self._policy.set_aside, count.date)
        weeks = mondays(anchor.day, self.start)
        gone = 0.0 if opening.source == Source.OUTDATED else anchor.opening.quantity + arrived - opening.quantity
        weekly = max(gone, 0.0) / max(len(weeks), 1)
        dated = [lot for lot in counted if lot.expires and lot.quantity > 0]
        self.dated_lots[product.sku], expired = used_up(dated, weekly, mondays(count.date, self.start))
        waste = min(sum(expired.get(monday, 0.0) for monday in weeks), max(opening.quantity, 0.0))
        return replace(opening, quantity=round(opening.quantity - waste, 6)) if waste else opening

    def _estimate(self, product: Product, anchor: _Anchor, arrived: float) -> Opening:
        weeks = mondays(anchor.day, self.start)
        since = anchor.opening.date or anchor.day.isoformat()
        stock = anchor.opening.quantity + arrived
        stock -= _total(self._planned_use(product, weeks), self._planned_share(anchor))
        sold = self._sold.get(product.sku, {})
        if all(monday in sold for monday in weeks):
            gone = _total([sold[monday] for monday in weeks], self.calendar.share_left(anchor.day))
            # What was sold was there, so an estimate under zero only shows that some output went unreported.
            return Opening(round(max(stock - gone, min(anchor.opening.quantity, 0.0)), 6), Source.ROLLED, since)
        if (expected := self._planned_demand(product, weeks)) is not None:
            gone = anchor.opening.overdue + _total(expected, self._planned_share(anchor))
            least = 0.0 if product.effective_values.get("unmet", self._policy.unmet) == "lost" else -math.inf
            return Opening(round(max(stock - gone, least), 6), Source.PLANNED, since)
        return Opening(anchor.opening.quantity, Source.OUTDATED, since)

    def _arrived(self, product: Product, anchor: _Anchor) -> float:
        supply = self.supplies[product.sku]
        weeks = mondays(anchor.day, self.start)
        reported = [supply.ordered.get(monday, 0.0) + product.receipts.get(iso_week(monday), 0.0) for monday in weeks]
        planned = [supply.planned.get(monday, 0.0) for monday in weeks]
        bought = sum(units for day, units in supply.deliveries(self.start) if anchor.day <= day < self.start)
        made = _total(reported, self.calendar.share_left(anchor.day)) + _total(planned, self._planned_share(anchor))
        return made + bought

    def _planned_share(self, anchor: _Anchor) -> float:
        """A plan that opened within a week has only the rest of that week in it."""
        return 1.0 if anchor.from_plan else self.calendar.share_left(anchor.day)

    def _planned_use(self, product: Product, weeks: list[date]) -> list[float]:
        """Nobody reports what runs take of a component, so it is taken to be what the plan in force said."""
        baseline = self.baseline
        if baseline is None or product.sku not in baseline.rows:
            return [0.0]
        used = baseline.tables.used[baseline.rows[product.sku]]
        return [0.0 if (column := baseline.column(week)) is None else float(used[column]) for week in weeks]

    def arrived_before(self, product: Product, most_weeks: int) -> list[float]:
        """What is known to have arrived 0, 1, 2 and more weeks ago, as far back as anything did.

        The opening stock of the plan in force counts too, so that stock grows older from one plan to the next.
        """
        supply = self.supplies[product.sku]
        receipts = {parse_week(week): units for week, units in product.receipts.items()}
        arrivals = defaultdict[date, float](float)
        for amounts in (supply.ordered, supply.planned, receipts):
            for monday, units in amounts.items():
                arrivals[monday] += units if monday < self.start else 0.0
        for day, units in supply.deliveries(self.start):
            arrivals[monday_of(day)] += units if day < self.start else 0.0
        baseline = self.baseline
        if baseline and product.sku in baseline.rows:
            for age, units in enumerate(baseline.tables.initial_ages[baseline.rows[product.sku]].tolist()):
                monday = baseline.start - WEEK * age
                # Those of its first week come on top of that week's arrivals, and older ones are among theirs.
                arrivals[monday] = max(arrivals[monday], units) if age else arrivals[monday] + units
        ages = [weeks_between(monday, self.start) for monday, units in arrivals.items() if units > 0]
        oldest = min(max(ages, default=0), most_weeks)
        return [arrivals[self.start - WEEK * age] for age in range(oldest + 1)]

    def _planned_demand(self, product: Product, weeks: list[date]) -> list[float] | None:
        baseline = self.baseline
        if baseline is None or product.sku not in baseline.rows:
            return None
        first = baseline.column(weeks[0])
        last = baseline.column(weeks[-1])
        if first is None or last is None:
            return None
        return baseline.tables.mean[baseline.rows[product.sku], first : last + 1].tolist()


def _unlabelled(baseline: Baseline, product: Product) -> Opening:
    """For a plan that does not say where its opening stock came from."""
    quantity = float(baseline.tables.initial_stock[baseline.rows[product.sku]])
    if product.sku in baseline.actuals["stock"]:
        own = product.values.get("initial_stock")
        return Opening(quantity, Source.SCENARIO, baseline.start.isoformat(), product_stock=own)
    return Opening(quantity, Source.PRODUCT, product_stock=quantity)


def _total(weekly: list[float], share_of_first: float) -> float:
    return weekly[0] * share_of_first + sum(weekly[1:])
