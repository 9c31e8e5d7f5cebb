"""The records of each kind of list, whether they come from a sheet, the API or a connector.

`row` is where a record stands in its file or call, counted from 1.
"""

from datetime import date
from typing import NamedTuple

ROUTE_FIGURES = (
    *("capacity_use", "setup_time", "setup_cost", "min_quantity", "max_quantity", "extra_unit_cost"),
    *("lead_time", "multiple", "price", "yield_rate"),
)
BUDGET_MEASURES = ("units", "revenue", "margin")


class Lot(NamedTuple):
    """A part of a product's stock. It can be used up to and including the day on which it `expires`."""

    quantity: float
    lot: str = ""
    place: str = ""
    status: str = ""
    expires: date | None = None


class StockCount(NamedTuple):
    """One for each product. A negative quantity is a backlog.

    If it has `lots`, the stock is what the plant can use of those, whatever `quantity` says.
    """

    sku: str
    quantity: float
    date: date | None
    row: int
    lots: tuple[Lot, ...] = ()


class CustomerOrder(NamedTuple):
    """`quantity` is what is still open, and above 0. `order` and `customer` may be empty. Priority 1 comes first."""

    order: str
    customer: str
    sku: str
    due: date
    quantity: float
    row: int
    priority: int | None = None


class ProductionOrder(NamedTuple):
    """An order or a report on one. What the file does not say is empty or None.

    `status` is "firm", "released", "done" or "cancelled". `reference` is the ERP's own name for one of our orders.
    """

    order: str
    sku: str
    line: str
    date: date | None
    quantity: float | None
    status: str
    made: float | None
    row: int
    order_line: str = ""
    reference: str = ""


class PurchaseOrder(NamedTuple):
    """One line of an order: `quantity` in all, promised for `due`. The other fields are as in a production order."""

    order: str
    order_line: str
    supplier: str
    sku: str
    due: date | None
    quantity: float | None
    received: float | None
    row: int
    status: str = ""
    reference: str = ""


class Spell(NamedTuple):
    """The days from `first` to `last` had a promotion or a stock-out: all of them, or only so many `days`.

    `lift` is the share by which a promotion is expected to raise sales.
    """

    sku: str
    first: date
    last: date
    days: float | None
    lift: float | None
    row: int


class RouteRecord(NamedTuple):
    """One way to make or buy a product. A figure that is None is the product's own.

    `in_hours` names the fields that are given in hours. Other times count in their line's unit.
    `lead_time` is in whole weeks.
    """

    sku: str
    line: str
    supplier: str
    capacity_use: float | None = None
    setup_time: float | None = None
    setup_cost: float | None = None
    min_quantity: float | None = None
    max_quantity: float | None = None
    extra_unit_cost: float | None = None
    also_uses: dict[str, float] = {}
    in_hours: tuple[str, ...] = ()
    row: int = 0
    lead_time: int | None = None
    multiple: float | None = None
    price: float | None = None
    yield_rate: float | None = None
    we_supply: bool = False


class ComponentRecord(NamedTuple):
    """One unit of `sku` takes `quantity` of `component`, and the share `scrap` of that on top."""

    sku: str
    component: str
    quantity: float
    row: int
    scrap: float = 0.0


class FamilyRecord(NamedTuple):
    """A member of a family, or with an empty `sku` the family alone. None leaves a stored figure as it is."""

    family: str
    sku: str
    setup_cost: float | None
    setup_time: float | None
    row: int


class ChangeoverRecord(NamedTuple):
    """From one product or family to another. None leaves a stored figure as it is.

    `time` counts in the line's unit, unless it is `in_hours`.
    """

    line: str
    from_name: str
    to_name: str
    time: float | None
    cost: float | None
    row: int
    in_hours: bool = False


class BudgetRecord(NamedTuple):
    """A product group's budget for the month that begins on `month`. None leaves a stored figure as it is."""

    group: str
    month: date
    units: float | None
    revenue: float | None
    margin: float | None
    row: int


class CalendarRecord(NamedTuple):
    """The working `weekdays`, with Monday as 0, and the name of each holiday."""

    weekdays: tuple[int, ...]
    holidays: dict[date, str]
    row: int = 1
