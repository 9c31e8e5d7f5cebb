"""What a plant's facts say happened in a review's weeks."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from django.db.models import CharField, Count, Exists, F, OuterRef, Q, QuerySet
from django.db.models.functions import Cast, Coalesce

from planner.catalog.models import Product
from planner.demand.events import Happenings, events_of
from planner.demand.hidden import Event
from planner.demand.models import History
from planner.demand.months import spread_over_weeks
from planner.demand.working import running_history
from planner.facts.models import ProductionOrder, PurchaseOrder, StockCount
from planner.plants.models import Plant
from planner.review.periods import Periods, shifted
from planner.review.products import Products
from planner.review.recording import Said
from planner.sheets.values.dates import add_months, periods_between
from planner.workdays import WEEK
from solvers.interface import Bools, Floats, believable, known_mean

# A count that is made up to this long after a month's end is still that month's.
_LATE_COUNT = timedelta(days=4)
# A count of this share of the products that are ever counted is a whole one.
_WHOLE_COUNT = 0.9


@dataclass(frozen=True)
class Past:
    """The facts as tables of products by weeks, NaN where they say nothing. `stock` is at each month's end.

    `lost` is the demand that an empty shelf is estimated to have hidden, and `late` what joined the backlog.
    A history by months gives `monthly_sales`, which `sales` merely spreads over the weeks.
    """

    sales: Floats
    monthly_sales: Floats | None
    lost: Floats
    late: Floats
    production: Floats
    purchases: Floats
    stock: Floats


def known_columns(table: Floats) -> Bools:
    """The periods in which any product has a figure."""
    return np.count_nonzero(~np.isnan(table), axis=0) > 0


def past_of(plant: Plant, products: Products, periods: Periods, said: Said) -> Past:
    sales, monthly_sales = _sales(plant, products, periods)
    counts = StockCount.objects.filter(plant=plant, date__range=(periods.weeks[0], periods.weeks[-1] + 2 * WEEK))
    counts_by_day = dict(counts.values_list("date").annotate(Count("date")).order_by("date"))
    stockouts = Event.objects.filter(plant=plant, kind=Event.Kind.STOCKOUT, last__gte=periods.weeks[0])
    # Without a list of stock-outs, only the count that follows a week can tell whether it ran short.
    counted_weeks = np.isin(np.arange(len(periods.weeks)), [periods.column(day) - 1 for day in counts_by_day])
    told = known_columns(sales) & (counted_weeks | stockouts.exists()) & (monthly_sales is None)
    lost = _lost(stockouts, counts, products, periods, sales, said.forecast[0])
    late = np.nan_to_num(np.maximum(np.diff(said.backlog, append=np.nan), 0))
    reported = ProductionOrder.objects.filter(Q(made__isnull=False) | Q(status="done"), plant=plant)
    placed = PurchaseOrder.objects.filter(plant=plant, status__in=("released", "done"))
    return Past(
        sales=sales,
        monthly_sales=monthly_sales,
        lost=np.where(told, lost, np.nan),
        late=np.where(told, late, np.nan),
        production=_by_week(reported.annotate(units=Coalesce("made", "quantity")), "units", products, periods),
        purchases=_by_week(placed, "quantity", products, periods),
        stock=_month_end_stock(plant, counts_by_day, products, periods),
    )


def _sales(plant: Plant, products: Products, periods: Periods) -> tuple[Floats, Floats | None]:
    """The sales by week, and by month too if that is how they came."""
    history = running_history(plant)
    if history is None:
        return np.full((len(products), len(periods.weeks)), np.nan), None
    by_month = history.period == History.Period.MONTH
    wanted = periods.months if by_month else periods.weeks
    first = periods_between(wanted[0], history.start, history.period)
    skipped = min(max(-first, 0), history.periods)
    rows = dict(history.rows.values_list("product_id", "sales"))
    table = products.table(list(rows), [sales[skipped:] for sales in rows.values()], history.periods - skipped)
    table = shifted(table, first + skipped, len(wanted))
    if by_month:
        return spread_over_weeks(table, periods.shares), table
    return table, None


def _lost(
    stockouts: QuerySet[Event],
    counts: QuerySet[StockCount],
    products: Products,
    periods: Periods,
    sales: Floats,
    forecast: Floats,
) -> Floats:
    """What stock-outs hid: the forecast of their days, or how far the sales fell short of it if those are not known."""
    spells = stockouts.annotate(sku=F("product__sku"))
    empty = counts.filter(quantity=0, with_product=False)
    happenings = Happenings(
        stockouts=list(spells.values_list("sku", "first", "last", "days", "lift", named=True)),
        counts=list(empty.values_list("product__sku", "date", "quantity")),
        calendar=periods.calendar,
    )
    out_of_stock = events_of(happenings, products.skus, periods.weeks[0], "week", len(periods.weeks)).out_of_stock
    if out_of_stock is None:
        return np.zeros(sales.shape)
    out_of_stock = believable(out_of_stock, sales)
    usual = known_mean(np.where(out_of_stock == 0, sales, np.nan), otherwise=0.0)
    expected = np.where(np.isnan(forecast), usual[:, None], forecast)
    shortfall = np.maximum(expected - np.nan_to_num(sales), 0)
    return np.where(out_of_stock < 1, out_of_stock * expected, shortfall)


def _by_week(
    orders: QuerySet[ProductionOrder | PurchaseOrder], units: str, products: Products, periods: Periods
) -> Floats:
    """The orders' units. A week without any, between weeks with some, had none."""
    table = np.zeros((len(products), len(periods.weeks)))
    # Weeks are read as text, since making a date of each would take most of a large review's time.
    column_of = {week.isoformat(): column for column, week in enumerate(periods.weeks)}
    found = orders.filter(week__range=(periods.weeks[0], periods.weeks[-1])).order_by()
    if rows := list(found.values_list("product_id", Cast("week", CharField()), units)):
        ids, weeks, amounts = zip(*rows, strict=True)
        np.add.at(table, (products.rows_of_ids(ids), np.array([column_of[week] for week in weeks])), amounts)
    orders_so_far = np.cumsum(table.any(axis=0))
    orders_to_come = np.cumsum(table[:, ::-1].any(axis=0))[::-1]
    return np.where((orders_so_far > 0) & (orders_to_come > 0), table, np.nan)


def _month_end_stock(plant: Plant, counts_by_day: dict[date, int], products: Products, periods: Periods) -> Floats:
    """Each product's last count by each month's end, in the months that had any count."""
    ever_counted = Product.objects.filter(Exists(StockCount.objects.filter(product=OuterRef("pk"))), plant=plant)
    whole = _WHOLE_COUNT * ever_counted.count()
    stock = np.full((len(products), len(periods.months)), np.nan)
    latest = np.zeros(len(products))
    for column, month in enumerate(periods.months):
        days = [day for day in counts_by_day if month + _LATE_COUNT <= day < add_months(month, 1) + _LATE_COUNT]
        if not days:
            continue
        since = max((day for day in days if counts_by_day[day] >= whole), default=days[0])
        counts = StockCount.objects.filter(plant=plant, date__range=(since, days[-1])).order_by("date")
        newest = dict(counts.values_list("product_id", "quantity"))
        latest[products.rows_of_ids(list(newest))] = list(newest.values())
        stock[:, column] = latest
    return stock
