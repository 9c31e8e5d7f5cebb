import numpy as np
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from planner.common.http import Request, confirm_delete, matching, owned, page_of
from planner.common.numbers import formatter
from planner.demand.charts import history_chart, totals_of
from planner.demand.forms import MakeForm, RenameForm
from planner.demand.models import Forecast, ForecastJob, History
from planner.demand.working import is_made
from planner.jobs import queue
from planner.jobs.waiting import wait_of
from planner.plants.access import needs
from planner.plants.models import Role
from solvers.interface import RHYTHMS

_PAGE_ROWS = 25


@needs(Role.FORECASTER, to_read=Role.VIEWER)
def detail(request: Request, pk: int) -> HttpResponse:
    history = owned(History, request, pk)
    form = MakeForm(request.POST if request.method == "POST" else None, history=history)
    if form.is_valid():
        started = _start(ForecastJob(plant=request.plant, history=history, **form.cleaned_data))
        return redirect("demand:job", started.pk)

    totals = totals_of(history.rows.all(), "sales", history.periods)
    rows = history.rows.filter(matching(request, "product__sku", "product__name"))
    rows = rows.select_related("product").order_by("product__sku")
    page = page_of(request, rows, _PAGE_ROWS)
    write = formatter(None)
    job = history.jobs.order_by("pk").last()
    context = {
        "history": history,
        "form": form,
        "job": job,
        "wait": wait_of(job) if job else None,
        "products": history.rows.count(),
        "total": float(np.nansum(totals)),
        "under_a_year": history.periods < RHYTHMS[history.period].year,
        "chart": history_chart(history, totals),
        "page": page,
        "table": [(row.product, map(write, row.sales)) for row in page],
        "forecasts": history.forecasts.all(),
    }
    return render(request, "demand/history.html", context)


@require_POST
@needs(Role.FORECASTER)
def remake(request: Request, pk: int) -> HttpResponse:
    """Make a forecast again from its sales, in place and with its overrides."""
    forecast = owned(Forecast, request, pk)
    if forecast.history is None or not is_made(forecast):
        messages.error(request, _("This forecast is not made from a sales history, so it cannot be made again."))
        return redirect(forecast)
    same = {name: getattr(forecast, name) for name in ("plant", "history", "name", "start", "weeks")}
    job = _start(ForecastJob(forecast=forecast, remakes=True, **same))
    if job.forecast != forecast:
        messages.error(request, _("Another forecast is being made from these sales. Try again when it is done."))
        return redirect(forecast)
    return redirect("demand:job", job.pk)


@transaction.atomic
def _start(job: ForecastJob) -> ForecastJob:
    """Queue the job, or return the one that is at work on its history. The lock makes a double click one job."""
    History.objects.select_for_update(no_key=True).filter(pk=job.history_id).first()
    if active := job.history.jobs.filter(status__in=ForecastJob.ACTIVE).first():
        return active
    queue.enqueue(job)
    return job


def status(request: Request, pk: int) -> HttpResponse:
    """The job's progress for the page that polls it, and then the way on."""
    job = owned(ForecastJob, request, pk)
    if job.is_active and request.htmx:
        return render(request, "demand/job.html", {"job": job, "wait": wait_of(job)})
    if job.forecast is None or job.status != ForecastJob.Status.DONE:
        target = job.history.get_absolute_url()
    elif job.remakes or Forecast.objects.filter(plant=request.plant, scenarios__isnull=False).exists():
        target = job.forecast.get_absolute_url()
    else:
        target = reverse("home:first_plan", args=[job.forecast.pk])
    return HttpResponseClientRedirect(target) if request.htmx else redirect(target)


@require_POST
@needs(Role.FORECASTER)
def cancel(request: Request, pk: int) -> HttpResponse:
    job = owned(ForecastJob, request, pk)
    queue.cancel(job)
    return redirect(job.history)


@needs(Role.PLANNER)
def rename(request: Request, pk: int) -> HttpResponse:
    history = owned(History, request, pk)
    form = RenameForm(
        request.POST if request.method == "POST" else None, record=history, initial={"name": history.name}
    )
    if form.is_valid():
        with transaction.atomic():
            if form.claim():
                history.name = form.cleaned_data["name"]
                history.save(update_fields=["name"])
                return redirect(history)
    context = {"title": _("Rename"), "form": form, "back": history.get_absolute_url()}
    return render(request, "common/form_page.html", context)


@needs(Role.PLANNER)
def delete(request: Request, pk: int) -> HttpResponse:
    history = owned(History, request, pk)
    consequences = [_("Its products stay. Forecasts made from it stay too, but their charts lose these sales.")]
    return confirm_delete(request, history, consequences, history.get_absolute_url(), reverse("demand:list"))
