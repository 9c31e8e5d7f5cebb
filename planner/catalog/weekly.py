"""A form field for amounts in particular weeks, such as receipts or a line's exceptions."""

from itertools import zip_longest
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from planner.common.fields import NumberField, WeekField
from planner.common.merging import CellsWidget, Texts
from planner.common.numbers import typed
from planner.sheets.values.dates import iso_week

_SPARE_ROWS = 2
_FAULTY = "\N{REPLACEMENT CHARACTER}"


class WeeklyWidget(CellsWidget):
    template_name = "catalog/weekly_widget.html"
    use_fieldset = True

    def format_value(self, value: Any) -> Any:
        if isinstance(value, dict):
            value = [(week, typed(amount)) for week, amount in sorted(value.items())]
        return [*(value or []), *[("", "")] * _SPARE_ROWS]

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[tuple[str, str]]:
        pairs = zip_longest(data.getlist(f"{name}_week"), data.getlist(f"{name}_amount"), fillvalue="")
        return [(week, amount) for week, amount in pairs if week.strip() or amount.strip()]

    def texts(self, value: object) -> dict[str, str]:
        """A row that the field will refuse gets through unchanged: a mark keeps it from passing for no row at all."""
        texts: dict[str, str] = {}
        for index, (week, amount) in enumerate(self.format_value(value)[:-_SPARE_ROWS]):
            if week in texts or not amount.strip():
                texts[f"{week}{_FAULTY}{index}"] = f"{_FAULTY}{amount}"
            else:
                texts[week] = amount
        return texts

    def put(self, data: QueryDict, name: str, texts: Texts) -> None:
        rows = sorted((week, amount) for week, amount in texts.items() if amount)
        data.setlist(f"{name}_week", [week.partition(_FAULTY)[0] for week, _amount in rows])
        data.setlist(f"{name}_amount", [amount.removeprefix(_FAULTY) for _week, amount in rows])


class WeeklyField(forms.Field):
    """Cleans to {ISO week: amount}."""

    widget = WeeklyWidget

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, **options)

    def to_python(self, value: Any) -> dict[str, float]:
        amounts: dict[str, float] = {}
        for week, amount in value or []:
            try:
                key = iso_week(WeekField().clean(week))
                if key in amounts:
                    raise forms.ValidationError(_("This week is listed twice."))
                amounts[key] = NumberField(least=0).clean(amount)
            except forms.ValidationError as error:
                raise forms.ValidationError(f"{week or amount}: {error.messages[0]}") from None
        return amounts
