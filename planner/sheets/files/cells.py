"""A sheet as a rectangle of cells, whichever format it came in."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date, datetime, time

from solvers.formats.errors import InputError
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MAX_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 300 * 2**20
MAX_ROWS = 1_100_000
MAX_CELLS = 10_000_000

_CURRENCY_FORMAT = re.compile(r"\[\$([^\]-]+)|(?<!\[)([$€£¥]|\b(?:Ft|EUR|USD|CHF)\b)")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


@dataclass(frozen=True)
class Share:
    """A number that its cell shows as a percentage."""

    value: float


class Money(float):
    """A number that its cell shows with a currency's `sign`."""

    sign = ""


# An empty cell is "".
Cell = str | float | date | Share


@dataclass
class Grid:
    """`separator` is set for a text file, and `lengths` is then the number of fields that each row had."""

    name: str
    rows: list[list[Cell]]
    hidden: bool = False
    separator: str = ""
    lengths: list[int] = field(default_factory=list)

    @property
    def filled(self) -> bool:
        return any(row.count("") < len(row) for row in self.rows)


def check_size(rows: int, cells: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(Message(_("the file has more than {limit:,} rows; split it"), limit=MAX_ROWS))
    if cells > MAX_CELLS:
        template = _("the file spans more than {limit:,} cells; split it, or delete stray cells far from the table")
        raise InputError(Message(template, limit=MAX_CELLS))


def squared(rows: list[list[Cell]]) -> list[list[Cell]]:
    width = max(map(len, rows), default=0)
    check_size(len(rows), len(rows) * width)
    for row in rows:
        if len(row) < width:
            row.extend([""] * (width - len(row)))
    return rows


def text_of(cell: Cell) -> str:
    """The cell as a person would type it."""
    if isinstance(cell, str):
        if cell.isascii() and cell.isprintable() and "  " not in cell:
            return cell
        return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())
    if isinstance(cell, Share):
        return f"{cell.value * 100:.12g}%"
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    if isinstance(cell, date):
        return str(cell)
    return repr(cell).removesuffix(".0")


def name_of(cell: Cell) -> str:
    """Like `text_of`, but a name keeps the spaces within it."""
    if isinstance(cell, str) and "  " in cell and cell.isprintable():
        return unicodedata.normalize("NFC", cell.strip())
    return text_of(cell)


def shown(cell: Cell) -> str:
    """The cell, short enough for a message."""
    text = text_of(cell)
    return text if len(text) <= 60 else text[:59] + "…"


def letter_of(index: int) -> str:
    """
    >>> letter_of(0), letter_of(26)
    ('A', 'AA')
    """
    return (letter_of(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def index_of(letter: str) -> int:
    """
    >>> index_of("A"), index_of("AA")
    (0, 26)
    """
    return sum(26**place * (ord(char) - ord("A") + 1) for place, char in enumerate(reversed(letter))) - 1


def as_formatted(number: float, code: str) -> Cell:
    """Keep what a number format adds to the meaning: a percent or currency sign, or a code's leading zeros."""
    if "%" in re.sub(r'"[^"]*"|\\.', "", code):
        return Share(number)
    if re.fullmatch("00+", code) and number.is_integer() and number >= 0:
        return f"{number:0{len(code)}.0f}"
    if currency := _CURRENCY_FORMAT.search(code):
        money = Money(number)
        money.sign = currency[1] or currency[2]
        return money
    return number


def is_telling(code: str) -> bool:
    """Whether a number format adds to the meaning."""
    return type(as_formatted(1.0, code)) is not float


def fill_merged(rows: list[list[Cell]], top: int, left: int, bottom: int) -> None:
    """A label merged over several rows stands in each of them. A figure does not: it would count twice."""
    if top < len(rows) and left < len(rows[top]) and isinstance(label := rows[top][left], str | date):
        for row in rows[top + 1 : bottom + 1]:
            row[left] = label
