"""A sheet with a block of rows for each product, as an MRP record has, becomes one table."""

from planner.sheets.files.cells import Cell, text_of
from planner.sheets.layout.columns import is_numeric
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings, listed
from planner.sheets.values.periods import is_bare
from planner.sheets.values.vocabulary import SERIES_ROLES, guess_role
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _


def join_blocks(table: Table, findings: Findings) -> None:
    """Each block begins with its product's name, alone or before the periods, and all have the same kinds of row."""
    periods = [column for column in table.columns if column.meanings]
    texts = [c for c in table.columns if c.index < periods[0].index and c.sample(1) and not is_numeric(c)]
    if not texts or table.key != "sku":
        return
    labels = texts[-1]
    header = table.grid.rows[table.header_row]
    rows = range(len(table.rows))
    repeats = {row for row in rows if len(periods) > 1 and all(c.cells[row] == header[c.index] for c in periods)}
    repeats = {row for row in repeats if _stands_apart(table, row, repeats)}
    headings = {row for row in rows if all(column.cells[row] == "" for column in periods)}
    kinds = [text_of(labels.cells[row]) for row in rows if row not in repeats | headings]
    named = {kind for kind in set(kinds[:200]) if len(kind) > 1 and (g := guess_role(kind)) and g.role in SERIES_ROLES}
    starts = repeats or {row for row in headings if text_of(labels.cells[row]) not in kinds[:200]}
    alike = len(set(kinds)) * 2 <= len(kinds) if starts else len(named) > 1 and not labels.known
    told = labels.role == "measure" if any(column.chosen for column in texts) else bool(named)
    if alike and repeats and not named and not any(column.chosen for column in texts):
        message = Message(_("Each block has the rows {names}. What are they?"), names=listed(dict.fromkeys(kinds)))
        roles = {"measure": _("Kinds of figure, for the product that heads the block"), "sku": _("Products")}
        findings.ask("columns", table.place(column=labels), message, roles, about=table.address(labels))
    if not alike or not told or _has_key(texts, starts):
        table.keep_rows([row for row in rows if row not in repeats])
        return
    name: Cell = next((header[c.index] for c in texts if header[c.index] != "" and (c.chosen or not c.known)), "")
    if not repeats and starts and table.titles:
        name = table.titles[-1]
    names = []
    for row in rows:
        if row in starts:
            name = next((column.cells[row] for column in texts if column.cells[row] != ""), name)
        names.append(name)
    for column in texts:
        column.role = "ignore"
    labels.role = "measure"
    table.columns.insert(0, Column(-1, "", names, role="sku"))
    table.keep_rows([row for row in rows if row not in repeats | headings])


def _stands_apart(table: Table, row: int, repeats: set[int]) -> bool:
    """Under the periods 1, 2, 3, a product may have the demand 1, 2, 3. A header has rows of its own below it."""
    if row == 0 or row + 1 == len(table.rows) or row + 1 in repeats:
        return False
    first = table.columns[0].cells
    labelled = any(not is_bare(cell) for column in table.columns if column.meanings for cell in column.stack[-1:])
    return labelled or first[row + 1] == first[0]


def _has_key(texts: list[Column], starts: set[int]) -> bool:
    """Whether another column names the product beside each kind of row."""
    return any(cell != "" for column in texts[:-1] for row, cell in enumerate(column.cells) if row not in starts)
