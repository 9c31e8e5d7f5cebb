"""A watched folder: any ERP's exports are read by the plant's confirmed layouts, and releases are written back."""

import fcntl
import os
import signal
import stat
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django import forms
from django.conf import settings
from django.utils.translation import gettext, gettext_lazy
from django.utils.translation import gettext_noop as _

from planner.common.text import say, some
from planner.connectors.models import Connector
from planner.connectors.protocol import Answer, Pulled
from planner.facts.models import ErpOrder
from planner.imports.files import read_file
from planner.monday.models import Release
from planner.monday.releasing import erp_table
from planner.sheets.writing import to_csv
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message, printable

TITLE = _("Watched folder")
SUMMARY = _("For any ERP: its exports are read by your confirmed layouts, and each release is written back as a file.")
NOT_ALLOWED = _("An administrator must first allow a folder, with LOTWISE_CONNECTOR_FOLDERS.")
RELEASES = "releases"
# A file that has changed within this time may still be growing.
QUIET_SECONDS = 60
_PATIENCE_SECONDS = 5 * QUIET_SECONDS
_MOST_FILES = 100
_SHEETS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

# Each file's size and time of change, by its name.
Stamps = dict[str, list[int]]


class SettingsForm(forms.Form):
    folder = forms.CharField(label=gettext_lazy("Folder"), max_length=500)

    def __init__(self, data: Any, connector: Connector) -> None:
        super().__init__(data, initial=connector.settings)
        self.others = Connector.objects.filter(kind="folder").exclude(plant=connector.plant_id)
        allowed = ", ".join(map(str, settings.CONNECTOR_FOLDERS))
        self.fields["folder"].help_text = gettext("On the server, at or under: %s") % allowed

    def clean_folder(self) -> str:
        try:
            folder = _allowed(self.cleaned_data["folder"])
        except InputError as error:
            raise forms.ValidationError(say(error.faults[0])) from None
        taken = [Path(other.settings["folder"]) for other in self.others]
        if any(folder.is_relative_to(other) or other.is_relative_to(folder) for other in taken):
            raise forms.ValidationError(gettext("Another plant uses this folder, or one above or under it."))
        return str(folder)


settings_form = SettingsForm


def is_allowed() -> bool:
    return bool(settings.CONNECTOR_FOLDERS)


def test(connector: Connector) -> dict[str, Any]:
    with _opened(connector) as folder:
        _write(folder, ".test", b"").unlink()
    return {}


def has_news(connector: Connector) -> bool:
    """Whether files have come or changed since the last try, and all of them are finished."""
    last_try = connector.runs.filter(action__in=connector.runs.model.PULLS).values_list("created_at", flat=True).first()
    with _opened(connector) as folder:
        news = _news(folder, connector)
        # Unlike the time of change, a copy cannot bring this time along.
        arrived = max(((folder / name).stat().st_ctime for name in news), default=0)
        return arrived > (last_try.timestamp() if last_try else 0) and not _unfinished(folder, news)


def pull(connector: Connector, cancelled: Callable[[], bool]) -> Pulled:
    """The files that are new or changed, oldest first. They are stored together or not at all."""
    with _opened(connector) as folder:
        news = _finished_news(folder, connector, cancelled)
        batches = []
        for name in sorted(news, key=lambda name: news[name][1]):
            try:
                batches += read_file(connector.plant, printable(name), _content(folder / name, news[name]))
            except InputError as error:
                raise InputError(_in_file(name, fault) for fault in error.faults) from None
        stamps = _stamps(folder)
        others = [path.name for path in folder.iterdir() if path.name not in (*stamps, RELEASES)]
    read = connector.memory.get("files", {}) | news
    left_out = [Message(_("These are no spreadsheets: {names}."), names=some(others))] if others else []
    return Pulled(batches, list(left_out), {"files": {name: read[name] for name in stamps if name in read}})


def push(connector: Connector, orders: Sequence[ErpOrder]) -> Iterator[Answer]:
    """Write the releases that have not been written. Their names sort in the order in which the ERP must apply them."""
    for release in Release.objects.filter(plant=connector.plant_id, pk__gt=connector.last_release).order_by("pk"):
        with _opened(connector) as folder:
            _write(folder, f"release-{release.pk:08d}-{release}.csv", to_csv(erp_table(release)))
        Connector.objects.filter(pk=connector.pk).update(last_release=release.pk)
    return map(Answer, orders)


def _allowed(name: str) -> Path:
    """Links are followed first, so that none leads out of what the administrator has allowed."""
    folder = Path(os.path.realpath(name))
    if not (Path(name).is_absolute() and any(folder.is_relative_to(root) for root in settings.CONNECTOR_FOLDERS)):
        raise InputError(_("The administrator has not allowed this folder."))
    return folder


@contextmanager
def _opened(connector: Connector) -> Iterator[Path]:
    folder = _allowed(connector.settings["folder"])
    try:
        yield folder
    except OSError as error:
        template = _("{path} cannot be used: {cause}.")
        raise InputError(Message(template, path=error.filename or str(folder), cause=error.strerror)) from None


def _stamps(folder: Path) -> Stamps:
    """Of the spreadsheets. Programs hide their drafts and lock files behind a dot or a tilde."""
    paths = (path for path in folder.iterdir() if path.suffix.lower() in _SHEETS and path.name[0] not in ".~")
    found = {path.name: path.lstat() for path in paths if path.name.isprintable()}
    return {name: _stamp(status) for name, status in found.items() if stat.S_ISREG(status.st_mode)}


def _stamp(status: os.stat_result) -> list[int]:
    return [status.st_size, status.st_mtime_ns]


def _news(folder: Path, connector: Connector) -> Stamps:
    read = connector.memory.get("files", {})
    return {name: stamp for name, stamp in _stamps(folder).items() if read.get(name) != stamp}


def _finished_news(folder: Path, connector: Connector, cancelled: Callable[[], bool]) -> Stamps:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while unfinished := _unfinished(folder, news := _news(folder, connector)):
        if cancelled() or time.monotonic() > deadline:
            raise InputError(_still_written(unfinished))
        time.sleep(1)
    if len(news) > _MOST_FILES:
        raise InputError(Message(_("The folder has over {most} new files. Move the old ones away."), most=_MOST_FILES))
    return news


def _unfinished(folder: Path, news: Stamps) -> list[str]:
    quiet_since = time.time() - QUIET_SECONDS
    return [name for name in news if (folder / name).stat().st_ctime > quiet_since or _is_being_written(folder / name)]


def _is_being_written(path: Path) -> bool:
    """Linux grants no read lease on a file that is open for writing. On some mounts it grants none at all."""
    with path.open("rb") as file, suppress(AttributeError, OSError):
        # A writer that comes meanwhile is announced by a signal. The usual one would end this process.
        fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
        try:
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        except BlockingIOError:
            return True
    return False


def _content(path: Path, stamp: list[int]) -> bytes:
    if stamp[0] > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
        raise InputError(Message(_("The file is larger than {most} MB."), most=settings.MAX_REQUEST_MB))
    with open(path, "rb", opener=lambda name, flags: os.open(name, flags | os.O_NOFOLLOW)) as file:
        content = file.read(stamp[0])
        if _stamp(os.fstat(file.fileno())) != stamp:
            raise InputError(_still_written([path.name]))
    return content


def _still_written(names: list[str]) -> str:
    return Message(_("These files are still being written, so nothing was read: {names}."), names=some(names))


def _in_file(name: str, fault: Fault) -> Fault:
    place = Message("{name}, {field}", name=name, field=fault.place) if fault.place else name
    return Fault(fault.message, place=place)


def _write(folder: Path, name: str, content: bytes) -> Path:
    """The file gets its name only once it is whole."""
    releases = _allowed(str(folder / RELEASES))
    releases.mkdir(exist_ok=True)
    draft = releases / f".{name}.part"
    draft.unlink(missing_ok=True)
    with draft.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    return draft.replace(releases / name)
