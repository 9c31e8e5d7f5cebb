"""The lines' printed lists, and the ERP's files."""

from django.db.models import Max
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from planner.common.files import attachment
from planner.common.http import Request, owned, page_of
from planner.facts.models import Status, SupplyOrder
from planner.monday.book import Book
from planner.monday.lists import Entry, LineList, Timetable, line_lists
from planner.monday.models import Release
from planner.monday.releasing import erp_table
from planner.monday.views.page import with_plan_in_force
from planner.monday.week import WeekState
from planner.sheets.writing import CSV_TYPE, XLSX_TYPE, to_csv, to_xlsx

# The columns side by side, and the rows in each, that fit an A4 or Letter page in ever smaller print.
_LAYOUTS = ((1, 32), (2, 44), (3, 62), (4, 76))


@require_safe
@with_plan_in_force
def lists(request: Request, state: WeekState) -> HttpResponse:
    book = Book(state.in_force, state.week)
    released = SupplyOrder.objects.filter(plant=request.plant, status=Status.RELEASED)
    last = max(released.aggregate(last=Max("week"))["last"] or book.first, book.first)
    weeks = book.column(last) - book.column(book.first) + 1
    found = line_lists(Timetable(book), weeks, released_only=True)
    chosen = [each for each in found if each.name == request.GET.get("line")] or found
    latest = Release.objects.filter(plant=request.plant, week=book.first).first()
    context = {
        "first": book.first,
        "last": last,
        "lines": [each.name for each in found],
        "sheets": [sheet for each in chosen for sheet in _sheets(each)],
        "changed": {entry["order"] for entry in latest.entries if entry["change"] == "changed"} if latest else set(),
        "now": timezone.now(),
    }
    return render(request, "monday/lists.html", context)


def _sheets(line: LineList) -> list[tuple[LineList, list[list[Entry]], bool]]:
    """A line's list as the columns of one page, and whether that is its last. Only a very long one takes more."""
    count = len(line.entries)
    across, most = next((layout for layout in _LAYOUTS if layout[0] * layout[1] >= count), _LAYOUTS[-1])
    rows = min(-(-count // across), most)
    columns = [line.entries[first : first + rows] for first in range(0, count, rows)]
    columns += [[]] * (-len(columns) % across)
    firsts = range(0, len(columns), across)
    return [(line, columns[first : first + across], first == firsts[-1]) for first in firsts]


@require_safe
def listing(request: Request) -> HttpResponse:
    releases = Release.objects.filter(plant=request.plant).defer("entries").select_related("author")
    return render(request, "monday/releases.html", {"page": page_of(request, releases)})


@require_safe
def erp_file(request: Request, pk: int, kind: str) -> HttpResponse:
    release = owned(Release, request, pk)
    name = f"release {release.pk} {release}"
    match kind:
        case "csv":
            return attachment(to_csv(erp_table(release)), CSV_TYPE, name, ".csv")
        case "xlsx":
            return attachment(to_xlsx([erp_table(release)]), XLSX_TYPE, name, ".xlsx")
    raise Http404
