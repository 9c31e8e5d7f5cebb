"""Stock counts. Each becomes its product's count of that day."""

from collections.abc import Mapping, Sequence
from datetime import date

from planner.catalog.models import Product
from planner.common.models import save_all
from planner.facts.calendar import FURTHEST_NEWS, week_question
from planner.facts.lots import Lot, usable_units
from planner.facts.models import StockCount, policy_of
from planner.facts.stock import newest_counts
from planner.imports.report import Report, same
from planner.plants.models import Plant
from planner.sheets import plain
from planner.sheets.options import listed
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


class CountImport:
    """`day` is for the counts without a date, and `week` is being planned."""

    def __init__(
        self,
        plant: Plant,
        records: Sequence[plain.StockCount],
        products: Mapping[str, Product],
        day: date,
        week: date,
        report: Report,
        *,
        with_product: bool = False,
    ) -> None:
        self.with_product = with_product
        self.scope = StockCount.objects.filter(plant=plant, date__in={record.date or day for record in records})
        stored = {(count.product_id, count.date): count for count in self.scope.all()}
        newest = newest_counts(plant)
        tally = report.tally(_("Stock counts"))
        self.written: list[tuple[StockCount, float, list[Lot]]] = []
        self.set_aside = policy_of(plant).set_aside
        late = []
        pairs = []
        for record in records:
            product = products[record.sku]
            counted_on = record.date or day
            if counted_on > week + FURTHEST_NEWS:
                template = _("{sku}: a count cannot be dated {date}, which lies far ahead")
                report.row_fault(record.row, "date", template, sku=record.sku, date=counted_on.isoformat())
            count = stored.get((product.pk, counted_on)) or StockCount(plant=plant, date=counted_on)
            count.product = product
            lots = [Lot(*lot) for lot in record.lots]
            quantity = usable_units(lots, self.set_aside, counted_on) if lots else record.quantity
            is_new = count.pk is None
            differs = (
                is_new
                or not same(count.quantity, quantity)
                or count.counted_lots != lots
                or count.is_overtaken(product)
            )
            tally.count(new=is_new, changed=differs)
            if differs and not is_new:
                what = Message(_("Stock on {date}"), date=counted_on.isoformat())
                report.edit(record.sku, what, count.quantity, quantity)
            if differs:
                self.written.append((count, quantity, lots))
            last = newest[product.pk].quantity if product.pk in newest else None
            pairs.append((last or 0.0, quantity))
            template = _("{sku} has {quantity:,.10g} in stock on {date}.")
            report.state(Message(template, sku=record.sku, quantity=quantity, date=counted_on.isoformat()), last)
            if product.pk in newest and newest[product.pk].date > counted_on:
                late.append(record.sku)
        report.watch_all(_("Stock"), pairs)
        report.doubt(week_question(plant, max((record.date or day for record in records), default=week)))
        if late:
            report.warn(_("A newer count is stored already, and stays in use, for {names}."), names=listed(late))

    def save(self) -> None:
        for count, quantity, lots in self.written:
            if lots:
                count.restate_lots(lots, self.set_aside)
            else:
                count.restate(quantity, with_product=self.with_product)
        save_all([count for count, _quantity, _lots in self.written], StockCount.RESTATED)


def counts_in_stock_column(
    plant: Plant, given: Mapping[str, float], before: Mapping[str, Product], report: Report
) -> list[plain.StockCount]:
    """Which figures of a stock column beside the products are news. `before` has the stored products, by SKU.

    A column that mostly differs from what is stored is a fresh count. In any other, as in a download that comes back
    with a few edits, an unchanged figure is only the old one and must not replace a count made since.
    """
    unchanged = {
        sku
        for sku, stock in given.items()
        if sku in before and same(before[sku].effective_values.get("initial_stock"), stock)
    }
    if 2 * len(unchanged) < len(given):
        unchanged.clear()
    newest = newest_counts(plant) if unchanged else {}
    counts = {sku: newest[before[sku].pk] for sku in sorted(unchanged) if before[sku].pk in newest}
    passed_over = [
        sku
        for sku, count in counts.items()
        if not same(count.quantity, given[sku]) and not count.is_overtaken(before[sku])
    ]
    if passed_over:
        template = _(
            "The opening stock of {names} is as stored before, so their newer count stays in use. "
            "To replace it, save the file as a stock count."
        )
        report.warn(template, names=listed(passed_over))
    return [plain.StockCount(sku, stock, None, 0) for sku, stock in given.items() if sku not in unchanged]
