"""Turns what a request has written into one entry of the log."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from django.db import connection, transaction
from django.http import HttpResponse

from planner.activity.models import Cell, Change, Entry
from planner.activity.once import note_view_begins
from planner.common.http import Request
from planner.common.journal import Difference, Journal
from planner.common.logged import untranslated
from planner.plants.access import READING_METHODS
from planner.plants.models import Plant

View = Callable[..., HttpResponse]
# The modules whose views check passwords.
_SIGN_INS = ("planner.accounts.", "django.contrib.admin.sites")


class KeepLog:
    """The last middleware, since it may call the view itself."""

    def __init__(self, get_response: View) -> None:
        self.get_response = get_response

    def __call__(self, request: Request) -> HttpResponse:
        if request.method in READING_METHODS:
            return self.get_response(request)
        request.journal = Journal()
        response = self.get_response(request)
        record(request)
        return response

    def process_view(
        self, request: Request, view: View, arguments: Sequence[object], named: dict[str, object]
    ) -> HttpResponse | None:
        """A database server may go away at any moment, so there the changes and their entry are one transaction.

        On SQLite that would keep everyone from writing. And a wrong password must be counted at once, for all to see.
        """
        note_view_begins(request)
        if request.method in READING_METHODS or connection.vendor == "sqlite" or view.__module__.startswith(_SIGN_INS):
            return None
        try:
            with transaction.atomic():
                response = view(request, *arguments, **named)
                record(request)
        except Exception:
            request.journal = Journal()
            raise
        return response


def record(request: Request) -> None:
    """Write an entry for each plant that the request has changed and that is still there, and begin afresh."""
    by_plant = changes_so_far(request)
    if not by_plant:
        return
    with transaction.atomic():
        for plant in Plant.objects.filter(pk__in=[pk for pk in by_plant if pk]):
            _save(_entry(request, plant), by_plant[plant.pk])
    request.journal = Journal(has_changes=True)


def changes_so_far(request: Request) -> dict[object, list[Change]]:
    """Unsaved, by the id of their plant."""
    by_plant: defaultdict[object, list[Change]] = defaultdict(list)
    for difference in request.journal.differences():
        plant_id, name, sku = difference.logged.identity(difference.after or difference.before or {})
        if change := _change(difference, name, sku):
            by_plant[plant_id].append(change)
    return by_plant


def _change(difference: Difference, name: str, sku: str) -> Change | None:
    """None if nothing differs that the log shows."""
    logged = difference.logged
    before = difference.before
    after = difference.after
    whole = before is None or after is None
    old = logged.cells(before, whole=whole) if before else {}
    new = logged.cells(after, whole=whole) if after else {}
    cells = [Cell(*key, old.get(key), new.get(key)) for key in old | new if old.get(key) != new.get(key)]
    if whole:
        action = Change.Action.ADDED if after else Change.Action.REMOVED
        # Its name is shown anyway, and a switch that is off says nothing.
        cells = [
            cell
            for cell in cells
            if (value := cell.new if after else cell.old) not in (name, sku) and value is not False
        ]
    elif cells:
        action = Change.Action.CHANGED
    else:
        return None
    change = Change(kind=untranslated(logged.kind), name=name[:254], sku=sku, action=action)
    change.set_cells(cells)
    return change


def _entry(request: Request, plant: Plant) -> Entry:
    entry = Entry(plant=plant, author_id=request.user.pk, person=request.user.get_username(), source=Entry.Source.PAGE)
    # Django Ninja leaves the call's token there.
    if token := getattr(request, "auth", None):
        entry.source = Entry.Source.API
        entry.through = str(token)
    elif request.journal.file:
        entry.source = Entry.Source.UPLOAD
        entry.through = request.journal.file[:200]
    return entry


def _save(entry: Entry, changes: list[Change]) -> None:
    counts = Counter((change.kind, change.action) for change in changes)
    entry.counts = [[kind, action, count] for (kind, action), count in counts.items()]
    entry.save()
    for change in changes:
        change.entry = entry
    Change.objects.bulk_create(changes, 1000)
