from django.conf import settings
from django.db import models


class Owned(models.Model):
    """A record that belongs to one user."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.CASCADE, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True


class Editable(Owned):
    """`version` rises with each edit, so that an edit of an outdated copy is noticed."""

    version = models.PositiveIntegerField(default=1, editable=False)

    class Meta:
        abstract = True

    def advance(self, seen: int | None = None) -> bool:
        """Count an edit, in the transaction that saves it. False if the record is no longer at version `seen`."""
        record = type(self)._default_manager.filter(pk=self.pk)
        unchanged = record if seen is None else record.filter(version=seen)
        advanced = bool(unchanged.update(version=models.F("version") + 1))
        self.version = record.values_list("version", flat=True).first() or self.version
        return advanced
