"""Turns what a request has written into one entry of the log."""

from collections import Counter, defaultdict
from collections.abc import Callable

from django.db import transaction
from django.http import HttpResponse

from planner.activity.models import Cell, Change, Entry
from planner.common.http import Request
from planner.common.journal import Difference, Journal
from planner.common.logged import untranslated
from planner.plants.access import READING_METHODS
from planner.plants.models import Plant

View = Callable[[Request], HttpResponse]


def keep_log(get_response: View) -> View:
    def middleware(request: Request) -> HttpResponse:
        if request.method in READING_METHODS:
            return get_response(request)
        request.journal = Journal()
        response = get_response(request)
        record(request)
        return response

    return middleware


def record(request: Request) -> None:
    """Write an entry for each plant that the request has changed and that is still there."""
    by_plant = changes_so_far(request)
    request.journal.has_changes = bool(by_plant)
    if not by_plant:
        return
    with transaction.atomic():
        for plant in Plant.objects.filter(pk__in=[pk for pk in by_plant if pk]):
            _save(_entry(request, plant), by_plant[plant.pk])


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
