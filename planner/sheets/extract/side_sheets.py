"""Adds what the other sheets of a workbook say about the products of its demand sheet."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from planner.sheets.extract.adding import Series
from planner.sheets.extract.keys import loose
from planner.sheets.extract.lines import as_lines, lines_beside_products
from planner.sheets.extract.series import read_series
from planner.sheets.files.cells import text_of
from planner.sheets.layout.columns import is_numeric, is_summary
from planner.sheets.layout.doubts import ask_role, is_amount
from planner.sheets.layout.headers import find_table
from planner.sheets.layout.roles import assign_roles
from planner.sheets.layout.rows import KEY_JOINT
from planner.sheets.layout.unused import remark_on_spare
from planner.sheets.layout.workbook import Sheet, stop_at_columns
from planner.sheets.options import Findings, Question, SheetError, listed
from planner.sheets.results import Lines
from planner.sheets.values.vocabulary import FIGURE_ROLES, LINE_ROLES, LINE_TRAITS, ROLES, title_of
from solvers.formats.errors import Fault
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

# What a list below the demand is called, in a file whose one sheet has no name.
_BELOW = "1"
# No line is asked for so many times its capacity, unless the two count in different units.
_OVERLOADED = 3


def add_side_sheets(
    main: Series, sheets: list[Sheet], kind: str, findings: Findings
) -> tuple[Lines | None, list[Sheet]]:
    """Returns the lines, and the sheets that had nothing to add."""
    lines = None
    unread = []
    for sheet in sheets:
        figure = sheet.holds in FIGURE_ROLES and sheet.holds != "quantity" and kind == "forecast"
        useful = figure or sheet.holds == "products" or (sheet.holds == "lines" and lines is None)
        title = sheet.grid.name or _BELOW
        if sheet.grid.hidden or not useful or findings.options.values.get(title) == "skip" or _unrelated(sheet, main):
            unread.append(sheet)
            continue
        with read_aside(title, findings) as side:
            if sheet.holds == "lines":
                lines = as_lines(_read(sheet, "lines", side), side)
            else:
                _merge(main, _read(sheet, "forecast" if figure else "products", side), side)
    beside = lines_beside_products(main, findings)
    return lines or beside, unread


@contextmanager
def read_aside(title: str, findings: Findings) -> Iterator[Findings]:
    """For reading a further sheet. If that fails, the user may leave it out."""
    side = _own_findings(title, findings)
    with suppress(SheetError):
        yield side
    findings.faults += [_on_sheet(fault, title) for fault in side.faults]
    if len(side.faults) > len(side.error().questions):
        message = Message(_("Sheet {name} has errors. Mend them, or leave it out."), name=title)
        findings.ask("values", "", message, {"skip": _("Leave the sheet out")}, about=title)


def _unrelated(sheet: Sheet, main: Series) -> bool:
    """Whether a sheet of products has none of the demand's. Of a long one, the survey saw only the beginning."""
    if sheet.holds == "lines" or sheet.table is None:
        return False
    keys = [key.index for key in sheet.table.having("sku") if key.index >= 0]
    names = [text_of(row[index]) for row in sheet.grid.rows for index in keys]
    return len(keys) == 1 and not _matches([*main.records, *main.materials], list(set(names)))


def _own_findings(title: str, findings: Findings) -> Findings:
    """The corrections to the main sheet do not apply to another. Its columns are named like "Costs!C"."""
    prefix = f"{title}!"
    columns = {name.removeprefix(prefix): x for name, x in findings.options.columns.items() if name.startswith(prefix)}
    options = replace(
        findings.options,
        columns=columns,
        header_row=None,
        figures=None,
        summaries="keep",
        keep={},
        fill_down=(),
        multiply=None,
        divide=None,
    )
    return replace(findings, options=options, faults=[])


def _on_sheet(fault: Fault, title: str) -> Fault:
    if not isinstance(fault, Question) or fault.option != "columns":
        return fault
    if fault.about:
        return replace(fault, about=f"{title}!{fault.about}")
    return replace(fault, choices={f"{title}!{letter}": label for letter, label in fault.choices.items()})


def _read(sheet: Sheet, kind: str, findings: Findings) -> Series:
    table = find_table(sheet.grid)
    assert table is not None
    assign_roles(table, kind, findings)
    stop_at_columns(findings)
    for column in table.having("last_week", *(LINE_TRAITS if kind != "lines" else ())):
        column.role = "ignore"
    for column in table.having(*LINE_ROLES, "quantity") if kind == "products" else ():
        column.role = column.role if table.having("resource") and column.role != "quantity" else "ignore"
    series = read_series(table, kind, findings)
    if kind == "forecast" and "quantity" in series.figures:
        series.figures.setdefault(sheet.holds, series.figures.pop("quantity"))
    remark_on_spare(table, findings)
    if sheet.table is None:
        findings.note(_("The table that begins in row {row} was read too."), row=table.header_row + 1)
    else:
        findings.note(_("Sheet {name} was read too."), name=sheet.grid.name)
    if ignored := [column.title for column in table.having("ignore")]:
        findings.note(
            _("Ignored columns of sheet {sheet}: {names}."), sheet=sheet.grid.name or 1, names=", ".join(ignored)
        )
    return series


def doubt_capacity_use(main: Series, lines: Lines | None, findings: Findings) -> None:
    """Hours of capacity limit nothing unless a column says how long a unit takes, so an unused one may be that."""
    capacities = [line["capacity"] for line in lines.lines.values() if line.get("capacity")] if lines else []
    if not capacities or "quantity" not in main.figures or any("capacity_use" in x for x in main.records.values()):
        return
    weekly = np.nansum(main.figures["quantity"]) / len(main.present) / (52 / 12 if main.period == "month" else 1)
    if "capacity" not in findings.clocks and weekly < _OVERLOADED * sum(capacities):
        return
    roles = {role: ROLES[role] for role in ("rate", "capacity_use")}
    for table in [main.table, *main.side_tables]:
        spare = [c for c in table.having("ignore") if not c.chosen and not c.meanings and not is_summary(c)]
        for column in [column for column in spare if is_numeric(column) and is_amount(column)][:1]:
            template = _('Nothing says how much capacity a unit takes. What does "{header}" hold?')
            own = replace(findings, faults=[])
            ask_role(table, column, Message(template, header=column.title), roles, own)
            asked = own.faults[0] if table is main.table else _on_sheet(own.faults[0], table.grid.name or _BELOW)
            # This question fits the column better than one about its place.
            findings.faults[:] = [*(f for f in findings.faults if f.place != asked.place), asked]
            return


def _merge(main: Series, other: Series, findings: Findings) -> None:
    main.side_tables.append(other.table)
    matches = _matches(list(main.records), list(other.records))
    used = set(matches.values())
    for name in main.materials.keys() & other.records.keys() - used:
        main.materials[name] = other.records[name] | main.materials[name]
    if extra := [name for name in other.records if name not in used and name not in main.materials]:
        template = _("Sheet {sheet} has products without demand, which were left out: {names}.")
        findings.note(template, sheet=other.table.grid.name or 1, names=listed(extra))
    for sku, name in matches.items():
        for field, value in other.records[name].items():
            if main.records[sku].setdefault(field, value) != value and field != "name":
                template = _("{name} has another {field} here than on an earlier sheet")
                findings.fault(other.table.place(), template, name=sku, field=title_of(field))
    if not other.figures or not main.figures:
        return
    if (other.period, other.dated) != (main.period, main.dated):
        findings.fault(other.table.place(), _("all kinds of figure must be for the same periods"))
        return
    position = {name: row for row, name in enumerate(other.records)}
    rows = np.array([position[matches[sku]] if sku in matches else -1 for sku in main.records])
    periods = np.arange(len(main.present)) + main.first - other.first
    periods[(periods < 0) | (periods >= len(other.present))] = -1
    for role, figures in other.figures.items():
        # The added last row and column stand for what this sheet lacks.
        main.figures.setdefault(role, np.pad(figures, (0, 1), constant_values=np.nan)[np.ix_(rows, periods)])


def _matches(skus: list[str], names: list[str]) -> dict[str, str]:
    """For each SKU the name on the other sheet: the same, or but for case and zeros, or the first part of its key."""
    counts = Counter(map(loose, names))
    exact = set(names)
    taken = set(skus)
    similar = {loose(name): name for name in names if counts[loose(name)] == 1 and name not in taken}
    found = {
        sku: sku if sku in exact else similar.get(loose(sku)) or similar.get(loose(sku.split(KEY_JOINT)[0]))
        for sku in skus
    }
    return {sku: name for sku, name in found.items() if name}
