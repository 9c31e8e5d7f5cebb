"""The cells of a record list as texts, numbers, dates and choices."""

import re
from datetime import timedelta

import numpy as np

from planner.sheets.extract.keys import check_one_unit
from planner.sheets.extract.row_kinds import counted_rows
from planner.sheets.files.cells import shown, text_of
from planner.sheets.layout.doubts import ask_meanings
from planner.sheets.layout.figures import DASH, WRONG, FigureReader, check_units, is_figure
from planner.sheets.layout.headings import fill_headings
from planner.sheets.layout.row_periods import row_meanings
from planner.sheets.layout.rows import LONGEST_NAME, check_row_lengths, data_rows, names_in, texts_of
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings, listed
from planner.sheets.records.fields import Field, RecordKind, Row
from planner.sheets.values import words
from planner.sheets.values.labels import Stamp
from planner.sheets.values.numbers import is_blank, number_of
from planner.sheets.values.periods import meanings_of
from planner.sheets.values.timeline import place_spans
from planner.sheets.values.vocabulary import guess_role, is_past_due, mentions
from solvers.formats.text import gettext_noop as _

MAX_RECORDS = 500_000
_NO = words.words("no, n, false, none, nein, falsch, nem, hamis, non, faux, não, falso")
_DATE_IN_TEXT = re.compile(r"\d{1,4}[./-] ?\d\d?[./-] ?\d{2,4}|\d\d?\.? [^\W\d]{3,}\.? \d{4}|[^\W\d]{3,} \d\d?, \d{4}")


def read_rows(table: Table, kind: RecordKind[object], findings: Findings) -> list[Row]:
    if len(table.rows) > MAX_RECORDS:
        raise findings.refusal(table.place(), _("the file has more than {limit:,} rows; split it"), limit=MAX_RECORDS)
    check_row_lengths(table, findings)
    numeric = table.having(*(field.role for field in kind.fields if field.holds in ("number", "share")))
    reader = FigureReader(table, numeric, findings)
    kept, names = data_rows(table, reader.read(numeric), findings)
    table.keep_rows(kept)
    if headings := [field.role for field in kind.fields if field.heading]:
        kept = fill_headings(table, table.having(*headings), findings, optional=bool(table.having("status", "open")))
        table.keep_rows(kept)
        names = [names[row] for row in kept]
        kept = counted_rows(table, names, "records", findings)
        table.keep_rows(kept)
        names = [names[row] for row in kept]
    check_one_unit(table, names, findings)
    rows = [Row(table, index, {table.key: name}) for index, name in enumerate(names)]
    for field in sorted(kind.fields, key=lambda field: field.holds != "choice"):
        columns = table.having(field.role)
        if not columns:
            continue
        match field.holds:
            case "choice":
                for column in columns:
                    rows = _with_choices(rows, column, field, findings)
            case "number":
                check_units(reader, columns)
                _add_numbers(rows, columns, reader)
            case "share":
                _add_numbers(rows, columns, reader)
                _as_shares(rows, columns[0], reader)
            case "date":
                _add_dates(rows, columns[0], findings)
            case "flag":
                _add_flags(rows, columns[0])
            case "text":
                _add_texts(rows, columns, findings)
    if "period" in kind.roles and ("period",) not in kind.needs and not table.having("period"):
        _date_from_title(rows, table, findings)
    return rows


def _add_texts(rows: list[Row], columns: list[Column], findings: Findings) -> None:
    role = columns[0].role
    texts = names_in(columns, findings)
    for row in rows:
        if text := row.text(role) or texts[row.index]:
            row.texts[role] = text
        if len(text) > LONGEST_NAME and role != "name":
            findings.fault(row.place(role), _("must have at most {max_length} characters"), max_length=LONGEST_NAME)


def _add_numbers(rows: list[Row], columns: list[Column], reader: FigureReader) -> None:
    values = reader.read(columns)
    sums = np.where(is_figure(values), values, 0).sum(axis=1).tolist()
    given = (is_figure(values) | (values == DASH)).any(axis=1).tolist()
    wrong = (values == WRONG).any(axis=1).tolist()
    for row in rows:
        if wrong[row.index]:
            column = columns[int(np.argmax(values[row.index] == WRONG))]
            reader.complain(row.index, column, row.text(row.table.key))
        elif given[row.index]:
            row.numbers[columns[0].role] = sums[row.index]


def _as_shares(rows: list[Row], column: Column, reader: FigureReader) -> None:
    """Under a header with a percent sign, 50 is 50%."""
    if "%" in column.header and "%" not in reader.units([column]):
        for row in rows:
            if row.has(column.role):
                row.numbers[column.role] /= 100


def _add_flags(rows: list[Row], column: Column) -> None:
    """A discount or a campaign's name says yes as well as an x does."""
    flags = {
        cell: bool(number.either) if (number := number_of(cell)) else words.plain(text_of(cell)) not in _NO
        for cell in set(column.cells)
        if not is_blank(cell)
    }
    for row in rows:
        row.numbers[column.role] = float(flags.get(column.cells[row.index], False))


def _add_dates(rows: list[Row], column: Column, findings: Findings) -> None:
    if not rows:
        return
    table = rows[0].table
    guess = guess_role(column.header)
    unit = guess.role if guess and guess.role in ("week", "month") else None
    as_period = Column(column.index, column.header, column.cells, role=unit or "period")
    labels, meanings = row_meanings([as_period, *table.having("year")[:1]])
    stamps = {}
    overdue = {}
    for row in rows:
        label = labels[row.index]
        if label in stamps or is_blank(label[0]):
            continue
        if is_past_due(text_of(label[0])):
            yesterday = findings.options.day - timedelta(days=1)
            overdue[label] = (yesterday, yesterday)
            findings.note(_("What is past due was dated {date}."), date=yesterday.isoformat())
        elif meanings[label]:
            stamps[label] = Stamp(shown(label[0]), row.place(column.role), meanings[label])
        else:
            findings.fault(row.place(column.role), _('"{value}" is not a date, week or month'), value=shown(label[0]))
    spans = dict(zip(stamps, place_spans(list(stamps.values()), unit, table.titles, findings), strict=False))
    for row in rows:
        if span := spans.get(labels[row.index]) or overdue.get(labels[row.index]):
            row.spans[column.role] = span


def _date_from_title(rows: list[Row], table: Table, findings: Findings) -> None:
    """Such as "Stock on 4 January 2027". The day on which a report was printed says nothing of its figures."""
    title = " ".join(table.titles)
    found = set(_DATE_IN_TEXT.findall(title))
    if len(found) != 1 or mentions(title, words.RECORDED - {"stand", "report"}):
        return
    text = found.pop()
    if meanings_of(text) and (spans := place_spans([Stamp(text, "", meanings_of(text))], None, [], findings)):
        findings.note(_("The date {date} was taken from the title."), date=spans[0][0].isoformat())
        for row in rows:
            row.spans["period"] = spans[0]


def _with_choices(rows: list[Row], column: Column, field: Field, findings: Findings) -> list[Row]:
    """Without the rows that are to be left out."""
    if not rows:
        return rows
    texts = texts_of(column)
    distinct = [text for text in dict.fromkeys(texts) if text]
    meanings = {text: meaning for text in distinct if (meaning := _meaning(text, field))}
    # One word throughout tells no rows apart, and an open quantity says by itself what is left.
    harmless = "count" in field.choices and (len(set(texts)) == 1 or bool(rows[0].table.having("open")))
    unknown = [] if harmless else [text for text in distinct if text not in meanings]
    titles = {name: choice.title for name, choice in field.choices.items()}
    meanings |= ask_meanings(rows[0].table, column, unknown, titles, findings)
    if skipped := [text for text in distinct if meanings.get(text) == "skip"]:
        findings.note(_("Rows marked {names} were left out."), names=listed(skipped))
    for row in rows:
        row.texts[field.role] = meanings.get(texts[row.index], "")
    return [row for row in rows if row.text(field.role) != "skip"]


def _meaning(text: str, field: Field) -> str | None:
    """By the whole text, or else by its first word: "partly delivered" is not "delivered"."""
    whole = words.plain(text)
    for key in (whole, whole.partition(" ")[0]):
        for name, choice in field.choices.items():
            if key in choice.words or key == name:
                return name
    return None
