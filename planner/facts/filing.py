"""Keeps what an import replaced, so that it can be undone. An undo is true, or it is refused."""

import hashlib
import json
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any, cast

from django.apps import apps
from django.db import IntegrityError, models, transaction
from django.utils.translation import gettext_noop as _

from planner.catalog.models import Line, Product
from planner.common.acting import acting_request
from planner.common.http import Request
from planner.common.models import save_all
from planner.facts.calendar import planning_week
from planner.facts.models import FORECASTERS_FACTS, Fact, Filing
from planner.facts.passed_weeks import bring_back, passing_weeks
from planner.plants.access import require
from planner.plants.models import Plant, Role
from solvers.formats.errors import InputError
from solvers.formats.text import Message

Rows = models.QuerySet[Any]
Fields = dict[str, Any]
# By id: the fields before the import, and a digest of those after it. None where there was no such record.
Changes = dict[int, tuple[Fields | None, str | None]]

# So many imports of one kind can be undone, the newest first.
UNDO_DEPTH = 5
# Besides the facts that a forecaster may bring.
_FORECASTERS_KINDS = (*FORECASTERS_FACTS, "demand", "promotions", "stockouts", "budget")
_UNTRACKED = ("id", "author_id", "created_at")
# Under SQLite's limit on the parameters of one query.
_BATCH = 900


class Filer:
    """Files what one file, call or connector run brings: a `Filing` for each kind, which are undone together.

    Use it inside a transaction, and `close` it at the end.
    """

    def __init__(self, plant: Plant, name: str) -> None:
        self.plant = plant
        self.name = name[:200]
        self._kept: list[tuple[Filing, dict[str, object]]] = []

    @contextmanager
    def filing(self, kind: str, scope: Sequence[Rows], warnings: Sequence[str]) -> Iterator[None]:
        """File whatever the block changes in `scope`, which lists what is referred to before what refers.

        A file that changes nothing is still news the first time that it comes in a week.
        """
        week_before = planning_week(self.plant)
        before = [_snapshot(rows) for rows in scope]
        yield
        changed = [
            (rows.model._meta.label, changes)
            for rows, earlier in zip(scope, before, strict=True)
            if (changes := _differences(earlier, _snapshot(rows)))
        ]
        week = planning_week(self.plant)
        if not changed and Filing.objects.filter(plant=self.plant, kind=kind, week=week).exists():
            return
        notices = [notice_of(warning) for warning in warnings]
        filing = Filing.objects.create(plant=self.plant, kind=kind, name=self.name, week=week, notices=notices)
        if changed:
            passed = passing_weeks(self.plant, week_before, week) if week > week_before else None
            self._kept.append((filing, {"changed": changed, "passed": passed}))

    def close(self) -> None:
        step = [filing.pk for filing, _kept in self._kept]
        for filing, kept in self._kept:
            filing.before = zlib.compress(_text(kept | {"step": step}), 1)
            filing.save(update_fields=["before"])
        for kind in {filing.kind for filing, _kept in self._kept}:
            earlier = undoable(self.plant).filter(kind=kind).exclude(pk__in=step).values_list("pk", flat=True)
            Filing.objects.filter(pk__in=list(earlier[UNDO_DEPTH - 1 :])).update(before=None)


def undoable(plant: Plant) -> models.QuerySet[Filing]:
    """The filings that still keep what they replaced, the newest first."""
    return Filing.objects.filter(plant=plant, before__isnull=False)


def role_to_undo(kind: str) -> Role:
    return Role.FORECASTER if kind in _FORECASTERS_KINDS else Role.PLANNER


def notice_of(text: str) -> dict[str, object]:
    """A warning as a filing keeps it, so that each reader gets it in their own language."""
    if not isinstance(text, Message):
        return {"template": text, "values": {}}
    values = {name: value if isinstance(value, int | float) else str(value) for name, value in text.values.items()}
    return {"template": text.template, "values": values}


def undo(filing: Filing) -> None:
    """Put back what it replaced, with all else that its file or call brought.

    Raises `InputError` if that would lose a later change. In a request, its user needs the role for every kind.
    """
    template = _("“{name}” cannot be undone, because what it brought has been changed or used since.")
    refusal = Message(template, name=filing.name)
    try:
        with transaction.atomic():
            filing.plant.take_turn()
            kept = _kept_by(filing.plant, filing.pk)
            if kept is None:
                raise InputError(refusal)
            for pk in reversed(kept.get("step", [filing.pk])):
                if not _undo_one(filing.plant, pk):
                    raise InputError(refusal)
    except IntegrityError:
        raise InputError(refusal) from None


def _kept_by(plant: Plant, pk: int) -> dict[str, Any] | None:
    packed = undoable(plant).filter(pk=pk).values_list("before", flat=True).first()
    if packed is None:
        return None
    kept = json.loads(zlib.decompress(packed))
    # Release 0.2 kept only the changes.
    return {"changed": kept} if isinstance(kept, list) else kept


def _undo_one(plant: Plant, pk: int) -> bool:
    kept = _kept_by(plant, pk)
    if kept is None:
        return False
    filing = Filing.objects.get(pk=pk)
    if request := acting_request():
        require(cast(Request, request), role_to_undo(filing.kind))
    if later := undoable(plant).filter(kind=filing.kind, pk__gt=pk).first():
        raise InputError(Message(_("Undo the later “{name}” first."), name=later.name))
    if not _restore(kept["changed"], filing.kind):
        return False
    if kept.get("passed"):
        bring_back(plant, kept["passed"], filing)
    filing.delete()
    return True


def _restore(changed: list[tuple[str, dict[str, Any]]], kind: str) -> bool:
    # A new product or line that only came along may stay, if it has since been given costs or put to use.
    may_stay = () if kind in (Fact.PRODUCTS, Fact.LINES) else (Product, Line)
    added = []
    for label, changes in changed:
        model = apps.get_model(label)
        now = _current(model, list(map(int, changes)))
        intact = {}
        for pk, (before, after) in changes.items():
            if _is_as_left(now.get(int(pk)), after):
                intact[int(pk)] = before
            elif before is not None or model not in may_stay:
                return False
        if not _put_back(model, {pk: fields for pk, fields in intact.items() if fields is not None}, now):
            return False
        added.append((model, [pk for pk, fields in intact.items() if fields is None]))
    in_use = {model for model, ids in reversed(added) if not _remove_unused(model, ids)}
    return in_use <= set(may_stay)


def _is_as_left(fields: Fields | None, digest: str | None) -> bool:
    """Release 0.2 took its digests with the version."""
    return digest == _digest(fields) or (fields is not None and digest == _hashed(fields))


def _put_back(model: type[models.Model], records: dict[int, Fields], now: dict[int, Fields]) -> bool:
    """False if what they refer to is gone. A version still rises, so that an open form is told of the change."""
    for field in model._meta.concrete_fields:
        if not field.related_model:
            continue
        wanted = {pk for fields in records.values() if (pk := fields.get(field.attname))}
        if len(_current(field.related_model, sorted(wanted))) < len(wanted):
            return False
    for pk, fields in records.items():
        if "version" in fields:
            fields["version"] = now.get(pk, fields)["version"] + 1
    save_all([model(pk=pk, **fields) for pk, fields in records.items()], _tracked(model))
    return True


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
    """Without the version, which also rises when a later import is undone."""
    return None if fields is None else _hashed({name: value for name, value in fields.items() if name != "version"})


def _hashed(fields: Fields) -> str:
    return hashlib.sha256(_text(fields)).hexdigest()[:20]


def _text(value: object) -> bytes:
    def as_text(day: date) -> str:
        return day.isoformat()

    return json.dumps(value, default=as_text, sort_keys=True, separators=(",", ":")).encode()


def _batches(ids: list[int]) -> Iterator[list[int]]:
    return (ids[first : first + _BATCH] for first in range(0, len(ids), _BATCH))
