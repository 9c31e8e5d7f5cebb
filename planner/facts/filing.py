"""Keeps what an upload replaced, so that it can be undone."""

import hashlib
import json
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.apps import apps
from django.db import IntegrityError, models, transaction
from django.utils.translation import gettext_noop as _

from planner.catalog.models import Line, Product
from planner.common.models import save_all
from planner.facts.models import Fact, Filing
from solvers.formats.errors import InputError
from solvers.formats.text import Message

Rows = models.QuerySet[Any]
Fields = dict[str, Any]
# By id: the fields before the upload, and a digest of those after it. None where there was no such record.
Changes = dict[int, tuple[Fields | None, str | None]]

_UNTRACKED = ("id", "author_id", "created_at")
# Under SQLite's limit on the parameters of one query.
_BATCH = 900


@contextmanager
def filed(filing: Filing, scope: Sequence[Rows]) -> Iterator[None]:
    """Save `filing` with whatever the block changes in `scope`, which lists what is referred to before what refers.

    Call it inside a transaction. A file that changes nothing is still news the first time that it comes in a week.
    """
    before = [_snapshot(rows) for rows in scope]
    yield
    changed = [
        (rows.model._meta.label, changes)
        for rows, earlier in zip(scope, before, strict=True)
        if (changes := _differences(earlier, _snapshot(rows)))
    ]
    same_kind = Filing.objects.filter(plant_id=filing.plant_id, kind=filing.kind)
    if changed:
        filing.before = zlib.compress(_text(changed), 1)
    elif same_kind.filter(week=filing.week).exists():
        return
    same_kind.exclude(before=None).update(before=None)
    filing.save()


def notice_of(text: str) -> dict[str, object]:
    """A warning as a filing keeps it, so that each reader gets it in their own language."""
    if not isinstance(text, Message):
        return {"template": text, "values": {}}
    values = {name: value if isinstance(value, int | float) else str(value) for name, value in text.values.items()}
    return {"template": text.template, "values": values}


def undo(filing: Filing) -> None:
    """Put back what it replaced. Raises `InputError` if that would lose a later change."""
    template = _("“{name}” cannot be undone, because what it brought has been changed or used since.")
    refusal = Message(template, name=filing.name)
    try:
        with transaction.atomic():
            filing.plant.take_turn()
            kept = Filing.objects.filter(pk=filing.pk).values_list("before", flat=True).first()
            if kept is None or not _restore(json.loads(zlib.decompress(kept)), filing.kind):
                raise InputError(refusal)
            filing.delete()
    except IntegrityError:
        raise InputError(refusal) from None


def _restore(changed: list[tuple[str, dict[str, Any]]], kind: str) -> bool:
    added = []
    for label, changes in changed:
        model = apps.get_model(label)
        # A product that came along with another fact may stay, if it has since been given costs or put to use.
        may_stay = model in (Product, Line) and kind not in (Fact.PRODUCTS, Fact.LINES)
        now = _current(model, list(map(int, changes)))
        intact = {int(pk): before for pk, (before, after) in changes.items() if _digest(now.get(int(pk))) == after}
        if len(intact) < len(changes) and not may_stay:
            return False
        _put_back(model, {pk: fields for pk, fields in intact.items() if fields is not None}, now)
        added.append((model, [pk for pk, fields in intact.items() if fields is None]))
    in_use = {model for model, ids in reversed(added) if not _remove_unused(model, ids)}
    return in_use <= {Product, Line}


def _put_back(model: type[models.Model], records: dict[int, Fields], now: dict[int, Fields]) -> None:
    """A version still rises, so that a form opened in between is told of the change."""
    for pk, fields in records.items():
        if "version" in fields:
            fields["version"] = now.get(pk, fields)["version"] + 1
    save_all([model(pk=pk, **fields) for pk, fields in records.items()], _tracked(model))


def _remove_unused(model: type[models.Model], ids: list[int]) -> bool:
    """False if some had to stay."""
    removed = 0
    for batch in _batches(ids):
        unused = set(batch)
        for relation in model._meta.related_objects:
            referring = relation.field.model._base_manager.filter(**{f"{relation.field.name}__in": batch})
            unused -= set(referring.values_list(relation.field.name, flat=True))
        model._default_manager.filter(pk__in=unused).delete()
        removed += len(unused)
    return removed == len(ids)


def _tracked(model: type[models.Model]) -> list[str]:
    return [field.attname for field in model._meta.concrete_fields if field.attname not in _UNTRACKED]


def _snapshot(rows: Rows) -> dict[int, Fields]:
    return {fields.pop("pk"): fields for fields in rows.order_by().values("pk", *_tracked(rows.model))}


def _current(model: type[models.Model], ids: list[int]) -> dict[int, Fields]:
    found: dict[int, Fields] = {}
    for batch in _batches(ids):
        found |= _snapshot(model._default_manager.filter(pk__in=batch))
    return found


def _differences(before: dict[int, Fields], after: dict[int, Fields]) -> Changes:
    return {pk: (before.get(pk), _digest(after.get(pk))) for pk in before | after if before.get(pk) != after.get(pk)}


def _digest(fields: Fields | None) -> str | None:
    return None if fields is None else hashlib.sha256(_text(fields)).hexdigest()[:20]


def _text(value: object) -> bytes:
    def as_text(day: date) -> str:
        return day.isoformat()

    return json.dumps(value, default=as_text, sort_keys=True, separators=(",", ":")).encode()


def _batches(ids: list[int]) -> Iterator[list[int]]:
    return (ids[first : first + _BATCH] for first in range(0, len(ids), _BATCH))
