"""Reads a block that was pasted into the quick plan, as the reader would read it from a file."""

from django.http import JsonResponse
from django.views.decorators.http import require_POST

from planner.common.http import Request
from planner.common.numbers import typed
from planner.common.text import say
from planner.sheets.layout.headers import counts_periods
from planner.sheets.options import Options, SheetError
from planner.sheets.reader import read_forecast
from planner.sheets.results import Forecast
from planner.sheets.values.dates import iso_week, period_labels
from planner.sheets.values.numbers import is_blank, number_of
from planner.sheets.values.periods import meanings_of

_LONGEST_BLOCK = 200_000
_MOST_TOLD = 5


@require_POST
def paste(request: Request) -> JsonResponse:
    """Answers with `rows` of a SKU, its stock and its weeks; or with none, and `notes` that say why."""
    text = request.POST.get("text", "")[:_LONGEST_BLOCK]
    try:
        forecast = _read(text)
    except SheetError as error:
        return JsonResponse({"rows": None, "notes": [say(fault) for fault in error.faults[:_MOST_TOLD]]})
    rows = [
        [sku, typed(terms["initial_stock"]) if "initial_stock" in terms else "", *map(typed, weeks)]
        for (sku, terms), weeks in zip(forecast.products.items(), forecast.quantity.round(6).tolist(), strict=True)
    ]
    notes = [*forecast.warnings, *(remark.text for remark in forecast.layout.remarks), *forecast.notes]
    start = iso_week(forecast.start) if forecast.start else None
    return JsonResponse({"rows": rows, "start": start, "notes": list(map(say, notes))})


def _read(text: str) -> Forecast:
    """A paste comes from the user's own spreadsheet, so what it leaves open is written in the user's language."""
    rows = [line.split("\t") for line in text.splitlines()]
    if rows and not _is_header(rows[0]):
        text = "\t".join(_header_for(rows)) + "\n" + text
    content = text.encode(errors="replace")
    try:
        return read_forecast(content)
    except SheetError as error:
        if all(question.option != "decimal" for question in error.questions):
            raise
    return read_forecast(content, Options(decimal="comma" if "," in typed(0.5) else "point"))


def _header_for(rows: list[list[str]]) -> list[str]:
    """A second column of words describes the products, and all others are weeks."""
    second = [row[1] for row in rows if len(row) > 1 and not is_blank(row[1])]
    names = ["SKU", "Name"] if second and not any(map(number_of, second)) else ["SKU"]
    return [*names, *period_labels(None, max(map(len, rows)) - len(names))]


def _is_header(cells: list[str]) -> bool:
    """Or a title. A product's row ends in figures, and those of a header count its weeks."""
    filled = [cell for cell in cells[1:] if not is_blank(cell)]
    figures = [cell for cell in filled if number_of(cell)]
    is_dated = len(filled) > len(figures) and bool(meanings_of(filled[-1])) and filled[-1] not in figures
    return not cells[0] or not figures or is_dated or (len(figures) > 2 and counts_periods(list(figures)))
