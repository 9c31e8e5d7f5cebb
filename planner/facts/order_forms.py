"""The forms in which customer, production and purchase orders are typed."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import Max
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from planner.catalog.models import Line, Product
from planner.common.fields import DayField, NumberField, WeekField
from planner.common.merging import MergingForm
from planner.facts.book.erp import note_held
from planner.facts.book.lifecycle import Changes
from planner.facts.book.sourcing import Sources
from planner.facts.calendar import planning_week, today_in
from planner.facts.forms import ProductField
from planner.facts.models import (
    LONGEST_NUMBER,
    LOWEST_PRIORITY,
    CustomerOrder,
    ErpOrder,
    Status,
    StockCount,
    SupplyOrder,
)
from planner.sheets.values.dates import monday_of
from planner.workdays import WEEK


class _OrderForm(MergingForm):
    attributes: tuple[str, ...]

    def __init__(self, data: Any = None, *, record: CustomerOrder | SupplyOrder, **options: Any) -> None:
        super().__init__(data, record=record, **options)
        self.fields["product"] = ProductField(record.plant)
        self.order_fields(self.attributes)
        if record.pk:
            self.initial.update({name: getattr(record, name) for name in self.attributes})

    def save(self) -> bool:
        """Call it in a transaction. False if the form has errors to show."""
        if not (self.is_valid() and self.claim()):
            return False
        self._store({name: self.cleaned_data[name] for name in self.attributes})
        return True

    def _store(self, given: dict[str, Any]) -> None:
        for name, value in given.items():
            setattr(self.record, name, value)
        self.record.save()


class CustomerOrderForm(_OrderForm):
    attributes = ("product", "quantity", "due", "number", "customer", "priority")

    number = forms.CharField(label=_("Order"), max_length=LONGEST_NUMBER, required=False)
    customer = forms.CharField(label=_("Customer"), max_length=200, required=False)
    due = DayField(label=_("Due date"))
    quantity = NumberField(label=_("Open quantity (units)"), least=0)
    priority = NumberField(
        label=_("Priority"),
        help_text=_("When stock is short, 1 is served first, and an order without a priority last."),
        least=1,
        most=LOWEST_PRIORITY,
        whole=True,
        required=False,
    )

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


class _SupplyOrderForm(_OrderForm):
    record: SupplyOrder

    number = forms.CharField(label=_("Order number"), max_length=LONGEST_NUMBER)
    quantity = NumberField(label=_("Quantity (units)"), least=0)
    status = forms.ChoiceField(label=_("Status"), choices=Status.choices)

    def __init__(self, data: Any = None, *, record: SupplyOrder, **options: Any) -> None:
        super().__init__(data, record=record, **options)
        self.planned_week = planning_week(record.plant)
        self.sources = Sources(record.plant_id)

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        key = {"plant": self.record.plant_id, "kind": self.record.kind, "number": given["number"]}
        key["order_line"] = given.get("order_line", self.record.order_line)
        is_renamed = (key["number"], key["order_line"]) != (self.record.number, self.record.order_line)
        is_in_erp = ErpOrder.objects.filter(**key, status=Status.DONE).exists()
        if is_renamed and (is_in_erp or SupplyOrder.objects.filter(**key).exists()):
            self.add_error("number", gettext("You already use this for another one."))
        if given["quantity"] != self.record.quantity:
            self._check_quantity(given["product"], given["quantity"])

    def _check_quantity(self, product: Product, quantity: float) -> None:
        pack = product.effective_values.get("multiple", 1)
        if not quantity:
            self.add_error("quantity", gettext("Enter more than 0, or set the order to cancelled."))
        elif pack and pack % 1 == 0 and quantity % 1:
            self.add_error("quantity", gettext("Enter a whole number."))

    def _store(self, given: dict[str, Any]) -> None:
        order = self.record
        made, status = given.pop("made"), given.pop("status")
        is_report = (made, status) != (order.made, order.status)
        changes = Changes(order.plant_id, today_in(self.planned_week))
        changes.edit(order, **given, **self._implied(given))
        if status == Status.RELEASED != order.status and self._is_ours():
            changes.release(order)
        if is_report or order.pk is None:
            changes.report(order, made or 0.0 if order.made is not None else made, status, self._day_of_delivery())
            order.made = made
        changes.save()

    def _implied(self, given: dict[str, Any]) -> dict[str, object]:
        """The fields that the form does not ask for."""
        raise NotImplementedError

    def _is_ours(self) -> bool:
        return True

    def _day_of_delivery(self) -> date | None:
        return None


class ProductionOrderForm(_SupplyOrderForm):
    attributes = ("number", "product", "line", "week", "quantity", "status", "made")

    week = WeekField(label=_("Week"), help_text=_("In which it is made."))
    made = NumberField(label=_("Made (units)"), help_text=_("All of it so far, if known."), least=0, required=False)

    def __init__(self, data: Any = None, *, record: SupplyOrder, **options: Any) -> None:
        super().__init__(data, record=record, **options)
        lines = Line.objects.filter(plant=record.plant)
        self.fields["line"] = forms.ModelChoiceField(
            lines, label=_("Line"), required=False, empty_label=_("The product's own")
        )
        self.order_fields(self.attributes)

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        product = self.cleaned_data["product"]
        self.cleaned_data["line"] = self.cleaned_data["line"] or product.line
        if self.cleaned_data["line"] is None and self.record.pk is None and self.sources.is_bought(product):
            self.add_error("product", gettext("This product is bought. Choose a line, or enter a purchase order."))

    def _implied(self, given: dict[str, Any]) -> dict[str, object]:
        """An order that comes into a week after its count has made none of what was counted."""
        if self.record.pk and given["week"] == self.record.week:
            return {}
        counts = StockCount.objects.filter(
            product=given["product"], date__gt=given["week"], date__lt=given["week"] + WEEK
        )
        return {"assumed_made": 0.0, "assumed_on": counts.aggregate(day=Max("date"))["day"]}


class PurchaseOrderForm(_SupplyOrderForm):
    attributes = ("number", "order_line", "supplier", "product", "quantity", "due", "status", "made")

    order_line = forms.CharField(label=_("Line of the order"), max_length=LONGEST_NUMBER, required=False)
    supplier = forms.CharField(
        label=_("Supplier"), help_text=_("Empty for the product's first."), max_length=200, required=False
    )
    due = DayField(label=_("Promised date"))
    made = NumberField(label=_("Received (units)"), help_text=_("All of it so far, if known."), least=0, required=False)
    received_on = DayField(label=_("Last delivery on"), required=False)
    is_in_erp = forms.BooleanField(
        label=_("The ERP has it already"),
        help_text=_("If not, the next release sends it."),
        initial=True,
        required=False,
    )

    def __init__(self, data: Any = None, *, record: SupplyOrder, **options: Any) -> None:
        super().__init__(data, record=record, **options)
        del self.fields["is_in_erp" if record.pk else "received_on"]

    def clean(self) -> None:
        super().clean()
        if not self.errors:
            given = self.cleaned_data
            given["supplier"] = self.sources.supplier(given["product"], given["supplier"])

    def _implied(self, given: dict[str, Any]) -> dict[str, object]:
        """A new one is placed in the week that its lead time asks for, unless it has been placed already."""
        if self.record.pk and self.record.status != Status.FIRM:
            return {}
        if not self._is_ours():
            return {"week": monday_of(min(given["due"], self.planned_week - WEEK)), "is_from_purchase_list": True}
        lead_time = self.sources.lead_time(given["product"], None, given["supplier"])
        return {"week": max(monday_of(given["due"]) - WEEK * lead_time, self.planned_week)}

    def _is_ours(self) -> bool:
        return not self.cleaned_data.get("is_in_erp") or self.cleaned_data["status"] == Status.FIRM

    def _day_of_delivery(self) -> date | None:
        return self.cleaned_data.get("received_on")

    def _store(self, given: dict[str, Any]) -> None:
        super()._store(given)
        if not self._is_ours():
            note_held(self.record)
