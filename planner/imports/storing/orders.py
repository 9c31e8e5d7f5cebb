"""Customer orders. A file replaces the open book, or the part of it that is one customer's."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from planner.catalog.models import Product
from planner.common.models import delete_all, save_all
from planner.facts.models import LONGEST_NUMBER, LOWEST_PRIORITY, CustomerOrder
from planner.imports.report import Report, same
from planner.plants.models import Plant
from planner.sheets import plain
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

Key = tuple[str, str, str, date]


class OrderImport:
    """With a `customer`, the orders of all others stay."""

    def __init__(
        self,
        plant: Plant,
        records: Sequence[plain.CustomerOrder],
        products: Mapping[str, Product],
        customer: str | None,
        report: Report,
    ) -> None:
        self.scope = CustomerOrder.objects.filter(plant=plant)
        replaced = self.scope.all() if customer is None else self.scope.filter(customer=customer)
        stored: dict[Key, list[CustomerOrder]] = defaultdict(list)
        for order in replaced.select_related("product"):
            stored[order.number, order.customer, order.product.sku, order.due].append(order)
        report.watch_all(_("An order's quantity"), _sizes(stored, records))
        tally = report.tally(_("Customer orders"))
        self.written: list[CustomerOrder] = []
        for record in records:
            if len(record.order) > LONGEST_NUMBER or len(record.customer) > 2 * LONGEST_NUMBER:
                report.row_fault(record.row, "number", _("the order number or the customer's name is too long"))
            if not 1 <= (record.priority or 1) <= LOWEST_PRIORITY:
                report.row_fault(record.row, "priority", _("a priority must be from 1 to {most}"), most=LOWEST_PRIORITY)
            twins = stored[record.order, record.customer, record.sku, record.due]
            template = _("{quantity:,.10g} of {sku} are to be shipped by {date}.")
            text = Message(template, quantity=record.quantity, sku=record.sku, date=record.due.isoformat())
            report.state(text, twins[0].quantity if twins else None)
            if not twins:
                tally.count(new=True, changed=True)
                self.written.append(_new(plant, record, products[record.sku]))
                continue
            order = twins.pop(0)
            differs = not same(order.quantity, record.quantity) or order.priority != record.priority
            tally.count(new=False, changed=differs)
            if differs:
                _tell_of_edits(order, record, report)
                order.priority = record.priority
                order.quantity = record.quantity
                order.version += 1
                self.written.append(order)
        self.closed = [order for orders in stored.values() for order in orders]
        for order in self.closed:
            report.edit(order.product.sku, _label(order), order.quantity, None)
        if self.closed:
            report.warn(_("Orders that are no longer listed, and so are closed: {count:,}."), count=len(self.closed))
        if self.closed and not records:
            report.surprise(_("It holds no orders, so all that are open would be closed."))

    def save(self) -> None:
        delete_all(self.closed)
        save_all(self.written, ["quantity", "priority", "version"])


def sole_customer(plant: Plant, records: Sequence[plain.CustomerOrder]) -> str | None:
    """The one customer of a file, if the book has others too: the file may then be that customer's call-offs."""
    customers = {record.customer for record in records}
    if len(customers) == 1 and CustomerOrder.objects.filter(plant=plant).exclude(customer__in=customers).exists():
        return customers.pop()
    return None


def _sizes(
    stored: Mapping[Key, list[CustomerOrder]], records: Sequence[plain.CustomerOrder]
) -> list[tuple[float, float]]:
    """The quantity before and after, of each line that stays in the book."""
    keys = ((record, (record.order, record.customer, record.sku, record.due)) for record in records)
    return [(stored[key][0].quantity, record.quantity) for record, key in keys if key in stored]


def _tell_of_edits(order: CustomerOrder, record: plain.CustomerOrder, report: Report) -> None:
    if not same(order.quantity, record.quantity):
        report.edit(record.sku, _label(order), order.quantity, record.quantity)
    if order.priority != record.priority:
        report.edit(str(order), _("Priority"), order.priority, record.priority)


def _new(plant: Plant, record: plain.CustomerOrder, product: Product) -> CustomerOrder:
    return CustomerOrder(
        plant=plant,
        number=record.order,
        customer=record.customer,
        product=product,
        due=record.due,
        quantity=record.quantity,
        priority=record.priority,
    )


def _label(order: CustomerOrder) -> str:
    return Message(_("Order {number}, due {date}"), number=order.number, date=order.due.isoformat())
