"""The form in which a planner types or pastes actual stock."""

import csv
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planner.common.fields import NumberField
from planner.common.numbers import parse_number, typed
from planner.decisions.next_week.rolling import Roll, UnderWay
from planner.demand.models import Forecast

_LISTED_FAULTS = 8
_STOCK, _ARRIVAL = NumberField(required=False), NumberField(least=0)


@dataclass
class Box:
    """One input of the table. A form field for each would be too slow with thousands of products."""

    name: str
    text: str
    week: str = ""
    error: str = ""

    def read(self, field: NumberField) -> float | None:
        try:
            return field.clean(self.text)
        except forms.ValidationError as error:
            self.error = error.messages[0]
            return None


@dataclass(frozen=True)
class CountRow:
    sku: str
    name: str
    planned: float
    stock: Box
    arrivals: list[Box]


class StockForm(forms.Form):
    """Once valid, `counted` has the stock that was given and `under_way` what is still to arrive."""

    pasted = forms.CharField(
        label=_("Paste from a spreadsheet"),
        help_text=_("One product a row: its SKU first and its stock last."),
        widget=forms.Textarea({"rows": 7, "spellcheck": "false"}),
        required=False,
    )
    skip_unknown = forms.BooleanField(label=_("Skip pasted products that are not in this plan"), required=False)

    def __init__(self, data: Any, roll: Roll) -> None:
        super().__init__(data)
        if roll.scenario:
            self.fields["forecast"] = forms.ModelChoiceField(
                Forecast.objects.filter(plant=roll.run.plant),
                label=_("Forecast"),
                help_text=_("Choose a newer one if you have it."),
                initial=roll.scenario.forecast_id,
                empty_label=None,
            )
        self.rows = []
        for row, (sku, planned) in enumerate(roll.planned_stock.items()):
            due = sorted(roll.under_way.get(sku, {}).items())
            arrivals = [self._box(f"due-{row}-{week}", typed(units), week) for week, units in due]
            self.rows.append(CountRow(sku, roll.reading.names[row], planned, self._box(f"stock-{row}"), arrivals))
        self.counted: dict[str, float] = {}
        self.under_way: UnderWay = {}

    def _box(self, name: str, initial: str = "", week: str = "") -> Box:
        return Box(name, self.data.get(name, initial), week)

    def clean(self) -> None:
        self._read_pasted()
        for row in self.rows:
            if (stock := row.stock.read(_STOCK)) is not None and self.counted.setdefault(row.sku, stock) != stock:
                row.stock.error = gettext("The pasted stock is %s. Remove one of the two.") % typed(
                    self.counted[row.sku]
                )
            if row.arrivals:
                self.under_way[row.sku] = {box.week: box.read(_ARRIVAL) or 0.0 for box in row.arrivals}
        if any(box.error for row in self.rows for box in (row.stock, *row.arrivals)):
            self.add_error(None, gettext("Correct the marked figures in the table."))

    def _read_pasted(self) -> None:
        known, faults = {row.sku for row in self.rows}, []
        lines = list(_pasted_lines(self.cleaned_data.get("pasted", ""), known))
        for place, (line, sku, rest) in enumerate(lines):
            try:
                if sku in known:
                    self._count(sku, rest)
                elif not (self.cleaned_data["skip_unknown"] or (place == 0 and _is_header(rest))):
                    raise forms.ValidationError(gettext("This plan has no such product."))
            except forms.ValidationError as error:
                parts = {"line": line, "sku": sku[:60], "fault": error.messages[0]}
                faults.append(gettext("Row %(line)d, %(sku)s: %(fault)s") % parts)
        if lines and not faults and not self.counted:
            faults.append(gettext("No row starts with the SKU of a product in this plan."))
        for fault in faults[:_LISTED_FAULTS]:
            self.add_error("pasted", fault)

    def _count(self, sku: str, rest: list[str]) -> None:
        if sku in self.counted:
            raise forms.ValidationError(gettext("It is listed twice."))
        if any(map(_is_number, rest[:-1])):
            raise forms.ValidationError(gettext("It has several numbers. Paste only the SKU and the stock."))
        if not rest or not rest[-1]:
            raise forms.ValidationError(gettext("It has no stock. Enter 0 if there is none."))
        self.counted[sku] = _STOCK.clean(rest[-1])


def _pasted_lines(text: str, known: Collection[str]) -> Iterator[tuple[int, str, list[str]]]:
    """Each row's number, first cell and other cells."""
    delimiter = next((mark for mark in "\t;" if mark in text), ",")
    for number, line in enumerate(text.splitlines(), start=1):
        spaced = line.strip().rsplit(maxsplit=1)
        if delimiter == "," and len(spaced) == 2 and spaced[0] in known:
            cells = spaced
        else:
            cells = [cell.strip() for cell in next(csv.reader([line[:10_000]], delimiter=delimiter), [])]
        if any(cells):
            yield number, cells[0], cells[1:]


def _is_header(cells: list[str]) -> bool:
    return any(cells) and not any(map(_is_number, cells))


def _is_number(text: str) -> bool:
    try:
        parse_number(text)
    except ValueError:
        return False
    return True
