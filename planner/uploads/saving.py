"""Stores an upload, whole or not at all. It needs no request."""

from collections.abc import Callable

from django.db import transaction
from django.urls import reverse

from planner.demand.models import Forecast
from planner.imports.entry import store
from planner.scenarios.models import Scenario
from planner.uploads.memory import remember
from planner.uploads.models import Kind, Upload
from planner.uploads.preview import Preview
from planner.uploads.reading import Outcome

_LISTS = {
    Kind.LINES: "catalog:lines",
    Kind.ROUTES: "catalog:routes",
    Kind.COMPONENTS: "catalog:components",
    Kind.FAMILIES: "catalog:families",
    Kind.STOCK: "facts:stock",
    Kind.ORDERS: "facts:orders",
    Kind.PRODUCTION: "facts:production",
    Kind.PROMOTIONS: "demand:promotions",
    Kind.STOCKOUTS: "demand:stockouts",
}


@transaction.atomic
def save_upload(
    upload: Upload, outcome: Outcome, *, unseen: bool = False, check: Callable[[], None] = lambda: None
) -> Preview:
    """`upload.result` then says whether it is stored, and where to go on to.

    A file that nobody has looked at is `unseen`, and is not stored if it holds a surprise. `check` is called once all
    is written, and may raise to take it back.
    """
    # Waiting in turn also makes a double click one import.
    upload.plant.take_turn()
    upload.refresh_from_db(fields=["result"])
    shown = Preview(upload, outcome, locking=True)
    if (
        upload.result
        or shown.plan is None
        or not shown.ready
        or (unseen and (shown.plan.report.surprises or shown.plan.report.alarms))
    ):
        return shown
    [report] = store(upload.plant, [shown.batch], upload.name, check=check)
    if shown.plan.record:
        shown.plan.record.pk = report.record_id
    if not shown.plan.report.asks_what_it_replaces:
        # A layout that has held the whole book is no longer one that only a customer's call-offs come in.
        upload.entries.pop("replaces", None)
    remember(upload, outcome.layout)
    upload.result = _onward(shown)
    Upload.objects.filter(pk=upload.pk).update(content=b"", last_read=b"", result=upload.result)
    return shown


def _onward(shown: Preview) -> str:
    upload = shown.upload
    record = shown.plan and shown.plan.record
    if upload.catalog_id is not None:
        return reverse("admin:catalog_catalogitem_changelist", query={"catalog__id__exact": upload.catalog_id})
    describes_products = upload.kind in (Kind.PRODUCTS, Kind.STOCK)
    forecast = Forecast.objects.filter(plant_id=upload.plant_id).first() if describes_products else record
    if isinstance(forecast, Forecast) and not Scenario.objects.filter(plant_id=upload.plant_id).exists():
        return reverse("home:first_plan", args=[forecast.pk])
    if record:
        return record.get_absolute_url()
    return reverse(_LISTS.get(Kind(upload.kind), "catalog:products"))
