from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from planner.catalog.models import Product
from planner.common.models import Editable
from planner.demand.models import History
from planner.plants.models import Plant


class Kind(models.TextChoices):
    FORECAST = "forecast", _("A forecast")
    HISTORY = "history", _("Past sales")
    PRODUCTS = "products", _("Products and costs")
    LINES = "lines", _("Line capacity")
    STOCK = "stock", _("A stock count")
    ORDERS = "orders", _("Customer orders")
    PRODUCTION = "production", _("Production orders")
    PURCHASES = "purchases", _("Purchase orders")
    PROMOTIONS = "promotions", _("Promotions")
    STOCKOUTS = "stockouts", _("Stock-outs")
    ROUTES = "routes", _("Routes and suppliers")
    COMPONENTS = "components", _("A bill of material")
    FAMILIES = "families", _("Set-up families")
    CHANGEOVERS = "changeovers", _("Changeovers")
    BUDGET = "budget", _("A budget")


class Layout(Editable):
    """How the tables with certain `headers` are read, as a user confirmed it. `fingerprint` is their digest.

    `answers` are the reader's options, with columns named by their headers, and `roles` has every column's role.
    `header_row` is set where the headers had to be pointed out. In a workbook, `sheets` has the kind of each other
    sheet.
    `target` is the id of the forecast or history that the last such file went into. A list that `is_partial` holds one
    customer's or supplier's orders, and so leaves those of the others.
    """

    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=12, choices=Kind)
    fingerprint = models.CharField(max_length=64)
    headers = models.JSONField(default=list)
    header_row = models.PositiveIntegerField(null=True)
    roles = models.JSONField(default=dict)
    answers = models.JSONField(default=dict)
    sheets = models.JSONField(default=dict)
    target = models.PositiveBigIntegerField(null=True)
    is_partial = models.BooleanField(default=False)

    class Meta:
        ordering = ["kind", "name", "pk"]
        constraints = [models.UniqueConstraint(fields=["plant", "kind", "fingerprint"], name="one_layout_a_look")]

    def __str__(self) -> str:
        return self.name or str(self.get_kind_display())

    def get_absolute_url(self) -> str:
        return reverse("imports:layout", args=[self.pk])


class Alias(models.Model):
    """A name under which a product comes in files."""

    plant = models.ForeignKey(Plant, on_delete=models.CASCADE, related_name="+", db_index=False)
    name = models.CharField(max_length=200)
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="+")

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["plant", "name"], name="one_product_an_alias")]

    def __str__(self) -> str:
        return self.name


class ProductUnit(models.Model):
    """The unit in which a product is planned. `packs` has how many of that each other unit holds, such as a box."""

    plant = models.ForeignKey(Plant, on_delete=models.CASCADE, related_name="+")
    product = models.OneToOneField(Product, on_delete=models.CASCADE, related_name="+")
    unit = models.CharField(max_length=200)
    packs = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.unit


class PartWeek(models.Model):
    """Sales from `first` to `last`, by SKU, which wait for the other days of the week of the Monday `week`."""

    history = models.ForeignKey(History, on_delete=models.CASCADE, related_name="+", db_index=False)
    week = models.DateField()
    first = models.DateField()
    last = models.DateField()
    sales = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["history", "week"], name="one_part_a_week")]

    def __str__(self) -> str:
        return f"{self.first} – {self.last}"
