"""From a forecast to a scenario, asking only for what its products still lack."""

from collections import defaultdict
from typing import Any

import numpy as np
from django import forms
from django.db.models import F
from django.utils.translation import gettext as _

from planner.catalog.calendar import stored_calendar
from planner.catalog.calendar_forms import weekdays_field
from planner.catalog.models import Calendar, Line, Product
from planner.catalog.structure import bill_of, stored_routes, with_parts
from planner.catalog.values import missing
from planner.common.fields import NumberField
from planner.common.numbers import number
from planner.demand.models import Forecast, ForecastRow
from planner.facts.forms import unmet_field
from planner.facts.models import policy_of
from planner.facts.stock import newest_counts
from planner.home.rough_costs import cleaned_costs, cost_fields, uncertainty_field
from planner.scenarios.models import Scenario
from planner.workdays import weeks_between
from solvers.formats.terms import MAX_WEEKS

_USUAL_WEEKS = 52


def new_line(plant_id: int, capacity: float) -> Line:
    taken = set(Line.objects.filter(plant_id=plant_id).values_list("name", flat=True))
    names = (_("Line %d") % count for count in range(1, len(taken) + 2))
    name = next(name for name in names if name not in taken)
    return Line.objects.create(plant_id=plant_id, name=name, capacity=capacity, unit=_("units"))


class FirstPlanForm(forms.Form):
    def __init__(self, data: Any, *, scenario: Scenario, currency: str) -> None:
        super().__init__(data)
        self.scenario = scenario
        forecast = scenario.forecast
        rows = list(ForecastRow.objects.filter(forecast=forecast).select_related("product__source"))
        self.lacking = {row.product: names for row in rows if (names := missing(row.product.effective_values))}
        sold = {row.product.sku for row in rows}
        if parts := with_parts(sold, bill_of(forecast.plant_id)) - sold:
            for product in Product.objects.filter(plant_id=forecast.plant_id).select_related("source"):
                if product.sku in parts and (names := missing(product.effective_values, is_sold=False)):
                    self.lacking[product] = names
        counted = newest_counts(forecast.plant)
        uncounted = [row for row in rows if row.product_id not in counted]
        self.stockless = [row for row in uncounted if "initial_stock" not in row.product.effective_values]
        self.fields |= cost_fields(set().union(*self.lacking.values()), currency)
        self.policy = policy_of(forecast.plant)
        if self.lacking or not Scenario.objects.filter(plant_id=forecast.plant_id).exists():
            self.fields["unmet"] = unmet_field()
            self.initial["unmet"] = self.policy.unmet
        self.calendar = stored_calendar(forecast.plant_id)
        if self.calendar.pk is None and "unmet" in self.fields:
            self.fields["weekdays"] = weekdays_field(required=False)
            self.initial["weekdays"] = self.calendar.weekdays
        if forecast.uncertainty is None and any(row.sd is None for row in rows):
            self.fields["uncertainty"] = uncertainty_field()
        routed = stored_routes(forecast.plant_id)
        if lineless := [row.mean for row in rows if row.product.line_id is None and row.product_id not in routed]:
            self._ask_for_capacity(forecast, np.sum(lineless, axis=0))
        if self.stockless:
            self.fields["cover"] = NumberField(
                label=_("Opening stock (weeks of demand)"),
                help_text=_("For products with no stock figure yet. If empty, they start with no stock."),
                least=0,
                most=forecast.weeks,
                required=False,
            )
        most = min(forecast.weeks, MAX_WEEKS)
        self.fields["weeks"] = NumberField(
            label=_("Weeks to plan"),
            help_text=_("The forecast has %d.") % forecast.weeks,
            least=1,
            most=most,
            whole=True,
            initial=min(scenario.weeks or _USUAL_WEEKS, most),
        )

    def _ask_for_capacity(self, forecast: Forecast, demand: Any) -> None:
        hint = _(
            "Shared by the products on no line yet, which sell %(mean)s a week and %(peak)s at most. Empty: no limit."
        )
        self.fields["capacity"] = NumberField(
            label=_("Capacity (units a week)"),
            help_text=hint % {"mean": number(demand.mean()), "peak": number(demand.max())},
            least=0,
            required=False,
        )
        if (lines := Line.objects.filter(plant_id=forecast.plant_id)).exists():
            self.fields["line"] = forms.ModelChoiceField(
                lines,
                label=_("Line"),
                help_text=_("Instead of a capacity: a line that you have."),
                required=False,
                empty_label="",
            )

    def clean(self) -> None:
        self.costs = cleaned_costs(self)
        if self.cleaned_data.get("line") and self.cleaned_data.get("capacity") is not None:
            self.add_error("line", _("Give a capacity or choose a line, not both."))

    def _new_values(self) -> dict[Product, dict[str, Any]]:
        values: dict[Product, dict[str, Any]] = defaultdict(dict)
        for product, names in self.lacking.items():
            wanted = [*names, "fill_rate"] if "shortage_cost" in names else names
            values[product] = {name: self.costs[name] for name in wanted if name in self.costs}
        if cover := self.cleaned_data.get("cover"):
            first = self.scenario.forecast.start
            skipped = max(0, weeks_between(first, self.scenario.start or first))
            for row in self.stockless:
                demand = np.cumsum([0, *row.mean[skipped:]])
                values[row.product]["initial_stock"] = round(float(np.interp(cover, range(len(demand)), demand)))
        return values

    def save(self) -> Scenario:
        """Call inside a transaction."""
        entered = self.cleaned_data
        forecast = self.scenario.forecast
        for product, values in self._new_values().items():
            Product.objects.filter(pk=product.pk).update(values=product.values | values, version=F("version") + 1)
        line = (
            entered.get("line") if entered.get("capacity") is None else new_line(forecast.plant_id, entered["capacity"])
        )
        if line:
            lineless = Product.objects.filter(forecast_rows__forecast=forecast, line=None, routes=None)
            lineless.update(line=line, version=F("version") + 1)
        if "uncertainty" in entered:
            Forecast.objects.filter(pk=forecast.pk).update(uncertainty=entered["uncertainty"], version=F("version") + 1)
            forecast.refresh_from_db()
        if self.data.get("unmet") and entered.get("unmet", self.policy.unmet) != self.policy.unmet:
            self.policy.unmet = entered["unmet"]
            self.policy.save()
        if entered.get("weekdays"):
            weekdays = {"weekdays": sorted(set(entered["weekdays"]))}
            Calendar.objects.get_or_create(plant_id=forecast.plant_id, defaults=weekdays)
        self.scenario.weeks = entered["weeks"]
        if self.scenario.pk:
            self.scenario.advance()
        self.scenario.save()
        return self.scenario
