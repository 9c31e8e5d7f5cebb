"""Which rows are data, and whose. Totals, headings and footers are left out, each with a note."""

import re
from collections import Counter

import numpy as np

from planner.sheets.files.cells import Cell, name_of, shown, text_of
from planner.sheets.layout.figures import BLANK, is_figure
from planner.sheets.layout.roles import ANOTHER_TABLE
from planner.sheets.layout.sums.totals import total_rows
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings, listed
from planner.sheets.results import Figures
from planner.sheets.values import words
from planner.sheets.values.numbers import NOT_AVAILABLE, is_blank
from planner.sheets.values.vocabulary import PERIOD_ROLES, guess_role, is_unit, mentions
from planner.sheets.values.words import plain
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

KEY_JOINT = " / "
LONGEST_NAME = 200
_PRODUCT_ROLES = ("sku", "component", "from", "to")
_ORDER_NUMBER = re.compile(r"auftrag|bestell|rendeles|liefer|deliver|livraison|entrega")
_RUNNING = re.compile(rf"\b({'|'.join(sorted(words.RUNNING))})\b")


def texts_of(column: Column) -> list[str]:
    texts = {cell: text_of(cell) for cell in set(column.cells)}
    return list(map(texts.__getitem__, column.cells))


def joined(columns: list[Column]) -> list[str]:
    if len(columns) == 1:
        return texts_of(columns[0])
    return [KEY_JOINT.join(filter(None, parts)) for parts in zip(*map(texts_of, columns), strict=True)]


def names_in(columns: list[Column], findings: Findings) -> list[str]:
    """Spellings that differ only in their spaces are one name: the stored one, or else the first.

    A name that was matched to a product gives way to its SKU.
    """
    names = joined(columns) if len(columns) > 1 else _spelled(columns, findings)
    matches = findings.options.matches if columns[0].role in _PRODUCT_ROLES else {}
    return [name if name in findings.known else matches.get(name, name) for name in names] if matches else names


def _spelled(columns: list[Column], findings: Findings) -> list[str]:
    spellings = {text_of(name.strip()): name for name in (*findings.options.spellings, *findings.options.known)}
    names: dict[Cell, str] = {}
    for cell in dict.fromkeys(columns[0].cells):
        if isinstance(cell, str) and cell in findings.stored:
            names[cell] = cell
        else:
            names[cell] = spellings.setdefault(text_of(cell), name_of(cell)) if cell != "" else ""
    return list(map(names.__getitem__, columns[0].cells))


def lists_orders(table: Table) -> bool:
    """Whether the rows are single orders, several of which may fall on one product and day."""
    headers = [column.header for column in table.columns]
    return table.shape == "long" and any(mentions(h, words.ORDER) or _ORDER_NUMBER.search(plain(h)) for h in headers)


def check_row_lengths(table: Table, findings: Findings) -> None:
    """In a text file, a row with more cells than the header has been shifted by a stray separator."""
    lengths = table.grid.lengths
    if not lengths:
        return
    width = max(lengths[table.header_row], *(column.index + 1 for column in table.columns if column.header), 0)
    counts = Counter(lengths[row] for row in table.rows)
    for row, index in enumerate(table.rows) if max(counts, default=0) > width else ():
        beyond = any(cell != "" for cell in table.grid.rows[index][width:])
        if beyond or (lengths[index] > width and counts[width] > counts[lengths[index]] and _last_blank(table, index)):
            template = _(
                'has {count} cells, but the header has {width}; put quotes around text or figures with "{mark}"'
            )
            findings.fault(table.place(row), template, count=lengths[index], width=width, mark=table.grid.separator)
    last = table.columns[-1].index
    if short := [index + 1 for index in table.rows if 1 < lengths[index] <= last]:
        findings.note(_("These rows end early, and their last cells count as blank: {rows}."), rows=listed(short))


def check_name_lengths(table: Table, names: list[str], findings: Findings) -> None:
    """Of the whole names, which may be joined from several columns."""
    for row, name in enumerate(names):
        if len(name) > LONGEST_NAME:
            place = table.place(row, table.first(table.key))
            findings.fault(place, _("must have at most {max_length} characters"), max_length=LONGEST_NAME)


def _last_blank(table: Table, index: int) -> bool:
    """A shift can hide in a last column that is blank in every other row."""
    last = table.columns[-1]
    return table.grid.rows[index][last.index] != "" and len(last.sample(2)) == 1 and len(table.rows) > 2


def data_rows(table: Table, figures: Figures, findings: Findings) -> tuple[list[int], list[str]]:
    """The rows that hold data and the name in each. `figures` is rows by the columns that hold numbers."""
    keys = table.having(table.key)
    names = names_in(keys, findings) if keys else [_only_name(table)] * len(table.rows)
    empty = (figures == BLANK).all(axis=1) if figures.shape[1] else np.zeros(len(names), bool)
    asides = _asides(table, names, findings)
    if _has_units_row(table):
        findings.warn(_("Row {row} seems to give units, and was left out."), row=table.row_name(0))
        asides.add(0)
    amounts = np.where(is_figure(figures), figures, 0)
    amounts[list(asides)] = 0
    totals = total_rows(table, names, amounts, empty, findings) - asides
    cancelled = _cancelled(table, findings)
    kept = []
    idle = []
    above = ""
    stored = findings.known if table.shape != "long" else frozenset()
    left_out = totals | cancelled | asides
    for row, (name, blank) in enumerate(zip(names, empty.tolist(), strict=True)):
        if row in left_out:
            # A heading with its group's sum may be the only row that names the product.
            above = name if table.shape == "long" and name and not mentions(name, words.TOTAL) else above
            continue
        if (blank or not name) and name not in stored and _is_remark(table, row, name, figures):
            idle.append(table.row_name(row))
            # A report may give the product a row of its own, above its dates.
            above = name or above if table.shape == "long" else above
        elif name or (above and findings.options.blank_sku == "above") or (above and _continues(table, row)):
            above = names[row] = name or above
            kept.append(row)
        elif findings.options.blank_sku == "skip":
            findings.note(_("Rows without a name were left out."))
        elif above:
            findings.ask("blank_sku", table.place(row, keys[0]), _("This row has figures but no name. Whose are they?"))
        else:
            findings.fault(table.place(row, keys[0]), _("the name is missing"))
    if totals:
        places = listed(f"{table.row_name(row)} ({shown(names[row])})".removesuffix(" ()") for row in sorted(totals))
        findings.note(_("Totals were left out: {rows}."), rows=places)
    if idle:
        findings.note(_("Rows without figures were left out: {rows}."), rows=listed(idle))
    return kept, [names[row] for row in kept]


def _asides(table: Table, names: list[str], findings: Findings) -> set[int]:
    """Rows that are no product, such as "Working days" or "Holding cost". A second header is a fault."""
    key = table.first(table.key)
    header = text_of(key.stack[-1]) if key and key.stack and key.known else None
    plains = {name: plain(name) for name in set(names)}
    known = set(plains.values())
    found = {name for name, text in plains.items() if _is_aside(name, text) or _is_running_total(text, known)}
    found -= findings.known
    if header and header in names and header not in findings.known and guess_role(header) and not is_unit(header):
        raise findings.refusal(table.place(names.index(header), key), ANOTHER_TABLE)
    if found:
        findings.note(_("These rows are not products, and were left out: {names}."), names=listed(sorted(found)))
    return {row for row, name in enumerate(names) if name in found}


def _has_units_row(table: Table) -> bool:
    """Whether the first row has one short word under every period."""
    cells = [text_of(column.cells[0]) for column in table.columns if column.meanings] if len(table.rows) > 1 else []
    is_word = len(cells) > 1 and len(set(cells)) == 1 and re.fullmatch(r"[^\W\d]{1,6}\.?", cells[0]) is not None
    return is_word and plain(cells[0]) not in NOT_AVAILABLE and not cells[0].isupper() and not table.flipped


def _is_aside(name: str, text: str) -> bool:
    guess = guess_role(name) if len(name) > 7 and not re.search(r"\d", name) else None
    return (
        text in words.ASIDES
        or text in ("uom", "unit of measure")
        or (guess is not None and guess.role.endswith(("_cost", "_rate", "_time")))
    )


def _is_running_total(text: str, known: set[str]) -> bool:
    """Of plain names: "bolt cumulative" beside "bolt", or "cumulative demand". A "cumulative timer" is a product."""
    if not _RUNNING.search(text) or not (rest := plain(_RUNNING.sub("", text))):
        return False
    guess = guess_role(rest)
    return rest in known or (guess is not None and guess.role == "quantity")


def _only_name(table: Table) -> str:
    return "line" if table.key == "resource" else "product"


def _continues(table: Table, row: int) -> bool:
    """Rows for other kinds of figure often leave the product's name to the first of them."""
    measure = table.first("measure")
    return measure is not None and measure.cells[row] not in ("", measure.cells[0])


def _is_remark(table: Table, row: int, name: str, figures: Figures) -> bool:
    """A heading or footer has no figures. So may a product without demand, so it takes another sign."""
    if not name:
        return not is_figure(figures[row]).any()
    if table.flipped:
        return False
    if table.shape == "long":
        return all(is_blank(column.cells[row]) for column in table.having(*PERIOD_ROLES) if column.role != "year")
    if sum(column.cells[row] != "" for column in table.columns) > 1:
        return False
    lengths = table.grid.lengths
    alone = bool(lengths) and lengths[table.rows[row]] == 1 < lengths[table.header_row]
    apart = row > 0 and table.rows[row] - table.rows[row - 1] > 1 and bool((figures[row:] == BLANK).all())
    return alone or apart or re.search(r"^[#*(]|: |(\s\S+){5}", name) is not None


def _cancelled(table: Table, findings: Findings) -> set[int]:
    rows: set[int] = set()
    for column in table.having("ignore") if table.shape == "long" else ():
        if mentions(column.header, words.STATUS) and not column.chosen:
            found = [row for row, text in enumerate(texts_of(column)) if plain(text) in words.CANCELLED]
            if found and findings.options.cancelled is None:
                message = Message(_("{count} order lines are cancelled. Do they count as demand?"), count=len(found))
                findings.ask("cancelled", table.place(found[0], column), message)
            rows.update(found)
    return rows if findings.options.cancelled == "skip" else set()
