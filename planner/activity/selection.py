"""The part of a plant's log that a page, a download or an API call asks for."""

from dataclasses import dataclass

from django.db.models import QuerySet

from planner.activity.models import Change, Entry
from planner.plants.models import Plant


@dataclass(frozen=True)
class Selection:
    """An empty `sku` or `person` stands for all."""

    plant: Plant
    sku: str = ""
    person: str = ""

    @property
    def entries(self) -> QuerySet[Entry]:
        entries = Entry.objects.filter(plant=self.plant)
        if self.person:
            entries = entries.filter(person=self.person)
        if self.sku:
            entries = entries.filter(pk__in=Change.objects.filter(sku=self.sku).values("entry"))
        return entries

    def changes_of(self, entry: Entry) -> QuerySet[Change]:
        return entry.changes.filter(sku=self.sku) if self.sku else entry.changes.all()
