"""`/metrics`, for Prometheus. It exists only where `LOTWISE_METRICS_TOKEN` is set, and names no plant or person."""

import os
import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from hmac import compare_digest

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from planner.jobs.models import DurationTally, Job, Worker, job_kinds

View = Callable[[HttpRequest], HttpResponse]

_FAILURES_WITHIN = timedelta(hours=1)
_PAGE_BUCKETS = (0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)
_PAGE_SECONDS = Histogram(
    "lotwise_page_seconds", "Time to answer a request.", ["view", "status"], buckets=_PAGE_BUCKETS, registry=None
)


def metrics(get_response: View) -> View:
    """Middleware for the same reasons as `/healthz`."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not settings.METRICS_TOKEN:
            return get_response(request)
        if request.path == "/metrics":
            return _report(request)
        started = time.monotonic()
        response = get_response(request)
        view = request.resolver_match.view_name if request.resolver_match else "none"
        _PAGE_SECONDS.labels(view, f"{response.status_code // 100}xx").observe(time.monotonic() - started)
        return response

    return middleware


def _report(request: HttpRequest) -> HttpResponse:
    given = request.headers.get("Authorization", "")
    if not compare_digest(given.encode(), f"Bearer {settings.METRICS_TOKEN}".encode()):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    registry = CollectorRegistry()
    registry.register(_Jobs())
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        MultiProcessCollector(registry)
    else:
        registry.register(_PAGE_SECONDS)
    return HttpResponse(generate_latest(registry), content_type=CONTENT_TYPE_LATEST)


class _Jobs(Collector):
    def collect(self) -> Iterator[Metric]:
        try:
            found = list(_job_metrics())
        except Error:
            found = []
        yield GaugeMetricFamily("lotwise_database_up", "Whether the database answers.", value=bool(found))
        yield from found


def _job_metrics() -> Iterator[Metric]:
    queued = GaugeMetricFamily("lotwise_queue_length", "Jobs that wait for a worker.", labels=["kind"])
    oldest = GaugeMetricFamily("lotwise_queue_oldest_seconds", "Age of the oldest waiting job.", labels=["kind"])
    running = GaugeMetricFamily("lotwise_jobs_running", "Jobs on a worker.", labels=["kind"])
    failed = GaugeMetricFamily("lotwise_jobs_failed", "Jobs that failed in the last hour.", labels=["kind"])
    waits = HistogramMetricFamily("lotwise_job_wait_seconds", "How long jobs waited for a worker.", labels=["kind"])
    times = HistogramMetricFamily("lotwise_job_run_seconds", "How long jobs ran.", labels=["kind"])
    now = timezone.now()
    for kind in job_kinds():
        label = [str(kind._meta.model_name)]
        jobs = kind._default_manager.order_by()
        waiting = list(jobs.filter(status=Job.Status.QUEUED).values_list("created_at", flat=True))
        queued.add_metric(label, len(waiting))
        oldest.add_metric(label, (now - min(waiting, default=now)).total_seconds())
        running.add_metric(label, jobs.filter(status=Job.Status.RUNNING).count())
        ended = jobs.filter(finished_at__gte=now - _FAILURES_WITHIN, started_at__isnull=False)
        failed.add_metric(label, ended.filter(status=Job.Status.FAILED).count())
        _add(waits, label, DurationTally.Measure.WAIT)
        _add(times, label, DurationTally.Measure.RUN)
    yield from (queued, oldest, running, failed, waits, times)
    yield GaugeMetricFamily("lotwise_workers", "Workers that are alive.", value=Worker.alive().count())


def _add(histogram: HistogramMetricFamily, label: list[str], measure: str) -> None:
    tallies = DurationTally.objects.filter(kind=label[0], measure=measure)
    buckets = [
        (floatToGoString(edge), sum(tally.jobs for tally in tallies if float(tally.edge) <= edge))
        for edge in map(float, DurationTally.EDGES)
    ]
    histogram.add_metric(label, buckets, sum(tally.seconds for tally in tallies))
