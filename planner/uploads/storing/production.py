"""Production orders, and reports of what was made. They update by order number, and a blank keeps what is stored."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import date

from django.db.models import Q

from planner.catalog.models import Line, Product
from planner.common.models import save_all
from planner.facts.calendar import WEEK, today_in
from planner.facts.models import LONGEST_NUMBER, ProductionOrder
from planner.plants.models import Plant
from planner.sheets.options import listed
from planner.sheets.records import settling
from planner.sheets.values.dates import iso_week, monday_of
from planner.uploads.storing.report import Report, same
from solvers.formats.text import gettext_noop as _

Status = ProductionOrder.Status
Record = settling.ProductionOrder
_TITLES = {"week": _("Week"), "quantity": _("Quantity"), "status": _("Status"), "made": _("Made"), "line": _("Line")}
# With more numbers than this, it is simpler to read all the plant's orders than to name them in a query.
_MOST_NAMED = 5000


class ProductionImport:
    """`week` is being planned, and `find_line` gives the line of a name."""

    def __init__(
        self,
        plant: Plant,
        records: Sequence[Record],
        products: Mapping[str, Product],
        find_line: Callable[[str], Line | None],
        week: date,
        report: Report,
    ) -> None:
        self.plant = plant
        self.products = products
        self.report = report
        self.find_line = find_line
        self.week = week
        records = self._numbered(records)
        self.scope = ProductionOrder.objects.filter(plant=plant)
        if len(records) <= _MOST_NAMED:
            self.scope = self.scope.filter(number__in=[record.order for record in records])
        stored = {order.number: order for order in self.scope.select_related("product", "line")}
        self.tally = report.tally(_("Production orders"))
        self.written: list[ProductionOrder] = []
        for record in records:
            if order := stored.get(record.order) or self._new(record):
                self._update(order, record)
        if unknown := sorted({record.line for record in records if record.line and not find_line(record.line)}):
            report.warn(
                _("There are no such lines, so their orders keep the product's: {names}."), names=listed(unknown)
            )

    def _numbered(self, records: Sequence[Record]) -> list[Record]:
        """Rows without a number are added up by product and week, and stand for the order of that week."""
        groups: dict[tuple[str, date], list[Record]] = defaultdict(list)
        for record in records:
            if not record.order and record.date is None and record.made is None:
                self.report.row_fault(record.row, "week", _("a run needs its week"))
            elif not record.order:
                groups[record.sku, monday_of(record.date or self.week - WEEK)].append(record)
        if any(record.date is None for group in groups.values() for record in group):
            self.report.warn(_("Output without a date is taken to be that of {week}."), week=iso_week(self.week - WEEK))
        numbers = defaultdict(list)
        wanted = Q(plant=self.plant, week__in={week for _sku, week in groups}) & ~Q(status=Status.CANCELLED)
        for sku, week, number in ProductionOrder.objects.filter(wanted).values_list("product__sku", "week", "number"):
            numbers[sku, week].append(number)
        merged = {record.order: record for record in records if record.order}
        for (sku, week), group in groups.items():
            found = numbers[sku, week] or [f"{sku}-{iso_week(week)}"[-LONGEST_NUMBER:]]
            if len(found) > 1 or found[0] in merged:
                template = _("{sku} has the orders {names} in that week, so this row needs its order number")
                self.report.row_fault(group[0].row, "number", template, sku=sku, names=listed(found))
                continue
            quantity = _total([record.quantity for record in group])
            made = _total([record.made for record in group])
            merged[found[0]] = group[-1]._replace(order=found[0], date=week, quantity=quantity, made=made)
        return list(merged.values())

    def _new(self, record: Record) -> ProductionOrder | None:
        quantity = record.made if record.quantity is None else record.quantity
        if len(record.order) > LONGEST_NUMBER:
            self.report.row_fault(record.row, "number", _("the order number is too long"))
        elif not record.sku or record.date is None or quantity is None:
            template = _("there is no order {number} yet, so it needs a product, a week and a quantity")
            self.report.row_fault(record.row, "number", template, number=record.order)
        else:
            product = self.products[record.sku]
            return ProductionOrder(
                plant=self.plant,
                number=record.order,
                product=product,
                line=product.line,
                week=monday_of(record.date),
                quantity=quantity,
                status=Status.RELEASED,
            )
        return None

    def _update(self, order: ProductionOrder, record: Record) -> None:
        if record.sku not in ("", order.product.sku):
            template = _("order {number} is for {stored}, not for {sku}")
            self.report.row_fault(
                record.row, "sku", template, number=order.number, stored=order.product, sku=record.sku
            )
            return
        changes = {name: new for name, new in self._given(order, record).items() if not same(getattr(order, name), new)}
        self.tally.count(new=order.pk is None, changed=bool(changes))
        if order.pk and not changes:
            return
        for name, value in changes.items():
            if order.pk:
                self.report.edit(order.number, _TITLES[name], _shown(name, getattr(order, name)), _shown(name, value))
            setattr(order, name, value)
        order.version += order.pk is not None
        order.reported_on = today_in(self.week)
        # What comes from the ERP need not be sent back to it. A bare report says nothing of what it was last sent.
        if order.status != Status.FIRM and (order.pk is None or changes.keys() - {"made"}):
            order.sent = _as_sent(order)
        self.written.append(order)

    def _given(self, order: ProductionOrder, record: Record) -> dict[str, object]:
        given: dict[str, object] = {
            "quantity": record.quantity,
            "made": record.made,
            "line": self.find_line(record.line) if record.line else None,
            "status": record.status or None,
        }
        # Beside only what was made, a date is that of the report and does not move the order.
        if record.date and (record.quantity is not None or record.made is None):
            given["week"] = monday_of(record.date)
        quantity = order.quantity if record.quantity is None else record.quantity
        if not record.status and record.made and record.made >= quantity:
            given["status"] = Status.DONE
        return {name: value for name, value in given.items() if value is not None}

    def save(self) -> None:
        save_all(self.written, [*_TITLES, "reported_on", "sent", "version"])


def _as_sent(order: ProductionOrder) -> dict[str, object]:
    return {
        "sku": order.product.sku,
        "line": order.line.name if order.line else "",
        "week": order.week.isoformat(),
        "quantity": 0 if order.status == Status.CANCELLED else order.quantity,
    }


def _shown(name: str, value: object) -> object:
    if name == "status":
        return str(Status(str(value)).label)
    return value.name if isinstance(value, Line) else value


def _total(figures: list[float | None]) -> float | None:
    given = [figure for figure in figures if figure is not None]
    return sum(given) if given else None
