from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_noop

from planner.common.logged import Logged
from planner.common.models import Editable


class Calculation(Editable):
    """Named inputs for one model of the registry. The answer is worked out afresh whenever it is shown."""

    name = models.CharField(max_length=200)
    model = models.CharField(max_length=50)
    inputs = models.JSONField()

    logged = Logged(
        gettext_noop("Calculation"), {"name": gettext_noop("Name"), "inputs": gettext_noop("Inputs")}, name="name"
    )

    class Meta:
        ordering = ["-created_at", "-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("calculators:saved", args=[self.pk])
