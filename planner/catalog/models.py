from collections.abc import Iterable
from datetime import date
from typing import Any, cast

from django.contrib.auth.models import Group
from django.db import models
from django.db.models.signals import pre_delete, pre_save
from django.dispatch import receiver
from django.urls import reverse
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from planner.catalog.values import FIELDS, ROUTE_FIELDS, overlay
from planner.common.logged import Keyed, Logged, Row, Worded
from planner.common.models import Editable
from planner.sheets.values.dates import iso_week
from planner.sheets.values.vocabulary import PER_HOUR, time_unit
from planner.workdays import EVERY_DAY

LONGEST_UNIT = 30
MAX_HOLIDAYS = 5_000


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


def every_weekday() -> list[int]:
    return sorted(EVERY_DAY)


def _weekday_names(row: Row) -> str:
    return ", ".join(str(WEEKDAYS_ABBR[weekday]) for weekday in cast(list[int], row["weekdays"]))


def _holiday_list(row: Row) -> str:
    return ", ".join(sorted(cast(dict[str, str], row["holidays"])))


class Calendar(Editable):
    """When a plant works. `weekdays` count from Monday as 0, and `holidays` has each one's name by its ISO date."""

    weekdays = models.JSONField(default=every_weekday)
    holidays = models.JSONField(default=dict)

    logged = Logged(
        gettext_noop("Calendar"),
        {
            "weekdays": Worded(gettext_noop("Working days"), _weekday_names),
            "holidays": Worded(gettext_noop("Holidays"), _holiday_list),
        },
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plant"], name="one_calendar_a_plant")]

    def __str__(self) -> str:
        return str(self.plant)


class Line(Editable):
    """A machine, line or crew with a weekly capacity.

    `capacity` is that of a week without holidays. `weekly_capacity` overrules it, and its keys are ISO weeks.
    `set_up_for` is the SKU that a planner said the line is running as the week of `set_up_week` begins.
    """

    name = models.CharField(max_length=200)
    unit = models.CharField(max_length=LONGEST_UNIT, blank=True)
    capacity = models.FloatField()
    weekly_capacity = models.JSONField(default=dict)
    overtime_limit = models.FloatField(default=0)
    overtime_cost = models.FloatField(default=0)
    carry_over = models.BooleanField(default=False)
    set_up_for = models.CharField(max_length=200, blank=True)
    set_up_week = models.DateField(null=True)

    logged = Logged(
        gettext_noop("Line"),
        {
            "name": gettext_noop("Name"),
            "unit": gettext_noop("Unit"),
            "capacity": gettext_noop("Capacity"),
            "weekly_capacity": gettext_noop("Capacity"),
            "overtime_limit": gettext_noop("Overtime limit"),
            "overtime_cost": gettext_noop("Overtime cost"),
            "carry_over": gettext_noop("Keeps its set-up"),
            "set_up_for": gettext_noop("Set up for"),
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


class Changeover(Editable):
    """What it takes to change a line over. `from_name` and `to_name` are each a SKU or the name of a family."""

    line = models.ForeignKey(Line, on_delete=models.CASCADE, related_name="changeovers")
    from_name = models.CharField(max_length=200)
    to_name = models.CharField(max_length=200)
    time = models.FloatField(default=0)
    cost = models.FloatField(default=0)

    logged = Logged(
        gettext_noop("Changeover"),
        {
            "line__name": gettext_noop("Line"),
            "time": gettext_noop("Changeover time"),
            "cost": gettext_noop("Changeover cost"),
        },
        name="to_name",
        sku="from_name",
    )

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["line", "from_name", "to_name"], name="one_changeover_a_pair")]

    def __str__(self) -> str:
        return f"{self.from_name} > {self.to_name}"


def _order_in_words(row: Row) -> str:
    return f"{iso_week(cast(date, row['week']))}: {', '.join(cast(list[str], row['skus']))}"


class KeptOrder(Editable):
    """The order that a planner gave a line's runs in the week that begins on `week`. Later plans keep to it."""

    line = models.ForeignKey(Line, on_delete=models.CASCADE, related_name="kept_orders")
    week = models.DateField()
    skus = models.JSONField(default=list)

    logged = Logged(
        gettext_noop("Kept order"),
        {"skus": Worded(gettext_noop("Kept order"), _order_in_words, "week")},
        name="line__name",
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["line", "week"], name="one_kept_order_a_week")]

    def __str__(self) -> str:
        return f"{self.line} · {iso_week(self.week)}"


class Family(Editable):
    """Products that share a set-up."""

    name = models.CharField(max_length=200)
    setup_cost = models.FloatField(default=0)
    setup_time = models.FloatField(default=0)

    logged = Logged(
        gettext_noop("Family"),
        {
            "name": gettext_noop("Name"),
            "setup_cost": gettext_noop("Set-up cost"),
            "setup_time": gettext_noop("Set-up time"),
        },
        name="name",
    )

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["plant", "name"], name="one_family_a_name")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("catalog:family", args=[self.pk])


class Product(Editable):
    """`values` holds only what the plant set, by the names in `values.FIELDS`; the keys of `receipts` are ISO weeks."""

    sku = models.CharField(max_length=200)
    name = models.CharField(max_length=200, blank=True)
    line = models.ForeignKey(Line, null=True, on_delete=models.SET_NULL, related_name="products")
    family = models.ForeignKey(Family, null=True, on_delete=models.SET_NULL, related_name="products")
    group = models.CharField(max_length=200, blank=True)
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
            "family__name": gettext_noop("Family"),
            "group": gettext_noop("Product group"),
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


class Route(Editable):
    """A way to make a product, or without a line to buy it. The product's own line is one even without a record.

    `figures` holds only what differs from the product, by the names in `values.ROUTE_FIELDS`, and `also_uses` is keyed
    by the names of lines. A bought unit takes none of our components unless `we_supply` is set.
    """

    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="routes")
    line = models.ForeignKey(Line, null=True, on_delete=models.CASCADE, related_name="routes")
    supplier = models.CharField(max_length=200, blank=True)
    we_supply = models.BooleanField(default=False)
    figures = models.JSONField(default=dict)
    also_uses = models.JSONField(default=dict)

    logged = Logged(
        gettext_noop("Route"),
        {
            "line__name": gettext_noop("Line"),
            "supplier": gettext_noop("Supplier"),
            "we_supply": gettext_noop("We supply the components"),
            "figures": Keyed({name: str(declared.title) for name, declared in ROUTE_FIELDS.items()}),
            "also_uses": gettext_noop("Also uses"),
        },
        name="line__name",
        sku="product__sku",
    )

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["product", "line"], name="one_route_a_line"),
            models.UniqueConstraint(
                fields=["product", "supplier"], condition=models.Q(line=None), name="one_route_a_supplier"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.product} · {self.line or self.supplier}".removesuffix(" · ")

    def get_absolute_url(self) -> str:
        return reverse("catalog:route", args=[self.pk])

    @property
    def hourly_rate(self) -> float | None:
        """Units an hour, where its line counts time."""
        per_hour = PER_HOUR.get(time_unit(self.line.unit) or "") if self.line else None
        use = self.figures.get("capacity_use")
        return per_hour / use if per_hour and use else None

    @property
    def crews(self) -> list[tuple[str, float]]:
        return sorted(self.also_uses.items())


class Component(Editable):
    """One unit of `product` takes `quantity` of `part`, and the share `scrap` of that on top."""

    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="components")
    part = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="uses")
    quantity = models.FloatField()
    scrap = models.FloatField(default=0)

    logged = Logged(
        gettext_noop("Component"),
        {"quantity": gettext_noop("Quantity per unit"), "scrap": gettext_noop("Scrap")},
        name="part__sku",
        sku="product__sku",
    )

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["product", "part"], name="one_quantity_a_component")]

    def __str__(self) -> str:
        return f"{self.product} > {self.part}"

    def get_absolute_url(self) -> str:
        return reverse("catalog:component", args=[self.pk])


def pass_on_names(items: Iterable[CatalogItem]) -> None:
    """Rename the products of catalog items that are about to be saved, unless a plant has named one itself."""
    names = {item.pk: item.name for item in items if item.pk}
    stored = CatalogItem.objects.only("name").in_bulk(names)
    for pk, item in stored.items():
        if item.name != names[pk]:
            following = Product.objects.filter(source=pk, name=item.name)
            following.update(name=names[pk], version=models.F("version") + 1)


@receiver(pre_save, sender=CatalogItem)
def _pass_on_name(instance: CatalogItem, raw: bool, **_signal: Any) -> None:
    if not raw:
        pass_on_names([instance])


@receiver(pre_delete, sender=CatalogItem)
def _keep_inherited_values(instance: CatalogItem, **_signal: Any) -> None:
    """A product outlives its catalog with the values that it had."""
    for product in instance.products.all():
        kept = overlay(instance.values, product.values)
        Product.objects.filter(pk=product.pk).update(values=kept, version=models.F("version") + 1)
