"""Excel 97-2003 workbooks."""

import io
from typing import Any

import xlrd

from planner.sheets.files.cells import Cell, Grid, as_formatted, check_size, fill_merged, is_telling, squared


def read_xls(content: bytes) -> list[Grid]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    codes = [getattr(book.format_map.get(style.format_key), "format_str", None) or "" for style in book.xf_list]
    formats = {style: code for style, code in enumerate(codes) if is_telling(code)}
    grids = []
    cells = 0
    for sheet in book:
        cells += sheet.nrows * sheet.ncols
        check_size(sheet.nrows, cells)
        rows = squared([[_cell(cell, formats, book.datemode) for cell in row] for row in sheet.get_rows()])
        for top, below, left, _beyond in sheet.merged_cells:
            fill_merged(rows, top, left, below - 1)
        grids.append(Grid(sheet.name, rows, hidden=sheet.visibility != 0))
    return grids


def _cell(cell: Any, formats: dict[int, str], datemode: int) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            number = float(cell.value)
            return as_formatted(number, formats[cell.xf_index]) if cell.xf_index in formats else number
        case xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, datemode) if 1 <= cell.value < 2e6 else f"#{cell.value}"
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
    return str(cell.value).strip()
