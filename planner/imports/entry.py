"""Checks batches of records, and stores all of them or none. It needs no request."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from enum import IntEnum

from django.contrib.auth.models import AnonymousUser
from django.db import transaction

from planner.accounts.models import User
from planner.activity.recording import record
from planner.common.acting import acting, acting_request
from planner.common.http import Request
from planner.common.journal import Journal, importing
from planner.facts.filing import Filer
from planner.imports.batch import STORING_ORDER, Batch
from planner.imports.report import Report
from planner.imports.storing.whole import Import
from planner.plants.models import Plant
from planner.sheets.results import Records
from solvers.formats.errors import Fault, InputError


class Stop(IntEnum):
    """What stops an import besides a fault. Each stops at all that those before it stop at."""

    # Somebody has seen the preview, or a program vouches for its records.
    AT_FAULTS = 0
    # A tenfold change.
    AT_ALARMS = 1
    # Also a jump of the plant's week, mostly unknown products, or an order book that may be one customer's.
    AT_SURPRISES = 2


class NeedsALook(InputError):
    """Nothing was stored, because a person should see it first."""


def preview(plant: Plant, batches: Sequence[Batch], name: str = "") -> list[Report]:
    """What `store` would do, with a report for each batch in the order given. Nothing is kept."""
    if len(batches) < 2:
        return [Import(plant, batch, name).report for batch in batches]
    batches = _aware_of_each_other(batches)
    # A batch may name what an earlier one brings, so the earlier ones are written and then taken back.
    reports = {}
    with transaction.atomic():
        for position in _in_order(batches):
            planned = Import(plant, batches[position], name)
            reports[position] = planned.report
            if not planned.report.faults and len(reports) < len(batches):
                planned.write()
        transaction.set_rollback(True)
    return [reports[position] for position in range(len(batches))]


def store(
    plant: Plant,
    batches: Sequence[Batch],
    name: str = "",
    *,
    stop: Stop = Stop.AT_FAULTS,
    author: User | None = None,
    check: Callable[[], None] = lambda: None,
) -> list[Report]:
    """Store the batches as one step that can be undone, and return a report for each in the order given.

    `name` is that of the file or the connector. Outside a request, the activity log names `author`.
    `check` is called once all is written, and may raise to take it back.
    Raises `InputError` with the faults of the first batch that has any, or `NeedsALook`.
    """
    batches = _aware_of_each_other(batches)
    reports = {}
    with transaction.atomic(), logged(plant, author):
        plant.take_turn()
        filer = Filer(plant, name)
        for position in _in_order(batches):
            planned = Import(plant, batches[position], name, locking=True)
            reports[position] = planned.report
            _refuse(planned.report, stop)
            planned.save(filer)
        filer.close()
        if name:
            importing(name)
        check()
    return [reports[position] for position in range(len(batches))]


@contextmanager
def logged(plant: Plant, author: User | None, token: str = "") -> Iterator[None]:
    """Have what the block writes go into the activity log, as that of a request does by itself.

    With the name of a `token`, the log has it as a call of the API.
    """
    if acting_request() is not None:
        yield
        return
    request = Request()
    vars(request).update(method="POST", user=author or AnonymousUser(), plant=plant, journal=Journal(), auth=token)
    with acting(request):
        yield
        record(request)


def _aware_of_each_other(batches: Sequence[Batch]) -> list[Batch]:
    """A bill may name a product that only a later list brings, such as a count or a supplier's."""
    lists = [batch.data.records for batch in batches if isinstance(batch.data, Records) and batch.kind != "components"]
    named = frozenset(getattr(record, "sku", "") for records in lists for record in records)
    return [replace(batch, named_elsewhere=named) for batch in batches]


def _in_order(batches: Sequence[Batch]) -> list[int]:
    return sorted(range(len(batches)), key=lambda position: STORING_ORDER.index(batches[position].kind))


def _refuse(report: Report, stop: Stop) -> None:
    if report.faults:
        raise InputError(report.faults)
    doubts = []
    if stop >= Stop.AT_ALARMS:
        doubts += report.alarms
    if stop >= Stop.AT_SURPRISES:
        doubts += report.surprises
    if doubts:
        raise NeedsALook(map(Fault, doubts))
