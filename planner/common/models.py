from collections.abc import Sequence

from django.conf import settings
from django.db import models

from planner.common.acting import acting_user_id
from planner.common.journal import LoggedModel


class Owned(LoggedModel):
    """A record that belongs to one plant. Its author is whoever's request made it, and it outlives their account."""

    plant = models.ForeignKey("plants.Plant", on_delete=models.CASCADE, related_name="+")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, null=True, default=acting_user_id, on_delete=models.SET_NULL, related_name="+"
    )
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


def save_all(records: Sequence[models.Model], fields: list[str]) -> None:
    """Inserts the new records and updates the others, as an upsert: many times faster than `bulk_update`."""
    if records:
        manager = type(records[0])._default_manager
        stored = [record for record in records if record.pk]
        manager.bulk_create([record for record in records if not record.pk], 1000)
        manager.bulk_create(stored, 1000, update_conflicts=True, update_fields=fields, unique_fields=["pk"])


def delete_all(records: Sequence[models.Model]) -> None:
    """In batches, as a query takes only so many ids."""
    for first in range(0, len(records), 1000):
        ids = [record.pk for record in records[first : first + 1000]]
        type(records[0])._default_manager.filter(pk__in=ids).delete()
