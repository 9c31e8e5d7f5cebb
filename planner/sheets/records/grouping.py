"""What the kinds of list share in making records from rows."""

from collections import defaultdict
from collections.abc import Iterable

from planner.sheets.layout.unused import WORDS, ask_what_differs, look_of, spare_columns, telling_apart
from planner.sheets.options import Findings, listed
from planner.sheets.records.fields import Row
from solvers.formats.text import gettext_noop as _

NEGATIVE = _('{name}: "{value}" must not be negative')


def grouped(rows: Iterable[Row], findings: Findings, *roles: str) -> list[list[Row]]:
    """The rows that agree in these roles, and so are taken together. The first role names them."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row.text(role) or row.day(role) for role in roles)].append(row)
    check_alike(groups.values(), roles[0], findings)
    return list(groups.values())


def check_alike(groups: Iterable[list[Row]], role: str, findings: Findings) -> None:
    """Ask about each column without a role in which the rows of one group differ."""
    repeated = {tuple(row.index for row in group): group[0] for group in groups if len(group) > 1}
    if not repeated:
        return
    first = next(iter(repeated.values()))
    table = first.table
    for column, indexes in telling_apart(spare_columns(table), list(repeated)):
        roles = first.kind.roles_for(table, look_of(table, column) or WORDS)
        ask_what_differs(table, column, indexes, repeated[tuple(indexes)].text(role), roles, findings)
    findings.check()


def note_sums(groups: Iterable[list[Row]], role: str, findings: Findings) -> None:
    if repeated := [group[0].text(role) for group in groups if len(group) > 1]:
        findings.note(_("Several rows were added up for: {names}."), names=listed(dict.fromkeys(repeated)))


def total(rows: list[Row], role: str) -> float | None:
    """None if no row has such a figure."""
    given = [row.numbers[role] for row in rows if row.has(role)]
    return sum(given) if given else None


def has_period(row: Row, findings: Findings) -> bool:
    """A row without one is a fault."""
    if not row.has("period"):
        findings.fault(row.place("period"), _("the period is missing"))
    return row.has("period")


def check_signs(row: Row, findings: Findings, *roles: str) -> None:
    for role in roles:
        if (value := row.numbers.get(role, 0.0)) < 0:
            name = row.text("sku") or row.text(row.table.key)
            findings.fault(row.place(role), NEGATIVE, name=name, value=f"{value:g}")
