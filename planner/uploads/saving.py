"""Stores an upload, whole or not at all. It needs no request."""

from collections.abc import Callable, Sequence

from django.db import transaction
from django.urls import reverse

from planner.demand.models import Forecast
from planner.imports.entry import Stop, store
from planner.imports.files import TARGETS
from planner.imports.layouts import confirm
from planner.imports.models import Kind
from planner.imports.recognising import Recognition
from planner.imports.report import Report
from planner.scenarios.models import Scenario
from planner.sheets.looks import Look
from planner.uploads.forms import ONE_CUSTOMER
from planner.uploads.models import Upload
from planner.uploads.preview import Preview, compare
from planner.uploads.recalling import Read
from solvers.formats.errors import InputError

_LISTS = {
    Kind.LINES: "catalog:lines",
    Kind.ROUTES: "catalog:routes",
    Kind.COMPONENTS: "catalog:components",
    Kind.FAMILIES: "catalog:families",
    Kind.STOCK: "facts:stock",
    Kind.ORDERS: "facts:orders",
    Kind.PRODUCTION: "facts:production",
    Kind.PURCHASES: "facts:purchases",
    Kind.CHANGEOVERS: "catalog:lines",
    Kind.BUDGET: "review:index",
    Kind.PROMOTIONS: "demand:promotions",
    Kind.STOCKOUTS: "demand:stockouts",
}


def save_upload(
    reads: Sequence[Read], *, stop: Stop = Stop.AT_FAULTS, check: Callable[[], None] = lambda: None
) -> list[Report]:
    """Store a file's sheets and confirm their layouts. Returns their reports, or none if something stands in the way.

    The `result` of its upload then says where to go on to. `check` is called once all is written, and may raise.
    """
    file = reads[0].upload
    previews = [Preview(read) for read in reads]
    batches = [preview.batch for preview in previews if preview.batch]
    if len(batches) < len(previews):
        return []
    if any(preview.form.errors for preview in previews):
        compare(previews)
        if not all(preview.ready for preview in previews):
            return []
    looks = looks_of(reads)
    with transaction.atomic():
        # Waiting in turn also makes a double click one import.
        file.plant.take_turn()
        file.refresh_from_db(fields=["result"])
        try:
            reports = [] if file.result else store(file.plant, batches, file.name, stop=stop, check=check)
        except InputError:
            return []
        for read, look, report in zip(reads, looks, reports, strict=False):
            if look and file.catalog_id is None:
                _confirm(read, look, report)
        if reports:
            file.result = _onward(file, reports[0])
            file.sheets.all().delete()
            Upload.objects.filter(pk=file.pk).update(content=b"", last_read=b"", result=file.result)
    return reports


def looks_of(reads: Sequence[Read]) -> list[Look | None]:
    file = reads[0].upload
    recognition = Recognition(file.plant, bytes(file.content), file.name, reads[0].options.encoding)
    return [recognition.look_as_read(read.options, read.outcome.layout) for read in reads]


def _confirm(read: Read, look: Look, report: Report) -> None:
    upload = read.upload
    # A layout that has held the whole book is no longer one that only a customer's call-offs come in.
    is_partial = report.asks_what_it_replaces and upload.entries.get("replaces") == ONE_CUSTOMER
    fields: dict[str, object] = {"target": report.record_id, "is_partial": is_partial}
    if sheets := dict(upload.sheets.exclude(sheet=read.outcome.layout.sheet).values_list("sheet", "kind")):
        fields["sheets"] = sheets
    confirm(upload.plant, upload.kind, look, read.options, read.outcome, upload.name, **fields)


def _onward(upload: Upload, report: Report) -> str:
    if upload.catalog_id is not None:
        return reverse("admin:catalog_catalogitem_changelist", query={"catalog__id__exact": upload.catalog_id})
    record = TARGETS[upload.kind].objects.get(pk=report.record_id) if report.record_id else None
    describes_products = upload.kind in (Kind.PRODUCTS, Kind.STOCK)
    forecast = Forecast.objects.filter(plant_id=upload.plant_id).first() if describes_products else record
    if isinstance(forecast, Forecast) and not Scenario.objects.filter(plant_id=upload.plant_id).exists():
        return reverse("home:first_plan", args=[forecast.pk])
    if record:
        return record.get_absolute_url()
    return reverse(_LISTS.get(Kind(upload.kind), "catalog:products"))
