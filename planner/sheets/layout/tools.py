"""The general tools, for any kind of table: fill down, keep some rows, and work a quantity out from other columns."""

import re
from collections import defaultdict
from datetime import date

import numpy as np

from planner.sheets.files.cells import Cell, shown, text_of
from planner.sheets.layout.columns import is_open_ended
from planner.sheets.layout.figures import WRONG, FigureReader, is_figure
from planner.sheets.layout.rows import texts_of
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings, listed
from planner.sheets.results import Figures
from planner.sheets.values import words
from planner.sheets.values.labels import Stamp
from planner.sheets.values.numbers import is_blank, number_of
from planner.sheets.values.periods import meanings_of
from planner.sheets.values.timeline import place_spans
from planner.sheets.values.units import is_unit_of_goods, ratio, unit_name
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

ARITHMETIC = ("minus", "factor", "divisor")
ANY_PRODUCT = "*"
_MOST_CHOICES = 40
_MOST_QUESTIONS = 20
_PER = r"(?:\b(?:per|je|pro|par|por|pour|para|for|für)\b|/)\s*"
_COUNT = r"(?<![\w.,-])([1-9]\d{0,2}(?:[ .,']000)+|[1-9]\d{0,6})(?![\d.,/-]\d|\d)"


def fill_down(column: Column, rows: set[int] | None = None) -> None:
    """Give each blank cell, or each in these `rows`, the cell above it."""
    cells = list(column.cells)
    for row in range(1, len(cells)):
        if cells[row] == "" and (rows is None or row in rows):
            cells[row] = cells[row - 1]
    column.cells = cells


def fill_chosen(table: Table, findings: Findings) -> None:
    for name in findings.options.fill_down:
        for column in table.named(name, findings):
            fill_down(column)


def keep_wanted_rows(table: Table, findings: Findings) -> None:
    """Keep the rows with the chosen values that are valid today."""
    kept = np.ones(len(table.rows), bool)
    for name in findings.options.keep:
        for column in table.named(name, findings):
            column.role = "filter" if column.role == "ignore" else column.role
    for column in table.columns:
        # Versions are chosen for each product, and only where it has several.
        wanted = kept_values(table, column, findings) if column.role != "version" else None
        if wanted is not None:
            kept &= np.array([text.casefold() in wanted for text in texts_of(column)], bool)
            others = {text for text in texts_of(column) if text and text.casefold() not in wanted}
            if others:
                findings.note(_("Rows marked {names} were left out."), names=listed(sorted(others)))
        elif column.role == "filter":
            message = Message(_('Which rows are to be kept, by what "{header}" says?'), header=column.title)
            ask_what_to_keep(table, column, texts_of(column), message, findings)
            raise findings.error()
    if table.rows and not kept.any():
        raise findings.refusal(table.place(), _("no row has a value that is to be kept"))
    table.keep_rows(np.flatnonzero(kept & _valid_rows(table, findings)).tolist())


def kept_values(table: Table, column: Column, findings: Findings) -> set[str] | None:
    """In lower case. None if the user has chosen none for this column."""
    chosen = [values for name, values in findings.options.keep.items() if column in table.named(name)]
    return {value.casefold() for value in chosen[-1]} if chosen else None


def ask_what_to_keep(table: Table, column: Column, texts: list[str], message: str, findings: Findings) -> None:
    choices = {text: text or "–" for text in list(dict.fromkeys(texts))[:_MOST_CHOICES]}
    findings.ask("keep", table.place(column=column), message, choices, about=table.address(column))


def _valid_rows(table: Table, findings: Findings) -> np.ndarray:
    today = findings.options.day
    valid = np.ones(len(table.rows), bool)
    for column in table.having("valid_to"):
        valid &= np.array([span is None or span[1] >= today for span in _spans(table, column, findings)], bool)
    for column in table.having("valid_from"):
        firsts = [span[0] if span else date.min for span in _spans(table, column, findings)]
        valid &= np.array([first <= today for first in firsts], bool)
        if not table.having("valid_to") and table.shape == "list":
            valid &= _not_superseded(table, firsts, valid)
    if not valid.all():
        names = texts_of(table.having(table.key)[0]) if table.having(table.key) else [""] * len(valid)
        ended = [f"{table.row_name(row)} ({names[row]})" for row in np.flatnonzero(~valid).tolist()]
        template = _("Rows that are not valid on {date} were left out: {rows}.")
        findings.remark(["validity"], template, date=today.isoformat(), rows=listed(ended))
    return valid


def _not_superseded(table: Table, firsts: list[date], valid: np.ndarray) -> np.ndarray:
    """Without an end, a row holds until a later one for the same things begins."""
    names = [column.cells for column in table.having("sku", "component", "resource", "supplier")]
    keys = list(zip(*names, strict=True)) or [()] * len(firsts)
    newest: dict[tuple[Cell, ...], date] = defaultdict(lambda: date.min)
    for row in np.flatnonzero(valid).tolist():
        newest[keys[row]] = max(newest[keys[row]], firsts[row])
    return np.array([first >= newest[key] for key, first in zip(keys, firsts, strict=True)], bool)


def _spans(table: Table, column: Column, findings: Findings) -> list[tuple[date, date] | None]:
    stamps = {}
    for row, cell in enumerate(column.cells):
        if cell in stamps or is_blank(cell) or is_open_ended(cell):
            continue
        if meanings := meanings_of(cell):
            stamps[cell] = Stamp(shown(cell), table.place(row, column), meanings)
        else:
            findings.fault(table.place(row, column), _('"{value}" is not a date, week or month'), value=shown(cell))
    spans = dict(zip(stamps, place_spans(list(stamps.values()), None, table.titles, findings), strict=False))
    return list(map(spans.get, column.cells))


def taken_off(names: list[str], reader: FigureReader, *roles: str) -> Figures:
    """For each row, the sum of the columns with these roles."""
    total = np.zeros(len(names))
    for column in reader.table.having(*roles):
        total += _figures(column, names, reader, blank=0)
        if column.role == "minus":
            reader.findings.note(_('"{header}" was taken off the quantities.'), header=column.title)
    return total


def scales(names: list[str], reader: FigureReader) -> Figures:
    """What each row's quantity is multiplied by: for its columns, its unit, and the numbers that the user gave."""
    table = reader.table
    findings = reader.findings
    scale = np.full(len(names), (findings.options.multiply or 1) / (findings.options.divide or 1))
    if names and scale[0] != 1:
        findings.note(_("Quantities were multiplied by {number:,.10g}."), number=float(scale[0]))
    for column in table.having("factor"):
        scale *= _figures(column, names, reader, blank=1)
        findings.note(_('Quantities were multiplied by "{header}".'), header=column.title)
    for column in table.having("divisor"):
        divisors = _figures(column, names, reader, blank=1)
        for row in np.flatnonzero(divisors <= 0).tolist():
            findings.fault(table.place(row, column), _("{name}: a divisor must be above 0"), name=names[row])
        scale /= np.where(divisors > 0, np.maximum(divisors, 1e-12), 1)
        findings.note(_('Quantities were divided by "{header}".'), header=column.title)
    # A column of factors converts by itself, so the unit beside it is that of the packs.
    if (units := table.first("uom")) and not table.having("factor"):
        scale *= _conversions(table, units, names, findings)
    return scale


def _figures(column: Column, names: list[str], reader: FigureReader, blank: float) -> Figures:
    figures = reader.read([column])[:, 0]
    for row in np.flatnonzero(figures == WRONG).tolist():
        reader.complain(row, column, names[row])
    return np.where(is_figure(figures), figures, blank)


def holds_units(column: Column) -> bool:
    texts = {text_of(cell) for cell in column.sample(200)}
    if not texts or any(map(number_of, texts)):
        return False
    # S, M and L may be sizes.
    is_plain = all(map(is_unit_of_goods, texts)) and any(len(text) > 1 for text in texts)
    return words.plain(column.header) in words.UNIT_HEADERS or is_plain


def find_units(table: Table, quantities: list[Column]) -> None:
    """Give the column of units its role. Where the user chose among several quantities, it may belong to another."""
    if not quantities or table.having("uom") or (table.shape != "across" and any(c.chosen for c in quantities)):
        return
    spare = [column for column in table.having("ignore") if not column.chosen and holds_units(column)]
    if spare:
        min(
            spare, key=lambda column: (column.cells.count(""), abs(column.index - quantities[0].index - 0.5))
        ).role = "uom"


def _conversions(table: Table, column: Column, names: list[str], findings: Findings) -> Figures:
    """For each row, how many of its product's planned unit one of its own makes."""
    options = findings.options
    pairs = list(zip(names, map(unit_name, texts_of(column)), strict=True))
    firsts: dict[str, dict[str, int]] = defaultdict(dict)
    for row, (name, unit) in enumerate(pairs):
        if unit:
            firsts[name].setdefault(unit, row)
    packs = {_pack_key(*key.rpartition("/")[::2]): count for key, count in options.packs.items()}
    factors = {}
    for name, rows in firsts.items():
        planned = unit_name(options.units.get(name, ""))
        can_ask = len(findings.faults) < _MOST_QUESTIONS
        if not planned and len(rows) > 1:
            template = _('{name} is counted in {units} under "{header}". In which unit is it planned?')
            message = Message(template, name=name, units=listed(rows), header=column.title)
            if can_ask:
                findings.ask(
                    "units", table.place(max(rows.values()), column), message, {u: u for u in rows}, about=name
                )
            continue
        planned = findings.units[name] = planned or next(iter(rows))
        for unit, row in rows.items():
            factor = packs.get(_pack_key(name, unit)) if unit != planned else None
            factor = factor or ratio(unit, planned) or packs.get(_pack_key(ANY_PRODUCT, unit))
            factors[name, unit] = factor or 1.0
            if factor is None and can_ask:
                _ask_for_pack(name, unit, planned, table.place(row, column), findings)
    if converted := [f"{name} ({unit} → {findings.units[name]})" for (name, unit), x in factors.items() if x != 1]:
        findings.remark(
            ["units"], _("Quantities were converted to the planned unit: {names}."), names=listed(converted)
        )
    return np.array([factors.get(pair, 1.0) for pair in pairs])


def _pack_key(name: str, unit: str) -> str:
    return f"{name}/{unit_name(unit)}"


def _ask_for_pack(name: str, unit: str, planned: str, place: str, findings: Findings) -> None:
    if any(question.about.endswith(f"/{unit}") for question in findings.error().questions):
        message = Message(
            _("Or for all products at once: how many {planned} are in one {unit}?"), planned=planned, unit=unit
        )
        findings.ask("packs", "", message, {}, about=_pack_key(ANY_PRODUCT, unit))
    message = Message(_("How many {planned} of {name} are in one {unit}?"), planned=planned, name=name, unit=unit)
    findings.ask("packs", place, message, {}, about=_pack_key(name, unit))


def count_in_header(table: Table, column: Column, findings: Findings, *, in_titles: bool = False) -> float:
    """For how many units a column's figures are: 100 under "Minutes per 100". A number that may mean that is asked."""
    if findings.options.divide or findings.options.multiply:
        return 1.0
    plain_count = re.search(_PER + _COUNT, column.header.replace("/", " / "), re.IGNORECASE)
    texts = [column.header.replace("%", " 100 "), *(table.titles if in_titles else ())]
    found = plain_count or next(filter(None, (re.search(_COUNT, text) for text in texts)), None)
    count = int(re.sub(r"\D", "", found[1])) if found else 1
    is_year = 1990 < count < 2100 and count != 2000
    answer = findings.options.values.get(column.title)
    if found is None or count == 1 or is_year or answer == "one":
        return 1.0
    if not plain_count and answer != "batch":
        message = Message(_('"{text}" names a number. For how many units are the figures?'), text=shown(found.string))
        choices = {"batch": Message(_("For {count:,} units"), count=count), "one": _("For one unit")}
        findings.ask("values", table.place(column=column), message, choices, about=column.title)
        return 1.0
    template = _('The figures under "{header}" are for {count:,} units, and were divided by that.')
    findings.remark([f"{column.header}: {count}"], template, header=column.title, count=count)
    return float(count)
