"""What a plant knows and its sales do not show: promotions, stock-outs, and which product a new one resembles."""

from django.db import models
from django.db.models import Count, F, Max, Sum
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from planner.catalog.calendar import calendar_of
from planner.catalog.models import Product
from planner.common.logged import Choice, Logged
from planner.common.models import Editable
from planner.demand.events import Happenings

# Of each kind, in one plant.
MAX_EVENTS = 200_000
MAX_LIFT = 100
MAX_SCALE = 1000


class Event(Editable):
    """The days from `first` to `last` had a promotion or no stock: all of them, or only so many `days`.

    `lift` is the share by which a planned promotion is expected to raise demand; without one, it is learned.
    """

    class Kind(models.TextChoices):
        """The values are also the kinds of upload."""

        PROMOTION = "promotions", _("Promotions")
        STOCKOUT = "stockouts", _("Stock-outs")

    kind = models.CharField(max_length=10, choices=Kind)
    product = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="events")
    first = models.DateField()
    last = models.DateField()
    days = models.FloatField(null=True)
    lift = models.FloatField(null=True)

    logged = Logged(
        gettext_noop("Promotion or stock-out"),
        {
            "kind": Choice(gettext_noop("Kind"), dict(Kind.choices)),
            "first": gettext_noop("First day"),
            "last": gettext_noop("Last day"),
            "days": gettext_noop("Days"),
            "lift": gettext_noop("Expected lift"),
        },
        name="first",
        sku="product__sku",
    )

    class Meta:
        ordering = ["-first", "pk"]
        indexes = [models.Index(fields=["plant", "kind", "first"])]

    def __str__(self) -> str:
        return f"{self.product}, {date_format(self.first)}"

    def get_absolute_url(self) -> str:
        return reverse("demand:event", args=[self.pk])


class Borrowing(Editable):
    """A new product that is forecast as `scale` times another, until its own sales take over."""

    product = models.OneToOneField(Product, on_delete=models.CASCADE, related_name="borrowing")
    like = models.ForeignKey(Product, on_delete=models.CASCADE, related_name="+")
    scale = models.FloatField(default=1.0)

    logged = Logged(
        gettext_noop("Borrowed history"),
        {"like__sku": gettext_noop("Sells like"), "scale": gettext_noop("Share of its sales")},
        sku="product__sku",
    )

    class Meta:
        ordering = ["product__sku"]

    def __str__(self) -> str:
        return str(self.product)


def happenings_of(plant_id: int) -> Happenings:
    """All that a plant's sales hide. Only the counts of products that were ever empty tell anything."""
    events = Event.objects.filter(plant_id=plant_id).annotate(sku=F("product__sku"))
    spells = events.values_list("sku", "first", "last", "days", "lift", named=True)
    products = Product.objects.filter(plant_id=plant_id)
    # A figure that was entered with the product is often a mere 0 for "not known".
    ever_empty = products.filter(counts__quantity__lte=0, counts__with_product=False)
    counted = products.filter(pk__in=ever_empty, counts__with_product=False)
    borrowings = Borrowing.objects.filter(plant_id=plant_id).values_list("product__sku", "like__sku", "scale")
    return Happenings(
        promotions=list(spells.filter(kind=Event.Kind.PROMOTION)),
        stockouts=list(spells.filter(kind=Event.Kind.STOCKOUT)),
        counts=list(counted.values_list("sku", "counts__date", "counts__quantity")),
        like={sku: (other, scale) for sku, other, scale in borrowings},
        calendar=calendar_of(plant_id),
    )


def lists_stamp(plant_id: int) -> str:
    """A text that changes whenever one of the three lists does. It is empty while they are."""
    lists = (Event.objects.filter(plant_id=plant_id), Borrowing.objects.filter(plant_id=plant_id))
    sums = [entries.aggregate(count=Count("pk"), newest=Max("pk"), edits=Sum("version")) for entries in lists]
    if not any(each["count"] for each in sums):
        return ""
    return " ".join(str(figure or 0) for each in sums for figure in each.values())
