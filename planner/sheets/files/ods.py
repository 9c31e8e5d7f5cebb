"""OpenDocument spreadsheets, read here because calamine turns their error cells into blanks."""

import re
from datetime import datetime
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from planner.sheets.files.cells import Cell, Grid, Share, check_size, fill_merged, squared
from planner.sheets.files.xlsx import UNCALCULATED

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


def read_ods(archive: ZipFile) -> list[Grid]:
    grids: list[Grid] = []
    rows: list[list[Cell]] = []
    merges: list[tuple[int, int, int]] = []
    height = cells = 0
    with archive.open("content.xml") as xml:
        for _event, element in iterparse(xml):
            if element.tag == f"{_TABLE}table-row":
                row = _row(element, height, merges)
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                # Empty rows are repeated to the end of the sheet, so they count only once something follows.
                if row:
                    cells += repeats * len(row)
                    check_size(height + repeats, cells)
                    rows.extend([] for _row_number in range(height - len(rows)))
                    rows.extend(list(row) for _copy in range(repeats))
                height += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table":
                grids.append(Grid(element.get(f"{_TABLE}name", ""), squared(rows)))
                for merge in merges:
                    fill_merged(rows, *merge)
                cells = sum(len(grid.rows) * len(grid.rows[0]) for grid in grids if grid.rows)
                rows = []
                merges = []
                height = 0
    return grids


def _row(element: Element, line: int, merges: list[tuple[int, int, int]]) -> list[Cell]:
    row: list[Cell] = []
    width = 0
    for cell in element:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (value := _cell(cell)) != "":
            check_size(0, width + repeats)
            row += [""] * (width - len(row)) + [value] * repeats
            if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                merges.append((line, width, line + span - 1))
        width += repeats
    return row


def _cell(cell: Element) -> Cell:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    text = " ".join("".join(paragraph.itertext()) for paragraph in cell.iterfind(f"{_TEXT}p")).strip()
    kind = cell.get(f"{_OFFICE}value-type")
    if text.startswith(("#", "Err:")) and cell.get(f"{_TABLE}formula"):
        return text
    match kind:
        case "float" | "currency":
            number = float(cell.get(f"{_OFFICE}value", ""))
            return text if re.fullmatch(r"0\d+", text) and float(text) == number else number
        case "percentage":
            return Share(float(cell.get(f"{_OFFICE}value", "")))
        case "date":
            return datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", ""))
        case None if cell.get(f"{_TABLE}formula") and not len(cell):
            return UNCALCULATED
    return text or cell.get(f"{_OFFICE}string-value", "").strip()
