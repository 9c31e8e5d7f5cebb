"""The period of each row, which may be spread over year, month, week and day columns."""

from dataclasses import replace
from datetime import date

from planner.sheets.files.cells import Cell, text_of
from planner.sheets.layout.columns import ask_for_column
from planner.sheets.layout.tables import Column, Table
from planner.sheets.options import Findings
from planner.sheets.values.periods import Label, Meanings, combined, meanings_of, year_of
from planner.sheets.values.vocabulary import PERIOD_ROLES
from solvers.formats.text import gettext_noop as _

Labels = tuple[Cell, ...]


def period_columns(table: Table, findings: Findings) -> list[Column]:
    """A column of full dates needs no help from the others, if it tells the same periods as they do."""
    columns = table.having(*PERIOD_ROLES)
    for column in sorted(columns, key=lambda column: not column.chosen):
        labels = [label for cell in column.sample(5) for label in meanings_of(cell).values()]
        if labels and all(label.unit == "day" and label.year for label in labels):
            if column.role == "month" and table.having("period", "week", "day"):
                continue
            others = [other for other in columns if other is not column and other.role in ("period", "week", "month")]
            if column.chosen or not (others or any(other.chosen for other in columns)):
                return [column]
            if not any(other.chosen for other in columns):
                if all(_agree(column, other) for other in others):
                    return [column]
                if column.rank < 2 and len(set(column.cells)) > 1:
                    message = _("These columns name different periods. In which of them does the demand fall?")
                    ask_for_column(table, "period", message, [column, *others], findings)
            return [other for other in columns if other is not column]
    return columns


def days_of(cell: Cell) -> list[date]:
    """The dates that a cell can mean."""
    return [date(x.year, x.month, x.number) for x in meanings_of(cell).values() if x.unit == "day" and x.year]


def _agree(dates: Column, other: Column) -> bool:
    """Whether the other column only groups the dates: a date has one label, and a label's dates lie together."""
    labels: dict[Cell, Cell] = {}
    for day, label in zip(dates.cells, other.cells, strict=True):
        if label != "" and days_of(day) and labels.setdefault(day, label) != label:
            return False
    pairs = [(days_of(day), meanings_of(label).get("")) for day, label in labels.items()]
    # A fiscal calendar numbers its weeks otherwise, but keeps the same distance throughout.
    shifts = {
        frozenset((day.isocalendar().week - label.number + slack) % 52 for day in days for slack in (-1, 0, 1))
        for days, label in pairs
        if label and label.unit in ("week", "number") and other.role == "week"
    }
    return not shifts or bool(frozenset.intersection(*shifts))


def row_meanings(columns: list[Column]) -> tuple[list[Labels], dict[Labels, Meanings]]:
    """Each row's period cells, and what each distinct set of them can mean."""
    roles = [column.role for column in columns]
    cells = [_filled_down(column) if column.role == "year" else column.cells for column in columns]
    labels = list(zip(*cells, strict=True))
    return labels, {label: _meanings(dict(zip(roles, label, strict=True))) for label in dict.fromkeys(labels)}


def _filled_down(column: Column) -> list[Cell]:
    """A pivot table writes a year only beside its first period."""
    last: Cell = ""
    return [last := (cell if cell != "" else last) for cell in column.cells]


def _meanings(cells: dict[str, Cell]) -> Meanings:
    year = None
    if "year" in cells:
        text = text_of(cells.pop("year"))
        year = year_of(text) or year_of(f"20{text}")
        if year is None:
            return {}
    parts = {role: _as_unit(meanings_of(cell), role) for role, cell in cells.items()}
    day = parts.get("day", {}).get("")
    month = parts.get("month", {}).get("")
    if day and month and day.unit == "number":
        return {"": Label("day", day.number, year or month.year, month.number)}
    finest = next((role for role in ("period", "week", "day", "month") if role in parts), None)
    if finest is None or not parts[finest]:
        return {}
    if month and year:
        parts["month"] = {"": replace(month, year=year)}
    return combined([meanings for role, meanings in parts.items() if role != "day" or finest == "day"], year)


def _as_unit(meanings: Meanings, role: str) -> Meanings:
    """Under "Week", a 5 or a 202705 is a week."""
    if role not in ("week", "month"):
        return meanings
    if role in meanings and not (role == "week" and meanings.keys() & {"dmy", "mdy"}):
        return {"": meanings[role]}
    if "week" in meanings or "month" in meanings:
        meanings = {key: label for key, label in meanings.items() if key == role or label.unit == "day"}
    return {key: replace(label, unit=role) if label.unit == "number" else label for key, label in meanings.items()}
