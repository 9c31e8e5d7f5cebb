"""A form for any record of inputs, with a table for each list of records in it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self, get_origin

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from planner.calculators.fields import input_field
from planner.calculators.shapes import Path, columns_of, entry_type, most_rows, put, row_type, value_at
from planner.common.fields import label_of
from planner.common.forms import EditForm
from planner.common.text import say
from solvers.formats.errors import Fault
from solvers.formats.fields import unit_of
from solvers.formats.text import Message

_BOUNDS = {"gt", "ge", "lt", "le"}


class NameForm(EditForm):
    name = forms.CharField(
        label=gettext_lazy("Name"), max_length=200, help_text=gettext_lazy("To find and compare it later.")
    )


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    help_text: str


@dataclass(frozen=True)
class Table:
    """A list of records as it is edited. `noun` names one row."""

    title: str
    help_text: str
    noun: str
    most: int
    columns: list[Column]
    rows: list[list[tuple[str, forms.BoundField]]]


class InputsForm(forms.Form):
    """Always bound. A field is named by its path, such as `demand-0-mean`, and ranges are left to the record."""

    def __init__(self, record: type[BaseModel], typed: Mapping[str, Any], currency: str, prefix: str = "") -> None:
        super().__init__(typed, prefix=prefix or None)
        self.record = record
        self.currency = currency
        self.places: dict[str, tuple[Path, FieldInfo]] = {}
        self.row_counts = {name: min(self._typed_rows(name, rows), most_rows(rows)) for name, rows in _lists(record)}
        for path, declared in _paths(record, self.row_counts):
            field = self.fields[_name(path)] = input_field(declared, currency)
            self.places[_name(path)] = path, declared
            if len(path) > 1:
                noun = say(unit_of(record.model_fields[str(path[0])]))
                field.label = f"{noun} {int(path[1]) + 1}, {field.label}"
                field.help_text = ""
                field.widget.attrs["aria-label"] = field.label

    @classmethod
    def holding(cls, record: type[BaseModel], data: Mapping[str, Any], currency: str, prefix: str = "") -> Self:
        """The form as if `data` had been typed into it."""
        typed = {}
        for path, declared in _paths(record, {name: len(data.get(name, [])) or 1 for name, _list in _lists(record)}):
            field = input_field(declared, currency)
            value = value_at(data, path)
            if value is None and isinstance(field, forms.ChoiceField) and not declared.is_required():
                value = declared.default
            typed[_name((prefix, *path) if prefix else path)] = "" if value is None else str(field.prepare_value(value))
        return cls(record, typed, currency, prefix)

    @property
    def values(self) -> dict[str, Any]:
        """What a valid form holds, in the shape of the record."""
        data: dict[str, Any] = {}
        for name, (path, _declared) in self.places.items():
            put(data, path, self.cleaned_data[name])
        return data

    def blame(self, faults: Iterable[Fault]) -> None:
        """Put each fault beside its field, or else above the form."""
        for fault in faults:
            above = (_name(fault.path[:depth]) for depth in range(len(fault.path), 0, -1))
            if name := next((name for name in above if name in self.fields), None):
                if name not in self.errors:
                    self.add_error(name, capfirst(say(_as_typed(fault.message, self.places[name][1]))))
            elif fault.path and (declared := self.record.model_fields.get(str(fault.path[0]))):
                self.add_error(None, f"{say(declared.title or '')}: {say(fault.message)}")
            else:
                self.add_error(None, capfirst(say(fault)))

    def clean(self) -> None:
        for name, declared in _lists(self.record):
            if self._typed_rows(name, declared) > most_rows(declared):
                text = _("{title}: at most {count} rows are allowed.")
                self.add_error(None, text.format(title=say(declared.title or ""), count=most_rows(declared)))

    @property
    def single_fields(self) -> list[forms.BoundField]:
        return [self[name] for name, (path, _declared) in self.places.items() if len(path) == 1]

    @property
    def tables(self) -> list[Table]:
        return [self._table(name, declared) for name, declared in _lists(self.record)]

    @property
    def wide(self) -> bool:
        """Whether a table needs the whole width of the page."""
        columns = [column for _name, declared in _lists(self.record) for _path, column in _columns(declared)]
        return len(columns) > 5 or any(entry_type(column.annotation) for column in columns)

    def _table(self, name: str, declared: FieldInfo) -> Table:
        columns = list(_columns(declared))
        return Table(
            title=say(declared.title or ""),
            help_text=say(declared.description or ""),
            noun=say(unit_of(declared)),
            most=most_rows(declared),
            columns=[
                Column(str(path[-1]), label_of(column, self.currency), say(column.description or ""))
                for path, column in columns
            ],
            rows=[
                [(str(path[-1]), self[_name((name, row, *path))]) for path, _column in columns]
                for row in range(self.row_counts[name])
            ],
        )

    def _typed_rows(self, name: str, declared: FieldInfo) -> int:
        """Up to the last row with anything typed. An empty row before that stays, so that no later week moves up."""
        boxes = [_name(path) for path, column in _columns(declared) if get_origin(column.annotation) is not Literal]
        pattern = re.compile(rf"{self.add_prefix(name)}-([0-9]{{1,6}})-({'|'.join(boxes)})")
        filled = (key for key, text in self.data.items() if str(text).strip())
        return 1 + max((int(match[1]) for match in map(pattern.fullmatch, filled) if match), default=0)


def _name(path: Path) -> str:
    return "-".join(map(str, path))


def _lists(record: type[BaseModel]) -> list[tuple[str, FieldInfo]]:
    return [(name, declared) for name, declared in record.model_fields.items() if row_type(declared)]


def _columns(declared: FieldInfo) -> Iterator[tuple[Path, FieldInfo]]:
    if row := row_type(declared):
        yield from columns_of(row)


def _paths(record: type[BaseModel], row_counts: Mapping[str, int]) -> Iterator[tuple[Path, FieldInfo]]:
    for name, declared in record.model_fields.items():
        if name in row_counts:
            columns = list(_columns(declared))
            yield from (((name, row, *path), column) for row in range(row_counts[name]) for path, column in columns)
        else:
            yield (name,), declared


def _as_typed(message: str, declared: FieldInfo) -> str:
    """A share is typed as a percentage, so its limits must be told as one."""
    if unit_of(declared) == "%" and isinstance(message, Message) and message.values.keys() <= _BOUNDS:
        return Message(message.template, **{bound: 100 * limit for bound, limit in message.values.items()})
    return message
