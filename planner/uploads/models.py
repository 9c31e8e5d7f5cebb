from django.db import models
from django.urls import reverse

from planner.catalog.models import Catalog
from planner.common.models import Owned
from planner.imports.models import Kind as Kind
from planner.imports.models import Layout


class Upload(Owned):
    """A file between its upload and its import. Each `sheet` of a `workbook` has a row of its own besides.

    `entries` is what the user typed or chose on its preview, as text. `answers` has those of the reader's options that
    hold several values, with columns named like "@B". `last_read` spares reading the file again while both stay the
    same.
    It `is_recognised` once its `layout` was looked for, and `is_known` if that leaves nothing to look at.
    Once it is imported, its content goes and `result` is the address to go on to. One of several files that were
    dropped together has `back`, the page to return to after the last.
    """

    name = models.CharField(max_length=200)
    content = models.BinaryField()
    last_read = models.BinaryField()
    kind = models.CharField(max_length=12, choices=Kind, blank=True)
    catalog = models.ForeignKey(Catalog, null=True, on_delete=models.CASCADE, related_name="+")
    workbook = models.ForeignKey("self", null=True, on_delete=models.CASCADE, related_name="sheets")
    sheet = models.TextField(blank=True)
    entries = models.JSONField(default=dict)
    answers = models.JSONField(default=dict)
    layout = models.ForeignKey(Layout, null=True, on_delete=models.SET_NULL, related_name="+")
    is_recognised = models.BooleanField(default=False)
    is_known = models.BooleanField(default=False)
    result = models.CharField(max_length=200, blank=True)
    back = models.CharField(max_length=200, blank=True)

    # What reading and correcting it may change.
    UNDERSTOOD = ["kind", "entries", "answers", "layout", "is_recognised", "is_known"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("uploads:preview", args=[self.pk])

    @property
    def file(self) -> "Upload":
        """The row that holds its content."""
        return self.workbook or self
