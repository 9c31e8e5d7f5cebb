"""What an import will do, in terms that its preview can show."""

import math
from dataclasses import dataclass, field
from typing import Any

from solvers.formats.errors import Fault
from solvers.formats.text import Message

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
    """`edits` holds the first of `edit_count`."""

    tallies: list[Tally] = field(default_factory=list)
    edits: list[Edit] = field(default_factory=list)
    edit_count: int = 0
    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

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


def same(one: Any, other: Any) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=TOLERANCE)
    return bool(one == other)
