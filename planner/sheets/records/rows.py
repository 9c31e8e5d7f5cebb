"""The cells of a record list as texts, numbers, dates and choices."""

import re
from datetime import timedelta

import numpy as np

from planner.sheets.extract.attributes import lead_times
from planner.sheets.extract.row_kinds import counted_rows
from planner.sheets.files.cells import shown, text_of
from planner.sheets.layout.columns import is_open_ended
from planner.sheets.layout.doubts import ask_meanings
from planner.sheets.layout.figures import DASH, WRONG, FigureReader, check_units, is_figure
from planner.sheets.layout.headings import fill_headings
from planner.sheets.layout.row_periods import row_meanings
from planner.sheets.layout.rows import LONGEST_NAME, check_row_lengths, data_rows, names_in, texts_of
from planner.sheets.layout.tables import Column, Table
from planner.sheets.layout.tools import ARITHMETIC, count_in_header, fill_chosen, keep_wanted_rows, scales, taken_off
from planner.sheets.layout.unused import ask_about_spare, look_of, spare_columns, values_of
from planner.sheets.options import EVERYTHING, Findings, listed
from planner.sheets.records.fields import Field, RecordKind, Row
from planner.sheets.values import words
from planner.sheets.values.labels import Stamp
from planner.sheets.values.numbers import is_blank, number_of
from planner.sheets.values.periods import meanings_of
from planner.sheets.values.timeline import place_spans
from planner.sheets.values.vocabulary import guess_role, is_past_due, mentions
from solvers.formats.fields import LARGEST
from solvers.formats.text import Message
from solvers.formats.text import gettext_noop as _

MAX_RECORDS = 500_000
_SHARES = {"percent": _("In percent: 5 is 5%"), "share": _("As a share: 0.05 is 5%")}
_DATE_IN_TEXT = re.compile(r"\d{1,4}[./-] ?\d\d?[./-] ?\d{2,4}|\d\d?\.? [^\W\d]{3,}\.? \d{4}|[^\W\d]{3,} \d\d?, \d{4}")


def read_rows(table: Table, kind: RecordKind[object], findings: Findings) -> list[Row]:
    if len(table.rows) > MAX_RECORDS:
        raise findings.refusal(table.place(), _("the file has more than {limit:,} rows; split it"), limit=MAX_RECORDS)
    check_row_lengths(table, findings)
    fill_chosen(table, findings)
    kind.prepare(table, findings)
    keep_wanted_rows(table, findings)
    _ask_about_spare(table, kind, findings)
    numeric = table.having(*(field.role for field in kind.fields if field.holds in ("number", "share", "weeks")))
    reader = FigureReader(table, numeric + table.having(*ARITHMETIC), findings)
    kept, names = data_rows(table, reader.read(numeric), findings)
    table.keep_rows(kept)
    if table.shape == "long" and (headings := [field.role for field in kind.fields if field.heading]):
        kept = fill_headings(table, table.having(*headings), findings, optional=bool(table.having("status", "open")))
        table.keep_rows(kept)
        names = [names[row] for row in kept]
        kept = counted_rows(table, names, "records", findings)
        table.keep_rows(kept)
        names = [names[row] for row in kept]
    rows = [Row(table, kind, index, {table.key: name}) for index, name in enumerate(names)]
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
                count = (
                    count_in_header(table, columns[0], findings, in_titles=kind.name == "components")
                    if field.for_each
                    else 1
                )
                _add_numbers(rows, columns, reader, count)
            case "weeks":
                _add_numbers(rows, columns, reader)
                _as_weeks(rows, columns[0], reader)
            case "yes or no":
                _add_yes_or_no(rows, columns[0], reader)
            case "share":
                _add_numbers(rows, columns, reader)
                _as_shares(rows, columns[0], reader)
            case "date":
                _add_dates(rows, columns[0], field, findings)
            case "flag":
                _add_flags(rows, columns[0])
            case "text":
                _add_texts(rows, columns, findings)
    _adjust(rows, kind, names, reader)
    if "period" in kind.roles and ("period",) not in kind.needs and not table.having("period"):
        _date_from_title(rows, table, findings)
    return rows


def _ask_about_spare(table: Table, kind: RecordKind[object], findings: Findings) -> None:
    """Until it is known what these columns mean, other faults would only mislead."""
    for column in spare_columns(table) if EVERYTHING not in findings.options.agreed else ():
        if (look := look_of(table, column)) and kind.matters(table, column, look):
            ask_about_spare(table, column, kind.roles_for(table, look), findings)
    findings.check()


def _adjust(rows: list[Row], kind: RecordKind[object], names: list[str], reader: FigureReader) -> None:
    """Apply the general tools to the amounts. What is to be taken off goes off the first that the list has."""
    roles = [role for role in kind.amounts if reader.table.having(role)]
    less = taken_off(names, reader, "minus").tolist()
    scale = scales(names, reader).tolist()
    for row in (row for row in rows if less[row.index] or scale[row.index] != 1):
        for role in filter(row.has, roles):
            figure = (row.numbers[role] - less[row.index] * (role == roles[0])) * scale[row.index]
            row.numbers[role] = float(f"{figure:.12g}")
            if abs(figure) > LARGEST:
                reader.findings.fault(row.place(role), _("is too large"))


def _as_weeks(rows: list[Row], column: Column, reader: FigureReader) -> None:
    lengths = {row.index: row.numbers.pop(column.role) for row in rows if row.has(column.role)}
    weeks = lead_times(column, lengths, reader, reader.findings)
    for row in (row for row in rows if row.index in weeks):
        row.numbers[column.role] = weeks[row.index]


def _add_yes_or_no(rows: list[Row], column: Column, reader: FigureReader) -> None:
    for row in (row for row in rows if not is_blank(column.cells[row.index])):
        row.numbers[column.role] = float(bool(reader.flag(row.index, column, row.text(row.table.key))))


def _add_texts(rows: list[Row], columns: list[Column], findings: Findings) -> None:
    role = columns[0].role
    texts = names_in(columns, findings)
    for row in rows:
        if text := row.text(role) or texts[row.index]:
            row.texts[role] = text
        if len(text) > LONGEST_NAME and role != "name":
            findings.fault(row.place(role), _("must have at most {max_length} characters"), max_length=LONGEST_NAME)


def _add_numbers(rows: list[Row], columns: list[Column], reader: FigureReader, count: float = 1) -> None:
    values = reader.read(columns)
    sums = np.where(is_figure(values), values, 0).sum(axis=1).tolist()
    given = (is_figure(values) | (values == DASH)).any(axis=1).tolist()
    wrong = (values == WRONG).any(axis=1).tolist()
    for row in rows:
        if wrong[row.index]:
            column = columns[int(np.argmax(values[row.index] == WRONG))]
            reader.complain(row.index, column, row.text(row.table.key))
        elif given[row.index]:
            row.numbers[columns[0].role] = sums[row.index] / count


def _as_shares(rows: list[Row], column: Column, reader: FigureReader) -> None:
    """Under a header with a percent sign, 50 is 50%. Without any sign, only a lift is known to be a share."""
    given = [row for row in rows if row.has(column.role)]
    if "%" in reader.units([column]) or not any(row.numbers[column.role] for row in given):
        return
    answer = (
        "percent"
        if re.search(r"(?i)%|percent|pct|prozent", column.header)
        else reader.findings.options.values.get(column.title)
    )
    if answer not in _SHARES and column.role != "lift":
        message = Message(
            _('How is "{header}" written? It holds: {values}.'), header=column.title, values=values_of(column)
        )
        reader.findings.ask("values", reader.table.place(column=column), message, _SHARES, about=column.title)
    for row in given if answer == "percent" else ():
        row.numbers[column.role] /= 100


def _add_flags(rows: list[Row], column: Column) -> None:
    """A discount or a campaign's name says yes as well as an x does."""
    flags = {
        cell: bool(number.either) if (number := number_of(cell)) else words.plain(text_of(cell)) not in words.NO
        for cell in set(column.cells)
        if not is_blank(cell)
    }
    for row in rows:
        row.numbers[column.role] = float(flags.get(column.cells[row.index], False))


def _add_dates(rows: list[Row], column: Column, field: Field, findings: Findings) -> None:
    if not rows:
        return
    table = rows[0].table
    guess = guess_role(column.header)
    unit = guess.role if guess and guess.role in ("week", "month") else field.unit or None
    as_period = Column(column.index, column.header, column.cells, role=unit or "period")
    labels, meanings = row_meanings([as_period, *table.having("year")[:1]])
    stamps = {}
    overdue = {}
    for row in rows:
        label = labels[row.index]
        if label in stamps or is_blank(label[0]) or (field.role == "expires" and is_open_ended(label[0])):
            continue
        if is_past_due(text_of(label[0])):
            yesterday = findings.options.day - timedelta(days=1)
            overdue[label] = (yesterday, yesterday)
            findings.note(_("What is past due was dated {date}."), date=yesterday.isoformat())
        elif meanings[label]:
            stamps[label] = Stamp(shown(label[0]), row.place(column.role), meanings[label])
        else:
            findings.fault(row.place(column.role), _('"{value}" is not a date, week or month'), value=shown(label[0]))
    spans = dict(
        zip(
            stamps,
            place_spans(list(stamps.values()), unit, table.titles, findings, is_present=not field.unit),
            strict=False,
        )
    )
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
    # The plant sets these aside itself, and keeps their lots.
    meanings |= {
        text: "count" for text in distinct if text.casefold() in findings.options.set_aside and "count" in field.choices
    }
    unknown = [] if harmless else [text for text in distinct if text not in meanings]
    titles = {name: choice.title for name, choice in field.choices.items()}
    meanings |= ask_meanings(rows[0].table, column, unknown, titles, findings)
    if skipped := [text for text in distinct if meanings.get(text) == "skip"]:
        findings.note(_("Rows marked {names} were left out."), names=listed(skipped))
    for row in rows:
        row.texts[f"{field.role} as written"] = texts[row.index][:LONGEST_NAME]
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
