"""How a kind of record list is declared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Generic, Literal, NamedTuple

from planner.sheets.layout.tables import Column, Table
from planner.sheets.layout.unused import DATES, FIGURES, UNITS, WORDS
from planner.sheets.options import Findings
from planner.sheets.results import Record
from planner.sheets.values.spelling import Names
from planner.sheets.values.vocabulary import TOOL_ROLES
from planner.sheets.values.words import plain, words
from solvers.formats.text import gettext_noop as _

NO_WORDS: frozenset[str] = frozenset()
# By the look of a column's cells: what a field must hold to fit it, and the tools that do.
_FITTING = {
    FIGURES: (("number", "share", "weeks"), ("minus", "factor", "divisor", "filter")),
    DATES: (("date",), ("valid_from", "valid_to")),
    UNITS: ((), ("uom",)),
    WORDS: (("text", "choice", "flag", "yes or no"), ("filter", "uom")),
}
# Fields whose names are often numbers.
_NUMBERING = ("order", "position", "version", "operation", "lot", "location", "priority", "level")


class Choice(NamedTuple):
    """One meaning that the cells of a column can have, and the words that say it."""

    title: str
    words: frozenset[str]


@dataclass(frozen=True)
class Field:
    """A column that a list may have. `role` is its name in `--column` and in a `Row`.

    A header is matched in this order: it is one of `names`, apart from words such as "No."; one of its words begins
    with one of `marks`; the reader of demand would give it one of the roles `like`; it is another spelling of a
    name, a mark or the title.
    Where two columns match equally well the user is asked, unless the field is `minor`.
    A `heading` field may stand only on the first line of a block, as an order's number does.
    Figures `for_each` unit may be for many, if their header says so. A date's `unit` is that of a bare label.
    """

    role: str
    title: str
    holds: Literal["text", "number", "share", "date", "choice", "flag", "yes or no", "weeks", "tool"] = "text"
    names: frozenset[str] = NO_WORDS
    marks: frozenset[str] = NO_WORDS
    like: tuple[str, ...] = ()
    choices: Mapping[str, Choice] = field(default_factory=dict)
    minor: bool = False
    heading: bool = False
    money: bool = False
    for_each: bool = False
    unit: str = ""

    @cached_property
    def by_name(self) -> Names:
        return self._known_as(self.names)

    @cached_property
    def by_any_word(self) -> Names:
        return self._known_as(self.names | self.marks | {plain(self.title)})

    def _known_as(self, names: frozenset[str]) -> Names:
        is_figure = self.holds in _FITTING[FIGURES][0]
        return Names(dict.fromkeys(names, self.role), things=() if is_figure else (self.role,))


SKU = Field("sku", _("SKU"), like=("sku",), minor=True)
NAME = Field("name", _("Name"), like=("name",), minor=True)
LINE = Field("resource", _("Line"), like=("resource",), minor=True)
POSITION = Field(
    "position",
    _("Line of the order"),
    names=words("""line no, line nr, line number, line num, line id, order line, po line, position, pos, item pos, find,
        posnr, ebelp, tétel, tételszám, sorszám, poste, posición, posição"""),
    minor=True,
)
SUPPLIER = Field(
    "supplier",
    _("Supplier"),
    names=words("""vendor, subcontractor, lieferant, lieferanten, kreditor, lifnr, beszállító, szállító, fournisseur,
        proveedor, fornecedor, fornitore, leverancier, dostawca, supplier"""),
    minor=True,
    heading=True,
)
VERSION = Field(
    "version",
    _("Version or alternative"),
    marks=words("alternativ, alt, version, variant, revision, rev, változat, verzió, versão"),
    minor=True,
)
VALIDITY = {
    "valid_from": "from, start, begin, since, effective date, ab, von, kezdet, tól, début, desde, inicio",
    "valid_to": "to, until, thru, end, expir, obsolete, bis, ende, vége, ig, fin, jusqu, hasta, até, fim",
}


def tools(**marks: str) -> tuple[Field, ...]:
    """The general tools as fields. `marks` has the words by which a kind of list finds one by itself."""
    return tuple(Field(role, title, "tool", marks=words(marks.get(role, ""))) for role, title in TOOL_ROLES.items())


@dataclass
class Row:
    """The cells of one row by role, without the blank ones. A date, week or month is its first and its last day."""

    table: Table
    kind: "RecordKind[object]"
    index: int
    texts: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    spans: dict[str, tuple[date, date]] = field(default_factory=dict)

    def text(self, role: str) -> str:
        return self.texts.get(role, "")

    def day(self, role: str) -> date | None:
        return self.spans[role][0] if role in self.spans else None

    def has(self, role: str) -> bool:
        return role in self.texts or role in self.numbers or role in self.spans

    @property
    def number(self) -> int:
        """Where it stands in its file, counted from 1."""
        return self.table.rows[self.index] + 1

    def place(self, role: str) -> str:
        return self.table.place(self.index, self.table.first(role))


@dataclass(frozen=True)
class RecordKind(Generic[Record]):
    """`needs` lists groups of roles: a file must have a column of each group, and the first group names the rows.

    `settle` makes the records from the rows. A table with periods across is read as if each of its cells were a row
    with the roles "period" and `across`. A file is taken for this kind if it has one of the `telling` roles,
    or if its name or title has one of the words `called`. `arrange` mends what the headers alone got wrong,
    and `prepare` reshapes the rows once the user's choices are in. The general tools work on the roles in `amounts`.
    `matters` says whether a column without a role, whose cells have a certain look, is likely to change the result.
    """

    name: str
    title: str
    fields: tuple[Field, ...]
    needs: tuple[tuple[str, ...], ...]
    settle: Callable[[list[Row], Findings], list[Record]]
    across: str = ""
    telling: tuple[str, ...] = ()
    called: frozenset[str] = NO_WORDS
    arrange: Callable[[Table], None] = lambda _table: None
    prepare: Callable[[Table, Findings], None] = lambda _table, _findings: None
    amounts: tuple[str, ...] = ()
    matters: Callable[[Table, Column, str], bool] = lambda _table, _column, _look: False

    @property
    def roles(self) -> dict[str, Field]:
        return {each.role: each for each in self.fields}

    def roles_for(self, table: Table, look: str) -> dict[str, str]:
        """The roles that are still free for a column of this look, with their titles."""
        holds, tools = _FITTING.get(look, _FITTING[WORDS])
        free = [each for each in self.fields if each.holds in holds and each.role not in ("name", "cells")]
        free = [each for each in free if not table.having(each.role)]
        if look == FIGURES:
            free += [each for each in self.fields if each.role in _NUMBERING and not table.having(each.role)]
        return {each.role: each.title for each in free} | {
            role: TOOL_ROLES[role] for role in tools if role in self.roles
        }
