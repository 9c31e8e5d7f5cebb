"""The "Excel" files of older ERPs, which are web pages or Excel 2003 XML under the name .xls."""

import re
from datetime import datetime
from html import unescape

from planner.sheets.files.cells import Cell, Grid, check_size, fill_merged, squared
from solvers.formats.errors import InputError
from solvers.formats.text import gettext_noop as _

MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|head|meta|style|body|div|workbook)", re.IGNORECASE)
_TAG = re.compile(r"<(/?)(?:\w+:)?(\w*)([^<>]*)>")
_ATTRIBUTE = re.compile(r"""\b(\w{1,20})\s*=\s*(?:"([^"]*)"|'([^']*)'|(\w+))""")
_CELLS = ("td", "th", "cell")
_ROWS = ("tr", "row")


def read_markup(text: str) -> list[Grid]:
    check_size(0, text.count("<") // 4)
    grids: list[Grid] = []
    table = _Table()
    name = ""
    position = 0
    for tag in _TAG.finditer(text):
        table.add_text(text[position : tag.start()])
        position = tag.end()
        closing = bool(tag[1])
        element = tag[2].lower()
        given = {found[1].lower(): found[2] or found[3] or found[4] or "" for found in _ATTRIBUTE.finditer(tag[3])}
        if element in (*_CELLS, *_ROWS, "table"):
            table.end_cell()
        if element == "table" and table.rows:
            grids.append(table.grid(name or str(len(grids) + 1)))
            table = _Table(sum(len(grid.rows) * len(grid.rows[0]) for grid in grids))
            name = ""
        elif element == "worksheet":
            name = unescape(given.get("name", ""))
        elif not closing:
            table.begin(element, given)
    if not grids or table.rows:
        raise InputError(_("this web page or XML file holds no whole table; open it in Excel and save it as XLSX"))
    return grids


class _Table:
    """A table that is being read, after `earlier` cells of other tables."""

    def __init__(self, earlier: int = 0) -> None:
        self.rows: list[list[Cell]] = []
        self.cells = earlier
        self.merges: list[tuple[int, int, int]] = []
        self.covered_until: dict[int, int] = {}
        self.parts: list[str] | None = None
        self.given: dict[str, str] = {}
        self.in_comment = False

    def begin(self, element: str, given: dict[str, str]) -> None:
        if element in _ROWS:
            height = max(_count(given, "index"), len(self.rows) + 1)
            check_size(height, self.cells)
            self.rows += [[] for _row in range(height - len(self.rows))]
        elif element in _CELLS and self.rows:
            self.parts = []
            self.given = given
            self.in_comment = False
        elif element == "comment":
            self.in_comment = True
        elif element == "data" and not self.in_comment:
            self.given |= given
        elif element in ("br", "p"):
            self.add_text(" ")

    def add_text(self, text: str) -> None:
        if self.parts is not None and not self.in_comment:
            self.parts.append(text)

    def end_cell(self) -> None:
        if self.parts is None:
            return
        row = self.rows[-1]
        line = len(self.rows) - 1
        given = self.given
        left = max(_count(given, "index") - 1, len(row))
        while self.covered_until.get(left, -1) >= line:
            left += 1
        width = max(_count(given, "colspan"), _count(given, "mergeacross") + 1)
        self.cells += left + width - len(row)
        check_size(0, self.cells)
        row += [""] * (left - len(row)) + [_cell(unescape("".join(self.parts)).strip(), given)] + [""] * (width - 1)
        if below := max(_count(given, "rowspan") - 1, _count(given, "mergedown")):
            self.merges.append((line, left, line + below))
            self.covered_until |= dict.fromkeys(range(left, left + width), line + below)
        self.parts = None

    def grid(self, name: str) -> Grid:
        rows = squared(self.rows)
        for top, left, bottom in self.merges:
            # A web page has only text, and a merged figure must not count twice.
            if not re.fullmatch(r"[-\d.,\s]+", str(rows[top][left])):
                fill_merged(rows, top, left, bottom)
        return Grid(name, rows)


def _count(given: dict[str, str], name: str) -> int:
    return int(given[name]) if re.fullmatch("[0-9]{1,9}", given.get(name, "")) else 0


def _cell(text: str, given: dict[str, str]) -> Cell:
    try:
        match given.get("type"):
            case "Number":
                return float(text)
            case "DateTime":
                return datetime.fromisoformat(text)
    except ValueError:
        pass
    return text
