"""The line and week that a planner looks at, the order tried there, and what the lines are running."""

from datetime import date

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from planner.catalog.changeovers import made_on
from planner.catalog.models import Line
from planner.common.fields import WeekField
from planner.plans.reading import Reading
from planner.scenarios.set_ups import KeptOrders


class OrderForm(forms.Form):
    """`line` and `week` count from 0 in the plan. `order` lists the rows of the routes that run there, with commas."""

    line = forms.IntegerField(min_value=0, required=False)
    week = forms.IntegerField(min_value=0, required=False)
    order = forms.RegexField(r"^[0-9]{1,7}(,[0-9]{1,7})*$", required=False)

    def __init__(self, data: QueryDict, *, reading: Reading) -> None:
        super().__init__(data)
        self.reading = reading
        self.trial: KeptOrders = {}

    def clean(self) -> None:
        data = self.reading.data
        line = self.cleaned_data.get("line")
        week = self.cleaned_data.get("week")
        if (line is not None and line not in data.routes.line) or (week or 0) >= data.weeks:
            raise forms.ValidationError(_("This plan has no such line or week."))
        if not self.cleaned_data.get("order"):
            return
        routes = list(map(int, self.cleaned_data["order"].split(",")))
        running = (data.routes.line == line) & (self.reading.evaluation.route_quantities[:, week or 0] > 0)
        if line is None or week is None or sorted(routes) != running.nonzero()[0].tolist():
            raise forms.ValidationError(_("These changes do not belong to this plan. Open the page again."))
        self.trial = {data.lines.names[line]: {week: data.sku[data.routes.product[routes]].tolist()}}


class SetUpsForm(forms.Form):
    """A choice for each line that keeps its set-up. `running` has the SKUs that they open with unless corrected."""

    week = WeekField(widget=forms.HiddenInput)

    def __init__(self, data: QueryDict | None, *, lines: list[Line], running: dict[str, str], week: date) -> None:
        super().__init__(data, initial={"week": week}, auto_id="set_up_%s")
        self.lines = lines
        self.running = running
        for line in lines:
            products = {sku: f"{sku} {name}".strip() for sku, name in made_on(line).values_list("sku", "name")}
            if sku := running[line.name]:
                products.setdefault(sku, sku)
            choices = [("", _("Nothing")), *products.items()]
            self.fields[f"line_{line.pk}"] = forms.ChoiceField(
                label=line.name, choices=choices, required=False, initial=sku
            )

    def save(self) -> None:
        """Store the corrections. Call it on a valid form, in a transaction that holds the plant."""
        for line in self.lines:
            field = f"line_{line.pk}"
            if field in self.data and self.cleaned_data[field] != self.running[line.name]:
                line.set_up_for = self.cleaned_data[field]
                line.set_up_week = self.cleaned_data["week"]
                line.advance()
                line.save(update_fields=["set_up_for", "set_up_week"])
