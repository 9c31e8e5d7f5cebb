"""What an import will do, in terms that its preview can show."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from statistics import median
from typing import Any

from solvers.formats.errors import Fault
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MOST_EDITS = 200
_MOST_STATEMENTS = 8
_MOST_ALARMS = 5
# A wrong unit or a missed batch size changes a figure by this factor or more.
_TENFOLD = 10
# A workbook keeps about 15 digits, so a smaller difference is no change.
TOLERANCE = 1e-11


@dataclass(frozen=True)
class Edit:
    """One stored figure or text that changes. `what` is a week or marked text."""

    name: str
    what: str
    before: Any
    after: Any


@dataclass
class Tally:
    title: str
    added: int = 0
    changed: int = 0
    same: int = 0

    def count(self, *, new: bool, changed: bool) -> None:
        self.added += new
        self.changed += changed and not new
        self.same += not (new or changed)


@dataclass(frozen=True)
class Statement:
    """One result in a planner's words, and what is stored in its place now: None if nothing is."""

    text: str
    stored: Any


@dataclass
class Report:
    """What one batch does to its plant.

    `edits` holds the first of `edit_count`. `alarms` and `surprises` are reasons for a person to look before it is
    stored. `record_id` is that of the forecast or history that it was stored in, and `total` the sales that it
    stores.
    """

    kind: str = ""
    tallies: list[Tally] = field(default_factory=list)
    edits: list[Edit] = field(default_factory=list)
    edit_count: int = 0
    statements: list[Statement] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    alarms: list[str] = field(default_factory=list)
    surprises: list[str] = field(default_factory=list)
    record_id: int | None = None
    total: float | None = None
    # What the batch could have said, and a page may ask for.
    asks_uncertainty: bool = False
    asks_what_it_replaces: bool = False
    asks_about_part_week: bool = False
    count_day: date | None = None
    new_lines: list[str] = field(default_factory=list)
    unknown_products: list[str] = field(default_factory=list)

    @property
    def changes_anything(self) -> bool:
        return bool(self.edit_count) or any(tally.added or tally.changed for tally in self.tallies)

    @property
    def doubts(self) -> list[str]:
        return self.alarms + self.surprises

    def tally(self, title: str) -> Tally:
        self.tallies.append(Tally(title))
        return self.tallies[-1]

    def edit(self, name: str, what: str, before: Any, after: Any) -> None:
        self.edit_count += 1
        if len(self.edits) < MOST_EDITS:
            self.edits.append(Edit(name, what, before, after))

    def warn(self, template: str, /, **values: object) -> None:
        self.warnings.append(Message(template, **values))

    def surprise(self, template: str, /, **values: object) -> None:
        self.surprises.append(Message(template, **values))

    def doubt(self, question: str | None) -> None:
        """A surprise that is also worth a warning where nobody is asked."""
        if question:
            self.surprises.append(question)
            self.warnings.append(question)

    def alarm(self, template: str, /, **values: object) -> None:
        if len(self.alarms) < _MOST_ALARMS:
            self.alarms.append(Message(template, **values))

    def state(self, text: str, stored: Any) -> None:
        if len(self.statements) < _MOST_STATEMENTS:
            self.statements.append(Statement(text, stored))

    def watch(self, name: str, what: str, before: Any, after: Any) -> None:
        """Raise an alarm if a figure that seldom changes, such as a cost or a time, changes tenfold."""
        if _is_tenfold(before, after):
            template = _("{name}, {what}: {before:,.10g} would become {after:,.10g}, a tenfold change or more.")
            title = what if isinstance(what, Message) else Message(what)
            self.alarm(template, name=name, what=title, before=before, after=after)

    def watch_all(self, title: str, pairs: Iterable[tuple[float, float]]) -> None:
        """The same for figures before and after that swing by nature, such as stock. They count only together."""
        both = [(before, after) for before, after in pairs if before > 0 and after > 0]
        if not both:
            return
        total_before, total_after = map(sum, zip(*both, strict=True))
        usual_ratio = median(after / before for before, after in both)
        if _is_tenfold(total_before, total_after) or _is_tenfold(1, usual_ratio):
            template = _("{what}: {before:,.10g} in all would become {after:,.10g}. Is it in the same unit as before?")
            self.alarm(template, what=Message(title), before=round(total_before, 2), after=round(total_after, 2))

    def fault(self, template: str, /, **values: object) -> None:
        self.faults.append(Fault(Message(template, **values)))

    def row_fault(self, row: int, key: str, template: str, /, **values: object) -> None:
        self.add_row_fault(row, key, Message(template, **values))

    def add_row_fault(self, row: int, key: str, message: str) -> None:
        """`row` counts from 1. The path is that of the same record in a call of the API."""
        if len(self.faults) < MOST_EDITS:
            place = Message(_("row {row}"), row=row)
            self.faults.append(Fault(message, ("items", row - 1, key), place))


def _is_tenfold(before: Any, after: Any) -> bool:
    if not (isinstance(before, int | float) and isinstance(after, int | float)) or min(before, after) <= 0:
        return False
    return max(before, after) >= _TENFOLD * min(before, after) * (1 - TOLERANCE)


def same(one: Any, other: Any) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=TOLERANCE)
    return bool(one == other)
