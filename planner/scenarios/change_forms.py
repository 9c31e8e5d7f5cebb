"""The form that states one change."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.catalog import value_forms
from planner.catalog.crews import crew_names
from planner.catalog.models import Line, Product, Route
from planner.catalog.structure import all_ways, bill_of, shows_structure, with_parts
from planner.catalog.values import FIELDS
from planner.common.fields import NumberField, WeekField, form_field
from planner.common.forms import add_faults
from planner.common.text import say
from planner.scenarios.changes import SCALED_FIELDS, Change, read_change
from planner.scenarios.forms import method_field
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week
from solvers.formats import problem
from solvers.formats.errors import InputError
from solvers.formats.terms import MAX_WEEKS

_WEEKS = ["first_week", "last_week"]
_ROUTE_FIGURES = ["capacity_use", "setup_time", "setup_cost", "extra_unit_cost"]
_VALUES = ["setup_cost", "holding_cost", "shortage_cost", "fill_rate", "allowed_shortage", "min_stock", "lead_time"]
# What a planner may ask, and the fields that each question needs.
KINDS: dict[str, tuple[Any, list[str]]] = {
    "demand": (gettext_lazy("Demand goes up or down"), ["by", *_WEEKS, "skus"]),
    "uncertainty": (gettext_lazy("Demand is more or less certain"), ["by", *_WEEKS, "skus"]),
    "line_down": (gettext_lazy("A line is down"), ["line", *_WEEKS]),
    "extra_shift": (gettext_lazy("A line gets an extra shift"), ["line", "amount", *_WEEKS]),
    "capacity": (gettext_lazy("A line is faster or slower"), ["line", "by", *_WEEKS]),
    "supplier_late": (gettext_lazy("A supplier is late"), ["supplier", "weeks"]),
    "route_closed": (gettext_lazy("A route is closed"), ["line", *_WEEKS, "skus"]),
    "route_added": (gettext_lazy("A route is added"), ["line", *_ROUTE_FIGURES, "skus"]),
    "crew_short": (gettext_lazy("A crew is short"), ["line", "absent", *_WEEKS]),
    "cost": (gettext_lazy("A cost goes up or down"), ["field", "by", "skus"]),
    "values": (gettext_lazy("Other costs or service targets"), [*_VALUES, "skus"]),
    "run_out": (gettext_lazy("Demand for a product ends"), ["last_week", "risk", "skus"]),
    "method": (gettext_lazy("Another planning method"), ["method"]),
}


def kinds_for(plant_id: int) -> dict[str, Any]:
    """The titles of the questions that make sense in a plant."""
    has_routes = shows_structure(plant_id)
    needs = {
        "supplier_late": bool(_suppliers(plant_id)),
        "route_closed": has_routes,
        "route_added": has_routes,
        "crew_short": bool(crew_names(plant_id)),
    }
    return {kind: title for kind, (title, _names) in KINDS.items() if needs.get(kind, True)}


def _suppliers(plant_id: int) -> list[str]:
    return sorted(set(Route.objects.filter(plant_id=plant_id).values_list("supplier", flat=True)) - {""})


def products_in(scenario: Scenario) -> dict[str, str]:
    """The names of the forecast's products and their components, by SKU."""
    skus = with_parts(scenario.forecast.rows.values_list("product__sku", flat=True), bill_of(scenario.plant_id))
    named = Product.objects.filter(plant_id=scenario.plant_id).values_list("sku", "name")
    return {sku: name for sku, name in named if sku in skus}


def _lines_for(kind: str, scenario: Scenario) -> list[Line]:
    lines = list(Line.objects.filter(plant_id=scenario.plant_id))
    if kind == "route_added":
        return lines
    skus = products_in(scenario)
    ways = [way for product, way in all_ways(scenario.plant_id) if product.sku in skus]
    making = {way.line for way in ways if way.line}
    crews = {crew for way in ways for crew in way.also_uses}
    wanted = crews if kind == "crew_short" else making if kind == "route_closed" else making | crews
    return [line for line in lines if line.name in wanted]


class SkusField(forms.CharField):
    """SKUs typed or pasted from a spreadsheet, cleaned to a list."""

    def __init__(self, known: dict[str, str]) -> None:
        super().__init__(
            label=_("Products"),
            help_text=_("One SKU a line; pick them below or paste a column. Leave it empty for all products."),
            required=False,
            widget=forms.Textarea({"rows": 3}),
        )
        self.known = known

    def clean(self, value: Any) -> list[str]:
        skus: list[str] = []
        for entry in filter(None, map(str.strip, re.split(r"[\r\n\t]", super().clean(value)))):
            skus += [entry] if entry in self.known else filter(None, map(str.strip, re.split("[,;]", entry)))
        if unknown := [sku for sku in skus if sku not in self.known]:
            raise forms.ValidationError(_("Not in this scenario: %s.") % ", ".join(unknown[:10]))
        return list(dict.fromkeys(skus))


class ChangeForm(forms.Form):
    change: Change

    def __init__(self, data: Any = None, *, scenario: Scenario, kind: str, currency: str) -> None:
        super().__init__(data)
        self.kind = kind
        names = KINDS[kind][1]
        self.products = products_in(scenario) if "skus" in names else {}
        lines = _lines_for(kind, scenario) if "line" in names else []
        self.product_choices = list(self.products.items())
        available = self._fields(lines) | value_forms.value_fields(_VALUES, currency)
        if kind == "supplier_late":
            choices = [(name, name) for name in _suppliers(scenario.plant_id)]
            available["supplier"] = forms.ChoiceField(label=_("Supplier"), choices=choices)
        elif kind == "route_added":
            available |= {name: form_field(problem.Route.model_fields[name], currency) for name in _ROUTE_FIGURES}
        self.fields = {name: available[name] for name in names}
        if kind == "run_out":
            self.fields["last_week"].help_text = _(
                "If you know it: demand is zero after it, and stock left then is lost."
            )
        elif kind == "line_down":
            self.fields["first_week"].required = True
            self.fields["first_week"].help_text = _("The first week without it.")
            self.fields["last_week"].help_text = _("If empty, it is down for one week.")
        elif kind == "uncertainty":
            self.fields["by"].label = _("Change in uncertainty (%)")
        elif kind == "crew_short":
            self.fields["line"].label = _("Crew")
            self.fields["line"].help_text = ""
        elif kind in ("route_closed", "route_added"):
            choices = [*((line.name, line.name) for line in lines), ("", _("No line: a supplier or subcontractor"))]
            hint = (
                _("A figure that is left empty is that of the product's first route.") if "setup_cost" in names else ""
            )
            self.fields["line"] = forms.ChoiceField(label=_("Line"), help_text=hint, choices=choices, required=False)
            self.initial["line"] = choices[0][0]

    def _fields(self, lines: list[Line]) -> dict[str, forms.Field]:
        return {
            "by": NumberField(
                label=_("Change (%)"),
                help_text=_("20 is a fifth more, and -20 a fifth less."),
                least=-1,
                most=100,
                share=True,
            ),
            "absent": NumberField(
                label=_("Missing (%)"), help_text=_("25 if one in four is away."), least=0, most=1, share=True
            ),
            "weeks": NumberField(
                label=_("Delay (weeks)"),
                help_text=_("For what is on order, and for new orders."),
                least=1,
                most=MAX_WEEKS,
                whole=True,
            ),
            "amount": NumberField(label=_("Extra capacity a week"), help_text=_("In the line's own unit."), least=0),
            "first_week": WeekField(label=_("First week"), help_text=_("If empty, from the start."), required=False),
            "last_week": WeekField(label=_("Last week"), help_text=_("If empty, to the end."), required=False),
            "line": forms.ChoiceField(
                label=_("Line"),
                help_text=_("The lines of this scenario's products."),
                choices=[(line.name, f"{line.name} ({line.unit})" if line.unit else line.name) for line in lines],
            ),
            "field": forms.ChoiceField(
                label=_("What changes"),
                help_text=_("Each product's own value moves by the same percentage."),
                choices=[(name, say(FIELDS[name].title or "")) for name in SCALED_FIELDS],
            ),
            "risk": value_forms.risk_field(),
            "method": method_field(),
            "skus": SkusField(self.products),
        }

    def clean(self) -> None:
        if self.errors:
            return
        stated = {name: value for name, value in self.cleaned_data.items() if value is not None}
        stated |= {name: iso_week(stated[name]) for name in _WEEKS if name in stated}
        if self.kind == "line_down":
            stated.setdefault("last_week", stated["first_week"])
        elif self.kind == "crew_short":
            stated |= {"kind": "capacity", "by": -stated.pop("absent")}
        elif self.kind in ("route_closed", "route_added"):
            stated["line"] = stated["line"] or None
        elif self.kind == "values":
            stated["values"] = {name: stated.pop(name) for name in _VALUES if name in stated}
            if not stated["values"]:
                raise forms.ValidationError(_("Enter at least one value."))
        try:
            self.change = read_change({"kind": self.kind, **stated})
        except InputError as error:
            add_faults(self, error.faults)
