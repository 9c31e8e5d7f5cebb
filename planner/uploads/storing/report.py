"""What an import will do, in terms that its preview can show."""

import math
from dataclasses import dataclass, field
from typing import Any

from solvers.formats.errors import Fault
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MOST_EDITS = 200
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


@dataclass
class Report:
    """`edits` holds the first of `edit_count`. A `surprising` import is not saved before somebody has seen it."""

    tallies: list[Tally] = field(default_factory=list)
    edits: list[Edit] = field(default_factory=list)
    edit_count: int = 0
    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    surprising: bool = False

    @property
    def changes_anything(self) -> bool:
        return bool(self.edit_count) or any(tally.added or tally.changed for tally in self.tallies)

    def tally(self, title: str) -> Tally:
        self.tallies.append(Tally(title))
        return self.tallies[-1]

    def edit(self, name: str, what: str, before: Any, after: Any) -> None:
        self.edit_count += 1
        if len(self.edits) < MOST_EDITS:
            self.edits.append(Edit(name, what, before, after))

    def warn(self, template: str, /, **values: object) -> None:
        self.warnings.append(Message(template, **values))

    def fault(self, template: str, /, **values: object) -> None:
        self.faults.append(Fault(Message(template, **values)))

    def row_fault(self, row: int, key: str, template: str, /, **values: object) -> None:
        """`row` counts from 1. The path is that of the same record in a call of the API."""
        if len(self.faults) < MOST_EDITS:
            place = Message(_("row {row}"), row=row)
            self.faults.append(Fault(Message(template, **values), ("items", row - 1, key), place))


def same(one: Any, other: Any) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=TOLERANCE)
    return bool(one == other)
