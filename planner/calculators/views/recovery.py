"""One set of recovery data, put through every model that fits it."""

from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from planner.calculators.forms import InputsForm
from planner.common.charts import Chart
from planner.common.http import Request
from planner.common.text import say
from solvers.calculators import calculator_named
from solvers.calculators.protocol import read_record
from solvers.calculators.recovery.side_by_side import COMPARABLE, EXAMPLE, RecoveryData, ignored_by, inputs_for
from solvers.formats.errors import InputError


def side_by_side(request: Request) -> HttpResponse:
    currency = request.plant.currency
    if request.GET.keys() & RecoveryData.model_fields.keys():
        form = InputsForm(RecoveryData, request.GET, currency)
    else:
        form = InputsForm.holding(RecoveryData, EXAMPLE, currency)
    rows = []
    if form.is_valid():
        try:
            data = read_record(RecoveryData, form.values)
            rows = [_row(model, data) for model in COMPARABLE]
        except InputError as error:
            form.blame(error.faults)
    fitting = sorted((row for row in rows if "outputs" in row), key=lambda row: row["outputs"]["inventory_cost"])
    context = {
        "form": form,
        "fitting": fitting,
        "unfit": [row for row in rows if "outputs" not in row],
        "chart": _chart(fitting),
    }
    return render(request, "calculators/side_by_side.html", context)


def _row(model: str, data: RecoveryData) -> dict[str, Any]:
    calculator = calculator_named(model)
    inputs = inputs_for(model, data)
    row: dict[str, Any] = {
        "calculator": calculator,
        "url": f"{reverse('calculators:calculator', args=[model])}?{urlencode(inputs)}",
        "ignored": [say(RecoveryData.model_fields[name].title or "") for name in ignored_by(model, data)],
    }
    try:
        return row | {"outputs": calculator.run(inputs)}
    except InputError as error:
        fault = error.faults[0]
        if not fault.path:
            return row | {"reason": say(fault)}
        declared = calculator.inputs.model_fields[str(fault.path[0])]
        text = _("It needs “{field}”.") if fault.path[0] not in inputs else _("It cannot take this “{field}”.")
        return row | {"reason": text.format(field=say(declared.title or ""))}


def _chart(rows: list[dict[str, Any]]) -> Chart:
    titles = [say(row["calculator"].title) for row in rows]
    costs = [row["outputs"]["inventory_cost"] for row in rows]
    chart = Chart(_("Set-up and holding cost by model"), _("Cost a period"))
    chart.bars(_("Cost a period"), costs, titles, orientation="h")
    chart.layout["yaxis"] |= {"autorange": "reversed", "showgrid": False}
    chart.layout["xaxis"] |= {"showgrid": True, "hoverformat": ",.2~f"}
    chart.layout["hovermode"] = "closest"
    return chart
