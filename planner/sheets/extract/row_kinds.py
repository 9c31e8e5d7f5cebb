"""Columns that change how a row counts: its document type, what was delivered of it, the units in each pack."""

import re
from collections import defaultdict

import numpy as np

from planner.sheets.files.cells import text_of
from planner.sheets.layout.columns import is_numeric
from planner.sheets.layout.doubts import amounts_of, ask_meanings
from planner.sheets.layout.figures import FigureReader, is_figure
from planner.sheets.layout.rows import texts_of
from planner.sheets.layout.tables import Column, Table
from planner.sheets.layout.tools import taken_off
from planner.sheets.options import Findings, listed
from planner.sheets.results import Figures
from planner.sheets.values import words
from planner.sheets.values.vocabulary import has_mark, mentions
from solvers.formats.text import gettext_noop as _

_MEANINGS = {"count": _("Count them"), "subtract": _("Take them off, as returns"), "skip": _("Leave them out")}
# A column with more words than this names customers or places rather than kinds of document.
_MOST_KINDS = 8
_DOCUMENTS = words.words("doc, docum, dokum, voucher, trans, mov, movim, mouvem, entry, pièce")
_INWARD = words.words("purchase, wareneingang, beszerzés, achat, compra")
_PAYMENTS = words.words("card, carte, tarjeta, cartão, kreditkarte")
_SALES = (
    words.DOCUMENT | words.HISTORY | words.FORECAST | words.words("sale, shipment, delivery, lieferung, venta, venda")
)


def counted_rows(table: Table, names: list[str], kind: str, findings: Findings) -> list[int]:
    """The rows that count. Those that count against demand get a factor of -1."""
    kept = np.ones(len(names), bool)
    quantity = table.first("quantity", "open")
    # A list of records has no place for a return.
    offered = {name: title for name, title in _MEANINGS.items() if name != "subtract" or kind != "records"}
    for column in table.having("ignore") if table.shape == "long" and quantity and table.key == "sku" else ():
        if column.chosen or len(set(column.cells)) > _MOST_KINDS:
            continue
        assert quantity is not None
        texts = texts_of(column)
        doubtful = [] if findings.options.only else _doubtful(table, column, texts, names, kind, findings)
        # Returns that the file has made negative are netted as they stand.
        negative = {text for text, amount in zip(texts, amounts_of(quantity), strict=False) if amount < 0}
        meanings = ask_meanings(table, column, [t for t in doubtful if t not in negative], offered, findings)
        kept &= np.array([meanings.get(text) != "skip" for text in texts], bool)
        if skipped := [text for text, meaning in meanings.items() if meaning == "skip"]:
            findings.note(_("Rows marked {names} were left out."), names=listed(skipped))
        if returns := [text for text, meaning in meanings.items() if meaning == "subtract" and text not in negative]:
            table.columns.append(Column(-1, "", [-1.0 if text in returns else 1.0 for text in texts], role="sign"))
            findings.note(_("Rows marked {names} were taken off."), names=listed(returns))
    return np.flatnonzero(kept).tolist()


def adjusted(values: Figures, names: list[str], reader: FigureReader) -> Figures:
    """Quantities less what was delivered or is to be taken off, with the sign of their kind of row."""
    table = reader.table
    amounts = values
    if table.having("delivered", "minus"):
        less = taken_off(names, reader, "delivered", "minus")[:, None]
        amounts = np.where(amounts > 0, np.maximum(amounts - less, 0), amounts)
    if table.having("delivered"):
        reader.findings.note(_("The open quantity is what was ordered less what was delivered."))
    for column in table.having("sign"):
        amounts = amounts * np.array(column.cells)[:, None]
    return np.where(is_figure(values), amounts, values)


def _doubtful(
    table: Table, column: Column, texts: list[str], names: list[str], kind: str, findings: Findings
) -> list[str]:
    """The words of a column that may mark rows which are no demand."""
    distinct = [text for text in dict.fromkeys(texts) if text]
    if len(set(texts)) < 2 or mentions(column.header, words.CUSTOMER | words.LOCATION | words.VARIANT | words.NAME):
        return []
    if mentions(column.header, words.STATUS):
        settled = (
            kind == "history"
            or table.having("delivered")
            or has_mark(table.having("quantity", "open")[0].header, words.OPEN)
        )
        return [] if settled else [text for text in distinct if words.plain(text) in words.CLOSED]
    others = [text for text in distinct if not mentions(text, _SALES) or _is_return(text)]
    varies = len(set(zip(names, texts, strict=True))) > len(set(names))
    typed = words.plain(column.header) in words.KIND or (varies and _names_documents(column.header))
    of_documents = typed and (varies or len(others) < len(distinct))
    if of_documents or any(map(_is_return, distinct)) or (not column.known and _has_own_numbers(table, column, texts)):
        return others
    return []


def _names_documents(header: str) -> bool:
    return mentions(header, words.KIND) and has_mark(header, _DOCUMENTS)


def _is_return(text: str) -> bool:
    moved = words.plain(text) in words.MOVEMENTS or mentions(text, _INWARD)
    return moved or (has_mark(text, words.RETURNS) and not has_mark(text, _PAYMENTS))


def _has_own_numbers(table: Table, column: Column, texts: list[str]) -> bool:
    """Whether each word has its own series of document numbers, such as 7001 and C-31."""
    if is_numeric(column) or len(set(texts)) * 3 > len(texts) * 2:
        return False
    for other in table.having("ignore"):
        numbers = [text_of(cell) for cell in other.cells[:2000]]
        if other is column or len(set(numbers)) <= len(set(texts)) or not all(re.search(r"\d", n) for n in numbers):
            continue
        owners = defaultdict(set)
        for number, text in zip(numbers, texts, strict=False):
            owners[re.split(r"\d", number)[0]].add(text)
        if len(owners) == len(set(texts)) and all(len(kinds) == 1 for kinds in owners.values()):
            return True
    return False
