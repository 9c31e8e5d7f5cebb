from collections.abc import Collection
from typing import ClassVar, TypeVar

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
from planner.common.logged import Choice, Logged
from planner.common.models import Editable, Owned
from planner.plants.models import Plant, Role

# Of one kind, in one file or call.
MAX_RECORDS = 50_000
LONGEST_NUMBER = 100
# More than a quarter's forecast is no longer "nearby".
MOST_WEEKS_CONSUMED = 13
MOST_FROZEN_WEEKS = 26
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
    FORECAST = "forecast", _("Working forecast")
    PRODUCTS = "products", _("Products")
    LINES = "lines", _("Lines")

    @property
    def role_needed(self) -> Role:
        return Role.FORECASTER if self in FORECASTERS_FACTS else Role.PLANNER


# What a forecaster may bring. The rest needs a planner.
FORECASTERS_FACTS = (Fact.FORECAST, Fact.ORDERS)


class StockCount(LoggedModel):
    """The stock of a product at the start of `date`.

    `product_stock` is the opening stock that the product itself held when the count was stored. If it holds another
    now, that was written later and so is the newer figure. `with_product` marks a count that is that figure itself.
    """

    plant = models.ForeignKey(Plant, on_delete=models.CASCADE, related_name="+", db_index=False)
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="counts", db_index=False)
    date = models.DateField()
    quantity = models.FloatField()
    product_stock = models.FloatField(null=True)
    with_product = models.BooleanField(default=False)
    stored_at = models.DateTimeField(default=timezone.now)

    logged = Logged(
        gettext_noop("Stock count"), {"quantity": gettext_noop("Stock (units)")}, name="date", sku="product__sku"
    )

    RESTATED = ["quantity", "product_stock", "with_product", "stored_at"]

    class Meta:
        constraints = [models.UniqueConstraint(fields=["product", "date"], name="one_count_a_day")]
        indexes = [models.Index(fields=["plant", "date"])]

    def __str__(self) -> str:
        return f"{self.product}, {date_format(self.date)}"

    def restate(self, quantity: float, *, with_product: bool = False) -> None:
        """Set the figure, as the newest word on its product's stock."""
        self.quantity = quantity
        self.product_stock = self.product.values.get("initial_stock")
        self.with_product = with_product
        self.stored_at = timezone.now()

    def is_overtaken(self, product: Product) -> bool:
        return product.values.get("initial_stock") not in (None, self.product_stock)


class CustomerOrder(Editable):
    """What is still to be shipped of one line of an order."""

    number = models.CharField(max_length=LONGEST_NUMBER, blank=True)
    customer = models.CharField(max_length=200, blank=True)
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="customer_orders")
    due = models.DateField()
    quantity = models.FloatField()

    logged = Logged(
        gettext_noop("Customer order"),
        {
            "number": gettext_noop("Order"),
            "customer": gettext_noop("Customer"),
            "product__sku": gettext_noop("SKU"),
            "due": gettext_noop("Due date"),
            "quantity": gettext_noop("Open quantity (units)"),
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


class ProductionOrder(Editable):
    """A run that the plan may no longer change by itself. `week` is the Monday of the week in which it is made.

    `made` is all that was made of it so far, and null until somebody says. `reported_on` is when they last did.
    `sent` is the order as the ERP knows it, if it does.
    """

    class Status(models.TextChoices):
        FIRM = "firm", _("Firm")
        RELEASED = "released", _("Released")
        DONE = "done", _("Done")
        CANCELLED = "cancelled", _("Cancelled")

    OPEN = (Status.FIRM, Status.RELEASED)

    number = models.CharField(max_length=LONGEST_NUMBER)
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="production_orders")
    line = models.ForeignKey(Line, null=True, on_delete=models.SET_NULL, related_name="production_orders")
    week = models.DateField()
    quantity = models.FloatField()
    status = models.CharField(max_length=9, choices=Status, default=Status.FIRM)
    made = models.FloatField(null=True)
    reported_on = models.DateField(null=True)
    released_at = models.DateTimeField(null=True)
    sent = models.JSONField(null=True)

    logged = Logged(
        gettext_noop("Production order"),
        {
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
        ordering = ["week", "number"]
        constraints = [models.UniqueConstraint(fields=["plant", "number"], name="one_production_order_a_number")]
        indexes = [models.Index(fields=["plant", "week"])]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("facts:production_order", args=[self.pk])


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

    logged = Logged(
        gettext_noop("Planning settings"),
        {
            "consume_back": gettext_noop("Weeks consumed before an order"),
            "consume_ahead": gettext_noop("Weeks consumed after an order"),
            "frozen_weeks": gettext_noop("Frozen weeks"),
            "steadiness": Choice(gettext_noop("Steadiness"), STEADINESS_LABELS),
            "unmet": Choice(gettext_noop("Unmet demand"), CHOICE_LABELS),
        },
    )

    def __str__(self) -> str:
        return str(self.plant)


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
