"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

from planner.sheets.files.cells import Grid, check_size, squared
from planner.sheets.writing import FORMULA
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_DECORATION = re.compile(r"^(```\w*|[|+ :]*-{3}[-|+ :]*)(?=\r?$)", re.MULTILINE)


def read_delimited(text: str) -> Grid:
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 10:
        raise InputError(_("this is not a CSV, TSV, XLSX, XLS or ODS file"))
    text = text.replace("\0", "").rstrip("\x1a")
    if "```" in text or "---" in text:
        text = _DECORATION.sub("", text)
    if (declared := _DECLARED.match(text)) and declared[1] not in '"\r':
        separator = declared[1]
        text = text[declared.end() :]
    else:
        text = _tabs_for_spaces(text)
        separator = max(_SEPARATORS, key=lambda candidate: _regularity(text[: 2**20], candidate))
    check_size(max(text.count("\n"), text.count("\r")), text.count(separator))
    rows = _split(text, separator)
    if "'" in text or '="' in text:
        rows = [[_unguarded(cell) if cell.startswith(("'", "=")) else cell for cell in row] for row in rows]
    lengths = [len(row) for row in rows]
    return Grid("", squared(rows), separator=separator, lengths=lengths)


def _tabs_for_spaces(text: str) -> str:
    """Columns lined up by spaces. A blank cell would shift its row, so every row must have as many cells."""
    if re.search(r"[\t;|]|\D,|,\D", text[:10_000]):
        return text
    lines = [line.strip() for line in text.splitlines()]
    check_size(len(lines), text.count(" ") // 10)
    for gap in (" {2,}", " +"):
        rows = [re.subn(gap, "\t", line) for line in lines]
        if len(counts := {count for row, count in rows if row}) == 1 and counts != {0} and "," not in lines[0]:
            return "\n".join(row for row, _count in rows)
    return text


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=separator != " ")


def _regularity(text: str, separator: str) -> float:
    """How many rows this separator splits alike. Commas count less, because figures and titles hold them too."""
    try:
        widths = Counter(len(row) for row in islice(_reader(text, separator), 200) if len(row) > 1)
    except csv.Error:
        return 0
    score = (max(widths.values(), default=0) + widths.total()) / 2
    return score * 0.7 + 0.1 if separator == "," else score


def _split(text: str, separator: str) -> list[list[Any]]:
    rows: list[list[Any]] = []
    reader = _reader(text, separator)
    line = 0
    try:
        for row in reader:
            if reader.line_num > line + 1 and _swallowed_rows(row, rows, separator):
                raise csv.Error
            line = reader.line_num
            rows.append(list(map(str.strip, row)))
    except csv.Error:
        place = Message(_("row {row}"), row=len(rows) + 1)
        raise InputError(Fault(_("a quotation mark is not closed, or a cell is far too long"), place=place)) from None
    return rows


def _swallowed_rows(row: list[str], above: list[list[Any]], separator: str) -> bool:
    """A quoted cell may hold line breaks, but lines that end in figures are rows behind a stray quote.

    In a row that is as long as those above it, such a line must also be as long as a row.
    """
    width = max(map(len, above[-20:]), default=0)
    ending = re.compile(rf"{re.escape(separator)}[-\d.]+[,;\t]*$")
    lines = [line for cell in row for line in cell.splitlines()[: None if cell[-1:] in "\r\n" else -1]]
    rows = [line for line in lines if ending.search(line)]
    if len(row) == width:
        rows = [line for line in rows if line.count(separator) >= width - 1]
    return bool(rows)


def _unguarded(cell: str) -> str:
    if cell.startswith("'") and FORMULA.match(cell):
        return cell[1:]
    # Exports write ="007" to keep a code's zeros.
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell
