from collections.abc import Collection, Iterable
from typing import Any, ClassVar, TypeVar

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from planner.catalog.models import Line, Product
from planner.common.acting import once_a_page
from planner.common.fields import CHOICE_LABELS
from planner.common.journal import LoggedManager, LoggedModel
from planner.common.logged import Choice, Logged, Worded
from planner.common.models import Editable, Owned
from planner.facts.lots import Lot, SetAside, usable_units
from planner.plants.models import Plant, Role

# Of one kind, in one file or call.
MAX_RECORDS = 50_000
LONGEST_NUMBER = 100
# More than a quarter's forecast is no longer "nearby".
MOST_WEEKS_CONSUMED = 13
MOST_FROZEN_WEEKS = 26
LOWEST_PRIORITY = 999
# Seconds that Monday's search may take, where neither the plant nor its scenario says.
USUAL_SEARCH_LIMIT = 120
# Naming more products than this in a query is no quicker than reading them all.
_FEW = 500

M = TypeVar("M", bound=models.Model)


def narrowed(rows: models.QuerySet[M], path: str, ids: Collection[int] | None) -> models.QuerySet[M]:
    """At least the rows of the products with these ids, and no others if they are few."""
    return rows if ids is None or len(ids) > _FEW else rows.filter(**{f"{path}__in": list(ids)})


class Fact(models.TextChoices):
    """The values are also the kinds of upload."""

    SALES = "history", _("Sales")
    STOCK = "stock", _("Stock count")
    ORDERS = "orders", _("Customer orders")
    PRODUCTION = "production", _("Production orders")
    PURCHASES = "purchases", _("Purchase orders")
    FORECAST = "forecast", _("Working forecast")
    PRODUCTS = "products", _("Products")
    LINES = "lines", _("Lines")

    @property
    def role_needed(self) -> Role:
        return Role.FORECASTER if self in FORECASTERS_FACTS else Role.PLANNER


# What a forecaster may bring. The rest needs a planner.
FORECASTERS_FACTS = (Fact.FORECAST, Fact.ORDERS)


class StockCount(LoggedModel):
    """The usable stock of a product at the start of `date`. If it was counted by lot or place, `lots` has all of them.

    `product_stock` is the opening stock that the product itself held when the count was stored. If it holds another
    now, that was written later and so is the newer figure. `with_product` marks a count that is that figure itself.
    """

    plant = models.ForeignKey(Plant, on_delete=models.CASCADE, related_name="+", db_index=False)
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="counts", db_index=False)
    date = models.DateField()
    quantity = models.FloatField()
    lots = models.JSONField(default=list)
    product_stock = models.FloatField(null=True)
    with_product = models.BooleanField(default=False)
    stored_at = models.DateTimeField(default=timezone.now)

    logged = Logged(
        gettext_noop("Stock count"), {"quantity": gettext_noop("Stock (units)")}, name="date", sku="product__sku"
    )

    RESTATED = ["quantity", "lots", "product_stock", "with_product", "stored_at"]

    class Meta:
        constraints = [models.UniqueConstraint(fields=["product", "date"], name="one_count_a_day")]
        indexes = [models.Index(fields=["plant", "date"])]

    def __str__(self) -> str:
        return f"{self.product}, {date_format(self.date)}"

    def restate(self, quantity: float, *, with_product: bool = False) -> None:
        """Set the figure, as the newest word on its product's stock."""
        self.quantity = quantity
        self.lots = []
        self.product_stock = self.product.values.get("initial_stock")
        self.with_product = with_product
        self.stored_at = timezone.now()

    def restate_lots(self, lots: Iterable[Lot], set_aside: SetAside) -> None:
        """Set the count from its lots. Those that are set aside or have expired are kept, but are not stock."""
        counted = list(lots)
        self.restate(usable_units(counted, set_aside, self.date))
        self.lots = [lot.to_json() for lot in counted]

    @property
    def counted_lots(self) -> list[Lot]:
        return [Lot.from_json(lot) for lot in self.lots]

    def is_overtaken(self, product: Product) -> bool:
        return product.values.get("initial_stock") not in (None, self.product_stock)


class CustomerOrder(Editable):
    """What is still to be shipped of one line of an order. `priority` 1 is served first, and None last."""

    number = models.CharField(max_length=LONGEST_NUMBER, blank=True)
    customer = models.CharField(max_length=200, blank=True)
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="customer_orders")
    due = models.DateField()
    quantity = models.FloatField()
    priority = models.PositiveSmallIntegerField(null=True)

    logged = Logged(
        gettext_noop("Customer order"),
        {
            "number": gettext_noop("Order"),
            "customer": gettext_noop("Customer"),
            "product__sku": gettext_noop("SKU"),
            "due": gettext_noop("Due date"),
            "quantity": gettext_noop("Open quantity (units)"),
            "priority": gettext_noop("Priority"),
        },
        name="number",
        sku="product__sku",
    )

    class Meta:
        # The order in which they are shipped.
        ordering = ["due", "pk"]
        indexes = [models.Index(fields=["plant", "due"])]

    def __str__(self) -> str:
        return f"{self.number} {self.product}".strip()

    def get_absolute_url(self) -> str:
        return reverse("facts:order", args=[self.pk])


class Kind(models.TextChoices):
    PRODUCTION = "production", _("Production order")
    PURCHASE = "purchase", _("Purchase order")


class Status(models.TextChoices):
    FIRM = "firm", _("Firm")
    RELEASED = "released", _("Released")
    DONE = "done", _("Done")
    CANCELLED = "cancelled", _("Cancelled")


OPEN = (Status.FIRM, Status.RELEASED)


class SupplyOrder(Editable):
    """An order to make or to buy, which the plan may no longer change by itself. `book.lifecycle` changes it.

    `week` is the Monday of the week in which it is made or placed. Only a purchase has a `supplier`, a promised date
    `due`, and an `order_line` that tells it from the other lines of its order.

    `made` is all that was made or received so far, and null until somebody says. `reported_on` is when they last did,
    and `deliveries` holds what came of a purchase, by the ISO date on which it did.

    An order that is added or resized within its week keeps in `assumed_made` what the plan then took to be made by
    the start of the day `assumed_on`, so that the rest stays what the planner saw.
    """

    Status = Status
    OPEN = OPEN

    kind = models.CharField(max_length=10, choices=Kind, default=Kind.PRODUCTION)
    number = models.CharField(max_length=LONGEST_NUMBER)
    order_line = models.CharField(max_length=LONGEST_NUMBER, blank=True, default="")
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="supply_orders")
    line = models.ForeignKey(Line, null=True, on_delete=models.SET_NULL, related_name="production_orders")
    supplier = models.CharField(max_length=200, blank=True, default="")
    week = models.DateField()
    due = models.DateField(null=True)
    quantity = models.FloatField()
    status = models.CharField(max_length=9, choices=Status, default=Status.FIRM)
    made = models.FloatField(null=True)
    deliveries = models.JSONField(default=dict)
    reported_on = models.DateField(null=True)
    assumed_made = models.FloatField(default=0)
    assumed_on = models.DateField(null=True)
    released_at = models.DateTimeField(null=True)
    # The ERP placed it, and gave only its promised date. Its `week` is then just some week that has passed.
    is_from_purchase_list = models.BooleanField(default=False)

    class Meta:
        ordering = ["week", "number", "order_line"]
        constraints = [
            models.UniqueConstraint(fields=["plant", "kind", "number", "order_line"], name="one_supply_order_a_number")
        ]
        indexes = [models.Index(fields=["plant", "week"], name="supply_orders_by_week")]

    def __str__(self) -> str:
        return order_name(self.number, self.order_line)

    def get_absolute_url(self) -> str:
        return reverse("facts:purchase_order" if self.is_purchase else "facts:production_order", args=[self.pk])

    @property
    def key(self) -> tuple[str, str, str]:
        return self.kind, self.number, self.order_line

    @property
    def is_purchase(self) -> bool:
        return self.kind == Kind.PURCHASE

    @property
    def is_open(self) -> bool:
        return self.status in OPEN


def order_name(number: str, order_line: str) -> str:
    return f"{number}/{order_line}" if order_line else number


class ProductionOrders(LoggedManager["ProductionOrder"]):
    def get_queryset(self) -> models.QuerySet["ProductionOrder"]:
        return super().get_queryset().filter(kind=Kind.PRODUCTION)


class ProductionOrder(SupplyOrder):
    objects: ClassVar[ProductionOrders] = ProductionOrders()

    logged = Logged(
        gettext_noop("Production order"),
        {
            "number": gettext_noop("Order number"),
            "line__name": gettext_noop("Line"),
            "week": gettext_noop("Week"),
            "quantity": gettext_noop("Quantity (units)"),
            "status": Choice(gettext_noop("Status"), dict(Status.choices)),
            "made": gettext_noop("Made (units)"),
        },
        name="number",
        sku="product__sku",
    )

    class Meta:
        proxy = True


class PurchaseOrders(LoggedManager["PurchaseOrder"]):
    def get_queryset(self) -> models.QuerySet["PurchaseOrder"]:
        return super().get_queryset().filter(kind=Kind.PURCHASE)


class PurchaseOrder(SupplyOrder):
    objects: ClassVar[PurchaseOrders] = PurchaseOrders()

    logged = Logged(
        gettext_noop("Purchase order"),
        {
            "order_line": gettext_noop("Line of the order"),
            "supplier": gettext_noop("Supplier"),
            "due": gettext_noop("Promised date"),
            "quantity": gettext_noop("Quantity (units)"),
            "status": Choice(gettext_noop("Status"), dict(Status.choices)),
            "made": gettext_noop("Received (units)"),
        },
        name="number",
        sku="product__sku",
    )

    class Meta:
        proxy = True


class ErpOrder(models.Model):
    """An order as the ERP was last told it, or told us. `book.erp` keeps it.

    It refers to no other record, so it outlives a deleted product or a renumbered order until the ERP has been told.
    `pending` is the row of a release that a connector has yet to get acknowledged, and `refusal` why the ERP would not.
    """

    plant = models.ForeignKey(Plant, on_delete=models.CASCADE, related_name="+", db_index=False)
    kind = models.CharField(max_length=10, choices=Kind)
    number = models.CharField(max_length=LONGEST_NUMBER)
    order_line = models.CharField(max_length=LONGEST_NUMBER, blank=True)
    sku = models.CharField(max_length=200)
    line = models.CharField(max_length=200, blank=True)
    supplier = models.CharField(max_length=200, blank=True)
    week = models.DateField()
    due = models.DateField(null=True)
    quantity = models.FloatField()
    status = models.CharField(max_length=9, choices=Status, default=Status.RELEASED)
    # A run's place on its line in its week, as the ERP was told it.
    position = models.PositiveIntegerField(null=True)
    reference = models.CharField(max_length=200, blank=True)
    pending = models.JSONField(null=True)
    refusal = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["plant", "kind", "number", "order_line"], name="one_erp_order_a_number")
        ]

    def __str__(self) -> str:
        return order_name(self.number, self.order_line)

    @property
    def key(self) -> tuple[str, str, str]:
        return self.kind, self.number, self.order_line


class EmptyWeek(LoggedModel):
    """A planner's word that a product is neither made nor bought in the week of the Monday `week`."""

    plant = models.ForeignKey(Plant, on_delete=models.CASCADE, related_name="+")
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="empty_weeks", db_index=False)
    week = models.DateField()

    logged = Logged(gettext_noop("Week kept empty"), name="week", sku="product__sku")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["product", "week"], name="one_empty_week_a_product")]

    def __str__(self) -> str:
        return f"{self.product}, {date_format(self.week)}"


class PlanInForce(models.Model):
    """What the facts need of the plan in force, written when it is put in force. `baseline` reads and writes it."""

    plant = models.OneToOneField(Plant, primary_key=True, on_delete=models.CASCADE, related_name="+")
    start = models.DateField()
    made_at = models.DateTimeField()
    details = models.JSONField()
    tables = models.BinaryField()

    def __str__(self) -> str:
        return str(self.plant)


# The problem's `steadiness` for each choice.
STEADINESS = {"afresh": 0.0, "steady": 1.0, "very_steady": 3.0}
STEADINESS_LABELS = {
    "afresh": gettext_noop("Always take the cheapest plan"),
    "steady": gettext_noop("Move runs only where that pays"),
    "very_steady": gettext_noop("Move runs only where that pays a lot"),
}


class Policy(LoggedModel):
    """How a plant plans from week to week."""

    plant = models.OneToOneField(Plant, primary_key=True, on_delete=models.CASCADE, related_name="+")
    # The weeks before and after its own whose forecast a customer order may consume.
    consume_back = models.PositiveSmallIntegerField(default=2)
    consume_ahead = models.PositiveSmallIntegerField(default=2)
    frozen_weeks = models.PositiveSmallIntegerField(default=0)
    steadiness = models.CharField(max_length=11, default="steady")
    # For the products that do not say whether their customers wait.
    unmet = models.CharField(max_length=7, default="backlog")
    # The longest that Monday's search may go on, in seconds.
    search_limit = models.PositiveIntegerField(null=True)
    # Stock in these places, or with these statuses, cannot be used.
    unusable_places = models.JSONField(default=list)
    unusable_statuses = models.JSONField(default=list)
    # Set by a connector: an order then counts as sent only once the ERP has acknowledged it.
    erp_acknowledges = models.BooleanField(default=False)

    logged = Logged(
        gettext_noop("Planning settings"),
        {
            "consume_back": gettext_noop("Weeks consumed before an order"),
            "consume_ahead": gettext_noop("Weeks consumed after an order"),
            "frozen_weeks": gettext_noop("Frozen weeks"),
            "steadiness": Choice(gettext_noop("Steadiness"), STEADINESS_LABELS),
            "unmet": Choice(gettext_noop("Unmet demand"), CHOICE_LABELS),
            "search_limit": gettext_noop("Longest search on Monday (seconds)"),
            "unusable_places": Worded(gettext_noop("Places set aside"), lambda row: _listed(row["unusable_places"])),
            "unusable_statuses": Worded(
                gettext_noop("Statuses set aside"), lambda row: _listed(row["unusable_statuses"])
            ),
        },
    )

    def __str__(self) -> str:
        return str(self.plant)

    @property
    def set_aside(self) -> SetAside:
        return SetAside.of(self.unusable_places, self.unusable_statuses)


def _listed(names: Any) -> str:
    return ", ".join(names)


@once_a_page
def policy_of(plant: Plant) -> Policy:
    """Unsaved while the plant keeps the defaults."""
    return Policy.objects.filter(plant=plant).first() or Policy(plant=plant)


class FilingManager(LoggedManager["Filing"]):
    def get_queryset(self) -> models.QuerySet["Filing"]:
        return super().get_queryset().defer("before")


class Filing(Owned):
    """That a file or a call brought a fact, while `week` was being planned.

    The newest of each kind that changed anything keeps what it replaced in `before`, so that it can be undone.
    """

    kind = models.CharField(max_length=10, choices=Fact)
    name = models.CharField(max_length=200)
    week = models.DateField()
    # The import's warnings, each as a template and its values.
    notices = models.JSONField(default=list)
    before = models.BinaryField(null=True)

    objects: ClassVar[FilingManager] = FilingManager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_forecasters(self) -> bool:
        return self.kind in FORECASTERS_FACTS
