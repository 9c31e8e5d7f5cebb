from datetime import timedelta

from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _

from planner.catalog.models import Line, Product
from planner.common.files import attachment
from planner.common.http import Request, owned
from planner.common.weeks import this_monday
from planner.demand.hidden import Event
from planner.demand.models import Forecast, History
from planner.errands.handing import LARGE_CELLS, here_or_in_worker
from planner.sheets.writing import CSV_TYPE, XLSX_TYPE, Table, to_csv, to_xlsx
from planner.uploads import fact_tables, tables
from planner.uploads.models import Kind
from planner.uploads.views.access import kept_catalog

# How far back a download has the production orders that are done or cancelled.
_CLOSED_ORDERS = timedelta(weeks=13)
_USUAL_COLUMNS = 20


def download(request: Request, kind: str) -> HttpResponse:
    if kind not in Kind.values:
        raise Http404
    is_large = Product.objects.filter(plant=request.plant).count() * _USUAL_COLUMNS > LARGE_CELLS
    title = str(Kind(kind).label)
    return here_or_in_worker(request, _all, kind, is_large=is_large and not _wants_csv(request), title=title)


def _all(request: Request, kind: str) -> HttpResponse:
    """All products, lines, counts, orders or events, or a blank forecast or history for the user's products."""
    products = Product.objects.filter(plant=request.plant).select_related("source", "line")
    if kind == Kind.PRODUCTS:
        return _file(request, _("Products"), [tables.products_table(products)])
    if kind == Kind.LINES:
        return _file(request, _("Lines"), [tables.lines_table(list(Line.objects.filter(plant=request.plant)))])
    if kind == Kind.FORECAST:
        return _file(request, _("Forecast"), [tables.blank_table(_("Forecast"), this_monday(), 26, products)])
    if kind == Kind.HISTORY:
        start = this_monday() - timedelta(weeks=104)
        return _file(request, _("Sales"), [tables.blank_table(_("Sales"), start, 104, products)])
    if kind == Kind.STOCK:
        return _file(request, _("Stock count"), [fact_tables.stock_table(request.plant)])
    if kind == Kind.ORDERS:
        return _file(request, _("Customer orders"), [fact_tables.orders_table(request.plant)])
    if kind == Kind.PRODUCTION:
        table = fact_tables.production_table(request.plant, this_monday() - _CLOSED_ORDERS)
        return _file(request, _("Production orders"), [table])
    if kind == Kind.PURCHASES:
        table = fact_tables.purchases_table(request.plant, this_monday() - _CLOSED_ORDERS)
        return _file(request, table.name, [table])
    if kind == Kind.BUDGET:
        return _file(request, _("Budget"), [fact_tables.budget_table(request.plant)])
    if kind in (Kind.ROUTES, Kind.COMPONENTS, Kind.FAMILIES, Kind.CHANGEOVERS):
        table = fact_tables.structure_table(request.plant, kind)
        return _file(request, table.name, [table])
    if kind in Event.Kind.values:
        table = fact_tables.events_table(request.plant, Event.Kind(kind))
        return _file(request, table.name, [table])
    raise Http404


def download_one(request: Request, kind: str, pk: int) -> HttpResponse:
    if kind not in (Kind.FORECAST, Kind.HISTORY):
        return _one(request, kind, pk)
    record = owned(Forecast, request, pk) if kind == Kind.FORECAST else owned(History, request, pk)
    is_large = record.rows.count() * len(record.labels) > LARGE_CELLS and not _wants_csv(request)
    return here_or_in_worker(request, _one, kind, pk, is_large=is_large, title=record.name)


def _one(request: Request, kind: str, pk: int) -> HttpResponse:
    if kind == Kind.FORECAST:
        forecast = owned(Forecast, request, pk)
        return _file(request, forecast.name, tables.forecast_tables(forecast, one_sheet=_wants_csv(request)))
    if kind == Kind.HISTORY:
        history = owned(History, request, pk)
        return _file(request, history.name, [tables.history_table(history)])
    if kind == "catalog":
        catalog = kept_catalog(request, pk)
        return _file(request, catalog.name, [tables.catalog_table(catalog.items.all())])
    raise Http404


def _wants_csv(request: Request) -> bool:
    return request.GET.get("format") == "csv"


def _file(request: Request, name: str, sheets: list[Table]) -> HttpResponse:
    if _wants_csv(request):
        return attachment(to_csv(tables.for_csv(sheets[0])), CSV_TYPE, name, ".csv")
    return attachment(to_xlsx(sheets), XLSX_TYPE, name, ".xlsx")
