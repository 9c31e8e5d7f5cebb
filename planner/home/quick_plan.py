"""A plan from a short form, with no file."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from planner.catalog.models import Product
from planner.catalog.value_forms import risk_field
from planner.catalog.values import to_terms
from planner.common.fields import NumberField, WeekField
from planner.common.weeks import this_monday
from planner.demand.models import Forecast, ForecastRow
from planner.facts.forms import unmet_field
from planner.facts.models import policy_of
from planner.home.first_plan import new_line
from planner.home.rough_costs import cleaned_costs, cost_fields, uncertainty_field
from planner.plants.models import Plant
from planner.scenarios.models import Scenario
from solvers.formats.problem import Problem

MOST_PRODUCTS = 100
MOST_WEEKS = 104
_EMPTY_PRODUCTS = 4
_EMPTY_WEEKS = 8


@dataclass
class Cell:
    text: str = ""
    error: str = ""


@dataclass(frozen=True)
class _Entry:
    sku: str
    stock: float
    mean: list[float]


def grid_of(data: QueryDict | None) -> list[list[Cell]]:
    """Each row is a SKU, its opening stock and its demand by week. A browser posts the cells in reading order."""
    cells, rows = (data.getlist("cell"), data.getlist("sku")) if data else ([], [])
    if not rows or not cells or len(cells) % len(rows):
        return [[Cell() for _column in range(2 + _EMPTY_WEEKS)] for _row in range(_EMPTY_PRODUCTS)]
    width = len(cells) // len(rows)
    return [
        [Cell(text.strip()) for text in [sku, *cells[row * width : (row + 1) * width]]] for row, sku in enumerate(rows)
    ]


class QuickPlanForm(forms.Form):
    def __init__(self, data: QueryDict | None, *, plant: Plant) -> None:
        super().__init__(data)
        self.plant = plant
        self.grid = grid_of(data)
        self.own_skus = set(Product.objects.filter(plant=plant).values_list("sku", flat=True))
        self.usual_unmet = self.initial["unmet"] = policy_of(plant).unmet
        self.fields |= {
            "start": WeekField(
                label=_("First week"), help_text=_("The week of the first column."), initial=this_monday()
            ),
            "uncertainty": uncertainty_field(),
            "risk": risk_field(),
            "limit": forms.ChoiceField(
                label=_("Capacity limit"),
                help_text=_("What keeps you from making as much as you like."),
                choices=[("none", _("None")), ("each", _("For each product")), ("shared", _("Shared by all products"))],
            ),
            "capacity": NumberField(
                label=_("Capacity (units a week)"), help_text=_("Needed if there is a limit."), least=0, required=False
            ),
            **cost_fields({"setup_cost", "holding_cost", "shortage_cost"}, plant.currency),
            "unmet": unmet_field(),
            "keep": forms.BooleanField(
                label=_("Keep as a scenario"),
                help_text=_("Adds these products and their forecast to yours, so that you can try what-ifs."),
                required=False,
                initial=not self.own_skus,
            ),
        }

    def clean(self) -> None:
        self.costs = cleaned_costs(self)
        limit = self.cleaned_data.get("limit")
        capacity = self.cleaned_data.get("capacity")
        if limit == "none" and capacity is not None:
            self.add_error("limit", _("Say whether this capacity is for each product or shared."))
        elif limit != "none" and capacity is None and "capacity" not in self.errors:
            self.add_error("capacity", _("Enter the capacity."))
        self.entries = self._entries()

    def _entries(self) -> list[_Entry]:
        rows = [row for row in self.grid if any(cell.text for cell in row)]
        weeks = max((week for row in rows for week, cell in enumerate(row[2:], 1) if cell.text), default=0)
        if not weeks:
            raise forms.ValidationError(_("Enter at least one product and its demand."))
        if len(rows) > MOST_PRODUCTS or weeks > MOST_WEEKS:
            limits = {"products": MOST_PRODUCTS, "weeks": MOST_WEEKS}
            raise forms.ValidationError(
                _("This form takes %(products)d products and %(weeks)d weeks. Upload a larger plan.") % limits
            )
        entries: dict[str, _Entry] = {}
        for sku, stock, *demand in rows:
            _read(sku, forms.CharField(max_length=200))
            if sku.text in entries:
                sku.error = _("This product is listed twice.")
            elif self.cleaned_data.get("keep") and sku.text in self.own_skus:
                sku.error = _("You already have this product. Rename it, or do not keep this as a scenario.")
            figure = NumberField(least=0, required=False)
            mean = [_read(cell, figure) for cell in demand[:weeks]]
            entries[sku.text] = _Entry(sku.text, _read(stock, NumberField(required=False)), mean)
        if any(cell.error for row in rows for cell in row):
            raise forms.ValidationError(_("See the marked cells."))
        return list(entries.values())

    def _values(self, entry: _Entry) -> dict[str, Any]:
        entered = self.cleaned_data
        optional = {
            "initial_stock": entry.stock or None,
            "run_out_week": entered["risk"],
            "unmet": None if entered["unmet"] == "backlog" == self.usual_unmet else entered["unmet"],
            "max_quantity": entered["capacity"] if entered["limit"] == "each" else None,
        }
        return self.costs | {name: value for name, value in optional.items() if value is not None}

    def problem(self) -> Problem:
        entered = self.cleaned_data
        line = _("Line %d") % 1 if entered["limit"] == "shared" else None
        products = [
            to_terms(self._values(entry))
            | {"sku": entry.sku, "resource": line, "mean": entry.mean}
            | {"sd": [mean * entered["uncertainty"] for mean in entry.mean]}
            for entry in self.entries
        ]
        lines = [{"name": line, "capacity": entered["capacity"]}] if line else []
        return Problem.from_dict(
            {"start": entered["start"], "capacity_reserve": "auto", "resources": lines, "products": products}
        )

    def save(self, name: str) -> Scenario:
        """Call inside a transaction."""
        entered = self.cleaned_data
        plant = self.plant
        line = new_line(plant.pk, entered["capacity"]) if entered["limit"] == "shared" else None
        forecast = Forecast.objects.create(
            plant=plant,
            name=name,
            start=entered["start"],
            weeks=len(self.entries[0].mean),
            uncertainty=entered["uncertainty"],
        )
        for entry in self.entries:
            product = Product.objects.create(plant=plant, sku=entry.sku, line=line, values=self._values(entry))
            ForecastRow.objects.create(forecast=forecast, product=product, mean=entry.mean)
        return Scenario.objects.create(plant=plant, name=name, forecast=forecast)


def _read(cell: Cell, field: forms.Field) -> Any:
    """A blank or a dash is 0, as in a forecast sheet."""
    try:
        return field.clean("" if cell.text in ("-", "–") else cell.text) or 0.0
    except forms.ValidationError as error:
        cell.error = error.messages[0]
        return 0.0
