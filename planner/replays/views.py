from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from planner.catalog.models import Product
from planner.catalog.values import missing
from planner.common.files import attachment
from planner.common.forms import add_faults
from planner.common.http import Request, confirm_delete, owned, page_of
from planner.demand.models import History
from planner.jobs import queue
from planner.jobs.waiting import wait_of
from planner.plants.access import needs
from planner.plants.models import Role
from planner.replays import figures
from planner.replays.forms import ReplayForm
from planner.replays.models import Replay, start_replay
from planner.sheets.values.dates import period_labels
from planner.sheets.writing import CSV_TYPE, XLSX_TYPE, to_csv, to_xlsx
from solvers.formats.errors import InputError

_SHOWN_PRODUCTS = 10


def index(request: Request) -> HttpResponse:
    data = request.POST if request.method == "POST" else None
    form = ReplayForm(data, plant=request.plant, chosen=request.GET.get("history"))
    if form.is_valid():
        try:
            return redirect(start_replay(form.cleaned_data["history"], form.cleaned_data["weeks"]))
        except InputError as error:
            add_faults(form, error.faults)
    replays = Replay.objects.filter(plant=request.plant).select_related("author")
    context = {"form": form, "page": page_of(request, replays)}
    return render(request, "replays/list.html", context | _without_costs(form.shown_history))


def _without_costs(history: History | None) -> dict[str, object]:
    """The history's products that a replay must leave out, for links to where their costs are entered."""
    products = Product.objects.filter(history_rows__history=history).select_related("source") if history else []
    lacking = [product for product in products if missing(product.effective_values)]
    return {"without_costs": lacking[:_SHOWN_PRODUCTS], "count_without_costs": len(lacking)}


def detail(request: Request, pk: int) -> HttpResponse:
    replay = owned(Replay, request, pk)
    context: dict[str, object] = {"replay": replay, "wait": wait_of(replay)}
    if request.htmx:
        return render(request, "replays/progress.html", context) if replay.is_active else HttpResponseClientRefresh()
    if report := replay.report:
        currency = request.plant.currency
        names = replay.product_names
        context |= _without_costs(replay.history) | {
            "report": report,
            "weeks": period_labels(report.start, report.weeks),
            "titles": figures.way_titles(report).values(),
            "measures": figures.measures(report, currency),
            "charts": figures.charts(report, currency),
            "rankings": [
                (title, [(product, names.get(product.sku, "")) for product in products[:_SHOWN_PRODUCTS]])
                for title, products in ((_("Gain most"), report.gaining()), (_("Lose most"), report.losing()))
            ],
        }
    return render(request, "replays/detail.html", context)


def download(request: Request, pk: int) -> HttpResponse:
    replay = owned(Replay, request, pk)
    if replay.report is None:
        raise Http404
    tables = figures.tables(replay.report, replay.product_names, request.plant.currency)
    name = _("Replay of %s") % replay.name
    if request.GET.get("format") == "csv":
        return attachment(to_csv(tables[0]), CSV_TYPE, name, ".csv")
    return attachment(to_xlsx(tables), XLSX_TYPE, name, ".xlsx")


@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    replay = owned(Replay, request, pk)
    queue.cancel(replay)
    return redirect(replay)


@needs(Role.PLANNER)
def delete(request: Request, pk: int) -> HttpResponse:
    replay = owned(Replay, request, pk)
    consequences = [_("Only this replay goes. The sales history stays.")]
    return confirm_delete(request, replay, consequences, replay.get_absolute_url(), reverse("replays:list"))
