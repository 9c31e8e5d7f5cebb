"""The few costs that a first plan needs, asked for once and used for many products."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from planner.catalog.values import FIELDS, checked
from planner.common.fields import NumberField, form_field
from planner.common.forms import add_faults
from solvers.formats.errors import InputError

_COSTS = ("setup_cost", "holding_cost")
_SERVICE = ("shortage_cost", "fill_rate")


def cost_fields(lacking: set[str], currency: str) -> dict[str, forms.Field]:
    """`lacking` is in the words of `values.missing`."""
    fields: dict[str, forms.Field] = {name: form_field(FIELDS[name], currency) for name in _COSTS if name in lacking}
    if "holding_cost" in fields:
        fields["holding_cost"].help_text = _("What it costs to keep a unit for a week: often about 0.5% of its value.")
    if "shortage_cost" in lacking:
        fields |= {name: form_field(FIELDS[name], currency) for name in _SERVICE}
        fields["fill_rate"].help_text = _(
            "Instead of a shortage cost: the share of demand to ship on time, such as 95."
        )
    return fields


def uncertainty_field() -> forms.Field:
    return NumberField(
        label=_("Uncertainty (%)"),
        help_text=_("How far a week's demand typically misses the forecast."),
        least=0,
        most=10,
        share=True,
        initial=0.25,
    )


def cleaned_costs(form: forms.BaseForm) -> dict[str, Any]:
    """The product values that the form holds. Faults go beside their fields."""
    costs = {
        name: value for name, value in form.cleaned_data.items() if name in (*_COSTS, *_SERVICE) and value is not None
    }
    if "shortage_cost" in form.fields and not any(name in costs or name in form.errors for name in _SERVICE):
        form.add_error("shortage_cost", _("Give a shortage cost or a fill-rate target."))
    try:
        return checked(costs)
    except InputError as error:
        add_faults(form, error.faults)
        return {}
