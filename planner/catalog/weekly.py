"""A form field for amounts in particular weeks, such as receipts or a line's exceptions."""

from itertools import zip_longest
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from planner.common.fields import NumberField, WeekField
from planner.common.numbers import typed
from planner.sheets.values.dates import iso_week

_SPARE_ROWS = 2


class WeeklyWidget(forms.Widget):
    template_name = "catalog/weekly_widget.html"
    use_fieldset = True

    def format_value(self, value: Any) -> Any:
        if isinstance(value, dict):
            value = [(week, typed(amount)) for week, amount in sorted(value.items())]
        return [*(value or []), *[("", "")] * _SPARE_ROWS]

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[tuple[str, str]]:
        pairs = zip_longest(data.getlist(f"{name}_week"), data.getlist(f"{name}_amount"), fillvalue="")
        return [(week, amount) for week, amount in pairs if week.strip() or amount.strip()]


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
