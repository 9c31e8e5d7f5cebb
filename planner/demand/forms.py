from datetime import timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planner.common.fields import NumberField, WeekField
from planner.common.forms import EditForm
from planner.common.weeks import this_monday
from planner.demand.models import Forecast, History
from planner.sheets.values.dates import iso_week
from solvers.formats.terms import MAX_PRODUCTS, MAX_WEEKS

USUAL_WEEKS = 26
# How long after its history a forecast may begin.
LONGEST_GAP = timedelta(weeks=104)


def _name() -> forms.CharField:
    return forms.CharField(label=_("Name"), max_length=200, help_text=_("What you will look for in the list."))


def _weeks() -> NumberField:
    return NumberField(
        label=_("Weeks"), help_text=_("How far it reaches."), whole=True, least=1, most=MAX_WEEKS, initial=USUAL_WEEKS
    )


def _uncertainty() -> NumberField:
    return NumberField(
        label=_("Uncertainty (%)"),
        help_text=_("How far a week's demand typically misses its forecast, for products without their own figure."),
        share=True,
        least=0,
        most=10,
        required=False,
    )


class ProductsForm(forms.Form):
    skus = forms.CharField(
        label=_("Products"),
        help_text=_("One SKU on each line. A new SKU becomes a new product."),
        widget=forms.Textarea({"rows": 6}),
        required=False,
    )
    everything = forms.BooleanField(
        label=_("All my products"), help_text=_("Add every product that you already have."), required=False
    )

    def clean_skus(self) -> list[str]:
        skus = list(dict.fromkeys(filter(None, map(str.strip, self.cleaned_data["skus"].splitlines()))))
        if any(len(sku) > 200 or "\t" in sku for sku in skus):
            raise forms.ValidationError(
                gettext("Put one SKU of at most 200 characters on each line, and nothing else.")
            )
        if len(skus) > MAX_PRODUCTS:
            raise forms.ValidationError(gettext("A forecast holds at most %s products.") % MAX_PRODUCTS)
        return skus


class NewForecastForm(ProductsForm):
    name = _name()
    start = WeekField(label=_("First week"), help_text=_("The week in which it begins."))
    weeks = _weeks()
    uncertainty = _uncertainty()

    field_order = ["name", "start", "weeks", "uncertainty"]


class RenameForm(EditForm):
    name = _name()


class SettingsForm(RenameForm):
    uncertainty = _uncertainty()
    for_all = forms.BooleanField(
        label=_("Use the percentage for every product"),
        help_text=_("Discards the uncertainty that products have of their own."),
        required=False,
    )

    def clean(self) -> None:
        if self.cleaned_data.get("uncertainty", 0) is not None:
            return
        assert isinstance(self.record, Forecast)
        needed = self.record.uncertainty is not None and self.record.rows.filter(sd__isnull=True).exists()
        if needed or self.cleaned_data.get("for_all"):
            self.add_error("uncertainty", gettext("Enter a percentage: some products have no other uncertainty."))


class MakeForm(forms.Form):
    name = _name()
    start = WeekField(label=_("First week"), help_text=_("Any week after the history."))
    weeks = _weeks()

    def __init__(self, data: Any = None, *, history: History) -> None:
        self.earliest = history.next_week
        # A recent history is forecast from today, an old one from where it ends.
        recent = self.earliest <= this_monday() <= self.earliest + timedelta(weeks=USUAL_WEEKS)
        name = (gettext("Forecast from %s") % history.name)[:200]
        super().__init__(data, initial={"name": name, "start": this_monday() if recent else self.earliest})

    def clean_start(self) -> Any:
        if not self.earliest <= self.cleaned_data["start"] <= self.earliest + LONGEST_GAP:
            weeks = {"first": iso_week(self.earliest), "last": iso_week(self.earliest + LONGEST_GAP)}
            raise forms.ValidationError(gettext("Choose a week from %(first)s to %(last)s.") % weeks)
        return self.cleaned_data["start"]


class TrackRecordForm(EditForm):
    past = forms.ModelMultipleChoiceField(
        Forecast.objects.none(),
        label=_("Past forecasts"),
        help_text=_("Forecasts as they stood before their weeks came."),
        widget=forms.CheckboxSelectMultiple,
    )
    history = forms.ModelChoiceField(
        History.objects.none(), label=_("Actual sales"), help_text=_("A history of the same weeks."), empty_label=None
    )

    def __init__(self, data: Any = None, *, record: Forecast) -> None:
        super().__init__(data, record=record)
        for name, model in (("past", Forecast), ("history", History)):
            choice = self.fields[name]
            assert isinstance(choice, forms.ModelChoiceField)
            choice.queryset = model.objects.filter(plant_id=record.plant_id)
