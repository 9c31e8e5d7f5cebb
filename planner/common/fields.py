"""Form fields for numbers and weeks, and form fields made from a field's declaration in `solvers`."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any, Literal, get_args, get_origin

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic.fields import FieldInfo

from planner.common.numbers import number, parse_number, typed
from planner.common.text import say
from planner.common.weeks import parse_week
from planner.sheets.values.dates import iso_week
from solvers.formats.fields import LARGEST, unit_of

# What pages call the values of `Literal` fields.
CHOICE_LABELS = {
    "auto": _("Automatic"),
    "normal": _("Normal"),
    "uniform": _("Uniform"),
    "gamma": _("Gamma"),
    "poisson": _("Poisson"),
    "negative_binomial": _("Negative binomial"),
    "expected": _("Expected units short"),
    "below_mean": _("Units below average demand"),
    "worst_case": _("Units short in the worst case"),
    "service": _("Service: make it more often"),
    "cost": _("Cost: accept a shortage if cheaper"),
    "top_up": _("Top up to the planned level on the day"),
    "fixed": _("Make exactly the planned quantity"),
    "backlog": _("Customers wait"),
    "lost": _("The sale is lost"),
    "plant": _("As in the planning settings"),
    "low": _("Low risk"),
    "medium": _("Medium risk"),
    "high": _("High risk"),
    "buy_all_and_inspect": _("Buy any, then inspect"),
    "buy_usable_only": _("Buy usable items only"),
    "inverse": _("Inverse"),
    "inverse_square": _("Inverse square"),
    "exponential": _("Exponential"),
    "connected": _("The same in every lot"),
    "independent": _("Independent"),
    "gradual": _("Gradually"),
    "instant": _("At once"),
}


class NumberField(forms.Field):
    """A number in the user's language. With `share`, it is typed as a percentage and cleaned to a share of 1."""

    def __init__(
        self,
        *,
        least: float = -LARGEST,
        most: float = LARGEST,
        whole: bool = False,
        share: bool = False,
        **options: Any,
    ) -> None:
        options.setdefault(
            "widget", forms.TextInput({"inputmode": "decimal", "class": "number", "autocomplete": "off"})
        )
        super().__init__(**options)
        self.least = least
        self.most = most
        self.whole = whole
        self.scale = 100 if share else 1

    def prepare_value(self, value: Any) -> Any:
        return typed(value * self.scale) if isinstance(value, int | float) else value

    def to_python(self, value: Any) -> float | None:
        text = "" if value is None else str(value).strip()
        if not text:
            return None
        try:
            figure = float(f"{parse_number(text.removesuffix('%') if self.scale > 1 else text) / self.scale:.15g}")
        except ValueError:
            raise forms.ValidationError(gettext("Enter a number, such as %s.") % typed(1250.5)) from None
        if figure < self.least:
            raise forms.ValidationError(gettext("Enter at least %s.") % number(self.least * self.scale))
        if figure > self.most:
            raise forms.ValidationError(gettext("Enter at most %s.") % number(self.most * self.scale))
        if self.whole and not figure.is_integer():
            raise forms.ValidationError(gettext("Enter a whole number."))
        return int(figure) if self.whole else figure


class WeekField(forms.Field):
    """An ISO week or any date in it, cleaned to its Monday."""

    widget = forms.TextInput({"type": "week", "placeholder": "2027-W14"})

    def prepare_value(self, value: Any) -> Any:
        return iso_week(value) if isinstance(value, date) else value

    def to_python(self, value: Any) -> date | None:
        try:
            return parse_week(value) if value else None
        except ValueError:
            raise forms.ValidationError(gettext("Enter a week, such as 2027-W14.")) from None


class DayField(forms.DateField):
    """A date in a browser's own date box, which speaks ISO in every language."""

    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    input_formats = ["%Y-%m-%d"]
    default_error_messages = {"invalid": _("Enter a date, such as 2027-04-05.")}

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not 1900 <= value.year <= 9000:
            raise forms.ValidationError(self.error_messages["invalid"])


def label_of(declared: FieldInfo, currency: str) -> str:
    """The translated title with its unit."""
    unit = unit_of(declared)
    unit = unit if unit == "%" else say(unit).replace("{currency}", currency)
    return f"{say(declared.title or '')} ({unit})" if unit else say(declared.title or "")


def form_field(declared: FieldInfo, currency: str, *, required: bool | None = None) -> forms.Field:
    """A form field for a number, a choice or a text. Its range is left to the record, which words the error."""
    required = declared.is_required() if required is None else required
    options: dict[str, Any] = {
        "label": label_of(declared, currency),
        "help_text": say(declared.description or ""),
        "required": required,
    }
    kinds = list(_kinds(declared.annotation))
    if float in kinds or int in kinds:
        return NumberField(whole=float not in kinds, share=unit_of(declared) == "%", **options)
    if choices := [(kind, CHOICE_LABELS.get(kind) or say(kind)) for kind in kinds if isinstance(kind, str)]:
        return forms.TypedChoiceField(
            choices=choices if required else [("", ""), *choices], empty_value=None, **options
        )
    return forms.CharField(max_length=200, empty_value=None, **options)


def _kinds(annotation: Any) -> Iterator[Any]:
    """The plain types and literal values that an annotation admits."""
    origin = get_origin(annotation)
    parts = get_args(annotation)
    if origin is Literal:
        yield from parts
    elif origin is None:
        yield annotation
    else:
        for part in parts[:1] if origin is Annotated else parts:
            yield from _kinds(part)
