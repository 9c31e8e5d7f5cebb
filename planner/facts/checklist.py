"""How fresh each fact is for the week being planned, and what is stale, missing or new in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from functools import cached_property

from django.db.models import Exists, Max, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from planner.catalog.models import Product
from planner.catalog.values import missing
from planner.common.numbers import number
from planner.common.text import say, some
from planner.demand.models import ForecastRow, History
from planner.demand.working import is_made, running_history, working_forecast
from planner.facts.baseline import baseline_of
from planner.facts.calendar import mondays, planning_week
from planner.facts.models import CustomerOrder, Fact, Filing, ProductionOrder, PurchaseOrder, StockCount
from planner.facts.sales import sold_in
from planner.facts.supply import OpenBook, earlier_orders
from planner.plants.models import Plant
from planner.sheets.values.dates import iso_week
from planner.workdays import WEEK, weeks_between
from solvers.formats.plan import Notice

# A gap further back than this has been seen on enough Mondays.
_RECENT_WEEKS = 4
# Monthly sales are as fresh as they can be until the next month has ended.
_MONTH = 5 * WEEK


class State(StrEnum):
    OK = "ok"
    STALE = "stale"
    MISSING = "missing"
    NEW = "new"
    UNUSED = "unused"


@dataclass
class Item:
    """`day` is the day that the fact is true of, and `undo` its last upload if that can be undone."""

    kind: Fact
    state: State
    url: str
    day: date | None = None
    summary: str = ""
    lines: list[str] = field(default_factory=list)
    undo: Filing | None = None

    @property
    def title(self) -> str:
        return str(self.kind.label)

    def name(self, sentence: str, names: Sequence[str]) -> None:
        """Add a line about these products or orders, if there are any."""
        if names:
            self.lines.append(sentence % {"count": number(len(names)), "names": some(names)})


def checklist(plant: Plant, week: date | None = None) -> list[Item]:
    return _Checker(plant, week or planning_week(plant)).items()


def news(plant: Plant, week: date | None = None) -> dict[str, object]:
    """The context of the template facts/news.html."""
    week = week or planning_week(plant)
    return {"news_week": week, "checklist": [item for item in checklist(plant, week) if item.state != State.UNUSED]}


class _Checker:
    def __init__(self, plant: Plant, week: date) -> None:
        self.plant = plant
        self.week = week
        self.baseline = baseline_of(plant)
        filings = Filing.objects.filter(plant=plant)
        newest = filings.order_by().values("kind").annotate(last=Max("pk")).values("last")
        latest = filings.filter(pk__in=newest).select_related("author").annotate(undoable=Q(before__isnull=False))
        self.filings = {filing.kind: filing for filing in latest}
        self.undoable = {filing.kind for filing in latest if filing.undoable}

    def items(self) -> list[Item]:
        lines = Item(Fact.LINES, State.UNUSED, reverse("catalog:lines"))
        orders = [self._orders(), self._production(), self._purchases()]
        items = [self._sales(), self._stock(), *orders, self._forecast(), self._products()]
        for item in [*items, lines]:
            filing = self.filings.get(item.kind)
            if filing and filing.week >= self.week:
                item.lines += [say(Notice(**notice)) for notice in filing.notices]
                item.undo = filing if item.kind in self.undoable else None
                if item.state == State.UNUSED:
                    item.state = State.OK
                    item.day = filing.week
        return [*items, lines]

    def _sales(self) -> Item:
        history = running_history(self.plant)
        if history is None:
            return Item(Fact.SALES, State.UNUSED, reverse("uploads:new", args=[Fact.SALES]))
        weekly = history.period == History.Period.WEEK
        item = Item(Fact.SALES, State.OK, history.get_absolute_url(), history.next_week)
        item.summary = _("up to %s") % history.labels[-1]
        if history.next_week < (self.week if weekly else self.week - _MONTH):
            item.state = State.STALE
            item.lines.append(_("Later sales are missing, so the forecast has not learned from them."))
        if weekly:
            recent = mondays(max(history.start, history.next_week - _RECENT_WEEKS * WEEK), history.next_week)
            known = set().union(*sold_in(self.plant, recent).values())
            skipped = [iso_week(monday) for monday in recent if monday not in known]
            item.name(_("No figures for %(names)s. A skipped week counts as unknown, not as no sales."), skipped)
        return item

    def _stock(self) -> Item:
        counts = StockCount.objects.filter(plant=self.plant, date__lt=self.week + WEEK)
        newest = counts.aggregate(day=Max("date"))["day"]
        item = Item(Fact.STOCK, State.OK, reverse("facts:stock"), newest)
        if newest is None:
            item.state = State.MISSING
            item.lines.append(_("Without a count, stock is as entered with the products or as planned since."))
            return item
        item.summary = date_format(newest)
        if newest < self.week:
            item.state = State.STALE
            item.lines.append(_("There is no count for %s, so the opening stock is an estimate.") % iso_week(self.week))
            return item
        if newest > self.week:
            item.lines.append(_("The count is from within the week, so only the rest of the week is planned."))
        counted = set(counts.filter(date__gte=self.week).values_list("product__sku", flat=True))
        planned = self.baseline.rows if self.baseline else self._own_products().values_list("sku", flat=True)
        uncounted = [sku for sku in planned if sku not in counted]
        item.name(_("Products missing from the count, whose stock is an estimate: %(count)s (%(names)s)."), uncounted)
        return item

    def _orders(self) -> Item:
        orders = CustomerOrder.objects.filter(plant=self.plant, quantity__gt=0)
        item = self._as_filed(Fact.ORDERS, reverse("facts:orders"), used=orders.exists())
        if item.state == State.STALE:
            item.lines.append(_("The order book is from an earlier week, so it may hold orders that have shipped."))
        overdue = [name or sku for name, sku in orders.filter(due__lt=self.week).values_list("number", "product__sku")]
        item.name(_("Overdue orders, which come off the opening stock: %(count)s (%(names)s)."), overdue)
        return item

    def _production(self) -> Item:
        used = ProductionOrder.objects.filter(plant=self.plant).exists()
        item = self._as_filed(Fact.PRODUCTION, reverse("facts:production"), used=used)
        if not used:
            return item
        book = self._book
        orders = [order for order in book.orders if not order.is_purchase]
        late = [order.name for order in orders if book.late_rest(order)]
        unreported = [order.name for order in orders if order.week + WEEK == self.week and book.is_unreported(order)]
        item.state = State.STALE if unreported else State.OK
        item.name(_("Last week's orders without a report, which are taken as made: %(count)s (%(names)s)."), unreported)
        item.name(_("Late orders, whose rest is made first on their lines: %(count)s (%(names)s)."), late)
        return item

    def _purchases(self) -> Item:
        used = PurchaseOrder.objects.filter(plant=self.plant).exists()
        item = self._as_filed(Fact.PURCHASES, reverse("facts:purchases"), used=used)
        if not used:
            return item
        overdue = [order for order in self._book.orders if order.is_purchase and order.is_overdue(self.week)]
        late = [order.name for order in overdue if order.is_known_late]
        unreported = [
            order.name for order in overdue if not order.is_known_late and order.is_due_since(self.week - WEEK)
        ]
        item.state = State.STALE if unreported else item.state
        sentence = _("Due last week and without a report, so taken as received: %(count)s (%(names)s).")
        item.name(sentence, unreported)
        item.name(_("Late purchases, whose rest is expected this week: %(count)s (%(names)s)."), late)
        return item

    @cached_property
    def _book(self) -> OpenBook:
        return earlier_orders(self.plant, self.week)

    def _as_filed(self, kind: Fact, url: str, *, used: bool) -> Item:
        filing = self.filings.get(kind)
        if filing is None:
            return Item(kind, State.OK if used else State.UNUSED, url)
        state = State.STALE if used and filing.week < self.week else State.OK
        return Item(kind, state, url, filing.week, _("for %s") % iso_week(filing.week))

    def _forecast(self) -> Item:
        forecast = working_forecast(self.plant)
        if forecast is None:
            return Item(Fact.FORECAST, State.UNUSED, reverse("demand:list"))
        item = Item(Fact.FORECAST, State.OK, forecast.get_absolute_url(), forecast.start)
        item.summary = f"{forecast.labels[0]} – {forecast.labels[-1]}"
        left = forecast.weeks - max(weeks_between(forecast.start, self.week), 0)
        if is_made(forecast):
            if forecast.start < self.week:
                item.lines.append(_("It is remade from the sales when you plan the week. Overrides stay."))
        elif left < (self.baseline.weeks if self.baseline else 1):
            item.state = State.STALE
            item.lines.append(_("It is not made from sales and is running out, so the plan gets shorter."))
        return item

    def _products(self) -> Item:
        item = Item(Fact.PRODUCTS, State.UNUSED, reverse("catalog:products"))
        if self.baseline is None:
            return item
        forecast = Exists(ForecastRow.objects.filter(product=OuterRef("pk"), forecast__working=True))
        ordered = Exists(CustomerOrder.objects.filter(product=OuterRef("pk")))
        wanted = self._own_products().filter(Q(created_at__gt=self.baseline.made_at) | forecast | ordered)
        unplanned = {sku for sku in wanted.values_list("sku", flat=True) if sku not in self.baseline.rows}
        if not unplanned:
            return item
        new = [product for product in wanted.select_related("source") if product.sku in unplanned]
        costless = {product.sku for product in new if missing(product.effective_values)}
        item.state = State.NEW
        item.name(_("New products, left out until they have costs: %(count)s (%(names)s)."), sorted(costless))
        sentence = _("New products, planned once they have a forecast or orders: %(count)s (%(names)s).")
        item.name(sentence, sorted(unplanned - costless))
        return item

    def _own_products(self) -> QuerySet[Product]:
        return Product.objects.filter(plant=self.plant)
