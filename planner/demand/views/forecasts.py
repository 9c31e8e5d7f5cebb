from datetime import timedelta

from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Q, Sum
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from planner.common.forms import EditForm
from planner.common.http import Request, confirm_delete, in_turn, matching, owned, page_of
from planner.common.numbers import number
from planner.common.text import some
from planner.common.weeks import this_monday, weeks_from
from planner.demand.charts import total_chart
from planner.demand.clashes import keep_edits, shown_texts
from planner.demand.forms import NewForecastForm, SettingsForm, TrackRecordForm
from planner.demand.grid import Grid
from planner.demand.models import Forecast, ForecastRow, History
from planner.demand.promotions import promoted_in_vain
from planner.demand.storing import add_products, save_figures
from planner.demand.track_record import measure_sd
from planner.demand.working import is_stale
from planner.plants.access import needs
from planner.plants.models import Role

_PAGE_ROWS = 25
# More input boxes than this make a page slow.
_PAGE_CELLS = 2600


def index(request: Request) -> HttpResponse:
    wanted = Q(matching(request, "name"), plant=request.plant)
    forecasts = Forecast.objects.filter(wanted).annotate(products=Count("rows")).order_by("-created_at")
    histories = History.objects.filter(wanted).annotate(products=Count("rows")).order_by("-created_at")
    context = {"page": page_of(request, forecasts.select_related("history")), "histories": histories}
    return render(request, "demand/list.html", context)


@needs(Role.FORECASTER)
def new(request: Request) -> HttpResponse:
    initial = {"start": this_monday() + timedelta(weeks=1), "uncertainty": 0.25}
    form = NewForecastForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        given = form.cleaned_data
        with transaction.atomic():
            fields = {name: given[name] for name in ("name", "start", "weeks", "uncertainty")}
            forecast = Forecast.objects.create(plant=request.plant, **fields)
            add_products(forecast, given["skus"], everything=given["everything"])
        return redirect(forecast)
    context = {"title": _("New forecast"), "form": form, "submit": _("Create"), "back": reverse("demand:list")}
    return render(request, "common/form_page.html", context)


@needs(Role.FORECASTER, to_read=Role.VIEWER)
@in_turn
def detail(request: Request, pk: int) -> HttpResponse:
    forecast = owned(Forecast, request, pk)
    grid = Grid(forecast, "sd" if request.GET.get("show") == "sd" else "mean", request.POST.dict())
    form = EditForm(request.POST if request.method == "POST" else None, record=forecast)
    if form.is_valid() and _save(request, grid, form):
        return redirect(request.get_full_path())

    rows = forecast.rows.filter(matching(request, "product__sku", "product__name"))
    rows = rows.select_related("product").order_by("product__sku")
    if (pattern := request.GET.get("only")) in ForecastRow.Pattern.values:
        rows = rows.filter(pattern=pattern)
    page = page_of(request, rows, min(_PAGE_ROWS, max(_PAGE_CELLS // forecast.weeks, 1)))
    # What was typed stays in view even if another tab has pushed its row off this page.
    shown = list(dict.fromkeys([*page, *grid.touched()]))
    table = [(row, sum(row.mean), grid.cells(row)) for row in shown]
    patterns = dict(forecast.rows.exclude(pattern="").values_list("pattern").annotate(Count("pk")))
    context = {
        "forecast": forecast,
        "form": form,
        "figure": grid.figure,
        "page": page,
        "weeks": weeks_from(forecast.start, forecast.weeks),
        "table": table,
        "shown": shown_texts(grid, shown),
        "faults": [(row, cell) for row, _total, cells in table for cell in cells if cell.error],
        "patterns": [(kind, patterns[kind]) for kind in ForecastRow.Pattern if kind in patterns],
        "pattern": pattern,
        "stale": is_stale(forecast),
        "promoted_in_vain": some(promoted_in_vain(forecast)) if patterns else "",
        "totals": forecast.rows.aggregate(
            products=Count("pk"),
            without_sd=Count("pk", filter=Q(sd__isnull=True)),
            error=Sum("error"),
            naive_error=Sum("naive_error"),
        ),
    }
    return render(request, "demand/forecast.html", context)


def _save(request: Request, grid: Grid, form: EditForm) -> bool:
    if (faults := keep_edits(grid, request.POST.get("shown"))) is not None:
        # Cells are compared one by one, so it does not matter what else has changed.
        form.cleaned_data["version"] = None
    for fault in faults or []:
        form.add_error(None, fault)
    rows = grid.touched()
    changed = grid.apply(rows)
    if faults or grid.errors or not form.claim():
        return False
    save_figures(rows)
    messages.success(request, ngettext("Saved %s change.", "Saved %s changes.", changed) % number(changed))
    return True


def total(request: Request, pk: int) -> HttpResponse:
    """The chart of all products. It is loaded after the page, because it reads every row."""
    return render(request, "demand/total.html", {"chart": total_chart(owned(Forecast, request, pk))})


@needs(Role.FORECASTER)
def settings(request: Request, pk: int) -> HttpResponse:
    forecast = owned(Forecast, request, pk)
    initial = {"name": forecast.name, "uncertainty": forecast.uncertainty}
    form = SettingsForm(request.POST if request.method == "POST" else None, record=forecast, initial=initial)
    if form.is_valid():
        with transaction.atomic():
            if form.claim():
                forecast.name = form.cleaned_data["name"]
                forecast.uncertainty = form.cleaned_data["uncertainty"]
                forecast.save(update_fields=["name", "uncertainty"])
                if form.cleaned_data["for_all"]:
                    forecast.rows.update(sd=None)
                return redirect(forecast)
    context = {"title": _("Forecast settings"), "form": form, "back": forecast.get_absolute_url()}
    return render(request, "common/form_page.html", context)


@needs(Role.FORECASTER)
def measure(request: Request, pk: int) -> HttpResponse:
    forecast = owned(Forecast, request, pk)
    form = TrackRecordForm(request.POST if request.method == "POST" else None, record=forecast)
    if form.is_valid():
        rows = measure_sd(forecast, form.cleaned_data["past"], form.cleaned_data["history"])
        with transaction.atomic():
            if not rows:
                form.add_error(None, _("No product has three periods with both a past forecast and actual sales."))
            elif form.claim():
                save_figures(rows)
                counts = {"measured": number(len(rows)), "all": number(forecast.rows.count())}
                messages.success(request, _("Products with a measured uncertainty: %(measured)s of %(all)s.") % counts)
                return redirect(f"{forecast.get_absolute_url()}?show=sd")
    context = {"forecast": forecast, "form": form, "has_history": History.objects.filter(plant=request.plant).exists()}
    return render(request, "demand/measure.html", context)


@needs(Role.PLANNER)
def delete(request: Request, pk: int) -> HttpResponse:
    forecast = owned(Forecast, request, pk)
    consequences = [_("Its products and finished plans stay.")]
    if names := list(forecast.scenarios.values_list("name", flat=True)):
        consequences.insert(0, _("These scenarios use it and are deleted with it: %s.") % ", ".join(names))
    return confirm_delete(request, forecast, consequences, forecast.get_absolute_url(), reverse("demand:list"))
