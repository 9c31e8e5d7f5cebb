"""Customer orders. A file replaces the open book, or the part of it that is one customer's."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from planner.catalog.models import Product
from planner.common.models import delete_all, save_all
from planner.facts.models import LONGEST_NUMBER, CustomerOrder
from planner.plants.models import Plant
from planner.sheets.records import settling
from planner.uploads.storing.report import Report, same
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

Key = tuple[str, str, str, date]


class OrderImport:
    """With a `customer`, the orders of all others stay."""

    def __init__(
        self,
        plant: Plant,
        records: Sequence[settling.CustomerOrder],
        products: Mapping[str, Product],
        customer: str | None,
        report: Report,
    ) -> None:
        self.scope = CustomerOrder.objects.filter(plant=plant)
        replaced = self.scope.all() if customer is None else self.scope.filter(customer=customer)
        stored: dict[Key, list[CustomerOrder]] = defaultdict(list)
        for order in replaced.select_related("product"):
            stored[order.number, order.customer, order.product.sku, order.due].append(order)
        tally = report.tally(_("Customer orders"))
        self.written: list[CustomerOrder] = []
        for record in records:
            if len(record.order) > LONGEST_NUMBER or len(record.customer) > 2 * LONGEST_NUMBER:
                report.row_fault(record.row, "number", _("the order number or the customer's name is too long"))
            twins = stored[record.order, record.customer, record.sku, record.due]
            if not twins:
                tally.count(new=True, changed=True)
                self.written.append(_new(plant, record, products[record.sku]))
                continue
            order = twins.pop(0)
            differs = not same(order.quantity, record.quantity)
            tally.count(new=False, changed=differs)
            if differs:
                report.edit(record.sku, _label(order), order.quantity, record.quantity)
                order.quantity = record.quantity
                order.version += 1
                self.written.append(order)
        self.closed = [order for orders in stored.values() for order in orders]
        for order in self.closed:
            report.edit(order.product.sku, _label(order), order.quantity, None)
        if self.closed:
            report.warn(_("Orders that are no longer listed, and so are closed: {count:,}."), count=len(self.closed))
        if self.closed and not records:
            report.surprising = True

    def save(self) -> None:
        delete_all(self.closed)
        save_all(self.written, ["quantity", "version"])


def sole_customer(plant: Plant, records: Sequence[settling.CustomerOrder]) -> str | None:
    """The one customer of a file, if the book has others too: the file may then be that customer's call-offs."""
    customers = {record.customer for record in records}
    if len(customers) == 1 and CustomerOrder.objects.filter(plant=plant).exclude(customer__in=customers).exists():
        return customers.pop()
    return None


def _new(plant: Plant, record: settling.CustomerOrder, product: Product) -> CustomerOrder:
    return CustomerOrder(
        plant=plant,
        number=record.order,
        customer=record.customer,
        product=product,
        due=record.due,
        quantity=record.quantity,
    )


def _label(order: CustomerOrder) -> str:
    return Message(_("Order {number}, due {date}"), number=order.number, date=order.due.isoformat())
