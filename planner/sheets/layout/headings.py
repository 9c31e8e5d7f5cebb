"""What stands only on the first line of a block, such as an order's date, is filled down."""

from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings, listed
from planner.sheets.values import words
from planner.sheets.values.vocabulary import PERIOD_ROLES, mentions
from solvers.formats.text import gettext_noop as _


def fill_headings(table: Table, others: list[Column], findings: Findings, optional: bool = False) -> list[int]:
    """Returns the rows to keep. `others` are the columns that may be blank along with the date.

    An order without a date of its own must not get that of another, so the layout has to show that a row goes on.
    Where the date is `optional`, as it is for a closed order, any other row stays without one.
    """
    rows = list(range(len(table.rows)))
    periods = [column for column in table.having(*PERIOD_ROLES) if column.role != "year"]
    blank = [row for row, cell in enumerate(periods[0].cells) if cell == ""] if periods else []
    blank = [row for row in blank if all(column.cells[row] == "" for column in periods)]
    if not blank or blank[0] == 0:
        return rows
    along = [c for c in others if c.cells.count("") == len(blank) and all(c.cells[row] == "" for row in blank)]
    documents = [column for column in others if mentions(column.header, words.DOCUMENT) and column not in along]
    same_document = all(c.cells[row] == c.cells[row - 1] for c in documents for row in blank)
    leading = table.columns[0] in periods + along or any(mentions(c.header, words.ORDER) for c in along)
    answer = findings.options.blank_period or ("above" if same_document and (leading or documents) else None)
    if answer is None and optional:
        return rows
    if answer is None:
        findings.ask("blank_period", table.place(blank[0], periods[0]), _("This row has no date. When is it due?"))
        raise findings.error()
    if answer == "skip":
        findings.note(_("Rows without a date were left out: {rows}."), rows=listed(map(table.row_name, blank)))
        return sorted(set(rows) - set(blank))
    findings.decided("blank_period")
    for column in periods + along:
        cells = list(column.cells)
        for row in blank:
            cells[row] = cells[row - 1]
        column.cells = cells
    names = listed(column.title for column in periods + along)
    findings.note(_("Rows that leave {names} blank were taken to go on from the row above."), names=names)
    return rows
