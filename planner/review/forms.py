"""Forms to close a month, and to change a group's month."""

from datetime import date

import numpy as np
from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planner.common.fields import NumberField
from planner.common.numbers import number
from planner.demand.models import Forecast
from planner.demand.months import months_from
from planner.demand.overrides import LONGEST_REASON
from planner.review.changing import Changed, GroupMonth
from planner.review.figures import Valuation
from planner.review.review import Review
from planner.review.wording import group_name, month_name, unit_of
from planner.sheets.values.dates import periods_between
from planner.workdays import WEEK
from solvers.formats.errors import Fault, InputError
from solvers.formats.text import Message, gettext_noop, printable

_GREATEST_RISE = 100
# A group's name follows this in a choice, since the products without a group have none.
_GROUP = "="


def _month_field(months: list[date]) -> forms.TypedChoiceField:
    choices = [(f"{month:%Y-%m}", month_name(month)) for month in months]
    return forms.TypedChoiceField(
        label=_("Month"), choices=choices, coerce=lambda text: date.fromisoformat(f"{text}-01")
    )


class CloseForm(forms.Form):
    def __init__(self, data: QueryDict | None, *, review: Review) -> None:
        super().__init__(data)
        self.fields["month"] = _month_field(review.months_to_close())
        self.fields["month"].error_messages["invalid_choice"] = _("This month is closed already, or is not due.")


class ChangeForm(forms.Form):
    by = NumberField(
        label=_("Change by (%)"),
        help_text=_("Such as 10 or -5, for the weeks that are still forecast."),
        share=True,
        least=-1,
        most=_GREATEST_RISE,
        required=False,
    )
    total = NumberField(
        label=_("Or to a total of"), help_text=_("With what was already sold in that month."), least=0, required=False
    )
    reason = forms.CharField(label=_("Reason"), help_text=_("Kept with every override."), max_length=LONGEST_REASON)

    def __init__(self, data: QueryDict | None, *, review: Review, forecast: Forecast, initial: dict[str, str]) -> None:
        super().__init__(data, initial=initial | {"group": _GROUP + initial.get("group", "")})
        self._review = review
        self._forecast = forecast
        self._since = max(forecast.start, review.start)
        last_day = forecast.start + WEEK * forecast.weeks - date.resolution
        count = periods_between(self._since, last_day, "month") + 1
        groups = sorted(set(forecast.rows.values_list("product__group", flat=True)))
        self.fields["group"] = forms.ChoiceField(
            label=_("Group"), choices=[(_GROUP + each, group_name(each)) for each in groups]
        )
        self.fields["month"] = _month_field(months_from(self._since.replace(day=1), count))
        terms = [(each.value, unit_of(each, review.plant.currency)) for each in Valuation]
        self.fields["terms"] = forms.ChoiceField(label=_("That total is in"), choices=terms)
        self.order_fields(["group", "month", "by", "total", "terms", "reason"])

    def clean(self) -> None:
        if not self.errors and (self.cleaned_data["by"] is None) == (self.cleaned_data["total"] is None):
            self.add_error("by", gettext("Enter either a percentage or a total."))

    @property
    def group(self) -> str:
        return str(self.cleaned_data["group"]).removeprefix(_GROUP)

    def save(self) -> Changed:
        """Call on a valid form, in a transaction. Raises `InputError`."""
        given = self.cleaned_data
        month = GroupMonth(self._forecast, self.group, given["month"], self._since)
        factor = self._factor_for_total(month) if given["by"] is None else 1 + given["by"]
        return month.scale(factor, printable(given["reason"]))

    def _factor_for_total(self, month: GroupMonth) -> float:
        given = self.cleaned_data
        review = self._review
        worth = np.nan_to_num(review.figures.worth(Valuation(given["terms"])))
        forecast = month.total(dict(zip(review.products.ids.tolist(), worth.tolist(), strict=True)))
        if forecast <= 0:
            raise InputError(Fault(gettext_noop("the group's forecast for that month is 0 in these terms"), ("total",)))
        members = review.of_group(self.group).members
        sold = float(review.demand_before(self._since, given["month"])[members] @ worth[members])
        if given["total"] < sold:
            raise InputError(
                Fault(Message(gettext_noop("{sold} was already sold in that month"), sold=number(sold, 0)), ("total",))
            )
        return float((given["total"] - sold) / forecast)
