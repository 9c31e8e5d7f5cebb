from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from planner.catalog.models import Catalog
from planner.common.models import Owned


class Kind(models.TextChoices):
    FORECAST = "forecast", _("A forecast")
    HISTORY = "history", _("Past sales")
    PRODUCTS = "products", _("Products and costs")
    LINES = "lines", _("Line capacity")
    STOCK = "stock", _("A stock count")
    ORDERS = "orders", _("Customer orders")
    PRODUCTION = "production", _("Production orders")
    PROMOTIONS = "promotions", _("Promotions")
    STOCKOUTS = "stockouts", _("Stock-outs")
    ROUTES = "routes", _("Routes")
    COMPONENTS = "components", _("A bill of material")
    FAMILIES = "families", _("Set-up families")


class Upload(Owned):
    """A file between its upload and its import.

    `entries` is what the user typed or chose on its preview, as text, and `columns` the roles that they corrected,
    by column letter. `last_read` spares reading the file again while those stay the same.
    Once it is imported, its content goes and `result` is the address to go on to. One of several files that were
    dropped together has `back`, the page to return to after the last.
    """

    name = models.CharField(max_length=200)
    content = models.BinaryField()
    last_read = models.BinaryField()
    kind = models.CharField(max_length=10, choices=Kind, blank=True)
    catalog = models.ForeignKey(Catalog, null=True, on_delete=models.CASCADE, related_name="+")
    entries = models.JSONField(default=dict)
    columns = models.JSONField(default=dict)
    fingerprint = models.CharField(max_length=64, blank=True)
    recalled = models.BooleanField(default=False)
    result = models.CharField(max_length=200, blank=True)
    back = models.CharField(max_length=200, blank=True)
    # What the file was first taken for, with its name and look, so that a correction of its kind can be remembered.
    guess = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("uploads:preview", args=[self.pk])


class Mapping(Owned):
    """The corrections and answers with which files of one look were last imported, if they needed any.

    `columns` is keyed by header. `corner` is the first header, by which to tell that a sheet and row still fit.
    `guess` is that of the last upload, by which the next of its name is taken for the same kind.
    """

    kind = models.CharField(max_length=10, choices=Kind)
    fingerprint = models.CharField(max_length=64)
    entries = models.JSONField()
    columns = models.JSONField()
    corner = models.CharField(max_length=200, blank=True)
    guess = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plant", "kind", "fingerprint"], name="one_mapping_a_look")]

    def __str__(self) -> str:
        return self.fingerprint
