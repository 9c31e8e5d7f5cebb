"""Form fields for a product's values, shared by planners' pages and the catalog administration."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.catalog.values import FIELDS, checked_over
from planner.common.fields import CHOICE_LABELS, NumberField, form_field
from planner.common.forms import add_faults
from solvers.formats.errors import InputError
from solvers.formats.terms import RISK_HORIZONS

# The stored `run_out_week` is a number or a named risk; a form asks for the two apart.
_RISK = "run_out_risk"
SECTIONS = [
    (
        gettext_lazy("Costs"),
        ["setup_cost", "unit_cost", "holding_cost", "interest_rate", "storage_cost", "selling_price"],
    ),
    (
        gettext_lazy("Service: give one of the first three"),
        ["shortage_cost", "fill_rate", "allowed_shortage", "shortage_basis", "unmet"],
    ),
    (gettext_lazy("Stock"), ["initial_stock", "min_stock", "min_cover", "closing_stock", "lead_time", "shelf_life"]),
    (
        gettext_lazy("Production"),
        ["capacity_use", "setup_time", "min_quantity", "max_quantity", "multiple", "capacity_policy"],
    ),
    (gettext_lazy("Demand and its end"), ["distribution", _RISK, "run_out_week", "write_off_cost", "leftover_cost"]),
]
ALL_NAMES = [name for _title, names in SECTIONS for name in names]


def value_fields(names: Iterable[str], currency: str) -> dict[str, forms.Field]:
    return {name: _value_field(name, currency) for name in names}


def risk_field() -> forms.Field:
    return forms.TypedChoiceField(
        label=_("Run-out risk"),
        help_text=_("How likely it is that demand ends for good within the plan."),
        choices=[("", _("None")), *((risk, CHOICE_LABELS[risk]) for risk in RISK_HORIZONS)],
        required=False,
        empty_value=None,
    )


def _value_field(name: str, currency: str) -> forms.Field:
    if name == _RISK:
        return risk_field()
    field = form_field(FIELDS[name], currency, required=False)
    if name == "run_out_week":
        field.label = _("Expected end of demand (week of the plan)")
        field.help_text = _("Instead of a level of risk: your best guess, counted from 1.")
    return field


def as_initial(values: Mapping[str, Any]) -> dict[str, Any]:
    named = isinstance(values.get("run_out_week"), str)
    return {_RISK if named and name == "run_out_week" else name: value for name, value in values.items()}


def show_when_empty(form: forms.BaseForm, values: Mapping[str, Any], wording: str = "%s") -> None:
    """Show in each empty field the value that then applies."""
    for name, value in as_initial(values).items():
        field = form.fields.get(name)
        if isinstance(field, NumberField):
            field.widget.attrs["placeholder"] = wording % field.prepare_value(value)
        elif isinstance(field, forms.ChoiceField):
            field.choices = [("", wording % CHOICE_LABELS[value]), *list(field.choices)[1:]]  # type: ignore[arg-type]


def cleaned_values(
    form: forms.BaseForm, stored: Mapping[str, Any], inherited: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """`stored` with the form's entries in it, which must agree with a catalog's. Faults go beside their fields."""
    entered = {name: form.cleaned_data.get(name) for name in ALL_NAMES if name in form.fields}
    if risk := entered.pop(_RISK, None):
        if entered.get("run_out_week") is not None:
            form.add_error(_RISK, _("Give a level of risk or an expected end, not both."))
        entered["run_out_week"] = risk
    try:
        return checked_over(inherited or {}, {**stored, **entered})
    except InputError as error:
        add_faults(form, error.faults)
        return {}
