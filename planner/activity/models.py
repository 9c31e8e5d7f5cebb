import json
import zlib
from typing import NamedTuple

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from planner.common.models import Owned


class Entry(Owned):
    """All that one request changed in one plant."""

    class Source(models.TextChoices):
        PAGE = "page", _("Page")
        UPLOAD = "upload", _("Upload")
        API = "api", _("API")

    # The author's name, which stays when their account goes.
    person = models.CharField(max_length=150)
    source = models.CharField(max_length=6, choices=Source)
    # The name of the file or of the token.
    through = models.CharField(max_length=200, blank=True)
    # [kind, action, number of records], so that a list of entries need not count their changes.
    counts = models.JSONField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.person} {self.created_at}"

    def get_absolute_url(self) -> str:
        return reverse("activity:entry", args=[self.pk])


class Cell(NamedTuple):
    """One value that changed. `label` is marked text, and so is a value of the form {"term": text}."""

    label: str
    week: str
    old: object
    new: object


class Change(models.Model):
    """What happened to one record. It names its product by the SKU of the time, and so outlives it."""

    class Action(models.TextChoices):
        ADDED = "added", _("Added")
        CHANGED = "changed", _("Changed")
        REMOVED = "removed", _("Removed")

    entry = models.ForeignKey(Entry, on_delete=models.CASCADE, related_name="changes")
    # Marked text, such as "Product".
    kind = models.CharField(max_length=100)
    name = models.CharField(max_length=254, blank=True)
    sku = models.CharField(max_length=200, blank=True, db_index=True)
    action = models.CharField(max_length=7, choices=Action)
    # Compressed JSON, because one upload can change half a million figures.
    packed_cells = models.BinaryField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.sku or self.name

    @property
    def cells(self) -> list[Cell]:
        return [Cell(*cell) for cell in json.loads(zlib.decompress(self.packed_cells))]

    def set_cells(self, cells: list[Cell]) -> None:
        self.packed_cells = zlib.compress(json.dumps(cells, default=str, separators=(",", ":")).encode(), 1)


class Submission(models.Model):
    """A form that was sent. Once it has `leads_to`, it has acted. Both names are hashes."""

    # Of the page that held the form, the address and all that was sent.
    key = models.CharField(max_length=64, unique=True)
    page = models.CharField(max_length=64, db_index=True)
    leads_to = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return self.key
