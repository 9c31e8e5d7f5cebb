"""Forms for a promotion, a stock-out and a borrowed history."""

from datetime import date, timedelta

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planner.catalog.calendar import calendar_of
from planner.catalog.models import Product
from planner.common.fields import DayField, NumberField
from planner.common.forms import EditForm, add_faults
from planner.demand.events import spell_faults
from planner.demand.hidden import MAX_EVENTS, MAX_LIFT, MAX_SCALE, Borrowing, Event
from planner.workdays import WEEK


class _ProductForm(EditForm):
    record: Event | Borrowing

    def _product(self, field: str) -> Product:
        sku = self.cleaned_data[field]
        product = Product.objects.filter(plant_id=self.record.plant_id, sku=sku).first()
        if product is None:
            raise forms.ValidationError(gettext("There is no product %s.") % sku)
        return product

    def clean_product(self) -> Product:
        return self._product("product")

    def save(self) -> bool:
        """Save the record, inside a transaction. False if the form must be shown again."""
        if not (self.is_valid() and self.claim()):
            return False
        if self.cleaned_data["product"].pk is None:
            self.cleaned_data["product"].save()
        for name in self.fields.keys() - {"version", "add_product"}:
            setattr(self.record, name, self.cleaned_data[name])
        self.record.save()
        return True


class EventForm(_ProductForm):
    record: Event

    product = forms.CharField(label=_("Product"), help_text=_("Its SKU."), max_length=200)
    first = DayField(label=_("First day"))
    last = DayField(label=_("Last day"), help_text=_("Empty for one week."), required=False)
    days = NumberField(
        label=_("Days"), help_text=_("How many days of that span, if you know."), least=0, required=False
    )
    lift = NumberField(
        label=_("Expected lift (%)"),
        help_text=_("Empty to learn it from past promotions."),
        share=True,
        least=0,
        most=MAX_LIFT,
        required=False,
    )

    def __init__(self, data: QueryDict | None, *, record: Event) -> None:
        initial = {name: getattr(record, name) for name in ("first", "last", "days", "lift")}
        super().__init__(data, record=record, initial=initial | {"product": record.product.sku if record.pk else ""})
        if record.kind == Event.Kind.STOCKOUT:
            del self.fields["lift"]
        elif record.days is None:
            del self.fields["days"]

    def clean(self) -> None:
        values = self.cleaned_data
        if self.errors:
            return
        values["last"] = values["last"] or values["first"] + timedelta(days=6)
        add_faults(self, spell_faults(values["first"], values["last"], values.get("days")))
        if not self.errors and not self._has_a_working_day(values["first"], values["last"]):
            self.add_error("last", gettext("The plant works on none of these days, so this would change nothing."))
        others = Event.objects.filter(plant_id=self.record.plant_id, kind=self.record.kind).exclude(pk=self.record.pk)
        if others.count() >= MAX_EVENTS:
            self.add_error(None, gettext("This list holds at most %s entries.") % MAX_EVENTS)

    def _has_a_working_day(self, first: date, last: date) -> bool:
        calendar = calendar_of(self.record.plant_id)
        return last - first > WEEK or any(calendar.share_within(week, first, last) for week in (first, last))


class BorrowingForm(_ProductForm):
    product = forms.CharField(label=_("New product"), help_text=_("Its SKU."), max_length=200)
    like = forms.CharField(label=_("Sells like"), help_text=_("The SKU of a product with sales."), max_length=200)
    scale = NumberField(
        label=_("Share of its sales (%)"),
        help_text=_("A first guess; the new product's own sales correct it."),
        share=True,
        least=0,
        most=MAX_SCALE,
        initial=1.0,
    )

    add_product = forms.BooleanField(
        label=_("Add it to my products"), help_text=_("For a SKU that Lotwise does not know yet."), required=False
    )

    def clean_product(self) -> Product:
        """The stored product, or an unsaved one if it is to be added. One that borrows has its entry replaced."""
        sku = self.cleaned_data["product"]
        product = Product.objects.filter(plant_id=self.record.plant_id, sku=sku).first()
        self.cleaned_data["version"] = None
        if product:
            self.record = Borrowing.objects.filter(product=product).first() or self.record
            return product
        if not self["add_product"].data:
            raise forms.ValidationError(
                gettext("There is no product %s. Tick “Add it to my products” if it is new.") % sku
            )
        return Product(plant_id=self.record.plant_id, sku=sku)

    def clean_like(self) -> Product:
        other = self._product("like")
        if other == self.cleaned_data.get("product"):
            raise forms.ValidationError(gettext("Choose another product than the new one."))
        if not other.history_rows.exists():
            raise forms.ValidationError(gettext("%s has no sales history to borrow.") % other.sku)
        return other
