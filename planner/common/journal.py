"""Notes each logged record as it was before a request first writes it, so that no view has to report its changes.

The differences are taken when the request ends. So what was rolled back leaves no trace, and of a table that was
deleted and written again only the rows that really differ remain.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeVar

from django.db import models

from planner.common.acting import acting_request
from planner.common.logged import Logged, Row

M = TypeVar("M", bound="LoggedModel")
# Under SQLite's limit on the parameters of one query.
_BATCH = 900


@dataclass(frozen=True)
class Difference:
    """`before` is None for a new record, and `after` for a deleted one."""

    logged: Logged
    before: Row | None
    after: Row | None


class Journal:
    def __init__(self, *, has_changes: bool = False) -> None:
        self._before: defaultdict[type[LoggedModel], dict[object, Row | None]] = defaultdict(dict)
        # The name of the file that the request imports, if any.
        self.file = ""
        # Whether changes of this request are in the log already.
        self.has_changes = has_changes

    def note(self, model: type["LoggedModel"], ids: Iterable[object]) -> None:
        """Call before these records are written."""
        known = self._before[model]
        unknown = [pk for pk in ids if pk not in known]
        known |= dict.fromkeys(unknown) | _rows(model, unknown)

    def note_new(self, model: type["LoggedModel"], ids: Iterable[object]) -> None:
        for pk in ids:
            self._before[model].setdefault(pk, None)

    def differences(self) -> Iterator[Difference]:
        for model, noted in self._before.items():
            assert model.logged
            yield from _differences(model.logged, noted, _rows(model, list(noted)))


def importing(file_name: str) -> None:
    """Have the log name this file as the source of the request's changes."""
    if journal := getattr(acting_request(), "journal", None):
        journal.file = file_name


def _journal_for(model: type["LoggedModel"], fields: Iterable[str] | None = None) -> Journal | None:
    if model.logged and (fields is None or model.logged.touched_by(list(fields))):
        return getattr(acting_request(), "journal", None)
    return None


def _rows(model: type["LoggedModel"], ids: Sequence[object]) -> dict[object, Row]:
    assert model.logged
    rows = model._base_manager.order_by().values(*model.logged.paths)
    batches = (ids[first : first + _BATCH] for first in range(0, len(ids), _BATCH))
    return {row["pk"]: row for batch in batches for row in rows.filter(pk__in=batch)}


def _differences(logged: Logged, before: dict[object, Row | None], after: dict[object, Row]) -> Iterator[Difference]:
    gone: defaultdict[object, list[Row]] = defaultdict(list)
    for pk, row in before.items():
        if row and pk not in after:
            gone[logged.identity(row)].append(row)
    for pk in filter(after.__contains__, before):
        earlier = before[pk]
        if earlier is None and (replaced := gone[logged.identity(after[pk])]):
            earlier = replaced.pop(0)
        if earlier != after[pk]:
            yield Difference(logged, earlier, after[pk])
    for rows in gone.values():
        yield from (Difference(logged, row, None) for row in rows)


class LoggedQuerySet(models.QuerySet[M]):
    """`bulk_update` goes through `update`. What a deletion takes along is told by the record that was deleted."""

    def update(self, **values: object) -> int:
        if journal := _journal_for(self.model, values):
            journal.note(self.model, self.values_list("pk", flat=True))
        return super().update(**values)

    def delete(self) -> tuple[int, dict[str, int]]:
        if journal := _journal_for(self.model):
            journal.note(self.model, self.values_list("pk", flat=True))
        return super().delete()

    def bulk_create(
        self,
        objs: Iterable[M],
        batch_size: int | None = None,
        ignore_conflicts: bool = False,
        update_conflicts: bool = False,
        update_fields: Collection[str] | None = None,
        unique_fields: Collection[str] | None = None,
    ) -> list[M]:
        records = list(objs)
        journal = _journal_for(self.model) if records else None
        if journal:
            journal.note(self.model, self._rivals(records, unique_fields or ["pk"]))
        # Rows that are inserted with `ignore_conflicts` come back without their ids.
        highest = self.aggregate(pk=models.Max("pk", default=0))["pk"] if journal and ignore_conflicts else None
        super().bulk_create(records, batch_size, ignore_conflicts, update_conflicts, update_fields, unique_fields)
        if journal and highest is not None:
            assert self.model.logged
            added = self.filter(pk__gt=highest, **{self.model.logged.plant: getattr(acting_request(), "plant", None)})
            journal.note_new(self.model, added.values_list("pk", flat=True))
        elif journal:
            journal.note_new(self.model, [record.pk for record in records])
        return records

    def _rivals(self, records: list[M], unique_fields: Collection[str]) -> Iterator[object]:
        """The ids of the stored rows that these records may overwrite."""
        if list(unique_fields) == ["pk"]:
            yield from (record.pk for record in records if record.pk)
            return
        for first in range(0, len(records), _BATCH):
            batch = records[first : first + _BATCH]
            wanted = {f"{name}__in": {record.serializable_value(name) for record in batch} for name in unique_fields}
            yield from self.filter(**wanted).values_list("pk", flat=True)


class LoggedManager(models.Manager[M]):
    def get_queryset(self) -> models.QuerySet[M]:
        return LoggedQuerySet(self.model, using=self._db)


class LoggedModel(models.Model):
    """What a request does to a model that sets `logged` goes into its plant's activity log."""

    logged: ClassVar[Logged | None] = None

    objects: ClassVar[LoggedManager[Self]] = LoggedManager()

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        model = type(self)
        journal = _journal_for(model, options.get("update_fields"))
        if journal and self.pk is not None:
            journal.note(model, [self.pk])
            if self.logged and self.logged.parts and options.get("update_fields") is None:
                parts = getattr(self, self.logged.parts)
                journal.note(parts.model, parts.values_list("pk", flat=True))
        super().save(**options)
        if journal:
            journal.note_new(model, [self.pk])

    def delete(self, using: str | None = None, keep_parents: bool = False) -> tuple[int, dict[str, int]]:
        if journal := _journal_for(type(self)):
            journal.note(type(self), [self.pk])
        return super().delete(using, keep_parents)
