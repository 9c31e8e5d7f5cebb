from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import cast

from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from planner.activity.models import Cell, Change, Entry
from planner.activity.selection import Selection
from planner.activity.wording import WordedCell, plain, subject, summary, worded
from planner.common.http import Request, owned, page_of
from planner.common.text import say
from planner.sheets.writing import CSV_TYPE, Table, to_csv

_ENTRIES_A_PAGE = 30
_CHANGES_A_PAGE = 30
# A list shows this much of an entry; the rest is on the entry's own page.
_LISTED_CHANGES = 3
_LISTED_CELLS = 4


@dataclass(frozen=True)
class ShownChange:
    change: Change
    subject: str
    cells: list[WordedCell]
    left_out: int


def _shown(change: Change, most: int | None = None) -> ShownChange:
    cells = change.cells
    return ShownChange(change, subject(change), list(map(worded, cells[:most])), len(cells) - len(cells[:most]))


def _selection(request: Request) -> Selection:
    sku = request.GET.get("product", "").replace("\0", "").strip()
    return Selection(request.plant, sku, request.GET.get("person", "").replace("\0", ""))


@require_safe
def entries(request: Request) -> HttpResponse:
    selection = _selection(request)
    page = page_of(request, selection.entries, _ENTRIES_A_PAGE)
    rows = []
    for each in page:
        changes = list(selection.changes_of(each)[: _LISTED_CHANGES + 1])
        listed = [_shown(change, _LISTED_CELLS) for change in changes] if len(changes) <= _LISTED_CHANGES else []
        rows.append((each, listed, summary(each)))
    people = Selection(request.plant).entries.order_by("person").values_list("person", flat=True).distinct()
    return render(request, "activity/list.html", {"page": page, "rows": rows, "selection": selection, "people": people})


@require_safe
def entry(request: Request, pk: int) -> HttpResponse:
    found = owned(Entry, request, pk)
    selection = _selection(request)
    page = page_of(request, selection.changes_of(found), _CHANGES_A_PAGE)
    context = {
        "entry": found,
        "summary": summary(found),
        "page": page,
        "changes": [_shown(change) for change in page],
        "selection": selection,
    }
    return render(request, "activity/entry.html", context)


@require_safe
def download(request: Request, pk: int | None = None) -> StreamingHttpResponse:
    """Streamed, because a year's uploads can hold millions of figures."""
    selection = _selection(request)
    chosen = selection.entries if pk is None else [owned(Entry, request, pk)]
    headers = {"Content-Disposition": 'attachment; filename="activity.csv"'}
    return StreamingHttpResponse(_csv(selection, chosen), content_type=CSV_TYPE, headers=headers)


def _csv(selection: Selection, chosen: Iterable[Entry]) -> Iterator[bytes]:
    about_entry = [_("Time"), _("Person"), _("Source"), _("File or token")]
    about_change = [_("Record"), _("Name"), _("SKU"), _("Action"), _("Value"), _("Week"), _("Old"), _("New")]
    yield to_csv(Table("", about_entry + about_change, []))
    for each in chosen:
        time = timezone.localtime(each.created_at).isoformat(" ", "seconds")
        head = [time, each.person, each.get_source_display(), each.through]
        for change in selection.changes_of(each).iterator():
            first, *rest = _rows(head, change)
            yield to_csv(Table("", cast(list[str], first), rest), byte_order_mark=False)


def _rows(head: list[str], change: Change) -> Iterator[list[object]]:
    record = [*head, say(change.kind), change.name, change.sku, change.get_action_display()]
    for cell in change.cells or [Cell("", "", None, None)]:
        yield [*record, say(cell.label), cell.week, plain(cell.old), plain(cell.new)]
