from typing import Any

from django.contrib.auth.models import Group
from django.db import models
from django.db.models.signals import pre_delete
from django.dispatch import receiver
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from planner.catalog.values import FIELDS, overlay
from planner.common.logged import Keyed, Logged
from planner.common.models import Editable

LONGEST_UNIT = 30


class Catalog(models.Model):
    """Products with default costs, kept by staff and granted to groups."""

    name = models.CharField(_("Name"), max_length=200, unique=True)
    groups = models.ManyToManyField(
        Group,
        verbose_name=_("Granted to"),
        blank=True,
        related_name="catalogs",
        help_text=_("Members of these groups may add its products."),
    )

    class Meta:
        ordering = ["name"]
        verbose_name = _("catalog")
        verbose_name_plural = _("catalogs")

    def __str__(self) -> str:
        return self.name


class CatalogItem(models.Model):
    catalog = models.ForeignKey(Catalog, verbose_name=_("catalog"), on_delete=models.CASCADE, related_name="items")
    sku = models.CharField(_("SKU"), max_length=200)
    name = models.CharField(_("Name"), max_length=200, blank=True)
    values = models.JSONField(default=dict, blank=True)
    retired = models.BooleanField(
        _("Retired"), default=False, help_text=_("No longer offered; products that inherit from it keep working.")
    )

    class Meta:
        ordering = ["sku"]
        constraints = [models.UniqueConstraint(fields=["catalog", "sku"], name="one_sku_a_catalog")]
        verbose_name = _("catalog product")
        verbose_name_plural = _("catalog products")

    def __str__(self) -> str:
        return self.sku


class Line(Editable):
    """`capacity` holds in every week but those in `weekly_capacity`, whose keys are ISO weeks."""

    name = models.CharField(max_length=200)
    unit = models.CharField(max_length=LONGEST_UNIT, blank=True)
    capacity = models.FloatField()
    weekly_capacity = models.JSONField(default=dict)
    overtime_limit = models.FloatField(default=0)
    overtime_cost = models.FloatField(default=0)

    logged = Logged(
        gettext_noop("Line"),
        {
            "name": gettext_noop("Name"),
            "unit": gettext_noop("Unit"),
            "capacity": gettext_noop("Capacity"),
            "weekly_capacity": gettext_noop("Capacity"),
            "overtime_limit": gettext_noop("Overtime limit"),
            "overtime_cost": gettext_noop("Overtime cost"),
        },
        name="name",
    )

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["plant", "name"], name="one_line_a_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("catalog:line", args=[self.pk])


class Product(Editable):
    """`values` holds only what the plant set, by the names in `values.FIELDS`; the keys of `receipts` are ISO weeks."""

    sku = models.CharField(max_length=200)
    name = models.CharField(max_length=200, blank=True)
    line = models.ForeignKey(Line, null=True, on_delete=models.SET_NULL, related_name="products")
    source = models.ForeignKey(CatalogItem, null=True, on_delete=models.SET_NULL, related_name="products")
    values = models.JSONField(default=dict)
    receipts = models.JSONField(default=dict)
    last_week = models.DateField(null=True)

    logged = Logged(
        gettext_noop("Product"),
        {
            "sku": gettext_noop("SKU"),
            "name": gettext_noop("Name"),
            "line__name": gettext_noop("Line"),
            "source__catalog__name": gettext_noop("Catalog"),
            "values": Keyed({name: str(declared.title) for name, declared in FIELDS.items()}),
            "receipts": gettext_noop("Receipts (units)"),
            "last_week": gettext_noop("Last week of demand"),
        },
        sku="sku",
    )

    class Meta:
        ordering = ["sku"]
        constraints = [models.UniqueConstraint(fields=["plant", "sku"], name="one_product_a_sku")]

    def __str__(self) -> str:
        return self.sku

    def get_absolute_url(self) -> str:
        return reverse("catalog:product", args=[self.pk])

    @property
    def effective_values(self) -> dict[str, Any]:
        """Its own values over those that it inherits."""
        return overlay(self.source.values, self.values) if self.source else dict(self.values)

    @property
    def inherited_values(self) -> dict[str, Any]:
        return {name: value for name, value in self.effective_values.items() if name not in self.values}


@receiver(pre_delete, sender=CatalogItem)
def _keep_inherited_values(instance: CatalogItem, **_signal: Any) -> None:
    """A product outlives its catalog with the values that it had."""
    for product in instance.products.all():
        kept = overlay(instance.values, product.values)
        Product.objects.filter(pk=product.pk).update(values=kept, version=models.F("version") + 1)
