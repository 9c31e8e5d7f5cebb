"""Forms for a planner's own products and lines."""

from typing import Any

from django import forms
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.catalog import value_forms
from planner.catalog.changeovers import made_on
from planner.catalog.models import LONGEST_UNIT, Line, Product, Route
from planner.catalog.moving import made_only_on, move_products, move_routes
from planner.catalog.values import FIELDS, to_terms
from planner.catalog.weekly import WeeklyField
from planner.common.fields import NumberField, WeekField, form_field
from planner.common.merging import MergingForm
from planner.common.text import some
from planner.common.weeks import this_monday
from planner.sheets.values.dates import iso_week
from solvers.formats import problem


class _RecordForm(MergingForm):
    """Copies `attributes` to and from the record; `key` is the one that is unique in a plant."""

    attributes: tuple[str, ...]
    key: str

    def __init__(self, data: Any = None, *, record: Any, **options: Any) -> None:
        super().__init__(data, record=record, **options)
        self.initial.update({name: getattr(record, name) for name in self.attributes})

    def save(self) -> bool:
        """False if the form has errors to show."""
        if not self.is_valid():
            return False
        try:
            with transaction.atomic():
                if not self.claim():
                    return False
                self.store()
        except IntegrityError:
            self.add_error(self.key, _("You already use this for another one."))
            return False
        return True

    def store(self) -> None:
        for name in (*self.attributes, "values"):
            if name in self.cleaned_data:
                setattr(self.record, name, self.cleaned_data[name])
        self.record.save()


class LineForm(_RecordForm):
    attributes = (
        "name",
        "unit",
        "capacity",
        "overtime_limit",
        "overtime_cost",
        "weekly_capacity",
        "carry_over",
        "set_up_for",
    )
    key = "name"
    record: Line

    unit = forms.CharField(
        label=gettext_lazy("Unit"),
        help_text=gettext_lazy("What capacity is counted in, such as hours or pieces."),
        max_length=LONGEST_UNIT,
        required=False,
    )
    weekly_capacity = WeeklyField(
        label=gettext_lazy("Weeks with another capacity"),
        help_text=gettext_lazy("Enter 0 for a shutdown, which also rules out overtime."),
    )
    carry_over = forms.BooleanField(
        label=gettext_lazy("Keeps its set-up"),
        help_text=gettext_lazy("A run can go on in a later week without a new set-up."),
        required=False,
    )
    set_up_for = forms.CharField(
        label=gettext_lazy("Set up for (SKU)"),
        help_text=gettext_lazy("What it is running as this week begins. Later weeks follow the plan in force."),
        max_length=200,
        required=False,
    )

    def __init__(self, data: Any = None, *, record: Line, currency: str) -> None:
        super().__init__(data, record=record)
        for name in ("name", "capacity", "overtime_limit", "overtime_cost"):
            self.fields[name] = field = form_field(problem.Resource.model_fields[name], currency)
            if isinstance(field, NumberField):
                field.least = 0
        self.order_fields(self.attributes)
        if record.set_up_week and record.set_up_week < this_monday():
            stated = _("As stated for %s. Later weeks follow the plan in force.")
            self.fields["set_up_for"].help_text = stated % iso_week(record.set_up_week)

    def sections(self) -> list[list[forms.BoundField]]:
        """The fields of every line, and those that only a plant with changeovers needs."""
        return [[self[name] for name in names] for names in (self.attributes[:-2], self.attributes[-2:])]

    def clean(self) -> dict[str, Any]:
        entered = self.cleaned_data
        sku = entered.get("set_up_for")
        if sku and sku != self.record.set_up_for:
            if not entered["carry_over"]:
                self.add_error("set_up_for", _("Only a line that keeps its set-up can be set up for a product."))
            elif not (self.record.pk and made_on(self.record).filter(sku=sku).exists()):
                self.add_error("set_up_for", _("This line makes no product with this SKU."))
        if not entered["carry_over"]:
            entered["set_up_for"] = ""
        return entered | {name: entered.get(name) or 0 for name in ("overtime_limit", "overtime_cost")}

    def store(self) -> None:
        if self.cleaned_data["set_up_for"] != self.record.set_up_for:
            self.record.set_up_week = this_monday()
        super().store()


class LineDeletionForm(forms.Form):
    """Asks where the products go that only this line makes. A component on no line would pass for a purchase."""

    def __init__(self, data: Any, *, line: Line) -> None:
        super().__init__(data)
        self.line = line
        self.stranded = list(made_only_on(line))
        others = Line.objects.filter(plant_id=line.plant_id).exclude(pk=line.pk)
        if self.stranded and others.exists():
            self.fields["move_to"] = forms.ModelChoiceField(
                others, label=_("Move these products to"), required=False, empty_label=_("No line")
            )

    def clean(self) -> None:
        parts = list(made_only_on(self.line).exclude(uses=None).values_list("sku", flat=True))
        if parts and not self.errors and not self.cleaned_data.get("move_to"):
            message = _(
                "These components need another line or a supplier first, or they would be bought from nobody: %s."
            )
            raise forms.ValidationError(message % some(parts, 10))

    def save(self) -> bool:
        """False if the form has errors to show. Call it in a transaction that holds the plant."""
        if not self.is_valid():
            return False
        if new := self.cleaned_data.get("move_to"):
            move_products(self.stranded, self.line, new)
        self.line.delete()
        return True


class _ProductForm(_RecordForm):
    key = "sku"
    value_names: list[str]
    record: Product

    name = forms.CharField(
        label=gettext_lazy("Name"), help_text=gettext_lazy("Shown beside the SKU."), max_length=200, required=False
    )

    def __init__(self, data: Any = None, *, record: Product, lines: list[Line], currency: str, **options: Any) -> None:
        super().__init__(data, record=record, **options)
        declared = form_field(problem.Product.model_fields["resource"], currency)
        self.fields["line_id"] = forms.TypedChoiceField(
            label=declared.label,
            help_text=declared.help_text,
            choices=[("", _("No line")), *((line.pk, line.name) for line in lines)],
            coerce=int,
            empty_value=None,
            required=False,
        )
        self.fields |= value_forms.value_fields(self.value_names, currency)
        self.initial.update(value_forms.as_initial(record.values))
        self.moved_routes: list[Route] = []
        self.staying_routes: list[Route] = []

    def clean(self) -> dict[str, Any]:
        inherited = self.record.source.values if self.record.source else None
        return self.cleaned_data | {"values": value_forms.cleaned_values(self, self.record.values, inherited)}

    def store(self) -> None:
        product = self.record
        move = (product.line_id, self.cleaned_data["line_id"])
        super().store()
        if move[0] not in (None, move[1]):
            self.moved_routes, self.staying_routes = move_routes(product.plant_id, {product.pk: move})


class ProductForm(_ProductForm):
    attributes = ("sku", "name", "line_id", "group", "receipts", "last_week")
    value_names = value_forms.ALL_NAMES

    group = forms.CharField(
        label=gettext_lazy("Product group"),
        help_text=gettext_lazy("For the monthly review. It has nothing to do with set-ups."),
        max_length=200,
        required=False,
    )
    last_week = WeekField(
        label=gettext_lazy("Last week of demand"),
        help_text=gettext_lazy("If you know it: demand is zero after it, and stock left then is lost."),
        required=False,
    )
    receipts = WeeklyField(
        label=gettext_lazy("Receipts (units)"), help_text=gettext_lazy("Units on order, by week of arrival.")
    )

    def __init__(self, data: Any = None, *, record: Product, lines: list[Line], currency: str) -> None:
        super().__init__(data, record=record, lines=lines, currency=currency)
        self.fields["sku"] = form_field(problem.Product.model_fields["sku"], currency)
        defaults = {name: field.default for name, field in FIELDS.items() if not field.is_required()}
        value_forms.show_when_empty(self, {k: v for k, v in (defaults | to_terms({})).items() if v is not None})
        value_forms.show_when_empty(self, {"unmet": "plant"})
        value_forms.show_when_empty(self, record.inherited_values, _("%s, from the catalog"))

    def sections(self) -> list[tuple[Any, list[forms.BoundField]]]:
        extra = {"initial_stock": ["receipts"], "distribution": ["last_week"]}
        named = [(title, [*names, *extra.get(names[0], [])]) for title, names in value_forms.SECTIONS]
        return [
            (title, [self[name] for name in names])
            for title, names in [("", ["sku", "name", "line_id", "group"]), *named]
        ]


class ProductRowForm(_ProductForm):
    """One row of the products table."""

    attributes = ("name", "line_id")
    value_names = ["setup_cost", "holding_cost", "shortage_cost", "fill_rate", "unit_cost", "initial_stock"]

    def __init__(self, data: Any = None, *, record: Product, lines: list[Line], currency: str) -> None:
        super().__init__(data, record=record, lines=lines, currency=currency, prefix=str(record.pk))
        for field in self.visible_fields():
            field.field.help_text = ""
            field.field.widget.attrs["aria-label"] = f"{field.label}, {record.sku}"
        implied = {k: v for k, v in to_terms(record.effective_values).items() if k not in record.values}
        value_forms.show_when_empty(self, {k: round(v, 4) for k, v in implied.items() if k in self.value_names})
