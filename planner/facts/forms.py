"""The forms for counts, sales, the promise and the planning settings."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planner.catalog.models import Product
from planner.common.fields import DayField, NumberField
from planner.common.text import say
from planner.facts.calendar import FURTHEST_NEWS, planning_week, week_question
from planner.facts.lots import Lot
from planner.facts.models import MOST_FROZEN_WEEKS, MOST_WEEKS_CONSUMED, STEADINESS_LABELS, USUAL_SEARCH_LIMIT, Policy
from planner.plants.models import Plant

# A longer list would make the page heavy. Any other SKU can still be typed.
_MOST_OFFERED = 5000


class SkuInput(forms.TextInput):
    """Offers a plant's SKUs as they are typed."""

    def __init__(self, plant: Plant) -> None:
        super().__init__({"autocomplete": "off", "list": "skus"})
        self.plant_id = plant.pk

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        products = Product.objects.filter(plant_id=self.plant_id).values_list("sku", "name")[:_MOST_OFFERED]
        options = format_html_join("", '<option value="{}">{}</option>', products)
        return format_html('{}<datalist id="skus">{}</datalist>', super().render(name, value, attrs, renderer), options)


class ProductField(forms.CharField):
    """A SKU, cleaned to its product. Another letter case will do, if only one product fits it."""

    def __init__(self, plant: Plant) -> None:
        super().__init__(label=_("SKU"), max_length=200, widget=SkuInput(plant))
        self.plant = plant

    def prepare_value(self, value: object) -> object:
        return value.sku if isinstance(value, Product) else value

    def clean(self, value: object) -> Product:
        product = product_named(self.plant, super().clean(value))
        if product is None:
            raise forms.ValidationError(gettext("You have no product with this SKU."))
        return product


def product_named(plant: Plant, sku: str) -> Product | None:
    products = Product.objects.filter(plant=plant)
    if exact := products.filter(sku=sku).first():
        return exact
    # SQLite knows the case of ASCII letters only.
    alike = [pk for pk, other in products.values_list("pk", "sku") if other.casefold() == sku.casefold()]
    return products.get(pk=alike[0]) if len(alike) == 1 else None


class CountDayForm(forms.Form):
    """A day that moves the week by other than the usual step is taken only when it is sent a second time."""

    day = DayField(label=_("Counted at the start of"))
    asked_about = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, plant: Plant, week: date) -> None:
        super().__init__(data and data.copy(), initial={"day": week})
        self.plant = plant
        self.latest = week + FURTHEST_NEWS

    def clean_day(self) -> date:
        day = self.cleaned_data["day"]
        if day > self.latest:
            raise forms.ValidationError(gettext("A count cannot lie that far ahead."))
        question = week_question(self.plant, day)
        if question and self.data.get("asked_about") != day.isoformat():
            self.data["asked_about"] = day.isoformat()  # type: ignore[index]
            way_on = gettext("If so, save again.")
            raise forms.ValidationError(f"{say(question)} {way_on}")
        return day


class SetAsideForm(forms.Form):
    """Offers the places and statuses that the newest counts name, and those that are set aside already."""

    def __init__(self, data: Any, policy: Policy, lots: list[Lot]) -> None:
        super().__init__(data, initial={"places": policy.unusable_places, "statuses": policy.unusable_statuses})
        named = {"places": {lot.place for lot in lots}, "statuses": {lot.status for lot in lots}}
        for name, label in (("places", _("Places set aside")), ("statuses", _("Statuses set aside"))):
            spellings = {found.casefold(): found for found in [*named[name], *self.initial[name]] if found}
            if spellings:
                choices = [(found, found) for found in sorted(spellings.values())]
                self.fields[name] = forms.MultipleChoiceField(
                    label=label, choices=choices, widget=forms.CheckboxSelectMultiple, required=False
                )


class SaleForm(forms.Form):
    day = DayField(label=_("Date"), help_text=_("Any day of the week, or of the month if sales are kept by month."))
    quantity = NumberField(label=_("Sold (units)"), help_text=_("Empty if it is not known."), least=0, required=False)

    def __init__(self, data: Any, plant: Plant) -> None:
        super().__init__(data, initial={"day": planning_week(plant) - timedelta(weeks=1)})
        self.fields["product"] = ProductField(plant)
        self.order_fields(["product"])


class PromiseForm(forms.Form):
    quantity = NumberField(label=_("Quantity (units)"), least=1e-6)
    due = DayField(label=_("Due date"))

    def __init__(self, data: Any, plant: Plant) -> None:
        super().__init__(data)
        self.fields["product"] = ProductField(plant)
        self.order_fields(["product"])


def unmet_field() -> forms.Field:
    return forms.TypedChoiceField(
        label=_("If you run out, do customers wait?"),
        help_text=_("If not, the shortage cost is what one lost sale costs. A product may say otherwise."),
        choices=[("backlog", _("Yes, they take it later")), ("lost", _("No, the sale is lost"))],
        required=False,
        empty_value="backlog",
    )


class PolicyForm(forms.Form):
    steadiness = forms.TypedChoiceField(
        label=_("Steadiness"),
        help_text=_("How hard each week's plan holds on to the one before. The plan says what that cost."),
        choices=[(key, _(label)) for key, label in STEADINESS_LABELS.items()],
        required=False,
        empty_value="steady",
    )
    frozen_weeks = NumberField(
        label=_("Frozen weeks"),
        help_text=_("In these first weeks, planning again leaves the plan in force as it is."),
        least=0,
        most=MOST_FROZEN_WEEKS,
        whole=True,
    )
    consume_back = NumberField(
        label=_("Weeks consumed before an order"),
        help_text=_("An order above its week's forecast takes the rest from the forecast of these weeks first."),
        least=0,
        most=MOST_WEEKS_CONSUMED,
        whole=True,
    )
    consume_ahead = NumberField(
        label=_("Weeks consumed after an order"),
        help_text=_("And then from these. With 0 and 0, it comes on top of the other weeks."),
        least=0,
        most=MOST_WEEKS_CONSUMED,
        whole=True,
    )
    unmet = unmet_field()

    def __init__(self, data: Any, policy: Policy) -> None:
        super().__init__(data, initial={name: getattr(policy, name) for name in self.base_fields})
        usual = min(USUAL_SEARCH_LIMIT, settings.MAX_TIME_LIMIT)
        help_text = gettext("The search ends sooner once it no longer pays. If empty, the scenario's limit, or %s.")
        self.fields["search_limit"] = NumberField(
            label=_("Longest search on Monday (seconds)"),
            help_text=help_text % f"{usual:g}",
            least=1,
            most=settings.MAX_TIME_LIMIT,
            whole=True,
            required=False,
        )
        self.initial["search_limit"] = policy.search_limit
