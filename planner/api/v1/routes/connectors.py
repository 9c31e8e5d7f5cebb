from datetime import datetime
from typing import Any, Literal

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import BaseModel, Field

from planner.api.v1.errors import Conflict
from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page, page_schema
from planner.common.http import Request, owned
from planner.connectors import starting
from planner.connectors.models import Connector, ConnectorRun
from planner.connectors.outcomes import worded
from solvers.formats.fields import Record

router = Router(tags=["Connector"])


class ConnectorState(BaseModel):
    kind: str = Field(description="`odoo` or `folder`.")
    confirmed: bool = Field(description="Whether an owner has seen and stored its first fetch.")
    next_due: datetime | None = Field(description="When its schedule runs next.")


class NewConnectorRun(Record):
    action: Literal["test", "pull", "push"]


class ConnectorRunStatus(BaseModel):
    id: int
    action: str
    status: str = Field(description="`queued`, `running`, `done`, `failed` or `cancelled`.")
    failure: list[str]
    outcome: dict[str, Any] = Field(description="A pull has `is_stored`, and `doubts` if it waits for a person.")
    created_at: datetime


@router.get("connector", response=ConnectorState)
def get_connector(request: Request) -> HttpResponse:
    """Its settings are entered and shown only in the portal."""
    connector = get_object_or_404(Connector, plant=request.plant)
    return JsonResponse({name: getattr(connector, name) for name in ConnectorState.model_fields})


@router.get("connector/runs", response=page_schema(ConnectorRunStatus))
def list_connector_runs(request: Request, limit: Limit = PAGE_SIZE, cursor: Cursor = 0) -> HttpResponse:
    return page(request, ConnectorRun.objects.filter(plant=request.plant), _status, limit, cursor)


@router.post("connector/runs", response={202: ConnectorRunStatus})
def create_connector_run(request: Request, body: NewConnectorRun) -> HttpResponse:
    """Test, fetch now, or send the orders that wait. Poll its address until it has ended."""
    connector = get_object_or_404(Connector, plant=request.plant)
    if body.action != "test" and not connector.confirmed:
        raise Conflict(_("An owner must first look at this connector's preview, and store it."))
    run = starting.start(connector, body.action, request.user)
    return JsonResponse(_status(run), status=202, headers={"Location": reverse("api:v1:connector_run", args=[run.pk])})


@router.get("connector/runs/{int:id}", response=ConnectorRunStatus, url_name="connector_run")
def get_connector_run(request: Request, id: int) -> HttpResponse:
    return JsonResponse(_status(owned(ConnectorRun, request, id)))


def _status(run: ConnectorRun) -> dict[str, object]:
    return {name: getattr(run, name) for name in ConnectorRunStatus.model_fields} | {"outcome": worded(run)}
