"""`/healthz`. It is middleware because a probe comes by any host name, without TLS, and must not need a session."""

from collections.abc import Callable

from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse

from planner.jobs import broker
from planner.jobs.models import Worker


def healthz(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    return lambda request: _report(request) if request.path == "/healthz" else get_response(request)


def _report(request: HttpRequest) -> JsonResponse:
    """200 if all is well, else 503. `?only=database` is for load balancers: pages need nothing more."""
    try:
        workers: int | None = Worker.alive().count()
    except Error:
        workers = None
    report: dict[str, str | int | None] = {"database": "down" if workers is None else "ok"}
    healthy = workers is not None
    if request.GET.get("only") != "database":
        report |= {"broker": "ok" if broker.answers() else "down", "workers": workers}
        healthy = bool(workers) and report["broker"] == "ok"
    return JsonResponse({"status": "ok" if healthy else "failing", **report}, status=200 if healthy else 503)
