"""The form that states one change."""

import re
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from planner.catalog import value_forms
from planner.catalog.crews import crew_names
from planner.catalog.models import Changeover, Line, Product, Route
from planner.catalog.structure import all_ways, bill_of, shows_structure, with_parts
from planner.catalog.values import FIELDS
from planner.common.fields import NumberField, WeekField, form_field
from planner.common.forms import add_faults
from planner.common.text import say
from planner.common.weeks import weeks_from
from planner.scenarios.build import horizon
from planner.scenarios.changes import SCALED_FIELDS, Change, read_change
from planner.scenarios.forms import method_field
from planner.scenarios.models import Scenario
from planner.sheets.values.dates import iso_week
from solvers.formats import problem
from solvers.formats.errors import InputError
from solvers.formats.terms import MAX_WEEKS

_WEEKS = ["first_week", "last_week"]
_ROUTE_FIGURES = ["capacity_use", "setup_time", "setup_cost", "extra_unit_cost", "lead_time"]
_ORDER_TERMS = ["lead_time", "min_quantity", "multiple"]
_VALUES = ["setup_cost", "holding_cost", "shortage_cost", "fill_rate", "allowed_shortage", "min_stock", "lead_time"]
# What a planner may ask, and the fields that each question needs.
KINDS: dict[str, tuple[Any, list[str]]] = {
    "demand": (gettext_lazy("Demand goes up or down"), ["by", *_WEEKS, "skus"]),
    "uncertainty": (gettext_lazy("Demand is more or less certain"), ["by", *_WEEKS, "skus"]),
    "line_down": (gettext_lazy("A line is down"), ["line", *_WEEKS]),
    "extra_shift": (gettext_lazy("A line gets an extra shift"), ["line", "amount", *_WEEKS]),
    "capacity": (gettext_lazy("A line is faster or slower"), ["line", "by", *_WEEKS]),
    "supplier_late": (gettext_lazy("A supplier is late"), ["supplier", "weeks"]),
    "supplier_terms": (gettext_lazy("A supplier has other terms"), ["supplier", "price_by", *_ORDER_TERMS, "skus"]),
    "supplier_out": (gettext_lazy("A supplier takes no orders"), ["supplier", *_WEEKS, "skus"]),
    "supplier_added": (
        gettext_lazy("Buy from another supplier"),
        ["supplier", "price", "setup_cost", *_ORDER_TERMS, "we_supply", "skus"],
    ),
    "route_closed": (gettext_lazy("A route is closed"), ["line", *_WEEKS, "skus"]),
    "route_added": (gettext_lazy("A route is added"), ["line", *_ROUTE_FIGURES, "skus"]),
    "changeovers": (gettext_lazy("Changeovers are quicker or slower"), ["line", "by", "cost_by"]),
    "crew_short": (gettext_lazy("A crew is short"), ["line", "absent", *_WEEKS]),
    "cost": (gettext_lazy("A cost goes up or down"), ["field", "by", "skus"]),
    "values": (gettext_lazy("Other costs or service targets"), [*_VALUES, "skus"]),
    "run_out": (gettext_lazy("Demand for a product ends"), ["last_week", "risk", "skus"]),
    "method": (gettext_lazy("Another planning method"), ["method"]),
}


def kinds_for(plant_id: int) -> dict[str, Any]:
    """The titles of the questions that make sense in a plant."""
    has_routes = shows_structure(plant_id)
    has_suppliers = bool(_suppliers(plant_id))
    needs = {
        "supplier_late": has_suppliers,
        "supplier_terms": has_suppliers,
        "supplier_out": has_suppliers,
        "supplier_added": has_routes,
        "changeovers": bool(_changeover_lines(plant_id)),
        "route_closed": has_routes,
        "route_added": has_routes,
        "crew_short": bool(crew_names(plant_id)),
    }
    return {kind: title for kind, (title, _names) in KINDS.items() if needs.get(kind, True)}


def _suppliers(plant_id: int) -> list[str]:
    return sorted(set(Route.objects.filter(plant_id=plant_id).values_list("supplier", flat=True)) - {""})


def _changeover_lines(plant_id: int) -> set[str]:
    tables = Changeover.objects.filter(plant_id=plant_id).order_by()
    return set(tables.values_list("line__name", flat=True).distinct())


def products_in(scenario: Scenario) -> dict[str, str]:
    """The names of the forecast's products and their components, by SKU."""
    skus = with_parts(scenario.forecast.rows.values_list("product__sku", flat=True), bill_of(scenario.plant_id))
    named = Product.objects.filter(plant_id=scenario.plant_id).values_list("sku", "name")
    return {sku: name for sku, name in named if sku in skus}


def lines_for(kind: str, scenario: Scenario) -> list[Line]:
    """The lines and crews that a change of this kind can be about."""
    lines = list(Line.objects.filter(plant_id=scenario.plant_id))
    if kind == "route_added":
        return lines
    skus = products_in(scenario)
    ways = [way for product, way in all_ways(scenario.plant_id) if product.sku in skus]
    making = {way.line for way in ways if way.line}
    crews = {crew for way in ways for crew in way.also_uses}
    sequenced = _changeover_lines(scenario.plant_id)
    narrower = {"crew_short": crews, "route_closed": making, "changeovers": making & sequenced}
    wanted = narrower.get(kind, making | crews)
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


def _rise_field(label: str, *, required: bool = True) -> forms.Field:
    hint = _("20 is a fifth more, and -20 a fifth less.")
    return NumberField(label=label, help_text=hint, least=-1, most=100, share=True, required=required)


class WhatIfForm(forms.Form):
    change: Change

    def __init__(
        self, data: Any = None, *, scenario: Scenario, kind: str, currency: str, is_what_if: bool = False
    ) -> None:
        super().__init__(data)
        self.scenario = scenario
        # The scenario of the weekly routine moves on, so it will reach a later week in time.
        self.may_lie_ahead = scenario.forecast.working and not is_what_if
        self.kind = kind
        names = KINDS[kind][1]
        self.products = products_in(scenario) if "skus" in names else {}
        lines = lines_for(kind, scenario) if "line" in names else []
        self.product_choices = list(self.products.items())
        available = self._fields(lines) | value_forms.value_fields(_VALUES, currency)
        if "supplier" in names or kind == "route_added":
            available |= self._route_fields(currency)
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
        elif kind == "changeovers":
            choices = [("", _("Every line")), *((line.name, line.name) for line in lines)]
            self.fields["line"] = forms.ChoiceField(label=_("Line"), choices=choices, required=False)
            self.fields["by"] = _rise_field(_("Change in time (%)"), required=False)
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

    def _route_fields(self, currency: str) -> dict[str, forms.Field]:
        declared = problem.Route.model_fields
        fields = {name: form_field(declared[name], currency) for name in (*_ROUTE_FIGURES, *_ORDER_TERMS)}
        if self.kind == "supplier_added":
            fields["supplier"] = forms.CharField(label=_("Supplier"), max_length=200)
        else:
            choices = [(name, name) for name in _suppliers(self.scenario.plant_id)]
            fields["supplier"] = forms.ChoiceField(label=_("Supplier"), choices=choices)
        return fields | {
            "price_by": _rise_field(_("Change in price (%)"), required=False),
            "price": NumberField(
                label=_("Price (%(currency)s a unit)") % {"currency": currency},
                help_text=_("If empty, the product's unit cost."),
                least=0,
                required=False,
            ),
            "we_supply": forms.BooleanField(label=_("We supply the components"), required=False),
        }

    def _fields(self, lines: list[Line]) -> dict[str, forms.Field]:
        return {
            "by": _rise_field(_("Change (%)")),
            "cost_by": _rise_field(_("Change in cost (%)"), required=False),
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
                help_text=_("The lines and crews of this scenario's products."),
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
        elif self.kind in ("route_closed", "route_added", "changeovers"):
            stated["line"] = stated["line"] or None
        elif self.kind == "supplier_out":
            stated |= {"kind": "route_closed", "line": None}
        elif self.kind == "supplier_added":
            stated |= {"kind": "route_added", "line": None}
        elif self.kind == "values":
            stated["values"] = {name: stated.pop(name) for name in _VALUES if name in stated}
            if not stated["values"]:
                raise forms.ValidationError(_("Enter at least one value."))
        if self.kind == "changeovers" and not (stated.get("by") or stated.get("cost_by")):
            raise forms.ValidationError(_("Enter at least one value."))
        try:
            self.change = read_change({"kind": self.kind, **stated})
            self._require_planned_weeks(stated)
        except InputError as error:
            add_faults(self, error.faults)

    def _require_planned_weeks(self, stated: dict[str, Any]) -> None:
        """A change that misses every planned week would be reported as costing nothing."""
        weeks = weeks_from(*horizon(self.scenario))
        first = weeks[0].label
        last = weeks[-1].label
        text = _("This is outside the plan, which runs from %(first)s to %(last)s.") % {"first": first, "last": last}
        if self.kind == "run_out":
            name = "last_week"
        else:
            name = "first_week"
            if stated.get("last_week", first) < first:
                self.add_error("last_week", text)
        if stated.get(name, last) > last and not self.may_lie_ahead:
            self.add_error(name, text)
