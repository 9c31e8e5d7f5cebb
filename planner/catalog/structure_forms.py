"""Forms for one route, one component and one family."""

from django import forms
from django.http import QueryDict
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.catalog.models import Component, Family, Line, Product, Route
from planner.catalog.moving import move_own_line
from planner.catalog.structure import bill_fault, bill_of, way_faults
from planner.catalog.value_forms import show_when_empty
from planner.catalog.values import MOST_SCRAP, ROUTE_FIELDS
from planner.common.fields import NumberField, form_field
from planner.common.forms import EditForm, add_faults
from planner.common.merging import MergingForm
from planner.common.models import save_all
from planner.common.text import say, some
from planner.sheets.ways import Way
from solvers.formats import problem
from solvers.formats.product import MAX_ALSO_USES, MAX_ROUTES

_ROUTE_ORDER = (
    *("sku", "line", "supplier", "we_supply", "lead_time", "price", "extra_unit_cost", "setup_cost"),
    *("min_quantity", "max_quantity", "multiple", "yield_rate", "capacity_use", "setup_time"),
)


class StructureForm(EditForm):
    """Call `save` in a transaction that holds the plant."""

    def save(self) -> bool:
        """False if the form has errors to show."""
        if not (self.is_valid() and self.claim()):
            return False
        self.store()
        return True

    def store(self) -> None:
        raise NotImplementedError

    def product_named(self, field: str) -> Product:
        product = Product.objects.filter(plant_id=self.record.plant_id, sku=self.cleaned_data[field]).first()
        if product is None:
            raise forms.ValidationError(_("You have no product with this SKU."))
        return product


class RouteForm(MergingForm, StructureForm):
    record: Route

    sku = forms.CharField(label=gettext_lazy("Product (SKU)"), max_length=200)
    supplier = forms.CharField(
        label=gettext_lazy("Supplier"),
        help_text=gettext_lazy("Instead of a line. A supplier has no capacity limit."),
        max_length=200,
        required=False,
    )
    we_supply = forms.BooleanField(
        label=gettext_lazy("We supply the components"),
        help_text=gettext_lazy("For a subcontractor. Otherwise a bought unit takes none of our components."),
        required=False,
    )

    def __init__(self, data: QueryDict | None, *, record: Route) -> None:
        super().__init__(data, record=record)
        lines = Line.objects.filter(plant_id=record.plant_id)
        self.fields["line"] = forms.ModelChoiceField(lines, label=_("Line"), required=False, empty_label=_("No line"))
        for name, declared in ROUTE_FIELDS.items():
            self.fields[name] = form_field(declared, record.plant.currency, required=False)
        self.fields["lead_time"].help_text = _("Whole weeks from the order or the run to stock.")
        self.order_fields(_ROUTE_ORDER)
        self.crew_count = min(len(record.also_uses) + 1, MAX_ALSO_USES)
        for place in range(self.crew_count):
            self.fields[f"crew_{place}"] = forms.ChoiceField(
                label=_("Also uses"),
                help_text=_("A crew or tool that limits it too. Enter it as a line first."),
                choices=[("", ""), *((line.name, line.name) for line in lines)],
                required=False,
            )
            self.fields[f"use_{place}"] = NumberField(
                label=_("Crew time per unit"), help_text=_("In that crew's own unit."), least=0, required=False
            )
        for place, (crew, use) in enumerate(record.crews):
            self.initial.update({f"crew_{place}": crew, f"use_{place}": use})
        self.initial.update(record.figures, line=record.line_id, supplier=record.supplier, we_supply=record.we_supply)
        if record.product_id:
            self.initial["sku"] = record.product.sku
            self.fields["sku"].disabled = record.pk is not None
            show_when_empty(self, record.product.effective_values, _("%s, the product's"))

    def clean_sku(self) -> Product:
        return self.product_named("sku")

    def clean(self) -> None:
        if self.errors:
            return
        entered = self.cleaned_data
        line = entered["line"]
        others = entered["sku"].routes.exclude(pk=self.record.pk)
        if bool(line) == bool(entered["supplier"]):
            self.add_error("supplier", _("Choose a line or name a supplier, not both."))
        elif line and others.filter(line=line).exists():
            self.add_error("line", _("This product has a route on that line already."))
        elif not line and others.filter(line=None, supplier__iexact=entered["supplier"]).exists():
            self.add_error("supplier", _("This product has this supplier already."))
        elif line and entered["we_supply"]:
            self.add_error("we_supply", _("This is for a supplier. A line always takes our components."))
        elif others.count() + 1 >= MAX_ROUTES:
            self.add_error(None, _("A product can have %d routes.") % MAX_ROUTES)
        figures = {name: entered[name] for name in ROUTE_FIELDS if entered[name] is not None}
        self.way = Way(None, figures=figures, also_uses=self._crews(line))
        add_faults(self, way_faults(self.way, entered["sku"].effective_values))

    def _crews(self, line: Line | None) -> dict[str, float]:
        uses: dict[str, float] = {}
        for place in range(self.crew_count):
            crew = self.cleaned_data[f"crew_{place}"]
            use = self.cleaned_data[f"use_{place}"]
            if bool(crew) != (use is not None):
                self.add_error(f"use_{place}", _("Give both the crew and what a unit takes of it."))
            elif line and crew == line.name:
                self.add_error(f"crew_{place}", _("This is the route's own line. Its time is the capacity per unit."))
            elif crew in uses:
                self.add_error(f"crew_{place}", _("This crew is listed twice."))
            elif crew:
                uses[crew] = use
        return uses

    def store(self) -> None:
        route = self.record
        route.product = self.cleaned_data["sku"]
        line = self.cleaned_data["line"]
        if route.pk:
            move_own_line(route, line)
            if route.supplier and self.cleaned_data["supplier"]:
                unsent = route.product.supply_orders.filter(supplier=route.supplier, status="firm")
                unsent.update(supplier=self.cleaned_data["supplier"])
        route.line = line
        route.supplier = self.cleaned_data["supplier"]
        route.we_supply = self.cleaned_data["we_supply"]
        route.figures = self.way.figures
        route.also_uses = self.way.also_uses
        route.save()


class ComponentForm(MergingForm, StructureForm):
    record: Component

    sku = forms.CharField(label=gettext_lazy("Parent (SKU)"), max_length=200)
    part = forms.CharField(
        label=gettext_lazy("Component (SKU)"),
        help_text=gettext_lazy("A product of its own, which needs no forecast."),
        max_length=200,
    )
    quantity = NumberField(
        label=gettext_lazy("Quantity per unit"), help_text=gettext_lazy("What one unit of the parent takes."), least=0
    )
    scrap = NumberField(
        label=gettext_lazy("Scrap (%)"),
        help_text=gettext_lazy("Taken on top: with 5%, a quantity of 2 takes 2.1."),
        least=0,
        most=MOST_SCRAP,
        share=True,
        required=False,
    )

    def __init__(self, data: QueryDict | None, *, record: Component) -> None:
        super().__init__(data, record=record)
        if record.product_id:
            self.initial["sku"] = record.product.sku
        if record.pk:
            self.initial.update(part=record.part.sku, quantity=record.quantity, scrap=record.scrap or None)
            self.fields["sku"].disabled = self.fields["part"].disabled = True

    def clean_sku(self) -> Product:
        return self.product_named("sku")

    def clean_part(self) -> Product:
        return self.product_named("part")

    def clean_quantity(self) -> float:
        if not self.cleaned_data["quantity"]:
            raise forms.ValidationError(_("Enter more than 0. Delete a component that is no longer used."))
        return float(self.cleaned_data["quantity"])

    def clean(self) -> None:
        if self.errors or self.record.pk:
            return
        bill = bill_of(self.record.plant_id)
        parts = bill.setdefault(self.cleaned_data["sku"].sku, {})
        part = self.cleaned_data["part"].sku
        if part in parts:
            self.add_error("part", _("The parent has this component already."))
            return
        parts[part] = self.cleaned_data["quantity"]
        if fault := bill_fault(bill):
            self.add_error("part", capfirst(say(fault[1])))

    def store(self) -> None:
        self.record.product = self.cleaned_data["sku"]
        self.record.part = self.cleaned_data["part"]
        self.record.quantity = self.cleaned_data["quantity"]
        self.record.scrap = self.cleaned_data["scrap"] or 0
        self.record.save()


class FamilyForm(StructureForm):
    record: Family

    members = forms.CharField(
        label=gettext_lazy("Products"),
        help_text=gettext_lazy("One SKU a line. A product is in one family at most."),
        widget=forms.Textarea({"rows": 8}),
        required=False,
    )

    def __init__(self, data: QueryDict | None, *, record: Family) -> None:
        super().__init__(data, record=record)
        for name, declared in problem.Family.model_fields.items():
            self.fields[name] = field = form_field(declared, record.plant.currency)
            self.initial[name] = getattr(record, name)
            if isinstance(field, NumberField):
                field.least = 0
        self.order_fields(problem.Family.model_fields)
        if record.pk:
            self.initial["members"] = "\n".join(record.products.values_list("sku", flat=True))

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if Family.objects.filter(plant_id=self.record.plant_id, name=name).exclude(pk=self.record.pk).exists():
            raise forms.ValidationError(_("You already use this for another one."))
        return str(name)

    def clean_members(self) -> set[str]:
        skus = set(filter(None, map(str.strip, self.cleaned_data["members"].splitlines())))
        known = Product.objects.filter(plant_id=self.record.plant_id).values_list("sku", flat=True)
        if unknown := sorted(skus.difference(known)):
            raise forms.ValidationError(_("You have no such products: %s.") % some(unknown, 10))
        return skus

    def store(self) -> None:
        family = self.record
        family.name = self.cleaned_data["name"]
        family.setup_cost = self.cleaned_data["setup_cost"] or 0
        family.setup_time = self.cleaned_data["setup_time"] or 0
        family.save()
        moved = []
        for product in Product.objects.filter(plant_id=family.plant_id):
            is_member = product.sku in self.cleaned_data["members"]
            if is_member != (product.family_id == family.pk):
                product.family = family if is_member else None
                product.version += 1
                moved.append(product)
        save_all(moved, ["family", "version"])
