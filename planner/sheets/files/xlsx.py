"""Excel workbooks. Calamine reads the values; the XML is consulted for what it drops without a word."""

import io
import re
from collections.abc import Iterator
from datetime import date
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from planner.sheets.files.cells import (
    MAX_CELLS,
    Cell,
    Grid,
    as_formatted,
    check_size,
    fill_merged,
    index_of,
    is_telling,
)
from solvers.formats.text import gettext_noop as _

UNCALCULATED = _("a formula that was never calculated")
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"} | dict.fromkeys(("5", "6", "7", "8", "42", "44"), "$0")
_REFERENCE = re.compile(rb"""\br\s*=\s*["']([A-Za-z]+)(\d+)""")
_FILLED_CELL = re.compile(rb"<c(\s[^>]*)?(?<!/)>")
_UNUSUAL_CELL = re.compile(rb'<c(?! r="[A-Z]+\d+")[\s>]')
_USUAL_COLUMN = re.compile(rb'<c r="([A-Z]+)[^>]*+(?<!/)>')
_USUAL_ROW = re.compile(rb'<c r="[A-Z]+(\d+)[^>]*+(?<!/)>')
_DIMENSION = re.compile(rb'<dimension ref="\w+:([A-Z])([1-9]\d{4,6})"')
_LARGE = 10 * 2**20
_ERROR = re.compile(rb"""<c(\s[^>]*\bt=["']e["'][^>]*)(?<!/)>(?:<f[^>]*>(?:[^<]*</f>)?)?(?:<v>([^<]*))?""")
_NO_RESULT = re.compile(rb"<c(\s[^>]*)>\s*<f[^>]*>(?:[^<]*</f>)?\s*(?:<v\s*/>|<v></v>)?\s*</c>")


def read_xlsx(content: bytes, archive: ZipFile) -> list[Grid]:
    paths = _sheet_paths(archive)
    formats = _telling_formats(archive)
    for member in set(archive.namelist()) - set(paths.values()):
        # Calamine would trust a member that understates its size; reading it checks it against its checksum.
        archive.read(member)
    grids = []
    cells = 0
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            xml = archive.read(paths[about.name])
            if b":sheetData" in xml:
                xml = re.sub(rb"<(/?)\w+:", rb"<\1", xml)
            # Calamine fills the whole rectangle, so one far-off cell could exhaust the memory.
            height, width = _extent(xml)
            cells += height * width
            check_size(height, cells)
            sheet = book.get_sheet_by_name(about.name)
            rows = [
                [c if type(c) is float else c.strip() if type(c) is str else _cell(c) for c in row]
                for row in sheet.to_python(skip_empty_area=False)
            ]
            _restore(rows, xml, formats, height, width)
            for (top, left), (bottom, _right) in sheet.merged_cell_ranges or []:
                fill_merged(rows, top, left, bottom)
            grids.append(Grid(about.name, rows, hidden=about.visible != SheetVisibleEnum.Visible))
    return grids


def _cell(value: Any) -> Cell:
    if isinstance(value, date):
        return value
    return float(value) if type(value) is int else str(value).strip()


def _sheet_paths(archive: ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    paths = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        paths[sheet.get("name", "")] = "xl/" + target.lstrip("/").removeprefix("xl/")
    return paths


def _telling_formats(archive: ZipFile) -> dict[bytes, str]:
    """By style number, the formats that change what a number means."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    custom = {each.get("numFmtId", ""): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes = [(_BUILT_IN_FORMATS | custom).get(xf.get("numFmtId", ""), "") for xf in styles.iterfind("{*}cellXfs/{*}xf")]
    return {b"%d" % style: code for style, code in enumerate(codes) if is_telling(code)}


def _extent(xml: bytes) -> tuple[int, int]:
    if len(xml) > _LARGE and (declared := _DIMENSION.search(xml, 0, 2000)):
        # One quick search shows that no cell lies far outside what a long, narrow sheet declares.
        last, digits = declared.groups()
        within = rb' r="[A-%b][0-%b]?\d{1,%d}"' % (last, digits[:1], len(digits) - 1)
        if int(digits) * (_column_of(last) + 1) <= MAX_CELLS and not re.search(rb"<c(?!%b)[\s>]" % within, xml):
            return int(digits), _column_of(last) + 1
    if not _UNUSUAL_CELL.search(xml):
        columns = set(_USUAL_COLUMN.findall(xml))
        lines = set(_USUAL_ROW.findall(xml))
        return max(map(int, lines), default=0), max(map(_column_of, columns), default=-1) + 1
    height = 0
    letters = set()
    unplaced = False
    for cell in _FILLED_CELL.finditer(xml):
        if reference := _REFERENCE.search(cell[0]):
            letters.add(reference[1])
            height = max(height, int(reference[2]))
        else:
            unplaced = True
    width = max(map(_column_of, letters), default=-1) + 1
    if unplaced:
        rows = xml.split(b"<row")
        height = max(height, len(rows), *map(int, re.findall(rb"""<row[^>]*\br=["'](\d+)""", xml)))
        width += max(row.count(b"<c") for row in rows)
    return height, width


def _column_of(letters: bytes) -> int:
    return index_of(letters.decode().upper())


def _restore(rows: list[list[Cell]], xml: bytes, formats: dict[bytes, str], height: int, width: int) -> None:
    """Put back errors, formulas without a result, percent signs and leading zeros."""
    width = max(width, len(rows[0]) if rows else 0)
    rows.extend([] for _row in range(height - len(rows)))
    for row in rows:
        row.extend([""] * (width - len(row)))
    for line, column, match in _located(_ERROR, xml) if b't="e"' in xml or b"t='e'" in xml else ():
        rows[line][column] = (match[2] or b"#N/A").decode()
    for line, column, match in _located(_NO_RESULT, xml) if b"<f" in xml else ():
        if b't="str"' not in match[1]:
            rows[line][column] = UNCALCULATED
    if formats:
        styled = re.compile(rb"""<c(\s[^>]*\bs=["'](%b)["'][^>]*)(?<!/)>""" % b"|".join(formats))
        for line, column, match in _located(styled, xml):
            if isinstance(number := rows[line][column], float):
                rows[line][column] = as_formatted(number, formats[match[2]])


def _located(pattern: re.Pattern[bytes], xml: bytes) -> Iterator[tuple[int, int, re.Match[bytes]]]:
    for match in pattern.finditer(xml):
        if reference := _REFERENCE.search(match[1]):
            yield int(reference[2]) - 1, _column_of(reference[1]), match
