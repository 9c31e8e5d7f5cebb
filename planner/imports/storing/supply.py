"""Production and purchase orders. The order book decides what they change; see `facts.book.intake`."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date

from planner.catalog.models import Line, Product
from planner.facts.book.intake import Intake, OrderNews
from planner.facts.models import LONGEST_NUMBER, Kind, PurchaseOrder, Status, SupplyOrder
from planner.imports.report import Report, Tally
from planner.plants.models import Plant
from planner.sheets import plain
from planner.sheets.options import listed
from planner.sheets.values.dates import iso_week, monday_of
from planner.workdays import WEEK
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

Record = plain.ProductionOrder


def production_intake(
    plant: Plant,
    records: Sequence[Record],
    products: Mapping[str, Product],
    find_line: Callable[[str], Line | None],
    week: date,
    report: Report,
    *,
    whole: bool,
) -> Intake:
    """`week` is being planned, and `find_line` gives the line of a name."""
    records = _numbered(plant, records, week, report)
    if unknown := sorted({record.line for record in records if record.line and not find_line(record.line)}):
        report.warn(_("There are no such lines, so their orders keep the product's: {names}."), names=listed(unknown))
    news = [
        OrderNews(
            record.row,
            record.order,
            order_line=record.order_line,
            product=products.get(record.sku),
            line=find_line(record.line) if record.line else None,
            week=record.date,
            quantity=record.quantity,
            made=record.made,
            status=record.status,
            reference=record.reference,
        )
        for record in records
    ]
    return _reported(Intake(plant, Kind.PRODUCTION, news, week, whole=whole), _("Production orders"), report)


def purchase_intake(
    plant: Plant,
    records: Sequence[plain.PurchaseOrder],
    products: Mapping[str, Product],
    week: date,
    report: Report,
    *,
    whole: bool | None,
) -> Intake:
    """If `whole` is None, the records are all open purchases, unless they have one supplier and the book has others."""
    suppliers = {record.supplier for record in records}
    others = PurchaseOrder.objects.filter(plant=plant, status=Status.RELEASED).exclude(supplier__in=suppliers)
    report.asks_what_it_replaces = len(suppliers) == 1 and suppliers != {""} and others.exists()
    if whole is None and report.asks_what_it_replaces:
        report.surprise(_("It has only one supplier, and your open orders have others."))
    if whole is None:
        whole = not report.asks_what_it_replaces
    news = [
        OrderNews(
            record.row,
            record.order,
            order_line=record.order_line,
            product=products.get(record.sku),
            supplier=record.supplier,
            due=record.due,
            quantity=record.quantity,
            made=record.received,
            status=record.status,
            reference=record.reference,
        )
        for record in records
    ]
    for record in (record for record in records if record.due and record.quantity):
        still_open = max((record.quantity or 0) - (record.received or 0), 0)
        template = _("{quantity:,.10g} of {sku} are still to arrive on {date}.")
        report.state(Message(template, quantity=still_open, sku=record.sku, date=str(record.due)), None)
    intake = Intake(plant, Kind.PURCHASE, news, week, whole=whole)
    if intake.closed and not records:
        report.surprise(_("It holds no orders, so all that are open would be closed."))
    return _reported(intake, _("Purchase orders"), report)


def _reported(intake: Intake, title: str, report: Report) -> Intake:
    report.tallies.append(Tally(title, intake.added, intake.changed, intake.same))
    report.warnings += intake.warnings
    for fault in intake.faults:
        report.add_row_fault(fault.row, fault.key, fault.message)
    for edit in intake.edits:
        report.edit(*edit)
        if edit.what == "Quantity":
            report.watch(*edit)
    return intake


def _numbered(plant: Plant, records: Sequence[Record], week: date, report: Report) -> list[Record]:
    """Rows without a number are added up by product and week, and stand for the order of that week."""
    groups: dict[tuple[str, date], list[Record]] = defaultdict(list)
    for record in records:
        if not record.order and record.date is None and record.made is None:
            report.row_fault(record.row, "week", _("a run needs its week"))
        elif not record.order:
            groups[record.sku, monday_of(record.date or week - WEEK)].append(record)
    if any(record.date is None for group in groups.values() for record in group):
        report.warn(_("Output without a date is taken to be that of {week}."), week=iso_week(week - WEEK))
    numbers = defaultdict(list)
    stored = SupplyOrder.objects.filter(plant=plant, week__in={monday for _sku, monday in groups})
    for sku, monday, number in stored.exclude(status=Status.CANCELLED).values_list("product__sku", "week", "number"):
        numbers[sku, monday].append(number)
    merged = {(record.order, record.order_line): record for record in records if record.order}
    for (sku, monday), group in groups.items():
        found = numbers[sku, monday] or [f"{sku}-{iso_week(monday)}"[-LONGEST_NUMBER:]]
        if len(found) > 1 or (found[0], "") in merged:
            template = _("{sku} has the orders {names} in that week, so this row needs its order number")
            report.row_fault(group[0].row, "number", template, sku=sku, names=listed(found))
            continue
        quantity = _total([record.quantity for record in group])
        made = _total([record.made for record in group])
        merged[found[0], ""] = group[-1]._replace(order=found[0], date=monday, quantity=quantity, made=made)
    return list(merged.values())


def _total(figures: list[float | None]) -> float | None:
    given = [figure for figure in figures if figure is not None]
    return sum(given) if given else None
