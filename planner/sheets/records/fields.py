"""How a kind of record list is declared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Generic, Literal, NamedTuple

from planner.sheets.layout.tables import Table
from planner.sheets.options import Findings
from planner.sheets.results import Record
from solvers.formats.text import gettext_noop as _

NO_WORDS: frozenset[str] = frozenset()


class Choice(NamedTuple):
    """One meaning that the cells of a column can have, and the words that say it."""

    title: str
    words: frozenset[str]


@dataclass(frozen=True)
class Field:
    """A column that a list may have. `role` is its name in `--column` and in a `Row`.

    A header is matched in this order: it is one of `names`, apart from words such as "No."; one of its words begins
    with one of `marks`; the reader of demand would give it one of the roles `like`.
    Where two columns match equally well the user is asked, unless the field is `minor`.
    A `heading` field may stand only on the first line of a block, as an order's number does.
    """

    role: str
    title: str
    holds: Literal["text", "number", "share", "date", "choice", "flag"] = "text"
    names: frozenset[str] = NO_WORDS
    marks: frozenset[str] = NO_WORDS
    like: tuple[str, ...] = ()
    choices: Mapping[str, Choice] = field(default_factory=dict)
    minor: bool = False
    heading: bool = False
    money: bool = False


SKU = Field("sku", _("SKU"), like=("sku",), minor=True)
NAME = Field("name", _("Name"), like=("name",), minor=True)
LINE = Field("resource", _("Line"), like=("resource",), minor=True)


@dataclass
class Row:
    """The cells of one row by role, without the blank ones. A date, week or month is its first and its last day."""

    table: Table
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
    or if its name or title has one of the words `called`. `arrange` mends what the headers alone got wrong.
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

    @property
    def roles(self) -> dict[str, Field]:
        return {each.role: each for each in self.fields}
