"""The forms in which facts are typed."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planner.catalog.models import Line, Product
from planner.common.fields import DayField, NumberField, WeekField
from planner.common.merging import MergingForm
from planner.facts.calendar import FURTHEST_NEWS, planning_week, today_in
from planner.facts.models import (
    LONGEST_NUMBER,
    MOST_FROZEN_WEEKS,
    MOST_WEEKS_CONSUMED,
    STEADINESS_LABELS,
    CustomerOrder,
    Policy,
    ProductionOrder,
)
from planner.plants.models import Plant


class ProductField(forms.CharField):
    """A SKU, cleaned to its product. A list to choose from would be too long for a large plant."""

    def __init__(self, plant: Plant) -> None:
        super().__init__(label=_("SKU"), max_length=200, widget=forms.TextInput({"autocomplete": "off"}))
        self.plant = plant

    def prepare_value(self, value: object) -> object:
        return value.sku if isinstance(value, Product) else value

    def clean(self, value: object) -> Product:
        product = Product.objects.filter(plant=self.plant, sku=super().clean(value)).first()
        if product is None:
            raise forms.ValidationError(gettext("You have no product with this SKU."))
        return product


class _OrderForm(MergingForm):
    attributes: tuple[str, ...]

    def __init__(self, data: Any = None, *, record: CustomerOrder | ProductionOrder, **options: Any) -> None:
        super().__init__(data, record=record, **options)
        self.fields["product"] = ProductField(record.plant)
        self.order_fields(self.attributes)
        if record.pk:
            self.initial.update({name: getattr(record, name) for name in self.attributes})

    def save(self) -> bool:
        """Call it in a transaction. False if the form has errors to show."""
        if not (self.is_valid() and self.claim()):
            return False
        self._fill()
        self.record.save()
        return True

    def _fill(self) -> None:
        for name in self.attributes:
            setattr(self.record, name, self.cleaned_data[name])


class CustomerOrderForm(_OrderForm):
    attributes = ("product", "quantity", "due", "number", "customer")

    number = forms.CharField(label=_("Order"), max_length=LONGEST_NUMBER, required=False)
    customer = forms.CharField(label=_("Customer"), max_length=200, required=False)
    due = DayField(label=_("Due date"))
    quantity = NumberField(label=_("Open quantity (units)"), least=0)

    def clean_quantity(self) -> float:
        if not self.cleaned_data["quantity"]:
            raise forms.ValidationError(gettext("Enter more than 0. Delete an order that has nothing open."))
        return self.cleaned_data["quantity"]

    def clean(self) -> None:
        if self.errors:
            return
        key = {name: self.cleaned_data[name] for name in ("number", "customer", "product", "due")}
        if CustomerOrder.objects.filter(**key).exclude(pk=self.record.pk).exists():
            self.add_error("number", gettext("This order already has that product on that date. Edit its quantity."))


class ProductionOrderForm(_OrderForm):
    record: ProductionOrder
    attributes = ("number", "product", "line", "week", "quantity", "status", "made")

    number = forms.CharField(label=_("Order number"), max_length=LONGEST_NUMBER)
    week = WeekField(label=_("Week"), help_text=_("In which it is made."))
    quantity = NumberField(label=_("Quantity (units)"), least=0)
    status = forms.ChoiceField(label=_("Status"), choices=ProductionOrder.Status.choices)
    made = NumberField(label=_("Made (units)"), help_text=_("All of it so far, if known."), least=0, required=False)

    def __init__(self, data: Any = None, *, record: ProductionOrder, **options: Any) -> None:
        super().__init__(data, record=record, **options)
        lines = Line.objects.filter(plant=record.plant)
        self.fields["line"] = forms.ModelChoiceField(
            lines, label=_("Line"), required=False, empty_label=_("The product's own")
        )
        self.order_fields(self.attributes)

    def clean_number(self) -> str:
        same = ProductionOrder.objects.filter(plant=self.record.plant, number=self.cleaned_data["number"])
        if same.exclude(pk=self.record.pk).exists():
            raise forms.ValidationError(gettext("You already use this for another one."))
        return self.cleaned_data["number"]

    def _fill(self) -> None:
        order = self.record
        reported = (order.made, order.status)
        super()._fill()
        if order.line is None and not order.product.routes.filter(line=None).exists():
            order.line = order.product.line
        if order.pk is None or (order.made, order.status) != reported:
            order.reported_on = today_in(planning_week(order.plant))


class CountDayForm(forms.Form):
    day = DayField(label=_("Counted at the start of"))

    def __init__(self, data: Any, week: date) -> None:
        super().__init__(data, initial={"day": week})
        self.latest = week + FURTHEST_NEWS

    def clean_day(self) -> date:
        if self.cleaned_data["day"] > self.latest:
            raise forms.ValidationError(gettext("A count cannot lie that far ahead."))
        return self.cleaned_data["day"]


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
