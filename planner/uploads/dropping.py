"""Takes several files at once. One whose layout is confirmed is stored, and any other waits for its preview."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import PurePath

from django.utils import timezone

from planner.imports.batch import STORING_ORDER
from planner.imports.entry import Stop
from planner.imports.files import USUAL_UNCERTAINTY
from planner.imports.models import Kind
from planner.imports.report import Report
from planner.plants.models import Plant
from planner.sheets.files.cells import text_of
from planner.uploads.models import Upload
from planner.uploads.recalling import read_upload
from planner.uploads.saving import save_upload
from solvers.formats.text import printable

MAX_FILES = 10
_KEPT_FOR = timedelta(days=1)


@dataclass(frozen=True)
class Dropped:
    """It has a report for each of its sheets, if it is stored."""

    upload: Upload
    reports: list[Report] = field(default_factory=list)

    @property
    def is_stored(self) -> bool:
        return bool(self.upload.result)

    @property
    def changes_anything(self) -> bool:
        return any(report.changes_anything for report in self.reports)


def receive(upload: Upload, name: str, content: bytes) -> Upload:
    """Keep a file until it is imported."""
    upload.name = text_of(printable(name))[-200:]
    upload.content = content
    upload.entries |= {"name": PurePath(upload.name).stem, "uncertainty": f"{100 * USUAL_UNCERTAINTY:g}"}
    upload.save()
    _clear_away(upload)
    return upload


def drop(plant: Plant, files: Sequence[tuple[str, bytes]], *, trusted: bool = False) -> list[Dropped]:
    """Each file, by name and content, is stored whole or not at all.

    A `trusted` one, such as an example of our own, confirms its layout if it raises no question.
    """
    return store_all([receive(Upload(plant=plant), *file) for file in files], trusted=trusted)


def store_all(
    uploads: Sequence[Upload],
    *,
    trusted: bool = False,
    allowed: Collection[str] = Kind.values,
    check: Callable[[], None] = lambda: None,
) -> list[Dropped]:
    """The slow half of `drop`. `check` is called as each file is written, and may raise."""
    files = sorted(map(read_upload, uploads), key=lambda reads: STORING_ORDER.index(reads[0].upload.kind))
    dropped: list[Dropped] = []
    for reads in files:
        upload = reads[0].upload
        is_known = upload.is_known and not upload.sheets.filter(is_known=False).exists()
        # The sales say what week it is, so a count waits with them.
        sales_wait = any(each.upload.kind == Kind.HISTORY and not each.is_stored for each in dropped)
        may_go_on = trusted or (is_known and not (sales_wait and upload.kind == Kind.STOCK))
        reports = []
        if may_go_on and all(read.upload.kind in allowed for read in reads):
            reports = save_upload(reads, stop=Stop.AT_FAULTS if trusted else Stop.AT_SURPRISES, check=check)
        dropped.append(Dropped(upload, reports))
    return dropped


def next_waiting(upload: Upload) -> Upload | None:
    """The next of its author's dropped files that still needs its preview."""
    dropped = Upload.objects.filter(plant_id=upload.plant_id, author_id=upload.author_id, back=upload.back, result="")
    waiting = dropped.exclude(pk=upload.pk).exclude(kind="").filter(workbook=None).only("kind")
    return min(waiting, key=lambda other: (STORING_ORDER.index(other.kind), other.pk), default=None)


def _clear_away(newest: Upload) -> None:
    """Files that were never imported must not pile up."""
    Upload.objects.filter(created_at__lt=timezone.now() - _KEPT_FOR).delete()
    own = Upload.objects.filter(plant_id=newest.plant_id, author_id=newest.author_id, workbook=None).order_by("-pk")
    Upload.objects.filter(pk__in=list(own.values_list("pk", flat=True)[MAX_FILES:])).delete()
