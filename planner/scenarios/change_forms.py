"""The form that states one change."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.catalog import value_forms
from planner.catalog.models import Line, Product
from planner.catalog.values import FIELDS
from planner.common.fields import NumberField, WeekField
from planner.common.forms import add_faults
from planner.common.text import say
from planner.scenarios.changes import SCALED_FIELDS, Change, read_change
from planner.scenarios.forms import method_field
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week
from solvers.formats.errors import InputError

_WEEKS = ["first_week", "last_week"]
_VALUES = ["setup_cost", "holding_cost", "shortage_cost", "fill_rate", "allowed_shortage", "min_stock", "lead_time"]
# What a planner may ask, and the fields that each question needs.
KINDS: dict[str, tuple[Any, list[str]]] = {
    "demand": (gettext_lazy("Demand goes up or down"), ["by", *_WEEKS, "skus"]),
    "uncertainty": (gettext_lazy("Demand is more or less certain"), ["by", *_WEEKS, "skus"]),
    "line_down": (gettext_lazy("A line is down"), ["line", *_WEEKS]),
    "extra_shift": (gettext_lazy("A line gets an extra shift"), ["line", "amount", *_WEEKS]),
    "capacity": (gettext_lazy("A line is faster or slower"), ["line", "by", *_WEEKS]),
    "cost": (gettext_lazy("A cost goes up or down"), ["field", "by", "skus"]),
    "values": (gettext_lazy("Other costs or service targets"), [*_VALUES, "skus"]),
    "run_out": (gettext_lazy("Demand for a product ends"), ["last_week", "risk", "skus"]),
    "method": (gettext_lazy("Another planning method"), ["method"]),
}


class SkusField(forms.CharField):
    """SKUs typed or pasted from a spreadsheet, cleaned to a list."""

    def __init__(self, known: dict[str, str]) -> None:
        super().__init__(
            label=_("Products"),
            help_text=_("One SKU a line; pick them below or paste a column. Leave it empty for all products."),
            required=False,
            widget=forms.Textarea({"rows": 3}),
        )
        self.known = known

    def clean(self, value: Any) -> list[str]:
        skus: list[str] = []
        for entry in filter(None, map(str.strip, re.split(r"[\r\n\t]", super().clean(value)))):
            skus += [entry] if entry in self.known else filter(None, map(str.strip, re.split("[,;]", entry)))
        if unknown := [sku for sku in skus if sku not in self.known]:
            raise forms.ValidationError(_("Not in this scenario: %s.") % ", ".join(unknown[:10]))
        return list(dict.fromkeys(skus))


class ChangeForm(forms.Form):
    change: Change

    def __init__(self, data: Any = None, *, scenario: Scenario, kind: str, currency: str) -> None:
        super().__init__(data)
        self.kind, names = kind, KINDS[kind][1]
        products = Product.objects.filter(forecast_rows__forecast_id=scenario.forecast_id)
        self.products = dict(products.values_list("sku", "name")) if "skus" in names else {}
        lines = list(Line.objects.filter(products__in=products).distinct()) if "line" in names else []
        self.product_choices = list(self.products.items())
        available = self._fields(lines) | value_forms.value_fields(_VALUES, currency)
        self.fields = {name: available[name] for name in names}
        if kind == "run_out":
            self.fields["last_week"].help_text = _(
                "If you know it: demand is zero after it, and stock left then is lost."
            )
        elif kind == "line_down":
            self.fields["first_week"].required = True
            self.fields["first_week"].help_text = _("The first week without it.")
            self.fields["last_week"].help_text = _("If empty, it is down for one week.")
        elif kind == "uncertainty":
            self.fields["by"].label = _("Change in uncertainty (%)")

    def _fields(self, lines: list[Line]) -> dict[str, forms.Field]:
        return {
            "by": NumberField(
                label=_("Change (%)"),
                help_text=_("20 is a fifth more, and -20 a fifth less."),
                least=-1,
                most=100,
                share=True,
            ),
            "amount": NumberField(label=_("Extra capacity a week"), help_text=_("In the line's own unit."), least=0),
            "first_week": WeekField(label=_("First week"), help_text=_("If empty, from the start."), required=False),
            "last_week": WeekField(label=_("Last week"), help_text=_("If empty, to the end."), required=False),
            "line": forms.ChoiceField(
                label=_("Line"),
                help_text=_("The lines of this scenario's products."),
                choices=[(line.name, f"{line.name} ({line.unit})" if line.unit else line.name) for line in lines],
            ),
            "field": forms.ChoiceField(
                label=_("What changes"),
                help_text=_("Each product's own value moves by the same percentage."),
                choices=[(name, say(FIELDS[name].title or "")) for name in SCALED_FIELDS],
            ),
            "risk": value_forms.risk_field(),
            "method": method_field(),
            "skus": SkusField(self.products),
        }

    def clean(self) -> None:
        if self.errors:
            return
        stated = {name: value for name, value in self.cleaned_data.items() if value is not None}
        stated |= {name: iso_week(stated[name]) for name in _WEEKS if name in stated}
        if self.kind == "line_down":
            stated.setdefault("last_week", stated["first_week"])
        elif self.kind == "values":
            stated["values"] = {name: stated.pop(name) for name in _VALUES if name in stated}
            if not stated["values"]:
                raise forms.ValidationError(_("Enter at least one value."))
        try:
            self.change = read_change({"kind": self.kind, **stated})
        except InputError as error:
            add_faults(self, error.faults)
