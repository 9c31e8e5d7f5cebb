from datetime import datetime

from django.http import HttpResponse, JsonResponse
from django.urls import reverse
from django.utils.translation import gettext_noop as _
from ninja import Router
from pydantic import BaseModel, Field

from planner.api.v1.bodies import Id
from planner.api.v1.errors import Conflict
from planner.api.v1.paging import PAGE_SIZE, Cursor, Limit, page, page_schema
from planner.common.http import Request, owned
from planner.common.text import say
from planner.demand.models import History
from planner.demand.working import running_history
from planner.jobs import queue
from planner.replays.models import Replay, start_replay
from solvers.formats.errors import Fault, InputError
from solvers.formats.fields import Record
from solvers.interface import MOST_WEEKS, Report

router = Router(tags=["Replays"])


class NewReplay(Record):
    history: Id | None = Field(None, description="A weekly sales history; by default the plant's running one.")
    weeks: int | None = Field(
        None, ge=1, le=MOST_WEEKS, description="Its last ones; by default 52, or half of a shorter history."
    )


class ReplayStatus(BaseModel):
    id: int
    name: str
    weeks: int
    status: str = Field(description="`queued`, `running`, `done`, `failed` or `cancelled`.")
    percent_done: int
    saving: float | None = Field(description="The share of the rule's cost that Lotwise saved; below 0 for a loss.")
    failure: list[str]
    created_at: datetime


class ReplayResult(Report):
    sentences: list[str] = Field(description="What the figures come to, and what to know in weighing them.")
    background: list[str] = Field(description="What the rule is, and where the cost of a shortage came from.")


@router.get("replays", response=page_schema(ReplayStatus), url_name="replays")
def list_replays(request: Request, limit: Limit = PAGE_SIZE, cursor: Cursor = 0) -> HttpResponse:
    return page(request, Replay.objects.filter(plant=request.plant), _status, limit, cursor)


@router.post("replays", response={202: ReplayStatus})
def create_replay(request: Request, body: NewReplay) -> HttpResponse:
    """Replay past sales with today's costs and lines. Poll its address until it is done, then fetch its result."""
    if body.history is None:
        history = running_history(request.plant)
    else:
        history = History.objects.filter(plant=request.plant, pk=body.history).first()
    if history is None:
        raise InputError(Fault(_("there is no such sales history"), ("history",)))
    replay = start_replay(history, body.weeks)
    return JsonResponse(_status(replay), status=202, headers={"Location": reverse("api:v1:replay", args=[replay.pk])})


@router.get("replays/{int:id}", response=ReplayStatus, url_name="replay")
def get_replay(request: Request, id: int) -> HttpResponse:
    return JsonResponse(_status(owned(Replay, request, id)))


@router.get("replays/{int:id}/result", response=ReplayResult)
def get_replay_result(request: Request, id: int) -> HttpResponse:
    replay = owned(Replay, request, id)
    if replay.report is None:
        raise Conflict(_("This replay has no result."))
    sentences = [*map(say, replay.report.verdicts(with_fill_rates=False) + replay.report.notes()), *replay.notes]
    words = {"sentences": sentences, "background": list(map(say, replay.report.explanations()))}
    return JsonResponse(replay.report.model_dump(mode="json") | words)


@router.post("replays/{int:id}/cancel", response=ReplayStatus)
def cancel_replay(request: Request, id: int) -> HttpResponse:
    replay = owned(Replay, request, id)
    queue.cancel(replay)
    return JsonResponse(_status(replay))


@router.delete("replays/{int:id}", response={204: None})
def delete_replay(request: Request, id: int) -> None:
    owned(Replay, request, id).delete()


def _status(replay: Replay) -> dict[str, object]:
    return {name: getattr(replay, name) for name in ReplayStatus.model_fields}
