"""Tables as a formatted workbook or as tidy CSV. Text stays text in both, whatever it looks like."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import chain, islice
from typing import Any

import xlsxwriter

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV_TYPE = "text/csv; charset=utf-8"

WHOLE = "#,##0"
QUIET_WHOLE = "#,##0;-#,##0;"
MONEY = "#,##0.00"
PERCENT = "0.0%"
TEXT = "@"

# What a spreadsheet would run as a formula. Leading apostrophes count, so that guarding can be undone exactly.
# A code such as '007 is guarded too, as the reader takes its apostrophe for a spreadsheet's.
FORMULA = re.compile(r"'*\s*[=+\-@]|'+0\d+$")
_HEADER = {"bold": True, "bg_color": "#E8EEF4", "bottom": 1, "valign": "top"}
_WIDEST = 45
# Excel's, less the header.
ROWS_A_SHEET = 2**20 - 1


@dataclass(frozen=True)
class Table:
    """A header and rows of text, numbers, dates and None.

    In a workbook, numbers take their column's entry in `formats` or else `number_format`,
    and the header and the first `frozen_columns` stay in view.
    """

    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Any]]
    number_format: str = "General"
    formats: Mapping[int, str] = field(default_factory=dict)
    frozen_columns: int = 1


def to_csv(table: Table, *, byte_order_mark: bool = True) -> bytes:
    """UTF-8, by default with the mark that Excel needs. An apostrophe guards text that looks like a formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_cell, table.header))
    writer.writerows(map(_csv_cell, row) for row in table.rows)
    return text.getvalue().encode("utf-8-sig" if byte_order_mark else "utf-8", "replace")


def to_xlsx(tables: Iterable[Table]) -> bytes:
    """One sheet for each table. Rows beyond a sheet's last go on in another, under the same header."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        taken: set[str] = set()
        for table in tables:
            for rows in _sheetfuls(table.rows):
                _write_sheet(book, book.add_worksheet(_sheet_name(table.name, taken)), replace(table, rows=rows))
    return content.getvalue()


def _sheetfuls(rows: Iterable[Sequence[Any]]) -> Iterator[Iterable[Sequence[Any]]]:
    """Each must be used up before the next is taken. A table without rows still has a sheet."""
    rest = iter(rows)
    yield islice(rest, ROWS_A_SHEET)
    for first in rest:
        yield chain([first], islice(rest, ROWS_A_SHEET - 1))


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if FORMULA.match(value) else value
    if isinstance(value, float):
        return repr(float(value) + 0.0).removesuffix(".0") if math.isfinite(value) else None
    return value


def _sheet_name(wish: str, taken: set[str]) -> str:
    stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", str(wish))[:31].strip("' ") or "Sheet"
    name = stem
    copy = 1
    while name.lower() in taken:
        copy += 1
        name = f"{stem[:26]} {copy}"
    taken.add(name.lower())
    return name


def _write_sheet(book: Any, sheet: Any, table: Table) -> None:
    styles = {code: book.add_format({"num_format": code}) for code in {table.number_format, *table.formats.values()}}
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    widths = {column: len(str(title)) + 2 for column, title in enumerate(table.header)}
    numeric = set()
    row = 0
    for row, values in enumerate(table.rows, start=1):
        for column, value in enumerate(values):
            if value is None or (isinstance(value, float) and not math.isfinite(value)):
                continue
            if isinstance(value, date):
                sheet.write_datetime(row, column, value, day)
                width = 10
            elif isinstance(value, int | float) or hasattr(value, "__float__"):
                sheet.write_number(row, column, float(value), styles[table.formats.get(column, table.number_format)])
                numeric.add(column)
                width = len(f"{value:,.2f}")
            else:
                sheet.write_string(row, column, str(value))
                width = len(str(value))
            widths[column] = max(widths.get(column, 0), width)
    left = book.add_format(_HEADER)
    right = book.add_format(_HEADER | {"align": "right"})
    for column, title in enumerate(table.header):
        sheet.write_string(0, column, str(title), right if column in numeric else left)
    for column, width in widths.items():
        sheet.set_column(column, column, min(width + 2, _WIDEST), styles.get(table.formats.get(column, "")))
    sheet.freeze_panes(1, table.frozen_columns)
    sheet.ignore_errors({"number_stored_as_text": f"A1:Z{row + 1}"})
