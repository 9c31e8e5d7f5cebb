"""What connectors do unasked: the weekly schedule, a folder's new files, and another try at a push that failed."""

import logging
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from django.db import transaction
from django.utils import timezone

from planner.connectors.models import Connector, ConnectorRun
from planner.connectors.starting import start
from planner.facts.models import ErpOrder
from planner.workdays import DAYS_A_WEEK, WEEK
from solvers.formats.errors import InputError

log = logging.getLogger(__name__)
Action = ConnectorRun.Action

_RETRY_AFTER = timedelta(minutes=5)


def next_due(connector: Connector, after: datetime) -> datetime | None:
    """The first scheduled moment after this one, on the plant's clock. None without a schedule."""
    if connector.weekday is None:
        return None
    today = after.astimezone(connector.zone).date()
    day = today + timedelta(days=(connector.weekday - today.weekday()) % DAYS_A_WEEK)
    moments = (datetime.combine(each, connector.time_of_day, connector.zone) for each in (day, day + WEEK))
    return next(moment.astimezone(UTC) for moment in moments if moment.astimezone(UTC) > after)


def queue_due() -> None:
    """Every worker calls this every so often."""
    for connector in Connector.objects.filter(confirmed=True).select_related("plant"):
        _keep_schedule(connector)
        if connector.runs.filter(status__in=ConnectorRun.ACTIVE).exists():
            continue
        if _has_unsent(connector):
            start(connector, Action.PUSH)
        with suppress(InputError):  # a scheduled or a manual fetch will say what is wrong
            if connector.erp.has_news(connector):
                start(connector, Action.PULL)


def _keep_schedule(connector: Connector) -> None:
    """Of rival workers, one moves the due time on. However many times were missed, it makes up for them once."""
    now = timezone.now()
    if connector.next_due is None or connector.next_due > now:
        return
    with transaction.atomic():
        connector.plant.take_turn()
        still_due = Connector.objects.filter(pk=connector.pk, next_due=connector.next_due)
        if still_due.update(next_due=next_due(connector, now)):
            log.info("connector=%d is due", connector.pk)
            for action in (Action.PULL, Action.PLAN, Action.MAIL):
                start(connector, action)


def _has_unsent(connector: Connector) -> bool:
    """A refused order waits for a person, who can remove the cause."""
    unsent = ErpOrder.objects.filter(plant=connector.plant_id, pending__isnull=False, refusal="")
    recent = connector.runs.filter(action=Action.PUSH, finished_at__gt=timezone.now() - _RETRY_AFTER)
    return unsent.exists() and not recent.exists()
