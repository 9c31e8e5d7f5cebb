"""Takes several files at once. One whose layout was seen before is stored, and any other waits for its preview."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import PurePath

from django.utils import timezone

from planner.plants.models import Plant
from planner.sheets.answers import from_json, to_json
from planner.sheets.files.cells import text_of
from planner.uploads.forms import ANSWERS_FILE
from planner.uploads.memory import is_known, read_upload
from planner.uploads.models import Kind, Upload
from planner.uploads.preview import Preview
from planner.uploads.saving import save_upload
from solvers.formats.text import printable

MAX_FILES = 10
_KEPT_FOR = timedelta(days=1)
_USUAL_UNCERTAINTY = "25"
# What is named comes before what names it, and the sales, which say what week it is, before a count without a date.
_ORDER = (
    Kind.LINES,
    Kind.HISTORY,
    Kind.PRODUCTS,
    Kind.ROUTES,
    Kind.FAMILIES,
    Kind.COMPONENTS,
    Kind.STOCK,
    Kind.FORECAST,
    Kind.PRODUCTION,
    Kind.ORDERS,
    Kind.PROMOTIONS,
    Kind.STOCKOUTS,
)


@dataclass(frozen=True)
class Dropped:
    """`preview` is None for a file that was not tried, because its layout is new or its kind is not allowed."""

    upload: Upload
    preview: Preview | None

    @property
    def is_stored(self) -> bool:
        return bool(self.upload.result)


def receive(upload: Upload, name: str, content: bytes) -> Upload:
    """Keep a file until it is imported."""
    upload.name = text_of(printable(name))[-200:]
    upload.content = content
    upload.entries |= {"name": PurePath(upload.name).stem, "uncertainty": _USUAL_UNCERTAINTY}
    upload.save()
    _clear_away(upload)
    return upload


def drop(
    plant: Plant,
    files: Sequence[tuple[str, bytes]],
    *,
    trusted: bool = False,
    kind: str = "",
    allowed: Collection[str] = Kind.values,
    back: str = "",
    answers: str = "",
) -> list[Dropped]:
    """Each file, by name and content, is stored whole or not at all.

    A `trusted` file is stored even in a new layout, if it raises no question. `back` is where the previews lead.
    `answers` is the text of a file of answers.
    """
    entries = {ANSWERS_FILE: to_json(from_json(answers))} if answers else {}
    uploads = [receive(Upload(plant=plant, kind=kind, back=back, entries={**entries}), *file) for file in files]
    return store_all(uploads, trusted=trusted, allowed=allowed)


def store_all(
    uploads: Sequence[Upload],
    *,
    trusted: bool = False,
    allowed: Collection[str] = Kind.values,
    check: Callable[[], None] = lambda: None,
) -> list[Dropped]:
    """The slow half of `drop`. `check` is called as each file is written, and may raise."""
    outcomes = {upload.pk: read_upload(upload) for upload in uploads}
    dropped = []
    for upload in sorted(uploads, key=lambda upload: _ORDER.index(Kind(upload.kind))):
        preview = None
        if upload.kind in allowed and (trusted or is_known(upload, outcomes[upload.pk].layout)):
            preview = save_upload(upload, outcomes[upload.pk], unseen=not trusted, check=check)
        dropped.append(Dropped(upload, preview))
    return dropped


def next_waiting(upload: Upload) -> Upload | None:
    """The next of its author's dropped files that still needs its preview."""
    dropped = Upload.objects.filter(plant_id=upload.plant_id, author_id=upload.author_id, back=upload.back, result="")
    waiting = dropped.exclude(pk=upload.pk).exclude(kind="").only("kind")
    return min(waiting, key=lambda other: (_ORDER.index(Kind(other.kind)), other.pk), default=None)


def _clear_away(newest: Upload) -> None:
    """Files that were never imported must not pile up."""
    Upload.objects.filter(created_at__lt=timezone.now() - _KEPT_FOR).delete()
    own = Upload.objects.filter(plant_id=newest.plant_id, author_id=newest.author_id).order_by("-pk")
    Upload.objects.filter(pk__in=list(own.values_list("pk", flat=True)[MAX_FILES:])).delete()
