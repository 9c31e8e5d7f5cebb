"""Queues a connector's runs."""

from django.db import transaction

from planner.accounts.models import User
from planner.connectors.models import Connector, ConnectorRun
from planner.jobs.queue import enqueue

_RUNS_KEPT = 100


@transaction.atomic
def start(connector: Connector, action: str, author: User | None = None) -> ConnectorRun:
    """Queue an action, unless it is waiting already."""
    connector.plant.take_turn()
    if waiting := connector.runs.filter(action=action, status=ConnectorRun.Status.QUEUED).first():
        return waiting
    run = ConnectorRun(plant=connector.plant, connector=connector, action=action, author=author)
    enqueue(run)
    old = connector.runs.exclude(status__in=ConnectorRun.ACTIVE).values_list("pk", flat=True)[_RUNS_KEPT:]
    connector.runs.filter(pk__in=list(old)).delete()
    return run


def fetch(connector: Connector, author: User | None) -> ConnectorRun:
    """The first fetch is only a preview."""
    return start(connector, ConnectorRun.Action.PULL if connector.confirmed else ConnectorRun.Action.PREVIEW, author)


def push_after_release(plant_id: int) -> None:
    if connector := Connector.objects.filter(plant=plant_id, confirmed=True).first():
        start(connector, ConnectorRun.Action.PUSH)
