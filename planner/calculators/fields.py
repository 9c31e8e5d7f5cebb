"""The form field for each kind of input that a calculator can declare."""

import re
from typing import Any, Literal, get_args, get_origin

from django import forms
from django.utils.translation import gettext as _
from pydantic.fields import FieldInfo

from planner.calculators.shapes import entry_type
from planner.common.fields import form_field, label_of
from planner.common.numbers import marks, parse_number, typed
from planner.common.text import say

_SPACED_THOUSANDS = re.compile(r"(?<![\d,.])[1-9]\d{0,2}[^\S\t\r\n]\d{3}(?!\d)")


class NumberListField(forms.Field):
    """Numbers in one box, as typed or as pasted from a row or column of a spreadsheet."""

    widget = forms.TextInput({"class": "number-list", "autocomplete": "off"})

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(typed, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[float] | None:
        words = [word for word in re.split(r"[;\s]+|,\s+", value or "") if word]
        # Both 1,200 and 1 050 could be one number or two.
        unclear = any(marks()[1] in word or re.match(r"0\d", word) for word in words)
        if marks()[1].isspace() and _SPACED_THOUSANDS.search(value or ""):
            unclear = True
        try:
            numbers = [parse_number(word) for word in words]
        except ValueError:
            unclear = True
        if unclear:
            raise forms.ValidationError(_("Enter numbers without thousands marks, such as 28; 55; 1200."))
        return numbers or None


def input_field(declared: FieldInfo, currency: str) -> forms.Field:
    """An empty box means the default, which it shows faintly. A choice is never empty."""
    options: dict[str, Any] = {"label": label_of(declared, currency), "help_text": say(declared.description or "")}
    if entry_type(declared.annotation):
        return NumberListField(required=declared.is_required(), **options)
    if get_origin(declared.annotation) is Literal:
        choices = get_args(declared.annotation)
        if isinstance(choices[0], int):
            return forms.TypedChoiceField(choices=[(choice, choice) for choice in choices], coerce=int, **options)
        return form_field(declared, currency, required=True)
    field = form_field(declared, currency)
    if isinstance(declared.default, int | float):
        field.widget.attrs["placeholder"] = field.prepare_value(declared.default)
    return field
